"""exp(x) counts the ways to fill one cell. Its terms below x**r are the light cells, and the others the heavy ones."""

from __future__ import annotations

import math
from functools import lru_cache

from flint import arb, arb_poly, ctx

#: Up to this x, exp(x) and the products that it enters are ordinary doubles.
MOST_LOAD = 500.0
# In doubles, heavy terms that are a smaller share than this of exp(x) are added up and not found by subtraction.
_SMALL_SHARE = 1e-3


@lru_cache(maxsize=64)
def _terms_over_x(r: int, bits: int) -> arb_poly:
    """Those of degrees 1 to r - 1, divided by x. `bits` is the precision in force."""
    return arb_poly([1 / arb.fac_ui(degree) for degree in range(1, r)])


def light_terms(x: arb, r: int) -> arb:
    return 1 + x * _terms_over_x(r, ctx.prec)(x)


def heavy_terms(x: arb, r: int) -> arb:
    return x.expm1() - x * _terms_over_x(r, ctx.prec)(x)


def rough_light_terms(x: float, r: int) -> float:
    total = 0.0
    for degree in range(r, 0, -1):
        total = 1 + total * x / degree
    return total


def rough_term(x: float, degree: int) -> float:
    return math.exp(degree * math.log(x) - math.lgamma(degree + 1))


def rough_heavy_terms(x: float, r: int) -> float:
    whole = math.exp(x)
    if (difference := whole - rough_light_terms(x, r)) > _SMALL_SHARE * whole:
        return difference
    term, total, degree = rough_term(x, r), 0.0, r
    while total + term > total:
        degree += 1
        total, term = total + term, term * x / degree
    return total
