"""The chance of a 2-core in either model, from one run of the peeling chain over a range of numbers of edges.

docs/mathematics/large-cores.md#the-chain has the proof. Importing this loads NumPy.
"""

from __future__ import annotations

from flint import arb, arb_poly, fmpq

from ...arithmetic.binomials import binomial_ball, tails
from ...arithmetic.precision import precision
from ...arithmetic.roots import first_where, last_where
from ...arithmetic.spans import ANY_CHANCE, Span
from ...models.hypergraphs import Complete, EdgeCount, GivenEdges, Point, RandomEdges
from ...peeling.chain.forwards import Run
from . import couplings

# The range of edges is cut to within one part in this many.
_PRECISION_OF_THE_CUT = 32


def most_edges(model: Complete) -> int:
    """Of a hypergraph with no 2-core."""
    return model.v - model.k + 1


def _coreless_share(model: Complete, edges: int) -> arb:
    """At least the chance of no core, with so many edges or more. It uses the precision in force."""
    if edges > most_edges(model):
        return arb(0)
    given = couplings.no_core(GivenEdges(model.v, model.k, edges), 2) if edges < model.possible else arb(1)
    return given.upper().min(arb(1))


def likely_edges(sparsest: RandomEdges, densest: RandomEdges, unlikely: arb) -> range:
    """The numbers of edges, from 1 on, outside which those between them either are unlikely or surely have a core."""
    possible, most = sparsest.possible, most_edges(sparsest)
    low, high = (max(1, min(most, int((possible * model.p).floor()))) for model in (sparsest, densest))
    first = last_where(lambda m: bool(tails(possible, sparsest.p, m, 1).below < unlikely), 1, low + 1)
    last = first_where(lambda m: bool(tails(possible, densest.p, m + 1, 1).at_least < unlikely), high - 1, most)
    return range(first, last + 1)


def without_the_doomed(densest: RandomEdges | GivenEdges, edges: range, unlikely: arb) -> range:
    """The largest numbers of edges are both unlikely, and unlikely to leave no core."""

    def is_doomed(m: int) -> bool:
        reached = tails(densest.possible, densest.p, m, 1).at_least if isinstance(densest, RandomEdges) else 1
        return bool(reached * _coreless_share(densest, m) < unlikely)

    return range(edges.start, first_where(is_doomed, edges.start, edges.stop, 1 + len(edges) // _PRECISION_OF_THE_CUT))


class CorelessCounts:
    """Bounds on the hypergraphs with no 2-core, for each number of edges that a run of the chain covers."""

    def __init__(self, run: Run) -> None:
        self._model, self._edges = Complete(run.cells, run.k), run.items
        self._bits = run.bits + self._model.possible.bit_length()
        successes, lower, upper = run.successes(), [], []
        with precision(self._bits):
            tuples, possible, first = arb(self._model.tuples_an_edge), self._model.possible, run.items[0]
            hypergraphs, in_any_order = binomial_ball(possible, first), tuples**first / arb.fac_ui(first)
            for m, (low, high) in zip(run.items, successes):
                lower.append((low * in_any_order).lower().max(arb(0)))
                upper.append((high * in_any_order).upper().min(hypergraphs.upper()))
                hypergraphs, in_any_order = hypergraphs * (possible - m) / (m + 1), in_any_order * tuples / (m + 1)
            self._lower, self._upper = arb_poly(lower), arb_poly(upper)
            self._share_beyond = _coreless_share(self._model, run.items.stop)

    def core_chance(self, point: Point) -> Span:
        with precision(self._bits):
            return (self._given(point.m) if isinstance(point, EdgeCount) else self._at(point)).complement()

    def _given(self, m: int) -> Span:
        if m not in self._edges:
            return ANY_CHANCE if m < self._edges.start else Span.at_most(self._share_beyond)
        hypergraphs, index = binomial_ball(self._model.possible, m), m - self._edges.start
        return Span.of_chance(self._lower[index] / hypergraphs, self._upper[index] / hypergraphs)

    def _at(self, p: fmpq) -> Span:
        if p.q == 1:
            return Span.exactly(1) if p == 0 else Span.at_most(self._share_beyond)
        possible, first, x = self._model.possible, self._edges.start, arb(p / (1 - p))
        no_edge = self._model.absent_at(p, possible)
        low, high = (no_edge * x**first * counts(x) for counts in (self._lower, self._upper))
        fewer = tails(possible, p, first, 1).below if first > 1 else no_edge
        more = tails(possible, p, self._edges.stop, 1).at_least * self._share_beyond
        return Span.of_chance(low + no_edge, high + fewer + more)
