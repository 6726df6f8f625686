"""The expected number of stopping sets, which bounds an IBLT's failure rate from above at any size.

A stopping set is a set of items among which no cell holds just one entry.
"""

from __future__ import annotations

import math
from math import comb, factorial, perm

from flint import arb, arb_poly, fmpq, fmpq_poly

from ..arithmetic.rings.balls import ball_power
from ..formulas.hashing import chance_of_no_repeat

#: Stopping sets of up to this many entries are counted exactly.
FEW_ENTRIES = 48
_MOST_BLOCKS = 3000
_BITS = 96


def working_bits(items: int, cells: int) -> int:
    """A precision at which to use these bounds. They hold at any."""
    return _BITS + 2 * items.bit_length() + cells.bit_length()


class StoppingSets:
    """j given items are a stopping set if, in each of `parts` parts, `each * j` entries leave no cell with one."""

    def __init__(self, items: int, cells: int, k: int, layout: str) -> None:
        self.m, self.cells, self.k, self.layout = items, cells, k, layout
        self.parts, self.each = (k, 1) if layout == "partitioned" else (1, k)
        self.c = cells // self.parts
        # Distinct cells are independent ones, given that none repeats.
        self.inflation = arb(1 / chance_of_no_repeat(cells, k)) if layout == "distinct" else arb(1)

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
            if self.layout == "distinct" and (j <= 3 or j * self.each <= FEW_ENTRIES):
                total += sets * _distinct_stopping_chance(j, self.cells, self.k)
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
