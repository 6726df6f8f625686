"""Proved bounds at any size, from stopping sets: sets of items among which no cell holds just one entry."""

from __future__ import annotations

import math
from functools import lru_cache
from math import comb, factorial, perm

from flint import arb, arb_poly, fmpq, fmpq_poly

from ..arithmetic.conversions import dyadic
from ..arithmetic.precision import precision
from ..arithmetic.rings.balls import ball_power
from ..arithmetic.rounding import magnitude
from . import _maximal
from ._layouts import Table

_BITS = 96
_FEW_ENTRIES = 48
_SHORT = 200
_MANY_ENTRIES = 6000
_MOST_BLOCKS = 3000


def as_range(ball: arb) -> tuple[fmpq, fmpq]:
    """The ends of a ball around a probability, as short rationals within [0,1]."""

    def clamped(end: arb, upwards: bool) -> fmpq:
        if not 0 < end < 1:
            return fmpq(1 if end >= 1 else 0 if end <= 0 else int(upwards))
        return dyadic(end) if magnitude(end) > -(10**6) else fmpq(int(upwards), 2**10**6)

    with precision(64):
        return clamped(ball.lower(), False), clamped(ball.upper(), True)


def _working_bits(table: Table) -> int:
    return _BITS + 2 * table.items.bit_length() + table.cells.bit_length()


# Below: two items cancel, as when they share all their cells; or peeling cannot even start.


def _all_differ(items: int, values: int) -> arb:
    """The chance that uniform items differ. With uneven chances it is smaller still."""
    if items > values:
        return arb(0)
    return (arb(values + 1).lgamma() - arb(values - items + 1).lgamma() - items * arb(values).log()).exp()


@lru_cache(maxsize=256)
def _partitions_without_singles(entries: int) -> tuple[int, ...]:
    """By the number of blocks."""
    before, now = [0] * (entries + 1), [1] + [0] * entries
    for t in range(1, entries + 1):
        before, now = now, [0] + [b * now[b] + (t - 1) * before[b - 1] for b in range(1, entries + 1)]
    return tuple(now[: entries // 2 + 1])


def _none_alone(entries: int, per_cell: arb) -> arb:
    """For independent entries; `per_cell` is 1/cells, and may be a wide ball."""
    total, different = arb(0), arb(1)
    for blocks, count in enumerate(_partitions_without_singles(entries)):
        total += count * different * ball_power(per_cell, entries - blocks)
        different *= 1 - blocks * per_cell
    return total


def lower(table: Table, smallest: int | None = None) -> fmpq:
    """At most the failure rate of this table, and of each smaller one down to `smallest` cells."""
    return max(_cancelling(table, smallest), _stuck_at_once(table, smallest)) if table.items else fmpq(0)


def _stuck_at_once(table: Table, smallest: int | None) -> fmpq:
    """No cell holds just one entry."""
    m, k, v = table.items, table.k, table.cells
    with precision(_working_bits(table)):
        if table.layout != "distinct" and smallest in (None, v) and m * (sets := _StoppingSets(table)).each <= _SHORT:
            return as_range(sets.chances(m)[m])[0]
        missed, others = (fmpq(v - 1, v), k * m - 1) if table.layout == "independent" else (fmpq(v - k, v), m - 1)
        return as_range(1 - k * m * ball_power(arb(missed), others))[0]


def _cancelling(table: Table, smallest: int | None) -> fmpq:
    m, k = table.items, table.k
    values = comb(table.cells + k - 1, k) if table.layout == "independent" else table.hash_values
    with precision(_working_bits(table) + 2 * values.bit_length()):
        survives = _all_differ(m, values)
        if table.layout != "independent":
            return as_range(1 - survives)[0]
        per_cell = (1 / arb(table.cells)).union(1 / arb(smallest or table.cells))
        one, two, three = (_none_alone(j * k, per_cell) for j in (1, 2, 3))
        # The second moment method, on the pairs of items that are stopping sets.
        pairs = comb(m, 2) * two.lower() ** 2 / (two + 2 * (m - 2) * three + comb(max(0, m - 2), 2) * two * two).upper()
        alone = 1 - survives * ball_power(1 - one.lower().max(arb(0)), m)
        return max(as_range(alone)[0], as_range(pairs)[0] if m > 1 and two > 0 else fmpq(0))


# Above: the expected number of stopping sets.


class _StoppingSets:
    """j given items are a stopping set if, in each of `parts` parts, `each * j` entries leave no cell with one."""

    def __init__(self, table: Table) -> None:
        self.table, self.m = table, table.items
        self.parts, self.each = (table.k, 1) if table.layout == "partitioned" else (1, table.k)
        self.c = table.cells // self.parts
        # Distinct cells are independent ones, given that none repeats.
        self.inflation = arb(1 / table.chance_of_no_repeat) if table.layout == "distinct" else arb(1)

    def chances(self, largest: int) -> list[arb]:
        """For j = 0..largest given items with independent entries, from the series (e**z - z)**c."""
        length = self.each * largest + 1
        coefficients = [arb(1), 1 / arb(self.c)]
        for n in range(2, length):
            coefficients.append(coefficients[-1] / (n * self.c))
        base = power = arb_poly([1, 0, *coefficients[2:]])
        for bit in bin(self.c)[3:]:
            power = (power * power).truncate(length)
            power = (power * base).truncate(length) if bit == "1" else power
        return [ball_power(power[n] * arb.fac_ui(n), self.parts) for n in range(0, length, self.each)]

    def smallest(self, largest: int) -> arb:
        """The expected number with up to `largest` items."""
        total, sets, chances = arb(0), arb(1), self.chances(largest)
        for j in range(1, largest + 1):
            sets = sets * (self.m - j + 1) / j
            if self.table.layout == "distinct" and (j <= 3 or j * self.each <= _FEW_ENTRIES):
                total += sets * _distinct_stopping_chance(j, self.table.cells, self.table.k)
            else:
                total += sets * chances[j] * self.inflation**j
        return total

    def saddle(self, j: int) -> float:
        """A good z for Chernoff's bound. Any z > 0 gives a true one."""
        load, low, high = max(self.each * j / self.c, 1e-300), 1e-160, 700.0
        for _ in range(24):
            z = math.sqrt(low * high)
            low, high = (z, high) if z * math.expm1(z) < load * (math.exp(z) - z) else (low, z)
        return low

    def between(self, first: int, last: int) -> arb:
        """A bound for first..last items. With one z, and a tangent for log (m-j)!, its logarithm is convex in j."""
        z, m = arb(self.saddle((first + last) // 2)), self.m
        common = arb(m + 1).lgamma() - arb(m - first + 1).lgamma() + self.parts * self.c * (z.expm1() - z).log1p()
        per_item = self.inflation.log() - self.parts * self.each * (self.c * z).log()

        def logarithm(j: int) -> arb:
            falling = (j - first) * arb(max(1, m - first)).log()
            return common + falling + j * per_item + self.parts * arb(self.each * j + 1).lgamma() - arb(j + 1).lgamma()

        return (last - first + 1) * logarithm(first).max(logarithm(last)).exp()

    def largest(self, first: int, negligible: arb) -> arb:
        """A bound for `first` items and more, in blocks as wide as keeps them negligible."""
        total, width = arb(0), 1
        for _ in range(_MOST_BLOCKS):
            if first > self.m or not total < 1:
                break
            block = self.between(first, min(self.m, first + width - 1))
            if width > 1 and not block < negligible + total / 50:
                width //= 2
            else:
                total, first, width = total + block, first + width, 2 * width
        return total if first > self.m else arb(1)


def _distinct_stopping_chance(j: int, cells: int, k: int) -> fmpq:
    """By inclusion-exclusion over the s cells that hold exactly one entry."""
    total = fmpq(0)
    for s in range(min(cells, j * k) + 1):
        item = fmpq_poly([fmpq(comb(cells - s, k - i), factorial(i)) for i in range(k + 1)])
        total += (-1) ** s * perm(cells, s) * item.pow_trunc(j, s + 1)[s]
    return total / fmpq(comb(cells, k)) ** j


def upper(table: Table, target: fmpq | None = None) -> fmpq:
    """At least the failure rate. With a target, it skips the slow steps that would hardly help to meet it."""
    with precision(_working_bits(table)):
        sets = _StoppingSets(table)
        few = min(table.items, max(3, _FEW_ENTRIES // sets.each))
        head = sets.smallest(few)
        if not head < 1:
            return fmpq(1)
        tail = sets.largest(few + 1, head * 1e-12)
        # Chernoff's bound overshoots by a power of j, which matters only near where the sum passes 1.
        total, settled = head + tail, target is not None and (head > 2 * target or head + tail < target)
        if not (settled or tail < head * 1e-4):
            if table.layout == "partitioned" and table.items <= _maximal.MOST_ITEMS:
                total = total.min(_maximal.expected_number(table, sets.saddle))
            elif target is None and sets.each * table.items <= _MANY_ENTRIES:
                total = total.min(sets.smallest(table.items))
        return as_range(total)[1]
