"""A rational function of n as a series in 1/n."""

from __future__ import annotations

from flint import fmpq_poly

from ..arithmetic.polynomials import reversed_polynomial
from ..arithmetic.rings import TruncatedSeries


def in_inverse_powers(top: fmpq_poly, bottom: fmpq_poly, order: int) -> fmpq_poly:
    """The terms of top/bottom below 1/n**order, where the top's degree is at most the bottom's."""
    assert top.degree() <= bottom.degree()
    ring = TruncatedSeries(order)
    above, below = (ring.element(reversed_polynomial(f, bottom.degree())) for f in (top, bottom))
    return ring.divide(above, below).terms
