"""Newton's series: a polynomial from its values at 0, 1, 2, ..., as a sum of binomials."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from math import comb
from typing import TypeVar

from flint import arb, fmpq, fmpq_poly, fmpz

Term = TypeVar("Term", fmpz, fmpq, arb, fmpq_poly)


def forward_differences(values: Sequence[Term]) -> list[Term]:
    """Of each order, at the first value. They are the coefficients of C(n,0), C(n,1), ..."""
    leading, row = [], list(values)
    while row:
        leading.append(row[0])
        row = [later - earlier for earlier, later in pairwise(row)]
    return leading


def one_step_earlier(differences: Sequence[Term]) -> list[Term]:
    """The same polynomial's differences at the point before."""
    earlier = list(differences)
    for order in reversed(range(len(earlier) - 1)):
        earlier[order] = earlier[order] - earlier[order + 1]
    return earlier


def newton_sum(values: Sequence[Term], n: int) -> Term:
    """The polynomial through the values at 0, 1, 2, ..., at n."""
    terms = (comb(n, order) * difference for order, difference in enumerate(forward_differences(values)))
    return sum(terms, 0 * values[0])


def binomial_polynomials(n: fmpq_poly, count: int) -> list[fmpq_poly]:
    """C(n,0), C(n,1), ..., for a polynomial n."""
    binomials = [fmpq_poly(1)]
    for j in range(1, count):
        binomials.append(binomials[-1] * (n - j + 1) / j)
    return binomials
