"""Connectivity at any size, from the small components. docs/mathematics/large-connectivity.md has the proof.

A set of vertices is *closed* if no edge leaves it. The functions use the precision in force.
"""

from __future__ import annotations

from functools import cache, partial
from math import comb

from flint import arb, arb_series, ctx, fmpq, fmpz_mpoly_ctx

from ..arithmetic.binomials import binomial_ball, log_complement
from ..arithmetic.precision import precision
from ..arithmetic.spans import Span
from ..models.hypergraphs import GivenEdges, RandomEdges, RandomHypergraph
from ..runtime.progress import steps
from .blocks import crowded, over_vertex_sets, sum_in_blocks


def _log_closed(model: RandomHypergraph, s: int) -> arb:
    """Of the chance in H(v,p) that s given vertices are closed. It is convex in s."""
    v, k = model.v, model.k
    return (model.possible - binomial_ball(s, k) - binomial_ball(v - s, k)) * log_complement(model.p)


def closed_sets(model: RandomHypergraph, first: int, last: int) -> arb:
    """At least the mean number in either model, of `first` to `last` vertices."""
    return over_vertex_sets(model.v, first, last, partial(_log_closed, model))


def splits(model: RandomHypergraph, first: int, last: int) -> arb:
    """The same in H(v,p) where no vertex is isolated, so each side has an edge for every k vertices. k <= first."""
    v, k, middle = model.v, model.k, (first + last) // 2
    inside, outside = (crowded(k, model.p, fmpq(1, k), typical) for typical in (middle, v - middle))
    log_closed = cache(partial(_log_closed, model))
    with_edges = over_vertex_sets(v, first, last, lambda s: log_closed(s) + inside(s) + outside(v - s))
    # For a large k, those factors hold only over a narrow block.
    return min(with_edges.upper(), over_vertex_sets(v, first, last, log_closed).upper())


def split_chance(model: RandomHypergraph, small: int, negligible: arb) -> arb:
    """At least the chance of several components, none of `small` vertices or fewer, for small >= 1."""
    factor, first = model.any_factor(), max(model.k, small + 1)
    return factor * sum_in_blocks(partial(splits, model), first, model.v // 2, negligible / factor)


def _signed_closed_chances(model: RandomEdges, largest: int) -> list[arb]:
    """For s given vertices: the mean of (-1)**(their components) if they are closed, and of 0 if not."""
    terms, inverse_factorials = [], [arb(1)]
    for n in range(largest + 1):
        terms.append(inverse_factorials[n] / model.absent(comb(n, model.k)))
        inverse_factorials.append(inverse_factorials[n] / (n + 1))
    with precision(ctx.prec, terms=largest + 1):
        inverse = 1 / arb_series(terms, prec=largest + 1)
    return [inverse[s] / inverse_factorials[s] * model.absent(model.touching(s)) for s in range(largest + 1)]


def _signed_closed_chances_given(model: GivenEdges, largest: int) -> list[arb]:
    """The same, with the series inverted exactly over the powers of y = 1/q, each of which stands for absent edges."""
    context = fmpz_mpoly_ctx.get(("y", 1), "lex")
    powers = [context.gen(0) ** comb(n, model.k) for n in range(largest + 1)]
    inverse, chances = [context.constant(1)], [arb(1)]
    for s in steps(range(1, largest + 1)):
        terms = (inverse[s - n] * (comb(s, n) * powers[n]) for n in range(1, s + 1))
        inverse.append(-sum(terms, context.constant(0)))
        touching = model.touching(s)
        chances.append(sum((count * model.absent(touching - int(e)) for (e,), count in inverse[s].terms()), arb(0)))
    return chances


def small_component_sum(model: RandomHypergraph, small: int) -> arb:
    """The mean of the sum of (-1)**components over the closed sets of at most `small` vertices."""
    if isinstance(model, RandomEdges):
        chances = _signed_closed_chances(model, small)
    else:
        chances = _signed_closed_chances_given(model, small)
    total, sets = arb(0), arb(1)
    for s, chance in enumerate(chances):
        total, sets = total + sets * chance, sets * (model.v - s) / (s + 1)
    return total


def connectivity(model: RandomHypergraph, small: int, negligible: arb, bound_bits: int) -> Span:
    """For 1 <= small < v/2. The error bounds need fewer bits than the sum, which cancels."""
    total = small_component_sum(model, small)
    with precision(bound_bits):
        error = sum_in_blocks(partial(closed_sets, model), small + 1, 2 * small, negligible)
        split = split_chance(model, small, negligible)
    return Span.of_chance(total - error.upper() - split.upper(), total + error.upper())
