"""A verification report as HTML: a page of its own, or a notebook's output. It comes in pieces, as it can be long."""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Iterable, Iterator
from html import escape
from itertools import islice
from typing import TYPE_CHECKING

from ..symbolic.tables import PLAIN_TEXT, html_row
from . import error_chart
from .report_text import FAILURES, NOTHING_CHECKED, advice, condition_text, statistics, ulps_text

if TYPE_CHECKING:
    from .report import Check, Report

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
    source = "data:image/svg+xml;base64," + b64encode(error_chart.svg(report).encode()).decode()
    return f'<p><img src="{source}" alt="The error of each result, against p" style="max-width:100%"></p>\n'


def _table(checks: Iterable[Check], *, with_place: bool, with_condition: bool) -> Iterator[str]:
    header = ["p", "Result", "Correct value", "Error in ulps", "Correct digits", "Verdict"]
    header += ["Condition number"] * with_condition + ["Read from"] * with_place
    yield f'<div style="overflow-x:auto"><table><thead>{html_row("th", header)}</thead><tbody>\n'
    for check in checks:
        verdict = FAILURES.get(check.verdict, "within tolerance")
        cells = [repr(check.p), check.result, check.expected, ulps_text(check.ulps), f"{check.digits:.1f}", verdict]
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
        yield from _table(worst, with_place=with_place, with_condition=True)
    if not failed:
        return
    failures = (check for check in report.checks if check.verdict != "ok")
    shown = min(failed, FAILURES_IN_A_NOTEBOOK) if in_a_notebook else failed
    caption = f"Every failure ({failed:,})" if shown == failed else f"The first {shown:,} failures; to_html() lists all"
    yield f"<details><summary>{caption}</summary>\n" if in_a_notebook else f"<{heading}>{caption}</{heading}>\n"
    yield from _table(islice(failures, shown), with_place=with_place, with_condition=False)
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
