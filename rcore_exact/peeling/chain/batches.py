"""Peeling a few items from every state of a window: the moves, and a plain way to make them, in NumPy."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...arithmetic.arrays import LANES, Array, indices
from ...arithmetic.limbs import Limbs, Long, weighted_sum
from .scales import Scale
from .windows import Ranges, Window

# A box is as narrow as one of these slants makes it. It is updated in pieces of so many states, which fit the cache.
_SLANTS, _PIECE = (0, 1, 2), 2**13
# Rounding changes the difference of two exponents by less than this.
_ROUNDED_EXPONENTS = 1.001


class Draws(NamedTuple):
    """The k - 1 draws that follow the peeling of an item. With u the counts before draw i, those after it are

        u(a - 1, b + 1) + (b - taken[i]) u(a, b) + ways[i, a] * (the counts that light entries come from).

    Those are u(a + 1, b); or for an item whose cells differ, the counts before its first draw, at (a + i + 1, b).
    """

    is_distinct: bool
    taken: Array
    ways: Long

    @classmethod
    def of(cls, k: int, most_a: int, limbs: int, *, distinct: bool) -> Draws:
        draws, each_a = range(1, k), range(most_a // LANES * LANES + LANES)
        if distinct:
            ways = Long.of((math.comb(k - 1, i) * math.perm(a + i, i) for i in draws for a in each_a), limbs)
            by_draw = indices(len(ways.exponent)).reshape(k - 1, -1)
        else:
            ways, by_draw = Long.of((a + 1 for a in each_a), limbs), np.tile(indices(len(each_a)), (k - 1, 1))
        return cls(distinct, (k - 2 - indices(k - 1)) * distinct, ways.at(by_draw))

    def light_draws(self, i: int) -> int:
        """How many entries the light term of draw i stands for."""
        return i + 1 if self.is_distinct else 1


class Batch(NamedTuple):
    items: int
    draws: Draws
    #: The states that it can reach.
    ranges: Ranges
    #: That of its end. Before that, the exponents are lower by the gains of each draw and peeling still to come.
    scale: Scale
    draw_gain: int
    peeling_gain: int
    #: What may be dropped from each end of each row, once it is over.
    allowance: float

    @property
    def item_gain(self) -> int:
        return self.peeling_gain + len(self.draws.taken) * self.draw_gain

    def log2_growth(self) -> float:
        """At least that of the factor by which it enlarges the largest count, or the largest error, at any time."""
        most_a, most_b = int(self.ranges.stops.max()) - 1, self.ranges.first_b + len(self.ranges.starts)
        by_a, by_b = self.scale.sign * self.scale.by_a, self.scale.sign * self.scale.by_b
        grown, lower_a = 0.0, -float(by_a.min())
        for i in range(len(self.draws.taken)):
            peels, lights = int(i == 0), self.draws.light_draws(i)
            gain, light_peels = self.draw_gain + peels * self.peeling_gain + _ROUNDED_EXPONENTS, int(lights == i + 1)
            breaks = math.log2(most_b) + float(((1 - peels) * by_a - by_b).max()) + gain
            shrinks = math.log2(most_b) + peels * lower_a + gain
            light = (
                self.draws.ways.exponent[i, max(0, most_a)] + lights * (self.draw_gain + lower_a) + _ROUNDED_EXPONENTS
            )
            light += light_peels * (self.peeling_gain + lower_a) + (0 if light_peels else grown)
            grown = float(np.logaddexp2.reduce([grown, grown + breaks, grown + shrinks, light]))
        return self.items * grown


class Peeled(NamedTuple):
    """What a batch gives. Its arrays are filled in, row by row."""

    #: Over the batch's ranges.
    window: Window
    #: What is kept of each row.
    starts: Array
    stops: Array
    #: Row j, column i: the scaled count of the state a = 0 of row i, after j items.
    without_light: tuple[Array, ...]
    #: For each row, some numbers that include the largest scaled count that it started with, and that it ended with.
    largest: Array

    @classmethod
    def within(cls, room: Array, batch: Batch) -> Peeled:
        """`room` has a row for each limb and one for the exponents, with an entry for each of the batch's states."""
        ranges, rows, (*limbs, exponent) = batch.ranges, len(batch.ranges.starts), room
        window = Window(ranges, ranges.packed, Long(tuple(limbs), exponent))
        without_light = tuple(np.zeros((len(limbs), batch.items + 1, rows)))
        return cls(window, ranges.starts.copy(), ranges.starts.copy(), without_light, np.zeros((rows, 2, LANES)))


def _times_two_to(numbers: Array, exponents: Array) -> Array:
    return np.asarray(np.ldexp(numbers, exponents.astype(np.int32, copy=False)))


class _Box:
    """A slanting rectangle around a batch's states, with a margin. It is flat, so that a move is a shift."""

    def __init__(self, batch: Batch) -> None:
        ranges, k = batch.ranges, len(batch.draws.taken) + 1
        self.height, self._first_b, rows = len(ranges.starts), ranges.first_b, np.flatnonzero(ranges.lengths)

        def columns(slant: int) -> range:
            return range((ranges.starts[rows] + slant * rows).min() - 1, (ranges.stops[rows] + slant * rows).max() + k)

        slant = min(_SLANTS, key=lambda slant: len(columns(slant)))
        self.width = len(columns(slant))
        #: The shift to the same a in the row above.
        self.above = self.width + slant
        #: Of the first column in each row; and in two more rows, which are only read.
        self.first_a = columns(slant).start - slant * indices(self.height + 2)
        a, b = self.first_a[:, None] + indices(self.width), self._first_b + indices(self.height + 2)[:, None]
        exponents = batch.scale.exponents(a, b).ravel()
        #: The exponents are this much more than those that are stored.
        self.base = exponents[0]
        self.exponents = (exponents - self.base).astype(np.int32)
        self.a, self.b = self.rows(a.ravel()), b[: self.height]
        self.is_state = self.within(ranges)

    def within(self, ranges: Ranges) -> Array:
        """For each place, whether it is one of those states."""
        starts, stops = np.zeros((2, self.height, 1), dtype=np.int64)
        rows = slice(ranges.first_b - self._first_b, ranges.first_b - self._first_b + len(ranges.starts))
        starts[rows, 0], stops[rows, 0] = ranges.starts, ranges.stops
        return np.asarray((starts <= self.a) & (self.a < stops))

    def rows(self, flat: Array, shift: int = 0) -> Array:
        """For each place of the rectangle, the entry that is so much further on."""
        return flat[shift : shift + self.height * self.width].reshape(self.height, self.width)

    def weights(self, factors: Array | float, shift: int, gain: Array | int) -> Array:
        """With what takes a scaled count from so much further on to each state. They are 0 off the states."""
        exponents = self.rows(self.exponents) - self.rows(self.exponents, shift) + gain
        return _times_two_to(np.where(self.is_state, factors, 0.0), exponents).ravel()


class _Draw:
    """One of an item's draws, for all the states of a box. The first one also does the peeling."""

    def __init__(self, batch: Batch, box: _Box, i: int) -> None:
        peels, lights = int(i == 0), batch.draws.light_draws(i)
        gain = batch.draw_gain + peels * batch.peeling_gain
        self._is_from_the_start = lights == i + 1
        self._shifts = box.above - 1 + peels, peels, lights + self._is_from_the_start
        ways = batch.draws.ways.at(i)
        light_gains = ways.exponent + (lights * batch.draw_gain + self._is_from_the_start * batch.peeling_gain)
        light_gain = light_gains.astype(np.int32).take(box.a, mode="clip")
        self._breaks = box.weights(1.0, self._shifts[0], gain)
        self._shrinks = box.weights((box.b - batch.draws.taken[i]).clip(min=0), self._shifts[1], gain)
        self._lights = [box.weights(limb.take(box.a, mode="clip"), self._shifts[2], light_gain) for limb in ways.limbs]

    def __call__(self, counts: Limbs, at_the_start: Limbs, into: Array) -> Limbs:
        sources = counts, counts, at_the_start if self._is_from_the_start else counts
        for start in range(0, len(self._breaks), _PIECE):
            piece = slice(start, stop := min(start + _PIECE, len(self._breaks)))
            broken, shrunk, lit = (
                tuple(limb[start + shift : stop + shift] for limb in source)
                for source, shift in zip(sources, self._shifts)
            )
            lights = tuple(limb[piece] for limb in self._lights)
            for limb, found in zip(
                into, weighted_sum(broken, self._breaks[piece], shrunk, self._shrinks[piece], lit, lights)
            ):
                limb[piece] = found
        return tuple(into)


def _loaded(window: Window, batch: Batch, box: _Box) -> Limbs:
    """The counts in the box, at the scale of the batch's start."""
    (a, rows), places = window.ranges.states(), np.flatnonzero(box.within(window.ranges))
    held = window.counts.at(window.origins[rows] + a)
    rescaling = held.exponent + box.exponents[places] + (box.base - batch.items * batch.item_gain)
    counts = tuple(np.zeros((len(held.limbs), len(box.exponents))))
    for limb, unscaled in zip(counts, held.limbs):
        limb[places] = _times_two_to(unscaled, rescaling)
    return counts


def peel(window: Window, batch: Batch, result: Peeled) -> None:
    """`compiled.peel` gives the same numbers, unless some of them underflow."""
    box = _Box(batch)
    counts = _loaded(window, batch, box)
    result.largest[0, 0, 0] = counts[0].max()
    draws = [_Draw(batch, box, i) for i in range(len(batch.draws.taken) if batch.items else 0)]
    # Three in turn, since a draw reads the last counts and those at the item's start.
    rooms = list(np.zeros((3, len(counts), len(box.exponents))))
    stuck = np.flatnonzero(box.is_state & (box.a == 0))
    for item in range(batch.items + 1):
        for record, limb in zip(result.without_light, counts):
            record[item, stuck // box.width] = limb[stuck]
            limb[stuck] *= item == batch.items
        at_the_start = counts
        for draw in draws if item < batch.items else ():
            counts = draw(counts, at_the_start, rooms[1])
            rooms[1:] = rooms[2], rooms[1]
        rooms[0], rooms[2] = rooms[2], rooms[0]

    for kept, limb in zip(result.window.counts.limbs, counts):
        kept[:] = box.rows(limb)[box.is_state]
    result.window.counts.exponent[:] = -box.base - box.rows(box.exponents)[box.is_state]
    chances, first_a = box.rows(counts[0]), box.first_a[: box.height]
    result.largest[0, 1, 0] = chances.max()
    from_the_left, from_the_right = (
        (side.cumsum(axis=1) <= batch.allowance).sum(axis=1) for side in (chances, chances[:, ::-1])
    )
    result.starts[:] = (first_a + from_the_left).clip(batch.ranges.starts, batch.ranges.stops)
    result.stops[:] = (first_a + box.width - from_the_right).clip(result.starts, batch.ranges.stops)
