"""A smaller table than can be proved sufficient, found by simulation."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from flint import fmpq

from ..arithmetic.roots import first_where
from ..arithmetic.rounding import to_double
from ..definitions.iblt import Table
from ..routes import iblt_bounds
from ..routes.budget import require
from ..routes.simulation import table_failures
from ..runtime.errors import InputError
from ..runtime.progress import steps
from ..simulation.result import Simulation

CONFIDENCE = 0.99
_PILOT_SHARE = 16
_TYPICAL_RUNS = 12


def _run(table: Table, trials: int, seed: int) -> Simulation:
    return Simulation(table_failures(table, trials, seed).run(), trials, seed, CONFIDENCE)


def smaller_table(proved: Table, ks: range, target: fmpq, trials: int, seed: int) -> tuple[Table, Simulation] | None:
    """One whose whole interval meets the target, in a run that played no part in the search."""
    goal = to_double(target)
    if Simulation(0, trials, seed, CONFIDENCE).interval[1] > goal:
        raise InputError(f"trials must be well over {5.3 / goal:.3g} to show that target; or leave it out for a proof")
    require(
        table_failures(proved, trials, seed).cost.repeated(_TYPICAL_RUNS), "sizing by simulation", "Use fewer trials"
    )

    def stride(k: int) -> int:
        return k if proved.layout == "partitioned" else 1

    def numbered(k: int, n: int) -> Table:
        return replace(proved, cells=n * stride(k), k=k)

    def seems_to_meet(k: int, n: int) -> bool:
        table = numbered(k, n)
        if table.plain_answer == 1 or iblt_bounds.lower(table) > target:
            return False
        low, high = _run(table, max(1, trials // _PILOT_SHARE), seed).interval
        return low <= goal and (high <= goal or _run(table, trials, seed).interval[1] <= goal)

    best = proved
    for k in steps(sorted((k for k in ks if abs(k - proved.k) <= 2), key=lambda k: abs(k - proved.k))):
        low, high = max(k, proved.items) // stride(k), (best.cells - 1) // stride(k)
        if low < high and seems_to_meet(k, high):
            best = numbered(k, first_where(partial(seems_to_meet, k), low, high))
    step = stride(best.k)
    while best.cells < proved.cells:
        seed += 1
        if (run := _run(best, trials, seed)).interval[1] <= goal:
            return best, run
        best, step = replace(best, cells=best.cells + step), 2 * step
    return None
