"""Proved enclosures for one large table, or for a Poisson number of items, by following the peeling chain forwards.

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
from .chain_arrivals import Arrivals
from .chain_start import Band, Box, Mass, Shares, shares_and_start, total
from .chain_window import Window, batches, items_at_once, with_errors

_BITS = 128
#: That the ways to place the light entries take, for r > 2, for each cell and each of r.
_LIGHT_ROUNDINGS = 3

#: From the mass with n entries left to the mass after one more item.
_Step = Callable[[Array, int], Array]


def _trimmed(held: Mass, cutoff: float) -> tuple[Mass | None, float]:
    """What is left without its light edges, if anything; and the mass that was dropped."""
    by_row = held.chances.sum(axis=1)
    rows, columns = np.flatnonzero(by_row > cutoff), np.flatnonzero(held.chances.sum(axis=0) > cutoff)
    if not (rows.size and columns.size):
        return None, total(held.chances)
    top, bottom, left, right = int(rows[0]), int(rows[-1]) + 1, int(columns[0]), int(columns[-1]) + 1
    strip = held.chances[top:bottom]
    dropped = [*by_row[:top].tolist(), *by_row[bottom:].tolist(), total(strip[:, :left]), total(strip[:, right:])]
    return Mass(held.first_depth + top, held.first_b + left, strip[:, left:right]), math.fsum(dropped)


def _with_room(kept: Mass | None, coming: list[Box], moves: int) -> Mass:
    """In a window that covers the coming starts too, and has room before it for that many moves."""
    boxes = coming if kept is None else [kept.box, *coming]
    sides = Box.around(boxes) if boxes else Box(range(1), range(1))
    roomy = Mass.none_in(Box(*(range(max(0, side.start - moves), side.stop) for side in sides)))
    if kept is not None:
        roomy.chances[kept.box.within(roomy.box)] = kept.chances
    return roomy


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


class _Chain(NamedTuple):
    """If `distinct`, the paths on which an item repeats a cell are in no outcome."""

    k: int
    r: int
    distinct: bool
    band: Band
    shares: Shares
    cutoff: float

    def follow(self, items: int, held: Mass, lost: float, arrivals: Arrivals | None = None) -> _Outcomes:
        """From the mass with that many items left, beside which some was `lost`."""
        k, stuck, dropped = self.k, [], [lost]
        for lefts in steps(batches(items, k)):
            moves, coming = len(lefts) * (k - 1), arrivals.boxes(lefts) if arrivals else []
            kept, lost = _trimmed(held, self.cutoff)
            held = _with_room(kept, coming, moves)
            depths, b = (side.start + indices(len(side)) for side in held.box)
            strays = self.band.may_leave(depths, b, moves)
            dropped += [lost, total(held.chances * strays)]
            held.chances[strays] = 0
            if not (coming or held.chances.any()):
                continue
            window = Window(depths, b, self.shares, self.r, lefts)
            step = (_distinct_step if self.distinct else _independent_step)(window, k)
            for left in lefts:
                if arrivals:
                    arrivals.start(left, held)
                mass = held.chances.ravel()
                if (states := window.stuck_states(left)).size:
                    stuck.append(float(mass[states].sum()))
                    mass[states] = 0
                held = held._replace(chances=step(mass, left).reshape(window.shape))
        return _Outcomes(total(held.chances), math.fsum(stuck), math.fsum(dropped))


def failure(items: int, cells: int, k: int, r: int, *, distinct: bool, band: Band, cutoff: float) -> tuple[arb, arb]:
    """Balls around a lower and an upper bound on the chance of an r-core. `distinct` needs r = 2.

    The band and the cutoff only decide how far apart the bounds are.
    """
    assert r == 2 or not distinct
    with np.errstate(under="ignore"):
        shares, start, lost = shares_and_start(k * items, cells, r, band, cutoff)
        outcomes = _Chain(k, r, distinct, band, shares, cutoff).follow(items, start, lost)
    with precision(_BITS + items.bit_length()):
        further = _LIGHT_ROUNDINGS * r * cells if r > 2 else 0
        decoded, stuck, dropped = (with_errors(mass, k * items, further) for mass in outcomes)
        if not distinct:
            return stuck, stuck + dropped
        no_repeat = arb(chance_of_no_repeat(cells, k)) ** items
        return 1 - (decoded + dropped) / no_repeat, 1 - decoded / no_repeat


def mixed_success(arrivals: Arrivals, k: int, band: Band, cutoff: float) -> tuple[arb, arb]:
    """Balls around bounds on the chance that one of those tables is drawn, repeats no cell in an item, and decodes.

    Each must have an item at least.
    """
    band = arrivals.widened(band, items_at_once(k) * (k - 1))
    with np.errstate(under="ignore"):
        chain = _Chain(k, 2, True, band, arrivals.shares(band), cutoff)
        outcomes = chain.follow(arrivals.entries // k, _with_room(None, [], 0), 0.0, arrivals)
    with precision(_BITS):
        decoded, _, dropped = (with_errors(mass, arrivals.entries) for mass in outcomes)
        return decoded, decoded + dropped + arrivals.missed
