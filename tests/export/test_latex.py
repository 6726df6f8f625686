"""LaTeX that says the same on several lines as on one, and that fits its page."""

import math
import re
import shutil
import subprocess

import pytest
import sympy
from hypothesis import given, strategies as st

import rcore_exact as rc
from rcore_exact.symbolic.boxes import boxes_of, width_of

v, c, m, n = sympy.symbols("v c m n")


@pytest.fixture(scope="module")
def formulas():
    f, conditional = rc.core(7, 3, 2), rc.one_core(6, 2, 2) / rc.core(6, 2, 2)
    return [
        *(f.to_sympy(form=form) for form in ("expanded", "q", "factored", "counts", "function")),
        *(f, f.polynomial("q"), conditional, conditional.to_sympy(), conditional.rational_function()),
        *(rc.core(v, 3, 2).series(7), rc.core(v, 3, 2).asymptotic(edges=c * v, order=6), rc.iblt.floor(m, n, 3)),
        *(rc.one_core(v, 3, 2), rc.core(v, 3, 3).to_equations()[2], rc.algorithm1(v, 3, 2, local="covering")),
        *(f.evaluate("1e-3", digits=200), f.exact("1/1000"), rc.connectivity(100, 2).lowest_terms(2)),
        *(rc.core(10**6, 3, 2).enclose(edges=700_000), rc.simulate(f, 0.1, trials=100), rc.compare(f, 0.5)),
        *(
            rc.iblt.failure(10, 30, 3),
            rc.covering(5, 3, 2),
            rc.formula(lambda p: math.exp(-p)),
            sympy.cbrt(f.to_sympy()),
        ),
    ]


def symbols_of(source):
    """Without what only lays it out."""
    layout = r"\\(begin|end)\{aligned\}(\[t\])?|\\(left|right|bigg?[lr]|quad|backslash|text)|\\[\\ ]|[&{}\s]"
    return re.sub(layout, "", source)


@pytest.mark.parametrize("width", [120, 230, 345])
def test_breaking_lines_loses_no_symbol(formulas, width):
    for formula in formulas:
        assert symbols_of(rc.latex(formula, width=width)) == symbols_of(rc.latex(formula, width=math.inf))


@given(st.lists(st.integers(-(10**90), 10**90), min_size=1, max_size=12), st.integers(80, 400))
def test_a_polynomial_reads_back_from_lines_that_fit(coefficients, width):
    source = rc.latex(rc.Polynomial(coefficients), width=width)
    lines = [line.removeprefix("& ").removesuffix(" \\\\") for line in source.splitlines() if "aligned" not in line]
    assert all(width_of(boxes_of(line)) <= width for line in lines)
    terms = re.findall(r"([-+]?)(\d*)(p(?:\^\{(\d+)\})?)?", re.sub(r"\\quad \{\}|\\?backslash| ", "", "".join(lines)))
    found = {int(power or bool(p)): int(sign + (size or "1")) for sign, size, p, power in terms if size or p}
    assert [found.get(j, 0) for j in range(len(coefficients))] == coefficients


@pytest.mark.skipif(shutil.which("pdflatex") is None, reason="needs pdflatex")
@pytest.mark.parametrize("width", [230, 345])
def test_a_note_compiles_without_an_overfull_line(formulas, width, tmp_path):
    tables = [
        {size: rc.core(size, 3, 2) for size in range(4, 8)},
        {"a_b & 5% <x> ^~\\": rc.threshold(3, 2), (1, 2): 1e-7, rc.core(7, 3, 2): 3},
        *(rc.core_size_distribution(5, 3, 2), rc.interleaving_bounds(4, 3, 2), rc.connectivity(4, 2).counts()),
    ]
    body = [rf"\[ {rc.latex(x, width=width)} \]" for x in formulas] + [rc.latex(x, width=width) for x in tables]
    start = rf"\documentclass{{article}}\usepackage{{amsmath}}\setlength{{\textwidth}}{{{width}pt}}\begin{{document}}"
    (tmp_path / "note.tex").write_text("\n\n".join([start, *body, r"\end{document}"]))
    subprocess.run(["pdflatex", "-interaction=nonstopmode", "note.tex"], cwd=tmp_path, check=True, capture_output=True)
    assert r"Overfull \hbox" not in (tmp_path / "note.log").read_text(errors="replace")


def test_short_results_are_one_plain_line():
    value = rc.connectivity(3, 3).evaluate("1.5e-6", digits=2)
    assert rc.latex(value) == sympy.latex(value) == r"1.5 \times 10^{-6}"
    assert rc.latex(rc.core(4, 3, 2).exact("1/2")) == sympy.latex(rc.core(4, 3, 2).exact("1/2")) == r"\frac{5}{16}"
    assert rc.latex(rc.connectivity(4, 2).series(4, "q")) == r"1 - 4 q^{3} + O(q^{4})"
    assert rc.latex(rc.core(v, 3, 2).asymptotic(edges=c * v, order=3)).endswith(r"\text{for } c < 0.8184691607")


def test_a_simulation_stays_labelled():
    assert "simulation" in rc.latex(rc.simulate(rc.core(5, 3, 2), 0.5, trials=10))


def test_a_width_may_have_a_unit():
    f = rc.core(7, 3, 2)
    assert rc.latex(f, width="3in") == rc.latex(f, width=216.81) == rc.latex(f, width="7.62 cm") != rc.latex(f)
    assert rc.latex(f, width=math.inf) == f.latex()


@pytest.mark.parametrize("width", [0, 10, -1, math.nan, "wide", "3 miles", [345], True])
def test_a_bad_width_is_refused(width):
    with pytest.raises(rc.InputError, match="width must be"):
        rc.latex(rc.p, width=width)


def test_what_is_no_result_is_refused():
    with pytest.raises(rc.InputError, match="takes a result"):
        rc.latex(object())


@pytest.mark.parametrize("root", [sympy.sqrt, sympy.cbrt])
def test_a_broken_root_keeps_its_braces(root):
    source = rc.latex(root(rc.core(6, 3, 2).to_sympy()))
    assert re.fullmatch(r"\\sqrt(\[3\])?\{\\begin\{aligned\}.*\\end\{aligned\}\}", source)


def test_arithmetic_on_a_polynomial_in_q_is_not_passed_off_as_one_in_p():
    forgotten = 1 - rc.connectivity(3, 2).polynomial("q")
    assert rc.latex(forgotten) == "3 x^{2} - 2 x^{3}" and "f[x_]" in rc.to_code(forgotten, "mathematica")


def test_conditions_and_powers_of_ten_survive():
    assert "converges" in rc.latex(rc.geometric_bound(2 * rc.p))
    assert r"\times 10^{-8}" in rc.latex(rc.iblt.failure(10, 3000, 3))


@pytest.mark.skipif(shutil.which("pdflatex") is None, reason="needs pdflatex")
def test_the_advice_for_several_pages_works(tmp_path):
    polynomial, table = rc.latex(rc.core(9, 3, 2)), rc.latex({"v = 9": rc.core(9, 3, 2)})
    start = r"\documentclass{article}\usepackage{amsmath,longtable}\allowdisplaybreaks\begin{document}"
    body = [polynomial.replace("aligned", "align*"), table.replace("tabular", "longtable")]
    (tmp_path / "note.tex").write_text("\n\n".join([start, *body, r"\end{document}"]))
    subprocess.run(["pdflatex", "-interaction=nonstopmode", "note.tex"], cwd=tmp_path, check=True, capture_output=True)
    assert "Overfull" not in (tmp_path / "note.log").read_text(errors="replace")
