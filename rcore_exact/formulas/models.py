"""The two models of a random hypergraph on v vertices: H(v,p), and G(v,m), which has exactly m different edges.

Both give a chance to "these edges are present and those are absent", and every series at large v is a sum of such
chances. They use the precision in force. docs/mathematics/models.md has the proofs of the comparisons between them.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from math import factorial
from typing import ClassVar, TypeAlias

from flint import arb, arb_poly, fmpq, fmpq_poly

from ..arithmetic.binomials import log_all_differ, log_binomial, log_complement, mass
from ..arithmetic.conversions import possible_edges


@dataclass(frozen=True)
class _Hypergraph:
    v: int
    k: int

    @cached_property
    def possible(self) -> int:
        return possible_edges(self.v, self.k)

    @cached_property
    def tuples_an_edge(self) -> fmpq:
        """The v**k tuples of vertices, over the k! that make one edge."""
        return fmpq(self.v**self.k, factorial(self.k))

    def touching(self, vertices: int) -> int:
        """The possible edges that meet that many given vertices."""
        return self.possible - possible_edges(self.v - vertices, self.k)


@dataclass(frozen=True)
class RandomEdges(_Hypergraph):
    """H(v,p), for 0 < p < 1. It has the factors of `GivenEdges` too, which for it are 1."""

    p: fmpq
    monotone_factor: ClassVar[int] = 1

    def any_factor(self) -> arb:
        return arb(1)

    def absent(self, edges: int) -> arb:
        """The chance that so many given edges are all absent."""
        return (edges * log_complement(self.p)).exp()

    def chance(self, counts: fmpq_poly, edges: int) -> arb:
        """Of an event about that many given edges, from its edge polynomial."""
        return self.absent(edges) * arb_poly(counts)(arb(self.p / (1 - self.p)))

    @property
    def mean_tuples(self) -> fmpq:
        """H(v,p) is a Poisson number of uniform tuples with this mean, given that no vertex or edge is repeated."""
        return self.p / (1 - self.p) * self.tuples_an_edge

    def log_no_repeat(self) -> arb:
        """Of the chance of that."""
        return -self.possible * log_complement(self.p) - self.mean_tuples


@dataclass(frozen=True)
class GivenEdges(_Hypergraph):
    """G(v,m), for 0 < m < C(v,k)."""

    m: int
    #: If added edges only raise a count, or only lower it, then its mean is at most this times that in H(v,p).
    monotone_factor: ClassVar[int] = 2

    @cached_property
    def p(self) -> fmpq:
        """Of the H(v,p) that has as many edges on average."""
        return fmpq(self.m, self.possible)

    def any_factor(self) -> arb:
        """The mean of any count is at most this times that in H(v,p)."""
        return 1 / mass(self.possible, self.p, self.m)

    def _just(self, present: int, edges: int) -> arb:
        """The chance that, of so many given edges, just some given ones are present."""
        if not 0 <= self.m - present <= self.possible - edges:
            return arb(0)
        return (log_binomial(self.possible - edges, self.m - present) - log_binomial(self.possible, self.m)).exp()

    def absent(self, edges: int) -> arb:
        """The chance that so many given edges are all absent."""
        return self._just(0, edges)

    def chance(self, counts: fmpq_poly, edges: int) -> arb:
        """Of an event about that many given edges, from its edge polynomial."""
        others = self.possible - edges
        fewest = max(0, self.m - others)
        total, each = arb(0), self._just(fewest, edges)
        for j in range(fewest, min(counts.degree(), self.m) + 1):
            total += counts[j] * each
            each = each * (self.m - j) / (others - self.m + j + 1)
        return total

    def log_all_differ(self) -> arb:
        """Of the chance that m uniform edges all differ."""
        return log_all_differ(self.possible, self.m)

    def log_no_repeat(self) -> arb:
        """G(v,m) is m uniform tuples, given that no vertex or edge is repeated. This is of the chance of that."""
        return self.log_all_differ() + self.m * arb(self.possible / self.tuples_an_edge).log()

    @property
    def wasted_tuples(self) -> fmpq:
        """At least the mean number that repeat a vertex or an edge, if tuples are drawn until m do not."""
        edge_draws = self.m + fmpq(self.m * (self.m - 1), 2 * (self.possible - self.m))
        return edge_draws * self.tuples_an_edge / self.possible - self.m


Model: TypeAlias = RandomEdges | GivenEdges
