"""The commands for layouts and libraries."""

import csv
import io
from pathlib import Path

import pytest

import rcore_exact as rc
from rcore_exact.models.layouts import named_layouts

HASHING = """
from neighbour import CELLS

def double(key):
    return [((key >> 32) + i * (1 + key % 60)) % CELLS for i in range(4)]

if __name__ == "__main__":
    raise SystemExit("run as a script")
"""


def rows(outcome):
    return list(csv.DictReader(io.StringIO(outcome.out)))


def test_rateless_and_fuse(rcore):
    assert rcore("iblt failure --items 10 --cells 20 --layout rateless").out == "0.173720684532150 (exact)\n"
    line = "iblt failure --items 1000 --cells 1408 -k 3 --layout fuse --segment 128 --trials 500"
    expected = rc.iblt.failure(1000, 1408, 3, layout="fuse", segment=128, trials=500)
    assert rcore(line, "--format", "json").json == expected.as_dict()
    assert rows(rcore(line, "--format", "csv"))[0]["segment"] == "128"
    assert rcore("iblt capacity --cells 34 --target 1% --layout rateless --format json").json["items"] == 10
    assert all(name in rcore("iblt size --help").out for name in named_layouts())


def test_a_function_from_a_file(rcore):
    Path("code").mkdir()
    Path("code/hashing.py").write_text(HASHING)
    Path("code/neighbour.py").write_text("CELLS = 61")
    line = "iblt failure --items 20 --cells 61 --trials 500 --layout"
    assert "\nsignificantly worse" in rcore(line, "code/hashing.py:double").out
    assert rows(rcore(line, "code/hashing.py:double", "--format", "csv"))[0]["significantly_worse"] == "true"
    rcore(line, "code/hashing.py:duble").assert_refused("Did you mean 'double'")
    rcore(line, "code/hashing.py").assert_refused("needs the function's name")
    rcore(line, "code/neighbour.py:CELLS").assert_refused("defines no function")
    rcore(line, "missing.py:cells").assert_refused("No such file")
    Path("broken.py").write_text("def cells(:")
    rcore(line, "broken.py:cells").assert_refused("SyntaxError")


@pytest.mark.slow
@pytest.mark.parametrize("ending", ["csv", "json", "txt"])
@pytest.mark.parametrize("layout", ["rateless", "fuse -k 3 --segment 8"])
def test_a_size_table_is_read_back(rcore, layout, ending):
    line = f"iblt table --target 6% --layout {layout} -o sizes.{ending} --items"
    assert "in a simulation only: 1. For 30 items, simulation: " in rcore(line, "1,8,30").err
    before = Path(f"sizes.{ending}").read_text()
    Path(f".sizes.{ending}.effort").unlink()
    assert "has 3 of the 3 rows" in rcore(line, "1,8,30").err and Path(f"sizes.{ending}").read_text() == before
    assert "are kept: 1 of them" in rcore(line, "30", "--trials", 0).err
    other = f"iblt table --target 6% --layout fuse -k 3 --segment 16 -o sizes.{ending} --items 8"
    rcore(other).assert_refused("made for another layout")


def test_a_row_cannot_claim_a_method_that_its_layout_lacks(rcore):
    line = "iblt table --target 6% -k 3 --items 1 -o sizes.csv"
    assert rcore(line).status == 0
    Path("sizes.csv").write_text(Path("sizes.csv").read_text().replace("exact", "enclosure"))
    rcore(line).assert_refused("not one of exact, bounds")


def test_libraries_and_their_versions(rcore):
    listed = rcore("iblt libraries --format json").json["libraries"]
    assert [(row["name"], row["version"]) for row in listed] == [(x.name, x.version) for x in rc.iblt.libraries()]
    assert len(rows(rcore("iblt libraries --format csv"))) == 8
    rcore("iblt library binary-fuse --items 5").assert_refused("Did you mean 'binary-fuse-3'")


def test_one_library(rcore):
    outcome = rcore("iblt library cmph-bdz --items 12 --format json")
    assert outcome.json == rc.iblt.library("cmph-bdz").build_failure(12).as_dict() and "15 seeds" in outcome.err
    [row] = rows(rcore("iblt library cmph-bdz --items 12 --format csv"))
    assert (row["cells"], row["attempt_lower"][:6], row["build_upper"][:6]) == ("15", "0.8387", "0.0715")


def test_what_is_left_open_is_noted(rcore):
    assert "too close to call" in rcore("iblt audit binary-fuse-3 --items 11521 --trials 3 --format csv").err
    assert "past the limits" in rcore("iblt library binary-fuse-3 --items 1e9").err


def test_an_audit(rcore):
    line = "iblt audit cmph-bdz --items 1:12"
    assert rcore(line, "--format", "json").json == rc.iblt.library("cmph-bdz").audit(range(1, 13)).as_dict()
    assert [row["last"] for row in rows(rcore(line, "--format", "csv"))] == ["2", "12", "7"]
    assert rcore(line, "--jobs", 2).out == rcore(line, "--plot", "audit.png").out
    assert Path("audit.png").read_bytes().startswith(b"\x89PNG")
    assert rcore("iblt audit xor --items 5,1e1 --items 2:8:3 --format csv").out.startswith("first,last,ends,")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--items 9:2", "FIRST:LAST"),
        ("--items 2:9:0", "FIRST:LAST"),
        ("--items 2:x", "FIRST:LAST"),
        ("--items 2.5", "whole number"),
        ("--items 2:9 --above 50", "above must be"),
        ("--items 2:9 --plot audit.txt", "ending of --plot"),
        ("--items 2:9 --plot nowhere/audit.png", "No such file"),
        ("--items 2:1e7", "--items 2:50000:100"),
    ],
)
def test_an_audit_refuses(rcore, words, message):
    rcore(f"iblt audit xor {words}").assert_refused(message)
