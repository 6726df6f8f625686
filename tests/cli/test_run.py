"""rcore verify --run: a program passes only if it answers every point and ends well."""

import shlex
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

READ = "import sys, os, time\nps = [float.fromhex(line.split(',')[0]) for line in list(sys.stdin)[1:]]\n"
ANSWER = "print('p,value')\nfor p in {}: print(f'{{p.hex()}},{{p.hex()}}', flush=True)\n"
ECHO_AND_ADD = (
    "sys.stdin.seek(0)\nfor n, line in enumerate(sys.stdin): print(line.strip(), 0 if n else 'mine', sep=',')"
)


@pytest.fixture
def run(rcore):
    def verify(code, *flags):
        Path("program.py").write_text(READ + code)
        command = shlex.join([sys.executable, "program.py"])
        return rcore("verify connectivity -u 2 -k 2 --format json --run", command, *flags)

    return verify


@pytest.mark.parametrize("flags", [(), ("--precision", "float32"), ("--precision", "20"), ("--precision", "80")])
def test_a_right_program_passes(run, flags):
    outcome = run(ANSWER.format("reversed(ps)"), *flags)
    assert (outcome.status, outcome.json["fault"]) == (0, "") and outcome.json["checked"] > 100


def test_the_points_can_be_chosen(run):
    assert {check["p"] for check in run(ANSWER.format("ps"), "-p", "0.25,0.5").json["worst"]} == {0.25, 0.5}


@pytest.mark.parametrize(
    ("code", "fault"),
    [
        (ANSWER.format("ps[:1]"), "points unanswered, the first at p = 1e-300"),
        (ANSWER.format("[0.5] * len(ps)"), "Print each p as it was given"),
        (ANSWER.format("ps") + "sys.exit(3)", "ended with status 3"),
        (ANSWER.format("ps[:5]") + "print('0x1p-1,', end=''); sys.exit(1)", "line 7: value is missing"),
        ("", "the file is empty"),
        (ECHO_AND_ADD, "Print its own result as value"),
        ("print('p,value')", "no rows"),
    ],
)
def test_a_faulty_program_fails(run, code, fault):
    outcome = run(code)
    assert (outcome.status, outcome.json["passed"]) == (1, False) and fault in outcome.json["fault"]


def test_answers_for_another_quantity_fail(rcore):
    Path("other.csv").write_text(rcore("vectors algorithm1 -v 5 -k 3 -r 2 -p 0.5 --local covering").out)
    command = shlex.join([sys.executable, "-c", "print(open('other.csv').read())"])
    outcome = rcore("verify algorithm1 -v 5 -k 3 -r 2 -p 0.5 --run", command)
    assert outcome.status == 1 and "but it was asked for algorithm1(v=5, k=3, r=2)." in outcome.out


def test_its_errors_are_passed_on(run):
    assert "ZeroDivisionError" in run("1 / 0").err


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals and process groups")
def test_a_crash_is_named_and_a_hang_is_stopped_with_its_children(run):
    assert "signal 15" in run(ANSWER.format("ps") + "os.kill(os.getpid(), 15)").json["fault"]
    hang = "if os.fork() == 0: open('child', 'w').write(str(os.getpid()))\ntime.sleep(600)"
    outcome = run(ANSWER.format("ps") + hang, "--timeout", "3")
    assert outcome.status == 1 and "stopped after 3 s" in outcome.json["fault"]
    child, deadline = int(Path("child").read_text()), time.monotonic() + 30
    with suppress(psutil.NoSuchProcess):  # it may be reaped at any moment
        while psutil.Process(child).status() != "zombie":
            assert time.monotonic() < deadline
            time.sleep(0.05)


def test_endless_output_is_stopped(run, monkeypatch):
    monkeypatch.setattr("rcore_exact.cli.programs.MOST_BYTES", 10**5)
    assert "for writing more" in run("while True: print('x' * 1000)").json["fault"]


def test_a_file_that_is_no_program_is_not_called_missing(rcore):
    Path("results.csv").write_text("p,value\n")
    rcore("verify connectivity -u 4 -k 3 --run results.csv").assert_refused("Give a file of results without --run")
    rcore("verify connectivity -u 4 -k 3 --run ./results.csv").assert_refused("Permission denied")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--run", "./missing"], "No such file"),
        (["--run", "cat | cat"], "uses no shell"),
        (["--run", "cat 'open"], "cannot be split"),
        (["--run", "cat", "--timeout", "soon"], "timeout must be"),
        (["--run", "cat", "results.csv"], "got both"),
        ([], "got neither"),
        (["results.csv", "-p", "0.5"], "a file brings its own"),
    ],
)
def test_bad_input(rcore, words, message):
    rcore("verify connectivity -u 2 -k 2", *words).assert_refused(message)
