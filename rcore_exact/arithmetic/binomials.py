"""Binomial coefficients and distributions of any size, in balls at the precision in force."""

from __future__ import annotations

import math
from typing import NamedTuple

from flint import arb, ctx, fmpq

from ..runtime.limits import check_clock
from .precision import precision

# A binomial coefficient of up to about this many bits is worked out exactly.
_SHORT_BITS = 2000
#: Of a tail. What is left is bounded by a geometric series, so this only decides how tight the ball is.
_MOST_TERMS = 2000


def log_binomial(n: int, k: int) -> arb:
    """log C(n,k) for 0 <= k <= n. Its absolute error is as small as the precision, however large it is."""
    check_clock()
    k, bits = min(k, n - k), ctx.prec
    with precision(bits + k.bit_length() + n.bit_length().bit_length()):
        if k * n.bit_length() <= _SHORT_BITS:
            return arb(math.comb(n, k)).log()
        if n.bit_length() > bits + 2 * k.bit_length():  # then n!/(n-k)! is n**k to that precision
            return k * arb(n - k).log().union(arb(n).log()) - arb(k + 1).lgamma()
        with precision(ctx.prec + n.bit_length()):
            return arb(n + 1).lgamma() - arb(n - k + 1).lgamma() - arb(k + 1).lgamma()


def binomial_ball(n: int, k: int) -> arb:
    return arb(math.comb(n, k)) if k > n or k * n.bit_length() <= _SHORT_BITS else log_binomial(n, k).exp()


def log_all_differ(values: int, draws: int) -> arb:
    """Of the chance that so many uniform draws from at least as many values all differ."""
    return log_binomial(values, draws) + arb(draws + 1).lgamma() - draws * arb(values).log()


def log_complement(p: fmpq) -> arb:
    """log(1 - p), to full relative accuracy at both ends."""
    check_clock()  # every series at large sizes comes through here or `log_binomial`
    return (-rounded).log1p() if 2 * (rounded := arb(p)) < 1 else arb(1 - p).log()


def mass(trials: int, p: fmpq, successes: int) -> arb:
    """The chance of just that many successes, for 0 < p < 1."""
    with precision(ctx.prec + successes.bit_length() + min(ctx.prec, trials.bit_length())):
        log_each = successes * arb(p).log() + (trials - successes) * log_complement(p)
        return (log_binomial(trials, successes) + log_each).exp()


class Tails(NamedTuple):
    """The chances of fewer than some number of successes, and of that many or more."""

    below: arb
    at_least: arb

    @property
    def log_at_least(self) -> arb:
        return (-self.below).log1p() if self.below < self.at_least else self.at_least.log()


def tails(trials: int, p: fmpq, least: int, most_terms: int = _MOST_TERMS) -> Tails:
    """For 0 < p < 1. The tail that leads away from the mode is summed; the ratio of its terms only falls."""
    if not 0 < least <= trials:
        return Tails(arb(least > 0), arb(least <= 0))
    is_upper = least >= (trials + 1) * p
    # Counting the failures instead turns a lower tail into an upper one.
    odds, count = (arb(p / (1 - p)), least) if is_upper else (arb((1 - p) / p), trials - least + 1)
    total = term = mass(trials, p, least if is_upper else least - 1)
    negligible, most = term * arb((1, -ctx.prec)), min(most_terms, trials - count)
    # The counts may be far longer than the precision, so they are rounded once.
    left, taken, summed = +arb(trials - count), +arb(count + 1), 0
    while summed < most and not term < negligible:
        term, summed = term * odds * (left - summed) / (taken + summed), summed + 1
        total += term
        if summed % _MOST_TERMS == 0:
            check_clock()
    ratio = odds * (left - summed) / (taken + summed)
    tail = total.union(total + term * ratio / (1 - ratio) if ratio < 1 else arb(1))
    return Tails(1 - tail, tail) if is_upper else Tails(tail, 1 - tail)


def poisson_tail(mean: fmpq, count: int) -> arb:
    """Chernoff's bound on the chance that a Poisson number is `count`, or lies beyond it as seen from the mean."""
    return (count - arb(mean) + count * arb(mean / max(count, 1)).log()).exp()
