"""A smaller or fuller table than can be proved to meet a target, found by simulation."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial

from flint import fmpq

from ..arithmetic.conversions import Whole, whole
from ..arithmetic.roots import first_where
from ..arithmetic.rounding import to_double
from ..definitions.layouts.table import Table
from ..definitions.layouts.uniform import Uniform
from ..routes import iblt as routes, iblt_lower
from ..routes.budget import require
from ..routes.iblt_simulation import table_failures
from ..runtime.errors import InputError
from ..runtime.progress import steps
from ..simulation.hashing import LARGEST_TABLE
from ..simulation.result import Simulation
from ._ladder import Ladder

CONFIDENCE = 0.99
#: Tables are put to the test at these shares of the way from the search's best to the proved size.
#: Their number is fixed beforehand, and the confidence is shared among them.
RUNGS = (fmpq(0), fmpq(1, 64), fmpq(1, 16), fmpq(1, 4), fmpq(1, 2))
_PILOT_SHARE = 16
TYPICAL_RUNS = 12
#: This many failures at the target tell it to about a fifth.
FAILURES_TO_SEE = 250
# A search along a ladder stops within one part in this many of its rung.
_RESOLUTION = 1000
# There the proved rung may be far off, so the shares are of a quarter of the best rung, or of this many rungs.
_LEAST_REACH = 16


def _run(table: Table, trials: int, seed: int, runs: int = len(RUNGS)) -> Simulation:
    return Simulation(table_failures(table, trials, seed).run(), trials, seed, CONFIDENCE, runs)


def can_show(target: fmpq, trials: int) -> bool:
    """Whether they would meet the target if none failed."""
    return Simulation(0, trials, 0, CONFIDENCE).interval[1] <= to_double(target)


def checked_trials(trials: Whole | None, target: fmpq) -> int | None:
    """Enough of them to show the target; or None for no simulation."""
    if trials is None or not (count := whole("trials", trials)):
        return None
    if not can_show(target, count):
        fewest = math.log(2 * len(RUNGS) / (1 - CONFIDENCE)) / to_double(target)
        raise InputError(f"trials must be well over {fewest:.3g} to show that target; or leave it out for a proof")
    return count


def _seems_to_meet(table: Table, target: fmpq, trials: int, seed: int) -> bool:
    goal = to_double(target)
    low, high = _run(table, max(1, trials // _PILOT_SHARE), seed).interval
    return low <= goal and (high <= goal or _run(table, trials, seed).interval[1] <= goal)


def seems_to_miss(table: Table, target: fmpq, trials: int, seed: int) -> bool:
    """So that more trials are unlikely to show that it meets the target."""
    goal, pilot = to_double(target), trials if table.is_nested else max(1, trials // _PILOT_SHARE)
    return _run(table, pilot, seed).interval[0] > goal or _run(table, trials, seed).estimate > goal


def require_trials(table: Table, trials: int, seed: int, runs: float) -> None:
    """For a search near that table."""
    require(table_failures(table, trials, seed).cost.repeated(runs), "searching by simulation", "Use fewer trials")


def require_trials_early(near: Table, target: fmpq, effort: float, trials: int | None, runs: float) -> None:
    """Before the proofs, if those are all but sure to leave a gap: only bounds are in reach, in a table's waterfall."""
    if trials and near.least_rate() <= target and routes.method_within(near, effort) == "bounds":
        require_trials(near, trials, 0, runs)


def _first_confirmed(tables: list[Table], target: fmpq, trials: int, seed: int) -> tuple[Table, Simulation] | None:
    """One whose whole interval meets the target, in a run that played no part in the search."""
    for fresh_seed, table in enumerate(tables, start=seed + 1):
        if (run := _run(table, trials, fresh_seed)).interval[1] <= to_double(target):
            return table, run
    return None


def smaller_table(proved: Uniform, ks: range, target: fmpq, trials: int, seed: int) -> tuple[Table, Simulation] | None:
    """In a uniform layout, with any of the hash counts near that of the proved table."""
    checked_trials(trials, target)
    require_trials(proved, trials, seed, TYPICAL_RUNS)

    def numbered(k: int, n: int) -> Uniform:
        return replace(proved, cells=n * replace(proved, k=k).step, k=k)

    def seems_to_meet(k: int, n: int) -> bool:
        table = numbered(k, n)
        is_ruled_out = table.plain_answer == 1 or iblt_lower.misses(table, target)
        return not is_ruled_out and _seems_to_meet(table, target, trials, seed)

    best = proved
    for k in steps(sorted((k for k in ks if abs(k - proved.k) <= 2), key=lambda k: abs(k - proved.k))):
        step = replace(proved, k=k).step
        low, high = max(k, proved.items) // step, (best.cells - 1) // step
        if low < high and seems_to_meet(k, high):
            best = numbered(k, first_where(partial(seems_to_meet, k), low, high))
    step, gap = best.step, proved.cells - best.cells
    rungs = sorted({best.cells + step * int((share * gap / step).ceil()) for share in RUNGS})
    return _first_confirmed(
        [replace(best, cells=cells) for cells in rungs if cells < proved.cells], target, trials, seed
    )


def lower_rung(
    ladder: Ladder, missing: int, meeting: int | None, target: fmpq, trials: int, seed: int
) -> tuple[Table, Simulation] | None:
    """A table between a rung that misses the target and one that is proved to meet it.

    On a nested ladder all the rungs share one run. A rung that fails too often is then chosen only if the interval
    of the highest such rung is wrong, so that run needs no second one to confirm it.
    """

    def seems_to_meet(rung: int) -> bool:
        if ladder.is_nested:
            return _run(ladder.table(rung), trials, seed, 1).interval[1] <= to_double(target)
        return _seems_to_meet(ladder.table(rung), target, trials, seed)

    stop = min(meeting or LARGEST_TABLE, LARGEST_TABLE // ladder.table(1).step)
    low, high = missing, min(max(missing + 1, ladder.guess), stop - 1)
    while low < high and not seems_to_meet(high):
        low, high = high, min(2 * high, stop - 1)
    if low >= high:
        return None
    best = first_where(seems_to_meet, low, high, 1 if ladder.is_nested else 1 + high // _RESOLUTION)
    if ladder.is_nested:
        return ladder.table(best), _run(ladder.table(best), trials, seed, 1)
    reach = min(stop - best, max(_LEAST_REACH, best // 4))
    rungs = sorted({best + int((share * reach).ceil()) for share in RUNGS})
    return _first_confirmed([ladder.table(rung) for rung in rungs if rung < stop], target, trials, seed)
