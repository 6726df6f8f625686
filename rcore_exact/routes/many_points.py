"""Sharing work among the values of one quantity at many points, of which one is typical."""

from __future__ import annotations

from typing import Any

from flint import fmpq

from ..definitions.base import Definition
from ..runtime.progress import activity
from .budget import require
from .cores import worth_storing
from .costs import Cost
from .planning import Plan
from .precision_loop import first_try


def price(each: Plan[Any], points: int) -> Cost:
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


def prepare(definition: Definition, typical: fmpq, bits: int, points: int, what: str, instead: str) -> None:
    """Refuse the values if they take too long together, and otherwise do what they have in common."""
    each = first_try(definition, typical, bits)
    require(price(each, points), what, instead)
    share(definition, each, points)
