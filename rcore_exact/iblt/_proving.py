"""A table's failure rate by a method that has been chosen, or by one that is quick."""

from __future__ import annotations

from dataclasses import replace

from flint import fmpq

from ..definitions.layouts.table import Table
from ..routes import iblt as routes
from ..routes.budget import affordable
from ._result import Failure, failure_of
from ._simulating import simulation_job

# Bounds that are this close, as a share of the upper one, leave a simulation nothing to add.
_CLOSE = fmpq(1, 100)


def proved(table: Table, method: str) -> Failure:
    """By that method, whatever it costs."""
    method = method if table.plain_answer is None else "exact"
    return failure_of(table, method, *routes.failure_range(table, method).run())


def quickly(table: Table, seconds: float, trials: int, seed: int) -> Failure:
    """By the best method within those estimated seconds. Bounds that are far apart get a simulation, if it fits."""
    found = proved(table, routes.method_within(table, seconds))
    if found.upper - found.lower <= _CLOSE * found.upper:
        return found
    simulating = simulation_job(table, trials, seed)
    return replace(found, simulation=simulating.run()) if affordable(simulating.cost) else found
