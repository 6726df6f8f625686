"""A quantity as a function, for NumPy, SciPy and SymPy; and polynomials on a page."""

import math
import pickle
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from flint import fmpq_poly
from hypothesis import given, strategies as st
from scipy import integrate, optimize

import rcore_exact as rc
from tests import oracles
from tests.strategies import polynomial_quantities

p, q = sympy.symbols("p q")
CORE = rc.core(10, 3, 2)
FUNCTION, POLYNOMIAL = CORE.to_sympy(form="function"), sympy.Poly(CORE.to_sympy(), p)


@given(polynomial_quantities, st.lists(st.floats(0, 1), min_size=1, max_size=3))
def test_a_call_gives_correctly_rounded_floats(quantity, ps):
    expected = [float(oracles.fraction(quantity.exact(x))) for x in ps]
    assert quantity(np.array(ps)).tolist() == expected and quantity(ps[0]) == expected[0]
    assert type(quantity(ps[0])) is float


def test_a_call_settles_a_near_tie_between_two_floats():
    tie, hair = Fraction(1, 2) + Fraction(1, 2**54), Fraction(1, 3**99)
    assert rc.connectivity(2, 2)([tie - hair, tie, tie + hair]).tolist() == [0.5, 0.5, math.nextafter(0.5, 1)]


def test_a_call_keeps_the_shape_and_takes_each_axis():
    f = rc.core(4, 3, 2)
    assert f([["1/2", 0], [1, 0.5]]).tolist() == [[5 / 16, 0], [1, 5 / 16]] and f([]).shape == (0,)
    assert f(np.array(0.5)) == f(np.float32(0.5)) == f(edges=2) == f(sympy.Rational(1, 2)) == 5 / 16
    assert f(given_edges=range(2, 4)).tolist() == [0, 1] and rc.geometric_bound(f)(1) == math.inf
    assert f(q) == 4 * q**3 - 3 * q**4 and f(edges=4 * q) == f(q) and math.copysign(1, f("1e-400")) == 1


def test_scipy_and_matplotlib_take_a_quantity():
    f = rc.connectivity(4, 3)
    assert optimize.brentq(f - "11/16", 0, 1) == pytest.approx(0.5) and integrate.quad(f, 0, 1)[0] == pytest.approx(0.6)
    assert list(f.plot((0, 1), points=3).lines[0].get_ydata()) == [0, 11 / 16, 1]


def test_mpmath_and_sympys_plots_take_a_quantity():
    f = rc.connectivity(4, 3)
    with mpmath.workdps(40):
        assert abs(mpmath.diff(f, 0.5) - 1.5) < 1e-38 and abs(mpmath.quad(f, [0, 1]) - mpmath.mpf("0.6")) < 1e-38
    assert sympy.plot(f, (p, 0, 1), n=3, adaptive=False, show=False)[0].get_points()[1].tolist() == [0, 11 / 16, 1]


def test_the_mean_and_variance_of_the_cores_size_equal_enumeration():
    chances = {size: Fraction(sum(oracles.event_counts(5, 2)("core_size", 2, size)), 1024) for size in range(6)}
    mean, sizes = sum(size * chance for size, chance in chances.items()), rc.core_size_distribution(5, 2, 2)
    assert sizes.mean().exact("1/2") == mean and rc.core_size_distribution(0, 2, 2).variance()(0.5) == 0
    assert sizes.variance().exact(edges=5) == sum((size - mean) ** 2 * chance for size, chance in chances.items())
    with pytest.raises(rc.TooLargeError, match="fewer vertices"):
        rc.core_size_distribution(10**9, 3, 2).mean()


def test_the_function_form_escapes_the_cancellation():
    xs = np.linspace(0, 1, 9)
    assert abs(sympy.lambdify(p, CORE)(0.5)) > 1e6
    expected = [float(POLYNOMIAL.eval(sympy.Rational(x))) for x in xs]
    assert sympy.lambdify(p, FUNCTION)(xs).tolist() == expected == [float(FUNCTION.subs(p, x)) for x in xs]
    assert sympy.lambdify(p, FUNCTION, "math")(0.125) == expected[1] and math.isnan(sympy.lambdify(p, FUNCTION)(2.0))
    heights = sympy.plot(FUNCTION, (p, 0, 1), n=9, adaptive=False, show=False)[0].get_points()[1]
    assert heights.tolist() == expected


@pytest.mark.parametrize("point", [sympy.Rational(1, 20), sympy.Rational(1, 10**90), sympy.pi / 50, sympy.sqrt(2) / 5])
@pytest.mark.parametrize("order", [0, 1, 2])
def test_evalf_and_diff_have_every_digit(point, order):
    truth = POLYNOMIAL.diff((p, order)).eval(sympy.Rational(point.n(300)) if point.is_irrational else point).n(60)
    found = FUNCTION.diff(p, order).subs(p, point).n(40)
    assert abs(found / truth - 1) < 1e-40


def test_evalf_allows_for_the_error_in_an_irrational_point():
    root = sympy.sqrt(2) / 2
    near = sympy.Rational(str(root.n(30)))
    function = (rc.connectivity(2, 2) - near).to_sympy(form="function")
    assert abs(function.subs(p, root).n(15) / (root - near).n(15) - 1) < 1e-14


def test_the_function_form_is_a_sympy_function():
    other = rc.core(11, 3, 2).to_sympy(form="function")
    assert FUNCTION == CORE.to_sympy(p, form="function") == pickle.loads(pickle.dumps(FUNCTION)) != other
    assert FUNCTION.subs(p, sympy.Rational(1, 3)) == POLYNOMIAL.eval(sympy.Rational(1, 3))
    slope = float(POLYNOMIAL.diff(p).eval(sympy.Rational(1, 16)) / 2)
    assert sympy.lambdify(p, FUNCTION.subs(p, p**2).diff(p) + 0 * other)(0.25) == slope
    assert sympy.lambdify(p, other - FUNCTION)(0.1) == rc.core(11, 3, 2)(0.1) - CORE(0.1)
    assert str(FUNCTION) == "core(v=10, k=3, r=2)(p)" and sympy.latex(FUNCTION**2).endswith(r"\left(p\right)^{2}")
    with mpmath.workdps(50):
        root = sympy.nsolve(FUNCTION - sympy.Rational(1, 2), p, (0.06, 0.061))
    assert abs(root - sympy.Float(str(CORE.solve("1/2", digits=50)))) < 1e-45
    with pytest.raises(rc.InputError, match="from 0 to 1"):
        FUNCTION.subs(p, 2)


def test_the_function_form_exists_at_any_size():
    large, point = rc.connectivity(10**6, 3), Fraction(4_600_000, math.comb(10**6, 3))
    found = large.to_sympy(form="function").subs(p, point).n(10)
    assert Decimal(str(found)) == Decimal(str(large.evaluate(point, digits=10)))
    assert rc.core(500, 3, 2).to_sympy(form="function").series(p, 0, 4) == 4 * math.comb(500, 4) * p**3 + sympy.O(p**4)


def test_polynomials_typeset_in_their_own_variable():
    f = rc.connectivity(4, 3)
    assert f.polynomial()._repr_latex_() == r"$\displaystyle 6 p^{2} - 8 p^{3} + 3 p^{4}$"
    assert f.polynomial("q")._repr_latex_() == r"$\displaystyle 1 - 4 q^{3} + 3 q^{4}$"
    assert f.series(4)._repr_latex_() == r"$\displaystyle 6 p^{2} - 8 p^{3} + O(p^{4})$"
    assert len(rc.connectivity(20, 3).polynomial()._repr_latex_()) < 300
    assert sympy.sympify(f.polynomial("q")) == 1 - 4 * q**3 + 3 * q**4
    assert sympy.sympify(f.series(4)) == sympy.sympify(f.lowest_terms(2)) == 6 * p**2 - 8 * p**3 + sympy.O(p**4)
    assert [sympy.sympify(part) for part in (f / (1 - f)).rational_function("q")][1] == q**3 - 3 * q**4 / 4
    plain = fmpq_poly([0, 0, 6, -8, 3])
    assert isinstance(f.polynomial(), fmpq_poly) and f.polynomial() == plain and str(f.polynomial()) == str(plain)


def test_what_people_type():
    assert rc.connectivity(v=8, k=3) == rc.connectivity(8.0, 3) and rc.core(u=1e6, k=3, r=2) == rc.core(10**6, 3, 2)
    assert rc.simulate(CORE, 0.05, trials=1e4) == rc.simulate(CORE, 0.05, trials=10_000, seed=0)
    low, high = (run := rc.simulate(CORE, 0.05, confidence=0.9999)).interval
    assert run.trials == 100_000 and low < CORE(0.05) < high and CORE(given_edges=5.0) == CORE(given_edges=5)


@pytest.mark.parametrize(
    ("call", "error", "wanted"),
    [
        (lambda: CORE.evaluate(np.linspace(0, 1, 3)), rc.InputError, r"evaluate_many\(\).*f\(array\)"),
        (lambda: CORE.evaluate(given_edges=[1, 2]), rc.InputError, "evaluate_many"),
        (lambda: CORE.exact(edges=2 * p), rc.InputError, r"f\(p\)"),
        (lambda: CORE.solve(rc.threshold(3, 2) / 10), rc.InputError, "lower or upper"),
        (lambda: CORE.diff(p), AttributeError, r"derivative\(\)"),
        (lambda: CORE.subs(p, 0.1), AttributeError, r"evaluate\(p\)"),
        (lambda: rc.core(q, 3, 2).evaluate(0.1), AttributeError, r"subs\(q, 10\)"),
        (lambda: CORE(), rc.InputError, "exactly one"),
        (lambda: CORE([0.1, 2]), rc.InputError, "from 0 to 1"),
        (lambda: rc.connectivity(8, 3, v=8), rc.InputError, "once"),
        (lambda: rc.algorithm1(5, 3, 2, local=CORE), rc.InputError, "a function from u"),
        *((lambda size=size: rc.core(size, 3, 2), rc.InputError, "whole number") for size in (2.5, 1e23, math.inf)),
    ],
)
def test_a_near_miss_names_the_call_that_is_wanted(call, error, wanted):
    with pytest.raises(error, match=wanted):
        call()


@pytest.mark.parametrize(("v", "k", "r"), [(6, 3, 2), (5, 2, 2), (5, 2, 1), (6, 2, 3), (3, 3, 2)])
def test_the_moments_equal_the_sums_over_the_sizes(v, k, r):
    sizes = rc.core_size_distribution(v, k, r)
    mean, square = (sum(size**power * sizes[size] for size in range(v + 1)) for power in (1, 2))
    for ours, summed in ((sizes.mean(), mean), (sizes.variance(), square - mean**2)):
        assert ours.polynomial() == summed.polynomial() and ours.series(5) == summed.series(5)
        for ask in (
            lambda f: f.evaluate_many([0, "1/7", 1], digits=30),
            lambda f: f.evaluate_many(given_edges=range(min(8, f.possible_edges) + 1)),
            lambda f: f.derivative().evaluate_many([0, "1/7", 1]),
        ):
            assert ask(ours) == ask(summed)


def test_the_mean_size_of_a_huge_core_has_a_series_and_a_range():
    v = 10**5
    mean = rc.core_size_distribution(v, 3, 2).mean()
    assert mean.series(4)[3] == 4 * rc.core(v, 3, 2).series(4)[3]  # three edges make a core on four vertices
    assert (mean.enclose(edges=v).lower, mean.enclose(edges=v).upper) == (0, v)


def test_a_root_is_never_out_of_range():
    f = rc.core(6, 3, 2)
    for root in (
        f.solve("1/2", in_edges=True),
        f.solve(1, in_edges=True),
        rc.core(4, 3, 2).solve("5/16", in_edges=True),
    ):
        assert root > 1 and root.out_of_range is False


def test_only_a_relation_that_holds_throughout_is_proved_for_all_p():
    p = rc.connectivity(2, 2)
    assert "Proved for all p in (0, 1): a < b." in repr(rc.compare(p**2, p))
    assert "Proved for all p in (0, 1): a = b." in repr(rc.compare(p * p, p**2))
    assert "all p" not in repr(rc.compare(p, "1/2")) + rc.compare(p, "1/2")._repr_html_()
    touching = repr(rc.compare((p - "1/2") ** 2, 0))
    assert "Proved for all p in (0, 1): a >= b." in touching and "a > b" not in touching
