"""rcore code, and the tables and series of rcore poly."""

import re
from pathlib import Path

import pytest

import rcore_exact as rc
from tests.written import in_python

CORE = "core -v 5 -k 3 -r 2"


def test_the_command_writes_what_python_does(rcore):
    core = rc.core(5, 3, 2)
    assert rcore(f"code {CORE}").out == core.to_code("c")
    flags = "-l python --name g --rtol 1e-6 --log --between 0.1:0.5"
    assert rcore(f"code {CORE} {flags}").out == core.to_code(
        "python", name="g", rtol="1e-6", log=True, between=(0.1, 0.5)
    )
    assert rcore(f"code {CORE} -l sage --order 4 --variable q").out == core.series(4, "q").to_code("sage")
    assert rcore(f"code {CORE} -l sage --equations").out == core.to_equations(indexed=True).to_code("sage")
    assert rcore(f"code {CORE} --format json").json["code"] == core.to_code("c")
    assert "O[n, Infinity]^3" in rcore("code core -v n -k 3 -r 2 -l mathematica --order 3 --asymptotic").out


def test_the_files_ending_names_the_language(rcore):
    assert rcore(f"code {CORE} -o core.py").out == "core.py\n"
    assert in_python(Path("core.py").read_text())(0.5) == rc.core(5, 3, 2)(0.5)


def test_the_advised_flags_work(rcore):
    refusal = rcore("code p-1/4")
    refusal.assert_refused("--atol")
    assert rcore("code p-1/4 " + re.search(r"--between \S+\d", refusal.err)[0]).status == 0
    assert rcore("code p-1/4 --atol 1e-12").status == 0


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"code {CORE} --order 3", "are for Mathematica and Sage"),
        (f"code {CORE} -l sage --log", "are for code in floats"),
        (f"code {CORE} -l sage --order 3 --equations", "goes with none"),
        (f"code {CORE} -o f.f90", "names no language"),
        ("code core -v n -k 3 -r 2", "--language mathematica"),
        (f"code {CORE} -l rust", "must be one of"),
        (f"code {CORE} -o missing/f.c", "missing"),
        ("code core -v 4:5 -k 3 -r 2", "one number of vertices"),
        (f"poly {CORE} --width 8cm", "goes with --format latex"),
        (f"poly {CORE} --format latex --width 3", "--width must be"),
        (f"poly {CORE} --order 3 --terms 1", "at most one"),
    ],
)
def test_refusals(rcore, line, message):
    rcore(line).assert_refused(message)


def test_several_sizes_give_a_table(rcore):
    line = "poly connectivity -v 2:3 -k 2"
    assert rcore(line).out == "2: p\n3: 3*p^2 - 2*p^3\n"
    assert [row["coefficients"] for row in rcore(f"{line} --format json").json] == [["0", "1"], ["0", "0", "3", "-2"]]
    table = {v: rc.core(v, 3, 2) for v in range(4, 8)}
    assert rcore("poly core -v 4:7 -k 3 -r 2 --format latex").out == rc.latex(table) + "\n"


def test_a_width_breaks_one_formula(rcore):
    line = "poly core -v n -k 3 -r 2 --order 7 --format latex"
    assert rcore(line).out.count("\n") == 1 and rcore(f"{line} --width 8cm").out.count("\\\\") > 2


def test_a_series_in_q(rcore):
    assert rcore("poly connectivity -v 100 -k 2 --variable q --terms 2").out == "1 - 100*q^99 + O(q^100)\n"
