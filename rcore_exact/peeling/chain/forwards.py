"""Proved bounds on the chance of decoding, for all the tables with some numbers of items, from one run of the chain."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np
from flint import arb

from ...arithmetic.arrays import LANES, Array, aligned_doubles, indices, keep_freed_memory
from ...arithmetic.limbs import LIMB_BITS, after_operations, as_ball
from ...arithmetic.precision import precision
from ...runtime.progress import steps
from . import windows
from .batches import Batch, Draws, Peeled
from .scales import Scales
from .windows import Window

Peeler: TypeAlias = Callable[[Window, Batch, Peeled], None]

#: A run cannot aim to drop less than 2 to this power, or its underflow would show.
LEAST_LOG2_DROPPED = -800
# A batch has this many draws, times the fourth root of the items. A longer one follows many states that it then drops.
_DRAWS_AT_ONCE = 5.5
#: Of what a run may drop: the share for the starts that are left out, and again for trimming them; for the batches; and
#: for the stuck states. The rest is room for rounding these shares, and the sums that are held to them.
_START_SHARE, _BATCHES_SHARE, STUCK_SHARE = 1 / 16, 3 / 4, 1 / 16
#: Underflow loses less than 2 to this power in one update, for each unit of the largest count.
LOG2_UNDERFLOW = -1022 + 40
# A batch is shortened until its underflow is this many bits below what the run may drop, at each state.
_UNDERFLOW_MARGIN = 40
# A window gets room for one part in this many more states than it has.
_SPARE_ROOM = 8
_SPARE_BITS = 64


def items_at_once(items: float, k: int) -> int:
    return max(1, int(_DRAWS_AT_ONCE * items**0.25) // (k - 1))


class Step(NamedTuple):
    """A batch that has run."""

    #: The items that were peeled before it.
    done: int
    batch: Batch
    peeled: Peeled
    #: Underflow has changed each of its scaled counts by less than 2 to this power.
    log2_underflow: int

    def exponents_without_light(self) -> Array:
        """A count in `peeled.without_light` is its entry there, times 2 to this power."""
        b = self.batch.ranges.first_b + indices(len(self.batch.ranges.starts))
        to_come = (self.batch.items - indices(self.batch.items + 1))[:, None]
        return np.asarray(to_come * float(self.batch.item_gain) - self.batch.scale.exponents(np.zeros_like(b), b))


class Overflow(Exception):
    """A scaled count has left the range of doubles, so the run proves nothing."""


@dataclass(eq=False)
class Run:
    """If `distinct`, it counts only the tables in which no item repeats a cell. Each table must have an item at least.

    It drops states whose chance in the table of `items[i]` is at most 2**log2_dropped[i] in all.
    """

    items: range
    cells: int
    k: int
    distinct: bool
    limbs: int
    log2_dropped: Array
    peel: Peeler

    def __post_init__(self) -> None:
        self._most_a = min(self.cells, self.k * self.items[-1])
        self.log2_budget = math.floor(self.log2_dropped.min())
        assert self.log2_budget >= LEAST_LOG2_DROPPED
        # Each table's chances are scaled by a power of two, so that one budget serves them all.
        self._log2_weights = self.log2_budget - np.floor(self.log2_dropped)
        #: At least what underflow has changed the weighted chances by so far, either way.
        self.underflow = arb(0)
        self._largest, self._rooms = 1.0, [np.empty((0, 0))] * 2

    @property
    def bits(self) -> int:
        """A precision for its results."""
        return LIMB_BITS * self.limbs + _SPARE_BITS + self.items[-1].bit_length()

    @cached_property
    def scales(self) -> Scales:
        most_b = min(self.cells, self.k * self.items[-1] // 2)
        return Scales(self.items, self.cells, self.k, self._log2_weights, most_b + 2)

    def _batch(self, window: Window, draws: Draws, done: int, items: int) -> tuple[Batch, float]:
        """Of that many items, or of fewer if the scaled counts might grow too much; and its `log2_growth`."""
        ranges = window.ranges.reached(items, self.k, self._most_a)
        share = _BATCHES_SHARE * items / self.items[-1] if items else _START_SHARE
        allowance = math.ldexp(share / (2 * len(ranges.starts)), self.log2_budget)
        batch = Batch(
            items, draws, ranges, self.scales.after(done + items), *self.scales.gains(done + items), allowance
        )
        growth = batch.log2_growth()
        is_safe = items <= 1 or LOG2_UNDERFLOW + growth + _UNDERFLOW_MARGIN < self.log2_budget
        return (batch, growth) if is_safe else self._batch(window, draws, done, items // 2)

    def _room(self, states: int) -> Array:
        """Two serve in turn, since fresh memory is slow."""
        self._rooms.reverse()
        if self._rooms[0].shape[1] < states:
            self._rooms[0] = aligned_doubles(self.limbs + 1, states + states // _SPARE_ROOM // LANES * LANES)
        return self._rooms[0][:, :states]

    def _step(self, window: Window, draws: Draws, done: int, most_items: int) -> Step:
        batch, growth = self._batch(window, draws, done, most_items)
        peeled = Peeled.within(self._room(states := int(batch.ranges.lengths.sum())), batch)
        with np.errstate(all="ignore"):
            self.peel(window, batch, peeled)
        largest = float(peeled.largest.max(initial=1.0))
        if not (math.isfinite(largest) and np.isfinite(peeled.without_light).all()):
            raise Overflow
        largest, self._largest = max(largest, self._largest), largest
        updates = 1 + batch.items * (self.k - 1)
        log2_underflow = LOG2_UNDERFLOW + math.ceil(math.log2(updates * largest) + growth) + 1
        with precision(_SPARE_BITS):
            self.underflow += states * arb((1, log2_underflow))
        return Step(done, batch, peeled, log2_underflow)

    def steps(self) -> Iterator[Step]:
        """They end early if nothing is left to follow. The first peels no item, and only trims the start."""
        keep_freed_memory()
        last, at_once = self.items[-1], items_at_once(self.items[-1], self.k)
        likely = windows.likely_starts(
            self.items, self.cells, self.k, np.floor(self.log2_dropped) + math.log2(_START_SHARE)
        )
        window = windows.start(likely, self.cells, self.limbs)
        draws = Draws.of(self.k, self._most_a, self.limbs, distinct=self.distinct)
        done, is_trimmed = 0, False
        for goal in steps([*range(0, last, at_once), last]):
            while window is not None and (done < goal or not is_trimmed):
                step = self._step(window, draws, done, goal - done)
                yield step
                window = step.peeled.window.narrowed(step.peeled.starts, step.peeled.stops)
                done, is_trimmed = done + step.batch.items, True

    def bounds(self, m: int, computed: arb, further_operations: int = 0) -> tuple[arb, arb]:
        """Balls around bounds on a chance in the table of m items, from what the run has found of it."""
        weight = arb((1, int(self._log2_weights[m - self.items[0]])))
        blurred = computed + arb(0, (self.underflow / weight).upper())
        # The start takes two operations.
        rounding = after_operations(self.limbs, (self.k - 1) * m + 2 + further_operations)
        return blurred * rounding, (blurred + arb((1, self.log2_budget)) / weight) * rounding

    def _decoded_counts(self) -> dict[int, arb]:
        """For each number of items, unless it is 0: the count of the state in which every cell is empty."""
        counts = {}
        for step in self.steps():
            ends = range(max(self.items[0], step.done + 1), step.done + step.batch.items + 1)
            if ends and step.batch.ranges.first_b == 0:
                exponents = step.exponents_without_light()[:, 0].tolist()
                with precision(self.bits):
                    for m in ends:
                        scaled = (float(limb[m - step.done, 0]) for limb in step.peeled.without_light)
                        exponent = int(exponents[m - step.done])
                        counts[m] = as_ball(scaled, exponent) + arb(0, (1, step.log2_underflow + exponent))
        return counts

    def successes(self) -> list[tuple[arb, arb]]:
        """For each table, balls around bounds on the chance that it decodes."""
        try:
            counts = self._decoded_counts()
        except Overflow:
            return [(arb(0), arb(1))] * len(self.items)
        with precision(self.bits):
            an_item = self.k / arb(self.cells) ** self.k
            factor, found = arb.fac_ui(self.items[0] - 1) * an_item ** (self.items[0] - 1), []
            for m in self.items:
                factor *= m * an_item
                found.append(self.bounds(m, factor * counts.get(m, arb(0))))
        return found
