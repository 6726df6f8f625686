"""From certified values to a polynomial in doubles, with a bound on all its errors. It uses the precision in force."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from flint import arb, arb_mat, arb_poly, fmpq, fmpz_poly

from ...arithmetic.conversions import dyadic, rational
from ...arithmetic.precision import precision
from ...arithmetic.rounding import to_double
from .curves import Stretch, log2_size
from .remainders import Remainder
from .target import roundings

#: Of a polynomial in the code. A higher degree gives fewer pieces, and a slower call.
MOST_DEGREE = 16
# Chebyshev's points are rounded to this many places, since a short p is quicker to work with.
_NODE_BITS = 14
_MATRIX_BITS = 192
# The range of a polynomial is found on this many cells.
_CELLS = 64
# Underflow within a piece loses less than this, in units of its power of 2.
_UNDERFLOW = arb((1, -160))


class Interpolation(NamedTuple):
    nodes: list[fmpq]
    #: From the values at the nodes to the coefficients of Chebyshev's polynomials.
    matrix: arb_mat
    #: At least the Lebesgue constant: the factor by which it may enlarge an error in the values.
    lebesgue: arb


@cache
def interpolation(degree: int) -> Interpolation:
    """On [-1, 1]."""
    with precision(_MATRIX_BITS):
        roots = (arb.cos_pi_fmpq(fmpq(2 * j + 1, 2 * degree + 2)) for j in range(degree + 1))
        nodes = [fmpq(int(dyadic(x.mid()) * 2**_NODE_BITS), 2**_NODE_BITS) for x in roots]
        matrix = arb_mat([[fmpz_poly.chebyshev_t(j)(x) for j in range(degree + 1)] for x in nodes]).inv()
        return Interpolation(nodes, matrix, sum(map(abs, matrix.entries()), arb(0)).upper())


class Fit(NamedTuple):
    """2**exponent times a polynomial in t = (p - centre) / radius, all in doubles."""

    centre: float
    radius: float
    exponent: int
    coefficients: tuple[float, ...]
    #: At least the distance from the polynomial, as Horner's rule rounds it, to the truth over 2**exponent.
    error: arb

    def t_at(self, p: fmpq) -> fmpq:
        return (p - rational("a centre", self.centre)) / rational("a radius", self.radius)

    def at(self, p: fmpq) -> arb:
        """The polynomial, without rounding."""
        return arb_poly(list(self.coefficients))(arb(self.t_at(p)))

    def cells(self, stretch: Stretch) -> list[tuple[fmpq, fmpq, arb]]:
        """Short ranges of p that cover the stretch, each with a ball that holds the truth over 2**exponent."""
        f = arb_poly(list(self.coefficients))
        slope, count = f.derivative(), _CELLS if f.degree() > 0 or stretch.p_power or stretch.q_power else 1
        step, cells = 2 * stretch.radius / count, []
        offset = arb(0, arb(step / 2 / rational("a radius", self.radius)).upper())
        for start in (stretch.low + j * step for j in range(count)):
            t = arb(self.t_at(start + step / 2))
            cells.append((start, start + step, f(t) + slope(t + offset) * offset + arb(0, self.error.upper())))
        return cells


ZERO = Fit(0.0, 1.0, 0, (0.0,), arb(0))


def _in_doubles(centre: float, radius: float, size: arb, f: arb_poly, error: arb) -> Fit:
    """From a polynomial in t, of about that size, that is within `error` of the truth wherever |t| <= 1."""
    exponent = round(log2_size(size)) if size > 0 else 0
    unit = arb((1, -exponent))
    exact = [term * unit for term in f.coeffs()] or [arb(0)]
    rounded = tuple(float(term.mid()) for term in exact)
    # Horner's rule rounds the term in t**j 2j + 1 times at most, and t itself is rounded twice.
    errors = (abs(term - c) + roundings(4 * j + 1) * abs(c) for j, (term, c) in enumerate(zip(exact, rounded)))
    return Fit(centre, radius, exponent, rounded, sum(errors, error * unit + _UNDERFLOW).upper())


def constant(values: arb) -> Fit:
    """That is near all of those."""
    return _in_doubles(0.0, 1.0, abs(values.mid()), arb_poly([values.mid()]), values.rad())


def nodes(stretch: Stretch, degree: int) -> list[fmpq]:
    return [stretch.middle + stretch.radius * x for x in interpolation(degree).nodes]


def interpolated(stretch: Stretch, values: Sequence[arb], remainder: Remainder, negligible: arb) -> Fit | None:
    """From the values at the nodes, less the last terms while their sum is negligible. None if too many are left."""
    _, matrix, lebesgue = interpolation(remainder.degree)
    terms, dropped = (matrix * arb_mat([[value] for value in values])).entries(), arb(0)
    while len(terms) > 1 and dropped + abs(terms[-1]) <= negligible:
        dropped += abs(terms.pop())
    if len(terms) > MOST_DEGREE + 1:
        return None
    in_s = sum((arb_poly(fmpz_poly.chebyshev_t(j)) * term for j, term in enumerate(terms)), arb_poly())
    centre = rational("a centre", to_double(stretch.middle))
    radius = _double_above(max(stretch.high - centre, centre - stretch.low))
    in_t = in_s(arb_poly([(centre - stretch.middle) / stretch.radius, rational("a radius", radius) / stretch.radius]))
    size = max(abs(value).mid() for value in values)
    return _in_doubles(to_double(centre), radius, size, in_t, (1 + lebesgue) * remainder.error + dropped)


def _double_above(x: fmpq) -> float:
    nearest = to_double(x)
    return nearest if rational("a radius", nearest) >= x else math.nextafter(nearest, math.inf)
