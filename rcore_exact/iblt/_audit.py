"""What an audit of a library found, as text, as data and as a plot."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any

from flint import fmpq

from ..arithmetic.rounding import to_double
from ..quantities.exact_value import ExactFields
from ..runtime.public import public_in
from ..runtime.wording import worded
from ..symbolic.tables import html_table, text_table
from ._audit_plot import draw
from ._building import BuildFailure, summary_of
from ._result import Failure, Summary

_HEADER = ("keys", "ends", "worst", "cells", "one attempt fails", "the whole build fails")


def _span(first: int, last: int) -> str:
    return f"{first}" if first == last else f"{first} to {last}"


@public_in("rcore_exact.iblt")
@dataclass(frozen=True)
class Verdict:
    """Whether one attempt with that many keys fails more often than an audit's limit.

    `basis` is "proved", "simulated", or "unclear" where the trials ran out and the rate merely leant one way.
    `rate` is rough, since a verdict takes no more trials than it needs.
    """

    items: int
    is_above: bool
    basis: str
    rate: float


@public_in("rcore_exact.iblt")
@dataclass(frozen=True, repr=False)
class Finding:
    """From `first` to `last` keys, one attempt fails more often than the limit.

    `ends` says whether that range is "proved" or "simulated". It is "sampled" if the audit left out counts in it or
    beside it, and then nothing is claimed of those. `build` is the `BuildFailure` at its worst count.
    """

    first: int
    last: int
    ends: str
    build: BuildFailure

    @property
    def worst(self) -> int:
        """The count of keys that seemed to fail most often. That choice is not proved."""
        return self.failure.items

    @property
    def failure(self) -> Failure:
        """Of one attempt at that count."""
        return self.build.attempt

    @property
    def rate(self) -> float:
        """That chance as simulated; or if `basis` is "proved", its lower bound."""
        summary = Summary.of(self.failure)
        return to_double(summary.low if summary.is_proved else summary.middle)

    @property
    def basis(self) -> str:
        """Whether that figure is "proved" or "simulated"."""
        return Summary.of(self.failure).basis

    def as_dict(self) -> dict[str, object]:
        """Plain data for JSON."""
        names = ("first", "last", "ends", "worst", "rate", "basis")
        return {name: getattr(self, name) for name in names} | {"build": self.build.as_dict()}

    def _row(self) -> list[object]:
        keys = _span(self.first, self.last)
        build = "never gives up" if self.build.attempts is None else summary_of(self.build)
        return [keys, self.ends, self.worst, self.failure.cells, Summary.of(self.failure), build]

    def __repr__(self) -> str:
        keys, ends, worst, _, attempt, _ = self._row()
        return f"{keys} keys ({ends}); at {worst}, one attempt fails: {attempt}"


@public_in("rcore_exact.iblt")
@dataclass(frozen=True, repr=False)
class Audit(ExactFields):
    """The `findings` for a library from `first` to `last` keys, worst first. It is a sequence of them too.

    `counts` is how many counts of keys it covered, and `above` is the limit. `verdicts` has one for the last count
    of each table.
    """

    library: str
    first: int
    last: int
    counts: int
    above: fmpq
    findings: tuple[Finding, ...]
    verdicts: tuple[Verdict, ...]

    _exact_fields = ("above",)

    def __len__(self) -> int:
        return len(self.findings)

    def __iter__(self) -> Iterator[Finding]:
        return iter(self.findings)

    def __getitem__(self, index: int) -> Finding:
        return self.findings[index]

    def as_dict(self) -> dict[str, object]:
        """Plain data for JSON."""
        return {
            **{name: getattr(self, name) for name in ("library", "first", "last", "counts")},
            "above": str(self.above),
            "findings": [finding.as_dict() for finding in self.findings],
            "verdicts": [asdict(verdict) for verdict in self.verdicts],
        }

    @property
    def caveats(self) -> list[str]:
        """Sentences on what it left open."""
        found = []
        if self.counts <= self.last - self.first:
            found.append(f"Only {self.counts} counts were judged. A sampled range says nothing about the others.")
        if unclear := [verdict.items for verdict in self.verdicts if verdict.basis == "unclear"]:
            where = f"at {unclear[0]}" if len(unclear) == 1 else f"from {unclear[0]} to {unclear[-1]}"
            more = worded("trials", "--trials")
            found.append(f"Tables too close to call: {len(unclear)}, {where} keys. More {more} may settle that.")
        return found

    def _lines(self) -> list[str]:
        bases = Counter(verdict.basis for verdict in self.verdicts)
        none = "no range that is clear" if bases["unclear"] else "no range"
        ranges = none if not self.findings else "1 range" if len(self) == 1 else f"{len(self)} ranges"
        lines = [
            f"{self.library}, {_span(self.first, self.last)} keys: "
            f"one attempt fails with a chance over {to_double(self.above):g} in {ranges}.",
            f"Tables judged at their last count: {bases['proved']} by proof and {bases['simulated']} by simulation.",
            *self.caveats,
        ]
        if any(finding.basis == "simulated" for finding in self.findings):
            lines.append("Brackets hold 95% intervals.")
        return lines

    def __repr__(self) -> str:
        return "\n".join([*self._lines(), *text_table(_HEADER, map(Finding._row, self.findings))])

    def _repr_html_(self) -> str:
        return html_table(self._lines(), _HEADER, map(Finding._row, self.findings))

    def plot(self, ax: Any = None) -> Any:
        """Draw each table's rate at its last count, and return the matplotlib Axes. It needs the `plot` extra."""
        return draw(self, ax)
