"""The simulation that comes with a failure rate. Unless it was asked for, it runs on first use."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import cast

from flint import fmpq

from ..arithmetic.conversions import whole
from ..arithmetic.rounding import to_double
from ..models.sampling import LARGEST_TABLE
from ..models.tables import Table, Uniform
from ..routes import policy
from ..routes.budget import Job, affordable
from ..routes.iblt_simulation import default_trials, table_failures
from ..routes.policy import by_the_tariff
from ..runtime.errors import MissingExtraError, TooLargeError
from ..runtime.progress import activity
from ..simulation.result import Simulation, expected_width

CONFIDENCE = 0.95


def check_cells_to_simulate(table: Table) -> None:
    whole("cells, for a simulation,", table.cells, 1, LARGEST_TABLE)


def simulation_job(table: Table, trials: int, seed: int) -> Job[Simulation]:
    check_cells_to_simulate(table)
    return table_failures(table, trials, seed).then(lambda hits: Simulation(hits, trials, seed, CONFIDENCE))


@dataclass
class _Pending:
    job: Job[Simulation]
    #: Whether its interval is expected to be narrower than the proved bounds.
    is_informative: bool

    @cached_property
    def result(self) -> Simulation | None:
        """None if it cannot run without Numba. Nobody asked for it, so that must not hide the proved bounds."""
        try:
            with activity("simulating", self.job.cost.seconds):
                return self.job.run()
        except (MissingExtraError, TooLargeError):
            return None


class _OnFirstUse:
    """A dataclass field that is None by default, and may be given a pending simulation to run when it is read."""

    def __get__(self, instance: object, owner: type | None = None) -> Simulation | None:
        stored = None if instance is None else vars(instance).get("simulation")
        return stored.result if isinstance(stored, _Pending) else stored

    def __set__(self, instance: object, value: Simulation | None) -> None:
        vars(instance)["simulation"] = value


#: To its readers, such a field is a plain one.
ON_FIRST_USE = cast(None, _OnFirstUse())


def on_first_use(job: Job[Simulation], *, is_informative: bool) -> Simulation:
    """For such a field."""
    return cast(Simulation, _Pending(job, is_informative))


def worth_showing(stored: Simulation | _Pending | None) -> Simulation | None:
    """Of what such a field holds. A pending simulation is run only if it would add to the bounds."""
    if isinstance(stored, _Pending):
        return stored.result if stored.is_informative else None
    return stored


@by_the_tariff()
def by_default(table: Table, lower: fmpq, upper: fmpq, seed: int) -> Simulation | None:
    """For such a field: a long run where the bounds are loose, and otherwise a short one. None if past the limits."""
    if table.cells > LARGEST_TABLE:
        return None

    def adds_to_the_bounds(trials: int) -> bool:
        return expected_width(to_double(lower * (1 - upper)), trials) < to_double(upper - lower)

    short = default_trials(table, policy.SHORT_RUN_SECONDS)
    patience = policy.LONG_RUN_SECONDS if isinstance(table.simplest, Uniform) else policy.ROUTINE_RUN_SECONDS
    long = short if table.items <= policy.SHORT_RUN_ITEMS else default_trials(table, patience)
    for trials in (long, short) if adds_to_the_bounds(long) else (short,):
        if affordable((job := simulation_job(table, trials, seed)).cost):
            return on_first_use(job, is_informative=adds_to_the_bounds(trials))
    return None
