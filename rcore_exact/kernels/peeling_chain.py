"""Proved enclosures for one large distinct or independent table, by following the peeling chain forwards.

Nearly all its mass stays in a small window. What leaves the window is added up, and widens the enclosure.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from flint import arb

from ..arithmetic.arrays import Array, indices
from ..arithmetic.precision import precision
from ..formulas.hashing import chance_of_no_repeat
from ..runtime.progress import steps
from .chain_start import Band, Mass, shares_and_start, total
from .chain_window import Window, batches, with_errors

_BITS = 128
#: That the ways to place the light entries take, for r > 2, for each cell and each of r.
_LIGHT_ROUNDINGS = 3

#: From the mass with n entries left to the mass after one more item.
_Step = Callable[[Array, int], Array]


def _trimmed(held: Mass, cutoff: float, room: int) -> tuple[Mass, float]:
    """Without its light edges, and with room before it for that many moves; and the mass that was dropped."""
    by_row = held.chances.sum(axis=1)
    rows, columns = np.flatnonzero(by_row > cutoff), np.flatnonzero(held.chances.sum(axis=0) > cutoff)
    if not (rows.size and columns.size):
        return Mass(0, 0, np.zeros((1, 1))), total(held.chances)
    top, bottom, left, right = int(rows[0]), int(rows[-1]) + 1, int(columns[0]), int(columns[-1]) + 1
    depth, b, strip = held.first_depth + top, held.first_b + left, held.chances[top:bottom]
    above, before = min(room, depth), min(room, b)
    chances = np.zeros((above + bottom - top, before + right - left))
    chances[above:, before:] = strip[:, left:right]
    dropped = [*by_row[:top].tolist(), *by_row[bottom:].tolist(), total(strip[:, :left]), total(strip[:, right:])]
    return Mass(depth - above, b - before, chances), math.fsum(dropped)


def _add_moved(into: Array, mass: Array, weights: Array, back: int) -> None:
    into[:-back] += mass[back:] * weights[back:]


def _independent_step(window: Window, k: int) -> _Step:
    """The k - 1 other entries of an item are drawn one by one from those left."""

    def step(mass: Array, n: int) -> Array:
        mass *= window.item_factor(n, distinct=False)
        for left in range(n - 1, n - k, -1):
            before, mass = mass, mass * window.light(left)
            _add_moved(mass, before, window.shrinks, window.shrinking)
            _add_moved(mass, before, window.breaks, window.breaking)
        return mass

    return step


def _distinct_step(window: Window, k: int) -> _Step:
    """Only items whose cells differ: i entries are alone, j in pairs, and h in larger cells. It is Horner's rule."""
    in_pair, in_larger = window.distinct_weights()

    def step(mass: Array, n: int) -> Array:
        mass *= window.item_factor(n, distinct=True)
        alone = [mass]
        for i in range(1, k):
            alone.append(alone[-1] * window.light(n - i))
            alone[-1] *= 1 / i
        with_larger = mass
        for others in range(1, k):  # i + j
            with_pairs = mass
            for i in range(1, others + 1):
                before, with_pairs = with_pairs, alone[i].copy()
                _add_moved(with_pairs, before, in_pair[others - i], window.breaking)
            _add_moved(with_pairs, with_larger, in_larger[k - 1 - others], window.shrinking)
            with_larger = with_pairs
        return with_larger

    return step


class _Outcomes(NamedTuple):
    decoded: float
    stuck: float
    dropped: float


def _follow(items: int, cells: int, k: int, r: int, distinct: bool, band: Band, cutoff: float) -> _Outcomes:
    """If `distinct`, the paths on which an item repeats a cell are in none of the three."""
    shares, held, lost = shares_and_start(k * items, cells, r, band, cutoff)
    stuck, dropped = [], [lost]
    for lefts in steps(batches(items, k)):
        moves = len(lefts) * (k - 1)
        held, lost = _trimmed(held, cutoff, moves)
        height, width = held.chances.shape
        depths, b = held.first_depth + indices(height), held.first_b + indices(width)
        strays = band.may_leave(depths, b, moves)
        dropped += [lost, total(held.chances * strays)]
        held.chances[strays] = 0
        if not held.chances.any():
            break
        window = Window(depths, b, shares, r, lefts)
        step, mass = (_distinct_step if distinct else _independent_step)(window, k), held.chances.ravel()
        for left in lefts:
            if (states := window.stuck_states(left)).size:
                stuck.append(float(mass[states].sum()))
                mass[states] = 0
            mass = step(mass, left)
        held = held._replace(chances=mass.reshape(window.shape))
    return _Outcomes(total(held.chances), math.fsum(stuck), math.fsum(dropped))


def failure(items: int, cells: int, k: int, r: int, *, distinct: bool, band: Band, cutoff: float) -> tuple[arb, arb]:
    """Balls around a lower and an upper bound on the chance of an r-core. `distinct` needs r = 2.

    The band and the cutoff only decide how far apart the bounds are.
    """
    assert r == 2 or not distinct
    with np.errstate(under="ignore"):
        outcomes = _follow(items, cells, k, r, distinct, band, cutoff)
    with precision(_BITS + items.bit_length()):
        further = _LIGHT_ROUNDINGS * r * cells if r > 2 else 0
        decoded, stuck, dropped = (with_errors(mass, k * items, further) for mass in outcomes)
        if not distinct:
            return stuck, stuck + dropped
        no_repeat = arb(chance_of_no_repeat(cells, k)) ** items
        return 1 - (decoded + dropped) / no_repeat, 1 - decoded / no_repeat
