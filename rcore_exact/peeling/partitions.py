"""Sums over the partitions of a table's entries among its cells."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate
from math import comb

import numpy as np
from flint import arb

from ..arithmetic.arrays import Array, Wide

# S(t,b), the partitions of t entries into b blocks of r or more, one row t after another:
#     S(t,b) = b S(t-1,b) + C(t-1,r-1) S(t-r,b-1)
# The last entry's block is larger than r in the first term, and is just r in the second.


class Rows:
    """The last r rows of some tables that obey that recurrence, for b up to `most`. The last axis is b."""

    def __init__(self, first: Wide, r: int, most: int) -> None:
        """`first` has each table's value at t = b = 0."""
        self._r, self._most, self._blocks = r, most, np.arange(most + 1, dtype=float)
        self._rows = [Wide.zeros(*first.mantissa.shape, most + 1) for _ in range(r)]
        self._rows[0][..., 0] = first
        self._zero = Wide.zeros(1)

    def terms(self, t: int) -> tuple[Array, Array, Array]:
        """The two terms of row t, from b = 1 on, as doubles times 2**exponent; and that exponent."""
        r, width = self._r, min(t // self._r, self._most)
        larger = self._rows[(t - 1) % r][..., 1 : width + 1].times(self._blocks[1 : width + 1])
        return larger.aligned(self._rows[t % r][..., :width].times_ratio(comb(t - 1, r - 1)))

    def store(self, t: int, row: Wide) -> None:
        """Row t, from b = 1 on."""
        stored = self._rows[t % self._r]
        stored[..., 1 : row.mantissa.shape[-1] + 1] = row
        if t == self._r:
            stored[..., :1] = self._zero


# From sums over the partitions of the entries into o cells, to a mean over tables of any number of cells.


def partition_chances(entries: int, cells: int) -> list[arb]:
    """For o = 0, 1, ...: the chance that uniform entries fall into o cells just as one given partition says."""
    unit = 1 / arb(cells) ** entries
    return list(accumulate(range(min(cells, entries)), lambda chance, used: chance * (cells - used), initial=unit))


def mean_over_tables(totals: Sequence[arb], chances: Sequence[arb]) -> arb:
    assert len(totals) >= len(chances)
    return sum((total * chance for total, chance in zip(totals, chances)), arb(0))
