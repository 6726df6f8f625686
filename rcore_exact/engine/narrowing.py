"""The one loop that narrows what is known of a chance, by the bounds in the registry."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from functools import singledispatch
from typing import Any, Generic, NamedTuple, TypeVar

from flint import arb, fmpq

from ..arithmetic.precision import precision
from ..arithmetic.rounding import magnitude
from ..arithmetic.spans import ANY_CHANCE, Span
from ..models import Model
from ..runtime.limits import check_clock
from .costs import Cost, Job, affordable
from .registry import Method, Side, Tier, bounds

Happening = TypeVar("Happening", covariant=True)
Where = TypeVar("Where", bound=Model, covariant=True)
Shared = TypeVar("Shared")

#: A share that no printed digit shows.
INVISIBLE = fmpq(1, 10**18)
#: The method of an enclosure from 0 to 1.
NOTHING = "the range of a probability"
_BOUND_BITS = 128
# A sum that cancels gets this many bits more than it is expected to need.
_SPARE_BITS = 32
# A series is tried at lengths that grow by this factor, and one of more terms than that is not even priced.
_LONGER, MOST_TERMS = 1.1, 10**6


class Effort(NamedTuple):
    """The seconds that one method may take; and that it may take if it is the only way through the threshold."""

    seconds: float
    at_the_threshold: float = 0.0

    def shared_by(self, count: int) -> Effort:
        return Effort(self.seconds / count, self.at_the_threshold / count)


class Aim(NamedTuple):
    """When to stop: on either side of a target; or at a width; or else, once the ends agree in every printed digit."""

    target: fmpq | None = None
    width: arb = arb(0)
    #: The relative accuracy that the width stands for.
    bits: int = 0
    effort: Effort = Effort(math.inf)
    #: The end that is wanted, such as the upper one where only a proof that the target is met is of use.
    side: Side = Side.BOTH

    def is_met(self, known: Span) -> bool:
        if self.target is not None:
            return known.is_at_most(self.target) is not None
        if self.bits:
            return not self.width < known.width
        return known.width <= INVISIBLE * min(known.lower, 1 - known.upper)


class Offer(NamedTuple):
    """What a bound would do for one chance. It is priced, and has not run."""

    job: Job[Span]
    #: About how wide its span will be, if that is known. It is a guess, and only decides whether to run the job.
    width: arb = arb(0)
    #: By default, the name under which the bound is registered.
    method: str = ""
    #: Whether it is the only way through the threshold, and so worth a longer wait.
    is_for_the_threshold: bool = False
    #: Whether it may run whatever the effort: because it keeps to that itself, or because nothing else is known.
    is_exempt: bool = False


@singledispatch
def bound_bits(event: Any, model: Any) -> int:
    """A precision at which to use an event's bounds. They hold at any."""
    return _BOUND_BITS + 4 * int(model.v).bit_length()


class Chance(Generic[Happening, Where]):
    """The chance of an event in a model, and what is proved of it so far."""

    def __init__(self, event: Happening, model: Where, point: Any = None) -> None:
        """An `EdgeModel` comes with a `Point`, and a table needs none."""
        self.event, self.model, self.point, self.bits = event, model, point, bound_bits(event, model)
        self.known = ANY_CHANCE
        #: For each method that has run, its price.
        self.tried: dict[str, float] = {}
        self._method_of_end: dict[Side, str] = {}
        self._workings: dict[object, Any] = {}

    def learn(self, method: str, span: Span) -> None:
        self.known &= span
        if span.lower == self.known.lower > 0:
            self._method_of_end[Side.LOWER] = method
        if span.upper == self.known.upper < 1:
            self._method_of_end[Side.UPPER] = method

    @property
    def methods(self) -> list[str]:
        """Those that gave the two ends."""
        ends = map(self._method_of_end.get, (Side.LOWER, Side.UPPER))
        return list(dict.fromkeys(filter(None, ends))) or [NOTHING]

    def workings(self, kind: Callable[[Any, Any], Shared]) -> Shared:
        """What several of its bounds share. It is made from the event and the model, once."""
        if kind not in self._workings:
            self._workings[kind] = kind(self.event, self.model)
        shared: Shared = self._workings[kind]
        return shared

    def job(self, work: Callable[[], Span], cost: Cost | None = None, bits: float = 0) -> Job[Span]:
        """It runs at the precision of the bounds, or at more bits."""

        def run() -> Span:
            with precision(max(self.bits, math.ceil(bits))):
                return work()

        return Job(cost or Cost(), run)

    def offer(self, method: Method, aim: Aim) -> Offer | None:
        with precision(self.bits):
            offer: Offer | None = method.offer(self, aim)
        return None if offer is None else offer._replace(method=offer.method or method.name)

    @property
    def registered(self) -> list[Method]:
        return bounds.methods_for(type(self.event), type(self.model))

    def unpriced_offers(self, aim: Aim, slowest: Tier = Tier.SLOW) -> Iterator[Offer]:
        """Of the bounds that have not run. Each is asked in its turn, as it may depend on what the last one found."""
        for method in self.registered:
            if method.tier <= slowest and method.side & aim.side and method.name not in self.tried:
                yield from filter(None, [self.offer(method, aim)])

    def priced_offers(self, aim: Aim) -> list[Offer]:
        offers = (self.offer(method, aim) for method in self.registered if method.tier is Tier.PRICED)
        return [offer for offer in offers if offer is not None]


def narrow(chance: Chance[Any, Any], aim: Aim, offers: Iterable[Offer]) -> Span:
    """Run the offers in turn, until the aim is met or none is left. The next is not drawn unless it is needed."""
    remaining = iter(offers)
    while not aim.is_met(chance.known) and (offer := next(remaining, None)) is not None:
        check_clock()
        chance.tried[offer.method] = offer.job.cost.seconds
        chance.learn(offer.method, offer.job.run())
    return chance.known


def bounded(chance: Chance[Any, Any], aim: Aim, slowest: Tier = Tier.SLOW) -> Span:
    """By the bounds that cost no effort."""
    return narrow(chance, aim, chance.unpriced_offers(aim, slowest))


# What the bounds' offers are made from.


def log2_size(x: arb) -> float:
    """About log2 of a positive ball's middle, within the range of doubles however large or small it is."""
    middle = x.mid()
    return max(-1e30, min(1e30, magnitude(middle))) if middle > 0 and middle.is_finite() else -1e30


def bits_below(wanted: arb, expected: arb | None = None) -> float:
    """The precision at which a number near 1 is known to within the wanted width, or that which a series can reach."""
    reachable = math.inf if expected is None else max(0.0, -log2_size(expected)) + _BOUND_BITS
    return min(max(0.0, -log2_size(wanted)), reachable) + _SPARE_BITS


def best_length(offer: Callable[[int], Offer], most: int, aim: Aim) -> Offer | None:
    """The shortest series of 1 to `most` terms that reaches the width; or else the narrowest in time, if any is."""
    best, length = None, 1
    while length <= most and (best is None or not best.width <= aim.width):
        longer = offer(length)
        if longer.job.cost.seconds > aim.effort.seconds or not affordable(longer.job.cost):
            break
        if best is None or longer.width.mid() < best.width.mid():
            best = longer
        length = max(length + 1, min(most, int(length * _LONGER)))
    return best
