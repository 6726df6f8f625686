"""A smaller table than can be proved sufficient, found by simulation."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial

from flint import fmpq

from ..arithmetic.conversions import Whole, whole
from ..arithmetic.roots import first_where
from ..arithmetic.rounding import to_double
from ..definitions.iblt import Table, cell_step
from ..routes import iblt_lower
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
TYPICAL_RUNS = 12


def _run(table: Table, trials: int, seed: int) -> Simulation:
    return Simulation(table_failures(table, trials, seed).run(), trials, seed, CONFIDENCE, len(RUNGS))


def checked_trials(trials: Whole | None, target: fmpq) -> int | None:
    """Enough of them to meet the target if none fails; or None for no simulation."""
    if trials is None or not (count := whole("trials", trials)):
        return None
    if Simulation(0, count, 0, CONFIDENCE).interval[1] > (goal := to_double(target)):
        fewest = math.log(2 * len(RUNGS) / (1 - CONFIDENCE)) / goal
        raise InputError(f"trials must be well over {fewest:.3g} to show that target; or leave it out for a proof")
    return count


def smaller_table(proved: Table, ks: range, target: fmpq, trials: int, seed: int) -> tuple[Table, Simulation] | None:
    """One whose whole interval meets the target, in a run that played no part in the search."""
    checked_trials(trials, target)
    goal = to_double(target)
    require(
        table_failures(proved, trials, seed).cost.repeated(TYPICAL_RUNS), "sizing by simulation", "Use fewer trials"
    )

    def numbered(k: int, n: int) -> Table:
        return replace(proved, cells=n * cell_step(k, proved.layout), k=k)

    def seems_to_meet(k: int, n: int) -> bool:
        table = numbered(k, n)
        if table.plain_answer == 1 or iblt_lower.misses(table, target):
            return False
        low, high = _run(table, max(1, trials // _PILOT_SHARE), seed).interval
        return low <= goal and (high <= goal or _run(table, trials, seed).interval[1] <= goal)

    best = proved
    for k in steps(sorted((k for k in ks if abs(k - proved.k) <= 2), key=lambda k: abs(k - proved.k))):
        step = cell_step(k, proved.layout)
        low, high = max(k, proved.items) // step, (best.cells - 1) // step
        if low < high and seems_to_meet(k, high):
            best = numbered(k, first_where(partial(seems_to_meet, k), low, high))
    step, gap = cell_step(best.k, best.layout), proved.cells - best.cells
    rungs = sorted({best.cells + step * int((share * gap / step).ceil()) for share in RUNGS})
    for fresh_seed, cells in enumerate((cells for cells in rungs if cells < proved.cells), start=seed + 1):
        if (run := _run(table := replace(best, cells=cells), trials, fresh_seed)).interval[1] <= goal:
            return table, run
    return None
