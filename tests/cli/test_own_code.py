"""rcore diagnose and rcore sweep."""

import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

MINE = """import math
def any_edge(p):
    print("called")
    return 1 - (1 - p) ** 10
def mended(p):
    return -math.expm1(10 * math.log1p(-p)) if p < 1 else 1.0
"""
RECURRENCE = r"""
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
static double triples(int n) { return n * (n - 1.0) * (n - 2) / 6; }
int main(int argc, char **argv) {
    char line[1024];
    int u = atoi(argv[argc - 1]);
    if (!fgets(line, sizeof line, stdin) || !fgets(line, sizeof line, stdin)) return 1;
    double p = strtod(line, NULL), f[1000] = {1, 1};
    for (int n = 2; n <= u; n++) {
        double smaller = 0, ways = 1;
        for (int i = 1; i < n; ways = ways * (n - i) / i, i++)
            smaller += f[i] * ways * pow(1 - p, triples(n) - triples(i) - triples(n - i));
        f[n] = 1 - smaller;
    }
    printf("p,value\n%a,%a\n", p, f[u]);
    return 0;
}
"""
BY_COLUMN = """import csv, math, sys
[row] = csv.DictReader(sys.stdin)
p, v = float.fromhex(row["p"]), int(row["v"])
assert v < 7
print(f"p,value\\n{p.hex()},{math.log(-math.expm1(math.comb(v, 3) * math.log1p(-p))).hex()}")
"""


@pytest.fixture
def mine(rcore):
    Path("mine.py").write_text(MINE)
    return rcore


def test_diagnose(mine):
    found = mine("diagnose mine.py:any_edge core -v 5 -k 3 -r 1 --format json")
    assert (found.status, found.json["formula_agrees"], found.json["line"]) == (1, True, 4)
    assert "> 4 |     return 1 - (1 - p) ** 10" in mine("diagnose mine.py:any_edge -p 1e-9").out
    assert mine("diagnose mine.py:mended 1-(1-p)**10").status == 0
    assert mine("diagnose mine.py:mended core -v 5 -k 3 -r 2 --edges 2").status == 1


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("diagnose mine.py", "FILE.py:NAME"),
        ("diagnose mine.py:any_edg", "Did you mean 'any_edge'"),
        ("diagnose none.py:f", "No such file"),
        ("diagnose mine.py:mended -v 5", "does not apply"),
        ("sweep connectivity -k 3 --run x", "needs the sizes"),
        ("sweep connectivity -v 5 -k 3 -p 0.1 --edges 2 --run x", "at most one"),
        ("sweep connectivity -v 5,6 -k 3 --run ./none", "No such file"),
        ("sweep connectivity -v 5,6 -k 3 -r 2 --run x", "does not apply"),
    ],
)
def test_bad_input(mine, line, message):
    mine(line).assert_refused(message)


@pytest.mark.skipif(shutil.which("cc") is None, reason="needs a C compiler")
def test_a_c_program_is_checked_over_sizes(rcore):
    Path("recurrence.c").write_text(RECURRENCE)
    subprocess.run(["cc", "recurrence.c", "-o", "recurrence", "-lm"], check=True)
    found = rcore("sweep connectivity -v 20,50,200 -k 3 --format json --run", "./recurrence {v}")
    assert (found.status, found.json["first_failure"]) == (1, 200)
    assert found.json["rows"][2]["expected"].startswith("0.00013180065417497")
    assert rcore("sweep connectivity -v 20,200 -k 3 --edges-per-vertex 4 --run", "./recurrence {v}").status == 0


def test_a_program_may_read_its_size_give_logarithms_and_fail(rcore):
    Path("program.py").write_text(BY_COLUMN)
    found = rcore(
        "sweep core -v 5:7 -k 3 -r 1 -p 1e-9 --log --digits 14 --format json --run",
        shlex.join([sys.executable, "program.py"]),
    )
    assert (found.status, found.json["first_failure"]) == (1, 7) and "At size 7: The program ended" in found.err


def test_a_file_of_logarithms_and_an_expression_in_p(rcore):
    Path("results.csv").write_text("p,value\n0,-inf\n0.5,-1.3862943611198906\n")
    assert rcore("verify p**2 results.csv --log").status == 0 and rcore("verify p**2 results.csv").status == 1
