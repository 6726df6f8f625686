"""Formulas in v, ranges of sizes and log-spaced points on the command line."""

import subprocess
import sys

import pytest
import sympy

import rcore_exact as rc

n, c = sympy.symbols("n c")
SIZES = "-k 3 -r 2"


def test_poly_prints_a_series_in_a_name(rcore):
    series = rc.core(n, 3, 2).series(6)
    assert sympy.sympify(rcore(f"poly core -v n {SIZES} --order 6").out) == series
    assert sympy.sympify(rcore(f"poly 1+core -v n {SIZES} --order 6 --format json").json["sympy"]) == 1 + series
    assert rcore(f"poly core -v n {SIZES} --order 4 --format latex").out.startswith(r"4 p^{3} {\binom{n}{4}} + O")
    assert "estimate" in rcore(f"poly algorithm1 -v n {SIZES} --order 3").err


def test_poly_expands_in_the_inverse_and_says_where_that_holds(rcore):
    done = rcore(f"poly core -v n {SIZES} --order 3 --asymptotic")
    assert sympy.sympify(done.out).removeO() == (36 * c**3 + 135 * c**4) / n**2 and "c < 0.8184691607" in done.err


def test_the_floor(rcore):
    assert rcore("iblt floor -k 3 --items 2 --cells w --order 5").out == "27/w^3 + O(w^(-5), (w, oo))\n"


@pytest.mark.parametrize("command", ["eval", "enclose", "simulate --trials 50"])
def test_a_range_of_vertices_gives_the_rows_of_each(rcore, command):
    def rows(sizes):
        return rcore(f"{command} core -v {sizes} {SIZES} --edges 2,3 --format json").json["results"]

    assert rows("4:8:2") == rows("4,6,8") == rows(4) + rows(6) + rows(8)


def test_the_other_commands_take_a_range_too(rcore):
    def found(line, sizes):
        return rcore(f"{line} -v {sizes} {SIZES} --format json").json

    line = "solve core --target 1/2"
    assert found(line, "5:45:log3")["results"] == [found(line, size) for size in (5, 15, 45)]
    line = "eval core_size_distribution -p 0.1,0.2"
    assert found(line, "4:5")["results"] == found(line, 4)["results"] + found(line, 5)["results"]
    assert len(found("plot core one_core --points 3 -o sizes.png", "5,6")["quantities"]) == 4


def test_log_spaced_points_are_short_decimals(rcore):
    rows = rcore("eval connectivity(v=2,k=2) -p 1e-400:1e-398:log5 --format json").json["results"]
    assert [row["p"] for row in rows] == ["1e-400", "3.16228e-400", "1e-399", "3.16228e-399", "1e-398"]
    assert len(rcore("eval connectivity(2,2) -p 0.001:1:log --format json").json["results"]) == 11


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"poly core -v n {SIZES}", "--order"),
        (f"poly core -v n {SIZES} --terms 3", "--order"),
        (f"poly core -v 9 {SIZES} --order 3 --asymptotic", "-v n"),
        (f"poly core -v c {SIZES} --order 3 --asymptotic", "another name"),
        ("poly connectivity -v n -k 3 --order 3", "a number for -v"),
        (f"compare core one_core -v 4:6 {SIZES}", "one number of vertices"),
        (f"eval core -v 4:6:0.5 {SIZES} -p 0.1", "whole number"),
        (f"eval core -v 9 {SIZES} -p 0:1:log", "0 < START"),
        (f"eval core -v 9 {SIZES} -p 0.1:1:log1", "from 2"),
        ("iblt floor -k 3 --cells 100", "rcore iblt failure"),
    ],
)
def test_refusals(rcore, line, message):
    rcore(line).assert_refused(message)


def test_a_fixed_series_and_a_float_load_neither_sympy_nor_numpy():
    code = "import sys, rcore_exact as rc; f = rc.core(9, 3, 2); f.series(5), f(0.1), 1 - f.evaluate(0.1) < 1"
    done = subprocess.run(
        [sys.executable, "-c", f"{code}; print({{'sympy', 'numpy'}} & set(sys.modules))"], capture_output=True
    )
    assert done.stdout.strip() == b"set()", done.stderr
