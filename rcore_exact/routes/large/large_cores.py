"""The martingale's bounds on a large core, carried over to H(v,p) and G(v,m). Importing this loads NumPy.

docs/large-cores.md has the couplings. The functions use the precision in force.
"""

from __future__ import annotations

import math

from flint import arb, fmpq

from ...arithmetic.binomials import log_complement, poisson_tail
from ...arithmetic.conversions import dyadic
from ...formulas.hashing import Parts
from ...formulas.models import GivenEdges, Model, RandomEdges
from ...kernels.stopping_sets import StoppingSets
from .. import waterfall, waterfall_guesses as guesses
from ..costs import Cost, clipped
from .offers import log2_size

#: Past these, a cell's series leave the range of doubles, and no saddle point is found.
LARGEST_R, _LARGEST_K = 200, 10_000
# Below this share of the threshold's edges, the union bound is as good as the martingale.
_SPARSE = 0.1
# A hypergraph with more than this many times the threshold's edges is bounded by one with just so many.
_MOST_OVERLOAD = 3
# The bound is about this many times the saddle point's figure.
_LOSS = 300
# Of the blocks of core sizes. One enclosure can afford more of them than a search for an IBLT's size.
_FINENESS = 64
# The Poisson number of tuples is cut off where its tail is this many bits below 1, at the most.
_MOST_TAIL_BITS = 10**6


def _threshold_edges(model: Model, r: int) -> float:
    return guesses.threshold(model.k, r).load * model.v


def _applies(model: Model, r: int) -> bool:
    if r > LARGEST_R or model.k > _LARGEST_K:
        return False
    return waterfall.applies(Parts(2 * _MOST_OVERLOAD * r * model.v // model.k, 1, model.k, model.v))


def _thinned(model: Model, r: int) -> Model:
    """One that is no likelier to have a core."""
    most = math.ceil(_MOST_OVERLOAD * _threshold_edges(model, r))
    if model.p * model.possible <= most:
        return model
    if isinstance(model, GivenEdges):
        return GivenEdges(model.v, model.k, most)
    return RandomEdges(model.v, model.k, fmpq(most, model.possible))


def no_core(model: Model, r: int) -> arb:
    """At least the chance of that. The model is some independent tuples, given that none repeats anything."""
    if not _applies(model, r):
        return arb(1)
    model = _thinned(model, r)
    if not model.log_no_repeat() > -model.k * model.possible * model.p:  # the bound never makes up for that
        return arb(1)
    if isinstance(model, GivenEdges):
        parts = Parts(model.m, 1, model.k, model.v)
    else:
        parts = Parts(int(model.mean_tuples.ceil()), 1, model.k, model.v, model.mean_tuples)
    return waterfall.success_by_clock(parts, r, sharp=True) / model.log_no_repeat().exp()


class Cover:
    """Independent tuples among whose edges are those of the model. So their core holds the model's."""

    def __init__(self, model: Model, r: int, negligible: arb) -> None:
        v, k = model.v, model.k
        self._negligible, self._is_usable = negligible, _applies(model, r)
        #: A chance in the model is at most `factor` times that among the tuples, plus `overflow`.
        self._factor, self._overflow = arb(1), arb(0)
        if isinstance(model, GivenEdges):
            spare = int((2 * model.wasted_tuples).floor())
            self._factor = 1 / arb(1 - model.wasted_tuples / (spare + 1))
            self.sets = StoppingSets(model.m + spare, v, k, "independent", r)
        else:
            mean = dyadic((-log_complement(model.p) * model.tuples_an_edge).upper())
            unlikeliness = int(min(_MOST_TAIL_BITS, max(1, -log2_size(negligible))))
            above = int(mean.ceil())
            most = above + math.isqrt(2 * above * unlikeliness) + unlikeliness
            self._overflow = poisson_tail(mean, most + 1)
            self.sets = StoppingSets(most, v, k, "independent", r, mean)
        self._is_usable = self._is_usable and waterfall.applies(self.sets.parts)
        self._overload = guesses.overload(self.sets.parts, r) if self._is_usable else math.inf

    @property
    def rough_chance(self) -> arb:
        """A guess at what `at_least` adds for the large cores."""
        if self._overload >= 1:
            return arb(1)
        if self._overload < _SPARSE:
            return arb(0)
        return (_LOSS * arb(guesses.bottleneck(self.sets.parts, self.sets.r).exponent).exp()).min(arb(1))

    @property
    def cost(self) -> Cost:
        is_needed = _SPARSE <= self._overload < 1
        return waterfall.clock_cost(self.sets.parts).repeated(1 + clipped(self.sets.r) / 50) if is_needed else Cost()

    def at_least(self, edges: int) -> arb:
        """At least the chance that the model's core has that many edges or more."""
        if self._overload >= 1:
            return arb(1)
        if self._overload < _SPARSE:
            total = self.sets.largest(edges, self._negligible)
        else:
            blocks = waterfall.clock_blocks(self.sets, edges, self._negligible, _FINENESS)
            total = sum((block.bound for block in blocks), arb(0))
        return self._factor * total + self._overflow
