"""What each command prints, and how it fails."""

import csv
import os
import re
import shlex
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import pytest

import rcore_exact as rc
from rcore_exact.cli import workers
from rcore_exact.cli.app import COMMANDS
from rcore_exact.cli.output import csv_line

RCORE = [sys.executable, "-m", "rcore_exact"]


def test_the_main_job_in_a_real_process():
    words = shlex.split("eval connectivity -u 200 -k 3 --edges 200 --digits 25")
    done = subprocess.run([sys.executable, "-X", "importtime", *RCORE[1:], *words], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, "0.0001318006541749733079528934\n")
    assert not re.search(r"\b(sympy|numpy|matplotlib|tqdm)\b", done.stderr)


MY_PROGRAM = f"""#!{sys.executable}
import csv, sys
import rcore_exact as rc

print("p,value")
for row in csv.DictReader(sys.stdin):
    quantity = rc.core(int(row["v"]), 3, 2) if row.get("r") else rc.connectivity(int(row["u"]), 3)
    print(row["p"], quantity(float.fromhex(row["p"])), sep=",")
"""


@pytest.mark.slow
@pytest.mark.parametrize("command", [*list(COMMANDS)[:-1], *(f"iblt {name}" for name in COMMANDS["iblt"])])
def test_the_examples_in_help_run_and_give_json(rcore, command):
    Path("results.csv").write_text(rcore("vectors connectivity -u 20 -k 3 -p 0.1").out)
    Path("mine.py").write_text("import numpy as np\ndef any_edge(p):\n    return -np.expm1(10 * np.log1p(-p))\n")
    Path("my_program").write_text(MY_PROGRAM)
    Path("my_program").chmod(0o755)
    examples = re.findall(r"^  rcore (.*)", rcore(command, "--help").out, re.MULTILINE)
    assert examples
    assert isinstance(rcore("", *shlex.split(examples[0]), "--format", "json").json, dict | list)
    for example in examples:
        assert rcore("", *shlex.split(example)).status == 0


@pytest.mark.parametrize(
    ("line", "out"),
    [
        ("eval connectivity -v 4 -k 3 -p 50% --digits 4", "0.6875"),
        ("eval min-degree -u 4 -k 3 -r 1 --edges 2 --digits 4", "0.6875"),
        ("eval 1-2*min-degree(4,3,r=1)^2/0.1 -p 0.5 --digits 7", "-8.453125"),
        ("eval connectivity(4,3).derivative().rescale(1/2) -p 1 --digits 2", "1.5"),
        ("eval crossing-edges -u 5 -i 2 -k 3", "9"),
        ("eval covering -u 3 -k 3 -r 1 --printed -p 0.5 --digits 1", "0.5"),
        ("eval geometric_bound -v 6 -k 3 -r 2 --edges 5", "inf"),
        ("eval connectivity -u 3 -k 3 -p 0:1:0.5 --digits 1", "p    value\n0    0\n0.5  0.5\n1    1"),
        ("poly core -v 4 -k 3 -r 2", "4*p^3 - 3*p^4"),
        ("poly core -v 4 -k 3 -r 9", "0"),
        ("poly core -v 4 -k 3 -r 2 --format latex --order 4", "4 p^{3} + O(p^{4})"),
        ("poly connectivity -u 4 -k 3 --terms 2", "6*p^2 - 8*p^3 + O(p^4)"),
        ("poly interleaving-bounds.upper -v 3 -k 3 -r 2", "(p^2) / (1 - p^2)"),
        ("solve connectivity(3,3)-1 --target -1e-1 --digits 3", "0.900"),
        ("threshold -k 2 -r 2 --digits 1", "0.5"),
        ("--version", rc.__version__),
    ],
)
def test_text(rcore, line, out):
    assert rcore(line).out == out + "\n"


def test_json_and_csv_hold_the_same_rows(rcore):
    line = "eval core-size-distribution -v 4 -k 3 -r 2 --edges 2,4 --digits 4 --format"
    rows, table = rcore(line, "json").json["results"], list(csv.DictReader(rcore(line, "csv").out.splitlines()))
    assert [float(row["value"]) for row in rows] == [11 / 16, 0, 0, 0, 0, 0, 0, 0, 5 / 16, 1]
    assert [(row["p"], row["value"]) for row in table] == [(row["p"], row["value"]) for row in rows]


def test_jobs_change_nothing(rcore):
    line = "eval core -v 20 -k 3 -r 2 --edges 0:20:4"
    assert rcore(line, "--jobs", 2) == rcore(line)


def test_notes_flag_estimates_and_outliers(rcore):
    outcome = rcore("eval algorithm1 -v 6 -k 3 -r 2 --edges 5 --digits 6")
    assert outcome.out == "1.32527\n" and "estimate" in outcome.err and "outside [0, 1]" in outcome.err


@pytest.mark.parametrize(
    "line",
    [
        "eval core -v 6 -k 3 -r 2 -p 0.1",
        "solve core -v 6 -k 3 -r 2 --target 1/2",
        "poly core -v 4 -k 3 -r 2",
        "eval core(6,3,2).derivative() -p 0.1",
        "eval 3*component(6,3,3)+6*component(6,6,3) -p 0.5",
    ],
)
def test_exact_results_come_without_notes(rcore, line):
    assert rcore(line).err == ""


@pytest.mark.parametrize("line", ["solve covering -u 6 -k 3 -r 2 --target 1/2", "eval 1-covering(6,3,2) -p 0.1"])
def test_a_note_says_which_quantity_is_an_estimate(rcore, line):
    assert rcore(line).err.startswith("rcore: About covering(u=6, k=3, r=2): An estimate")


def test_a_list_that_may_be_one_number_gets_a_note(rcore):
    outcome = rcore("eval connectivity -u 30 -k 3 --edges 1,500")
    assert outcome.out.count("\n") == 3 and "write 1500" in outcome.err
    assert rcore("eval connectivity -u 30 -k 3 --edges 100,200,300").err == ""


def test_windows_gets_no_more_jobs_than_it_can_wait_on(monkeypatch):
    asked = []
    monkeypatch.setattr(workers, "_QuietPool", lambda jobs, **rest: asked.append(jobs) or ThreadPoolExecutor())
    for platform in ("win32", "linux"):
        monkeypatch.setattr(workers, "sys", SimpleNamespace(platform=platform))
        with workers.local_processes(62):
            pass
    assert asked == [60, 62]


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("eval core -v 10**6 -k 3 -r 2 --edges 818469", "rcore simulate"),
        ("eval core -v 10**6 -k 3 -r 2 --edges 818469 --jobs 2", "rcore simulate"),
        ("eval algorithm1 -v 10**6 -k 3 -r 2 -p 0.5", "rcore poly --order"),
        ("eval core -v 5 -k 3 -r 2 -p 1e-999999999999", "rcore poly --order"),
        ("eval core(5,3,2)-core(6,3,2) --edges 1", "give -p"),
        ("eval core-size-distribution -v 10**5 -k 3 -r 2 -p 0.5 --digits 50", "fewer digits"),
        ("eval algorithm1+algorithm1-2*algorithm1 -v 30 -k 3 -r 2 --edges 10", "rcore poly --order"),
        ("poly algorithm1 -v 30 -k 3 -r 2", "--order or --terms"),
        ("poly algorithm1 -v 30 -k 3 -r 2 --order 10**9", "rcore eval"),
        ("poly 1/core -v 5 -k 3 -r 2 --order 3", "without --order"),
        ("solve core-size -v 6 -k 3 -r 2 --size 5 --target 0.05", "--between"),
        ("solve core-size -v 6 -k 3 -r 2 --size 5 --target 0.05 --any", "--between"),
        ("solve algorithm1 -v 30 -k 3 -r 2 --target 0.05", "--any"),
        ("compare algorithm1 core -v 30 -k 3 -r 2", "--grid 100"),
        ("simulate covering -u 5 -k 3 -r 2 -p 0.5", "rcore eval"),
        ("iblt failure --items 1000 --cells 1500 -k 3 --method exact", "--method auto"),
        ("iblt failure --items 1000 --cells 1500 -k 3 --trials 10**12", "--trials 0"),
        ("iblt size --items 10**9 --target 1e-100 --seconds 3", "give -k"),
        ("verify core -v 5 -k 3 -r 2 - --max-ulps x", "--max-ulps must"),
    ],
)
def test_refusals_name_flags_and_commands(rcore, line, advice):
    outcome = rcore(line)
    outcome.assert_refused(advice)
    without_labels = re.sub(r"\w+\((\w+=[^()]*)\)", "", outcome.err.replace("rc.limits", "rc. limits"))
    assert not re.search(r"\brc\.|\w\(|\w=", without_labels), outcome.err


def test_long_coefficients(rcore):
    line, digits = "poly 10**5000*connectivity(3,3) --format", "1" + "0" * 5000
    assert rcore(line, "json").json["coefficients"] == ["0", digits]
    assert rcore(line, "text").out == f"{digits}*p\n" and digits in rcore(line, "latex").out


@pytest.mark.parametrize(("ending", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")])
def test_plot_formats(rcore, ending, start):
    rcore(f"plot interleaving-bounds core -v 5 -k 3 -r 2 --points 5 -o out.{ending}")
    assert Path(f"out.{ending}").read_bytes().startswith(start)


def test_csv_cells_never_become_formulas():
    assert csv_line(["=1+1", "@a", "-core(5)", "-1.5e-3", "-inf"]) == "'=1+1,'@a,'-core(5),-1.5e-3,-inf\n"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("evl", "Did you mean 'eval'"),
        ("eval", "QUANTITY"),
        ("eval conectivity -u 5 -k 3 -p 0.5", "Did you mean 'connectivity'"),
        ("eval one-cor -u 5 -k 3 -p 0.5", "Did you mean 'one_core'"),
        ("eval core -v 5 -k 3 -p 0.5", "core needs -r"),
        ("eval connectivity -u 5 -k 3 -r 2 -p 0.5", "-r does not apply"),
        ("eval connectivity -u 2.5 -k 3 -p 0.5", "u must be a whole number"),
        ("eval connectivity -u -1 -k 3 -p 0.5", "u must be a whole number"),
        ("eval connectivity -u 5 -k 3 -p -1e-3", "p must be a number from 0 to 1"),
        ("eval connectivity -u 5 -k 3 -p nan", "p must be a number from 0 to 1"),
        ("eval connectivity -u 5 -k 3", "neither"),
        ("eval connectivity -u 5 -k 3 -p 0.5 --edges 1", "both"),
        ("eval connectivity -u 5 -k 3 -p 1:0:0.1", "START:STOP:STEP"),
        ("eval connectivity -u 5 -k 3 -p 0:1:1e-12", "length of a range"),
        ("eval connectivity -u 50 -k 3 --edges 1,000", "a comma separates values"),
        ("eval connectivity -u 50 -k 3 --edges 1,000:2,000", "a comma separates values"),
        ("eval connectivity -u 5 -k 3 -p 0,05", "a decimal comma"),
        ("iblt table --items 10,000 --target 0.1", "thousands separator"),
        ("iblt table --items 2 --target 0.1 -o t.xlsx", "cannot be written as .xlsx"),
        ("iblt table --items 2 --target 0.1 -o t.csv.gz --format csv", "cannot be written as .gz"),
        ("eval connectivity -u 5 -k 3 -p 0.5 --format xml", "format must be one of"),
        ("eval connectivity -u 5 -k 3 -p 0.5 --colour", "--colour"),
        ("eval connectivity -u 10**9 -k 3 --edges 1e9", "needs about"),
        ("eval core(5,3) -p 0.5", "core takes (v, k, r)"),
        ("eval core(5,3,2).label -p 0.5", "an expression such as"),
        ("eval 0**-1 -p 0.5", "divides by zero"),
        ("eval print(1) -p 0.5", "the quantity must be one of"),
        ("poly connectivity -u 30 -k 3 --memory 1MiB", "past the limits of 1 MiB"),
        ("poly interleaving-bounds -v 5 -k 3 -r 2", "interleaving_bounds.lower"),
        ("solve core -v 5 -k 3 -r 2 --target 2", "no solution"),
        ("compare algorithm1 core -v 30 -k 3 -r 2", "--grid"),
        ("plot core -v 5 -k 3 -r 2 -o out.bmp", "'.png', '.svg', '.pdf'"),
        ("plot core -v 5 -k 3 -r 2 -o missing/out.png", "No such file"),
        ("verify core missing.csv -v 5 -k 3 -r 2", "missing.csv: No such file"),
        ("iblt failure --items 5 --cells 10 -k 3", "Use 9 or 12"),
        ("iblt table --items 1:3 --target 0", "target must be"),
    ],
)
def test_bad_input_is_one_line_and_status_2(rcore, line, message):
    rcore(line).assert_refused(message)


def test_a_closed_pipe_is_silent():
    words = shlex.split("poly connectivity -u 20 -k 3")
    with subprocess.Popen([*RCORE, *words], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as child:
        child.stdout.read(10)
        child.stdout.close()
        assert child.stderr.read() == ""
    assert child.returncode == 0


@pytest.mark.skipif(sys.platform == "win32", reason="needs process groups")
@pytest.mark.parametrize("jobs", [1, 2])
def test_ctrl_c_is_silent(jobs):
    words = shlex.split(f"iblt table --items 1:500 --target 1/240 --jobs {jobs}")
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*RCORE, *words], text=True, start_new_session=True, **pipes) as child:
        assert [child.stdout.readline().split()[0] for _ in range(2)] == ["items", "1"]
        os.killpg(child.pid, signal.SIGINT)
        assert child.communicate(timeout=60)[1] == ""
    assert child.returncode in (130, -signal.SIGINT)
