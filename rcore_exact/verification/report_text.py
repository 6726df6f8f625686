"""A verification report in words. The HTML report shares them."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from ..symbolic.tables import text_table

if TYPE_CHECKING:
    from .report import Check, Report

FAILURES = {
    "inaccurate": "past the tolerance",
    "nan": "NaN",
    "infinite": "infinite",
    "exception": "raised an exception",
    "outside": "outside [0, 1]",
    "too_few_digits": "printed with too few digits to judge",
}
CAVEAT = "The largest error in a sample is no bound: other inputs can be worse."
NOTHING_CHECKED = "Nothing was checked, which is never a pass."
#: An error of up to this many times the condition number is blamed on the input.
_EXPLAINED_BY_CONDITION = 4
#: The roundings of a sound method may add up to this many ulps.
_ORDINARY_ULPS = 16


def ulps_text(ulps: float) -> str:
    return f"{ulps:.0f}" if ulps < 1e6 else f"{ulps:.2g}"


def condition_text(check: Check) -> str:
    return "-" if check.condition is None else f"{check.condition:.3g}"


def statistics(report: Report) -> dict[str, str]:
    """Each heading with its figures. Those that have nothing to count are left out."""
    found = {}
    if failures := [f"{count} {FAILURES[name]}" for name, count in report.failures.items() if count]:
        found["Failures"] = ", ".join(failures)
    histogram = report.histogram  # a pass over the checks, which may be on disk
    if measured := sum(histogram.values()):
        if measured < len(report.checks):
            found["Measured"] = f"{measured} of {len(report.checks)} results; the next figures leave out the others"
        found["Error in ulps"] = f"largest {ulps_text(report.max_ulps)}, median {ulps_text(report.median_ulps)}"
        found["Correct digits"] = f"fewest {report.min_digits:.1f}, median {report.median_digits:.1f}"
        found["Histogram of ulps"] = ", ".join(f"[{name}] {count}" for name, count in histogram.items() if count)
    return found


def _cause(worst: Check) -> str | None:
    """Of a failure. A result that is out of range may be accurate, and one that is accurate may miss the tolerance."""
    digits = f"{math.floor(worst.digits)} correct digit" + "s" * (math.floor(worst.digits) != 1)
    if worst.verdict == "outside" and worst.ulps <= _ORDINARY_ULPS:
        return f"The worst result has {digits}, but is out of range. Clamp a probability to [0, 1]."
    if worst.verdict not in ("inaccurate", "outside"):
        return None
    start = "The worst result is out of range. " * (worst.verdict == "outside")
    if worst.condition is None:
        return start.strip() or None
    if worst.ulps <= _EXPLAINED_BY_CONDITION * worst.condition:
        return f"{start}The worst input is a hard one: rounding p alone could cost about as much."
    if worst.ulps <= _ORDINARY_ULPS:
        return f"The worst result has {digits}. Ordinary rounding can explain its error, but the tolerance is tighter."
    lost = "the digits" if worst.digits < 1 else f"digits, and keeps {math.floor(worst.digits)}"
    return f"{start}The worst error is more than its condition number explains: the method loses {lost}."


def advice(report: Report) -> list[str]:
    cause = _cause(report.worst[0]) if report.worst else None
    return [*report.notes, *filter(None, [cause]), CAVEAT]


def _worst_table(report: Report) -> list[str]:
    located = any(check.where for check in report.worst)
    header = ["worst p", "hex", "result", "expected", "ulps", "condition"] + ["where"] * located
    rows = [
        [repr(c.p), c.p_hex, c.result, c.expected, ulps_text(c.ulps), condition_text(c)] + [c.where] * located
        for c in report.worst
        if c.ulps
    ]
    return text_table(header, rows)


def as_text(report: Report) -> str:
    verdict = "PASSED" if report.passed else "FAILED"
    lines = [f"{verdict}: {report.label}, {len(report.checks)} points in {report.precision}, {report.tolerance}"]
    if report.fault:
        lines.append(report.fault)
    if not report.checks:
        lines.append(NOTHING_CHECKED)
    lines += [f"{heading}: {figures}" for heading, figures in statistics(report).items()]
    return "\n".join([*lines, *_worst_table(report), *advice(report)])
