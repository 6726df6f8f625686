"""What an audit of a library found, as text, as data and as a plot."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any

from flint import fmpq

from ..arithmetic.rounding import to_double
from ..plots import axes
from ..runtime.public import public_in
from ..runtime.wording import worded
from ..symbolic.tables import html_table, text_table
from ._building import BuildFailure, summary_of
from ._result import Failure, Summary

_HEADER = ("keys", "ends", "worst", "cells", "one attempt fails", "the whole build fails")
_MARKERS = {"proved": ("o", "C0"), "simulated": (".", "C1"), "unclear": ("x", "C7")}
# Counts that span this factor get a logarithmic axis.
_WIDE = 30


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

    `ends` says whether that range is "proved" or "simulated". `build` is the `BuildFailure` at its worst count.
    """

    first: int
    last: int
    ends: str
    build: BuildFailure

    @property
    def worst(self) -> int:
        """The count of keys that failed most often."""
        return self.failure.items

    @property
    def failure(self) -> Failure:
        """Of one attempt at that count."""
        return self.build.attempt

    @property
    def rate(self) -> float:
        """The best figure for that chance."""
        return to_double(Summary.of(self.failure).middle)

    @property
    def basis(self) -> str:
        """Whether that figure is "proved" or "simulated"."""
        return Summary.of(self.failure).basis

    def as_dict(self) -> dict[str, object]:
        """Plain data for JSON."""
        names = ("first", "last", "ends", "worst", "rate", "basis")
        return {name: getattr(self, name) for name in names} | {"build": self.build.as_dict()}

    def _row(self) -> list[object]:
        keys = f"{self.first}" if self.first == self.last else f"{self.first} to {self.last}"
        build = "never gives up" if self.build.attempts is None else summary_of(self.build)
        return [keys, self.ends, self.worst, self.failure.cells, Summary.of(self.failure), build]

    def __repr__(self) -> str:
        keys, ends, worst, _, attempt, _ = self._row()
        return f"{keys} keys ({ends}); at {worst}, one attempt fails: {attempt}"


@public_in("rcore_exact.iblt")
@dataclass(frozen=True, repr=False)
class Audit:
    """The `findings` for a library from `first` to `last` keys, worst first. It is a sequence of them too.

    `above` is the limit, and `verdicts` has one for the last count of each table.
    """

    library: str
    first: int
    last: int
    above: fmpq
    findings: tuple[Finding, ...]
    verdicts: tuple[Verdict, ...]

    def __len__(self) -> int:
        return len(self.findings)

    def __iter__(self) -> Iterator[Finding]:
        return iter(self.findings)

    def __getitem__(self, index: int) -> Finding:
        return self.findings[index]

    def as_dict(self) -> dict[str, object]:
        """Plain data for JSON."""
        return {
            **{name: getattr(self, name) for name in ("library", "first", "last")},
            "above": str(self.above),
            "findings": [finding.as_dict() for finding in self.findings],
            "verdicts": [asdict(verdict) for verdict in self.verdicts],
        }

    def _lines(self) -> list[str]:
        ranges = "no range" if not self.findings else "1 range" if len(self) == 1 else f"{len(self)} ranges"
        bases = Counter(verdict.basis for verdict in self.verdicts)
        lines = [
            f"{self.library}, {self.first} to {self.last} keys: "
            f"one attempt fails with a chance over {to_double(self.above):g} in {ranges}.",
            f"Tables judged at their last count: {bases['proved']} by proof and {bases['simulated']} by simulation.",
        ]
        if unclear := [verdict.items for verdict in self.verdicts if verdict.basis == "unclear"]:
            where = f"at {unclear[0]}" if len(unclear) == 1 else f"from {unclear[0]} to {unclear[-1]}"
            more = worded("trials", "--trials")
            lines.append(f"Too close to call: {len(unclear)} more, {where} keys. More {more} may settle that.")
        if any(finding.basis == "simulated" for finding in self.findings):
            lines.append("Brackets hold 95% intervals.")
        return lines

    def __repr__(self) -> str:
        return "\n".join([*self._lines(), *text_table(_HEADER, map(Finding._row, self.findings))])

    def _repr_html_(self) -> str:
        return html_table(self._lines(), _HEADER, map(Finding._row, self.findings))

    def plot(self, ax: Any = None) -> Any:
        """Draw each table's rate at its last count, and return the matplotlib Axes. It needs the `plot` extra."""
        ax, sharper = axes(ax), {finding.worst: finding.rate for finding in self.findings}
        for basis, (marker, color) in _MARKERS.items():
            if points := [(x.items, sharper.get(x.items, x.rate)) for x in self.verdicts if x.basis == basis]:
                label = "too close to call" if basis == "unclear" else f"{basis} verdict"
                ax.plot(*zip(*points), marker, color=color, markersize=4, label=label)
        for place, finding in enumerate(self.findings):
            legend = None if place else "keys over the limit"
            ax.axvspan(finding.first - 0.5, finding.last + 0.5, color="C3", alpha=0.25, label=legend)
        for worst in self.findings[:1]:
            label, where = f"{worst.worst:,} keys", (worst.worst, worst.rate)
            ax.annotate(label, where, (-6, 0), textcoords="offset points", ha="right", va="center")
        ax.axhline(to_double(self.above), color="C3", linestyle="--", linewidth=1, label="limit")
        if self.first and self.last >= _WIDE * self.first:
            ax.set_xscale("log")
        ax.set(
            title=self.library, xlabel="keys, at the last count of each table", ylabel="chance that one attempt fails"
        )
        ax.grid(True, alpha=0.3)
        ax.legend(fontsize="small")
        return ax
