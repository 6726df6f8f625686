"""--graph, and the flags that go with it."""

from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def files(rcore):
    Path("ring.csv").write_text("from,to\n007,7\n7,1e3\n1e3,=x\n=x,007\n")
    Path("path.txt").write_text("1 2 5\n2 3 1\n")


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("poly connectivity", "4*p^3 - 3*p^4"),
        ("poly connectivity --terminals 007,1e3", "2*p^2 - p^4"),
        ("poly core", "p^4"),
        ("poly min-degree -r 2", "p^4"),
        ("eval min_degree -p 1/2 --digits 4", "0.4375"),
        ("eval connectivity --given-edges 3 --digits 2", "1.0"),
        ("solve core --target 1/16 --digits 3", "0.500"),
    ],
)
def test_a_command_takes_a_graph(line, expected, rcore):
    assert rcore(f"{line} --graph ring.csv").out.strip() == expected


def test_vertex_names_stay_text(rcore):
    found = rcore("eval connectivity --graph ring.csv --terminals 007,1e3,=x -p 1 --format json")
    assert "terminals=['007', '1e3', '=x']" in found.out


def test_compare_takes_a_graph_for_each_side(rcore):
    found = rcore("compare connectivity connectivity --graph path.txt --graph ring.csv --third-column weight")
    assert "0.333333333333333" in found.out and "Hypergraph(path: 3 vertices, 2 edges)" in found.out


def test_vectors_verify_against_the_same_graph_only(rcore):
    Path("vectors.csv").write_text(rcore("vectors min_degree --graph ring.csv -r 1").out)
    assert rcore("verify min_degree vectors.csv --graph ring.csv").status == 0
    assert rcore("verify min_degree vectors.csv --graph path.txt --third-column weight").status != 0


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("poly core --graph path.txt", "--third-column weight or --third-column vertex"),
        ("poly core --graph missing.txt", "missing.txt: No such file"),
        ("poly core --graph ring.csv -k 2", "-k does not apply to this quantity with --graph"),
        ("poly core --graph ring.csv --terminals 7", "--terminals does not apply"),
        ("poly core(4,3,2) --graph ring.csv", "--graph does not apply"),
        ("poly one_core --graph ring.csv", "and not one_core"),
        ("poly core --graph ring.csv --graph ring.csv", "only compare takes two"),
        ("poly connectivity --graph ring.csv --terminals 07,7", "'07' is no vertex"),
        ("poly connectivity -u 4 -k 2 --terminals 1,2", "only with --graph"),
        ("poly core --graph ring.csv --header maybe", "'yes', 'no'"),
    ],
)
def test_a_misused_flag_is_refused(line, message, rcore):
    rcore(line).assert_refused(message)
