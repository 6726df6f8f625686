"""Programs written against a release keep working, and what it stored still opens."""

import json
import pickle
import shutil
import subprocess
import sys
from fractions import Fraction

import pytest

from . import samples
from .record import PROTOCOLS, RELEASES

NO_DEFAULT = "<class 'inspect._empty'>"


@pytest.fixture(params=sorted(RELEASES.iterdir()), ids=lambda folder: folder.name)
def release(request):
    return request.param


@pytest.fixture
def promised(release):
    return json.loads((release / "promises.json").read_text("utf-8"))


def test_every_call_is_still_accepted(promised):
    now = samples.interface()
    for name, parameters in promised["interface"].items():
        by_position = [p for p in parameters if p[1] != "KEYWORD_ONLY"]
        required = {p[0] for p in parameters if p[2] == NO_DEFAULT}
        # A required argument may gain a default.
        current = [[p[0], p[1], NO_DEFAULT] if p[0] in required else p for p in now[name]]
        assert current[: len(by_position)] == by_position, name
        assert all(p in current for p in parameters), name
        assert all(p[2] != NO_DEFAULT for p in current if p not in parameters), name


def test_every_flag_is_still_there(promised):
    for command, flags in promised["flags"].items():
        assert set(flags) <= set(samples.flags(command)), command


def without_new_keys(now, then):
    if isinstance(then, dict):
        return {key: without_new_keys(now[key], value) for key, value in then.items()}
    return [without_new_keys(*pair) for pair in zip(now, then, strict=True)] if isinstance(then, list) else now


def test_json_only_gains_keys(promised):
    for line, then in promised["json"].items():
        assert without_new_keys(json.loads(samples.printed(f"{line} --format json")), then) == then, line


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_stored_objects_equal_new_ones(release, promised, protocol):
    stored = pickle.loads((release / f"protocol-{protocol}.pickle").read_bytes())
    quantities, fresh = stored.pop("quantities"), samples.results()
    assert quantities == samples.quantities()
    assert [[q.kind, str(q.evaluate("1/9", digits=30))] for q in quantities] == promised["quantities"]
    assert stored.pop("functions").items() <= fresh["functions"].items()
    assert list(stored.pop("distribution")) == list(fresh["distribution"])
    assert repr(stored.pop("error")) == repr(fresh["error"])
    for name, thing in stored.items():
        assert (type(thing), thing, repr(thing)) == (type(fresh[name]), fresh[name], repr(fresh[name])), name


def test_stored_fractions_equal_pythons(release):
    stored = pickle.loads((release / "protocol-5.pickle").read_bytes())
    assert stored["size"].target == Fraction(1, 10) and stored["failure"].exact == Fraction(
        str(stored["failure"].exact)
    )


def test_a_pickle_opens_before_the_package_is_imported(release):
    code = "import pickle, sys; print(pickle.load(sys.stdin.buffer)['quantities'][0].exact('1/2'))"
    done = subprocess.run(
        [sys.executable, "-c", code], input=(release / "protocol-5.pickle").read_bytes(), capture_output=True
    )
    # By enumeration, 156 of the 1,024 hypergraphs have no core.
    assert done.stdout.decode().strip() == str(1 - Fraction(156, 1024)), done.stderr


@pytest.mark.parametrize("form", ["csv", "json"])
def test_stored_files_open(release, form, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(release, tmp_path / "copy"))
    report = json.loads(samples.printed(f"verify one-core vectors.{form} -v 6 -k 3 -r 2 --max-ulps 0 --format json"))
    assert report["passed"] and report["checked"] == 5
    samples.printed(f"iblt table --items 7 --target 1/100 --output sizes.{form}")
    before, after = ((folder / f"sizes.{form}").read_text("utf-8") for folder in (release, tmp_path / "copy"))
    assert len(after.splitlines()) == len(before.splitlines()) + 1
    assert all(line.rstrip(",") in after for line in before.splitlines())
