"""Random programs, held to the same code run on exact fractions."""

from fractions import Fraction

import pytest
import sympy
from hypothesis import given, strategies as st

import rcore_exact as rc
from tests.strategies import digits, probabilities

POLYNOMIAL = ["{a} + {b}", "{a} - {b}", "{a} * {b}", "1 - {a}", "-{a}", "{a} ** {n}", "{c} * {a}", "{a} / 3"]
POLYNOMIAL += ["sum([{a}, {b}, {c}])", "{c} - {a}", "exactly(0.1) * {a}", "core({a} * 0 + x0)"]
RATIONAL = [*POLYNOMIAL, "{a} / {b}", "{c} / {a}", "{a} ** -{n}"]
BRANCHING = [
    *POLYNOMIAL,
    "{a} if {a} < {b} else {b} * 2",
    "abs({a} - {c})",
    "max({a}, {c})",
    "{a} if {b} == {c} else x0",
]


@st.composite
def programs(draw, lines):
    """Its source. Each line may use any earlier one."""
    source = ["def program(x0):"]
    for number in range(1, draw(st.integers(1, 7)) + 1):
        a, b = (f"x{draw(st.integers(0, number - 1))}" for _ in "ab")
        c = repr(draw(st.fractions(-2, 2, max_denominator=4)))
        source.append(
            f"    x{number} = " + draw(st.sampled_from(lines)).format(a=a, b=b, c=c, n=draw(st.integers(0, 3)))
        )
    return "\n".join([*source, f"    return x{number}"])


def run(source, **names):
    exec(source, names := {"Fraction": Fraction, **names})
    return names["program"]


def ours(source):
    return rc.formula(run(source, exactly=lambda x: x, core=rc.core(4, 3, 2)))


def plainly(source):
    return run(source, exactly=Fraction, core=lambda p: 4 * p**3 - 3 * p**4)


@given(programs(RATIONAL) | programs(BRANCHING), st.lists(probabilities, min_size=1, max_size=3), digits)
def test_values_equal_those_in_fractions(source, points, digits):
    f = ours(source)
    for p in points:
        try:
            truth = plainly(source)(p)
        except ZeroDivisionError:
            continue
        assert f.exact(p) == truth and f.evaluate(p, digits=digits) == (0 * rc.p + truth).evaluate(p, digits=digits)


@given(programs(POLYNOMIAL), probabilities, st.integers(0, 6))
def test_polynomials_series_and_slopes_equal_sympys(source, p, order):
    ring, x = sympy.ring("x", sympy.QQ)
    truth, f = ring(plainly(source.replace("** 0", "* 0 + 1"))(x)), ours(source)
    coefficients = [Fraction(str(c)) for c in truth.to_dense()[::-1]]
    assert f.polynomial().coeffs() == coefficients and f.series(order) == f.polynomial().truncate(order)
    assert f.polynomial("q")(1 - p) == sum(c * p**n for n, c in enumerate(coefficients))
    assert f.derivative()(p) == float(sum(n * c * p ** (n - 1) for n, c in enumerate(coefficients) if n))
    assert f._definition.degrees.top >= len(coefficients) - 1


@given(programs(BRANCHING), st.fractions(0, 1, max_denominator=1009))
def test_a_comparison_has_the_signs_of_the_fractions(source, p):
    truth = plainly(source)(p) - Fraction(1, 3)
    for low, high, sign in rc.compare(ours(source), "1/3").intervals:
        if float(low) + 1e-9 < p < float(high) - 1e-9 and truth:
            assert sign == (1 if truth > 0 else -1)


@pytest.mark.slow
@given(programs(POLYNOMIAL[:-2]), st.sampled_from([1e-20, 1e-9, 0.3, 1 - 2**-40]))
def test_a_diagnosis_tells_the_formula_and_measures_the_error(source, p):
    code = run(source)
    found, truth = rc.diagnose(code, ours(source), p), plainly(source)(Fraction(p))
    assert found.formula_agrees and found.proved and float(found.exact_result) == float(truth)
    is_accurate = abs(Fraction(code(p)) - truth) <= 2**-49 * max(abs(truth), Fraction(2) ** -1022)
    assert (found.line is None) == is_accurate
    assert rc.diagnose(code, ours(source) + rc.p**2 / 1000, p).formula_agrees is False
