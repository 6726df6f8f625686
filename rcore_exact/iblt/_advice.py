"""What would narrow a size or a capacity that is not proved the best, and how both are printed."""

from __future__ import annotations

import math

from flint import fmpq

from ..definitions.layouts.table import Table
from ..routes.iblt_simulation import table_failures
from ..runtime.limits import current_limits
from ..runtime.wording import worded
from ..simulation.hashing import LARGEST_TABLE
from ._prover import Efforts
from ._result import Failure
from ._trial_sizing import FAILURES_TO_SEE, TYPICAL_RUNS

# A search that is given more effort also spends some on other tables.
_EFFORT_MARGIN = 3
# No advice is given that would take longer than this.
_MOST_SECONDS = 1e6


def _rounded_up(x: fmpq | float) -> int:
    """To one significant digit."""
    whole = int(x) + 1
    unit = 10 ** (len(str(whole)) - 1)
    return int(-(-whole // unit) * unit)


def _with_limit(seconds: float) -> str:
    if seconds <= current_limits().seconds:
        return ""
    limit = _rounded_up(seconds)
    return f" with {worded(f'rc.limits(seconds={limit})', f'--seconds {limit}')}"


def _effort_flag(seconds: float, given: float) -> str:
    needed = _rounded_up(_EFFORT_MARGIN * max(seconds, given))
    return f"{worded('effort=', '--effort ')}{needed}{_with_limit(2 * needed)}"


def effort_to_decide(seconds: float, given: float) -> str | None:
    return f"{_effort_flag(seconds, given)} should decide the rest" if seconds < _MOST_SECONDS else None


def _more_effort(efforts: Efforts) -> str | None:
    if efforts.limit_for_bounds is not None:
        return f"the sharper bounds would run{_with_limit(efforts.limit_for_bounds)}"
    if efforts.to_finish < _MOST_SECONDS or not efforts.to_try < _MOST_SECONDS:
        return effort_to_decide(efforts.to_finish, efforts.given)
    return f"{_effort_flag(efforts.to_try, efforts.given)} should decide the nearest table"


def _more_trials(table: Table, target: fmpq, tried: int | None, runs: float, finds: str) -> str | None:
    trials = _rounded_up(max(FAILURES_TO_SEE / target, fmpq(4 * (tried or 0))))
    seconds = table_failures(table, trials, 0).cost.seconds * runs if table.cells <= LARGEST_TABLE else math.inf
    if not seconds < _MOST_SECONDS:
        return None
    return f"{worded('trials=', '--trials ')}{trials}{_with_limit(seconds)} may find {finds}, without proof"


def _no_way() -> str:
    return f"exact answers at this size are past any {worded('effort', '--effort')} within the limits"


def _either(*ways: str | None) -> str:
    return "; or ".join(filter(None, ways)) or f"nothing in reach: {_no_way()}, and so are enough trials"


def for_size(table: Table, target: fmpq, efforts: Efforts, trials: int | None) -> str:
    return _either(_more_effort(efforts), _more_trials(table, target, trials, TYPICAL_RUNS, "a smaller table"))


def for_a_rung(table: Table, target: fmpq, more_effort: str | None, trials: int | None, runs: float) -> str:
    return _either(more_effort, _more_trials(table, target, trials, runs, "a better answer"))


def for_a_proof(answer: str) -> str:
    return f"For a proved answer, {worded('trials=0', '--trials 0')} gives {answer}"


def for_capacity(efforts: Efforts) -> str:
    simulate = worded("iblt.failure(..., trials=...)", "rcore iblt failure --trials")
    return _more_effort(efforts) or f"{_no_way()}; {simulate} can test more items, without proof"


def report(heading: str, ks: range, failure: Failure, to_narrow: str | None) -> str:
    scope = f" for k = {ks[0]}..{ks[-1]}" if len(ks) > 1 else ""
    return f"{heading}{scope}\nfailure: {failure}" + (f"\nto narrow it: {to_narrow}" if to_narrow else "")
