"""Bounds on the size of the r-core from a supermartingale of the peeling process."""

from __future__ import annotations

import math
from collections.abc import Sequence
from math import factorial, perm
from typing import NamedTuple

import numpy as np
from flint import arb, fmpq

from ..arithmetic.arrays import Wide, after_roundings, normalized
from ..arithmetic.precision import precision
from ..arithmetic.rings.balls import ball_power
from ..models.tables import Parts
from ..runtime import cache
from ..runtime.progress import steps
from .partitions import Rows, mean_over_tables, partition_chances

# The drift w(n) by which the peeling martingale is divided. docs/mathematics/iblt-waterfall.md derives it.


def log_falling(n: int, gamma: arb) -> arb:
    """log of n! / (n - gamma)!, for any gamma below n + 1."""
    return arb(n + 1).lgamma() - (n + 1 - gamma).lgamma()


def log_drift(parts: Parts, gamma: arb, n: int) -> arb:
    """log w(n): the sum of log(1 - gamma/left) over the draws that take the table down to n items.

    Every entry that leaves is a draw, except one for each item.
    """
    all_entries = log_falling(parts.each * n, gamma) - log_falling(parts.entries, gamma)
    one_an_item = log_falling(n, gamma / parts.each) - log_falling(parts.items, gamma / parts.each)
    return parts.number * all_entries - one_an_item


def log_start(parts: Parts, gamma: arb) -> arb:
    """log of (L! / (L - gamma)!)**g, by which the drift is multiplied in the clock's bounds.

    In that product the m items appear only as m! / (m - a)!, whose mean over a Poisson number is at most mean**a.
    """
    fixed, a = parts.number * log_falling(parts.entries, gamma), gamma / parts.each
    return fixed if parts.mean is None else fixed - log_falling(parts.items, a) + a * arb(parts.mean).log()


def drifts(parts: Parts, gamma: arb, fewest: int) -> list[arb]:
    """w(n) itself, for n = fewest..items."""
    values = [arb(1)]
    for n in range(parts.items, fewest, -1):
        lefts = [n] * (parts.k - 1) if parts.each == 1 else range(parts.k * (n - 1) + 1, parts.k * n)
        values.append(math.prod((1 - gamma / left for left in lefts), start=values[-1]))
    return values[::-1]


# Bounds on the size of the r-core from a supermartingale of the peeling process, with its potential as a table. The
# potential phi(t,b) belongs to one part, which has t entries in b cells of r or more. It is the least function that is
# at least a given obstacle, and whose mean after a hit is at most (1 - gamma/t) phi(t,b). It does not involve the
# number of cells, so one table serves many sizes. docs/mathematics/iblt-waterfall.md has the proof and counts the
# roundings.

_BITS = 128
#: At most, and r more.
_ROUNDINGS_A_ROW = 6
# A table is built for a few more cells than were asked for, since a search will ask again.
_HEADROOM = fmpq(9, 8)
_BALL_BYTES = 100


class Tilt(NamedTuple):
    """With gamma > 0 it bounds the chance of a core of `size` items or more; with gamma < 0, of `size` or fewer."""

    gamma: float
    size: int


def _obstacle(parts: Parts, tilt: Tilt) -> Wide:
    """For t = 0..entries."""
    values, gamma = Wide.zeros(parts.entries + 1), arb(tilt.gamma)
    if tilt.gamma < 0:
        values[: parts.each * tilt.size + 1] = Wide.of([1])
    else:
        roots = (drift.root(parts.number) for drift in drifts(parts, gamma, tilt.size))
        values[parts.each * tilt.size :: parts.each] = Wide.of(roots)
    return values


def _by_occupancy(parts: Parts, r: int, tilts: Sequence[Tilt], most: int) -> Wide:
    """For each tilt and o = 0..most, the sum of phi over the partitions of a part's entries into o cells."""
    entries, layers = parts.entries, len(tilts)
    # Layer 0 is S itself, and the others are S times phi.
    gammas = np.array([[0.0], *([tilt.gamma] for tilt in tilts)])
    obstacles = Wide.zeros(1 + layers, entries + 1)
    obstacles[0] = Wide.of([1])
    for layer, tilt in enumerate(tilts, start=1):
        obstacles[layer] = _obstacle(parts, tilt)
    obstructed = set(np.nonzero(obstacles.mantissa[1:])[1].tolist())
    rows, light = Rows(obstacles[:, 0], r, min(entries // r, most)), _LightCells(obstacles[1:, 0], entries, r, most)
    for t in steps(range(1, entries + 1)):
        larger, least, exponent = rows.terms(t)
        growth = t / np.where(t > gammas, t - gammas, t)  # phi is 0 up to gamma
        row = normalized((larger + least) * growth, exponent)
        if t in obstructed:
            row[1:] = row[1:].maximum(row[:1].times_each(obstacles[1:, t : t + 1]))
        rows.store(t, row)
        light.add(t, row[1:])
    return light.totals


class _LightCells:
    """Sums the rows over the ways to put the other entries in cells of fewer than r, by Clenshaw's rule.

    Each step opens a cell of d < r entries, and so moves the sums from d rows back one column on.
    """

    def __init__(self, first: Wide, entries: int, r: int, most: int) -> None:
        self._entries, self._r, self._most = entries, r, most
        self._sums = [Wide.zeros(len(first.mantissa), 1)]
        self._sums[0][:, 0] = first

    def add(self, t: int, row: Wide) -> None:
        """Row t, from b = 1 on."""
        # The other entries take a cell for every r - 1 at least, so higher columns would end past the last.
        width = max(0, min(t, self._most - (self._entries - t) // (self._r - 1)))
        total, blocks = Wide.zeros(len(row.mantissa), width + 1), min(width, row.mantissa.shape[1])
        total[:, 1 : blocks + 1] = row[:, :blocks]
        for d, earlier in enumerate(self._sums, start=1):
            reach = min(width, earlier.mantissa.shape[1])
            new_cell = earlier[:, :reach].times_ratio(perm(t, d), factorial(d - 1) * (self._entries - t + d))
            total[:, 1 : reach + 1] = total[:, 1 : reach + 1] + new_cell
        self._sums = [total, *self._sums][: self._r - 1]

    @property
    def totals(self) -> Wide:
        return self._sums[0]


def _mean_potentials(parts: Parts, r: int, tilts: Sequence[Tilt]) -> list[arb]:
    """E phi(start), for each tilt."""
    key, used = ("potential", parts[:3], r, tuple(tilts)), min(parts.cells, parts.entries)
    totals: list[list[arb]] | None = cache.recall(key)
    if totals is None or len(totals[0]) <= used:
        most = min(int(used * _HEADROOM), parts.entries)
        with np.errstate(under="ignore"):
            table = _by_occupancy(parts, r, tilts, most)
        totals = [table[layer].balls() for layer in range(len(tilts))]
        cache.remember(key, totals, _BALL_BYTES * most * len(tilts))
    chances = partition_chances(parts.entries, parts.cells)
    error = after_roundings((_ROUNDINGS_A_ROW + r) * (parts.entries + 1))
    return [error * mean_over_tables(layer, chances) for layer in totals]


def core_size_tails(parts: Parts, r: int, tilts: Sequence[Tilt]) -> list[arb]:
    """For each tilt, a ball whose upper end is at least the chance that it speaks of."""
    assert all(tilt.gamma < parts.each * tilt.size and 0 <= tilt.size <= parts.items for tilt in tilts)
    with precision(_BITS + parts.cells.bit_length()):
        bounds = [ball_power(mean, parts.number) for mean in _mean_potentials(parts, r, tilts)]
        return [
            bound * log_drift(parts, arb(tilt.gamma), tilt.size).exp() if tilt.gamma < 0 else bound
            for bound, tilt in zip(bounds, tilts)
        ]
