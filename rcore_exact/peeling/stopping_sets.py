"""Stopping sets, which bound the chance of an r-core at any size."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from math import comb, factorial, perm

from flint import arb, arb_poly, ctx, fmpq, fmpq_poly

from ..arithmetic.polynomials import newton_sum
from ..arithmetic.rings.balls import ball_power
from ..models.tables import Parts, chance_of_no_repeat
from .blocks import sum_in_blocks

# exp(x) counts the ways to fill one cell. Its terms below x**r are the light cells, and the others the heavy ones.

#: Up to this x, exp(x) and the products that it enters are ordinary doubles.
MOST_LOAD = 500.0
# In doubles, heavy terms that are a smaller share than this of exp(x) are added up and not found by subtraction.
_SMALL_SHARE = 1e-3


@lru_cache(maxsize=64)
def _terms_over_x(r: int, bits: int) -> arb_poly:
    """Those of degrees 1 to r - 1, divided by x. `bits` is the precision in force."""
    return arb_poly([1 / arb.fac_ui(degree) for degree in range(1, r)])


def light_terms(x: arb, r: int) -> arb:
    return 1 + x * _terms_over_x(r, ctx.prec)(x)


def heavy_terms(x: arb, r: int) -> arb:
    return x.expm1() - x * _terms_over_x(r, ctx.prec)(x)


def rough_light_terms(x: float, r: int) -> float:
    total = 0.0
    for degree in range(r, 0, -1):
        total = 1 + total * x / degree
    return total


def rough_term(x: float, degree: int) -> float:
    return math.exp(degree * math.log(x) - math.lgamma(degree + 1))


def rough_heavy_terms(x: float, r: int) -> float:
    whole = math.exp(x)
    if (difference := whole - rough_light_terms(x, r)) > _SMALL_SHARE * whole:
        return difference
    term, total, degree = rough_term(x, r), 0.0, r
    while total + term > total:
        degree += 1
        total, term = total + term, term * x / degree
    return total


# The expected number of stopping sets, which bounds the chance of an r-core from above at any size. A stopping set is a
# non-empty set of items among which every cell in use holds r entries or more.

#: Stopping sets of up to this many entries are counted exactly.
FEW_ENTRIES = 48
_BITS = 96
# Past this, doubles cannot find a saddle point.
_MOST_CELLS_AN_ENTRY = 10**250


def working_bits(items: int, cells: int) -> int:
    """A precision at which to use these bounds. They hold at any."""
    return _BITS + 2 * items.bit_length() + cells.bit_length()


def _series_power(base: arb_poly, exponent: int, length: int) -> arb_poly:
    """Of a series that starts with 1."""
    power = arb_poly([1])
    if length < exponent.bit_length():  # the binomial series is the shorter way
        for j in reversed(range(length - 1)):
            power = 1 + (power * (base - 1)).truncate(length) * arb(fmpq(exponent - j, j + 1))
        return power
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


# The chance of a small core, from Newton's series in the items or the vertices. docs/mathematics/iblt-floor.md has the
# proof.


def expected_chains(members: int, small: int, joining: Callable[[int, int], arb]) -> arb:
    """At least the expected number of chains of sets in which only the last has more than `small` members.

    Only chains that end with at most twice that many are counted. `joining(u, j)` bounds the chance that j given
    members extend a set of u.
    """
    largest = min(members, 2 * small)
    chains = [arb(1)] + [arb(0)] * largest  # by the members of the last set
    for u in range(min(small, largest) + 1):
        for j in range(1, largest - u + 1) if not chains[u].is_zero() else ():
            chains[u + j] += chains[u] * comb(members - u, j) * joining(u, j)
    return sum(chains[small + 1 :], arb(0))


def newton_error(sets: StoppingSets, small: int) -> arb:
    """The expected chains of stopping sets."""
    m, _, each, c, _ = sets.parts
    chances = cache(lambda blocked: sets.chances(min(m, 2 * small), blocked))
    return expected_chains(m, small, lambda u, j: chances(min(c, each * u // sets.r))[j] * sets.inflation**j)


def small_set_chance(sets: StoppingSets, rates: Sequence[fmpq]) -> arb:
    """A ball around the chance of a stopping set of at most J items, from the chances of a core among 0..J items."""
    return newton_sum(rates, sets.parts.items) + arb(0, newton_error(sets, len(rates) - 1).upper())
