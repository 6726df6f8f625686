"""The report as a web page, and in a notebook."""

import math
import re
import sys
from base64 import b64decode
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from hypothesis import given, strategies as st

import rcore_exact as rc
from rcore_exact.verification import report as report_html

P_ITSELF = rc.connectivity(2, 2)
SVG = "{http://www.w3.org/2000/svg}"


def wrong_below_half(p):
    return p / 2 if p < 0.5 else p


def rows_after(heading, html):
    return [re.findall(r"<td.*?>(.*?)</td>", row) for row in html.partition(heading)[2].split("<tr>")[2:]]


def chart(report):
    return ElementTree.fromstring(b64decode(re.search(r'base64,(.*?)"', report.to_html())[1]))


def marks(picture):
    """The pixels of the results, for each group that has some."""
    paths = [path.get("d") for path in picture.iter(f"{SVG}path") if path.get("class") == "results"]
    return [[(int(x), int(y)) for x, y in re.findall(r"M(\d+) (\d+)", path)] for path in paths]


def test_the_page_has_a_title_a_verdict_and_every_failure():
    points = [i / 64 for i in range(1, 64)]
    page = rc.verify(wrong_below_half, P_ITSELF, points).to_html()
    assert "<title>Verification of connectivity(u=2, k=2)</title>" in page
    assert "FAILED.</strong> 31 of 63 results did not pass." in page
    # Halving a double takes it down one binade, which holds 2**52 of them.
    assert rows_after("Every failure (31)", page) == [
        [repr(p), repr(p / 2), repr(p), "4.5e+15", "0.3", "past the tolerance"] for p in points[:31]
    ]


def test_only_a_pass_says_passed():
    report = rc.verify(lambda p: p, P_ITSELF)
    assert "PASSED." in report.to_html() and "failure" not in report.to_html()
    for failed, reason in (
        (replace(report, fault="It <stopped>."), "It &lt;stopped&gt;."),
        (rc.verify(lambda p: p, P_ITSELF, []), "Nothing was checked"),
    ):
        assert f"FAILED.</strong> {reason}" in failed.to_html() and "PASSED" not in failed.to_html()


def test_a_notebook_says_when_it_leaves_failures_out(monkeypatch):
    report = rc.verify(wrong_below_half, P_ITSELF, [0.1, 0.2, 0.3])
    assert len(rows_after("Every failure (3)", report._repr_html_())) == 3
    monkeypatch.setattr(report_html, "FAILURES_IN_A_NOTEBOOK", 2)
    assert len(rows_after("The first 2 failures", report._repr_html_())) == 2
    assert len(rows_after("Every failure (3)", report.to_html())) == 3


def test_the_chart_puts_each_result_at_its_ticks_and_needs_no_matplotlib(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    results = {0.0: 0.0, 0.5: 0.5 + 1000 * 2**-53, 1.0: math.nan}
    picture = chart(rc.verify(results.get, P_ITSELF, list(results)))
    labels = [
        (text.text, *map(float, re.findall(r"[\d.]+", text.get("transform")))) for text in picture.iter(f"{SVG}text")
    ]
    across = {words: x for words, x, y, _ in labels if y > 300}
    up = {words: y - 4 for words, x, y, _ in labels if x < 80}
    assert marks(picture) == [
        [(across["0"], up["0"])],
        [(across["0.5"], up["1000"])],
        [(across["1"], up["10000"])],
    ]


@given(st.dictionaries(st.floats(0, 1), st.floats(), min_size=1, max_size=4))
def test_any_result_lies_inside_the_chart(results):
    picture = chart(rc.verify(results.get, P_ITSELF, list(results)))
    pixels = [pixel for group in marks(picture) for pixel in group]
    assert pixels and all(x < int(picture.get("width")) and y < int(picture.get("height")) for x, y in pixels)


@pytest.mark.parametrize("p", [0.0, 1.0])
def test_a_failure_at_an_end_is_drawn(p):
    [line] = rc.verify(lambda p: 0.5, P_ITSELF, [p]).plot().lines
    assert line.get_label() == "failed" and len(line.get_xdata()) == 1
