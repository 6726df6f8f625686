"""The power of two by which each state's count is multiplied, so that it becomes a bound on that state's chance."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from flint import arb

from ...arithmetic.arrays import Array, indices
from ...arithmetic.precision import precision

# Every logarithm is rounded to a multiple of this. So a plane's height is found exactly, wherever it is asked for.
_GRAIN = 2.0**-20
#: A table is in reach while its entries, times the bits of its cells and of its entries, are fewer than this.
MOST_BITS = 2**29
# It covers the roundings in the sum of doubles that gives a plane's constant.
_MARGIN = 2.0**-10
# Tables share a plane if they differ by this many standard deviations of the entries that it stands for.
_SHARING = 3
# One table has this many planes on each side of the typical one, whose log2 z are at most that far apart.
_PLANES_ASIDE, _WIDEST_SPACING = 2, 0.5
_BITS = 64


def _rounded(x: Array, direction: int) -> Array:
    return np.asarray(direction * np.ceil(direction * x / _GRAIN) * _GRAIN)


def _log2_factorials(numbers: range) -> Array:
    with precision(_BITS):
        return np.array([float(arb(n + 1).lgamma()) / math.log(2) for n in numbers])


def _log2_heavy(log2_loads: Array) -> Array:
    """Of exp(z) - 1 - z for each z, rounded up."""
    with precision(_BITS + 2 * math.ceil(abs(log2_loads).max())):
        loads = ((arb.const_log2() * log2_z).exp() for log2_z in log2_loads.tolist())
        logarithms = np.array([float((z.expm1() - z).log()) for z in loads])
    return _rounded(logarithms / math.log(2), 1) + _GRAIN


class Scale(NamedTuple):
    """The exponent of the state (a,b) is `sign` times the highest of some planes there, less log2 b!, and rounded up.

    Several tables need the highest of their bounds. One table may take the lowest of its own, so its sign is -1.
    """

    sign: int
    constants: Array
    #: The slopes along a, which rise from plane to plane; and those along b.
    by_a: Array
    by_b: Array
    #: For each b, rounded down.
    log2_factorials: Array

    def exponents(self, a: Array, b: Array) -> Array:
        """b may be one column, for a rectangle of a."""
        highest = np.full(a.shape, -np.inf)
        for constant, by_a, by_b in zip(self.constants, self.by_a, self.by_b):
            np.maximum(highest, (constant + by_b * b) + by_a * a, out=highest)
        return np.asarray(np.ceil(self.sign * highest - self.log2_factorials[b]))


class Scales:
    """For the tables with some numbers of items. The chances of each are multiplied by its weight."""

    def __init__(self, items: range, cells: int, k: int, log2_weights: Array, most_b: int) -> None:
        self._items, self._k, self._log2_cells = items, k, math.log2(cells)
        self._factorials = _log2_factorials(range(max(most_b, items[-1]) + 1))
        self._entry_factorials = _log2_factorials(range(0, k * items[-1] + 1, k))
        self._lower_factorials = _rounded(self._factorials - _MARGIN, -1)
        m = items[0] + indices(len(items))
        with precision(_BITS):
            an_item = float(k * arb(cells).log() / arb.const_log2())
        self._of_tables = log2_weights + self._factorials[m] - an_item * m + _MARGIN

    def _log2_load(self, m: Array, left: Array) -> Array:
        """Of the z that makes the bound tight for a table of m items, when so many are left."""
        left = left.clip(min=1)
        return _rounded(np.log2(self._k * left) - self._log2_cells + np.log2(m / left) / self._k, 1)

    def log2_factor(self, m: Array | int, peeled: Array | int, log2_z: Array) -> Array:
        """Of all that the bound has besides the count and the terms in a and b."""
        left = np.subtract(m, peeled)
        orders = peeled * math.log2(self._k) + self._entry_factorials[left] - self._factorials[left]
        return np.asarray(self._of_tables[np.subtract(m, self._items[0])] + orders - self._k * left * log2_z)

    def after(self, peeled: int) -> Scale:
        """For the tables that have at least so many items."""
        m = np.arange(max(peeled, self._items[0]), self._items[-1] + 1, dtype=np.int64)
        left = m - peeled
        group = (2 * np.sqrt((self._k - 1) * left) / _SHARING).astype(np.int64)
        firsts = np.flatnonzero(np.diff(group, prepend=-1))
        sizes = np.diff(firsts, append=len(m))
        middles = firsts + sizes // 2
        if len(m) > 1:
            sign, by_a = 1, np.maximum.accumulate(self._log2_load(m[middles], left[middles]))
            constants = np.maximum.reduceat(self.log2_factor(m, peeled, by_a.repeat(sizes)), firsts)
        else:
            sign, by_a = -1, self._log2_loads_around(float(self._log2_load(m, left)[0]))
            constants = self.log2_factor(m, peeled, by_a)
        by_b = _log2_heavy(by_a)
        return Scale(sign, sign * _rounded(constants, 1), sign * by_a, sign * by_b, self._lower_factorials)

    def _log2_loads_around(self, log2_z: float) -> Array:
        """Falling. A state that is far from the typical one has its best bound at another z."""
        log2_variance = self._log2_cells + 3 * log2_z - np.logaddexp2(math.log2(6), 2 * log2_z)  # of the heavy entries
        spacing = min(_WIDEST_SPACING, _SHARING / math.log(2) / 2 ** max(0, log2_variance / 2))
        return _rounded(log2_z + spacing * np.arange(_PLANES_ASIDE, -_PLANES_ASIDE - 1, -1), 1)

    def log2_without_light(self, scale: Scale, peeled: Array, b: Array) -> Array:
        """For one table: of what turns the count of (0,b) into a bound on its chance, by that scale's middle plane."""
        log2_z, log2_heavy = (scale.sign * slopes[len(slopes) // 2] for slopes in (scale.by_a, scale.by_b))
        return np.asarray(self.log2_factor(self._items[0], peeled, log2_z) + b * log2_heavy - self._lower_factorials[b])

    def gains(self, peeled: int) -> tuple[int, int]:
        """About how much the exponents rise with each draw, and with each peeling. Any whole numbers would do."""
        k, m = self._k, (max(peeled, self._items[0]) + self._items[-1]) / 2
        an_item = math.log2(k * m) - k * self._log2_cells
        a_draw = round(math.log2(m / max(1, m - peeled)) / k - self._log2_cells)
        return a_draw, round(an_item) - (k - 1) * a_draw
