"""What a verification found."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from statistics import median_high, median_low
from typing import Any

from ..plots import axes
from ..runtime.public import public
from ..symbolic.tables import html_table, text_table

FAILURES = {
    "inaccurate": "past the tolerance",
    "nan": "NaN",
    "infinite": "infinite",
    "exception": "raised an exception",
    "outside": "outside [0, 1]",
    "too_few_digits": "printed with too few digits to judge",
}
_BINS = {
    "0": 0,
    "1": 1,
    "2-4": 4,
    "5-16": 16,
    "17-1e3": 1e3,
    "1e3-1e6": 1e6,
    "1e6-1e12": 1e12,
    "over 1e12": math.inf,
}
CAVEAT = "The largest error in a sample is no bound: other inputs can be worse."


def finite(x: Any) -> Any:
    """JSON has no infinity."""
    return None if isinstance(x, float) and not math.isfinite(x) else x


def _count(ulps: float) -> str:
    return f"{ulps:.0f}" if ulps < 1e6 else f"{ulps:.2g}"


@public
@dataclass(frozen=True)
class Check:
    """One result beside the correctly rounded value.

    `verdict` is "ok" or a key of `Report.failures`. `ulps` counts the representable numbers from one to the other.
    `condition` is |p f'(p) / f(p)|, given for the worst inputs: merely rounding p costs about that many ulps.
    `where` names the line of a file, or is empty.
    """

    p: float
    result: str
    expected: str
    verdict: str
    ulps: float
    relative_error: float
    digits: float
    condition: float | None = None
    where: str = ""

    @property
    def p_hex(self) -> str:
        """The input, exactly."""
        return self.p.hex()

    def as_dict(self) -> dict[str, object]:
        """Plain data for JSON; an infinite error is None."""
        return {"p_hex": self.p_hex, **{name: finite(x) for name, x in asdict(self).items()}}


@public
@dataclass(frozen=True, repr=False)
class Report:
    """The outcome of `verify`: all its `checks`, the `worst` of them, and summaries. It is true if it passed.

    `fault` is empty unless `rcore verify --run` saw the program fail, or leave a point unanswered.
    """

    label: str
    precision: str
    tolerance: str
    checks: Sequence[Check]
    worst: list[Check]
    notes: list[str]
    fault: str = ""

    @property
    def passed(self) -> bool:
        """Whether something was checked and nothing failed."""
        return bool(self.checks) and not self.fault and all(check.verdict == "ok" for check in self.checks)

    @property
    def failures(self) -> dict[str, int]:
        """Counts of "inaccurate", "nan", "infinite", "exception", "outside" and "too_few_digits" results."""
        verdicts = Counter(check.verdict for check in self.checks)
        return {verdict: verdicts[verdict] for verdict in FAILURES}

    @property
    def _measured(self) -> Iterator[Check]:
        return (check for check in self.checks if check.verdict in ("ok", "inaccurate", "outside"))

    @property
    def max_ulps(self) -> float:
        """The largest error among the finite results; 0 means correctly rounded. Infinite if there are none."""
        return max((check.ulps for check in self._measured), default=math.inf)

    @property
    def median_ulps(self) -> float:
        """The typical error."""
        return median_high([check.ulps for check in self._measured] or [math.inf])

    @property
    def min_digits(self) -> float:
        """The fewest correct significant digits among the finite results."""
        return min((check.digits for check in self._measured), default=0.0)

    @property
    def median_digits(self) -> float:
        """The typical number of correct digits."""
        return median_low([check.digits for check in self._measured] or [0.0])

    @property
    def histogram(self) -> dict[str, int]:
        """How many finite results fall in each range of ulps."""
        bins = Counter(bisect_left(list(_BINS.values()), check.ulps) for check in self._measured)
        return {name: bins[index] for index, name in enumerate(_BINS)}

    def as_dict(self) -> dict[str, object]:
        """Plain data for JSON; an infinite error is None."""
        names = "passed fault precision tolerance failures max_ulps median_ulps min_digits median_digits histogram"
        return {
            "quantity": self.label,
            "checked": len(self.checks),
            **{name: finite(getattr(self, name)) for name in names.split()},
            "worst": [check.as_dict() for check in self.worst],
            "notes": [*self.notes, CAVEAT],
        }

    def plot(self, ax: Any = None) -> Any:
        """Draw the error against p, and return the Axes. The scale spreads out both ends of (0,1)."""
        ax = axes(ax)
        inside = [check for check in self.checks if 0 < check.p < 1]
        top = 10 * max([10.0, *(float(check.ulps) for check in inside if check.ulps < 1e100)])
        groups = {
            "within tolerance": ("o", "C0", [c for c in inside if c.verdict == "ok"]),
            "failed": ("x", "C3", [c for c in inside if c.verdict != "ok" and c.ulps < top]),
            "no finite error (drawn at the top)": (
                "^",
                "k",
                [c for c in inside if c.verdict != "ok" and c.ulps >= top],
            ),
        }
        for label, (marker, color, checks) in groups.items():
            if checks:
                odds = [math.log10(check.p) - math.log10(1 - check.p) for check in checks]
                errors = [float(min(check.ulps, top)) for check in checks]
                ax.plot(odds, errors, marker, color=color, markersize=4, label=label)
        ax.set_xscale("symlog", linthresh=3, linscale=1.2)
        marks = {
            -300: "1e-300",
            -30: "1e-30",
            -10: "1e-10",
            -3: "0.001",
            0: "0.5",
            3: "0.999",
            16: "1-1e-16",
        }
        ax.set_xticks(list(marks), list(marks.values()))
        ax.set_yscale("symlog", linthresh=1, linscale=max(1.0, math.log10(top) / 10))
        ax.set_yticks([0, *(10.0**e for e in range(0, int(math.log10(top)) + 1, 1 + int(math.log10(top)) // 7))])
        ax.set(xlabel="p", ylabel=f"error in ulps ({self.precision})", title=self.label, ylim=(-0.3, 3 * top))
        ax.grid(True, alpha=0.3)
        if inside:
            ax.legend(fontsize="small")
        return ax

    def _summary(self) -> list[str]:
        verdict = "PASSED" if self.passed else "FAILED"
        lines = [f"{verdict}: {self.label}, {len(self.checks)} points in {self.precision}, {self.tolerance}"]
        if self.fault:
            lines.append(self.fault)
        if not self.checks:
            lines.append("Nothing was checked, which is never a pass.")
        if failures := [f"{count} {FAILURES[name]}" for name, count in self.failures.items() if count]:
            lines.append(f"Failures: {', '.join(failures)}")
        if any(True for _ in self._measured):
            lines += [
                f"Error in ulps: largest {_count(self.max_ulps)}, median {_count(self.median_ulps)}",
                f"Correct digits: fewest {self.min_digits:.1f}, median {self.median_digits:.1f}",
                "Histogram of ulps: " + ", ".join(f"[{name}] {n}" for name, n in self.histogram.items() if n),
            ]
        return lines

    def _advice(self) -> list[str]:
        lines = list(self.notes)
        first = self.worst[0] if self.worst else None
        if first and first.verdict in ("inaccurate", "outside") and first.condition is not None:
            hard = first.ulps <= 4 * first.condition
            lines.append(
                "The worst input is a hard one: rounding p alone could cost about as much."
                if hard
                else "The worst error is more than its condition number explains: the method loses the digits."
            )
        return [*lines, CAVEAT]

    def _table(self) -> tuple[list[str], list[list[str]]]:
        located = any(check.where for check in self.worst)
        header = ["worst p", "hex", "result", "expected", "ulps", "condition"] + ["where"] * located
        rows = [
            [
                repr(c.p),
                c.p_hex,
                c.result,
                c.expected,
                _count(c.ulps),
                "-" if c.condition is None else f"{c.condition:.3g}",
            ]
            + [c.where] * located
            for c in self.worst
            if c.ulps
        ]
        return header, rows

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        return "\n".join([*self._summary(), *text_table(*self._table()), *self._advice()])

    def _repr_html_(self) -> str:
        return html_table(self._summary(), *self._table()) + html_table(self._advice(), [], [])
