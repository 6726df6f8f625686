"""The routes that every quantity has, or every true event."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from flint import fmpq, fmpq_poly

from ..arithmetic.binomials import tails
from ..arithmetic.polynomials import (
    X,
    forward_differences,
    mean_given_edges,
    newton_sum,
    one_step_earlier,
    taylor_shift,
)
from ..arithmetic.rings import (
    Balls,
    ExpandedRing,
    Intervals,
    Jets,
    LocalFunctions,
    Polynomials,
    RationalFunctions,
    Ring,
    Truncated,
    TruncatedSeries,
    is_about_zero,
)
from ..arithmetic.rings.functions import horner
from ..runtime.errors import Undecided, worded
from ..runtime.progress import steps
from ..symbolic.equations import Equations
from .combinations import Varying, on_vertices
from .costs import Cost, Extent, Job, Work, clipped
from .definitions import Definition, Event, Growth, Named, Recurrent, end_point
from .guesses import degree, extent, extent_in, finer, formula_cost, indexed_work, loss, power_loss
from .planning import finite_plan, plan, value_plan
from .prices import machine
from .registry import SHARED_ALONG, Route, Task, counts, every_size, first_terms, share_given_edges, value
from .ring_costs import ball_cost, dimensions, ring_cost, shift_cost
from .statistics import Moment, Outcome, Summary

# Over a range that is this many times narrower than q, q changes little.
_STEADY_Q = 1024


@value.method("known value", Definition, only=True)
def known_value(definition: Definition, ring: Ring[Any]) -> Route | None:
    known = definition.known_value(ring)
    return None if known is None else Route(Cost(), lambda: ring.number(known))


@value.method("as a polynomial", Definition, RationalFunctions, only=True)
def as_a_polynomial(definition: Definition, ring: RationalFunctions) -> Route | None:
    return Route(Cost(), ring.lift, (value.of(definition, ring.polynomials),)) if definition.is_polynomial else None


@value.method("as a polynomial", Definition, LocalFunctions, only=True)
def as_a_known_polynomial(definition: Definition, ring: LocalFunctions) -> Route | None:
    """It is found once, for all places."""
    need = value.of(definition, ring.polynomials)
    if need in ring.known:
        return Route(Cost(), lambda: ring.lift(ring.known[need]))
    if definition.is_polynomial:
        return Route(Cost(), lambda f: ring.lift(ring.known.setdefault(need, f)), (need,))
    return None


@value.method("formula", Definition)
def formula(definition: Definition, ring: Ring[Any]) -> Route:
    working, of_parts = finer(ring, loss, definition), definition.ring_of_parts(ring)
    needs = tuple([value.of(part, of_parts) for part in definition.parts])
    return Route(
        formula_cost(definition, working), lambda *parts: definition.from_parts(working, parts), needs, working
    )


@value.method("from the polynomial in q", Named, Jets, only=True)
def near_one(f: Named, ring: Jets[Any]) -> Route | None:
    """Over a range on which q changes much. A formula in the odds p/q gives wide balls there, and none at p = 1."""
    values = ring.inner
    if (
        not (isinstance(values, Intervals) and f.is_polynomial)
        or _STEADY_Q * (values.high - values.low) <= 1 - values.high
    ):
        return None
    cost = ring_cost(ring, Work(degree(f) + 1, stored=degree(f) + 1), extent(f))
    need = value.of(f, Polynomials(1 - X))
    return Route(cost, lambda in_q: horner(ring, list(map(ring.number, in_q.coeffs())), ring.q), (need,))


@every_size.method("size by size", Named)
def size_by_size(largest: Named, ring: Ring[Any]) -> Route:
    """Priced from the largest alone, as there may be too many sizes to plan."""
    field = SHARED_ALONG.get(type(largest), "v")
    sizes, last = getattr(largest, field) + 1, value_plan(largest, ring).cost
    if isinstance(largest, Outcome):  # its last value may be impossible, or far easier than the others
        others = (value_plan(largest.of_value(each), ring).cost for each in (0, largest.value // 2))
        last = max(last, *others, key=lambda cost: cost.seconds)
    share_of_the_last = 1 / 3 if field == "v" else 1
    seconds = last.seconds * (1 + clipped(sizes) * share_of_the_last) + clipped(sizes) * machine.STEP_SECONDS
    return Route(
        Cost(seconds, 2 * last.memory + machine.LISTED_RESULT_BYTES * clipped(sizes)),
        lambda: [value_plan(replace(largest, **{field: size}), ring).run() for size in steps(range(sizes))],
    )


@every_size.method("known values", Named, only=True)
def known_values(largest: Named, ring: Ring[Any]) -> Route | None:
    return None if end_point(ring) is None else size_by_size(largest, ring)


def _with_indices(f: Recurrent, ring: Equations, v: Any) -> Route:
    def write() -> Any:
        if f.is_a_function_of_its_size:
            return f.with_indices(ring, v)
        formula = f.with_indices(ring, size := ring.indices(f.letter))
        Q, is_new = ring.function("Q", formula)
        if is_new:
            ring.state(Q(size), formula)
        return Q(v)

    return Route(ring_cost(ring, indexed_work(f), Extent(0, 0)), write)


@value.method("indexed recurrence", Recurrent, Equations, only=True)
def indexed_recurrence(f: Recurrent, ring: Equations) -> Route | None:
    return _with_indices(f, ring, f.v) if ring.indexed else None


@value.method("indexed recurrence", Varying, Equations, only=True)
def recurrence_in_a_symbol(f: Varying, ring: Equations) -> Route:
    ring.free_name(str(f.symbol), "", f.symbol)  # so that no part of a recurrence takes its name
    return _with_indices(f.example, ring, f.symbol)


# The routes that any true event has.


@value.method("binomial tail", Event, Balls)
def binomial_tail(event: Event, ring: Balls) -> Route | None:
    """Where each edge misses just one vertex, the number of edges may decide the event."""
    if event.v != event.k + 1 or (fewest := event.valuation) <= event.most_edges_without:
        return None
    ring, edges = finer(ring, lambda f, _: power_loss(f), event), event.edges
    near_the_mode = math.sqrt(clipped(ring.bits) * clipped(edges)) + clipped(ring.bits)
    terms = min(clipped(fewest) + clipped(ring.bits), near_the_mode)
    cost = ball_cost(ring, Work(4 * (terms + machine.PRODUCTS_PER_EXPONENTIAL), stored=4))
    return Route(cost, lambda: tails(edges, ring.point, fewest, edges).at_least, ring=ring)


@counts.method("from the probability", Event)
def from_the_probability(event: Event, ring: ExpandedRing[Any]) -> Route:
    one_product = Work(products=1, stored=2, full_products=1, full_stored=2)
    cost = shift_cost(*dimensions(ring, extent(event))).then(ring_cost(ring, one_product, extent(event)))
    return Route(cost, lambda f: event.counts_from(ring, f), (value.of(event, ring),))


def share_from(need: Task, event: Event, m: int, finish: Callable[[fmpq], fmpq] = fmpq) -> Route:
    """The coefficient of x**m in what is needed, as a share of all the hypergraphs with m edges."""

    def run(counted: fmpq_poly) -> fmpq:
        return finish(counted[m] / math.comb(event.edges, m))

    return Route(Cost(machine.BINOMIAL_SECONDS * clipped(m) ** 2), run, (need,))


@share_given_edges.method("known value", Event, only=True)
def known_share(event: Event, ring: TruncatedSeries) -> Route | None:
    known = event.known_given_edges(ring.order - 1)
    return None if known is None else Route(Cost(), lambda: fmpq(known))


@share_given_edges.method("from all counts", Event)
def from_all_counts(event: Event, ring: TruncatedSeries) -> Route:
    return share_from(counts.of(event, Polynomials()), event, ring.order - 1)


@share_given_edges.method("from the first counts", Event)
def from_the_first_counts(event: Event, ring: TruncatedSeries) -> Route:
    return share_from(counts.of(event, ring), event, ring.order - 1)


# The routes to a statistic's moments and tails.


@value.method("formula", Summary)
def from_every_size(summary: Summary, ring: Ring[Any]) -> Route:
    last = summary.outcome.up_to(summary.last_needed, ring)
    cost = ring_cost(ring, Work(clipped(last.value) + 1, stored=2), extent_in(ring, summary))
    return Route(cost, lambda chances: summary.from_chances(ring, chances), (every_size.of(last, ring),))


@indexed_work.register(Summary)
def _as_for_one_outcome(summary: Summary) -> Work:
    return indexed_work(summary.outcome)


@share_given_edges.method("from the series", Moment)
def moment_given_edges(moment: Moment, ring: TruncatedSeries) -> Route:
    m = ring.order - 1

    def run(f: Truncated) -> fmpq:
        return mean_given_edges(f.terms.coeffs(), m, moment.edges)

    return Route(Cost(machine.BINOMIAL_SECONDS * clipped(m) ** 2), run, (first_terms.of(moment, ring),))


@every_size.method("only one is possible", Outcome, only=True)
def only_one_outcome(last: Outcome, ring: Ring[Any]) -> Route | None:
    is_fixed = last.measured_if(complete=False) == last.measured_if(complete=True)
    return size_by_size(last, ring) if is_fixed else None


# The routes to the first terms of any quantity.

# With fewer terms than this share of the degree, the whole polynomial is not worth pricing.
_LEAST_SHARE = 8


@first_terms.method("truncated arithmetic", Definition)
def truncated_arithmetic(definition: Definition, ring: TruncatedSeries) -> Route | None:
    is_whole = definition.is_polynomial and ring.order > definition.degrees.top
    return None if is_whole else Route(Cost(), lambda f: f, (value.of(definition, ring),))


@first_terms.method("whole polynomial", Definition)
def whole_polynomial(definition: Definition, ring: TruncatedSeries) -> Route | None:
    if not definition.is_polynomial or _LEAST_SHARE * ring.order <= definition.degrees.top:
        return None
    return Route(Cost(), ring.element, (value.of(definition, Polynomials(ring.line)),))


def from_the_whole_polynomial(f: Definition, ring: TruncatedSeries) -> Route | None:
    """For a formula that counts edges. Away from p = 0, no count drops out of its series."""
    return None if is_about_zero(ring) else Route(Cost(), ring.element, (value.of(f, Polynomials(ring.line)),))


def in_powers_of_q(f: Definition, ring: Polynomials) -> Route | None:
    """For a formula in powers of q. Each of those has one term there, and coefficients often stay short."""
    if ring.is_in_q:
        return None
    size, (terms, bits) = extent(f), dimensions(ring, extent(f))
    cost = shift_cost(terms, bits - max(0.0, size.bits - size.q_bits - size.degree))
    return Route(cost, lambda in_q: taylor_shift(in_q, ring.q), (value.of(f, Polynomials(1 - X)),))


def series(definition: Definition, order: int, smaller: str = "a lower order", line: fmpq_poly = X) -> fmpq_poly:
    """Below that order, in the variable for which p is `line`.

    A denominator that starts later than its facts say leaves terms unknown; then more are tried.
    """
    if order == 0 or (line == X and definition.valuation >= order):
        return fmpq_poly(0)
    what, length = f"the series of {definition.label()}", order
    while True:
        job = plan(first_terms.of(definition, TruncatedSeries(length, line)))
        try:
            f: Truncated = job.start(what, f"Ask for {smaller}, or use {worded('evaluate()', 'rcore eval')}")
        except Undecided:
            length *= 2
            continue
        if f.order >= order:
            return TruncatedSeries(order).cut_short(f.terms)
        length += order - f.order


# Series in p at any number of vertices, from those at the first few.


class SeriesInV(NamedTuple):
    """The sum of differences[j] * C(v - fewest, j), and what `exceptions` adds at some v. Each is a series in p."""

    fewest: int
    differences: list[fmpq_poly]
    exceptions: dict[int, fmpq_poly]


def _one_by_one(on: Callable[[int], Definition], sizes: range, ring: TruncatedSeries) -> Job[list[Truncated]]:
    """Priced from the largest alone."""
    count, last = clipped(sizes.stop - sizes.start), finite_plan(on(sizes[-1]), ring).cost
    seconds = last.seconds * (1 + count / 3) + count * machine.SIZE_PLANNING_SECONDS
    return Job(
        Cost(seconds, last.memory, last.obstacle), lambda: [finite_plan(on(v), ring).run() for v in steps(sizes)]
    )


def _at_each_size(on: Callable[[int], Definition], sizes: range, ring: TruncatedSeries) -> Job[list[fmpq_poly]]:
    """Its price includes the differences that follow."""
    count, largest = clipped(sizes.stop - sizes.start), on(sizes[-1])
    if isinstance(largest, Named) and largest.rows_are_smaller_sizes and largest.constant is None:
        job = plan(every_size.of(largest, ring)).then(lambda every: every[sizes.start :])
    else:
        job = _one_by_one(on, sizes, ring)
    differences = ring_cost(ring, Work(count * count / 2, stored=3 * count), extent(largest))
    return job.then(lambda found: [each.terms for each in found], differences)


@value.method("Newton's series in v", Named, TruncatedSeries)
def newtons_series(f: Named, ring: TruncatedSeries) -> Route | None:
    if not is_about_zero(ring) or f.growth is None or f.v < (sizes := f.growth.sizes(ring.order)).stop:
        return None
    small = _at_each_size(f.on, sizes, ring)
    return Route(small.cost, lambda: ring.element(newton_sum(small.run(), f.v - sizes.start)))


def series_in_v(family: Definition, growth: Growth, order: int) -> Job[SeriesInV]:
    """For order >= 1."""
    sizes = growth.sizes(order)
    irregular = range(growth.fewest, sizes.start)

    def interpolated(values: list[fmpq_poly]) -> SeriesInV:
        differences, exceptions = forward_differences(values[len(irregular) :]), {}
        for v in reversed(irregular):
            differences = one_step_earlier(differences)
            if excess := values[v - growth.fewest] - differences[0]:
                exceptions[v] = excess
        return SeriesInV(growth.fewest, differences, exceptions)

    needed = range(growth.fewest, sizes.stop)
    return _at_each_size(partial(on_vertices, family), needed, TruncatedSeries(order)).then(interpolated)
