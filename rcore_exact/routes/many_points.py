"""Sharing work among the values of one quantity at many points, of which one is typical."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from flint import fmpq

from ..definitions.base import Definition
from ..runtime.progress import activity
from . import machine
from .budget import affordable, require
from .cores import worth_storing
from .costs import Cost
from .large import shortcut
from .planning import Plan
from .precision_loop import first_try

# Where bounds may serve, about this many of the points are priced.
_SAMPLE = 64


def typical_plan(definition: Definition, sample: Sequence[fmpq], bits: int) -> Plan[Any]:
    return first_try(definition, sorted(sample)[len(sample) // 2], bits)


def price(definition: Definition, sample: Sequence[fmpq], bits: int, points: int) -> Cost:
    """Of that many values, at points like those of the sample."""
    return _price(definition, typical_plan(definition, sample, bits), sample, bits, points)


def _price(definition: Definition, each: Plan[Any], sample: Sequence[fmpq], bits: int, points: int) -> Cost:
    exact = _exact_price(each, points)
    if affordable(exact) or not shortcut.are_worth_trying(definition, each.cost):
        return exact
    cost, priced = Cost(machine.QUICK_BOUNDS_SECONDS * points), sorted(sample)[:: 1 + len(sample) // _SAMPLE]
    for p in priced:
        if affordable(cost):
            by_bounds = next(shortcut.promising(definition, p, bits, each.cost), each)
            cost = cost.then(by_bounds.cost.repeated(points / len(priced)))
    return cost if affordable(cost) else exact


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


def prepare(definition: Definition, sample: Sequence[fmpq], bits: int, points: int, what: str, instead: str) -> None:
    """Refuse the values if they take too long together, and otherwise do what they have in common."""
    each = typical_plan(definition, sample, bits)
    require(_price(definition, each, sample, bits, points), what, instead)
    share(definition, each, points)
