"""A small polynomial as a sum of terms of one sign, in which nothing cancels."""

from __future__ import annotations

from math import comb
from typing import NamedTuple

from flint import arb, fmpq_poly

from ...arithmetic.polynomials import X, homogenised, valuation
from ...arithmetic.rounding import to_double
from .target import Target, roundings

#: A longer sum is slower than a table of pieces, and no easier to read.
MOST_DEGREE = 40
# Weights between 2**-this and 2**this keep the sum far from overflow and underflow.
_WEIGHT_BITS = 200
# Each degree adds at most this many roundings to a term, and the rest of the sum adds that many.
_ROUNDINGS_A_DEGREE, _OTHER_ROUNDINGS = 4, 4


class ShortSum(NamedTuple):
    """p**p_power * q**q_power, times the sum of weights[m] * p**m * q**(n - m), where n is the last index."""

    p_power: int
    q_power: int
    weights: list[float]


def _is_accurate(counts: fmpq_poly, degree: int, target: Target) -> bool:
    sizes = [abs(count) for count in counts.coeffs() if count]
    if not all(size * 2**_WEIGHT_BITS > 1 and size < 2**_WEIGHT_BITS for size in sizes):
        return False
    error = roundings(_ROUNDINGS_A_DEGREE * degree + _OTHER_ROUNDINGS)
    if len({count > 0 for count in counts.coeffs() if count}) == 1:
        return error < target.rtol
    most = max(abs(counts[m]) / comb(degree, m) for m in range(degree + 1))  # the terms' sizes sum to no more
    return error * arb(most) < target.atol


def short_sum(f: fmpq_poly, target: Target) -> ShortSum | None:
    """None if no such sum meets the tolerance. Raising the degree can bring the terms to one sign."""
    if f.is_zero():
        return ShortSum(0, 0, [0.0])
    counts = homogenised(f, f.degree(), 1)
    for degree in range(f.degree(), MOST_DEGREE + 1):
        if _is_accurate(counts, degree, target):
            p_power = valuation(counts)
            return ShortSum(p_power, degree - counts.degree(), list(map(to_double, counts.coeffs()[p_power:])))
        counts *= 1 + X
    return None
