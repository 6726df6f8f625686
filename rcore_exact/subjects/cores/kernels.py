"""What the bounds on a core at large sizes are made from."""

from __future__ import annotations

from math import comb, factorial
from typing import NamedTuple

from flint import acb, arb, fmpq

from ...arithmetic.binomials import binomial_ball, log_complement
from ...arithmetic.conversions import binomial_reaches, possible_edges
from ...arithmetic.roots import last_where_above
from ...models.hypergraphs import RandomEdges
from ...peeling.blocks import crowded, over_vertex_sets, sum_in_blocks
from ...runtime.progress import steps

# Bounds on the stable sets of H(v,p): non-empty sets of vertices within which every degree is at least r. The r-core is
# the largest of them. docs/mathematics/large-cores.md has the proofs. The functions use the precision in force.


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


# The chance that the graph H(v,p) is a forest, at any size, as an integral. docs/mathematics/large-cores.md derives it.
# With x = p/q and c = xv, it is q**C(v,2) / sqrt(2 pi x) times the integral, along any vertical line, of F(y) =
# y**(v-1) (y - c) exp((y - 1 - c)**2 / 2x).


class Rule(NamedTuple):
    """The trapezoid rule on the line Re y = `line`, with so many points above the axis, and its error from a strip.

    Any choice gives a true ball. It is infinite unless the strip lies to the right of sqrt(c), and the points reach
    past the integrand's peak.
    """

    line: arb
    half_strip: arb
    step: arb
    points: int


def forest_chance(model: RandomEdges, rule: Rule) -> arb:
    """It uses the precision in force."""
    v, x = model.v, arb(model.p / (1 - model.p))
    c, (line, half_strip, step, points) = x * v, rule
    log_factor = model.possible * log_complement(model.p) - (2 * arb.pi() * x).log() / 2

    def without_root(y: acb) -> acb:
        """F(y) / (y - c), times the factor before the integral."""
        gap = y - 1 - c
        return (log_factor + (v - 1) * y.log() + gap * gap / (2 * x)).exp()

    def decay(real: arb) -> arb:
        """|without_root(real + is)| is at most without_root(real) * exp(-decay * s**2 / 2)."""
        return 1 / x - v / (real * real)

    def whole_line(real: arb) -> arb:
        """At least the integral of the size of F."""
        return without_root(acb(real)).real * (abs(real - c) * (2 * arb.pi() / decay(real)).sqrt() + 2 / decay(real))

    left, reach, rate = line - half_strip, points * step, decay(line)
    if not (left > 0 and decay(left) > 0 and half_strip > 0 and step > 0 and rate * reach * reach > 1):
        return arb(0, arb.pos_inf())
    total = arb(0)
    for i in steps(range(points + 1)):
        y = acb(line, i * step)
        total += (2 if i else 1) * (without_root(y) * (y - c)).real  # the lower half is the conjugate
    aliased = (whole_line(left) + whole_line(line + half_strip)) / (2 * arb.pi() * half_strip / step).expm1()
    beyond = 2 * without_root(acb(line)).real * (abs(line - c) / reach + 1) / rate * (-rate * reach * reach / 2).exp()
    return step * total + arb(0, (aliased + beyond).abs_upper())
