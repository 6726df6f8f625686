"""What an audit of a library found, as text, as data and as a plot."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from flint import fmpq

from ...arithmetic.rounding import to_double
from ...results.charts import axes
from ...results.exact import ExactFields
from ...runtime.errors import worded
from ...runtime.public import public_in
from ...symbolic.text import Tabulated
from .._result import Failure, Summary
from .builds import BuildFailure, summary_of
from .catalogue import caveat_for

_HEADER = ("keys", "ends", "worst", "cells", "one attempt fails", "the whole build fails")


def _span(first: int, last: int) -> str:
    return f"{first}" if first == last else f"{first} to {last}"


@public_in("rcore_exact.iblt")
@dataclass(frozen=True)
class Verdict:
    """An audit's decision on whether one attempt fails too often at one number of keys.

    The ``verdicts`` of an `Audit` hold one for each table that the audit met.

    Attributes
    ----------
    items : int
        The number of keys that was judged.
    is_above : bool
        Whether one attempt was judged to fail more often than the limit that the audit was given as ``above``.
    basis : str
        What the decision rests on: ``"proved"``, ``"simulated"`` or ``"unclear"``. The last means that the trials ran
        out with the rate too close to the limit to call, so `is_above` only says which way they leant.
    rate : float
        The failure rate of one attempt. It may be rough, since a verdict takes no more trials than it needs.

    Examples
    --------
    >>> audit = rc.iblt.library("iblt-cplusplus").audit((1, 10))
    >>> audit.verdicts[1]
    Verdict(items=5, is_above=True, basis='proved', rate=0.7381591796875)
    """

    items: int
    is_above: bool
    basis: str
    rate: float


@public_in("rcore_exact.iblt")
@dataclass(frozen=True, repr=False)
class Finding:
    """A range of numbers of keys in which one attempt fails more often than an audit's limit.

    An `Audit` is a sequence of these. Each also gives the failure rates at the worst number of keys in its range.

    Attributes
    ----------
    first : int
        The fewest keys in the range.
    last : int
        The most keys in the range.
    ends : str
        What the range rests on. It is ``"proved"`` if the verdicts in the range and on both sides of it are proved.
        It is ``"simulated"`` if some are not, and then an end may be out by the few keys over which the rate stays
        near the limit. It is ``"sampled"`` if the audit left out numbers in or beside the range, and then nothing is
        claimed about those numbers.
    build : BuildFailure
        The chance that the whole build fails with `worst` keys.

    Examples
    --------
    >>> finding = rc.iblt.library("cmph-bdz").audit((3, 9))[0]
    >>> finding
    6 to 7 keys (proved); at 7, one attempt fails: 0.838 proved
    >>> finding.first, finding.last, finding.worst, round(finding.build, 4)
    (6, 7, 7, 0.0702)
    """

    first: int
    last: int
    ends: str
    build: BuildFailure

    @property
    def worst(self) -> int:
        """The number of keys in the range at which an attempt seemed to fail most often.

        That choice is not proved.
        """
        return self.failure.items

    @property
    def failure(self) -> Failure:
        """The chance that one attempt fails with `worst` keys, as a `Failure`."""
        return self.build.attempt

    @property
    def rate(self) -> float:
        """The chance that one attempt fails with `worst` keys, as a float.

        It is the proved lower bound if `basis` is ``"proved"``, and the simulated estimate otherwise.
        """
        summary = Summary.of(self.failure)
        return to_double(summary.low if summary.is_proved else summary.middle)

    @property
    def basis(self) -> str:
        """Where `rate` comes from, which is either ``"proved"`` or ``"simulated"``."""
        return Summary.of(self.failure).basis

    def as_dict(self) -> dict[str, object]:
        """Return the finding as plain data for JSON.

        Returns
        -------
        dict
            The keys are as follows.

            - ``first``, ``last``: the fewest and the most keys in the range.
            - ``ends``: whether the range is ``"proved"``, ``"simulated"`` or ``"sampled"``.
            - ``worst``: the number of keys at which an attempt seemed to fail most often.
            - ``rate``: the chance that one attempt fails with that many keys, as a float.
            - ``basis``: ``"proved"`` if that rate is a proved lower bound, and otherwise ``"simulated"``.
            - ``build``: the chance that the whole build fails there, as `BuildFailure.as_dict` gives it.

        Examples
        --------
        >>> data = rc.iblt.library("cmph-bdz").audit((3, 9))[0].as_dict()
        >>> data["first"], data["last"], data["ends"], round(data["rate"], 3)
        (6, 7, 'proved', 0.838)
        """
        names = ("first", "last", "ends", "worst", "rate", "basis")
        return {name: getattr(self, name) for name in names} | {"build": self.build.as_dict()}

    def _row(self) -> list[object]:
        keys = _span(self.first, self.last)
        build = "never gives up" if self.build.attempts is None else summary_of(self.build)
        return [keys, self.ends, self.worst, self.failure.cells, Summary.of(self.failure), build]

    def __repr__(self) -> str:
        keys, ends, worst, _, attempt, _ = self._row()
        scope = f" in a model that only approximates {self.build.library}" if self.build.caveat else ""
        return f"{keys} keys ({ends}); at {worst}, one attempt fails: {attempt}{scope}"


@public_in("rcore_exact.iblt")
@dataclass(frozen=True, repr=False)
class Audit(ExactFields, Tabulated):
    """The ranges of numbers of keys in which a library's attempts fail too often.

    `Library.audit` returns one. It prints as a table, and it is also a sequence of its findings: you can index it,
    loop over it and take its length.

    Attributes
    ----------
    library : str
        The name of the library.
    first : int
        The fewest keys that the audit covered.
    last : int
        The most keys that the audit covered.
    counts : int
        How many different numbers of keys the audit covered.
    above : ExactValue
        The audit's limit: the failure rate of one attempt above which a number of keys is reported.
    findings : tuple of Finding
        The ranges that are over the limit, with the worst first. The tuple is empty if none was found.
    verdicts : tuple of Verdict
        One verdict for each table that the audit met, in order of size. Each is for the most keys, among those
        covered, that the library puts in that table.

    Examples
    --------
    >>> audit = rc.iblt.library("cmph-bdz").audit((1, 10))
    >>> len(audit), audit.counts, audit.above
    (3, 10, 1/2)
    >>> [(finding.first, finding.last) for finding in audit]
    [(2, 2), (6, 7), (10, 10)]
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
        """Return the audit as plain data for JSON.

        Returns
        -------
        dict
            The keys are as follows.

            - ``library``: the name of the library.
            - ``first``, ``last``: the fewest and the most keys that the audit covered.
            - ``counts``: how many different numbers of keys it covered.
            - ``above``: the limit as a fraction in a string, such as ``"1/2"``.
            - ``findings``: a list of the findings, worst first, each as `Finding.as_dict` gives it.
            - ``verdicts``: a list with a dict for each `Verdict`, whose keys are ``items``, ``is_above``, ``basis``
              and ``rate``.
            - ``caveats``: the list of sentences on what the audit left open.

        Examples
        --------
        >>> data = rc.iblt.library("cmph-bdz").audit((1, 10)).as_dict()
        >>> data["above"], [finding["worst"] for finding in data["findings"]]
        ('1/2', [2, 7, 10])
        """
        return {
            **{name: getattr(self, name) for name in ("library", "first", "last", "counts")},
            "above": str(self.above),
            "findings": [finding.as_dict() for finding in self.findings],
            "verdicts": [asdict(verdict) for verdict in self.verdicts],
            "caveats": self.caveats,
        }

    @property
    def caveats(self) -> list[str]:
        """A list of sentences that say what the audit left open.

        They mention any numbers of keys that were left out, any tables that were too close to the limit to call, and
        any way in which the library differs from the model. The list is empty if there were none.
        """
        found = []
        if self.counts <= self.last - self.first:
            found.append(f"Only {self.counts} counts were judged. A sampled range says nothing about the others.")
        if unclear := [verdict.items for verdict in self.verdicts if verdict.basis == "unclear"]:
            where = f"at {unclear[0]}" if len(unclear) == 1 else f"from {unclear[0]} to {unclear[-1]}"
            more = worded("trials", "--trials")
            found.append(f"Tables too close to call: {len(unclear)}, {where} keys. More {more} may settle that.")
        return [*found, *filter(None, [caveat_for(self.library, self.last)])]

    def _tabulated(self) -> tuple[list[str], Sequence[str], list[Sequence[object]]]:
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
        return lines, _HEADER, [finding._row() for finding in self.findings]

    def plot(self, ax: Any = None) -> Any:
        """Plot the failure rate of one attempt against the number of keys.

        Each point is one of the `verdicts`, so it shows one table at its fullest. A dashed line marks the limit, and
        the ranges that are over the limit are shaded.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.

        Raises
        ------
        InputError
            If `ax` is not a matplotlib Axes.
        MissingExtraError
            If Matplotlib is not installed. It comes with this package's ``plot`` extra.

        Examples
        --------
        >>> from matplotlib.figure import Figure
        >>> audit = rc.iblt.library("cmph-bdz").audit((1, 10))
        >>> ax = audit.plot(Figure().subplots())
        >>> ax.get_title()
        'cmph-bdz'
        """
        return draw(self, ax)


_MARKERS = {"proved": ("o", "C0"), "simulated": (".", "C1"), "unclear": ("x", "C7")}
# Counts that span this factor get a logarithmic axis.
_WIDE = 30


def draw(audit: Audit, ax: Any) -> Any:
    ax, sharper = axes(ax), {finding.worst: finding.rate for finding in audit.findings}
    for basis, (marker, color) in _MARKERS.items():
        if points := [(x.items, sharper.get(x.items, x.rate)) for x in audit.verdicts if x.basis == basis]:
            label = "too close to call" if basis == "unclear" else f"{basis} verdict"
            ax.plot(*zip(*points), marker, color=color, markersize=4, label=label)
    for place, finding in enumerate(audit.findings):
        legend = None if place else "keys over the limit"
        ax.axvspan(finding.first - 0.5, finding.last + 0.5, color="C3", alpha=0.25, label=legend)
    for worst in audit.findings[:1]:
        has_room_left = sum(x.items < worst.worst for x in audit.verdicts) > len(audit.verdicts) / 4
        shift, side = (-6, "right") if has_room_left else (6, "left")
        label, where = f"{worst.worst:,} keys", (worst.worst, worst.rate)
        ax.annotate(label, where, (shift, 0), textcoords="offset points", ha=side, va="center")
    ax.axhline(to_double(audit.above), color="C3", linestyle="--", linewidth=1, label="limit")
    if audit.first and audit.last >= _WIDE * audit.first:
        ax.set_xscale("log")
    ax.set(title=audit.library, xlabel="keys, at the last count of each table", ylabel="chance that one attempt fails")
    ax.grid(True, alpha=0.3)
    ax.legend(fontsize="small")
    return ax
