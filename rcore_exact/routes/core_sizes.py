"""Upper bounds on the chance of each size of r-core, gathered from several methods. Importing this loads NumPy."""

from __future__ import annotations

from collections.abc import Sequence

from flint import arb

from ..kernels.stopping_sets import StoppingSets
from . import waterfall
from .waterfall import Block


class CoreSizes:
    """Each step only makes the bounds sharper. It uses the precision in force."""

    def __init__(self, sets: StoppingSets, single: Sequence[arb], negligible: arb) -> None:
        self._sets, self._negligible, items = sets, negligible, sets.parts.items
        #: For 1, 2, ... items; then for runs of sizes; and for all sizes from some large one on.
        self.single = list(single)
        self._runs = [Block(len(single) + 1, items, arb(1))] if len(single) < items else []
        self._tails: list[Block] = []

    def beyond(self) -> list[arb]:
        """For j = 0, 1, ... up to the sizes that are known singly: the least bound for a core of more than j items."""
        blocks = [Block(j, j, bound) for j, bound in enumerate(self.single, start=1)] + self._runs
        bounds = [arb(0)]
        for block in reversed(blocks):
            after = [bounds[-1], *(tail.bound for tail in self._tails if tail.first <= block.last + 1)]
            bounds.append(block.bound.upper() + min(bound.upper() for bound in after))
        return [bound.upper() for bound in reversed(bounds)][: len(self.single) + 1]

    def from_runs(self) -> arb:
        """About what the runs of sizes add to the whole."""
        return self.beyond()[-1] - min((tail.bound.upper() for tail in self._tails), default=arb(0))

    def know_singly(self, bounds: Sequence[arb]) -> None:
        """From a bound for every size."""
        self.single = [*map(arb.min, self.single, bounds), *bounds[len(self.single) :]]
        self._runs = []

    def bound_runs(self) -> None:
        sets, first = self._sets, len(self.single) + 1
        if waterfall.applies(sets.parts):
            self._runs = waterfall.clock_blocks(sets, first, self._negligible)
        else:
            self._runs = [Block(first, sets.parts.items, sets.largest(first, self._negligible))]

    def bound_tails(self) -> None:
        self._tails = waterfall.table_blocks(self._sets)
