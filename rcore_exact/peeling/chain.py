"""Proved enclosures for one large table, or for a Poisson number of items, by following the peeling chain forwards.

Nearly all its mass stays in a small window. What leaves the window is added up, and widens the enclosure.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from flint import arb

from ..arithmetic.arrays import Array, indices
from ..arithmetic.precision import precision
from ..models.tables import chance_of_no_repeat
from ..runtime.progress import steps
from .chain_states import Arrivals, Band, Box, Mass, Shares, Window, batches, shares_and_start, total, with_errors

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


def _window_around(masses: list[Mass], moves: int) -> Mass:
    """It is empty, and has room before it for that many moves."""
    sides = Box.around(mass.box for mass in masses)
    return Mass.none_in(Box(*(range(max(0, side.start - moves), side.stop) for side in sides)))


def _add_moved(into: Array, mass: Array, weights: Array, back: int) -> None:
    into[:-back] += mass[back:] * weights[back:]


def _plus_moved(base: Array, mass: Array, weights: Array, back: int) -> Array:
    """The same as a new array, in one pass fewer than a copy would take."""
    result = np.empty_like(base)
    np.multiply(mass[back:], weights[back:], out=result[:-back])
    result[-back:] = 0
    result += base
    return result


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
            alone.append(alone[-1] * window.light(n - i, over=i))
        with_larger = mass
        for others in range(1, k):  # i + j
            with_pairs = mass
            for i in range(1, others + 1):
                with_pairs = _plus_moved(alone[i], with_pairs, in_pair[others - i], window.breaking)
            with_larger = _plus_moved(with_pairs, with_larger, in_larger[k - 1 - others], window.shrinking)
        return with_larger

    return step


class _Outcomes(NamedTuple):
    decoded: float
    stuck: float
    dropped: float


@dataclass
class _Run:
    """One run of the chain. If `distinct`, the paths on which an item repeats a cell are in no outcome."""

    k: int
    r: int
    distinct: bool
    band: Band
    shares: Shares
    cutoff: float
    dropped: list[float] = field(default_factory=list)
    stuck: list[float] = field(default_factory=list)

    def follow(self, items: int, start: Callable[[int], Mass | None]) -> _Outcomes:
        """`start` gives the mass that joins with that many entries left, if any does."""
        held: Mass | None = None
        for lefts in steps(batches(items, self.k)):
            arriving = [(lefts[0], held), *((left, start(left)) for left in lefts)]
            joining = [(left, kept) for left, mass in arriving if (kept := self._kept(mass)) is not None]
            held = self._through_a_window(lefts, joining) if joining else None
        return _Outcomes(0.0 if held is None else total(held.chances), math.fsum(self.stuck), math.fsum(self.dropped))

    def _kept(self, mass: Mass | None) -> Mass | None:
        if mass is None:
            return None
        kept, lost = _trimmed(mass, self.cutoff)
        self.dropped.append(lost)
        return kept

    def _through_a_window(self, lefts: range, joining: list[tuple[int, Mass]]) -> Mass:
        """Each mass joins with its number of entries left."""
        moves = len(lefts) * (self.k - 1)
        held = _window_around([mass for _, mass in joining], moves)
        depths, b = (side.start + indices(len(side)) for side in held.box)
        strays = self.band.may_leave(depths, b, moves)
        for _, mass in joining:
            if (own_strays := strays[mass.box.within(held.box)]).any():
                self.dropped.append(total(mass.chances * own_strays))
                mass.chances[own_strays] = 0
        window = Window(depths, b, self.shares, self.r, lefts)
        step = (_distinct_step if self.distinct else _independent_step)(window, self.k)
        for left in lefts:
            for mass in (mass for joins_at, mass in joining if joins_at == left):
                held.chances[mass.box.within(held.box)] += mass.chances
            flat = held.chances.ravel()
            if (states := window.stuck_states(left)).size:
                self.stuck.append(float(flat[states].sum()))
                flat[states] = 0
            held = held._replace(chances=step(flat, left).reshape(window.shape))
        return held


def failure(items: int, cells: int, k: int, r: int, *, distinct: bool, band: Band, cutoff: float) -> tuple[arb, arb]:
    """Balls around a lower and an upper bound on the chance of an r-core. `distinct` needs r = 2.

    The band and the cutoff only decide how far apart the bounds are.
    """
    assert r == 2 or not distinct
    with np.errstate(under="ignore"):
        shares, start, lost = shares_and_start(k * items, cells, r, band, cutoff)
        outcomes = _Run(k, r, distinct, band, shares, cutoff, dropped=[lost]).follow(items, {k * items: start}.get)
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
    with np.errstate(under="ignore"):
        run = _Run(k, 2, True, band, arrivals.shares(band), cutoff)
        outcomes = run.follow(arrivals.entries // k, arrivals.start)
    with precision(_BITS):
        decoded, _, dropped = (with_errors(mass, arrivals.entries) for mass in outcomes)
        return decoded, decoded + dropped + arrivals.missed
