"""The chance that every degree is at least r, at any size. docs/mathematics/large-connectivity.md has the proofs.

A vertex is *light* if its degree is below r. The functions use the precision in force.
"""

from __future__ import annotations

from collections.abc import Iterator

from flint import arb, ctx, fmpq, fmpz

from ..arithmetic.binomials import binomial_ball, log_complement, mass, tails
from ..arithmetic.conversions import dyadic, possible_edges
from ..arithmetic.rings import Balls, Polynomials
from ..arithmetic.roots import last_where_above
from ..arithmetic.spans import Span
from ..models.hypergraphs import RandomEdges, RandomHypergraph, enough_edges
from .low_degree import low_degree_border

# So far from the mean, the bound is already smaller than a span can hold.
_MOST_STRIDES = 2**20


def _from_logarithms(low: arb, high: arb) -> Span:
    """Of a chance. An end near 1 keeps the digits of its distance from 1."""
    from_one = Span.of_chance(-high.expm1(), -low.expm1()).complement()
    return Span.of_chance(low.exp(), high.exp()) & from_one


def as_if_independent(model: RandomEdges, r: int) -> Span:
    """Harris's inequality from below, and Finner's from above."""
    v, k = model.v, model.k
    log_all = v * tails(possible_edges(v - 1, k - 1), model.p, r).log_at_least
    return _from_logarithms(log_all, log_all / k)


def by_draws(model: RandomEdges, r: int) -> Span:
    """From above. Given how many edges are drawn with replacement, the degrees are negatively associated."""
    v, hit, mean = model.v, fmpq(model.k, model.v), -model.possible * log_complement(model.p)

    def log_growth(draws: int) -> arb:
        """Of the bound for a fixed number of draws, with one more."""
        return v * (mass(draws, hit, r - 1) * hit / tails(draws, hit, r).at_least).log1p()

    # Any number of draws gives a true bound. The best is the mean, once that is tilted by the growth.
    fewest = max(r, int(dyadic(mean.mid()).floor()))
    stride = 1 + int(fmpz(fewest).isqrt()) // 8  # Python's own takes minutes over millions of digits

    def is_too_few(strides: int) -> bool:
        return bool(log_growth(draws := fewest + strides * stride) > (draws / mean).log())

    draws = fewest + stride * last_where_above(is_too_few, 0, min(r * v, _MOST_STRIDES))
    growth = log_growth(draws)
    log_bound = v * tails(draws, hit, r).log_at_least - draws * growth + mean * growth.expm1()
    return _from_logarithms(arb.neg_inf(), log_bound)


def light_sets_bound(model: RandomHypergraph, r: int, size: int) -> arb:
    """At least the mean number of sets of that many light vertices, from the edges that meet just one of a set."""
    own_edges = possible_edges(model.v - size, model.k - 1) if size <= model.v else 0
    return model.monotone_factor * binomial_ball(model.v, size) * tails(own_edges, model.p, r).below ** size


def by_pairs(model: RandomEdges, r: int) -> Span:
    """From above, by Bonferroni's inequality of the second order."""
    some_light = light_sets_bound(model, r, 1) - light_sets_bound(model, r, 2)  # the first is exact
    return Span.at_least(some_light).complement()


def _light_chances(model: RandomHypergraph, r: int, largest: int) -> Iterator[arb]:
    """That 0, 1, ..., `largest` given vertices are all light."""
    v, k = model.v, model.k
    if r == 1:
        return (model.absent(model.touching(s)) for s in range(largest + 1))
    if isinstance(model, RandomEdges):
        weights = low_degree_border(*Balls(model.p, ctx.prec).odds(), v, k, r, largest)
        return (weight * model.absent(model.touching(s)) for s, weight in enumerate(weights))
    counts = low_degree_border(ring := Polynomials(), ring.p, v, k, r, largest)
    return (model.chance(counted, model.touching(s)) for s, counted in enumerate(counts))


def bonferroni(model: RandomHypergraph, r: int, largest: int) -> Span:
    """Inclusion-exclusion over up to that many light vertices, for 1 <= largest <= v. Its last two sums enclose it."""
    before, total, sets = arb(0), arb(0), arb(1)
    for s, chance in enumerate(_light_chances(model, r, largest)):
        before, total = total, total + (-1) ** s * sets * chance
        sets = sets * (model.v - s) / (s + 1)
    if largest == model.v:
        return Span.of_chance(total)
    return Span.of_chance(total, before) if largest % 2 else Span.of_chance(before, total)


def nearly_independent(model: RandomEdges, r: int) -> Span:
    """By all the bounds above that are quick. Degrees of r need rv/k edges."""
    span = as_if_independent(model, r) & by_pairs(model, r) & enough_edges(model, -(-r * model.v // model.k))
    return span & by_draws(model, r) if model.k < model.v else span
