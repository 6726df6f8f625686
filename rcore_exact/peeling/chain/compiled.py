"""A batch of the chain in compiled loops, on several threads. Importing this loads Numba.

A row needs only itself and the row above. So the rows are taken from the top, each through the whole batch, and only
the history of the last one is kept, which fits in the cache. A thread works out again the few rows above its own.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numba.extending import overload, register_jitable

from ...arithmetic import lanes, limbs
from ...arithmetic.arrays import LANES, Array, aligned_doubles
from ...arithmetic.compiling import compiled
from ...arithmetic.lanes import each, load, power_of_two, store
from ...arithmetic.limbs import Limbs, shifted, weighted_sum
from ...runtime.threads import side_by_side, thread_count
from .batches import Batch, Peeled
from .scales import Scale
from .windows import Window

Function = TypeVar("Function", bound=Callable[..., Any])

# A further thread must have this many updates of one limb to make, or starting it would take longer.
_UPDATES_A_THREAD = 10**6
# A row is taken in strips of this many states, whose weights stay in the nearest cache.
_STRIP = 48 * LANES
# A row starts this many lines before the row above, so that it overwrites only what it has used.
_LINES_BACK = 2


class _Work(NamedTuple):
    """One thread's arrays. They are flat, and made of lines in which place j stands for the state a = each_a[j]."""

    each_a: Array
    #: Scaled counts, in a ring of lines. Each has those after one more draw than the line before.
    counts: tuple[Array, ...]
    #: The exponents of this row, and of the row above.
    own: Array
    above: Array
    #: This row's weights, with a line for each draw of an item.
    breaks: Array
    shrinks: Array
    lights: tuple[Array, ...]

    @classmethod
    def room_for(cls, batch: Batch, limbs: int) -> _Work:
        draws, ranges = len(batch.draws.taken), batch.ranges
        each_a = np.arange(ranges.starts.min() - LANES, ranges.stops.max() + _margin(batch), dtype=float)
        own, above = aligned_doubles(2, len(each_a))
        breaks, shrinks, *lights = aligned_doubles(2 + limbs, draws * len(each_a))
        counts = aligned_doubles(limbs, (batch.items * draws + _LINES_BACK) * len(each_a))
        return cls(each_a, tuple(counts), own, above, breaks, shrinks, tuple(lights))


def _inner(function: Function) -> Function:
    """For use within the compiled loop. It allocates nothing, so it need not count references to its arrays."""
    register_jitable(_nrt=False, forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True)(function)
    return function


@overload(limbs.two_product, jit_options={"forceinline": True})  # type: ignore[untyped-decorator]
def _two_product(a: Any, b: Any) -> Any:
    def by_fusing(a: Any, b: Any) -> Any:
        return a * b, lanes.fused(a, b, -(a * b))

    return by_fusing


for _shared in (
    limbs.two_sum,
    limbs.ordered_sum,
    shifted,
    limbs.scaled,
    limbs.times,
    limbs.plus,
    limbs.tidied,
    weighted_sum,
):
    _inner(_shared)


@_inner
def _get(arrays: Limbs, index: int) -> Limbs:
    if len(arrays) == 1:
        return (load(arrays[0], index),)
    if len(arrays) == 2:
        return load(arrays[0], index), load(arrays[1], index)
    return load(arrays[0], index), load(arrays[1], index), load(arrays[2], index)


@_inner
def _put(arrays: Limbs, index: int, x: Limbs) -> None:
    for limb in range(len(arrays)):
        store(arrays[limb], index, x[limb])


@_inner
def _margin(batch: Batch) -> int:
    """A row reads no further than this past its end."""
    return (len(batch.draws.taken) // LANES + 1) * LANES


@_inner
def _height(scale: Scale, plane: int, a: float, b: int) -> Any:
    return scale.constants[plane] + scale.by_b[plane] * b + scale.by_a[plane] * a


@_inner
def _highest_plane(scale: Scale, a: float, b: int) -> int:
    best = 0
    for plane in range(1, len(scale.constants)):
        best = plane if _height(scale, plane, a, b) > _height(scale, best, a, b) else best
    return best


@_inner
def _find_exponents(into: Array, scale: Scale, b: int, start: int, stop: int, each_a: Array) -> None:
    """A plane can be the highest only if its slope lies between those that are the highest at the two ends."""
    planes = range(_highest_plane(scale, each_a[start], b), _highest_plane(scale, each_a[stop - 1], b) + 1)
    for j in range(start, stop, LANES):
        highest = each(-math.inf)
        for plane in planes:
            height = each(_height(scale, plane, 0.0, b)) + each(scale.by_a[plane]) * load(each_a, j)
            highest = lanes.larger(highest, height)
        store(into, j, lanes.ceil(each(scale.sign) * highest - each(scale.log2_factorials[b])))


@_inner
def _find_weights(batch: Batch, b: int, start: int, stop: int, work: _Work) -> None:
    """Of each draw, for the row of that b."""
    draws, ways = batch.draws, batch.draws.ways
    for i in range(len(draws.taken)):
        peels, lights = int(i == 0), i + 1 if draws.is_distinct else 1
        light_peels, line, of_ways = (
            int(lights == i + 1),
            i * len(work.own),
            i * ways.exponent.shape[1] + int(work.each_a[0]),
        )
        gain, heavy = each(batch.draw_gain + peels * batch.peeling_gain), each(max(0, b - draws.taken[i]))
        light_gain = each(lights * batch.draw_gain + light_peels * batch.peeling_gain)
        for j in range(start, stop, LANES):
            own = load(work.own, j)
            store(work.breaks, line + j, power_of_two(own - load(work.above, j + peels - 1) + gain))
            store(work.shrinks, line + j, power_of_two(own - load(work.own, j + peels) + gain) * heavy)
            ratio = power_of_two(
                own - load(work.own, j + lights + light_peels) + load(ways.exponent, of_ways + j) + light_gain
            )
            _put(work.lights, line + j, shifted(_get(ways.limbs, of_ways + j), ratio))


@_inner
def _clear(counts: Limbs, start: int, stop: int) -> None:
    for limb in counts:
        for j in range(start, stop, LANES):
            store(limb, j, each(0.0))


@_inner
def _take_row(window: Window, batch: Batch, b: int, line: int, work: _Work) -> Any:
    """Into that line, at the scale of the batch's start. It gives the largest count of each lane."""
    row, first_a, largest = b - window.ranges.first_b, int(work.each_a[0]), each(0.0)
    if 0 <= row < len(window.origins):
        lowered = each(batch.items * (batch.peeling_gain + len(batch.draws.taken) * batch.draw_gain))
        origin = window.origins[row] + first_a
        for j in range(window.ranges.starts[row] - first_a, window.ranges.stops[row] - first_a, LANES):
            rescaling = power_of_two(load(window.counts.exponent, origin + j) + load(work.own, j) - lowered)
            count = shifted(_get(window.counts.limbs, origin + j), rescaling)
            _put(work.counts, line + j, count)
            largest = lanes.larger(largest, count[0])
    return largest


@_inner
def _draw(start: int, stop: int, into: int, broken: int, shrunk: int, lit: int, weights: int, work: _Work) -> None:
    """The other numbers say where place 0 finds each thing. Nearly all the time goes here."""
    counts = work.counts
    for j in range(start, stop, LANES):
        breaks, shrinks, lights = (
            load(work.breaks, weights + j),
            load(work.shrinks, weights + j),
            _get(work.lights, weights + j),
        )
        total = weighted_sum(
            _get(counts, broken + j), breaks, _get(counts, shrunk + j), shrinks, _get(counts, lit + j), lights
        )
        _put(counts, into + j, total)


@_inner
def _give_row(result: Peeled, row: int, allowance: float, line: int, work: _Work) -> None:
    window, first_a, chances = result.window, int(work.each_a[0]), work.counts[0]
    start, stop = window.ranges.starts[row] - first_a, window.ranges.stops[row] - first_a
    origin, largest = window.origins[row] + first_a, each(0.0)
    for j in range(start, stop, LANES):
        count = _get(work.counts, line + j)
        _put(window.counts.limbs, origin + j, count)
        store(window.counts.exponent, origin + j, -load(work.own, j))
        largest = largest + count[0]  # unlike the larger of two, a sum keeps a NaN
    store(result.largest, (2 * row + 1) * LANES, largest)
    dropped = 0.0
    while start < stop and (dropped := dropped + chances[line + start]) <= allowance:
        start += 1
    dropped = 0.0
    while start < stop and (dropped := dropped + chances[line + stop - 1]) <= allowance:
        stop -= 1
    result.starts[row], result.stops[row] = start + first_a, stop + first_a


@_inner
def _next_line(line: int, work: _Work) -> int:
    following = line + len(work.each_a)
    return following if following < len(work.counts[0]) else 0


@_inner
def _peel_strip(batch: Batch, start: int, stop: int, line: int, above: int, work: _Work, stuck: Limbs, row: int) -> int:
    """From those first lines of its row and of the row above. It gives its last line.

    It reads its own row only to the right, and the row above only to the left. The counts at a = 0 go to that row of
    `stuck`, unless the row is negative.
    """
    counts = work.counts
    for item in range(batch.items + 1):
        for limb in range(len(counts) if work.each_a[start] == 0 else 0):
            if row >= 0:
                stuck[limb][item, row] = counts[limb][line + start]
            counts[limb][line + start] *= item == batch.items
        at_the_start = line
        for i in range(len(batch.draws.taken) if item < batch.items else 0):
            peels, into = int(i == 0), _next_line(line, work)
            lit = at_the_start + i + 2 if peels or batch.draws.is_distinct else line + 1
            _draw(start, stop, into, above + peels - 1, line + peels, lit, i * len(work.each_a), work)
            line, above = into, _next_line(above, work)
    return line


@compiled
def _peel_rows(window: Window, batch: Batch, result: Peeled, lowest: int, end: int, work: _Work) -> None:
    """Those from `lowest` to just below `end`."""
    counts, ranges, first_a, width = work.counts, batch.ranges, int(work.each_a[0]), len(work.each_a)
    line = above_start = above_stop = 0
    for row in range(min(end + batch.items * len(batch.draws.taken), len(ranges.starts)) - 1, lowest - 1, -1):
        b, start, stop = ranges.first_b + row, ranges.starts[row] - first_a, ranges.stops[row] - first_a
        if start >= stop:
            above_start = above_stop = 0
            continue
        above, line = line, (line - _LINES_BACK * width) % len(counts[0])
        first, last = start - LANES, stop + _margin(batch)  # the places that it reads
        for each_line in range(0, len(counts[0]), width):
            _clear(counts, each_line + first, each_line + min(last, above_start))
            _clear(counts, each_line + max(first, min(stop, above_stop)), each_line + last)
        _clear(counts, line + start, line + stop)
        above_start, above_stop = start, stop
        _find_exponents(work.own, batch.scale, b, first, last, work.each_a)
        _find_exponents(work.above, batch.scale, b + 1, first, last, work.each_a)
        _find_weights(batch, b, start, stop, work)
        largest, last_line = _take_row(window, batch, b, line, work), line
        for strip in range(start + (stop - 1 - start) // _STRIP * _STRIP, start - 1, -_STRIP):
            own_row = row if row < end else -1
            last_line = _peel_strip(
                batch, strip, min(stop, strip + _STRIP), line, above, work, result.without_light, own_row
            )
        if row < end:
            store(result.largest, 2 * row * LANES, largest)
            _give_row(result, row, batch.allowance, last_line, work)


def peel(window: Window, batch: Batch, result: Peeled) -> None:
    """Each number comes from the same operations, however many threads there are."""
    limbs, states = len(window.counts.limbs), batch.ranges.lengths.cumsum()
    updates = limbs**2 * int(states[-1]) * batch.items * len(batch.draws.taken)
    threads = max(1, min(thread_count(), updates // _UPDATES_A_THREAD))
    walls = np.searchsorted(states, states[-1] * np.arange(1, threads) / threads).tolist()
    shares = pairwise([0, *walls, len(states)])
    side_by_side([partial(_peel_rows, window, batch, result, *rows, _Work.room_for(batch, limbs)) for rows in shares])
