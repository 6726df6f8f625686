"""The number of ways that a table with distinct or independent hashing decodes."""

from __future__ import annotations

from math import comb, factorial

from flint import fmpz

from ..formulas.newton import forward_differences
from ..runtime import cache
from . import two_core


def cells_used(items: int, cells: int, k: int) -> int:
    """More cells than entries add nothing new."""
    return min(cells, k * items)


def _covering_counts(items: int, most: int, k: int, ways: two_core.Ways) -> list[fmpz]:
    """For each c, the decodable sets of items that use all of c given cells. One run serves all smaller tables."""
    key = "decodable", items, k, ways
    counts: list[fmpz] | None = cache.recall(key)
    if counts is None or len(counts) <= most:
        counts = forward_differences(two_core.with_edges(most, k, items, ways))  # which is inclusion-exclusion
        cache.remember(key, counts, sum(count.bit_length() / 8 + 64 for count in counts))
    return counts


def decodable(items: int, cells: int, k: int, *, distinct: bool) -> int:
    ways = two_core.subsets if distinct else two_core.sequences
    counts = _covering_counts(items, cells_used(items, cells, k), k, ways)
    return int(sum((comb(cells, c) * count for c, count in enumerate(counts)), fmpz(0))) * factorial(items)
