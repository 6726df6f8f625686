"""From sums over the partitions of the entries into o cells, to a mean over tables of any number of cells."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate

from flint import arb


def partition_chances(entries: int, cells: int) -> list[arb]:
    """For o = 0, 1, ...: the chance that uniform entries fall into o cells just as one given partition says."""
    unit = 1 / arb(cells) ** entries
    return list(accumulate(range(min(cells, entries)), lambda chance, used: chance * (cells - used), initial=unit))


def mean_over_tables(totals: Sequence[arb], chances: Sequence[arb]) -> arb:
    assert len(totals) >= len(chances)
    return sum((total * chance for total, chance in zip(totals, chances)), arb(0))
