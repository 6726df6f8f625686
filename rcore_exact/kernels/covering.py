"""Covering at large sizes: the terms that matter, plus a proved bound on the rest."""

from __future__ import annotations

from collections.abc import Callable
from math import comb

from flint import arb, fmpq

from ..arithmetic.binomials import log_binomial
from ..arithmetic.rings import Intervals
from ..arithmetic.roots import first_where
from ..formulas.covering import all_covered
from ..runtime.progress import steps


def covering(ring: Intervals, u: int, k: int, r: int, negligible_bits: int) -> arb:
    """For 0 < p and C(u,k) >= r. What is left out is below 2**-negligible_bits of the sum.

    The terms are a binomial mass times a power of a negative binomial distribution function. Both are
    log-concave in e, so past the peak the ratio of neighbours only falls: each tail is under a
    geometric series.
    """
    edges, negligible = comb(u, k), arb(2) ** -negligible_bits

    def weight(e: int) -> arb:
        return all_covered(ring, e, u, k, r)

    if ring.point == 1:
        return weight(edges)
    half_mean = int((edges * ring.low / 2).floor())
    if half_mean >= r:
        # The weights rise to 1, and by Chernoff's bound fewer edges have chance under exp(-mean/8).
        at_least = weight(half_mean) * (1 - (-edges * ring.p / 8).exp())
        if 1 - at_least < negligible:
            return at_least.union(arb(1))

    odds = ring.p / ring.q

    def falls_after(e: int) -> bool:
        return e >= edges or not weight(e + 1) * odds * (edges - e) > weight(e) * (e + 1)

    low, peak = r - 1, r
    while not falls_after(peak):
        low, peak = peak, min(2 * peak, edges)
    peak = first_where(falls_after, low, peak)

    peak_mass = _binomial_mass(ring, edges, peak)
    total = peak_term = peak_mass * weight(peak)
    for side in (range(peak + 1, edges + 1), range(peak - 1, r - 1, -1)):
        mass, term = peak_mass, peak_term
        for e in steps(side, total=0):
            mass = mass * odds * (edges - e + 1) / e if e > peak else mass / odds * (e + 1) / (edges - e)
            previous, term = term, mass * weight(e)
            total += term
            if term < negligible * peak_term and term < previous:
                total += arb(0, (term * term / (previous - term)).abs_upper())
                break
            if not term > 0:
                return arb(0, 1)  # too little precision to find the tail
    return total


def _binomial_mass(ring: Intervals, trials: int, e: int) -> arb:
    fewer = min(e, trials - e)
    ways = ring.binomial(trials, fewer) if fewer < 10_000 else log_binomial(trials, fewer).exp()
    return ways * ring.power(ring.p, e) * ring.power(ring.q, trials - e)


def _upper_tail(ring: Intervals, r: int, trials: int, success: arb, failure: arb, weight: Callable[[int], arb]) -> arb:
    """The sum of b(e; trials, success) * weight(e) over e >= r. It has few terms where r is near the trials."""
    return ring.sum(
        ring.binomial(trials, missing)
        * ring.power(success, trials - missing)
        * ring.power(failure, missing)
        * weight(trials - missing)
        for missing in steps(range(trials - r + 1))
    )


def from_the_top(ring: Intervals, u: int, k: int, r: int, exponent: int) -> arb:
    """Equation 1 with that exponent, by upper tails alone, so that nothing cancels."""
    hit, missed = ring.number(fmpq(k, u)), ring.number(fmpq(u - k, u))

    def weight(e: int) -> arb:
        return ring.power(_upper_tail(ring, r, e, hit, missed, lambda _: ring.one), exponent)

    return _upper_tail(ring, r, comb(u, k), ring.p, ring.q, weight)
