"""Proved enclosures for a distinct or independent table and every smaller one, from one run of the chain backwards.

The chain does not involve the number of cells, which only weights its starting states. So this finds each state's
chance of getting stuck; or for distinct cells, of decoding with no repeat. Its steps are the forward ones, transposed.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from flint import arb

from ..arithmetic.arrays import Array, Wide, indices
from ..arithmetic.precision import precision
from ..models.tables import chance_of_no_repeat
from ..runtime.progress import steps
from .chain_states import Band, Shares, Window, batches, heavy_choices, partitions, with_errors
from .partitions import mean_over_tables, partition_chances

_BITS = 128

#: From the chances after an item to those before it, when n entries are left.
_Step = Callable[[Array, int], Array]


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
    for lefts in steps(batches(items, k)[::-1]):
        depths = np.arange(max(0, lefts[-1] - k - most), lefts[0] + 1, dtype=np.int64)
        b = indices(min(lefts[0] // 2, most) + 1)
        window, place = Window(depths, b, shares, 2, lefts), (slice(depths[0], lefts[0] + 1), slice(len(b)))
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
    blocks = min(entries // 2, most)
    shares, choices = Shares(Band(np.zeros(entries + 1, dtype=np.int64), blocks + 1)), heavy_choices(entries, 2)
    # A start at depth d has entries - d cells in use.
    starts = {0: Wide.of([1])} if most == entries else {}
    with np.errstate(under="ignore"):
        for depth, S in partitions(entries, blocks, 2, shares, entries + 1):
            if entries - depth <= most:
                starts[depth] = S * choices[depth + 1 : depth + 1 + len(S.mantissa)]
        chances, totals = _start_chances(items, most, k, distinct, shares), [arb(0)] * (most + 1)
        for depth, ways in starts.items():
            totals[entries - depth] = ways.dot(chances[depth, min(depth, 1) :][: len(ways.mantissa)])

    def failure(cells: int) -> arb:
        with precision(_BITS + items.bit_length()):
            chance = with_errors(mean_over_tables(totals, partition_chances(entries, cells)), entries)
            return 1 - chance / arb(chance_of_no_repeat(cells, k)) ** items if distinct else chance

    return failure
