"""A smaller table than can be proved sufficient, found by simulation."""

from __future__ import annotations

import math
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
#: Tables are put to the test at these shares of the way from the search's best to the proved size.
#: Their number is fixed beforehand, and the confidence is shared among them.
RUNGS = (fmpq(0), fmpq(1, 64), fmpq(1, 16), fmpq(1, 4), fmpq(1, 2))
_PILOT_SHARE = 16
_TYPICAL_RUNS = 12


def _run(table: Table, trials: int, seed: int) -> Simulation:
    return Simulation(table_failures(table, trials, seed).run(), trials, seed, CONFIDENCE, len(RUNGS))


def smaller_table(proved: Table, ks: range, target: fmpq, trials: int, seed: int) -> tuple[Table, Simulation] | None:
    """One whose whole interval meets the target, in a run that played no part in the search."""
    goal = to_double(target)
    if Simulation(0, trials, seed, CONFIDENCE).interval[1] > goal:
        fewest = math.log(2 * len(RUNGS) / (1 - CONFIDENCE)) / goal
        raise InputError(f"trials must be well over {fewest:.3g} to show that target; or leave it out for a proof")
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
    step, gap = stride(best.k), proved.cells - best.cells
    rungs = sorted({best.cells + step * int((share * gap / step).ceil()) for share in RUNGS})
    for fresh_seed, cells in enumerate((cells for cells in rungs if cells < proved.cells), start=seed + 1):
        if (run := _run(table := replace(best, cells=cells), trials, fresh_seed)).interval[1] <= goal:
            return table, run
    return None
