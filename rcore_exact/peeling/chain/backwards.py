"""Proved enclosures for a distinct or independent table and every smaller one, from one run of the chain backwards.

The chain does not involve the number of cells, which only weights its starting states. So this finds each state's
chance of getting stuck; or for distinct cells, of decoding with no repeat.
A state has t entries in b heavy cells. Its *depth* is t - b, which each hit on a heavy cell lowers by one.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import accumulate
from operator import mul

import numpy as np
from flint import arb

from ...arithmetic.arrays import Array, Wide, after_roundings, indices, normalized
from ...arithmetic.precision import precision
from ...models.tables import chance_of_no_repeat
from ...runtime.progress import steps
from ..partitions import mean_over_tables, partition_chances

# A window serves about this many draws.
_DRAWS_AT_ONCE = 24
_ROUNDINGS_AN_ENTRY = 16
#: All that underflow can lose is below 2**UNDERFLOW_EXPONENT.
UNDERFLOW_EXPONENT = -800
_BITS = 128

#: From the chances after an item to those before it, when n entries are left.
_Step = Callable[[Array, int], Array]


class Shares:
    """The chances that a hit shrinks a cell of more than two, and that it breaks a pair.

    Only the smaller is stored, with a minus sign if it is the first, since 1 less that is still accurate.
    """

    def __init__(self, entries: int, most_b: int, most_used: int) -> None:
        self._smaller = np.zeros((entries + 1, most_b + 1))
        #: S(depth + b, b) from b = 1 on, for each depth at which a table with at most `most_used` cells can start.
        self.partitions: dict[int, Wide] = {}
        row, blocks, companions = Wide.zeros(most_b + 1), np.arange(1.0, most_b + 1), Wide.of(range(entries + 1))
        row[:1] = Wide.of([1])
        for depth in range(1, entries):
            if not (width := min(depth, most_b, entries - depth)):
                break
            in_a_pair = row[:width].times_each(companions[depth : depth + width])
            shrinks, breaks, exponent = row[1 : width + 1].times(blocks[:width]).aligned(in_a_pair)
            both, smaller = shrinks + breaks, np.copysign(np.minimum(shrinks, breaks), shrinks - breaks)
            self._smaller[depth, 1 : width + 1] = smaller / both
            row[1 : width + 1], row[:1] = (found := normalized(both, exponent)), Wide.zeros(1)
            if entries - depth <= most_used:
                self.partitions[depth] = found

    def at(self, depths: Array, b: Array) -> tuple[Array, Array]:
        """Both chances for each depth (a row) and b (a column)."""
        signed = self._smaller[depths[:, None], b]
        is_shrink = np.signbit(signed)
        return ~is_shrink - signed, is_shrink + signed


class Window:
    """For the items that are peeled with `lefts` entries left. A move's weight is its count of entries over `scale`.

    It has a row for each depth and a column for each b, and is flattened so that a move is a shift.
    """

    def __init__(self, depths: Array, b: Array, shares: Shares, lefts: range) -> None:
        self.shape = height, self.width = len(depths), len(b)
        self.b, self._k, self._most_left, self.scale = b, -lefts.step, lefts[0], 1 << lefts[0].bit_length()
        self._least_t = depths[0] + b
        self._most_t = int(self._least_t[-1]) + height - 1
        # One row further on, t is 1 more. So these rows serve every number of entries left.
        t = (indices(height + len(lefts) * self._k) / self.scale)[:, None] + self._least_t / self.scale
        self._light = (lefts[0] / self.scale - t).ravel()
        self.shrinks, self.breaks = ((t[:height] * share).ravel() for share in shares.at(depths, b))
        #: How far back in the flattened window each kind of hit leads.
        self.shrinking, self.breaking = self.width, self.width + 1

    def light(self, left: int) -> Array:
        """The weights of drawing a light entry."""
        first = (self._most_left - left) * self.width
        return np.asarray(self._light[first : first + len(self.shrinks)])

    def stuck_states(self, left: int) -> Array:
        """Those in which none of the entries left is light."""
        if self._most_t < left:
            return indices(0)
        rows = left - self._least_t
        columns = np.flatnonzero((rows >= 0) & (rows < self.shape[0]))
        return np.asarray(rows[columns] * self.width + columns)

    def item_factor(self, left: int, *, distinct: bool) -> float:
        """What turns the weights of an item's k - 1 draws into a chance."""
        draws = self._k - 1
        orders = math.factorial(draws) if distinct else 1
        return float(orders * self.scale**draws / math.perm(left - 1, draws))

    def distinct_weights(self) -> tuple[list[Array], list[Array]]:
        """For an item whose cells differ: of its jth hit on a pair, and its hth on a larger cell, from 0.

        They carry the 1 / (j! h!) of the multinomial coefficient.
        """
        hits, shrinks = range(self._k - 1), self.shrinks.reshape(self.shape)
        in_another_cell = (np.maximum(self.b - h, 0) / (np.maximum(self.b, 1) * (h + 1)) for h in hits)
        return [self.breaks / (j + 1) for j in hits], [(shrinks * share).ravel() for share in in_another_cell]


def _add_reached(into: Array, chances: Array, weights: Array, back: int) -> None:
    into[back:] += chances[:-back] * weights[back:]


def _independent_step(window: Window, k: int) -> _Step:
    def step(chances: Array, n: int) -> Array:
        for left in range(n - k + 1, n):
            after, chances = chances, chances * window.light(left)
            _add_reached(chances, after, window.shrinks, window.shrinking)
            _add_reached(chances, after, window.breaks, window.breaking)
        return chances

    return step


def _distinct_step(window: Window, k: int) -> _Step:
    in_pair, in_larger = window.distinct_weights()

    def hit(after: Array, weights: Array, back: int) -> Array:
        _add_reached(chances := np.zeros_like(after), after, weights, back)
        return chances

    def step(after: Array, n: int) -> Array:
        """`by_larger[h]` has h hits on larger cells, and as many on pairs as leave i entries to be alone."""
        by_larger, total = [after], after
        for i in range(k - 2, -1, -1):
            hits = k - 1 - i
            with_one_more = hit(by_larger[-1], in_larger[hits - 1], window.shrinking)
            by_larger = [hit(one, in_pair[hits - 1 - h], window.breaking) for h, one in enumerate(by_larger)]
            by_larger.append(with_one_more)
            total = total * window.light(n - 1 - i) * (1 / (i + 1)) + sum(by_larger[1:], by_larger[0])
        return total

    return step


def _start_chances(items: int, most: int, k: int, distinct: bool, shares: Shares) -> Array:
    """By depth and b, for the states that have at most `most` cells in use."""
    chances = np.zeros((k * items + 1, min(k * items // 2, most) + 1))
    chances[0, 0] = distinct
    every_left, at_once = range(k * items, 0, -k), max(1, _DRAWS_AT_ONCE // (k - 1))
    for lefts in steps([every_left[done : done + at_once] for done in range(0, items, at_once)][::-1]):
        depths = np.arange(max(0, lefts[-1] - k - most), lefts[0] + 1, dtype=np.int64)
        b = indices(min(lefts[0] // 2, most) + 1)
        window, place = Window(depths, b, shares, lefts), (slice(depths[0], lefts[0] + 1), slice(len(b)))
        step, held = (_distinct_step if distinct else _independent_step)(window, k), chances[place].ravel()
        for left in reversed(lefts):
            held = step(held * window.item_factor(left, distinct=distinct), left)
            held[window.light(left) < 0] = 0  # no such state, and its number could grow without bound
            held[window.stuck_states(left)] = not distinct
        chances[place] = held.reshape(window.shape)
    return chances


def failures(items: int, most_cells: int, k: int, *, distinct: bool) -> Callable[[int], arb]:
    """From a number of cells, up to `most_cells`, to a ball around the failure rate."""
    entries = k * items
    most = min(most_cells, entries)
    with precision(_BITS + entries.bit_length()):
        choices = Wide.of(accumulate((arb(entries - t) / (t + 1) for t in range(entries)), mul, initial=arb(1)))
    # A start at depth d has entries - d cells in use.
    starts = {0: Wide.of([1])} if most == entries else {}
    with np.errstate(under="ignore"):
        shares = Shares(entries, min(entries // 2, most), most)
        while shares.partitions:
            depth, S = shares.partitions.popitem()
            starts[depth] = S * choices[depth + 1 : depth + 1 + len(S.mantissa)]
        chances, totals = _start_chances(items, most, k, distinct, shares), [arb(0)] * (most + 1)
        for depth, ways in starts.items():
            totals[entries - depth] = ways.dot(chances[depth, min(depth, 1) :][: len(ways.mantissa)])

    def failure(cells: int) -> arb:
        with precision(_BITS + items.bit_length()):
            computed = mean_over_tables(totals, partition_chances(entries, cells))
            chance = computed * after_roundings(_ROUNDINGS_AN_ENTRY * (entries + 1)) + arb(0, (1, UNDERFLOW_EXPONENT))
            return 1 - chance / arb(chance_of_no_repeat(cells, k)) ** items if distinct else chance

    return failure
