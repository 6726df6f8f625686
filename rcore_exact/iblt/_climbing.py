"""The lowest rung of a ladder that meets a target: the proved one, unless a simulation finds a lower."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from flint import fmpq

from ..arithmetic.conversions import Number
from ..quantities.enclosing import effort_seconds
from ..routes import iblt as routes
from ..routes.budget import affordable
from ..routes.iblt_simulation import LONG_SECONDS, ROUTINE_SECONDS, default_trials, table_failures
from ..runtime.errors import TooLargeError
from ..runtime.limits import current_limits
from ..runtime.progress import activity
from ..runtime.wording import worded
from ..simulation.hashing import LARGEST_TABLE
from . import _advice
from ._ladder import Climb, Ladder
from ._proving import proved
from ._result import Failure
from ._trial_sizing import (
    FAILURES_TO_SEE,
    TYPICAL_RUNS,
    can_show,
    checked_trials,
    lower_rung,
    require_trials,
    require_trials_early,
)

# Of the typical runs, this share is of full length.
_LONG_RUNS = 1 / 2


class Reached(NamedTuple):
    failure: Failure
    #: The lowest rung that is not proved to miss the target.
    least_rung: int
    to_narrow: str | None


def _runs(ladder: Ladder) -> float:
    return 1 if ladder.is_nested else TYPICAL_RUNS


def _default_trials(ladder: Ladder, target: fmpq) -> int | None:
    """A routine time's worth, or more for a low target. None if as many as fit could not show it."""
    table, runs = ladder.table(ladder.guess), max(1, _LONG_RUNS * _runs(ladder))
    wanted = default_trials(table, LONG_SECONDS / runs, most=int(FAILURES_TO_SEE / target))
    trials = max(wanted, default_trials(table, ROUTINE_SECONDS / runs))
    cost = table_failures(table, trials, 0).cost.repeated(_runs(ladder))
    return trials if can_show(target, trials) and affordable(cost) else None


def by_simulation(
    ladder: Ladder, missing: int, meeting: int | None, target: fmpq, trials: int, seed: int
) -> Failure | None:
    """Of a table on a rung between those two."""
    require_trials(ladder.table(ladder.guess), trials, seed, _runs(ladder))
    if (found := lower_rung(ladder, missing, meeting, target, trials, seed)) is None:
        return None
    return replace(proved(found[0], "bounds"), simulation=found[1])


def climb(what: str, ladder: Ladder, target: fmpq, effort: Number, trials: int | None, seed: int) -> Reached:
    """Without `trials` it simulates as much as is quick; with 0, not at all."""
    checked_trials(trials, target)
    effort = min(effort_seconds(effort), current_limits().seconds)
    if (near := ladder.table(ladder.guess)).cells <= LARGEST_TABLE:
        require_trials_early(near, target, effort, trials, _runs(ladder))
    with activity(what):
        proofs = Climb(ladder, target, effort)
        missing, meeting = proofs.missing, proofs.meeting
        if meeting == missing + 1:
            return Reached(proofs.failure(meeting), meeting, None)
        riskiest = ladder.table(missing + 1)
        if riskiest.cells > LARGEST_TABLE:
            trials = None
        elif trials is None:
            trials = _default_trials(ladder, target)
        simulated = by_simulation(ladder, missing, meeting, target, trials, seed) if trials else None
        more_effort = _advice.effort_to_decide(proofs.effort_needed, effort)
        reached = meeting if simulated is None else ladder.rung_of(simulated.items, simulated.cells)
        nearest = riskiest if reached is None else ladder.table(max(missing + 1, reached - 1))
        advice = _advice.for_a_rung(nearest, target, more_effort, _advice.Tried(trials, seed), _runs(ladder))
        has_a_proof = meeting is not None and routes.has_upper_bounds(riskiest)
        if simulated is not None:
            proof = f". {_advice.for_a_proof(ladder.answer(meeting))}" if meeting and has_a_proof else ""
            return Reached(simulated, missing + 1, advice + proof)
        if meeting is None or not (has_a_proof or trials):
            raise TooLargeError(
                f"{what} needs a simulation in this layout, and none showed that target; "
                f"give more {worded('trials', '--trials')}, or use a larger target"
            )
        return Reached(proofs.failure(meeting), missing + 1, advice)
