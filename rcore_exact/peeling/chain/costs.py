"""The price of a run of the chain, and the choice between NumPy and compiled loops, which differ only in underflow."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from ...arithmetic.arrays import LANES, Array
from ...arithmetic.compiling import can_compile
from ...arithmetic.limbs import MOST_LIMBS, log2_error
from ...engine.costs import Cost, Job, affordable, clipped
from ...engine.prices import machine
from ...engine.simulation import compiler_cost
from ...runtime.limits import ASTRONOMICAL
from ..stopping_sets import MOST_LOAD, rough_heavy_terms
from . import batches
from .forwards import Peeler, Run, items_at_once
from .scales import MOST_BITS

Result = TypeVar("Result")

# The variance of b is about this multiple of b. A state is dropped at about this many bits below what a run may drop.
_VARIANCE_A_BLOCK, _BITS_FURTHER = 0.17, 22
# On average a row is this share as long as the window is high: for one table, and for several.
_ROW_OF_ONE, _ROW_OF_SEVERAL = 0.33, 0.48
# The largest window is about this many times the average one, and the first one is that many times.
_LARGEST_WINDOW, _FIRST_WINDOW = 1.5, 3
# For each number of limbs.
_NUMPY_SLOWDOWN, _COMPILED_SLOWDOWN = {1: 1, 2: 5, 3: 15}, {1: 1, 2: 3.2, 3: 7.2}
# A run that is quicker than this share of the compiler's time never waits for it.
_SMALL_SHARE = 0.2

# For each number of limbs, what compiling would have saved so far. Once that pays for the wait, runs are compiled.
_seconds_in_numpy = dict.fromkeys(range(1, MOST_LIMBS + 1), 0.0)


def limbs_for(log2_width: float, items: int, k: int) -> int | None:
    """The fewest whose rounding blurs a chance near 1 by less than that."""
    enough = (limbs for limbs in range(1, MOST_LIMBS + 1) if log2_blur(limbs, items, k) <= log2_width)
    return next(enough, None)


def log2_blur(limbs: int, items: int, k: int) -> float:
    return 1 + log2_error(limbs, clipped((k - 1) * items) + 2)


class Chain(NamedTuple):
    """A run that is not yet priced. It may drop 2**log2_dropped of the table that it follows most closely."""

    items: range
    cells: int
    k: int
    distinct: bool
    limbs: int
    log2_dropped: float

    def _mean_window(self) -> tuple[float, float]:
        """Its rows, and the states of each."""
        m, entries = clipped(self.items[-1]), clipped(self.k * self.items[-1])
        load = min(entries / clipped(self.cells), MOST_LOAD)
        heavy = entries * rough_heavy_terms(load, 2) * math.exp(-load) / load
        unlikeliness = (_BITS_FURTHER - self.log2_dropped) * math.log(2)
        side = 2 * math.sqrt(2 * unlikeliness * _VARIANCE_A_BLOCK * heavy) + unlikeliness / 4
        draws, spread = (self.k - 1) * items_at_once(m, self.k), clipped(self.items[-1] - self.items[0])
        row = side * (_ROW_OF_SEVERAL if spread else _ROW_OF_ONE) + 2 * draws + LANES
        return min(math.hypot(side, spread) + draws, entries / 4 + 1), min(row, entries / 2 + LANES)

    def _costs(self) -> tuple[Cost, Cost]:
        """In NumPy, and compiled. The compiler is left out."""
        m, entries = clipped(self.items[-1]), clipped(self.k * self.items[-1])
        if entries * (self.cells + self.k * self.items[-1]).bit_length() > MOST_BITS:
            return Cost(ASTRONOMICAL, ASTRONOMICAL), Cost(ASTRONOMICAL, ASTRONOMICAL)
        (rows, row), draws = self._mean_window(), (self.k - 1) * m
        states, count = rows * row, 1 + m / items_at_once(m, self.k)
        tables = machine.CHAIN_TABLE_SECONDS * (
            entries + self.distinct * (self.k - 1) * min(entries, clipped(self.cells))
        )
        shared = Cost(tables + machine.CHAIN_BATCH_SECONDS * count, 8 * 3 * (self.limbs + 1) * _LARGEST_WINDOW * states)
        in_numpy = (
            draws * machine.CHAIN_NUMPY_SECONDS * _NUMPY_SLOWDOWN[self.limbs] * (states + machine.CHAIN_STATES_A_CALL)
        )
        arrays = (self.limbs + 2) * self.k + 12 * self.limbs
        return (
            shared + Cost(in_numpy, 8 * arrays * _FIRST_WINDOW * states),
            shared + Cost(draws * machine.CHAIN_COMPILED_SECONDS * _COMPILED_SLOWDOWN[self.limbs] * states),
        )

    def _peeler(self) -> Peeler:
        in_numpy, in_loops = self._costs()
        waiting, spent = compiler_cost(), _seconds_in_numpy[self.limbs]
        saved = in_numpy.seconds - in_loops.seconds
        saved *= saved > _SMALL_SHARE * waiting.seconds
        _seconds_in_numpy[self.limbs] += saved
        is_worth_it = spent + saved > waiting.seconds or not affordable(in_numpy)
        if is_worth_it and affordable(in_loops + Cost(0, waiting.memory)) and can_compile():
            from . import compiled

            return compiled.peel
        return batches.peel

    def job(self, read: Callable[[Run], Result], looser: Callable[[], Array | float] = float) -> Job[Result]:
        """`looser` gives the bits by which more may be dropped of each table."""
        in_numpy, in_loops = self._costs()

        def run() -> Result:
            dropped = (np.full(len(self.items), self.log2_dropped) + looser()).clip(max=-1)
            return read(Run(self.items, self.cells, self.k, self.distinct, self.limbs, dropped, self._peeler()))

        return Job(min(in_numpy, in_loops + compiler_cost(), key=lambda cost: cost.seconds), run)
