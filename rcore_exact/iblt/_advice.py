"""What would narrow a size or a capacity that is not proved the best, and how both are printed."""

from __future__ import annotations

from typing import NamedTuple

from flint import fmpq

from ..arithmetic.rounding import to_double
from ..models.sampling import LARGEST_TABLE
from ..models.tables import Table
from ..routes.iblt import tight_offers
from ..routes.iblt_lower import least_rate
from ..routes.iblt_simulation import table_failures
from ..routes.policy import by_the_tariff
from ..runtime.limits import current_limits, is_practical, limits_for, memory_text, rounded_up
from ..runtime.wording import worded
from ._prover import Efforts
from ._result import Failure
from ._search import Proved
from ._trials import FAILURES_TO_SEE, runs_along, seems_to_miss

# A search that is given more effort also spends some on other tables.
_EFFORT_MARGIN = 3
# No advice is given that would take longer than this.
_MOST_SECONDS = 1e6
# A time limit that is advised is this many times the estimate.
_LIMIT_MARGIN = 2
# A table is confirmed if its rate is this many standard deviations below the target: 3.1 for the interval, and
# the rest so that chance seldom spoils it.
_DEVIATIONS = 5.4
# The trials that are advised can tell a rate that is this share of the way down from the target to the table's floor.
# They go by no smaller a gap than the second; and not by the floor at all if that is below the third.
_ROOM_TO_SEE, _LEAST_ROOM, _LOW_FLOOR = 0.2, 0.25, 0.1
_MORE_TRIALS = 4


class Tried(NamedTuple):
    """The simulations of the search that is being advised on."""

    trials: int | None
    seed: int


def _with_limit(seconds: float) -> str:
    return "" if seconds <= current_limits().seconds else f" with {limits_for(0, seconds, margin=1)}"


def _effort_flag(seconds: float, given: float) -> str:
    needed = rounded_up(_EFFORT_MARGIN * max(seconds, given))
    return f"{worded('effort=', '--effort ')}{needed}{_with_limit(_LIMIT_MARGIN * needed)}"


def _more_effort(efforts: Efforts) -> str | None:
    if efforts.limit_for_bounds is not None:
        return f"the sharper bounds would run{_with_limit(efforts.limit_for_bounds)}"
    if efforts.to_finish < _MOST_SECONDS:
        return f"{_effort_flag(efforts.to_finish, efforts.given)} should decide the rest"
    if efforts.to_try < _MOST_SECONDS:
        return f"{_effort_flag(efforts.to_try, efforts.given)} should decide the nearest table"
    return None


def _more_memory(nearest: Table) -> str | None:
    """If nothing else keeps a method that is better than the bounds from that table."""
    budget = current_limits()
    costs = [offer.job.cost for offer in tight_offers(nearest).values()]
    memory = min((cost.memory for cost in costs if cost.seconds <= budget.seconds), default=0.0)
    if memory <= budget.memory or not is_practical(memory, 0):
        return None
    return f"the nearest table needs about {memory_text(memory)} to decide, which {limits_for(memory, 0)} allows"


def _trials_to_tell(table: Table, target: fmpq) -> float:
    """That would show a table to meet the target. The nearer its floor is to the target, the less room it can have."""
    floor_share = to_double(least_rate(table) / target)
    if floor_share < _LOW_FLOOR:
        return FAILURES_TO_SEE / to_double(target)
    room = _ROOM_TO_SEE * max(_LEAST_ROOM, 1 - floor_share)
    return (_DEVIATIONS / room) ** 2 / to_double(target)


def _more_trials(nearest: Table, target: fmpq, tried: Tried, runs: float, finds: str) -> str | None:
    """`nearest` is the first table that would be better than the answer."""
    if nearest.cells > LARGEST_TABLE or (tried.trials and seems_to_miss(nearest, target, tried.trials, tried.seed)):
        return None
    trials = rounded_up(max(_trials_to_tell(nearest, target), _MORE_TRIALS * (tried.trials or 0)))
    cost = table_failures(nearest, trials, 0).cost.repeated(runs)
    if not (cost.seconds < _MOST_SECONDS and cost.memory <= current_limits().memory):
        return None
    flags = f"{worded('trials=', '--trials ')}{trials}{_with_limit(_LIMIT_MARGIN * cost.seconds)}"
    return f"{flags} may find {finds}, without proof"


def _either(*ways: str | None) -> str:
    no_way = f"exact answers at this size are past any {worded('effort', '--effort')} within the limits"
    return (
        "; or ".join(filter(None, ways))
        or f"nothing in reach: {no_way}, and more trials are too slow or would not help"
    )


@by_the_tariff()
def to_narrow(found: Proved, chosen: Table, target: fmpq, tried: Tried) -> str:
    ladder = found.climb_of(chosen).ladder
    nearest = ladder.table(max(1, ladder.rung_of(chosen) - 1))
    finds = "room for more items" if ladder.top else "a smaller table"
    return _either(
        _more_effort(found.efforts) or _more_memory(nearest),
        _more_trials(nearest, target, tried, runs_along(ladder), finds if ladder.is_uniform else "a better answer"),
    )


def for_a_proof(answer: str) -> str:
    return f"For a proved answer, {worded('trials=0', '--trials 0')} gives {answer}"


def report(heading: str, ks: range, failure: Failure, to_narrow: str | None) -> str:
    scope = f" for k = {ks[0]}..{ks[-1]}" if len(ks) > 1 else ""
    return f"{heading}{scope}\nfailure: {failure}" + (f"\nto narrow it: {to_narrow}" if to_narrow else "")
