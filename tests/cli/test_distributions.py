"""Distributions and random formulas on the command line."""

import json

import pytest

from rcore_exact.cli.app import run


def values(capsys, line):
    assert run([*line.split(), "--digits", "4", "--format", "json"]) == 0
    return [row["value"] for row in json.loads(capsys.readouterr().out)["results"]]


@pytest.mark.parametrize(
    "line, expected",
    [
        ("eval component-count-distribution -v 3 -k 2 -p 1/2", ["0", "0.5000", "0.3750", "0.1250"]),
        ("eval largest_component_distribution -v 4 -k 2 --given-edges 3 --up-to 3", ["0", "0", "0", "0.2000"]),
        ("eval core_edges_distribution.at_least(3) -v 3 -k 2 -r 2 -p 1/2", ["0.1250"]),
        ("eval component_count_distribution(3,2).mean() -p 1/2", ["1.625"]),
        ("eval component_count -v 3 -k 2 --count 2 -p 1/2", ["0.3750"]),
        ("eval satisfiable -v 2 -k 2 --edges 2", ["0.9375"]),
        ("eval pure-literal -v 2 -k 2 --given-edges 2", ["0.6667"]),
        ("eval interleaved-core -v 2 -k 2 -r 3 -p 1/2", ["0.1250"]),
    ],
)
def test_values_that_can_be_counted_by_hand(capsys, line, expected):
    assert values(capsys, line) == expected


@pytest.mark.parametrize(
    "line, message",
    [
        ("eval core_edges_distribution -v 200 -k 3 -r 2 --edges 9", "--up-to"),
        ("eval core -v 5 -k 3 -r 2 -p 0.5 --up-to 2", "only to a distribution"),
        ("eval core.mean() -v 5 -k 3 -r 2 -p 0.5", "method of a distribution"),
        ("eval largest_component_distribution -v 3e6 -k 2 --edges 100", "past the limits"),
        ("plot core_edges_distribution -v 20 -k 3 -r 2 --edges 1:20 -o a.png", "one point for bars"),
        ("poly component_count_distribution -v 5 -k 3", "component_count with --count"),
    ],
)
def test_refusals(capsys, line, message):
    assert run(line.split()) != 0 and message in capsys.readouterr().err


@pytest.mark.parametrize("flag", ["--edges", "--given-edges"])
def test_one_point_is_drawn_as_bars(flag, tmp_path):
    picture = tmp_path / "bars.svg"
    line = f"plot component_count_distribution -v 6 -k 2 {flag} 4 -o"
    assert run([*line.split(), str(picture)]) == 0
    assert "the number of components" in picture.read_text("utf-8")
