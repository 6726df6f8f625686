"""rcore iblt table: resuming, and working on processes and on Dask."""

import csv
import json
import os
import re
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest
from distributed import Client, LocalCluster
from filelock import FileLock

import rcore_exact as rc
from rcore_exact.cli import size_tables
from rcore_exact.cli.workers import local_processes
from rcore_exact.iblt._sizing import Request

TABLE = "iblt table --target 1/20 -k 3 --items"


@pytest.fixture
def computed(monkeypatch):
    counts, row = [], Request.row
    monkeypatch.setattr(Request, "row", lambda self, items: counts.append(items) or row(self, items))
    return counts


@pytest.mark.slow
@pytest.mark.parametrize("form", ["csv", "json", "text"])
def test_a_file_cut_anywhere_resumes_to_the_same_table(rcore, computed, form):
    whole, file = rcore(f"{TABLE} 1:3 --format {form}").out, Path(f"sizes.{form}")
    for cut in [*range(0, len(whole), 11), len(whole) - 2]:
        file.write_text(whole[:cut])
        computed.clear()
        assert rcore(f"{TABLE} 1:3 -o {file}").status == 0
        assert file.read_text() == whole, cut
    assert computed in ([], [3])


def test_resuming_keeps_other_rows_and_computes_only_the_new(rcore, computed):
    rcore(f"{TABLE} 2,9 -o sizes.json")
    rcore(f"{TABLE} 1:3 -o sizes.json")
    assert computed == [2, 9, 1, 3]
    assert [row["items"] for row in json.loads(Path("sizes.json").read_text())] == [1, 2, 3, 9]


def test_a_table_of_version_1_opens_after_a_spreadsheet_saved_it(rcore, computed):
    header = "items;cells;k;proved_sufficient;proved_minimal;at_least;failure_lower;failure_upper;method;layout;"
    row = "2;9;3;TRUE;TRUE;9;0,037;0,0371;exact;partitioned;0,05;FALSE;1"
    Path("sizes.csv").write_text(f"{header}target;best_k;version\r\n{row}\r\n", "utf-16")
    assert rcore(f"{TABLE} 1:2 -o sizes.csv").status == 0 and computed == [1]
    assert [row["cells"] for row in csv.DictReader(Path("sizes.csv").read_text().splitlines())] == ["3", "9"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: "my notes\n", "no header"),
        (lambda text: text.replace("0.05", "0.01"), "another target"),
        (lambda text: text.replace("false,1", "false,2"), "version '2'"),
        (lambda text: text.replace("version", "version,mine"), "would be lost"),
        (lambda text: re.sub(r"\n(?=\d)", "\n# ", text), "would be lost"),
        (lambda text: "# keep me\n" + text.splitlines()[0] + "\n", "would be lost"),
        (lambda text: text.splitlines()[0] + ",mine\n", "would be lost"),
        (lambda text: text + "# keep me", "would be lost"),
        (lambda text: text + "3 rows are enough", "line 4"),
        (lambda text: '[\n{"items": 1}\n]\nkeep me', "is not"),
        (lambda text: "[\n{}] # keep me", "is not"),
        (lambda text: '{"data": [], "note": "keep me"}', "would be lost"),
        (lambda text: json.dumps({"data": list(csv.DictReader(text.splitlines())), "notes": ["x"]}), "would be lost"),
        (lambda text: text.replace("\n1,3,", "\n1,x,"), "line 2 is not a row"),
    ],
)
def test_a_foreign_file_is_left_alone(rcore, change, message):
    text = change(rcore(f"{TABLE} 1:2 --format csv").out)
    Path("sizes.csv").write_text(text)
    rcore(f"{TABLE} 1:3 -o sizes.csv").assert_refused(message)
    assert Path("sizes.csv").read_text() == text


@pytest.fixture
def meanwhile(monkeypatch):
    """Do something just before the row for that many items is computed."""

    def arrange(items, action):
        row = Request.row

        def interrupted(self, count):
            if count == items:
                action()
            return row(self, count)

        monkeypatch.setattr(Request, "row", interrupted)

    return arrange


def test_two_runs_keep_each_others_rows(rcore, meanwhile):
    whole = rcore(f"{TABLE} 2,3,4,8,9 --format csv").out
    meanwhile(9, lambda: rcore(f"{TABLE} 2:4 -o sizes.csv"))
    assert rcore(f"{TABLE} 8,9 -o sizes.csv").status == 0 and Path("sizes.csv").read_text() == whole
    assert len(json.loads(Path(".sizes.csv.effort").read_text())["efforts"]) == 5


def test_the_better_of_two_runs_rows_is_kept(rcore, meanwhile):
    line, others = "iblt table --items 20 --target 1/240 -o sizes.json --effort", [30]
    meanwhile(20, lambda: others and rcore(line, others.pop()))
    rcore(line, 0)  # which alone gives 48 cells
    assert [row["cells"] for row in json.loads(Path("sizes.json").read_text())] == [45]


def test_processes_that_race_lose_no_row(rcore):
    lines = (f"{TABLE} {first}:18:3 -o sizes.csv".split() for first in (1, 2, 3))
    children = [subprocess.Popen([sys.executable, "-m", "rcore_exact", *line]) for line in lines]
    assert [child.wait() for child in children] == [0, 0, 0]
    assert Path("sizes.csv").read_text() == rcore(f"{TABLE} 1:18 --format csv").out


def test_a_run_waits_for_the_lock(rcore, monkeypatch):
    lock, seen = FileLock(".sizes.csv.lock"), []
    lock.acquire()
    monkeypatch.setattr(size_tables, "_QUIET_WAIT_SECONDS", 0)
    monkeypatch.setattr(size_tables, "note", lambda text: (seen.append(Path("sizes.csv").exists()), lock.release()))
    assert rcore(f"{TABLE} 2 -o sizes.csv").status == 0 and seen == [False]


def test_a_note_that_is_added_during_a_run_is_kept(rcore, meanwhile):
    file = Path("sizes.csv")
    meanwhile(3, lambda: file.write_text(file.read_text() + "# keep me\n"))
    rcore(f"{TABLE} 2,3 -o {file}").assert_refused("would be lost")
    assert file.read_text().endswith("# keep me\n")


def test_a_run_for_another_target_does_not_take_over_the_file(rcore, meanwhile):
    meanwhile(3, lambda: rcore("iblt table --target 1/9 -k 3 --items 2 -o sizes.csv"))
    rcore(f"{TABLE} 3 -o sizes.csv").assert_refused("another target")
    assert [row["target"] for row in csv.DictReader(Path("sizes.csv").read_text().splitlines())] == ["1/9"]


@pytest.mark.skipif(sys.platform == "win32", reason="needs modes and links")
@pytest.mark.parametrize("mode", [0o600, 0o664, 0o755])
def test_saving_keeps_the_mode_and_a_link(rcore, mode):
    rcore(f"{TABLE} 2 -o sizes.csv")
    Path("sizes.csv").chmod(mode)
    Path("link.csv").symlink_to("sizes.csv")
    assert rcore(f"{TABLE} 3 -o link.csv").status == 0 and Path("link.csv").is_symlink()
    assert {Path(name).stat().st_mode & 0o777 for name in ("sizes.csv", ".sizes.csv.effort")} == {mode}
    assert Path("sizes.csv").read_text().count("\n") == 3


def test_a_read_only_table_is_refused_before_the_work(rcore, computed, monkeypatch):
    rcore(f"{TABLE} 2 -o sizes.csv")
    monkeypatch.setattr("os.access", lambda *_: False)  # no mode stops root
    assert rcore(f"{TABLE} 2 -o sizes.csv").status == 0
    rcore(f"{TABLE} 3 -o sizes.csv").assert_refused("sizes.csv: Permission denied")
    assert computed == [2]


def edited(text, column, value):
    """In the last row."""
    *head, last = text.splitlines()
    cells = dict(zip(head[0].split(","), last.split(","))) | {column: value}
    return "\n".join([*head, ",".join(cells.values()), ""])


@pytest.mark.parametrize(
    ("items", "column", "value", "blamed"),
    [
        *((5, column, value, column) for column, value in [("cells", "6"), ("cells", "15"), ("cells", "16")]),
        *((5, column, value, column) for column, value in [("failure_upper", "0.001"), ("failure_lower", "0.5")]),
        *((5, column, value, column) for column, value in [("at_least", "99"), ("method", "guess"), ("best_k", "x")]),
        (5, "items", "9", "cells"),
        (5, "cells", "30", "failure_lower"),
        (5, "at_least", "9", "proved_minimal"),
        (300, "cells", "390", "cells"),
        (300, "proved_minimal", "true", "proved_minimal"),
    ],
)
def test_an_edited_row_is_refused_by_line_and_column(rcore, items, column, value, blamed):
    rcore(f"{TABLE} 2,{items} -o sizes.csv")
    text = edited(Path("sizes.csv").read_text(), column, value)
    Path("sizes.csv").write_text(text)
    rcore(f"{TABLE} 2 -o sizes.csv").assert_refused(f"line 3 is not a row that can be trusted: column {blamed} ")
    assert Path("sizes.csv").read_text() == text


@pytest.mark.parametrize("record", ["kept", "lost", "damaged"])
def test_a_greater_effort_improves_the_unproved_rows(rcore, computed, record):
    def rows():
        return [(row["cells"], row["proved_minimal"]) for row in json.loads(Path("sizes.json").read_text())]

    line = "iblt table --items 2,20 --target 1/240 -o sizes.json --effort"
    assert "resumes" not in rcore(line, 0).err
    assert rows()[1] == (48, False)
    if record != "kept":
        Path(".sizes.json.effort").unlink() if record == "lost" else Path(".sizes.json.effort").write_text("[")
    computed.clear()
    assert "searched again" in rcore(line, 30).err
    assert computed == [20] and rows() == [(15, True), (45, True)]


@pytest.mark.parametrize(
    ("row", "blamed"),
    [("2,3,3,false,false,1,0,1,bounds", "cells"), ("2,9,3,true,true,9,0.0372,0.0371,exact", "failure_lower")],
)
def test_a_forged_row_is_refused(rcore, row, blamed):
    header = rcore(f"{TABLE} 2 --format csv").out.splitlines()[0]
    Path("sizes.csv").write_text(f"{header}\n{row},partitioned,0.05,false,1\n")
    rcore(f"{TABLE} 2 -o sizes.csv").assert_refused(f"column {blamed} ")


def test_a_bound_that_was_rounded_inwards_is_restored(rcore):
    whole = rcore(f"{TABLE} 2 --format csv").out
    Path("sizes.csv").write_text(edited(whole, "failure_upper", "0.037"))
    assert rcore(f"{TABLE} 2 -o sizes.csv").status == 0 and Path("sizes.csv").read_text() == whole


def test_the_same_effort_is_not_spent_twice(rcore, computed):
    for effort in (2, 2, 1, 3):
        rcore(f"{TABLE} 300 -o sizes.csv --effort", effort)
    assert computed == [300, 300]


def test_a_table_already_saved_under_a_misleading_name_opens(rcore):
    Path("sizes.xlsx").write_text(rcore(f"{TABLE} 1:2").out)
    assert (
        rcore(f"{TABLE} 1:3 -o sizes.xlsx").status == 0 and Path("sizes.xlsx").read_text() == rcore(f"{TABLE} 1:3").out
    )


def test_a_killed_run_loses_nothing(rcore, computed):
    file = Path("sizes.csv")
    with subprocess.Popen([sys.executable, "-m", "rcore_exact", *f"{TABLE} 1:300 -o {file}".split()]) as child:
        while child.poll() is None and not (file.exists() and file.read_text().count("\n") > 3):
            time.sleep(0.01)
        child.kill()
    before = file.read_text()
    following = before.count("\n")
    rcore(f"{TABLE} 1:{following} -o {file}")
    assert computed == [following] and file.read_text().startswith(before)


def test_local_processes_give_the_serial_rows(rcore):
    assert rcore(f"{TABLE} 1:8 --jobs 2") == rcore(f"{TABLE} 1:8")


@pytest.mark.slow
def test_a_dask_cluster_gives_the_serial_rows(rcore):
    settings = {"host": "127.0.0.1", "dashboard_address": None, "n_workers": 2, "threads_per_worker": 1}
    with LocalCluster(**settings) as cluster, Client(cluster) as client:
        for line in (f"{TABLE} 1:8", "eval core -v 12 -k 3 -r 2 --edges 0:12:2", "iblt audit psync --items 1:30"):
            assert rcore(line, "--scheduler", cluster.scheduler_address).out == rcore(line).out != ""
        assert rc.iblt.table([5, 2, 5], "1%", executor=client.get_executor()) == rc.iblt.table([5, 2, 5], "1%")


def test_a_silent_scheduler_is_an_error(rcore, monkeypatch):
    monkeypatch.setattr("rcore_exact.cli.workers._CONNECT_SECONDS", 0.3)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        rcore(f"{TABLE} 1 --scheduler tcp://127.0.0.1:{ours.getsockname()[1]}").assert_refused("dask scheduler")


@pytest.mark.slow
def test_trials_give_smaller_rows_that_are_marked_and_read_back(rcore, computed):
    line = "iblt table --target 1/20 --items 2,300 -o sizes.json"
    assert "To narrow that for 300 items: --trials" in rcore(line).err
    proved = json.loads(Path("sizes.json").read_text())
    assert "these trials" in rcore(line, "--trials", 4000, "--seed", 5).err and computed == [2, 300, 300]
    rows = json.loads(Path("sizes.json").read_text())
    assert rows[0] == proved[0] and rows[1]["cells"] < proved[1]["cells"] and not rows[1]["proved_sufficient"]
    assert [row["cells"] for row in rows] == [row.cells for row in rc.iblt.table([2, 300], "1/20", trials=4000, seed=5)]
    Path(".sizes.json.effort").unlink()
    assert rcore(line).status == 0 and json.loads(Path("sizes.json").read_text()) == rows


def test_too_few_trials_are_refused_before_any_row(rcore):
    rcore(f"{TABLE} 2,300 --trials 10").assert_refused("trials must be well over")


@pytest.mark.parametrize(
    ("layout", "row"),
    [
        ("partitioned", "300,438,3,true,false,303,0.0143084,0.0341903,bounds,partitioned,0.05,false,1"),
        ("partitioned", "3000,4575,3,true,false,3003,0.00126760,0.00127572,bounds,partitioned,0.05,false,1"),
        (
            "independent",
            "400,524,3,true,true,524,0.0449972866502708,0.0449972866507268,enclosure,independent,0.05,false,1",
        ),
        ("distinct", "400,522,3,true,true,522,0.0454429149571511,0.0454429149668232,enclosure,distinct,0.05,false,1"),
        ("distinct", "2000,3044,3,true,false,2002,0.000425564,0.000635804,bounds,distinct,0.05,false,1"),
    ],
)
def test_rows_from_looser_bounds_and_another_chain_still_open(rcore, layout, row):
    """They were written by 6197ff4."""
    header = rcore(f"{TABLE} 2 --format csv").out.splitlines()[0]
    Path("sizes.csv").write_text(f"{header}\n{row}\n")
    assert rcore(f"{TABLE} 2 --layout {layout} -o sizes.csv").status == 0
    [_, kept] = csv.reader(Path("sizes.csv").read_text().splitlines()[1:])
    assert kept[:6] == row.split(",")[:6]
    assert [float(x) for x in kept[6:8]] == pytest.approx([float(x) for x in row.split(",")[6:8]], rel=1e-9)


def test_capacity_in_every_format(rcore):
    line = "iblt capacity --cells 62 --target 1/20 -k 3"
    found = rc.iblt.capacity(62, "1/20", k=3)
    assert rcore(line).out == f"{found}\n" and json.loads(rcore(line, "--format", "json").out) == found.as_dict()
    [row] = csv.DictReader(rcore(line, "--format", "csv").out.splitlines())
    assert (row["cells"], row["items"], row["proved_maximal"]) == ("60", str(found.items), "true")


def test_a_higher_time_limit_improves_a_row_as_advised(rcore, computed, monkeypatch):
    # The advice comes from prices. On a slow machine the clock would stop the first search before it is given.
    monkeypatch.setattr("rcore_exact.runtime.limits._LEAST_SECONDS", 60.0)
    line = "iblt table --items 1000 --target 1/240 -k 4 -o sizes.json"
    seconds = re.search(r"would run with --seconds (\d+)", rcore(line, "--seconds", 0.5).err)[1]
    for _ in range(2):
        rcore(line, "--seconds", seconds)
    assert computed == [1000, 1000] and json.loads(Path("sizes.json").read_text())[0]["cells"] < 1372


@pytest.mark.skipif(sys.platform != "linux", reason="needs /proc")
@pytest.mark.parametrize("output", ["/dev/stdout", "/proc/sizes.csv"])
def test_a_place_that_cannot_be_locked_is_refused(output):
    line = [sys.executable, "-m", "rcore_exact", *f"{TABLE} 2 -o {output}".split()]
    done = subprocess.run(line, capture_output=True, text=True, timeout=120)
    assert done.returncode == 2 and "Waiting" not in done.stderr


def test_a_worker_that_dies_is_reported_in_one_line(capfd):
    with pytest.raises(rc.TooLargeError, match=r"a worker died.* fewer --jobs"), local_processes(2) as pool:
        waiting = [pool.submit(time.sleep, 0.5) for _ in range(20)]
        dying = pool.submit(os._exit, 1)
        for future in waiting[2:]:
            future.cancel()
        dying.result()
    assert capfd.readouterr().err == ""
