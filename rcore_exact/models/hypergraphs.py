"""Random hypergraphs: which edges are possible, and the models H(v,p) and G(v,m), in which any k vertices may be one.

The methods that give balls use the precision in force. docs/mathematics/models.md has the proofs of the comparisons.
"""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, product
from math import factorial
from typing import TYPE_CHECKING, ClassVar, NamedTuple, TypeAlias

from flint import arb, arb_poly, fmpq, fmpq_poly

from ..arithmetic.binomials import log_all_differ, log_binomial, log_complement, mass, tails
from ..arithmetic.conversions import possible_edges
from ..arithmetic.rings.base import binomial_bound
from ..arithmetic.spans import ANY_CHANCE, Span
from . import Model

if TYPE_CHECKING:
    from .sampling import Sampler


class EdgeCount(NamedTuple):
    m: int


#: An edge probability, or an exact number of edges.
Point: TypeAlias = fmpq | EdgeCount


def _just(possible: int, m: int, present: int, edges: int) -> arb:
    """With m of the possible edges: the chance that, of so many given ones, just some given ones are present."""
    if not 0 <= m - present <= possible - edges:
        return arb(0)
    return (log_binomial(possible - edges, m - present) - log_binomial(possible, m)).exp()


@dataclass(frozen=True)
class EdgeModel(Model):
    """Some possible edges, of k vertices each, among the vertices 0 to v - 1. A point says how they are drawn.

    At a probability p, each is present with that chance, independently. At an `EdgeCount`, just m of them are.
    """

    v: int
    k: int

    @abstractmethod
    def edges(self) -> Iterable[tuple[int, ...]]:
        """The possible ones."""

    @cached_property
    def possible(self) -> int:
        return sum(1 for _ in self.edges())

    @property
    def possible_at_most(self) -> float:
        """It is quick at any size, and so may be infinite."""
        return self.possible

    @property
    def has_edges(self) -> bool:
        return self.possible > 0

    @property
    def vertices_drawn(self) -> int:
        """Of each hypergraph that its sampler gives."""
        return self.v

    def p_for(self, expected_edges: fmpq) -> fmpq:
        """The meaning of `edges=`."""
        return expected_edges / self.possible if self.possible else fmpq(0)

    def expected_edges(self, point: Point) -> fmpq:
        return fmpq(point.m) if isinstance(point, EdgeCount) else self.possible * point

    def absent_at(self, point: Point, edges: int) -> arb:
        """The chance that so many given edges are all absent."""
        if not isinstance(point, EdgeCount):
            return (edges * log_complement(point)).exp()
        return _just(self.possible, point.m, 0, edges)

    def edges_drawn(self, point: Point) -> fmpq:
        """At most how many edges its sampler handles in a typical trial."""
        return fmpq(self.possible)

    def sampler(self, point: Point) -> Sampler:
        from . import sampling

        if isinstance(point, EdgeCount):
            return sampling.some_of(self.edges(), self.vertices_drawn, self.k, point.m)
        return sampling.each_of(self.edges(), self.vertices_drawn, self.k, point)

    def at(self, point: Point) -> EdgeModel:
        """The model that its bounds are registered for there."""
        return self


@dataclass(frozen=True)
class Symmetric(EdgeModel):
    """Any k of the vertices may be joined. A vertex may take several forms in an edge, as a variable has two signs.

    In an edge, form f of vertex j is numbered j * forms + f.
    """

    forms: ClassVar[int] = 1

    def edges(self) -> Iterable[tuple[int, ...]]:
        if self.forms == 1:  # a dense simulation lists millions
            return combinations(range(self.v), self.k)
        forms_of = [range(j * self.forms, (j + 1) * self.forms) for j in range(self.v)]
        return (edge for vertices in combinations(forms_of, self.k) for edge in product(*vertices))

    @cached_property
    def possible(self) -> int:
        return possible_edges(self.v, self.k)

    @property
    def possible_at_most(self) -> float:
        return binomial_bound(self.v, self.k)

    @property
    def has_edges(self) -> bool:
        return self.v >= self.k

    @property
    def vertices_drawn(self) -> int:
        return self.v * self.forms

    def edges_drawn(self, point: Point) -> fmpq:
        return min(fmpq(self.possible), self.expected_edges(point) * 3 / 2)  # repeats are drawn too

    def sampler(self, point: Point) -> Sampler:
        """The possible edges are listed only where at least half of them are expected."""
        from . import sampling

        if 2 * self.expected_edges(point) >= self.possible:
            return super().sampler(point)
        if isinstance(point, EdgeCount):
            return sampling.few_subsets(self.v, self.k, self.forms, point.m)
        return sampling.rare_subsets(self.v, self.k, self.forms, point, self.expected_edges(point))


@dataclass(frozen=True)
class Complete(Symmetric):
    """Any k of the vertices may be an edge."""

    @property
    def label(self) -> str:
        return "H(v,p)"

    def at(self, point: Point) -> RandomEdges | GivenEdges:
        return (
            GivenEdges(self.v, self.k, point.m) if isinstance(point, EdgeCount) else RandomEdges(self.v, self.k, point)
        )

    @cached_property
    def tuples_an_edge(self) -> fmpq:
        """The v**k tuples of vertices, over the k! that make one edge."""
        return fmpq(self.v**self.k, factorial(self.k))

    def touching(self, vertices: int) -> int:
        """The possible edges that meet that many given vertices."""
        return self.possible - possible_edges(self.v - vertices, self.k)


@dataclass(frozen=True)
class RandomEdges(Complete):
    """H(v,p), for 0 < p < 1. It has the factors of `GivenEdges` too, which for it are 1."""

    p: fmpq
    monotone_factor: ClassVar[int] = 1

    def any_factor(self) -> arb:
        return arb(1)

    def absent(self, edges: int) -> arb:
        return self.absent_at(self.p, edges)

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
class GivenEdges(Complete):
    """G(v,m), for 0 < m < C(v,k)."""

    m: int
    #: If added edges only raise a count, or only lower it, then its mean is at most this times that in H(v,p).
    monotone_factor: ClassVar[int] = 2

    @property
    def label(self) -> str:
        return "G(v,m)"

    @cached_property
    def p(self) -> fmpq:
        """Of the H(v,p) that has as many edges on average."""
        return fmpq(self.m, self.possible)

    def any_factor(self) -> arb:
        """The mean of any count is at most this times that in H(v,p)."""
        return 1 / mass(self.possible, self.p, self.m)

    def absent(self, edges: int) -> arb:
        return self.absent_at(EdgeCount(self.m), edges)

    def chance(self, counts: fmpq_poly, edges: int) -> arb:
        """Of an event about that many given edges, from its edge polynomial."""
        others = self.possible - edges
        fewest = max(0, self.m - others)
        total, each = arb(0), _just(self.possible, self.m, fewest, edges)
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


@dataclass(frozen=True)
class Rounds(Symmetric):
    """Several independent rounds of H(v,p) or G(v,m). A point, and the possible edges, are those of each round.

    They are drawn as one hypergraph, in which vertex j of round i is numbered i * v + j.
    """

    rounds: int

    @property
    def label(self) -> str:
        return "rounds of H(v,p)"

    @property
    def vertices_drawn(self) -> int:
        return self.rounds * self.v

    def edges_drawn(self, point: Point) -> fmpq:
        return self.rounds * super().edges_drawn(point)

    def sampler(self, point: Point) -> Sampler:
        from . import sampling

        return sampling.side_by_side(Complete(self.v, self.k).sampler(point), self.rounds)


#: Both give a chance to "these edges are present and those are absent", of which every series at large v is a sum.
RandomHypergraph: TypeAlias = RandomEdges | GivenEdges


# From bounds in H(v,p) to bounds in G(v,m), for an event that no added edge destroys. docs/mathematics/models.md has
# the proof.


def _over(chance: fmpq, share: arb) -> Span:
    return Span.at_most(chance / share) if share > 0 else ANY_CHANCE


def transferred(model: GivenEdges, bounds: Callable[[RandomEdges], Span], shift: int) -> Span:
    """From the bounds at m expected edges, and at `shift` more and fewer. It uses the precision in force."""
    v, k, m, possible = model.v, model.k, model.m, model.possible
    alike, half = bounds(RandomEdges(v, k, model.p)), 1 / arb(model.monotone_factor)
    span = _over(alike.upper, half) & _over(1 - alike.lower, half).complement()
    if m + shift < possible:
        denser = RandomEdges(v, k, fmpq(m + shift, possible))
        span &= _over(bounds(denser).upper, tails(possible, denser.p, m, 1).at_least)
    if shift < m:
        sparser = RandomEdges(v, k, fmpq(m - shift, possible))
        span &= _over(1 - bounds(sparser).lower, tails(possible, sparser.p, m + 1, 1).below).complement()
    return span


def in_either_model(model: RandomHypergraph, bounds: Callable[[RandomEdges], Span]) -> Span:
    """From bounds for H(v,p)."""
    if isinstance(model, RandomEdges):
        return bounds(model)
    # So far from its mean, a count of edges strays with a chance of about 1/sqrt(m).
    return transferred(model, bounds, 1 + math.isqrt(model.m * math.ceil(1 + math.log(model.m))))


def enough_edges(model: RandomEdges, fewest: int) -> Span:
    """For an event that needs so many."""
    return Span.at_most(tails(model.possible, model.p, fewest).at_least)
