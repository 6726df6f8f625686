"""rcore verify --run: a program passes only if it answers every point and ends well."""

import csv
import os
import shlex
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest
from hypothesis import given, strategies as st

from rcore_exact.cli import programs

READ = "import sys, os, time\nps = [float.fromhex(line.split(',')[0]) for line in list(sys.stdin)[1:]]\n"
ANSWER = "print('p,value')\nfor p in {}: print(f'{{p.hex()}},{{p.hex()}}', flush=True)\n"
ECHO_AND_ADD = (
    "sys.stdin.seek(0)\nfor n, line in enumerate(sys.stdin): print(line.strip(), 0 if n else 'mine', sep=',')"
)


def assert_ends(pid):
    deadline = time.monotonic() + 30
    with suppress(psutil.NoSuchProcess):  # it may be reaped at any moment
        while psutil.Process(pid).status() != "zombie":
            assert time.monotonic() < deadline
            time.sleep(0.05)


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
        ("sys.stdin.seek(0); print(sys.stdin.read())", "Print its own result as value"),
        ("print('p,value')", "no rows"),
    ],
)
def test_a_faulty_program_fails(run, code, fault):
    outcome = run(code)
    assert (outcome.status, outcome.json["passed"]) == (1, False) and fault in outcome.json["fault"]


def test_the_program_gets_the_columns_of_the_vectors_without_the_answers(run, rcore):
    run("sys.stdin.seek(0); open('given.csv', 'w').write(sys.stdin.read())", "-p", "0.25,0.5")
    given, vectors = Path("given.csv").read_text(), rcore("vectors connectivity -u 2 -k 2 -p 0.25,0.5").out
    assert given.splitlines()[0] == vectors.splitlines()[0]
    hidden = {"value": "nan", "value_decimal": "nan"}
    assert list(csv.DictReader(given.splitlines())) == [row | hidden for row in csv.DictReader(vectors.splitlines())]


def test_a_file_of_untouched_vectors_passes_with_a_warning(rcore):
    Path("vectors.csv").write_text(rcore("vectors connectivity -u 4 -k 3 -p 0.25").out)
    outcome = rcore("verify connectivity vectors.csv")
    assert outcome.status == 0 and "they were not judged" in outcome.out


def test_answers_for_another_quantity_fail(rcore):
    Path("other.csv").write_text(rcore("vectors algorithm1 -v 5 -k 3 -r 2 -p 0.5 --local covering").out)
    command = shlex.join([sys.executable, "-c", "print(open('other.csv').read())"])
    outcome = rcore("verify algorithm1 -v 5 -k 3 -r 2 -p 0.5 --run", command)
    assert outcome.status == 1 and "but it was asked for algorithm1(v=5, k=3, r=2)." in outcome.out


def test_its_errors_are_passed_on(run):
    assert "ZeroDivisionError" in run("1 / 0").err


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="needs signals and process groups")
def test_a_crash_is_named_and_a_hang_is_stopped_with_its_children(run):
    assert "signal 15" in run(ANSWER.format("ps") + "os.kill(os.getpid(), 15)").json["fault"]
    hang = "if os.fork() == 0: open('child', 'w').write(str(os.getpid()))\ntime.sleep(600)"
    outcome = run(ANSWER.format("ps") + hang, "--timeout", "3")
    assert outcome.status == 1 and "stopped after 3 s" in outcome.json["fault"]
    assert_ends(int(Path("child").read_text()))


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals and process groups")
@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP", "SIGINT"])
def test_a_signal_to_the_command_ends_the_program_and_its_children(tmp_path, name):
    program = "import os, time; os.fork(); open(f'{os.getpid()}.pid', 'w'); time.sleep(600)"
    line = [*shlex.split("verify connectivity -u 2 -k 2 -p 0.5 --run"), shlex.join([sys.executable, "-c", program])]
    number = getattr(signal, name)
    with subprocess.Popen(
        [sys.executable, "-m", "rcore_exact", *line],
        cwd=tmp_path,
        preexec_fn=lambda: signal.signal(number, signal.SIG_DFL),  # the tests may run under nohup
    ) as command:
        while command.poll() is None and len(list(tmp_path.glob("*.pid"))) < 2:
            time.sleep(0.02)
        command.send_signal(number)
    assert command.returncode == (130 if name == "SIGINT" else -number)
    for file in tmp_path.glob("*.pid"):
        assert_ends(int(file.stem))


@given(st.lists(st.text("ab =\"\\\t'", max_size=6), max_size=4))
def test_windows_words_come_back_from_pythons_own_quoting(words):
    assert programs._split_as_on_windows(subprocess.list2cmdline(words)) == words


def test_a_quotation_inside_a_word_is_not_split_on_windows(monkeypatch):
    monkeypatch.setattr(programs, "sys", SimpleNamespace(platform="win32"))
    assert programs.words_of(r'C:\bin\mine.exe --name="a b"') == [r"C:\bin\mine.exe", "--name=a b"]


@pytest.mark.parametrize(
    "command",
    [
        "{} ok.py",
        "{} ./link.py",
        "{} -m ok",
        "{} -mok",
        "{} x --file=ok.py",
        "sh -c '{} ok.py'",
        "./ok.py",
        "ok.py",
        "make",
    ],
)
def test_the_report_never_replaces_the_program(rcore, monkeypatch, command):
    Path("ok.py").write_text(code := READ + ANSWER.format("ps"))
    Path("ok.py").chmod(0o755)
    Path("link.py").hardlink_to("ok.py")
    monkeypatch.setenv("PATH", str(Path.cwd()), prepend=os.pathsep)
    line = "verify connectivity -u 2 -k 2 -o ok.py --run"
    rcore(line, command.format(shlex.quote(sys.executable))).assert_refused("would overwrite")
    assert Path("ok.py").read_text() == code


@pytest.mark.parametrize("old", ["", "an old report\n"])
def test_the_report_replaces_a_placeholder(run, old):
    Path("report.json").write_text(old)
    assert run(ANSWER.format("ps"), "-o", "report.json").status == 0 and "passed" in Path("report.json").read_text()


@pytest.mark.parametrize("is_piped", [False, True])
@pytest.mark.parametrize("report", ["r.csv", "old.csv", "old.json", "old.txt", "old.html"])
def test_the_report_never_replaces_standard_input_but_does_replace_a_report(rcore, report, is_piped):
    line = "verify connectivity -u 2 -k 2 -o"
    Path("r.csv").write_text(results := "p,value\n0.5,0.5\n")
    rcore(line, report, "r.csv")
    with Path("r.csv").open("rb") as file:
        source = {"input": file.read()} if is_piped else {"stdin": file}
        done = subprocess.run([sys.executable, "-m", "rcore_exact", *line.split(), report, "-"], **source)
    assert done.returncode == (2 if report == "r.csv" else 0) and Path("r.csv").read_text() == results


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
