"""The expected number of stopping sets, which bounds the chance of an r-core from above at any size.

A stopping set is a non-empty set of items among which every cell in use holds r entries or more.
"""

from __future__ import annotations

import math
from functools import lru_cache
from math import comb, factorial, perm

from flint import arb, arb_poly, fmpq, fmpq_poly

from ..arithmetic.rings.balls import ball_power
from ..formulas.cell_series import heavy_terms, rough_heavy_terms
from ..models.tables import Parts, chance_of_no_repeat
from .blocks import sum_in_blocks

#: Stopping sets of up to this many entries are counted exactly.
FEW_ENTRIES = 48
_BITS = 96
# Past this, doubles cannot find a saddle point.
_MOST_CELLS_AN_ENTRY = 10**250


def working_bits(items: int, cells: int) -> int:
    """A precision at which to use these bounds. They hold at any."""
    return _BITS + 2 * items.bit_length() + cells.bit_length()


def _series_power(base: arb_poly, exponent: int, length: int) -> arb_poly:
    power = arb_poly([1])
    for bit in bin(exponent)[2:]:
        power = (power * power).truncate(length)
        power = (power * base).truncate(length) if bit == "1" else power
    return power


class StoppingSets:
    """j given items are a stopping set if, in each part, their entries leave no cell with 1 to r - 1.

    If the parts have a `mean`, the number of items is Poisson. Only `between` and `largest` allow for that.
    """

    def __init__(self, parts: Parts, r: int = 2, *, distinct: bool = False) -> None:
        self.parts, self.r, self._is_distinct = parts, r, distinct
        #: For each item. Distinct cells are independent ones, given that none repeats.
        self.inflation = arb(1 / chance_of_no_repeat(parts.cells, parts.k)) if distinct else arb(1)

    @property
    def whole_inflation(self) -> arb:
        """No event is more than this many times as likely as it is with independent entries."""
        return self.inflation**self.parts.items

    def chances(self, largest: int, blocked: int = 0) -> list[arb]:
        """For j = 0..largest given items with independent entries, if `blocked` cells of each part may hold any number.

        They come from the series exp(z)**blocked * (1 + heavy terms)**(cells - blocked).
        """
        _, count, each, c, _ = self.parts
        length = each * largest + 1

        def exponential(cells: int) -> list[arb]:
            terms = [arb(1)]
            for n in range(1, length):
                terms.append(terms[-1] * cells / (n * c))
            return terms

        cell = arb_poly([1, *[0] * (self.r - 1), *exponential(1)[self.r :]])
        series = _series_power(cell, c - blocked, length)
        if blocked:
            series *= arb_poly(exponential(blocked))
        return [ball_power(series[n] * arb.fac_ui(n), count) for n in range(0, length, each)]

    def by_size(self, largest: int) -> list[arb]:
        """At least the expected number with 1, 2, ..., `largest` items."""
        m, _, each, c, _ = self.parts
        numbers, sets, chances = [], arb(1), self.chances(largest)
        for j in range(1, largest + 1):
            sets = sets * (m - j + 1) / j
            if self._is_distinct and self.r == 2 and (j <= 3 or j * each <= FEW_ENTRIES):
                numbers.append(sets * _distinct_stopping_chance(j, c, each))
            else:
                numbers.append(sets * chances[j] * self.inflation**j)
        return numbers

    def saddle(self, j: int) -> float:
        """A good z for Chernoff's bound. Any z > 0 gives a true one."""
        load, low, high = max(self.parts.each * j / self.parts.cells, 1e-300), 1e-160, 700.0
        for _ in range(24):
            z = math.sqrt(low * high)
            is_short = z * rough_heavy_terms(z, self.r - 1) < load * (1 + rough_heavy_terms(z, self.r))
            low, high = (z, high) if is_short else (low, z)
        return low

    def between(self, first: int, last: int) -> arb:
        """A bound for first..last items. With one z, and a tangent for log (m-j)!, its logarithm is convex in j."""
        middle, (m, count, each, c, mean) = (first + last) // 2, self.parts
        is_sparse = c > _MOST_CELLS_AN_ENTRY * middle  # then the saddle point is that of the first heavy term
        z = (factorial(self.r - 1) * arb(each * middle) / c).root(self.r) if is_sparse else arb(self.saddle(middle))
        if mean is None:
            log_choices, per_choice = arb(m + 1).lgamma() - arb(m - first + 1).lgamma(), arb(max(1, m - first)).log()
        else:  # the mean of m! / (m-j)! is mean**j
            log_choices, per_choice = first * arb(mean).log(), arb(mean).log()
        common = log_choices + count * c * heavy_terms(z, self.r).log1p()
        per_item = self.inflation.log() - count * each * (c * z).log()

        def logarithm(j: int) -> arb:
            falling = (j - first) * per_choice
            return common + falling + j * per_item + count * arb(each * j + 1).lgamma() - arb(j + 1).lgamma()

        return (last - first + 1) * logarithm(first).max(logarithm(last)).exp()

    def largest(self, first: int, negligible: arb) -> arb:
        """A bound for `first` items and more, in blocks as wide as keeps them negligible."""
        total = sum_in_blocks(self.between, first, self.parts.items, negligible)
        return total if total.is_finite() else arb(1)


@lru_cache(maxsize=FEW_ENTRIES)
def _distinct_stopping_chance(j: int, cells: int, k: int) -> fmpq:
    """For r = 2, by inclusion-exclusion over the s cells that hold exactly one entry."""
    total = fmpq(0)
    for s in range(min(cells, j * k) + 1):
        item = fmpq_poly([fmpq(comb(cells - s, k - i), factorial(i)) for i in range(k + 1)])
        total += (-1) ** s * perm(cells, s) * item.pow_trunc(j, s + 1)[s]
    return total / fmpq(comb(cells, k)) ** j
