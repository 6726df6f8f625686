"""What a family of events offers at large sizes: bounds that take a moment, and sharper ones that have a price."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import Generic, NamedTuple, TypeVar

from flint import arb

from ...arithmetic.binomials import tails
from ...arithmetic.precision import precision
from ...arithmetic.rounding import magnitude
from ...arithmetic.spans import Span
from ...definitions.event import Event
from ...formulas.models import Model, RandomEdges
from ...kernels.transfer import transferred
from ..budget import Job, affordable
from ..costs import Cost

Family = TypeVar("Family", bound=Event)

_BOUND_BITS = 128
# A sum that cancels gets this many bits more than it is expected to need.
_SPARE_BITS = 32
# A series is tried at lengths that grow by this factor.
_LONGER = 1.1


class Found(NamedTuple):
    method: str
    span: Span


class Offer(NamedTuple):
    method: str
    #: About how wide its span will be. It is a guess, and only decides whether to run the job.
    width: arb
    job: Job[Span]
    #: Whether it is the only way through the threshold, and so worth a longer wait.
    is_for_the_threshold: bool = False


class Bounds(ABC, Generic[Family]):
    """For an event that is not constant. Call the methods at the precision `bits`; a job sets its own."""

    def __init__(self, event: Family, model: Model) -> None:
        self.event, self.model = event, model
        self.bits = _BOUND_BITS + 4 * model.v.bit_length()

    @abstractmethod
    def quick(self) -> Iterator[Found]: ...

    @abstractmethod
    def offers(self, known: Span, wanted: arb, seconds: float) -> Iterator[Offer]:
        """Each aims at the wanted width. A series that cannot reach it in that time is as long as the time allows."""

    def rough_value(self, known: Span) -> arb:
        """What the wanted width is a share of."""
        return arb(known.upper)

    def job(self, cost: Cost, work: Callable[[], Span], bits: float = 0) -> Job[Span]:
        def run() -> Span:
            with precision(max(self.bits, math.ceil(bits))):
                return work()

        return Job(cost, run)

    def in_either_model(self, bounds: Callable[[RandomEdges], Span]) -> Span:
        """From bounds for H(v,p)."""
        if isinstance(self.model, RandomEdges):
            return bounds(self.model)
        # So far from its mean, a count of edges strays with a chance of about 1/sqrt(m).
        m = self.model.m
        return transferred(self.model, bounds, 1 + math.isqrt(m * math.ceil(1 + math.log(m))))


def enough_edges(model: RandomEdges, event: Event) -> Span:
    """No hypergraph with fewer edges than its valuation has the event."""
    return Span.at_most(tails(model.possible, model.p, event.valuation).at_least)


def log2_size(x: arb) -> float:
    """About log2 of a positive ball's middle, within the range of doubles however large or small it is."""
    middle = x.mid()
    return max(-1e30, min(1e30, magnitude(middle))) if middle > 0 and middle.is_finite() else -1e30


def bits_below(wanted: arb) -> float:
    """The precision at which a number near 1 is known to within that width."""
    return max(0.0, -log2_size(wanted)) + _SPARE_BITS


def best_length(offer: Callable[[int], Offer], most: int, wanted: arb, seconds: float) -> Iterator[Offer]:
    """The shortest series of 1 to `most` terms that reaches the width; or else the narrowest in time, if any is."""
    best, length = None, 1
    while length <= most and (best is None or not best.width <= wanted):
        longer = offer(length)
        if longer.job.cost.seconds > seconds or not affordable(longer.job.cost):
            break
        if best is None or longer.width.mid() < best.width.mid():
            best = longer
        length = max(length + 1, min(most, int(length * _LONGER)))
    if best is not None:
        yield best
