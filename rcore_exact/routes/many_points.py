"""Sharing work among the values of one quantity at many points, of which one is typical."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import singledispatch
from typing import Any, NamedTuple

from flint import fmpq

from ..arithmetic.conversions import log2_of
from ..arithmetic.rings import Balls
from ..arithmetic.rounding import round_decimal
from ..definitions.base import Definition
from ..runtime.progress import activity
from .budget import affordable, require
from .certifying import are_worth_trying, promising
from .costs import Cost, in_turn
from .large.coverage import bounds_instead, quick_bounds_cost, require_time_to_try_bounds
from .machine import machine
from .planning import Plan
from .precision_loop import first_try
from .ways import value

# Where bounds may serve, about this many of the points are priced.
_SAMPLE = 64
# It is fewer where their quick bounds would take longer than this.
_PRICING_SECONDS = 0.6
_DIGITS_SHOWN = 3


def typical_plan(definition: Definition, sample: Sequence[fmpq], bits: int) -> Plan[Any]:
    return first_try(definition, sorted(sample, key=log2_of)[len(sample) // 2], bits)


@singledispatch
def groundwork(definition: Any) -> tuple[Plan[Any], float] | None:
    """Work that makes all its later values quick, and the seconds that each then takes."""
    return None


def worth_storing(typical: Plan[Any], points: int) -> Iterator[tuple[Plan[Any], float]]:
    """For that many plans like this one: the groundwork that pays for itself, and the seconds that each piece saves."""
    for step in typical.steps:
        question, definition, ring = step.task
        if question is value and isinstance(ring, Balls) and (found := groundwork(definition)):
            once, saved = found[0], points * (step.price.seconds - found[1])
            if once.cost.seconds < saved and affordable(once.cost):
                yield once, saved


class _Estimate(NamedTuple):
    cost: Cost
    #: A point that bounds will not settle and whose exact value is past the limits, though other points are in reach.
    obstacle: fmpq | None = None


def price(definition: Definition, sample: Sequence[fmpq], bits: int, points: int) -> Cost:
    """Of that many values, at points like those of the sample."""
    return _estimate(definition, typical_plan(definition, sample, bits), sample, bits, points).cost


def _estimate(
    definition: Definition,
    each: Plan[Any],
    sample: Sequence[fmpq],
    bits: int,
    points: int,
    fewest_bits: int | None = None,
) -> _Estimate:
    """The lower of two: with exact values only, and with bounds wherever they serve."""
    exact = _exact_price(each, points)
    if affordable(exact) or not are_worth_trying(definition, each.cost):
        return _Estimate(exact)
    most = min(_SAMPLE, _PRICING_SECONDS / quick_bounds_cost(definition).seconds)
    priced = sorted(sample, key=log2_of)[:: 1 + int(len(sample) / max(1, most))]
    jobs = {p: promising(definition, p, bits, each.cost, fewest_bits) or each for p in priced}
    cost = Cost(machine.QUICK_BOUNDS_SECONDS * points).then(
        in_turn(job.cost for job in jobs.values()).repeated(points / len(jobs))
    )
    unsettled = [p for p, job in jobs.items() if job is each]
    has_an_obstacle = 0 < len(unsettled) < len(jobs) and not affordable(each.cost)
    obstacle = unsettled[len(unsettled) // 2] if has_an_obstacle else None
    return _Estimate(cost if affordable(cost) or cost.seconds < exact.seconds else exact, obstacle)


def _exact_price(each: Plan[Any], points: int) -> Cost:
    """Of that many values with plans like this one, with what they share."""
    cost = each.cost.repeated(points)
    for once, saved in worth_storing(each, points) if points > 1 else ():
        cost = cost.then(Cost(once.cost.seconds - saved, once.cost.memory))
    return cost


def share(definition: Definition, each: Plan[Any], points: int) -> None:
    """Do once what the values have in common."""
    for once, _ in worth_storing(each, points):
        with activity(definition.label(), once.cost.seconds):
            once.run()


def prepare(
    definition: Definition,
    sample: Sequence[fmpq],
    bits: int,
    points: int,
    what: str,
    instead: str,
    fewest_bits: int | None = None,
) -> None:
    """Refuse the values if they take too long together, and otherwise do what they have in common."""
    each = typical_plan(definition, sample, bits)
    require_time_to_try_bounds(definition, each.cost)
    cost, obstacle = _estimate(definition, each, sample, bits, points, fewest_bits)
    if obstacle is not None:
        near = f"the values near p = {round_decimal(obstacle, _DIGITS_SHOWN)}"
        instead = f"Bounds do not settle {near}. Leave those out, or use {bounds_instead(definition)}or fewer vertices"
    require(cost, what, instead)
    share(definition, each, points)
