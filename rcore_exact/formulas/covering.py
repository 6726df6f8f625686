"""Equation 1 of the paper: an estimate of the chance that every vertex has degree r or more."""

from __future__ import annotations

from typing import TypeVar

from flint import fmpq

from ..arithmetic.conversions import possible_edges
from ..arithmetic.rings import E, Ring
from ..arithmetic.rings.base import Element

Scalar = TypeVar("Scalar", bound=Element)


def at_least(ring: Ring[E], r: int, trials: int, success: E) -> E:
    """1 - B(r-1; trials, success), for trials >= r."""
    failure = ring.one - success
    return ring.one - ring.sum(
        ring.binomial(trials, j) * ring.power(success, j) * ring.power(failure, trials - j) for j in range(r)
    )


def all_covered(ring: Ring[E], e: int, u: int, k: int, r: int) -> E:
    """The chance that e >= r edges cover each vertex r times, were the vertices independent."""
    return ring.power(at_least(ring, r, e, ring.number(fmpq(k, u))), u)


def covering(ring: Ring[E], u: int, k: int, r: int) -> E:
    if u == 0:
        return ring.one

    def weight(scalars: Ring[Scalar], e: int) -> Scalar:
        return all_covered(scalars, e, u, k, r)

    return ring.binomial_mean(possible_edges(u, k), weight, start=r)


def printed_covering(ring: Ring[E], u: int, k: int, r: int) -> E:
    """The equation without its exponent u. Thinning the binomial sums it in closed form."""
    edges = possible_edges(u, k)
    return at_least(ring, r, edges, ring.p * ring.number(fmpq(k, u))) if edges >= r else ring.zero
