"""The routes to connectivity and the components, and the bounds at large sizes, with their prices."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from operator import itemgetter
from typing import Any

from flint import arb, fmpq

from ...arithmetic.polynomials import X, reversed_polynomial, taylor_shift
from ...arithmetic.rings import Balls, Intervals, Polynomials, Rationals, Ring, TruncatedSeries, is_about_zero
from ...arithmetic.spans import Span
from ...engine import guesses
from ...engine.combinations import Difference
from ...engine.costs import Cost, Extent, Work, clipped, product_seconds, rough_binomial
from ...engine.guesses import degree, extent, extent_in, finer, formula_cost, power_loss, rough_edges, sparseness, work
from ...engine.methods import in_powers_of_q, size_by_size
from ...engine.narrowing import MOST_TERMS, Aim, Chance, Offer, best_length, bits_below, log2_size
from ...engine.prices import machine
from ...engine.registry import SHARED_ALONG, Route, Setting, Tier, bounds, counts, every_size, value
from ...engine.ring_costs import absent_cost, ball_cost, ball_product_seconds, dimensions, ring_cost, shift_cost
from ...engine.statistics import Moment
from ...models.hypergraphs import GivenEdges, RandomEdges, RandomHypergraph, in_either_model
from ...peeling import degrees
from . import formulas, kernels
from .events import Component, ComponentCount, ComponentOutcome, Connectivity, LargestComponent

SHARED_ALONG |= {Connectivity: "v", ComponentCount: "count", LargestComponent: "size"}

# Past this many edges a vertex, the terms of the series differ so much in size that Arb multiplies them one by one.
DENSE = 10


@guesses.own_extent.register(Connectivity)
def _connectivity_extent(f: Connectivity) -> Extent:
    v, edges = clipped(f.v), rough_edges(f)
    return Extent(edges, edges + v, bits_in_q=v * math.log2(f.v + 1) / 2)


@guesses.work.register(Connectivity)
def _connectivity_work(f: Connectivity) -> Work:
    v = clipped(f.v)
    terms = v * clipped(max(1, f.v - f.k + 1)) / 2
    return Work(terms * (2 + power_loss(f) / 3), v, terms / (clipped(f.k) + 1), v / 4)


@guesses.loss.register(Connectivity)
def _connectivity_loss(f: Connectivity, p: fmpq) -> float:
    smallness, density = sparseness(f, p)
    cancelled = max(0.0, 3.4 - 1.35 * density)  # fitted; it is 2 bits a vertex at one edge a vertex
    return clipped(f.v) * (cancelled + smallness / clipped(f.k - 1)) + smallness + power_loss(f)


#: A route to f(smallest), ..., f(v).
Sizes = Callable[[Connectivity, Any, int], Route | None]


def _for_one_or_every_size(name: str, rings: Setting, *, only: bool = False) -> Callable[[Sizes], Sizes]:
    def register(sizes: Sizes) -> Sizes:
        def one_size(f: Connectivity, ring: Ring[Any]) -> Route | None:
            route = sizes(f, ring, f.v)
            return None if route is None else route.then(itemgetter(0))

        value.method(name, Connectivity, rings, only=only)(one_size)
        every_size.method(name, Connectivity, rings, only=only)(lambda f, ring: sizes(f, ring, 0))
        return sizes

    return register


def logarithm_cost(ring: Intervals, terms: float, *, is_dense: bool) -> Cost:
    """Of a series of balls. Its inverse takes about as long."""
    bits = clipped(ring.bits)
    block_bits = min(machine.LOGARITHM_TERM_BITS * terms, machine.LOGARITHM_BLOCK_BITS)
    size = terms * max(bits + machine.COEFFICIENT_BITS, block_bits)
    per_pair = machine.LOGARITHM_PAIR_SECONDS
    if is_dense:
        per_pair += min(ball_product_seconds(ring) / 2, machine.LOGARITHM_PAIR_BIT_SECONDS * bits)
    seconds = machine.PRODUCTS_PER_LOGARITHM * product_seconds(size) + terms * terms * per_pair
    return Cost(seconds, machine.LOGARITHM_BIT_BYTES * size)


@_for_one_or_every_size("series logarithm", Intervals)
def series_logarithm(f: Connectivity, ring: Intervals, smallest: int) -> Route:
    ring, v = finer(ring, _connectivity_loss, f), clipped(f.v)
    powers = Cost(v * (clipped(f.k) + 3) * ball_product_seconds(ring))
    cost = powers.then(logarithm_cost(ring, v, is_dense=sparseness(f, ring.high)[1] > DENSE))
    return Route(cost, lambda: kernels.by_logarithm(ring, f.v, f.k, smallest=smallest), ring=ring)


@_for_one_or_every_size("scaled series", TruncatedSeries)
def scaled_series(f: Connectivity, ring: TruncatedSeries, smallest: int) -> Route | None:
    if not is_about_zero(ring):
        return None
    v = clipped(f.v)
    pairs = Work(v * v / 2, 4 * v, full_products=v * v / 6, full_stored=v)
    return Route(ring_cost(ring, pairs, extent(f)), lambda: kernels.in_series(ring, f.v, f.k, smallest=smallest))


@value.method("hypertrees", Connectivity, TruncatedSeries, only=True)
def first_term(f: Connectivity, ring: TruncatedSeries) -> Route | None:
    """The connected hypergraphs with the fewest edges are hypertrees, if any exist."""
    edges = f.valuation
    if not is_about_zero(ring) or ring.order != edges + 1 or (f.v - 1) % (f.k - 1):
        return None
    bits = clipped(f.v) * f.v.bit_length()
    seconds = machine.PRODUCTS_PER_GCD * product_seconds(bits) + machine.SHIFTED_TERM_SECONDS * clipped(edges)
    cost = Cost(seconds, machine.PRODUCT_SCRATCH * bits / 8 + machine.SHIFTED_TERM_BYTES * clipped(edges))
    return Route(cost, lambda: ring.number(formulas.hypertrees(f.v, f.k)) * ring.power(ring.p, edges))


@_for_one_or_every_size("light cuts", TruncatedSeries, only=True)
def light_cuts(f: Connectivity, ring: TruncatedSeries, smallest: int) -> Route | None:
    if not ring.is_in_q:
        return None
    v, terms = clipped(f.v), min(clipped(ring.order), rough_edges(f) + 1)
    # A cut that splits off i vertices is crossed by at least i/k times the edges at one vertex.
    deepest = min(v / 2, 1 + clipped(f.k) * terms / max(1.0, rough_binomial(f.v - 1, f.k - 1)))
    sizes = min(v, clipped(f.v - smallest) + 2 * deepest)
    seconds = sizes * deepest * (machine.SHIFTED_TERM_SECONDS * terms / clipped(f.k) + machine.SHIFT_CALL_SECONDS)
    cost = Cost(seconds, (sizes / clipped(f.k) + 2) * terms * machine.SHIFTED_TERM_BYTES)
    return Route(cost, lambda: list(map(ring.element, kernels.near_one(ring.order, f.v, f.k, smallest=smallest))))


def _in_q(f: Connectivity, smallest: int) -> Route:
    v, edges = clipped(f.v), rough_edges(f)
    terms = v * (edges + 1) / (clipped(f.k) + 1)  # of all the sizes together
    seconds = machine.SHIFTED_TERM_SECONDS * v * terms + machine.SHIFT_CALL_SECONDS * v * v
    cost = Cost(seconds, (terms + 8 * edges) * machine.SHIFTED_TERM_BYTES)
    return Route(cost, lambda: kernels.in_q(f.v, f.k, smallest=smallest))


@_for_one_or_every_size("powers of q", (Polynomials, Rationals), only=True)
def powers_of_q(f: Connectivity, ring: Polynomials | Rationals, smallest: int) -> Route:
    """It is the formula with shifts in place of products, so never the slower."""
    if isinstance(ring, Rationals):
        substitution = ring_cost(ring, Work(products=1, stored=1, full_products=2, full_stored=1), extent(f))
    elif ring.is_in_q:
        return _in_q(f, smallest)
    else:
        substitution = shift_cost(*dimensions(ring, extent(f)))
    as_many_as_the_largest = 1 + clipped(f.v - smallest) / (clipped(f.k) + 1)
    cost = substitution.repeated(as_many_as_the_largest)
    if smallest < f.v:  # the results pile up
        cost.memory *= 1 + as_many_as_the_largest / machine.SHIFT_SCRATCH
    at_q = (lambda each: each(ring.q)) if isinstance(ring, Rationals) else partial(taylor_shift, line=ring.q)
    return _in_q(f, smallest).then(lambda in_q: list(map(at_q, in_q)), cost)


@every_size.method("size by size", Connectivity)
def unless_in_a_series(f: Connectivity, ring: Ring[Any]) -> Route | None:
    """There the largest size may vanish, and so says nothing of the price of the others."""
    return None if is_about_zero(ring) else size_by_size(f, ring)


@every_size.method("formula", Connectivity)
def formula_for_every_size(f: Connectivity, ring: Ring[Any]) -> Route:
    ring = finer(ring, _connectivity_loss, f)
    return Route(formula_cost(f, ring), lambda: f.every_size(ring), ring=ring)


@value.method("smaller components", Difference, Balls, only=True)
def smaller_components(f: Difference, ring: Balls) -> Route | None:
    """1 less connectivity, as the recurrence's own sum. The subtraction would cancel in a dense hypergraph."""
    whole = f.right
    if not (f.left.constant == 1 and type(whole) is Connectivity and whole.constant is None):
        return None
    working, u = ring.with_bits(ring.bits + power_loss(whole)), whole.v
    cost = ball_cost(working, Work(clipped(u) * (2 + power_loss(whole) / 3), stored=4))
    need = every_size.of(Connectivity(u - 1, whole.k), ring)
    return Route(cost, lambda smaller: formulas.disconnected(working, smaller, u, whole.k), (need,), working)


@counts.method("powers of q", Connectivity, Polynomials)
def counts_from_powers_of_q(f: Connectivity, ring: Polynomials) -> Route | None:
    if f.constant is not None:
        return None
    shift = shift_cost(*dimensions(ring, extent(f)))
    return _in_q(f, f.v).then(lambda in_q: taylor_shift(reversed_polynomial(in_q[0], f.edges), 1 + X), shift)


# component is one short formula away from connectivity.


@guesses.own_extent.register(Component)
def _component_extent(f: Component) -> Extent:
    binomial_bits = clipped(f.i) * f.v.bit_length()
    return Extent(degree(f), degree(f) + binomial_bits, extent(f.parts[0]).q_bits + machine.LIMB_BITS)


@guesses.work.register(Component)
def _component_work(f: Component) -> Work:
    return Work(2 * power_loss(f), stored=2, full_products=2, full_stored=2)


# The number of components, and the size of the largest.


@guesses.own_extent.register(ComponentOutcome)
def _outcome_extent(f: ComponentOutcome) -> Extent:
    return extent(f.connected)


def _after_connectivity(f: ComponentOutcome, products: float) -> Work:
    """With a table of powers, which is as large as the recurrence of connectivity."""
    table, v = work(f.connected), clipped(f.v)
    full_products = table.full_products + products / (clipped(f.k) + 1)
    return Work(2 * table.products + 3 * products, v * v / 2, full_products, v * v / 8)


@guesses.work.register(ComponentCount)
def _count_work(f: ComponentCount) -> Work:
    v, k = clipped(f.v), clipped(f.k)
    left = max(0.0, v - k * clipped(f.count))
    return _after_connectivity(f, (v - left) * (v * v + v * left + left * left) / (6 * k))


@guesses.work.register(LargestComponent)
def _largest_work(f: LargestComponent) -> Work:
    return _after_connectivity(f, clipped(f.v) ** 2 * math.log(1 + f.size // f.k) / 2)


def _smaller_sizes_loss(f: ComponentOutcome, p: fmpq) -> float:
    """Fewer vertices are sparser at this p, and so may lose more than all of them do."""
    return clipped(f.largest_piece.v) / 2 + power_loss(f)


def _from_connectivities(f: ComponentOutcome, ring: Ring[Any], rest: Work, run: Callable[..., Any]) -> Route:
    """Nothing cancels in `run`, which takes a ring and the connectivities."""
    working = finer(ring, lambda f, _: power_loss(f), f)
    need = every_size.of(f.largest_piece, finer(ring, _smaller_sizes_loss, f))
    return Route(ring_cost(working, rest, extent_in(ring, f)), partial(run, working), (need,), working)


@every_size.method("formula", ComponentOutcome)
def every_outcome(last: ComponentOutcome, ring: Ring[Any]) -> Route:
    return _from_connectivities(last, ring, work(last), last.from_connectivities)


@value.method("formula", ComponentOutcome)
def one_outcome(f: ComponentOutcome, ring: Ring[Any]) -> Route:
    return every_outcome(f, ring).then(itemgetter(-1))


@value.method("no edge", ComponentOutcome, only=True)
def no_edge(f: ComponentOutcome, ring: Ring[Any]) -> Route | None:
    if not f.holds_if(complete=False):
        return None
    ring = finer(ring, lambda f, _: power_loss(f), f)
    cost = ring_cost(ring, Work(2 * power_loss(f), stored=2, full_products=1, full_stored=2), extent_in(ring, f))
    return Route(cost, lambda: ring.power(ring.q, f.edges), ring=ring)


value.method("in powers of q", ComponentOutcome, Polynomials)(in_powers_of_q)


@value.method("chosen components", Moment)
def chosen_components(moment: Moment, ring: Ring[Any]) -> Route | None:
    if not isinstance(f := moment.outcome, ComponentCount):
        return None

    def run(working: Ring[Any], connected: list[Any]) -> Any:
        means = formulas.by_component_count(working, connected, f.v, f.k, moment.power)
        return moment.from_binomial_means(working, means)

    return _from_connectivities(f, ring, _after_connectivity(f, moment.power * clipped(f.v) ** 2 / 2), run)


# A block of cuts is negligible if it is this share of what is unknown.
_NEGLIGIBLE = 1e-4
# The error of a series is about this many times its first term that is left out.
_ERROR_IN_TERMS = 4
# The bits that a complex series logarithm loses, for each vertex.
_CIRCLE_LOSS = 4
# The circle is not priced beyond this many vertices.
_MOST_CIRCLE_VERTICES = 10**5


def by_isolated_vertices(model: RandomEdges) -> Span:
    """It is connected unless a vertex is isolated, or else it splits."""
    none_isolated = degrees.nearly_independent(model, 1)
    if 2 * model.k <= model.v and not kernels.splits(model, model.k, model.k) < none_isolated.lower:
        return Span(fmpq(0), none_isolated.upper)
    split = Span.at_most(kernels.split_chance(model, 1, arb(none_isolated.width) * _NEGLIGIBLE))
    return Span(max(fmpq(0), none_isolated.lower - split.upper), none_isolated.upper)


def _sizes_of_closed_sets(small: int, k: int) -> float:
    """About how many different numbers of edges the components of a set of that many vertices can hold."""
    partitions = math.exp(min(100.0, math.pi * math.sqrt(2 * small / 3) / clipped(k) ** 0.35))  # fitted
    return min(1 + rough_binomial(small, k), partitions)


@bounds.method("isolated vertices", Connectivity, (RandomEdges, GivenEdges), tier=Tier.QUICK)
def isolated_vertices(chance: Chance[Connectivity, RandomHypergraph], aim: Aim) -> Offer:
    return Offer(chance.job(lambda: in_either_model(chance.model, by_isolated_vertices)))


@bounds.method("small components", Connectivity, (RandomEdges, GivenEdges))
def small_components(chance: Chance[Connectivity, RandomHypergraph], aim: Aim) -> Offer | None:
    model, half = chance.model, chance.model.v // 2
    any_factor, isolated = model.any_factor(), kernels.closed_sets(model, 1, 1)
    halves = kernels.splits(model, half, half) * any_factor * model.v if model.k <= half else arb(0)
    # A longer series does nothing for the chance of a cut down the middle.
    wanted = aim.width.max(2 * halves).upper()

    def up_to(small: int) -> Offer:
        left_out = sum((kernels.closed_sets(model, size, size) for size in (small + 1, 2 * small)), arb(0))
        if small + 1 >= model.k:
            left_out += any_factor * kernels.splits(model, small + 1, small + 1)
        terms, width = clipped(small), _ERROR_IN_TERMS * left_out + halves
        bits = bits_below(wanted, width) + terms * log2_size(2 + 4 * isolated) + 2 * model.v.bit_length()
        if isinstance(model, GivenEdges):
            powers = terms * _sizes_of_closed_sets(small, model.k) / 3
            inverse = Cost(machine.SPARSE_TERM_SECONDS * terms * powers, powers * (machine.OBJECT_BYTES + terms))
            cost = inverse.then(absent_cost(model, bits, powers))
        else:
            cost = logarithm_cost(Balls(model.p, bits), terms, is_dense=True).then(absent_cost(model, bits, 2 * terms))
        work = partial(kernels.by_small_components, model, small, wanted * _NEGLIGIBLE, chance.bits)
        return Offer(chance.job(work, cost.then(Cost(machine.CUT_BLOCKS_SECONDS)), bits), width)

    return best_length(up_to, min((model.v - 1) // 2, MOST_TERMS), aim._replace(width=wanted))


@bounds.method("a mean over a circle", Connectivity, GivenEdges)
def mean_over_a_circle(chance: Chance[Connectivity, GivenEdges], aim: Aim) -> Offer | None:
    """By Bernstein's inequality, the edges stray from their mean by `reach` with less than the wanted chance."""
    model, accuracy = chance.model, bits_below(aim.width)
    if model.v > _MOST_CIRCLE_VERTICES:
        return None
    unlikeliness = math.log(2) * (accuracy + log2_size(model.any_factor()))
    variance = clipped(min(model.m, model.possible - model.m))
    reach = unlikeliness / 3 + math.sqrt(unlikeliness**2 / 9 + 2 * unlikeliness * variance)
    points = int(min(reach, max(model.m, model.possible - model.m))) // 2 * 2 + 3
    v, bits = clipped(model.v), accuracy + _CIRCLE_LOSS * model.v + model.possible.bit_length()
    each = logarithm_cost(Balls(model.p, bits), v, is_dense=True)
    each = each.then(absent_cost(RandomEdges(model.v, model.k, model.p), bits, v))
    cost = Cost(each.seconds * machine.COMPLEX_SLOWDOWN * points / 2, 2 * each.memory)
    return Offer(chance.job(lambda: kernels.on_a_circle(model, points), cost, bits), aim.width / 2)
