"""Going through a library's tables for the counts of keys at which it fails too often.

With the table fixed, failure rises with the keys. So a table's last count is judged first, and only if that is over
the limit is there a search for the first count that is.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial

from flint import fmpq

from ..arithmetic.conversions import Number, Whole, try_rational, whole
from ..arithmetic.roots import first_where
from ..models.tables import Hashed
from ..quantities.evaluation import checked_executor
from ..routes import policy
from ..routes.budget import require
from ..routes.costs import Cost
from ..runtime.errors import InputError, shown
from ..runtime.limits import require_room, timed
from ..runtime.settings import Settings
from ..runtime.wording import worded
from ._audit import Audit, Finding
from ._building import build_failure
from ._catalogue import CATALOGUE
from ._judging import Judge
from ._key_counts import by_table, checked_counts, sampled_tables
from ._result import Summary
from ._spreading import as_done
from ._stretches import Checked, Stretch, stretches

_LEAST_LIMIT = fmpq(1, 10**100)
_MOST_TASKS = 200
_TABLE_BYTES = 1000
# An audit may have hundreds of tables at the limit, so a range with no clear verdict needs this much from its figure.
_CONFIRMING_CONFIDENCE = 0.999


def _checked_limit(above: Number) -> fmpq:
    limit = try_rational("above", above)
    if limit is None or not min(limit, 1 - limit) >= _LEAST_LIMIT or float(limit) == 1:
        raise InputError(f"above must be a failure rate between 0 and 1, such as '1/2' or '5%'; got {shown(above)}")
    return limit


@dataclass(frozen=True)
class _Auditor:
    """It carries the limits along to other processes."""

    name: str
    judge: Judge
    settings: Settings
    #: For a table's last count, or a finding's figure. A bisection ends among counts that no trials tell apart.
    keys: int = 0

    def _table(self, items: int) -> Hashed:
        return CATALOGUE[self.name].table(items)

    @timed("judging a table")
    def _check(self, counts: Sequence[int]) -> Checked:
        last = len(counts) - 1
        verdicts = {last: self.judge.with_more_keys(self.keys).verdict(self._table(counts[last]))}
        if not verdicts[last].is_above:
            return Checked(counts, verdicts[last])

        def is_above(index: int) -> bool:
            verdicts[index] = self.judge.verdict(self._table(counts[index]))
            return verdicts[index].is_above

        first = first_where(is_above, -1, last)
        return Checked(counts, verdicts[last], verdicts[first], verdicts.get(first - 1))

    def check(self, tables: Sequence[Sequence[int]]) -> list[Checked]:
        with self.settings.in_force():
            return list(map(self._check, tables))

    def finding(self, stretch: Stretch) -> Finding | None:
        """None if its figure, which played no part in choosing it, does not bear it out."""
        with self.settings.in_force(), timed("measuring a table"):
            worst, *others = stretch.rivals
            if others:
                worst = max(stretch.rivals, key=lambda verdict: self.judge.rough_rate(self._table(verdict.items)))
            attempt = self.judge.with_more_keys(self.keys).figure(self._table(worst.items), worst.rate)
        figure = Summary.of(attempt, _CONFIRMING_CONFIDENCE)
        if attempt.upper <= self.judge.limit or (not stretch.is_clear and figure.low <= self.judge.limit):
            return None
        return Finding(stretch.first, stretch.last, stretch.ends, build_failure(self.name, attempt))

    def sharing_among(self, tables: int) -> _Auditor:
        return replace(self, keys=min(policy.MOST_AUDIT_KEYS, policy.SHARED_AUDIT_KEYS // max(1, tables)))


def _checked_judge(name: str, counts: Sequence[int], judge: Judge, is_spread: bool) -> Judge:
    """Refuse an audit that is past the limits. On an executor, they apply to each table."""
    samples, what = sampled_tables(name, counts), f"auditing {name}"
    judge = replace(judge, tables=max(1, sum(weight for _, weight in samples)))
    step = worded("a range with a step", "a step, as in --items 2:50000:100")
    require_room(int(judge.tables * _TABLE_BYTES), what, f"Use fewer counts or {step}")
    largest = samples[0][0]
    require(judge.failures(largest, judge.first_trials(largest), 0).cost, what, "Use fewer keys")
    if judge.trials:
        require(judge.failures(largest, judge.trials, 0).cost, what, "Use fewer trials")
    total = Cost(0 if is_spread else sum(weight * judge.seconds(table) for table, weight in samples))
    require(total, what, f"Use fewer counts, {step}, or {worded('an executor', '--jobs')}")
    return judge


def _check_all(auditor: _Auditor, tables: list[Sequence[int]], executor: Executor | None) -> dict[int, Checked]:
    """By their last counts. Each task has tables of every size, so that they take about equally long."""
    tasks = [tables[start::_MOST_TASKS] for start in reversed(range(min(_MOST_TASKS, len(tables))))]
    done = as_done(f"auditing {auditor.name}", auditor.check, tasks, executor)
    return {table.last.items: table for task in done for table in task}


def _findings(auditor: _Auditor, checked: list[Checked], executor: Executor | None) -> list[Finding]:
    """Worst first."""
    ranked = sorted(stretches(checked), key=lambda stretch: -stretch.rivals[0].rate)
    auditors = [auditor.sharing_among(len(ranked) if place else 1) for place in range(len(ranked))]
    tasks = [partial(each.finding, stretch) for each, stretch in zip(auditors, ranked)]
    found = filter(None, as_done("measuring the worst counts", _call, tasks, executor))
    return sorted(found, key=lambda finding: (-finding.rate, finding.first))


def _call(task: Callable[[], Finding | None]) -> Finding | None:
    return task()


def audit(
    name: str, items: Iterable[Whole], above: Number, trials: Whole | None, seed: Whole, executor: Executor | None
) -> Audit:
    counts, limit = checked_counts(name, items), _checked_limit(above)
    asked = Judge(limit, None if trials is None else whole("trials", trials, 1), whole("seed", seed))
    checked_executor(executor)
    auditor = _Auditor(name, _checked_judge(name, counts, asked, executor is not None), Settings.current())
    by_count = _check_all(auditor, list(by_table(name, counts)), executor)
    unclear = [table.counts for table in by_count.values() if table.last.basis == "unclear"]
    second_look = auditor.sharing_among(len(unclear))
    if trials is None and second_look.keys > 2 * auditor.judge.keys:
        by_count |= _check_all(second_look, unclear, executor)
    checked = [by_count[items] for items in sorted(by_count)]
    findings, verdicts = _findings(auditor, checked, executor), (table.last for table in checked)
    return Audit(name, counts[0], counts[-1], len(counts), limit, tuple(findings), tuple(verdicts))
