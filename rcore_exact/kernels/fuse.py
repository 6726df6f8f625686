"""A union bound on the stopping sets of a fuse table. docs/mathematics/layouts-method.md has the proof.

It uses the precision in force.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import reduce
from typing import NamedTuple

from flint import arb

from ..formulas.cell_series import heavy_terms
from ..models.tables import Parts
from .stopping_sets import StoppingSets

# Each piece of the majorant is longer than the last by this share of where it starts.
_GROWTH = 8
# The fewest items in a stopping set in which no two share all their cells.
_FEWEST_BEYOND_A_PAIR = 4


class Piece(NamedTuple):
    """For `low` < n <= `high` items of one start, the majorant at k * n entries is height + slope * k * (n - low)."""

    low: int
    high: int
    height: arb
    slope: arb


def _log_none_alone(entries: int, segment: int, z: arb) -> arb:
    """Chernoff's bound on the chance that no cell of a segment holds just one of them. It is convex in the entries."""
    return arb(entries + 1).lgamma() - entries * (segment * z).log() + segment * heavy_terms(z, 2).log1p()


def majorant(items: int, k: int, segment: int) -> Iterator[Piece]:
    """A convex function of the entries that is 0 at 0, and at least the logarithm of that chance."""
    saddle = StoppingSets(Parts(items, 1, 1, segment)).saddle

    def after(n: int) -> int:
        return n + 1 + n // _GROWTH

    def bound(entries: int, low: int) -> arb:
        """With the z of the piece that starts there."""
        return _log_none_alone(entries, segment, arb(saddle(k * (low + after(low)) // 2)))

    low, height = 0, arb(0)
    slope = reduce(arb.max, (_log_none_alone(e, segment, arb(saddle(e))) / e for e in range(2, k + 1))).upper()
    while True:
        high = after(low)
        needed = bound(k * high, high).max(bound(k * high, low)) if low else bound(k * high, high)
        slope = slope.max((needed - height) / (k * (high - low))).upper()  # Python's max would skip a NaN
        end = height + slope * k * (high - low)
        # Past this piece the function is above 0, or no segment has so many entries.
        if end >= 0 or k * high >= items:
            yield from (Piece(low, high, height, slope), Piece(high, max(high, items), end, slope))
            return
        yield Piece(low, high, height, slope)
        low, height = high, end


def _exponential_terms(x: arb, first: int, last: int) -> arb:
    """At least the sum of x**n / n! over first..last."""
    if first == last:
        return x**first / arb.fac_ui(first)
    peak = arb(first) if x < first else arb(last) if x > last else x.mid()
    ratio = x / peak
    return (ratio**first).max(ratio**last) * peak.exp()


def _weights(items: int, starts: int, k: int, segment: int) -> list[arb]:
    """For each n up to the fewest beyond a pair: what one start adds to the bound if it gives a set n items or more."""
    load, totals = arb(items) / starts, [arb(0)] * (_FEWEST_BEYOND_A_PAIR + 1)
    for low, high, height, slope in majorant(items, k, segment):
        scale, x = (height - slope * k * low).exp(), load * (slope * k).exp()
        for least in range(1, len(totals)):
            if (first := max(low + 1, least)) <= min(high, items):
                totals[least] += scale * _exponential_terms(x, first, min(high, items))
    return totals


def beyond_pairs(items: int, starts: int, k: int, segment: int) -> arb:
    """At least the chance of a minimal stopping set of more than two items. It is infinite where the sum diverges."""
    at_least = _weights(items, starts, k, segment)
    between_the_ends = 1 - (k - 1) * at_least[1]
    if not between_the_ends > 0:
        return arb.pos_inf()
    return starts * (at_least[_FEWEST_BEYOND_A_PAIR] + (k - 1) * at_least[2] ** 2 / between_the_ends)
