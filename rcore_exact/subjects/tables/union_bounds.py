"""Union bounds on the stopping sets of partitioned tables, and of fuse tables."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import reduce
from typing import NamedTuple

from flint import arb, arb_mat, arb_poly

from ...arithmetic.precision import precision
from ...models.tables import Parts
from ...peeling.stopping_sets import StoppingSets, heavy_terms
from ...runtime import cache

# A sharper union bound for partitioned tables: it counts a stopping set only if no other item could join it. The 2-core
# is such a set. If it covers a share x_i of part i, the n other items all stay out with chance (1 - x_1...x_k)**n. For
# any power a >= 0 that is at most n**n a**a / (n+a)**(n+a) times (x_1...x_k)**-a, which splits by part.

_BITS = 64
_SIZES_SHARING_A_POWER = 32
# The best power lies somewhat below the one that suits the typical share.
_SHARES_OF_THE_POWER = (0.0, 0.6, 0.8, 0.95)


def _partitions(items: int) -> list[tuple[range, arb_mat]]:
    """Blocks of rows j = 2..items: the partitions of j entries into t = 1, 2, ... cells of two or more."""
    blocks: list[tuple[range, arb_mat]] | None = cache.recall(("partitions", items))
    if blocks is None:
        blocks, before, now = [], arb_poly([1]), arb_poly([])
        for first in range(2, items + 1, _SIZES_SHARING_A_POWER):
            sizes, entries = range(first, min(items + 1, first + _SIZES_SHARING_A_POWER)), []
            for j in sizes:
                before, now = now, (now.derivative() + (j - 1) * before).left_shift(1)
                entries += [*now.coeffs()[1:], *[arb(0)] * (sizes[-1] // 2 - j // 2)]
            blocks.append((sizes, arb_mat(len(sizes), sizes[-1] // 2, entries)))
        cache.remember(("partitions", items), blocks, 13 * items**2)
    return blocks


def maximal_sets(m: int, c: int, k: int, saddle: Callable[[int], float]) -> list[arb]:
    """At least the chance that the 2-core has 1, 2, ..., m of the m items, in k parts of c cells.

    `saddle` gives the Poisson mean that suits j items; it only tunes the bound.
    """
    with precision(_BITS):
        placements, falling = [], arb(1)
        for t in range(m // 2):
            falling *= max(0, c - t)
            placements.append((falling, arb(c) / (t + 1)))
        chances, sets = [arb(0)], arb(m)
        for sizes, partitions in _partitions(m):
            z = saddle(middle := sizes[len(sizes) // 2])
            inside = min(0.999, max(0.0, (math.expm1(z) - z) / (math.exp(z) - z)) ** k)
            powers = sorted({round(share * (m - middle) * inside / (1 - inside)) for share in _SHARES_OF_THE_POWER})
            weights = [ways * per_share**a for ways, per_share in placements[: partitions.ncols()] for a in powers]
            sums = partitions * arb_mat(partitions.ncols(), len(powers), weights)
            for row, j in enumerate(sizes):
                sets, n = sets * (m - j + 1) / j, m - j
                peaks = (arb(n) ** n * arb(a) ** a / arb(n + a) ** (n + a) for a in powers)
                least = min((peak * sums[row, column] ** k).upper() for column, peak in enumerate(peaks))
                chances.append(sets * least / arb(c) ** (j * k))
        return chances


# A union bound on the stopping sets of a fuse table. docs/mathematics/layouts-method.md has the proof. It uses the
# precision in force.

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
