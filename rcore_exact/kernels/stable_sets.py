"""Bounds on the stable sets of H(v,p): non-empty sets of vertices within which every degree is at least r.

The r-core is the largest of them. docs/mathematics/large-cores.md has the proofs.
The functions use the precision in force.
"""

from __future__ import annotations

from math import comb, factorial

from flint import arb, fmpq

from ..arithmetic.binomials import binomial_ball
from ..arithmetic.conversions import binomial_reaches, possible_edges
from ..arithmetic.roots import last_where_above
from .blocks import crowded, over_vertex_sets, sum_in_blocks


class StableSets:
    """For r >= 2, and enough vertices to hold one."""

    def __init__(self, v: int, k: int, r: int, p: fmpq) -> None:
        self.v, self.k, self.r, self.p = v, k, r, p
        #: The vertices of the smallest.
        self.smallest = 1 + last_where_above(lambda s: not binomial_reaches(s - 1, k - 1, r), k, v)
        self._moments: dict[int, list[arb]] = {}

    def by_edges(self, old: int, new: int) -> arb:
        """At least `joining`, as the new vertices need some number of edges. Those that hold the most come first."""
        k, missing, fewest = self.k, self.r * new, 0
        for held in range(min(k, new), max(0, k - old - 1), -1):
            taken = min(comb(new, held) * comb(old, k - held), -(-missing // held))
            missing, fewest = missing - held * taken, fewest + taken
            if missing <= 0:
                touching = possible_edges(old + new, k) - possible_edges(old, k)
                return binomial_ball(touching, fewest) * arb(self.p) ** fewest
        return arb(0)

    def by_moments(self, old: int, new: int) -> arb:
        """At least `joining`, and the mean of the product of C(degree, r) over the new vertices."""
        if (n := old + new) not in self._moments:
            self._moments[n] = self._moment_series(n)
        return self._moments[n][self.r * new] * arb.fac_ui(self.r * new) / arb.fac_ui(self.r) ** new

    def _moment_series(self, n: int) -> list[arb]:
        """exp(p ((n + z)**k - n**k) / k!) up to z**(rn), by the recurrence from its derivative."""
        k, length = self.k, self.r * n
        rate = arb(self.p) / factorial(k)
        slopes = [rate * i * comb(k, i) * arb(n) ** (k - i) for i in range(1, min(k, length) + 1)]
        series = [arb(1)]
        for power in range(1, length + 1):
            series.append(sum(map(arb.__mul__, slopes, reversed(series)), arb(0)) / power)
        return series

    def joining(self, old: int, new: int) -> arb:
        """At least the chance that `new` given vertices all have degree r or more, within them and `old` others."""
        if old + new < self.smallest:
            return arb(0)
        return min(self.by_edges(old, new).upper(), self.by_moments(old, new).upper(), arb(1))

    def of_size(self, size: int) -> arb:
        """At least their mean number."""
        return binomial_ball(self.v, size) * self.joining(0, size)

    def between(self, first: int, last: int) -> arb:
        """At least the mean number with `first` to `last` vertices, as s vertices need rs/k edges."""
        return over_vertex_sets(self.v, first, last, crowded(self.k, self.p, fmpq(self.r, self.k), (first + last) // 2))

    def larger_than(self, size: int, negligible: arb) -> arb:
        """At least their mean number; it may be infinite."""
        return sum_in_blocks(self.between, max(size + 1, self.smallest), self.v, negligible)
