"""What `size` and `capacity` share: from their arguments, through proof and simulation, to a table with advice."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from flint import fmpq

from ..arithmetic.conversions import Number, Whole, log2_of, try_rational
from ..models.layouts import LARGEST_K, Layout, smallest_table, uniform_layout
from ..models.sampling import LARGEST_TABLE
from ..models.tables import Table, Uniform
from ..quantities.enclosing import effort_seconds
from ..routes.budget import require
from ..routes.iblt import has_upper_bounds
from ..routes.iblt_bounds import search_cost, waterfall_search_seconds
from ..routes.policy import by_the_tariff
from ..runtime.errors import InputError, TooLargeError, shown
from ..runtime.limits import current_limits
from ..runtime.progress import activity
from ..runtime.wording import worded
from . import _advice
from ._ladders import Ladder
from ._prover import Prover
from ._result import Failure, proved
from ._search import search
from ._trials import by_simulation, checked_trials, default_search_trials, require_trials_early, runs_along

MOST_ITEMS = 10**12
_SMALLEST_TARGET = fmpq(1, 10**100)


def checked_target(target: Number) -> fmpq:
    number = try_rational("target", target)
    if number is None or not _SMALLEST_TARGET <= number < 1:
        raise InputError(f"target must be a failure rate from 1e-100 to below 1, such as '1/240'; got {shown(target)}")
    return number


def smallest_tables(
    layout: Layout, k: Whole | None, segment: Whole | None, items: int, target: fmpq
) -> tuple[range, list[Table]]:
    """The values of k to search, and an empty table for each.

    Two items collide with chance (k/cells)**k, so a k past log(pairs/target) only costs cells.
    """
    if (uniform := uniform_layout(layout, segment)) is not None and k is None:
        useful = math.ceil(math.log(items * items // 2 + 1) - log2_of(target) * math.log(2))
        ks = range(2, min(max(12, useful + 2), LARGEST_K) + 1)
        return ks, [uniform.smallest(k=each) for each in ks]
    table = smallest_table(layout, k, segment)
    return range(0) if (given := table.shape.k) is None else range(given, given + 1), [table]


class Chosen(NamedTuple):
    failure: Failure
    #: No table with fewer cells than this, or with more items than minus this, meets the target.
    least_score: int
    to_narrow: str | None


def _prover_for(what: str, ladders: Sequence[Ladder], target: fmpq, effort: float) -> tuple[Prover, float]:
    """With the effort that the limits leave after the quick bounds; and the price of its bounds."""
    first, limit = ladders[0].lowest, current_limits().seconds
    if not isinstance(first, Uniform):
        return Prover(target, min(effort, limit)), 0.0
    items, layout = max(ladder.lowest.items for ladder in ladders), type(first)
    ks = range(first.k, ladders[-1].k + 1)
    instead = "Use a larger target" + f", or give {worded('k', '-k')}" * (len(ks) > 1)
    require(search_cost(items, target, ks, layout), what, instead)
    # The best k lowers two items' chance of a collision to the target, near the threshold.
    likely_k = min(ks[-1], max(ks[0], 3, math.ceil(2 - log2_of(target) / math.log2(items + 2))))
    with by_the_tariff():
        quick = search_cost(items, target, ks, layout).seconds
        thorough = quick + waterfall_search_seconds(items, likely_k, layout)
    allowed = max(0.0, min(effort, limit - quick))
    return (Prover(target, allowed, thorough), quick) if thorough > limit else (Prover(target, allowed), thorough)


def find(what: str, ladders: Sequence[Ladder], target: fmpq, effort: Number, trials: int | None, seed: int) -> Chosen:
    """Without `trials`, only a layout that is not uniform is simulated, as much as is quick. With 0, none is."""
    checked_trials(trials, target)
    prover, seconds = _prover_for(what, ladders, target, effort_seconds(effort))
    ladder = min(ladders, key=lambda each: each.score(each.table(each.guess)))
    if (near := ladder.table(ladder.guess)).cells <= LARGEST_TABLE:
        require_trials_early(near, target, prover.seconds_left, trials, runs_along(ladder))
    with activity(what, seconds):
        found = search(ladders, prover)
        if (best := found.best) is not None and ladder.score(best) <= found.least_score:
            return Chosen(prover.failure(best), found.least_score, None)
        riskiest = ladder.table(max(1, ladder.last_rung_within(found.least_score)))
        if riskiest.cells > LARGEST_TABLE and not ladder.is_uniform:
            trials = None
        elif trials is None and not ladder.is_uniform:
            trials = default_search_trials(ladder, target)
        is_provable = best is not None and has_upper_bounds(best)
        if trials and (simulated := by_simulation(found, target, trials, seed)):
            table, run = simulated
            advice = _advice.to_narrow(found, table, target, _advice.Tried(trials, seed))
            if best is not None and is_provable and not ladder.is_uniform:
                advice += f". {_advice.for_a_proof(ladder.answer(best))}"
            return Chosen(replace(proved(table, "bounds"), simulation=run), found.least_score, advice)
        if best is None or not (is_provable or trials):
            raise TooLargeError(
                f"{what} needs a simulation in this layout, and none showed that target; "
                f"give more {worded('trials', '--trials')}, or use a larger target"
            )
        advice = _advice.to_narrow(found, best, target, _advice.Tried(trials, seed))
        return Chosen(prover.failure(best), found.least_score, advice)
