"""SymPy, LaTeX, notebooks and plots."""

import math
import pickle
import sys
from types import SimpleNamespace

import matplotlib.pyplot as plt
import pytest
import sympy
from IPython.core.formatters import DisplayFormatter

import rcore_exact as rc

P = sympy.Symbol("p")


def test_sympify_gives_an_ordinary_expression():
    f = sympy.sympify(rc.connectivity(4, 3))
    assert f == 6 * P**2 - 8 * P**3 + 3 * P**4
    assert f.diff(P) == rc.connectivity(4, 3).derivative().to_sympy()
    assert sympy.integrate(f, (P, 0, 1)) == sympy.Rational(3, 5)
    assert sympy.latex(rc.connectivity(4, 3)) == "6 p^{2} - 8 p^{3} + 3 p^{4}"
    assert rc.connectivity(4, 3).to_sympy("t") == f.subs(P, sympy.Symbol("t"))


def test_the_forms_are_written_as_promised():
    f = rc.connectivity(4, 3)
    assert f.to_sympy(form="q") == 1 - 4 * (1 - P) ** 3 + 3 * (1 - P) ** 4
    assert str(f.to_sympy(form="counts")) == "p**4 + 4*p**3*(1 - p) + 6*p**2*(1 - p)**2"
    assert rc.geometric_bound(rc.connectivity(3, 3)).latex() == r"\frac{p}{1 - p}"


def test_huge_coefficients_print():
    limit, quantity = sys.get_int_max_str_digits(), rc.connectivity(4, 3) * 10**5000
    expression = pickle.loads(pickle.dumps(quantity.to_sympy()))
    for text in (str(expression), repr(expression), sympy.latex(expression), quantity.latex()):
        assert "6" + "0" * 5000 in text
    assert expression.subs(P, 1) == 10**5000 and expression.diff(P).subs(P, 1) == 0
    assert "<4993 digits>" in shown(quantity)["text/plain"]
    assert sys.get_int_max_str_digits() == limit


def shown(thing):
    return DisplayFormatter().format(thing)[0]


def test_a_short_quantity_shows_whole_and_a_long_one_shortened():
    assert shown(rc.connectivity(4, 3))["text/plain"] == "connectivity(u=4, k=3) = 6*p^2 - 8*p^3 + 3*p^4"
    long = shown(rc.connectivity(12, 3))["text/latex"]
    assert r"\cdots" in long and "220" in long and len(long) < 400


@pytest.mark.parametrize(
    "huge",
    [
        rc.connectivity(10**9, 3),
        rc.algorithm1(10**6, 3, 2),
        rc.core(10**5, 3, 5),
        rc.covering(10**7, 4, 2),
        rc.interleaving_bounds(500, 3, 2).upper,
    ],
    ids=str,
)
def test_a_huge_quantity_shows_its_formula(huge):
    forms = shown(huge)
    assert forms["text/plain"] == huge.label
    assert r"\sum" in forms["text/latex"] or r"\frac{S}" in forms["text/latex"]


def test_a_huge_algorithm1_has_a_short_system():
    equations = rc.algorithm1(10**6, 3, 2).to_equations()
    assert [str(equation.lhs) for equation in equations] == ["f(u)", "L(c)", "G(n, c)", "T(n)", "P"]


def test_results_have_rich_and_plain_forms():
    assert shown(rc.connectivity(3, 3).evaluate("1e-9", digits=2))["text/latex"] == r"$1.0 \times 10^{-9}$"
    assert "outside" in shown(rc.algorithm1(6, 3, 2).evaluate(edges=5))["text/latex"]
    comparison = shown(rc.compare(rc.connectivity(4, 3), "11/16", digits=2))
    assert "a &lt; b" in comparison["text/html"] and "a < b  from 0 to 0.50" in comparison["text/plain"]


def test_a_plot_holds_the_certified_values():
    _, given = plt.subplots()
    ax = rc.plot({"four": rc.connectivity(4, 3)}, rc.covering(4, 3, 1), p=(0, 1), points=5, ax=given)
    assert ax is given
    assert list(ax.lines[0].get_ydata()) == [6 * p**2 - 8 * p**3 + 3 * p**4 for p in (0, 0.25, 0.5, 0.75, 1)]
    assert [(line.get_label(), line.get_linestyle()) for line in ax.lines] == [
        ("four", "-"),
        ("covering(u=4, k=3, r=1)", "--"),
    ]


def test_a_plot_leaves_gaps_and_adds_intervals():
    quantities = rc.core(6, 3, 2), rc.interleaving_bounds(6, 3, 2).upper
    ax = rc.plot(*quantities, edges=[0, 2, 5], log=True, trials=500)
    assert ax.get_yscale() == "log" and len(ax.containers) == 1
    assert [math.isnan(y) for y in ax.lines[-1].get_ydata()] == [True, False, True]


def marked(ax, label):
    return [x for marks in ax.collections if marks.get_label() == label for x, _ in marks.get_offsets()]


def test_a_plot_marks_each_value_that_is_off_its_scale_on_the_right_side():
    estimate, edges = rc.algorithm1(40, 3, 2), list(range(30, 47))
    ax, values = rc.plot(estimate, edges=edges), estimate.evaluate_many(edges=edges)
    assert marked(ax, "above the scale") == [m for m, value in zip(edges, values) if value > 2] == [43, 44, 46]
    assert marked(ax, "below the scale") == [m for m, value in zip(edges, values) if value < 0] == [36, 37, 38, 45]
    bridges = [tuple(segment[:, 0]) for segment in ax.collections[-1].get_segments()]
    assert (38, 39) in bridges and (42, 43) in bridges and (40, 41) not in bridges


def test_a_plot_marks_infinity_and_what_a_logarithm_cannot_show_but_not_a_pole():
    p = rc.connectivity(2, 2)
    ax = rc.plot(rc.geometric_bound(2 * p), p=[0, 0.25, 0.75], log=True)
    assert (marked(ax, "below the scale"), marked(ax, "above the scale")) == ([0], [0.75])
    assert not rc.plot(1 / (p - "1/2"), p=[0.25, 0.5, 0.75]).collections


def test_a_missing_extra_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    with pytest.raises(rc.MissingExtraError, match=r'pip install "\.\[plot\]"'):
        rc.plot(rc.core(5, 3, 2))


def test_every_plot_refuses_what_is_no_axes():
    f = rc.connectivity(2, 2)
    for draw in (f.plot, rc.verify(f, f, [0.5]).plot, rc.iblt.library("xor").audit([2]).plot):
        with pytest.raises(rc.InputError, match="ax must be"):
            draw(ax=3)


def test_a_polynomial_that_fits_a_line_shows_every_term():
    assert shown(rc.core(5, 3, 2))["text/latex"].endswith(f"= {rc.core(5, 3, 2).latex()}$")


def test_a_formula_uses_the_x_that_it_defines():
    assert "x^{|E|}" in shown(rc.core(100, 3, 2))["text/latex"]


def test_a_series_shows_its_variable_and_its_order_but_keeps_its_str():
    series = rc.connectivity(4, 2).series(5)
    assert repr(series) == shown(series)["text/plain"] == "16*p^3 - 33*p^4 + O(p^5)"
    assert str(series) == f"{series}" == "(-33)*x^4 + 16*x^3"


def test_several_results_are_typeset_together():
    sizes, polynomial = rc.core_size_distribution(5, 3, 2), rc.core_size(5, 3, 2, 4).latex()
    assert polynomial in shown(sizes)["text/latex"] and polynomial in shown(sizes.polynomials())["text/latex"]
    assert r"\sum" in shown(rc.core_size_distribution(500, 3, 2))["text/latex"]
    assert shown((rc.p / (1 + rc.p)).rational_function())["text/latex"] == r"$\displaystyle \frac{p}{1 + p}$"
    for v in (3, 500, sympy.Symbol("v")):
        assert r"\text{upper}" in shown(rc.interleaving_bounds(v, 3, 2))["text/latex"]


def test_ipython_typesets_the_users_own_list_of_polynomials_and_no_other(monkeypatch):
    formatter = DisplayFormatter()
    formatter.formatters["text/latex"].for_type(tuple, lambda _: "theirs")
    monkeypatch.setattr("IPython.get_ipython", lambda: SimpleNamespace(display_formatter=formatter))
    polynomials = [rc.connectivity(u, 2).polynomial() for u in (2, 3)]
    for container in (polynomials, tuple(polynomials), dict(enumerate(polynomials))):
        assert "3 p^{2} - 2 p^{3}" in formatter.format(container)[0]["text/latex"]
    assert [formatter.format(x)[0].get("text/latex") for x in ([], [1], {1: 2}, (1, 2))] == [None, None, None, "theirs"]
    assert "f_{3}" in formatter.format(rc.connectivity(4, 3).to_equations())[0]["text/latex"]


def test_a_plot_takes_edges_per_vertex():
    cores = {v: rc.core(v, 3, 2) for v in (10, 20)}
    ax = rc.plot(cores, edges_per_vertex=["0.5", 1], trials=20)
    curves = [line for line in ax.lines if line.get_label() in ("10", "20")]
    assert [list(line.get_ydata()) for line in curves] == [list(f(edges=[v / 2, v])) for v, f in cores.items()]
    with pytest.raises(rc.InputError, match="edges per vertex must be from 0 to 1 "):
        rc.core(4, 3, 2).plot(edges_per_vertex=(0, 2))
