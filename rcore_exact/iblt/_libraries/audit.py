"""Going through a library's tables for the counts of keys at which it fails too often."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

from flint import fmpq

from ...arithmetic.conversions import Number, Whole, listed, try_rational, whole
from ...arithmetic.roots import first_where, last_where_above
from ...engine import policy
from ...engine.costs import Cost, require
from ...models.tables import Hashed
from ...runtime.errors import InputError, shown, worded
from ...runtime.executors import as_done, checked_executor
from ...runtime.limits import Settings, require_room, timed
from .._result import Summary
from .builds import build_failure
from .catalogue import CATALOGUE, checked_keys
from .findings import Audit, Finding, Verdict
from .judge import Judge

# The counts of keys that an audit covers, grouped by the table that a library gives them.

_SAMPLES_FOR_A_PRICE = 64


def checked_counts(name: str, items: Iterable[Whole]) -> Sequence[int]:
    """In rising order."""
    if isinstance(items, tuple) and len(items) == 2:
        items = range(checked_keys(name, items[0]), checked_keys(name, items[1]) + 1)
    counts: Sequence[int]
    if isinstance(items, range):
        counts = items if items.step > 0 else items[::-1]
    else:
        counts = sorted({whole("items", count) for count in listed("items", items)})
    if not counts:
        raise InputError(f"items must hold at least one count of keys; got {shown(items)}")
    for end in (counts[0], counts[-1]):
        checked_keys(name, end)
    return counts


def _sharing_a_table(name: str, counts: Sequence[int], start: int) -> Sequence[int]:
    """The counts from that index on."""
    table = CATALOGUE[name].table
    shape = table(counts[start]).shape
    return counts[start : 1 + last_where_above(lambda index: table(counts[index]).shape == shape, start, len(counts))]


def by_table(name: str, counts: Sequence[int]) -> Iterator[Sequence[int]]:
    start = 0
    while start < len(counts):
        yield (sharing := _sharing_a_table(name, counts, start))
        start += len(sharing)


def sampled_tables(name: str, counts: Sequence[int]) -> list[tuple[Hashed, float]]:
    """A few tables, each with the number of tables that it stands for."""
    stride, samples = -(-len(counts) // _SAMPLES_FOR_A_PRICE), []
    for start in range(len(counts) - 1, -1, -stride):
        later, earlier = _sharing_a_table(name, counts, start), _sharing_a_table(name, counts[start::-1], 0)
        samples.append((CATALOGUE[name].table(later[-1]), stride / (len(later) + len(earlier) - 1)))
    return samples


# From the verdicts on each table, to the stretches of consecutive counts that are over an audit's limit.

# So many of a stretch's tables are measured again, to find its worst count.
_RIVALS = 4


class Checked(NamedTuple):
    """The counts that share a table."""

    counts: Sequence[int]
    last: Verdict
    #: Of the first count that is over the limit, if any is; and of the one before it, if that shares the table.
    first_above: Verdict | None = None
    last_below: Verdict | None = None


class Stretch(NamedTuple):
    first: int
    last: int
    #: Of the last counts of its worst tables, the worst first.
    rivals: list[Verdict]
    #: As for a `Finding`.
    ends: str
    #: Whether any of its verdicts is.
    is_clear: bool


def _has_gaps(tables: list[Checked]) -> bool:
    return sum(len(table.counts) for table in tables) <= tables[-1].counts[-1] - tables[0].counts[0]


def _stretch(tables: list[Checked], neighbours: list[Verdict], has_gaps: bool) -> Stretch:
    above = [verdict for table in tables for verdict in (table.first_above, table.last) if verdict]
    worst_first = sorted((table.last for table in tables), key=lambda verdict: -verdict.rate)
    is_proved = all(verdict.basis == "proved" for verdict in (*above, *neighbours))
    return Stretch(
        above[0].items,
        above[-1].items,
        worst_first[:_RIVALS],
        ends="sampled" if has_gaps else "proved" if is_proved else "simulated",
        is_clear=any(verdict.basis != "unclear" for verdict in above),
    )


def stretches(checked: list[Checked]) -> Iterator[Stretch]:
    """A table that is over the limit from its first count joins the stretch that ends just before it."""
    spans: list[range] = []
    for index, table in enumerate(checked):
        if table.first_above is not None:
            joins = bool(spans) and spans[-1].stop == index and table.last_below is None
            spans.append(range(spans.pop().start if joins else index, index + 1))
    for span in spans:
        before = checked[span.start].last_below or (checked[span.start - 1].last if span.start else None)
        after = checked[span.stop].last_below or checked[span.stop].last if span.stop < len(checked) else None
        neighbours = [verdict for verdict in (before, after) if verdict]
        has_gaps = _has_gaps(checked[max(0, span.start - 1) : span.stop + 1])
        yield _stretch(checked[span.start : span.stop], neighbours, has_gaps)


# With the table fixed, failure rises with the keys. So a table's last count is judged first, and only if that is over
# the limit is there a search for the first count that is.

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
