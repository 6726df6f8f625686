"""What a verification found: as data, in words and as HTML."""

from __future__ import annotations

import math
from base64 import b64encode
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from html import escape
from itertools import compress, islice
from statistics import median_high, median_low
from typing import Any

import rcore_exact as rc

from ..results.charts import axes
from ..runtime.errors import InputError
from ..runtime.public import public
from ..symbolic.text import PLAIN_TEXT, html_row, text_table
from . import error_chart
from .checks import Check, finite

# A verification report in words. The HTML report shares them.

FAILURES = {
    "inaccurate": "past the tolerance",
    "nan": "NaN",
    "infinite": "infinite",
    "exception": "raised an exception",
    "outside": "outside [0, 1]",
    "too_few_digits": "printed with too few digits to judge",
}
CAVEAT = "The largest error in a sample is no bound: other inputs can be worse."
OFFER = "To find the line at fault, use rc.diagnose, or this report's diagnose()."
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
    is_of_a_function = report.variable == "p" and not any(check.where for check in report.worst)
    offer = OFFER if is_of_a_function and any(check.verdict != "ok" for check in report.worst) else None
    return [*report.notes, *filter(None, [cause, offer]), CAVEAT]


def _input(report: Report, check: Check) -> str:
    return repr(check.p) if report.variable == "p" else f"{check.p:.17g}"


def _worst_table(report: Report) -> list[str]:
    located = any(check.where for check in report.worst)
    header = [f"worst {report.variable}", "hex", "result", "expected", "ulps", "condition", "where"]
    is_of_p = report.variable == "p"
    is_shown = [True, is_of_p, True, True, True, is_of_p, located]
    rows = [
        [_input(report, c), c.p_hex, c.result, c.expected, ulps_text(c.ulps), condition_text(c), c.where]
        for c in report.worst
        if c.ulps
    ]
    return text_table(list(compress(header, is_shown)), [list(compress(row, is_shown)) for row in rows])


def as_text(report: Report) -> str:
    verdict = "PASSED" if report.passed else "FAILED"
    lines = [f"{verdict}: {report.label}, {len(report.checks)} points in {report.precision}, {report.tolerance}"]
    if report.fault:
        lines.append(report.fault)
    if not report.checks:
        lines.append(NOTHING_CHECKED)
    lines += [f"{heading}: {figures}" for heading, figures in statistics(report).items()]
    return "\n".join([*lines, *_worst_table(report), *advice(report)])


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


@public
@dataclass(frozen=True, repr=False)
class Report:
    """The outcome of verifying floating-point code.

    A report is true if the code passed. It prints as a summary, and a notebook also shows its chart and its failures.

    Attributes
    ----------
    label : str
        The quantity that the code was meant to compute.
    precision : str
        The floating-point format in which the results were judged, such as "float64".
    tolerance : str
        The tolerance that each result had to meet.
    checks : sequence of Check
        There is one check for each point.
    worst : list of Check
        Up to five checks with the largest errors, failures first.
    notes : list of str
        Remarks on what was left out or assumed.
    fault : str
        It is empty unless ``rcore verify --run`` saw the program fail, or leave a point unanswered.
    variable : str
        What the `p` of each check holds. It is "p" unless the code was given "edges", "items" or another "argument".

    Examples
    --------
    >>> report = rc.verify(lambda p: 1 - (1 - p) ** 10, rc.core(5, 3, 1), [1e-20, 0.5])
    >>> report.passed, report.failures["inaccurate"], report.worst[0].p
    (False, 1, 1e-20)
    """

    label: str
    precision: str
    tolerance: str
    checks: Sequence[Check]
    worst: list[Check]
    notes: list[str]
    fault: str = ""
    variable: str = "p"

    def __getstate__(self) -> dict[str, object]:
        """Without the function that `with_its_code` gave it, which may be a lambda."""
        return {name: x for name, x in vars(self).items() if name != "_code"}

    @property
    def passed(self) -> bool:
        """Whether something was checked and nothing failed."""
        return bool(self.checks) and not self.fault and all(check.verdict == "ok" for check in self.checks)

    @property
    def failures(self) -> dict[str, int]:
        """The number of failures of each kind.

        The kinds are "inaccurate" (past the tolerance), "nan", "infinite", "exception", "outside" (a probability
        outside [0, 1]) and "too_few_digits" (printed too short in a file to be judged).
        """
        verdicts = Counter(check.verdict for check in self.checks)
        return {verdict: verdicts[verdict] for verdict in FAILURES}

    @property
    def _measured(self) -> Iterator[Check]:
        return (check for check in self.checks if check.verdict in ("ok", "inaccurate", "outside"))

    @property
    def max_ulps(self) -> float:
        """The largest error among the finite results, in ulps.

        It is 0 if they are all correctly rounded, and infinite if there are none.
        """
        return max((check.ulps for check in self._measured), default=math.inf)

    @property
    def median_ulps(self) -> float:
        """The median error among the finite results, in ulps."""
        return median_high([check.ulps for check in self._measured] or [math.inf])

    @property
    def min_digits(self) -> float:
        """The fewest correct significant digits among the finite results."""
        return min((check.digits for check in self._measured), default=0.0)

    @property
    def median_digits(self) -> float:
        """The median number of correct significant digits among the finite results."""
        return median_low([check.digits for check in self._measured] or [0.0])

    @property
    def histogram(self) -> dict[str, int]:
        """How many finite results have their error in each range of ulps, such as "2-4"."""
        bins = Counter(bisect_left(list(_BINS.values()), check.ulps) for check in self._measured)
        return {name: bins[index] for index, name in enumerate(_BINS)}

    def as_dict(self) -> dict[str, object]:
        """Return the report as plain data, ready for JSON.

        Returns
        -------
        dict
            The key "quantity" holds the label, and "checked" the number of checks. The key "worst" lists what
            `Check.as_dict` gives for each of the worst checks. The other keys hold the attributes and properties of
            the same names. An infinite error is None.

        Examples
        --------
        >>> data = rc.verify(lambda p: p, rc.p, [0.25, 0.5]).as_dict()
        >>> data["passed"], data["checked"], data["max_ulps"]
        (True, 2, 0)
        """
        names = (
            "passed fault variable precision tolerance failures max_ulps median_ulps min_digits median_digits histogram"
        )
        return {
            "quantity": self.label,
            "checked": len(self.checks),
            **{name: finite(getattr(self, name)) for name in names.split()},
            "worst": [check.as_dict() for check in self.worst],
            "notes": [*self.notes, CAVEAT],
        }

    def diagnose(self) -> rc.Diagnosis:
        """Find the line on which the function loses its digits, at the worst point of this report.

        Returns
        -------
        Diagnosis
            What `rc.diagnose` gives for the same function and quantity at that point.

        Raises
        ------
        InputError
            If the report is not that of a Python function of p, has no points, or was loaded from a pickle.

        Examples
        --------
        >>> rc.verify(lambda p: 1 - (1 - p) ** 10, rc.core(5, 3, 1)).diagnose().cause
        'cancellation'
        """
        if (code := vars(self).get("_code")) is None or not self.worst:
            raise InputError("this report has no function of p to diagnose; call rc.diagnose(function, quantity, p)")
        function, quantity, log = code
        return rc.diagnose(function, quantity, self.worst[0].p, log=log)

    def to_html(self) -> str:
        """Return the report as a web page, with its verdict, a chart of the errors and every failure.

        Returns
        -------
        str
            A whole HTML document, which needs no other file. Save it as UTF-8.

        Examples
        --------
        >>> page = rc.verify(lambda p: p, rc.p).to_html()
        >>> "<title>Verification of p</title>" in page
        True
        """
        return "".join(page(self))

    def plot(self, ax: Any = None) -> Any:
        """Draw the error of each result against p, on a scale that spreads out the p near 0 and near 1.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that hold the chart.

        Raises
        ------
        InputError
            If `ax` is not a matplotlib Axes.
        MissingExtraError
            If matplotlib, which is the ``plot`` extra, is not installed.

        Examples
        --------
        >>> rc.verify(lambda p: 1 - (1 - p) ** 10, rc.core(5, 3, 1)).plot().get_ylabel()
        'error in ulps (float64)'
        """
        ax = axes(ax)
        error_chart.draw(self.checks, self.precision, self.variable, self.label, ax)
        return ax

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        return as_text(self)

    def _repr_html_(self) -> str:
        return notebook_output(self)


def with_its_code(report: Report, function: object, quantity: object, log: bool) -> Report:
    """For a report that is not yet handed out."""
    vars(report)["_code"] = function, quantity, log
    return report


# A verification report as HTML: a page of its own, or a notebook's output. It comes in pieces, as it can be long.

#: A notebook stores and renders its outputs whole, so it gets no more failures than this.
FAILURES_IN_A_NOTEBOOK = 1000

_GREEN, _RED = "#1a7f37", "#b42318"
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; max-width: 72em; margin: 2em auto; padding: 0 1em; color: #1f2328 }
table { border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums }
th, td { padding: 0.3em 1.2em 0.3em 0; border-bottom: 1px solid #ddd; vertical-align: top }
"""
_TERMS = (
    "The correct value is the true one, rounded to the precision of the code. An error of n ulps (units in the last "
    "place) means that the result is n floating-point numbers away from it. The condition number is about how many "
    "ulps would be lost just by rounding p."
)


def _paragraph(text: str) -> str:
    return f"<p>{escape(text)}</p>\n"


def _title(report: Report) -> str:
    return escape(f"Verification of {report.label}")


def _verdict(report: Report, failed: int) -> str:
    passed, checked = report.passed, len(report.checks)
    reasons = [report.fault] if report.fault else []
    if passed:
        reasons.append("Every result meets the tolerance.")
    elif failed:
        reasons.append(f"{failed:,} of {checked:,} results did not pass.")
    elif not checked:
        reasons.append(NOTHING_CHECKED)
    word, color = ("PASSED", _GREEN) if passed else ("FAILED", _RED)
    return (
        f'<p style="background:{color};color:white;padding:0.6em 1em;font-size:1.15em">'
        f"<strong>{word}.</strong> {escape(' '.join(reasons))}</p>\n"
    )


def _summary(report: Report) -> str:
    facts = {"Results": f"{len(report.checks):,}, in {report.precision}", "Tolerance": report.tolerance}
    facts |= statistics(report)
    facts.pop("Histogram of ulps", None)  # the chart shows it better
    return "<table>" + "".join(html_row("td", fact) for fact in facts.items()) + "</table>\n"


def _chart(report: Report) -> str:
    # Jupyter removes inline SVG from a notebook that is not trusted, but keeps an image.
    picture = error_chart.svg(report.checks, report.precision, report.variable)
    source = "data:image/svg+xml;base64," + b64encode(picture.encode()).decode()
    meaning = f"The error of each result, against {report.variable}"
    return f'<p><img src="{source}" alt="{meaning}" style="max-width:100%"></p>\n'


def _table(report: Report, checks: Iterable[Check], *, with_place: bool, with_condition: bool) -> Iterator[str]:
    is_of_p = report.variable == "p"
    header = [report.variable, "Result", "Correct value", "Error in ulps", "Correct digits", "Verdict"]
    with_condition &= is_of_p
    header += ["Condition number"] * with_condition + ["Read from" if is_of_p else "Arguments"] * with_place
    yield f'<div style="overflow-x:auto"><table><thead>{html_row("th", header)}</thead><tbody>\n'
    for check in checks:
        verdict = FAILURES.get(check.verdict, "within tolerance")
        cells = [
            _input(report, check),
            check.result,
            check.expected,
            ulps_text(check.ulps),
            f"{check.digits:.1f}",
            verdict,
        ]
        cells += [condition_text(check)] * with_condition + [check.where] * with_place
        # A browser would break a number after the minus of its exponent. Only an exception's text needs to wrap.
        yield html_row("td", cells, may_wrap=check.verdict == "exception") + "\n"
    yield "</tbody></table></div>\n"


def _body(report: Report, *, in_a_notebook: bool) -> Iterator[str]:
    title, heading = ("h3", "h4") if in_a_notebook else ("h1", "h2")
    failed, with_place = sum(report.failures.values()), any(check.where for check in report.worst)
    yield f"<{title}>{_title(report)}</{title}>\n{_verdict(report, failed)}{_summary(report)}"
    yield from map(_paragraph, advice(report))
    if report.checks:
        yield _chart(report)
    if worst := [check for check in report.worst if check.ulps]:
        yield f"<{heading}>The worst results</{heading}>\n{_paragraph(_TERMS)}"
        yield from _table(report, worst, with_place=with_place, with_condition=True)
    if not failed:
        return
    failures = (check for check in report.checks if check.verdict != "ok")
    shown = min(failed, FAILURES_IN_A_NOTEBOOK) if in_a_notebook else failed
    caption = f"Every failure ({failed:,})" if shown == failed else f"The first {shown:,} failures; to_html() lists all"
    yield f"<details><summary>{caption}</summary>\n" if in_a_notebook else f"<{heading}>{caption}</{heading}>\n"
    yield from _table(report, islice(failures, shown), with_place=with_place, with_condition=False)
    if in_a_notebook:
        yield "</details>\n"


def page(report: Report) -> Iterator[str]:
    yield '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
    yield '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
    yield f"<title>{_title(report)}</title>\n<style>{_STYLE}</style>\n</head>\n<body>\n"
    yield from _body(report, in_a_notebook=False)
    yield "</body>\n</html>\n"


def notebook_output(report: Report) -> str:
    return f'<div class="{PLAIN_TEXT}">{"".join(_body(report, in_a_notebook=True))}</div>'
