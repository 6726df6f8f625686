"""The routes and bounds for a given hypergraph, with their prices."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

from flint import arb, fmpq, fmpq_poly

from ...arithmetic.binomials import tails
from ...arithmetic.polynomials import X
from ...arithmetic.rings import Balls, Intervals, Jets, Polynomials, Rationals, Ring, TruncatedSeries, is_about_zero
from ...arithmetic.spans import Span
from ...engine import guesses
from ...engine.certifying import groundwork
from ...engine.costs import Cost, Extent, Job, Work, in_turn, require
from ...engine.coverage import quick_blocks
from ...engine.definitions import Definition, from_counts
from ...engine.methods import share_from
from ...engine.narrowing import Aim, Chance, Offer, best_length
from ...engine.planning import Plan, plan, value_plan
from ...engine.prices import machine
from ...engine.registry import Route, Tier, bounds, counts, share_given_edges, value
from ...engine.ring_costs import from_odds_cost, ring_cost
from ...models.hypergraphs import EdgeCount, EdgeModel
from ...models.listed import Listed
from ...runtime.errors import worded
from ...runtime.limits import ASTRONOMICAL
from . import bounds as proved, stopping_sets, surveys
from .events import GivenConnectivity, GivenCore, GivenEvent, GivenMinDegree, GivenOwnEvent
from .pieces import Piece
from .rules import Coreless

if TYPE_CHECKING:
    from .frontier import Limit

# The work so far is priced again whenever it has grown by this factor, once it has that many states.
_REPRICING, _FEWEST_REPRICED = 1.3, 10**5
_WORD_BITS, _VALUES_A_STATE = 62, 4


@guesses.own_extent.register(Piece)
@guesses.own_extent.register(GivenEvent)
def _extent(f: Piece | GivenEvent) -> Extent:
    return Extent(f.edges, 1.6 * f.edges)


@guesses.loss.register(Piece)
def _piece_loss(piece: Piece, p: fmpq) -> float:
    return 2 * piece.edges.bit_length()


@guesses.loss.register(GivenEvent)
def _event_loss(event: GivenEvent, p: fmpq) -> float:
    return event.edges.bit_length()


@guesses.work.register(GivenEvent)
def _product_of_pieces(event: GivenEvent) -> Work:
    pieces = len(event.parts)
    return Work(pieces + event.edges.bit_length(), stored=3, full_products=1 + pieces / 8, full_stored=3)


@guesses.busy_edges.register(GivenEvent)
@guesses.busy_edges.register(GivenOwnEvent)
def _all_its_edges(event: GivenEvent | GivenOwnEvent, model: EdgeModel) -> int:
    return max(1, model.possible)


@quick_blocks.register(GivenEvent)
def _no_blocks(event: GivenEvent) -> float:
    return 1


def _way_forward(cause: str, first: str = "") -> str:
    enclose, simulate = worded("enclose()", "rcore enclose"), worded("rc.simulate()", "rcore simulate")
    return f"{cause}. Use {first}{enclose} for proved bounds, {simulate} for an estimate"


# The frontier method.


def _too_wide(piece: Piece, limit: Limit | None) -> str:
    width = max(piece.widths)
    cause = f"The hypergraph is too wide or too long: its frontier has {width:,} vertices in the best order found"
    is_short = limit is not None and limit.order <= _MOST_COUNTS
    return _way_forward(cause, "fewer terms, " * is_short)


def _diagram_cost(piece: Piece, states: list[float], limit: Limit | None) -> Cost:
    entries = [each * (machine.FRONTIER_STATE_ENTRIES + width) for each, width in zip(states, piece.widths)]
    seconds = machine.FRONTIER_ENTRY_SECONDS * sum(entries) + machine.FRONTIER_LAYER_SECONDS * len(states)
    memory = machine.FRONTIER_STATE_BYTES * sum(states) + machine.FRONTIER_ENTRY_BYTES * max(entries)
    return Cost(seconds, memory, _too_wide(piece, limit))


def _counting_cost(piece: Piece, states: list[float], limit: Limit | None) -> Cost:
    """A state's polynomial has a term for each later edge, at most, beyond those of a spanning tree."""
    edges, vertices = len(piece.members), piece.vertices
    is_spanning = len(getattr(piece.rule, "terminals", ())) == vertices and max(map(len, piece.members)) == 2
    share = 1 - (vertices - 1) / edges if is_spanning else vertices / edges if isinstance(piece.rule, Coreless) else 1
    most_terms = edges if limit is None else limit.order
    terms = [
        each * (3 + min(most_terms, share * (edges - done) + width))
        for done, (each, width) in enumerate(zip(states, piece.widths))
    ]
    passes = 1 + min(piece.edges, most_terms * piece.edges.bit_length()) / _WORD_BITS
    seconds = passes * (machine.FRONTIER_WORD_SECONDS * sum(terms) + machine.FRONTIER_PASS_SECONDS * edges)
    diagram = _diagram_cost(piece, states, limit)
    memory = max(diagram.memory, machine.FRONTIER_STATE_BYTES * sum(states) + 2 * 8 * max(terms))
    in_integers = machine.FRONTIER_INTEGER_SLOWDOWN * seconds
    if in_integers < machine.COMPILER_SECONDS:
        return Cost(diagram.seconds + in_integers, memory * (1 + passes), diagram.obstacle)
    return Cost(diagram.seconds + seconds + machine.COMPILER_SECONDS, memory + machine.COMPILER_BYTES, diagram.obstacle)


def _watch(piece: Piece, limit: Limit | None, price: Callable[[list[float]], Cost]) -> Callable[[list[int]], None]:
    """The first price rests on a short trial. So the work is refused as soon as it shows itself to be too much."""
    states, next_check = 0, float(_FEWEST_REPRICED)

    def watch(so_far: list[int]) -> None:
        nonlocal states, next_check
        if (states := states + so_far[-1]) > next_check:
            next_check = _REPRICING * states
            require(price(surveys.projected(piece, so_far, limit)), "the frontier method", "")

    return watch


def _all_counts(piece: Piece) -> Job[fmpq_poly]:
    if piece.stored_counts is not None:
        return Job(Cost(), piece.counts)
    if piece.has_a_frontier:
        price = partial(_counting_cost, piece, limit=None)
        return Job(price(surveys.states(piece, None)), lambda: piece.counts(_watch(piece, None, price)))
    sets = 2.0 ** min(piece.edges, math.log2(ASTRONOMICAL))
    seconds = sets * (machine.TABLE_SET_SECONDS + machine.TABLE_VERTEX_SECONDS * piece.vertices)
    cause = f"Its core has {piece.edges:,} connected edges, and every set of them would be tried"
    first = f"{worded('lowest_terms()', 'rcore poly --terms')} for the smallest stopping sets, "
    return Job(Cost(seconds, machine.TABLE_SET_BYTES * sets, _way_forward(cause, first)), piece.counts)


@value.method("formula", Piece)
def from_all_counts(piece: Piece, ring: Ring[Any]) -> Route:
    counted, ring, size = _all_counts(piece), guesses.finer(ring, _piece_loss, piece), _extent(piece)
    if isinstance(ring, Polynomials):
        cost = counted.cost.then(from_odds_cost(ring, size, size))
        return Route(cost, lambda: ring.from_odds(counted.run(), piece.edges))
    terms = len(piece.members) + 1
    work = Work(terms * (2 + piece.edges.bit_length()), stored=3, full_products=terms, full_stored=3)
    cost = counted.cost.then(ring_cost(ring, work, size))
    return Route(cost, lambda: from_counts(ring, counted.run(), piece.edges), ring=ring)


@groundwork.register(Piece)
def _counts_to_store(piece: Piece) -> tuple[Plan[Any], float] | None:
    if piece.stored_counts is not None:
        return None
    return value_plan(piece, Polynomials()), machine.OPERATION_SECONDS * piece.edges * piece.edges.bit_length()


def _one_value(piece: Piece, ring: Ring[Any], limit: Limit | None) -> Job[Any]:
    def price(states: list[float]) -> Cost:
        total, widest = sum(states), _VALUES_A_STATE * max(states)
        work = Work(3 * total, widest, full_products=total * machine.PRODUCTS_PER_PASS, full_stored=widest)
        return _diagram_cost(piece, states, limit) + ring_cost(ring, work, _extent(piece))

    cost = price(surveys.states(piece, limit))
    return Job(cost, lambda: piece.diagram(limit, _watch(piece, limit, price)).chance(ring))


@value.method("along the frontier", Piece, (Intervals, Rationals, Jets))
def along_the_frontier(piece: Piece, ring: Ring[Any]) -> Route | None:
    """One number for each state, in place of a polynomial. That suits a long, narrow hypergraph."""
    if not piece.has_a_frontier or piece.stored_counts is not None:
        return None
    job = _one_value(piece, ring := guesses.finer(ring, _piece_loss, piece), None)
    return Route(job.cost, job.run, ring=ring)


@value.method("the frontier, cut short", Piece, TruncatedSeries)
def cut_short(piece: Piece, ring: TruncatedSeries) -> Route | None:
    """A series needs only the states that few absent edges lead to, or few present ones."""
    if not (piece.has_a_frontier and (ring.is_in_q or ring.line == X)):
        return None
    from .frontier import ABSENT, PRESENT, Limit

    # A chain has all but one of its edges anyway.
    anyway = 0 if ring.is_in_q else piece.edges - len(piece.members)
    if not 0 < ring.order - anyway <= len(piece.members):
        return None
    limit = Limit(ABSENT if ring.is_in_q else PRESENT, ring.order - anyway)
    price, plain = partial(_counting_cost, piece, limit=limit), TruncatedSeries(ring.order)

    def run() -> Any:
        found = fmpq_poly(piece.diagram(limit, _watch(piece, limit, price)).counts(limit)).left_shift(anyway)
        return plain.from_odds(plain.element(found), piece.edges)

    return Route(price(surveys.states(piece, limit)).then(from_odds_cost(plain, _extent(piece), _extent(piece))), run)


# The search for stopping sets.

_tries: WeakKeyDictionary[Definition, surveys.Tries] = WeakKeyDictionary()


def _search(owner: Definition, edges: Any, r: int, most: int) -> Job[list[frozenset[int]]]:
    """For the minimal stopping sets with at most so many edges."""
    if owner not in _tries:
        _tries[owner] = surveys.Tries(edges, r)
    search, tries = _tries[owner].search, _tries[owner](most)
    seconds = min(tries * machine.TRY_SECONDS, tries * machine.COMPILED_TRY_SECONDS + machine.COMPILER_SECONDS)
    seconds += machine.SEARCH_EDGE_SECONDS * len(edges)
    obstacle = _way_forward(f"It would search for all the stopping sets of up to {most:,} edges", "fewer terms, ")
    cost = Cost(seconds, machine.OBJECT_BYTES * len(edges), obstacle)
    return Job(cost, lambda: stopping_sets.minimal(search.up_to(most)))


@value.method("small stopping sets", Piece, TruncatedSeries)
def by_small_stopping_sets(piece: Piece, ring: TruncatedSeries) -> Route | None:
    if not (isinstance(piece.rule, Coreless) and is_about_zero(ring)) or ring.order > piece.edges:
        return None
    found = _search(piece, piece.members, piece.rule.r, ring.order - 1)
    series = found.then(lambda minimal: stopping_sets.coreless_series(minimal, ring.order)(ring.line))
    return Route(series.cost, series.then(ring.element).run)


# Routes to the whole event.


@share_given_edges.method("from the last counts", GivenEvent)
def from_the_last_counts(event: GivenEvent, ring: TruncatedSeries) -> Route:
    absent = event.edges - (ring.order - 1)
    return share_from(counts.of(event, TruncatedSeries(absent + 1, 1 - X)), event, absent)


# Bounds. More counts than this are not priced, nor larger stopping sets.
_MOST_COUNTS, _LARGEST_STOPPING_SET = 16, 40


@bounds.method("the degrees", GivenMinDegree, Listed, tier=Tier.QUICK)
def least_degree(chance: Chance[GivenMinDegree, Listed], aim: Aim) -> Offer | None:
    if isinstance(p := chance.point, EdgeCount):
        return None
    return Offer(chance.job(lambda: proved.least_degree(chance.model, chance.event.r, p)))


@bounds.method("the degrees", GivenConnectivity, Listed, tier=Tier.QUICK)
def connectivity_by_degrees(chance: Chance[GivenConnectivity, Listed], aim: Aim) -> Offer | None:
    if isinstance(p := chance.point, EdgeCount):
        return None
    return Offer(chance.job(lambda: proved.connectivity(chance.event, p)))


@bounds.method("the first counts", GivenEvent, Listed)
def from_the_first_counts(chance: Chance[GivenEvent, Listed], aim: Aim) -> Offer | None:
    event, edges, p = chance.event, chance.event.edges, chance.point
    if isinstance(p, EdgeCount) or 2 * edges * p > _MOST_COUNTS:
        return None

    def offer(order: int) -> Offer:
        counted = plan(counts.of(event, TruncatedSeries(order)))
        job = chance.job(lambda: proved.from_first_counts(counted.run(), order, edges, p), counted.cost)
        return Offer(job, tails(edges, p, order).at_least)

    return best_length(offer, min(edges, _MOST_COUNTS), aim)


@bounds.method("the likely states", GivenConnectivity, Listed)
@bounds.method("the likely states", GivenMinDegree, Listed)
def from_likely_states(chance: Chance[GivenEvent, Listed], aim: Aim) -> Offer | None:
    """The states that only many absent edges lead to are taken to fail, and then to hold."""
    event, p = chance.event, chance.point
    if isinstance(p, EdgeCount):
        return None
    from .frontier import ABSENT, FAILS, HOLDS, Limit

    pieces, ring = [part for part in event.parts if isinstance(part, Piece)], Balls(p, chance.bits + aim.bits)
    # About so many absent edges show in a state.
    showing = {piece: max(piece.widths) * max(piece.lengths) * arb(1 - p) for piece in pieces}
    if any(each > _MOST_COUNTS / 2 for each in showing.values()):
        return None

    def offer(order: int) -> Offer:
        ends = [[_one_value(piece, ring, Limit(ABSENT, order, end)) for piece in pieces] for end in (FAILS, HOLDS)]

        def run() -> Span:
            return Span.of_chance(*(event.formula(ring, *(job.run() for job in jobs)) for jobs in ends))

        unlikely = (piece.edges * (1 - p) * each ** (order - 1) for piece, each in showing.items())
        cost = in_turn(job.cost for jobs in ends for job in jobs)
        return Offer(chance.job(run, cost, ring.bits), sum(unlikely, arb(0)) / math.factorial(order - 1))

    return best_length(offer, _MOST_COUNTS, aim)


@bounds.method("small stopping sets", GivenCore, Listed)
def from_stopping_sets(chance: Chance[GivenCore, Listed], aim: Aim) -> Offer | None:
    event, point, core = chance.event, chance.point, chance.event.whole_core

    def offer(most: int) -> Offer:
        found, larger = _search(event, core, event.r, most), proved.larger_stopping_sets(core, most, event.edges, point)
        return Offer(
            chance.job(lambda: proved.from_stopping_sets(found.run(), larger, event.edges, point), found.cost), larger
        )

    return best_length(offer, min(len(core), _LARGEST_STOPPING_SET), aim)
