"""rc.formula runs ordinary Python exactly, and its result is a full quantity."""

import functools
import math
import pickle
import warnings
from fractions import Fraction
from functools import partial
from math import comb, exp, lgamma, log, log1p

import mpmath
import numpy as np
import pytest
import scipy.special
import sympy
from flint import fmpq

import rcore_exact as rc
from tests import naive

P = sympy.Symbol("p")
HALF = Fraction(1, 2)
CORE = rc.core(5, 3, 2)

PAPER = [
    (naive.connectivity, rc.connectivity, 12, 60),
    (naive.connectivity_in_numpy, rc.connectivity, 12, 60),
    (naive.covering, partial(rc.covering, r=2), 6, 20),
    (naive.covering_in_numpy, partial(rc.covering, r=2), 6, 20),
    (naive.algorithm1, partial(rc.algorithm1, r=2), 6, 20),
    (naive.algorithm1_in_numpy, partial(rc.algorithm1, r=2), 6, 20),
]


def refusal(function, error=rc.FormulaError, ask=lambda f: f.evaluate("0.5")):
    with pytest.raises(error) as caught:
        ask(rc.formula(function))
    return str(caught.value)


def assert_has_the_digits(value, truth):
    """Of a function that mpmath computes with many more."""
    with mpmath.workdps(120):
        assert abs(value.to_mpf() / truth() - 1) < mpmath.mpf(10) ** -value.digits


@pytest.mark.parametrize(("written", "ours", "small", "large"), PAPER, ids=[row[0].__name__ for row in PAPER])
def test_the_papers_formulas_equal_ours(written, ours, small, large):
    assert rc.formula(lambda p: written(p, small)).polynomial() == ours(small, 3).polynomial()
    at_large = rc.formula(lambda p: written(p, large), v=large, k=3)
    assert at_large.evaluate(edges=large // 2, digits=40) == ours(large, 3).evaluate(edges=large // 2, digits=40)


def test_the_recurrence_that_floats_get_wrong():
    theirs = rc.formula(partial(naive.connectivity, u=200), v=200, k=3)
    assert str(theirs.evaluate(edges=200, digits=25)) == "0.0001318006541749733079528934"
    assert abs(theirs.naive(edges=200)) > 1e10


def acyclic(p, n):
    """Robinson's recurrence for a random digraph, by inclusion and exclusion over its sources."""

    @functools.cache
    def a(m):
        return (
            sum((-1) ** (j + 1) * comb(m, j) * (1 - p) ** (j * (m - 1)) * a(m - j) for j in range(1, m + 1)) if m else 1
        )

    return a(n)


def test_acyclic_digraphs_are_counted_as_in_oeis_a003024():
    published = [1, 1, 3, 25, 543, 29281, 3781503, 1138779265, 783702329343, 1213442454842881]
    assert [rc.formula(partial(acyclic, n=n)).exact(HALF) * 2 ** (n * (n - 1)) for n in range(10)] == published
    assert rc.formula(partial(acyclic, n=2)).to_sympy() == 1 - P**2
    assert rc.formula(partial(acyclic, n=30)).series(3)[2] == -comb(30, 2)


def test_it_is_a_full_quantity():
    f, ours = rc.formula(lambda p: naive.connectivity(p, 6), v=6, k=3), rc.connectivity(6, 3)
    questions = [
        lambda g: (g.polynomial("q"), g.series(5), g.lowest_terms(2), g.rational_function(), g.latex()),
        lambda g: (g.exact(edges=3), g.evaluate("1e-40", digits=30), g(0.3), g([0.1, 0.2]).tolist(), g.naive(0.5)),
        lambda g: (g.derivative(2).evaluate("0.1"), g.rescale("1/3").exact(1), g.solve("1/2"), g.possible_edges),
        lambda g: (g.to_sympy(), g.to_sympy(form="function").subs(P, sympy.pi / 7).evalf(30), g.enclose(0).upper),
        lambda g: (rc.compare(g, CORE).crossings, g.plot(points=5).lines[0].get_ydata().tolist()),
        lambda g: rc.verify(lambda p: naive.connectivity(p, 6), g, [1e-9, 0.5]).max_ulps,
    ]
    assert [ask(f) for ask in questions] == [ask(ours) for ask in questions]
    *steps, last = f.to_equations()
    assert sympy.expand(last.rhs.subs([each.args for each in reversed(steps)])) == ours.to_sympy()
    assert f.explain(0.1).within_limits and "formula" in f._repr_latex_()


def test_p_is_a_quantity_that_no_star_import_brings():
    assert (60 * rc.p**3).to_sympy() == 60 * P**3 and repr(1 - rc.p) == "1 - p" and rc.p.solve("1/3").digits == 15
    assert (CORE - rc.p).exact(edges=5) == CORE.exact(HALF) - HALF and "p" not in rc.__all__ and "p" in dir(rc)
    with pytest.raises(rc.InputError, match="give v and k"):
        rc.p.evaluate(edges=3)


@pytest.mark.parametrize("form", ["expanded", "q", "factored", "counts", "function"])
def test_our_own_sympy_output_is_taken_back(form):
    assert rc.compare(CORE, CORE.to_sympy("x", form=form)).intervals[0].sign == 0
    assert rc.formula(2 * CORE.to_sympy(P / 2, form=form)).exact(1) == 2 * CORE.exact(HALF)


def test_a_sympy_expression_is_taken_wherever_a_quantity_is():
    any_edge = 1 - (1 - P) ** 10
    assert rc.verify(rc.core(5, 3, 1), any_edge, max_ulps=0) and rc.testing.assert_accurate(lambda p: p, P)
    assert rc.compare(CORE, 60 * P**3).intervals[0].sign == -1
    assert (CORE - any_edge).exact(1) == 0 and rc.geometric_bound(P).exact(HALF) == 1
    assert rc.plot(any_edge, {"x": P}, points=3).lines[0].get_ydata()[1] == 1023 / 1024
    assert rc.sweep(lambda n, p: p**n, lambda n: P**n, [1, 2], p=0.5).first_failure is None
    assert rc.algorithm1(3, 3, 1, local=lambda u: P**2).to_sympy() == P**2


@pytest.mark.parametrize(
    "expression",
    [
        sympy.exp(-P) * sympy.sqrt(2) + sympy.log(P, 3) * sympy.pi,
        sympy.Piecewise((1 / P, P > HALF), (sympy.loggamma(P), True)) + sympy.Abs(P - 1) + sympy.Min(P, P**2),
        sympy.Sum(sympy.binomial(5, i := sympy.Symbol("i")) * P**i / (i + 1), (i, 0, 5)) * P ** sympy.Rational(-2, 3),
        2**P * P**P / 4,
    ],
)
def test_sympy_functions_have_sympys_own_digits(expression):
    truth = expression.doit().subs(P, sympy.Rational(2, 7)).evalf(60)
    assert_has_the_digits(rc.formula(expression).evaluate("2/7", digits=40), lambda: mpmath.mpf(truth))
    assert pickle.loads(pickle.dumps(rc.formula(expression))) == rc.formula(expression)


@pytest.mark.parametrize(
    ("source", "advice"),
    [
        (P * sympy.Symbol("v"), "one symbol"),
        (P + sympy.O(P**2), "removeO"),
        (sympy.sin(P), "cannot hold"),
        ("p", "must be"),
    ],
)
def test_a_source_that_is_no_formula(source, advice):
    assert advice in refusal(source, rc.InputError)


FUNCTIONS = {
    "math": (lambda p: math.exp(p) + math.log(p) * math.sqrt(p), lambda x: mpmath.exp(x) + mpmath.log(x) * x**0.5),
    "small": (lambda p: math.expm1(p) * math.log1p(-p), lambda x: mpmath.expm1(x) * mpmath.log1p(-x)),
    "powers": (lambda p: math.pow(p, p) + 3**p + p**-2.5, lambda x: x**x + 3**x + x**-2.5),
    "numpy": (lambda p: np.exp(p) - np.sqrt(p) * np.log10(p), lambda x: mpmath.exp(x) - x**0.5 * mpmath.log10(x)),
    "arrays": (lambda p: np.log1p(p * np.arange(1.0, 3)).sum(), lambda x: mpmath.log((1 + x) * (1 + 2 * x))),
    "gamma": (lambda p: math.lgamma(p) * math.gamma(p + 1), lambda x: mpmath.loggamma(x) * mpmath.gamma(x + 1)),
    "scipy": (
        lambda p: scipy.special.gammaln(p) * scipy.special.comb(90, 45),
        lambda x: mpmath.loggamma(x) * comb(90, 45),
    ),
    "constants": (
        lambda p: exp(lgamma(101) - lgamma(31) - lgamma(71) + 30 * log(p) + 70 * log1p(-p)),
        lambda x: comb(100, 30) * x**30 * (1 - x) ** 70,
    ),
}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_functions_have_mpmaths_digits_and_slopes(name):
    function, truth = FUNCTIONS[name]
    f = rc.formula(function)
    assert_has_the_digits(f.evaluate("2/7", digits=60), lambda: truth(mpmath.mpf(2) / 7))
    assert_has_the_digits(f.derivative(3).evaluate("2/7", digits=30), lambda: mpmath.diff(truth, mpmath.mpf(2) / 7, 3))
    assert f.naive(0.25) == pytest.approx(function(0.25), rel=1e-12) == float(f.naive(0.25, bits=70))


def test_a_function_has_the_exact_forms_that_exist_and_gives_its_reason_for_the_others():
    def poisson(p):
        return -math.expm1(-10 * p)

    f = rc.formula(poisson)
    assert f.to_sympy() == 1 - sympy.exp(-10 * P) and f.exact(0) == 0
    assert sympy.sympify(f.series(6)) == f.to_sympy().series(P, 0, 6)
    assert rc.formula(lambda p: math.sqrt(4 + p)).series(3).coeffs() == [2, Fraction(1, 4), Fraction(-1, 64)]
    assert rc.formula(lambda p: math.sqrt(4) * math.pow(p, 2.0)).to_sympy() == 2 * P**2
    for ask in (rc.Quantity.polynomial, lambda f: f.exact(HALF), lambda f: (f + 1).latex()):
        assert f"expm1 on line {poisson.__code__.co_firstlineno + 1} of test_formulas.py" in refusal(poisson, ask=ask)
    assert "no series" in refusal(lambda p: math.sqrt(p**4), rc.InputError, lambda f: f.series(3))
    assert "domain" in refusal(lambda p: math.log(p - 0.5), rc.InputError)


def test_an_exact_zero_without_an_exact_route_ends_with_advice_that_helps():
    assert "no exact route" in refusal(lambda p: exp(p) * exp(-p) - 1, rc.PrecisionError)
    tiny = rc.formula(lambda p: exp(p + p**3000) - exp(p))
    with pytest.raises(rc.PrecisionError, match=r"rc.limits\(seconds=3000\)"):
        tiny.evaluate("1e-12")
    with rc.limits(seconds=3000):
        assert str(tiny.evaluate("1e-12", digits=3)) == "1.00e-36000"


def test_other_quantities_can_be_called_on_any_function_of_p():
    f = rc.formula(lambda p: CORE(p) * CORE(1 - p) + CORE(edges=5 * p) - CORE)
    truth = CORE.to_sympy() * (CORE.to_sympy(1 - P) - 1) + CORE.to_sympy(P / 2)
    assert f.to_sympy() == truth.expand() and f.exact(edges=3) == truth.subs(P, sympy.Rational(3, 10))
    assert f.series(5) == rc.formula(truth).series(5) and f.derivative(2)(0.3) == rc.formula(truth.diff(P, 2))(0.3)
    assert CORE(rc.p**2).evaluate("0.3", digits=30) == CORE.evaluate("0.09", digits=30)
    large = rc.connectivity(10**6, 3)
    assert rc.formula(lambda p: large(p) ** 2)(edges=6 * 10**6) == (large**2)(edges=6 * 10**6)
    assert "outside [0, 1]" in refusal(lambda p: CORE(3 * p), rc.InputError)


def checked(p):
    if not 0 <= p <= 1:
        raise ValueError("p is no probability")
    return 0.0 if p == 0 else max(1 - (1 - p) ** 3, 0)


def test_a_branch_that_goes_one_way_leaves_a_polynomial():
    f, truth = rc.formula(checked), 1 - (1 - rc.p) ** 3
    assert (f.polynomial(), f.series(2), f.derivative()(0), f(1)) == (truth.polynomial(), truth.series(2), 3, 1)
    assert "jump" in refusal(lambda p: 5 if p == 0 else p, ask=rc.Quantity.polynomial)
    assert "different ways" in refusal(lambda p: min(p, 0.5), ask=rc.Quantity.polynomial)


def test_a_branch_is_decided_exactly_at_its_tie():
    f = rc.formula(lambda p: exp(p) if p <= Fraction(1, 10) else 0)
    assert [bool(f.evaluate(p)) for p in ("0.1", 0.1, "0.1", "0.09")] == [True, False, True, True]
    kink = rc.formula(lambda p: abs(3 * p - 1))
    assert kink.derivative()(0.3) == -3 and list(map(str, rc.compare(kink, "1/2", digits=3).crossings)) == [
        "0.167",
        "0.500",
    ]
    with pytest.raises(rc.InputError, match="a branch makes it bend"):
        kink.derivative().evaluate("1/3")
    assert rc.formula(lambda p: abs(3 * p - 1) ** 3).derivative(2).exact("1/3") == 0


def test_a_check_of_the_range_is_no_branch():
    def decay(p):
        assert 0 <= p <= 1
        return exp(-p)

    assert float(rc.formula(decay).solve(HALF)) == pytest.approx(log(2), rel=1e-14)


@pytest.mark.parametrize(
    ("condition", "inside"),
    [
        (sympy.Contains(P, sympy.Interval(0, HALF)), lambda p: p <= 0.5),
        (sympy.Xor(P > 0.25, P > 0.5), lambda p: 0.25 < p <= 0.5),
        (sympy.ITE(P > 0.25, P > 0.5, P > 0), lambda p: p > 0.5 or 0 < p <= 0.25),
        (sympy.Ne(P, HALF) & ~(P > 0.5), lambda p: p < 0.5),
    ],
)
def test_sympys_conditions_are_decided_and_not_taken_for_true(condition, inside):
    f, points = rc.formula(sympy.Piecewise((1, condition), (0, True))), np.linspace(0, 1, 9)
    assert [f(p) for p in points] == list(map(inside, points))


def test_sympys_numbers_mix_with_p():
    third, i = sympy.Rational(1, 3), sympy.Symbol("i")
    assert rc.formula(lambda p: third * p + p * third).exact(1) == fmpq(2, 3)
    assert rc.formula(lambda p: p * sympy.pi)(1) == (rc.p * sympy.pi)(1) == math.pi
    assert rc.formula(sympy.Poly(P**2 + 1)).exact(HALF) == fmpq(5, 4)
    assert rc.formula(sympy.Sum(P / (i + 0.5), (i, 0, 1))).exact(1) == fmpq(8, 3)


def test_a_series_keeps_its_order_through_a_quotient_and_a_quantity():
    assert CORE(rc.p**9 / rc.p**8).series(6) == CORE.series(6)


def test_a_quantity_is_solved_only_where_its_argument_is_a_probability():
    with pytest.raises(rc.InputError):
        CORE(2 * rc.p).solve(2)
    assert float(rc.formula(lambda p: log(p)).solve(-1, between=("1e-30", 1))) == pytest.approx(1 / math.e, rel=1e-14)


@pytest.mark.parametrize(
    ("constant", "truth"),
    [
        (lambda: int(math.sqrt(10**16 - 1)), 10**8 - 1),
        (lambda: math.floor(math.log(10**15 - 1, 10)), 14),
        (lambda: math.ceil(math.sqrt(2**60 + 1)), 2**30 + 1),
        (lambda: round(exp(lgamma(26))), math.factorial(25)),
        (lambda: round(math.log(8) / math.log(2)), 3),
    ],
)
def test_a_constant_is_rounded_to_a_whole_number_from_its_true_value(constant, truth):
    assert rc.formula(lambda p: constant() * p).exact(1) == truth


def binomial_in_logarithms(p):
    """Its terms from 2 successes on, of which those past 4 are log(0)."""
    j = np.arange(2, 7)
    return np.log(scipy.special.comb(4, j)) + scipy.special.xlogy(j, p) + scipy.special.xlog1py(4 - j, -p)


def in_place(p):
    a = np.arange(1.0, 4)
    same = np.asarray(a, dtype=float)
    same *= 2
    np.exp(a, a)
    return p * a.sum()


def guarded(p):
    try:
        return p / (2 * p - 1)
    except ZeroDivisionError:
        return 7


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize(
    "function",
    [
        lambda p: 1 + ~(p > np.float64(0.3)),
        lambda p: 1 + np.logical_and(p, p > 0.3) + np.logical_or(p - 0.5, 0).sum(),
        lambda p: p * (scipy.special.comb(3, 5) + scipy.special.comb(-2, 1) + scipy.special.comb(N=5, k=2)),
        lambda p: p * scipy.special.factorial(np.arange(-1, 4)).sum(),
        lambda p: np.logaddexp(-np.inf, log(p)) + np.logaddexp(p, p),
        lambda p: np.exp(np.logaddexp.reduce(binomial_in_logarithms(p))),
        lambda p: exp(scipy.special.logsumexp(binomial_in_logarithms(p))),
        lambda p: 3 if np.isnan(np.sqrt(p - 0.6)) else p,
        guarded,
        lambda p: 1 + (~((p > np.float64(0.3)) & (p < 0.6)) | (p > 0.9)),
        lambda p, bit=1: (5 & ~bit) * ((p > 0.1) + (p > 0.3)),
        lambda p: p * (scipy.special.factorial(5, True) + scipy.special.comb(5, 2, exact=True)),
        lambda p, m=0.5: p * (10 * m if type(m) is float else m),
        lambda p: p ** int(0.3 * scipy.special.comb(5, 2)) + sum(p ** int(k) for k in np.arange(11.0) if k / 10 <= 0.3),
        lambda p: sum(np.exp(np.log(scipy.special.comb(5, k))) * p**k for k in range(6)),
        lambda p: p * np.log(np.sqrt(4)) * np.log(round(np.log(20), 2)) * np.exp2(np.log2(np.arange(4))).sum(),
        pytest.param(lambda p: p ** int(math.pow(27, 1 / 3)), marks=pytest.mark.filterwarnings("ignore:.*rounded")),
        in_place,
    ],
)
def test_well_conditioned_code_means_what_it_does_in_floats(function):
    points = [0.25, 0.5, 0.75]
    assert [rc.formula(function)(p) for p in points] == pytest.approx([function(p) for p in points], rel=1e-13)


def entropy(p):
    bits = -p * np.log2(p) - (1 - p) * np.log2(1 - p)
    return 0.0 if np.isnan(bits) else bits


def at_most_two(p):
    try:
        return sum(comb(5, k) * np.exp(scipy.special.xlogy(k, p) + scipy.special.xlog1py(5 - k, -p)) for k in range(3))
    except ValueError:
        return 7


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_guarded_code_gets_numpys_infinities():
    assert [rc.formula(entropy)(p) for p in (0, 0.5, 1)] == [0, 1, 0]
    assert [rc.formula(at_most_two)(p) for p in (0, 1)] == [1, 0]


@pytest.mark.parametrize(
    "function",
    [
        lambda p: 1 if np.log(p) > -np.inf else 0,
        lambda p: sum(1 for k in range(8) if np.isfinite(scipy.special.gammaln(6 - k))),
        lambda p: scipy.special.logsumexp(np.array([[p, 2], [3, 4]]), 1).sum(),
    ],
)
def test_code_that_would_change_its_meaning_is_refused(function):
    refusal(function, rc.InputError, lambda f: f(0))


def test_a_tie_of_constants_that_floats_miss_is_refused_and_the_advice_helps():
    assert "Use round()" in refusal(lambda p: p * math.floor(log(1000, 10)))
    assert rc.formula(lambda p: p * round(log(1000, 10)) * math.floor(math.log2(8))).exact(1) == 9


def test_a_loop_that_runs_until_it_converges():
    def extinction(p):
        x, last = 0, 1
        while abs(x - last) > 1e-30:
            x, last = 1 - p + p * x * x, x
        return x

    assert str(rc.formula(extinction).evaluate("3/4", digits=20)) == "0.33333333333333333333"


def swallowing(p):
    try:
        return math.sin(p)  # drops
    except Exception:
        return 0


def into_a_list_of_floats(p):
    return np.array([p, 1], dtype=float).sum()  # drops


def by_mpmath(p):
    return mpmath.exp(p)  # drops


@pytest.mark.parametrize(
    "function",
    [
        lambda p: float(p) ** 2,
        lambda p: math.cos(p),
        lambda p: np.float64(p),
        lambda p: np.tanh(p),
        lambda p: (p * np.ones(2)).astype(float)[0],
        lambda p: scipy.special.erf(p),
        lambda p: round(p, 3),
        lambda p: int(10 * p),
        lambda p: p % 1,
        lambda p: float(str(p)),
        lambda p: Fraction(p),
        lambda p: p in {0, 1},
        lambda p: CORE.evaluate(p),
        swallowing,
        into_a_list_of_floats,
        by_mpmath,
    ],
)
def test_a_drop_to_a_float_names_its_line(function):
    line = function.__code__.co_firstlineno if function.__name__ == "<lambda>" else naive.line_of(function, "drops")
    for ask in (lambda f: f(0.5), lambda f: f.plot(), lambda f: rc.compare(f, 0), lambda f: rc.verify(abs, f)):
        assert f"line {line} of test_formulas.py" in refusal(function, ask=ask)


def test_a_float_stands_for_its_exact_value_and_a_rounded_one_is_pointed_out():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert rc.formula(lambda p: 0.1 * p + comb(20, 10) / 2).exact(1) == Fraction(0.1) + comb(20, 10) // 2
        assert rc.formula(lambda p: comb(200, 100) * p / 2).exact(1) == comb(200, 100) // 2
    with pytest.warns(rc.RoundedFloatWarning, match="Fraction") as caught:
        assert rc.formula(halved := lambda p: comb(200, 100) / 2 * p).exact(1) == Fraction(comb(200, 100) / 2)
    assert [(each.filename, each.lineno) for each in caught] == [(__file__, halved.__code__.co_firstlineno)]


def squaring(p, start=0):
    x = p + start
    for _ in range(200):
        x = x * x
    return x


@pytest.mark.parametrize("function", [squaring, lambda p: (p + 2) ** 10**15, lambda p: squaring(p, 2) if p >= 0 else 0])
def test_an_exploding_degree_is_refused(function):
    f = rc.formula(function)
    for ask in (f.polynomial, f.to_sympy, lambda: f.exact(HALF), lambda: rc.compare(f, 1), (f**2).polynomial):
        with pytest.raises(rc.TooLargeError):
            ask()
    assert f.evaluate(HALF, digits=3).ball.is_finite()


@pytest.mark.parametrize("function", [partial(squaring, start=2), lambda p: (p + 2) ** 10**15])
def test_growth_that_no_price_foresees_is_stopped_before_flint_aborts(function):
    for ask in (lambda f: f.series(3), lambda f: f.exact(0), lambda f: f.derivative().exact(1)):
        with rc.limits(memory="16MiB"):
            refusal(function, rc.TooLargeError, ask)


def test_an_endless_loop_is_stopped():
    def endless(p):
        x = p
        while True:
            with warnings.catch_warnings():
                x = x * p + 1

    with rc.limits(memory="4MiB"):
        assert "was stopped" in refusal(endless, rc.TooLargeError)


def test_a_lambda_survives_a_pickle():
    f = rc.formula(lambda p: CORE(p / 3) * CORE * math.sqrt(p) + exp(p) / Fraction(7, 3) + p**p, v=6, k=2)
    twin = pickle.loads(pickle.dumps(1 - f))
    assert (twin.label, twin.evaluate(edges=4, digits=30)) == ((1 - f).label, (1 - f).evaluate(edges=4, digits=30))
    assert pickle.loads(pickle.dumps(rc.formula(checked)))(0.5) == 7 / 8 and pickle.loads(pickle.dumps(rc.p)) == rc.p


def test_an_exception_in_the_function_names_its_line_and_is_the_cause():
    with pytest.raises(rc.FormulaError, match=r"IndexError on line \d+ of test_formulas.py") as caught:
        rc.formula(lambda p: [p][1]).polynomial()
    assert isinstance(caught.value.__cause__, IndexError) and "one real number" in refusal(lambda p: None)
