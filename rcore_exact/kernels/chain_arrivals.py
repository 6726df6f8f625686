"""The starts of the peeling chain for r = 2 when the number of items is Poisson.

docs/mathematics/large-cores.md has the proof.

A table of n items joins the chain when n items are left. Only a box of likely states is started from.
"""

from __future__ import annotations

import math
from itertools import accumulate
from operator import truediv
from typing import NamedTuple

import numpy as np
from flint import arb, fmpq
from numpy.lib.stride_tricks import sliding_window_view

from ..arithmetic.precision import precision
from ..arithmetic.wide import Wide
from .chain_start import Band, Box, Mass, Shares, partitions

_BITS = 128


def _likely_counts(cells: int, chance: arb, unlikeliness: arb) -> range:
    """By Bernstein's inequality, the cells with a property that has this chance lie on either side of this range
    with chance at most exp(-unlikeliness). Those that hold at least so many entries are negatively associated."""
    mean, third = cells * chance, unlikeliness / 3
    reach = third + (third * third + 2 * unlikeliness * mean * (1 - chance)).abs_upper().sqrt()
    return range(max(0, math.floor(float((mean - reach).lower()))), math.ceil(float((mean + reach).upper())) + 1)


class _Table(NamedTuple):
    box: Box
    #: Its Poisson chance, times entries! / cells**entries.
    weight: Wide


class Arrivals:
    """Of the tables with some numbers of items. Those of each number lose about `cutoff` by starting in a box."""

    def __init__(self, mean: fmpq, items: range, cells: int, k: int, cutoff: float) -> None:
        self.entries, self._cells = k * items[-1], cells
        self._tables: dict[int, _Table] = {}
        with precision(_BITS + 2 * (cells + self.entries).bit_length()):
            #: At least the chance of the starts that are left out.
            self.missed = arb(0)
            for n in items:
                self._add(k * n, (n * arb(mean).log() - mean - arb(n + 1).lgamma()).exp(), cutoff)
            self._whole = Box.around(table.box for table in self._tables.values())
            last = max(self.entries, self._whole.depths[-1] + self._whole.b[-1])
            self._inverse_factorials = Wide.of(accumulate(map(arb, range(1, last + 1)), truediv, initial=arb(1)))
            placements = accumulate(range(self.entries), lambda ways, used: ways * max(0, cells - used), initial=arb(1))
            self._placements = Wide.of(ways if ways > 0 else 0 for ways in placements)
        self._partitions = Wide.zeros(len(self._whole.depths), len(self._whole.b))
        # 1/a! for falling a, and then zeros for a < 0, so that it is read forwards as the depth and b rise.
        self._light = Wide.zeros(self.entries + last + 1)
        self._light[: self.entries + 1] = self._inverse_factorials[self.entries :: -1]

    def _add(self, entries: int, chance: arb, cutoff: float) -> None:
        cells, unlikeliness = self._cells, max(arb(1), (4 * chance / cutoff).log().mid())
        empty = (1 - 1 / arb(cells)) ** entries
        used = _likely_counts(cells, 1 - empty, unlikeliness)
        heavy = _likely_counts(cells, 1 - empty * (1 + arb(entries) / (cells - 1)), unlikeliness)
        box = Box(range(max(0, entries - used[-1]), entries - used[0] + 1), heavy)
        self._tables[entries] = _Table(box, Wide.of([chance * arb.fac_ui(entries) / arb(cells) ** entries]))
        self.missed += 4 * chance * (-unlikeliness).exp()

    @property
    def depths(self) -> int:
        """That the band must have."""
        return self._whole.depths.stop

    def shares(self, band: Band) -> Shares:
        """It also keeps S(t,b)/t! for the boxes, so it must come before any start."""
        shares, (depths, b) = Shares(band), self._whole
        if 0 in depths and 0 in b:
            self._partitions[0, :1] = Wide.of([1])
        for depth, S in partitions(self.entries, min(self.entries // 2, self._cells), 2, shares, len(band.lowest)):
            first, stop = max(1, b.start), min(b.stop, len(S.mantissa) + 1)
            if depth in depths and first < stop:
                row = S[first - 1 : stop - 1] * self._inverse_factorials[depth + first : depth + stop]
                self._partitions[depth - depths.start, first - b.start : stop - b.start] = row
        return shares

    def start(self, left: int) -> Mass | None:
        """Of the table with that many entries, if there is one."""
        if left not in self._tables:
            return None
        box, weight = self._tables[left]
        (depths, b), first = box, self.entries - left + box.depths.start + box.b.start
        line = self._light[first : first + len(depths) + len(b) - 1]
        light = Wide(sliding_window_view(line.mantissa, len(b)), sliding_window_view(line.exponent, len(b)))
        by_depth = self._placements[left - np.arange(depths.start, depths.stop)[:, None]] * weight
        starts = self._partitions[box.within(self._whole)].times_each(light).times_each(by_depth)
        return Mass(depths.start, b.start, starts.doubles())
