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
from .chain_window import Window, batches, with_errors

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


def _add(mass: Mass, into: Mass) -> None:
    into.chances[mass.box.within(into.box)] += mass.chances


def _window_around(masses: list[Mass], moves: int) -> Mass:
    """It is empty, and has room before it for that many moves."""
    sides = Box.around(mass.box for mass in masses)
    return Mass.none_in(Box(*(range(max(0, side.start - moves), side.stop) for side in sides)))


def _plus_moved(base: Array, mass: Array, weights: Array, back: int) -> Array:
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
            light_or_shrunk = _plus_moved(mass * window.light(left), mass, window.shrinks, window.shrinking)
            mass = _plus_moved(light_or_shrunk, mass, window.breaks, window.breaking)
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


class _Chain(NamedTuple):
    """If `distinct`, the paths on which an item repeats a cell are in no outcome."""

    k: int
    r: int
    distinct: bool
    band: Band
    shares: Shares
    cutoff: float

    def follow(self, items: int, start: Callable[[int], Mass | None], lost: float) -> _Outcomes:
        """`start` gives the mass that joins with that many entries left, if any does. Beside it, some was `lost`."""
        k, stuck, dropped = self.k, [], [lost]
        held: Mass | None = None
        for lefts in steps(batches(items, k)):
            joining: dict[int, list[Mass]] = {left: [] for left in lefts}
            for left, mass_in in [(lefts[0], held), *((left, start(left)) for left in lefts)]:
                kept, lost = (None, 0.0) if mass_in is None else _trimmed(mass_in, self.cutoff)
                joining[left] += [] if kept is None else [kept]
                dropped.append(lost)
            if not (masses := [each for at_once in joining.values() for each in at_once]):
                held = None
                continue
            held = _window_around(masses, moves := len(lefts) * (k - 1))
            depths, b = (side.start + indices(len(side)) for side in held.box)
            strays = self.band.may_leave(depths, b, moves)
            for each in masses:
                if (own_strays := strays[each.box.within(held.box)]).any():
                    dropped.append(total(each.chances * own_strays))
                    each.chances[own_strays] = 0
            window = Window(depths, b, self.shares, self.r, lefts)
            step = (_distinct_step if self.distinct else _independent_step)(window, k)
            for left in lefts:
                for each in joining[left]:
                    _add(each, held)
                mass = held.chances.ravel()
                if (states := window.stuck_states(left)).size:
                    stuck.append(float(mass[states].sum()))
                    mass[states] = 0
                held = held._replace(chances=step(mass, left).reshape(window.shape))
        return _Outcomes(0.0 if held is None else total(held.chances), math.fsum(stuck), math.fsum(dropped))


def failure(items: int, cells: int, k: int, r: int, *, distinct: bool, band: Band, cutoff: float) -> tuple[arb, arb]:
    """Balls around a lower and an upper bound on the chance of an r-core. `distinct` needs r = 2.

    The band and the cutoff only decide how far apart the bounds are.
    """
    assert r == 2 or not distinct
    with np.errstate(under="ignore"):
        shares, start, lost = shares_and_start(k * items, cells, r, band, cutoff)
        outcomes = _Chain(k, r, distinct, band, shares, cutoff).follow(items, {k * items: start}.get, lost)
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
        chain = _Chain(k, 2, True, band, arrivals.shares(band), cutoff)
        outcomes = chain.follow(arrivals.entries // k, arrivals.start, 0.0)
    with precision(_BITS):
        decoded, _, dropped = (with_errors(mass, arrivals.entries) for mass in outcomes)
        return decoded, decoded + dropped + arrivals.missed
