"""Rules of the layout that the import contracts cannot express."""

import ast
import importlib.metadata
import re
from functools import partial
from pathlib import Path

import pytest

import rcore_exact as rc
from rcore_exact.quantities import constructors

PACKAGE = Path(rc.__file__).parent

PRICED = "engine/*.py", "subjects/*/*methods.py", "quantities/*.py", "iblt/**/*.py"

FORMULAS = """
from rcore_exact.arithmetic.rings import E, Ring
def right(ring: Ring[E]) -> E: return ring.one - ring.power(ring.q, 3)
def bare_number(ring: Ring[E]) -> E: return 1 - ring.p
def bare_power(ring: Ring[E]) -> E: return ring.q**3
"""


@pytest.mark.slow
def test_mypy_rejects_a_formula_that_assumes_too_much(tmp_path, monkeypatch):
    mypy = pytest.importorskip("mypy.api")
    monkeypatch.setenv("MYPYPATH", str(PACKAGE.parent))
    report = mypy.run(["--cache-dir", str(tmp_path), "--config-file", "", "--ignore-missing-imports", "-c", FORMULAS])[
        0
    ]
    assert set(re.findall(r"^<string>:(\d+): error", report, re.MULTILINE)) == {"4", "5"}


def test_every_constructor_is_exported():
    assert set(constructors.__all__) < set(rc.__all__) and all(map(partial(hasattr, rc), rc.__all__))


def test_timings_stand_in_one_file():
    """A time in seconds for one operation is a tiny float. Elsewhere such a number must have a name of its own."""
    bare = []
    for path in [path for place in PRICED for path in PACKAGE.glob(place)]:
        for function in ast.walk(ast.parse(path.read_text("utf-8"))):
            numbers = ast.walk(function) if isinstance(function, ast.FunctionDef) else ()
            floats = [n for n in numbers if isinstance(n, ast.Constant) and isinstance(n.value, float)]
            bare += [(path.name, n.lineno) for n in floats if 0 < n.value < 0.01]
    assert bare == []


def test_the_installed_version_is_the_packages_own():
    assert importlib.metadata.version("rcore-exact") == rc.__version__
