"""The peeling chain as a bound on the 2-core, at one point or along a curve, with its price. It loads NumPy."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from flint import arb, fmpq

from ...arithmetic.arrays import Array
from ...arithmetic.limbs import MOST_LIMBS
from ...arithmetic.precision import precision
from ...arithmetic.rounding import to_double
from ...arithmetic.spans import Span
from ...engine.costs import Job, affordable
from ...engine.narrowing import Aim, Chance, Offer, bound_bits, log2_size
from ...engine.registry import bounds
from ...models.hypergraphs import EdgeCount, GivenEdges, Point, RandomEdges, RandomHypergraph
from ...models.layouts import LARGEST_K
from ...peeling.chain.costs import Chain, limbs_for, log2_blur
from ...peeling.chain.forwards import LEAST_LOG2_DROPPED
from . import couplings
from .edge_counts import CorelessCounts, likely_edges, most_edges, without_the_doomed
from .events import Core

# At the threshold, where there may be no other way, the chain aims at this width whatever the effort.
_THRESHOLD_WIDTH = 2e-9
# Of the width that it aims at, these bits fewer go to each tail of the edges; and to each number of edges, of which
# several are likely.
_TAIL_BITS, _DROPPED_BITS = 3, 4
# An aim has bits to spare, of which rounding may take these before another limb is added. But it may also rest on a
# guess that is too high, so those many more are found where the limbs allow.
_BITS_TO_SPARE, _BITS_OF_DOUBT = 6, 10
# The chain is not priced beyond this many vertices.
_MOST_VERTICES = 10**7
# The edges at which a core appears have a standard deviation of at most about this, times the root of the vertices.
_SCATTER = 0.7


def _applies(event: Core) -> bool:
    return event.r == 2 and 2 < event.k <= LARGEST_K and event.k < event.v <= _MOST_VERTICES


def _model_near(event: Core, point: Point) -> RandomHypergraph:
    """At an end of the range of p, one that is almost the same."""
    if isinstance(point, EdgeCount):
        return GivenEdges(event.v, event.k, point.m)
    return RandomEdges(event.v, event.k, point if point.q > 1 else abs(point - fmpq(1, 2 * event.edges)))


def _bits_less_likely(edges: range, low: RandomHypergraph, high: RandomHypergraph) -> Array:
    """About, for each number of edges, in the model between those in which it is likeliest."""
    m = np.array(edges, dtype=float)
    fewest, most = (max(1, min(edges[-1], to_double(model.p * model.possible))) for model in (low, high))
    mean = m.clip(fewest, most)
    return np.asarray((m * np.log(m / mean) + mean - m) / math.log(2))


def _counts(low: RandomHypergraph, high: RandomHypergraph, log2_width: float, limbs: int) -> Job[CorelessCounts] | None:
    """For the models from one to the other. It uses the precision in force."""
    v, k, unlikely = low.v, low.k, arb((1, math.floor(log2_width) - _TAIL_BITS))
    if isinstance(low, RandomEdges) and isinstance(high, RandomEdges):
        edges, log2_dropped = likely_edges(low, high, unlikely), log2_width - _DROPPED_BITS
    else:
        fewest, most = (min(most_edges(model), int(model.p * model.possible)) for model in (low, high))
        edges, log2_dropped = range(fewest, most + 1), log2_width - 1

    def job(edges: range) -> Job[CorelessCounts] | None:
        # What is dropped is divided by the chance that the tuples repeat nothing.
        dropped = log2_dropped + float(GivenEdges(v, k, edges[-1]).log_no_repeat()) / math.log(2)
        chain = Chain(edges, v, k, True, limbs, dropped)
        return (
            chain.job(CorelessCounts, lambda: _bits_less_likely(edges, low, high))
            if dropped >= LEAST_LOG2_DROPPED
            else None
        )

    def run() -> CorelessCounts:
        with precision(bound_bits(Core(v, k, 2), high)):
            needed = job(without_the_doomed(high, edges, unlikely))
        assert needed is not None  # fewer edges repeat less
        return needed.run()

    reach = _SCATTER * math.sqrt(2 * math.log(2) * v * max(1, _TAIL_BITS - log2_width))
    doomed = max(edges.start + 1, math.ceil(couplings.threshold_edges(v, k, 2) + reach))
    priced = job(edges) and job(range(edges.start, min(edges.stop, doomed)))
    return None if priced is None else Job(priced.cost, run)


def one_pass(event: Core, low: Point, high: Point, width: arb) -> Job[Callable[[Point], Span]] | None:
    if not (_applies(event) and (limbs := limbs_for(log2_size(width) + _BITS_TO_SPARE, event.v, event.k))):
        return None
    sparsest, densest = _model_near(event, low), _model_near(event, high)
    with precision(bound_bits(event, densest)):
        job = _counts(sparsest, densest, log2_size(width), limbs)
    return None if job is None else job.then(lambda counts: counts.core_chance)


@bounds.method("the peeling chain", Core, (RandomEdges, GivenEdges))
def by_the_chain(chance: Chance[Core, RandomHypergraph], aim: Aim) -> Offer | None:
    """As narrow as is wanted, if the effort allows; or else as narrow as doubles quickly make it."""
    model, point = chance.model, chance.point
    if not _applies(chance.event):
        return None
    # Rounding is relative to the chance of no core.
    scale, edges = log2_size(arb(1 - chance.known.lower)), min(model.v, int(model.expected_edges(point).ceil()))
    finest = scale + log2_blur(MOST_LIMBS, edges, model.k)

    def offer(width: arb, spare_bits: int) -> Offer | None:
        limbs = limbs_for(log2_size(width) + spare_bits - scale, edges, model.k) or MOST_LIMBS
        doubt = _BITS_OF_DOUBT if spare_bits else 0
        log2_width = min(log2_size(width), max(log2_size(width) - doubt, scale + log2_blur(limbs, edges, model.k)))
        job = _counts(model, model, min(-1, log2_width), limbs)
        return None if job is None else Offer(job.then(lambda counts: counts.core_chance(point)), width)

    if aim.width < _THRESHOLD_WIDTH:
        sharp = offer(aim.width.max(arb((1, math.ceil(finest) - _BITS_TO_SPARE))), _BITS_TO_SPARE)
        if sharp and sharp.job.cost.seconds <= aim.effort.seconds and affordable(sharp.job.cost):
            return sharp
    rough = offer(aim.width.max(arb(_THRESHOLD_WIDTH)), 0)
    return None if rough is None else rough._replace(is_for_the_threshold=True)
