"""Equation 1 of the paper: an estimate of the chance that every vertex has degree r or more."""

from __future__ import annotations

from math import comb

from flint import fmpq

from ..arithmetic.rings import Element, Ring


def at_least(ring: Ring, r: int, trials: int, success: Element) -> Element:
    """1 - B(r-1; trials, success), for trials >= r."""
    failure = ring.one - success
    return ring.one - ring.sum(
        ring.binomial(trials, j) * ring.power(success, j) * ring.power(failure, trials - j) for j in range(r)
    )


def all_covered(ring: Ring, e: int, u: int, k: int, r: int) -> Element:
    """The chance that e >= r edges cover each vertex r times, were the vertices independent."""
    return ring.power(at_least(ring, r, e, ring.number(fmpq(k, u))), u)


def covering(ring: Ring, u: int, k: int, r: int) -> Element:
    if u == 0:
        return ring.one
    return ring.binomial_mean(comb(u, k), lambda scalars, e: all_covered(scalars, e, u, k, r), start=r)


def printed_covering(ring: Ring, u: int, k: int, r: int) -> Element:
    """The equation without its exponent u. Thinning the binomial sums it in closed form."""
    edges = comb(u, k)
    return at_least(ring, r, edges, ring.p * ring.number(fmpq(k, u))) if edges >= r else ring.zero
