"""The manual, the notebooks and the benchmark all run."""

import doctest
import re
import shlex
import subprocess
import sys
from pathlib import Path
from unittest.mock import patch

import nbformat
import pytest
from nbclient import NotebookClient

import rcore_exact as rc
from rcore_exact.cli.app import run
from rcore_exact.models.layouts import named_layouts
from rcore_exact.models.tables import BY_NAME

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE)


@pytest.mark.slow
@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda path: path.stem)
def test_a_notebook_runs_and_has_its_outputs(path, monkeypatch):
    def shown(notebook):
        return [
            [sorted(out.get("data", ())) for out in cell.get("outputs", ()) if "data" in out] for cell in notebook.cells
        ]

    monkeypatch.delenv("MPLBACKEND")
    stored = nbformat.read(path, 4)
    assert shown(NotebookClient(nbformat.read(path, 4), timeout=900).execute()) == shown(stored)


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "pycon")], ids=lambda page: page.stem)
def test_python_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = doctest.DocTestParser().get_doctest("\n".join(blocks(page, "pycon")), {}, page.name, str(page), 0)
    examples.globs["__name__"] = "__main__"
    with patch.dict(BY_NAME, layouts := named_layouts()):  # an example adds a layout
        assert doctest.DocTestRunner(optionflags=FLAGS).run(examples).failed == 0
    assert named_layouts() == layouts


@pytest.mark.slow
@pytest.mark.parametrize(
    "example", [x for page in PAGES for b in blocks(page, "console") for x in b.split("$ rcore ")[1:]]
)
def test_command_examples(example, capsys):
    line, _, expected = example.partition("\n")
    assert run(shlex.split(line)) == 0
    assert doctest.OutputChecker().check_output(expected, out := capsys.readouterr().out, FLAGS), out


def test_links_lead_somewhere_and_no_example_escapes():
    for page in PAGES:
        assert not blocks(page, "python"), "use pycon, which is run"
        for target in re.findall(r"\]\(([\w./-]+\.\w+)[)#]", page.read_text("utf-8")):
            assert (page.parent / target).exists(), (page, target)


def test_a_definition_ends_with_the_empty_line_that_pythons_prompt_needs():
    """doctest does without it, but a reader who types the example gets a SyntaxError."""
    unended = re.compile(r"^\.\.\.     .*\n>>> ", re.MULTILINE)
    assert [page.name for page in PAGES if unended.search(page.read_text("utf-8"))] == []


def test_the_source_names_pages_that_exist():
    named = {
        page
        for path in ROOT.glob("rcore_exact/**/*.py")
        for page in re.findall(r"docs/\S+\.md", path.read_text("utf-8"))
    }
    assert named and [page for page in named if not (ROOT / page).exists()] == []


def test_the_formula_collapses_in_doubles_where_the_readme_says():
    connected, readme = rc.connectivity(200, 3), (ROOT / "README.md").read_text("utf-8")
    assert f"{connected.evaluate(edges=200, digits=3)}, double precision gives" in readme
    assert abs(connected.naive(edges=200)) > 1  # its digits depend on the platform's pow


@pytest.mark.slow
def test_the_pictures_can_be_drawn_again(tmp_path):
    subprocess.run([sys.executable, ROOT / "docs/figures/draw.py", tmp_path], check=True)
    assert {path.name for path in tmp_path.iterdir()} == {path.name for path in ROOT.glob("docs/figures/*.png")} - {
        "growth.png"
    }


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="needs the resource module")
def test_the_benchmark_runs():
    command = [sys.executable, "-m", "tests.benchmarks", "--smoke"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0 and done.stdout.count("|---|\n") == 28, done.stderr
