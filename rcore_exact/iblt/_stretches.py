"""From the verdicts on each table, to the stretches of consecutive counts that are over an audit's limit."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ._audit import Verdict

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
