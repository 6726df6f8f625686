"""The 2-core's own bounds: closed forms for k = 2, and the peeling chain. Importing this loads NumPy."""

from __future__ import annotations

import math
from functools import cache

from flint import arb, fmpq

from ...arithmetic.binomials import tails
from ...arithmetic.conversions import dyadic
from ...arithmetic.rings import Balls
from ...arithmetic.roots import first_where, last_where
from ...arithmetic.spans import Span
from ...definitions.cores import Core
from ...kernels import forest_integral, forests, peeling_chain
from ...kernels.chain_arrivals import Arrivals
from ...kernels.chain_window import items_at_once
from ...kernels.sure_failures import collision_chance
from ...kernels.transfer import in_either_model
from ...models.hypergraphs import GivenEdges, RandomEdges, RandomHypergraph
from ...models.layouts import LARGEST_K, Distinct
from .. import iblt_enclosures, iblt_exact, waterfall, waterfall_guesses
from ..budget import Job
from ..costs import Cost, Work, clipped
from ..iblt import prove
from ..iblt_bounds import bounds_cost
from ..iblt_lower import failure_chance, is_overloaded, stopping_sets
from ..machine import machine
from ..narrowing import Aim, Chance, Offer, bits_below, log2_size
from ..ring_costs import ball_cost
from ..ways import bounds
from . import large_cores

# The chain aims at no narrower enclosure. Rounding would allow a tenth of it, in more time.
_CHAIN_WIDTH = 4e-9
# Of the width that the chain aims at: the share that its cutoff is set for, and that of each tail of the edges.
_DROPPED_SHARE, _TAIL_SHARE = 0.075, 0.15
# With a smaller chance of no repeat than e to this power, the chain's own underflow would show.
_LEAST_LOG_NO_REPEAT = -400
# The chain is not priced beyond this many vertices.
_MOST_CHAIN_VERTICES = 10**7
# The range of edges is cut to within one part in this many.
_PRECISION_OF_THE_CUT = 32
# A guess at how much the integral narrows an enclosure with given edges.
_GAIN_BY_TRANSFER = 16
# The trapezoid rule needs about this many points for each bit.
_POINTS_A_BIT = 2
# A table's bound is about this many times the saddle point's figure. It is of no use where a core is likely.
_TABLE_LOSS, _LIKELY = 300, fmpq(1, 2)
# H(v,p) is compared with about this many tables.
_TABLES_TRIED = 4


def trapezoid_rule(model: RandomEdges, bits: float) -> forest_integral.Rule:
    """Just right of the saddle point, with a strip over which the integrand grows by about 2**bits."""
    v, x = model.v, arb(model.p / (1 - model.p))
    c, growth = x * v, bits * math.log(2)
    saddle = c.max(arb(1))
    # At a distance d the logarithm has grown by about v d**2 (|1 - c| / 2 + d / 3) / (c * saddle).
    room = growth * c * saddle / v
    half_strip = (3 * room).root(3) / 3
    if abs(1 - c) > half_strip:
        half_strip = half_strip.min((2 * room / abs(1 - c)).sqrt() / 3)
    line, step = (saddle + 2 * half_strip).mid(), (arb.pi() * half_strip / growth).mid()
    reach = (4 * growth / (1 / x - v / (line * line))).sqrt()
    return forest_integral.Rule(line, half_strip.mid(), step, math.ceil(float(reach / step)))


@bounds.method("an integral for forests", Core, (RandomEdges, GivenEdges))
def by_integral(chance: Chance[Core, RandomHypergraph], aim: Aim) -> Offer | None:
    model, wanted = chance.model, aim.width
    if (model.k, chance.event.r) != (2, 2):
        return None
    accuracy = bits_below(wanted) + model.v.bit_length()
    # The integrand's exponent is a difference of terms as large as C(v,2) x, and magnifies errors by 1/x.
    bits = 2 * accuracy + abs(log2_size(arb(model.p / (1 - model.p)))) + 3 * model.v.bit_length()

    def in_random_edges(model: RandomEdges) -> Span:
        forest = forest_integral.forest_chance(model, trapezoid_rule(model, accuracy))
        return Span.of_chance(forest).complement()

    products = _POINTS_A_BIT * accuracy * 2 * machine.COMPLEX_SLOWDOWN * machine.PRODUCTS_PER_EXPONENTIAL
    cost = ball_cost(Balls(model.p, bits), Work(products, stored=1)).repeated(3 if isinstance(model, GivenEdges) else 1)
    # With given edges it is only known between its values at more and at fewer expected edges.
    width = wanted / 2 if isinstance(model, RandomEdges) else arb(chance.known.width) / _GAIN_BY_TRANSFER
    return Offer(chance.job(lambda: in_either_model(model, in_random_edges), cost, bits), width)


def _given_that_all_differ(model: GivenEdges, low: arb, high: arb) -> Span:
    """The chance of a core, from bounds on the chance that m edges drawn with replacement have none."""
    all_differ = model.log_all_differ().exp()
    return Span.of_chance(low / all_differ, high / all_differ).complement()


@bounds.method("Renyi's formula", Core, GivenEdges)
def by_renyi(chance: Chance[Core, GivenEdges], aim: Aim) -> Offer | None:
    model, wanted = chance.model, aim.width
    if (model.k, chance.event.r) != (2, 2) or model.m >= model.v:
        return None
    table, accuracy = Distinct(model.m, model.v, 2), bits_below(wanted) + 2 * model.v.bit_length()
    bits = iblt_enclosures.forest_bits(table) + accuracy

    def run() -> Span:
        decodes = forests.success(table.parts, math.ceil(bits), math.ceil(accuracy), distinct=True)
        return _given_that_all_differ(model, decodes, decodes)

    return Offer(chance.job(run, iblt_exact.forest_cost(table, bits), accuracy), wanted / 2)


def likely_edges(model: RandomEdges, unlikely: arb) -> range:
    """The numbers of edges, from 1 on, outside which a hypergraph either is unlikely or surely has a core."""
    possible, p, most = model.possible, model.p, model.v - model.k + 1
    typical = max(1, min(most, int((possible * p).floor())))
    first = last_where(lambda m: bool(tails(possible, p, m, 1).below < unlikely), 1, typical + 1)
    last = first_where(lambda m: bool(tails(possible, p, m + 1, 1).at_least < unlikely), typical - 1, most)
    return range(first, last + 1)


def _coreless_from(model: RandomEdges, edges: int) -> arb:
    """At least the chance of so many edges or more, and yet no core."""
    if edges > model.v - model.k + 1:
        return arb(0)
    given = large_cores.no_core(GivenEdges(model.v, model.k, edges), 2) if edges < model.possible else arb(1)
    return tails(model.possible, model.p, edges, 1).at_least * given.upper().min(arb(1))


def _without_the_doomed(model: RandomEdges, edges: range, unlikely: arb) -> range:
    """The largest numbers of edges are both unlikely, and unlikely to leave no core."""
    near_enough = 1 + len(edges) // _PRECISION_OF_THE_CUT
    stop = first_where(lambda m: bool(_coreless_from(model, m) < unlikely), edges.start, edges.stop, near_enough)
    return range(edges.start, stop)


def mixed_chain(model: RandomEdges, edges: range, log_cutoff: float) -> Span:
    """With all those numbers of edges at once. It uses the precision in force."""
    v, k, cutoff = model.v, model.k, math.exp(log_cutoff)
    arrivals = Arrivals(model.mean_tuples, edges, v, k, cutoff)
    band = iblt_enclosures.band_of_depth(arrivals.depths, k * edges[-1], v, 2, log_cutoff, items_at_once(k) * (k - 1))
    low, high = (
        bound / model.log_no_repeat().exp() for bound in peeling_chain.mixed_success(arrivals, k, band, cutoff)
    )
    fewer = tails(model.possible, model.p, edges.start).below
    more = _coreless_from(model, edges.stop)
    return Span.of_chance(low + model.absent(model.possible), high + fewer + more).complement()


def _chain_given_edges(chance: Chance[Core, RandomHypergraph], model: GivenEdges, width: arb) -> Job[Span]:
    dropped = width * _DROPPED_SHARE * model.log_all_differ().exp()
    failure = iblt_enclosures.by_chain(Distinct(model.m, model.v, model.k), dyadic(dropped.mid()))

    def run() -> Span:
        decodes = failure.run().complement()
        return _given_that_all_differ(model, arb(decodes.lower), arb(decodes.upper))

    return chance.job(run, failure.cost)


def _chain_over_all_edges(chance: Chance[Core, RandomHypergraph], model: RandomEdges, width: arb) -> Job[Span]:
    edges = likely_edges(model, unlikely := width * _TAIL_SHARE)
    log_dropped = float((width * _DROPPED_SHARE).log() + model.log_no_repeat())
    log_cutoff = iblt_enclosures.log_cutoff_for(log_dropped, edges[-1])
    largest = iblt_enclosures.chain_cost(Distinct(edges[-1], model.v, model.k), log_cutoff)
    starts = Cost(machine.ARRIVAL_SECONDS * len(edges), machine.ARRIVAL_BYTES * clipped(model.v) * -log_cutoff)
    cost = Cost(machine.MIXED_CHAIN_GROWTH * largest.seconds, machine.MIXED_CHAIN_GROWTH * largest.memory) + starts
    return chance.job(lambda: mixed_chain(model, _without_the_doomed(model, edges, unlikely), log_cutoff), cost)


@bounds.method("the peeling chain", Core, (RandomEdges, GivenEdges))
def by_the_chain(chance: Chance[Core, RandomHypergraph], aim: Aim) -> Offer | None:
    model, width = chance.model, aim.width if aim.width > _CHAIN_WIDTH else arb(_CHAIN_WIDTH)
    is_in_reach = 2 < model.k <= LARGEST_K and model.v <= _MOST_CHAIN_VERTICES
    if not (chance.event.r == 2 and is_in_reach and model.log_no_repeat() > _LEAST_LOG_NO_REPEAT):
        return None
    if isinstance(model, GivenEdges):
        job = _chain_given_edges(chance, model, width)
    else:
        job = _chain_over_all_edges(chance, model, width)
    return Offer(job, width, is_for_the_threshold=True)


def _through_a_table(model: GivenEdges) -> Span:
    """A table of m items in distinct cells is G(v,m), given that no two items are alike; and it fails if two are."""
    decodes = prove(failure_chance(Distinct(model.m, model.v, model.k)), "bounds").complement()
    by_ratio = _given_that_all_differ(model, arb(decodes.lower), arb(decodes.upper))
    return by_ratio & Span(fmpq(0), 1 - decodes.lower)


def _rough_failure(table: Distinct) -> arb:
    """A guess at the upper bound on its failure rate."""
    if table.plain_answer is not None or not waterfall.applies(table.parts) or is_overloaded(table):
        return arb(1)
    large = arb(waterfall_guesses.true_bottleneck(table.parts, 2).exponent).exp()
    return _TABLE_LOSS * large * stopping_sets(table).whole_inflation + collision_chance(table.items, table.places)


@bounds.method("the bounds on a table", Core, (RandomEdges, GivenEdges))
def as_a_table(chance: Chance[Core, RandomHypergraph], aim: Aim) -> Offer | None:
    """Where a tuple of vertices often repeats one, a table's bounds allow for that better than `Cover` does.

    H(v,p) is no likelier to have a core than G(v,m), unless it has more than m edges.
    """
    model = chance.model
    if not (chance.event.r == 2 and 2 < model.k <= LARGEST_K and chance.known.lower < _LIKELY):
        return None

    def more_edges_than(m: int) -> arb:
        return tails(model.possible, model.p, m + 1, 1).at_least if isinstance(model, RandomEdges) else arb(0)

    def rough_bound(m: int) -> arb:
        return _rough_failure(Distinct(m, model.v, model.k))

    fewest = max(2, int(model.expected_edges(model.point).ceil()))
    by_cover = large_cores.Cover(model, 2, arb(1)).rough_chance
    if fewest >= min(model.v, model.possible) or not _TABLE_LOSS * rough_bound(fewest) < by_cover:
        return None
    # In H(v,p) the number of edges strays by its square root anyway, so fewer wasted tuples than that cost little.
    if isinstance(model, RandomEdges) and GivenEdges(model.v, model.k, fewest).wasted_tuples ** 2 < fewest:
        return None
    most = fewest if isinstance(model, GivenEdges) else min(model.v, model.possible) - 1
    m = first_where(lambda m: bool(more_edges_than(m) < rough_bound(m)), fewest - 1, most)
    width = rough_bound(m) + more_edges_than(m)

    given = cache(lambda m: _through_a_table(GivenEdges(model.v, model.k, m)))

    def run() -> Span:
        if isinstance(model, GivenEdges):
            return given(m)
        # The guess errs on the low side, so the best number of edges is a little smaller.
        near_enough = 1 + (m - fewest) // 2**_TABLES_TRIED
        best = last_where(lambda edges: bool(more_edges_than(edges) > given(edges).upper), fewest, m + 1, near_enough)
        return Span.at_most(given(best).upper + more_edges_than(best))

    tables = 1 if isinstance(model, GivenEdges) else _TABLES_TRIED + 1
    return Offer(chance.job(run, bounds_cost(Distinct(m, model.v, model.k)).repeated(tables)), width)
