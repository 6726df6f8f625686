"""Results compare, round and combine as the true numbers do, or raise."""

import math
import operator
import pickle
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pandas as pd
import pytest
import sympy
from flint import fmpq
from hypothesis import given, strategies as st

import rcore_exact as rc
from tests import oracles
from tests.strategies import digits, probabilities

RELATIONS = [operator.eq, operator.ne, operator.lt, operator.le, operator.gt, operator.ge]
OPERATIONS = [operator.add, operator.sub, operator.mul, operator.truediv]
F = rc.connectivity(5, 3)
offsets = st.sampled_from([0, 1, Fraction(1, 10**16), Fraction(1, 10**25), Fraction(1, 10**300)])


def truth(p):
    return Fraction(oracles.connectivity(5, 3, Fraction(p)))


def forgetful(value):
    """Without the means to compute more digits."""
    return pickle.loads(pickle.dumps(value))


@given(probabilities, digits, offsets, st.sampled_from([-1, 1]))
def test_a_comparison_is_right_or_raises(p, digits, offset, side):
    value, number = F.evaluate(p, digits=digits), truth(p) + side * offset
    for relation in RELATIONS:
        for other in (number, float(number), fmpq(*number.as_integer_ratio())):
            exactly = oracles.fraction(other) if isinstance(other, fmpq) else Fraction(other)
            for result in (value, F.exact(p)):
                assert relation(result, other) is relation(truth(p), exactly)
                assert relation(other, result) is relation(exactly, truth(p))
            for result in (forgetful(value), F.enclose(p), value + 0):
                with suppress(rc.PrecisionError):
                    assert relation(result, other) is relation(truth(p), exactly)


def test_what_the_digits_leave_open_raises():
    third, threshold = forgetful(rc.connectivity(2, 2).evaluate("1/3")), rc.threshold(3, 2)
    for relation in RELATIONS:
        for result, number in ((third, Fraction(1, 3)), (threshold, Decimal(str(rc.threshold(3, 2, digits=60))))):
            with pytest.raises(rc.PrecisionError, match="more digits"):
                relation(result, number)
    assert third != "1/3" and third not in [None] and third < math.inf and not third >= math.nan


@pytest.mark.parametrize("result", [rc.threshold(3, 2), rc.connectivity(2, 2).enclose("0.8")], ids=["value", "bounds"])
def test_a_comparison_with_irrational_and_infinite_numbers(result):
    x = sympy.Symbol("x")
    assert sympy.pi / 4 < result < sympy.sqrt(3) / 2 and result != sympy.pi and (result < x).subs(x, 1)
    assert all(-top < result < top for top in (sympy.oo, mpmath.inf, Decimal("inf"), np.float32("inf")))


def test_the_ends_are_plain_numbers():
    assert F.evaluate(1) == 1 and not F.evaluate(0) and F.evaluate("1e-900") and {F.evaluate(1), 1} == {1}
    assert 0 < (F**10**7).evaluate("1/3") < (F**10**6).evaluate("1/3") < Fraction(1, 10**999)
    infinite = rc.geometric_bound(F).evaluate(1)
    assert infinite == math.inf and F.enclose(1) < infinite and infinite > 10**400 and round(infinite, 2) == math.inf


def test_values_sort_by_their_true_order_also_where_they_print_alike():
    f, ps = rc.core(12, 3, 2), ["0.9", "0.5", "0.01", "0.7", "0.01", "0.5"]
    values = f.evaluate_many(ps)
    assert str(values[0]) == str(values[1]) and max(values) is values[0]
    assert sorted(range(6), key=values.__getitem__) == sorted(range(6), key=ps.__getitem__)
    assert rc.threshold(3, 2) <= rc.threshold(3, 2, digits=30) < rc.threshold(3, 3)


def test_values_of_different_origins_are_not_taken_for_one():
    f, hair = rc.connectivity(12, 3), Fraction(1, 10**40)
    assert F.evaluate("1/3") < (F + hair).evaluate("1/3")
    assert rc.connectivity(300, 2).evaluate(given_edges=30_000) <= rc.connectivity(300, 2).evaluate(given_edges=30_000)
    assert f.evaluate(given_edges=150) < f.evaluate(given_edges=160)
    with pytest.raises(rc.PrecisionError):
        max(forgetful(f.evaluate("0.8")), forgetful(f.evaluate("0.9")))


def test_an_estimate_just_above_1_is_not_held_to_1():
    estimate = rc.geometric_bound(rc.connectivity(2, 2)).evaluate(Fraction(1, 2) + Fraction(1, 3**99))
    assert estimate > 1 and (estimate + 0).upper > 1


@given(probabilities, digits, st.integers(-1, 30), st.integers(-300, 300))
def test_rounding(p, digits, places, factor):
    value, exact = (factor * F).evaluate(p, digits=digits), factor * truth(p)
    assert round(value, places) == float(round(exact, places))
    for rule in (round, math.floor, math.ceil, int):
        assert rule(value) == rule(exact) and type(rule(value)) is int


def test_a_tie_rounds_to_even_and_a_near_tie_does_not():
    p = rc.connectivity(2, 2)
    assert round(p.evaluate("0.25"), 1) == 0.2 and round(p.evaluate("0.35"), 1) == 0.4
    assert round(p.evaluate(Fraction(1, 4) + Fraction(1, 10**60)), 1) == 0.3
    with pytest.raises(rc.PrecisionError):
        round(rc.Enclosure("0.24", "0.26", "a guess"), 1)


@given(probabilities, st.fractions(-5, 5).filter(bool), st.sampled_from(OPERATIONS))
def test_arithmetic_encloses_the_truth(p, number, operation):
    value, exact = (1 + F).evaluate(p), 1 + truth(p)
    pairs = [(value, number, exact, number), (number, value, number, exact), (value, value, exact, exact)]
    for left, right, *exactly in pairs:
        result = operation(left, right)
        assert (
            isinstance(result, rc.Enclosure)
            and operation(*exactly) in result
            and result.width < 1e-16 / number**2 + 1e-16
        )
    assert -exact in -value and exact**-3 in value**-3 and exact in abs(value)
    assert operation(number, (1 + F).exact(p)) == operation(number, exact)


def test_cancellation_shows_in_the_bounds():
    assert str(1000 * rc.threshold(3, 2)).startswith("between 818.469160761375 and 818.469160761376")
    lost = 1 - rc.core(12, 3, 2).evaluate("0.9")
    assert lost.lower == 0 and oracles.fraction((1 - rc.core(12, 3, 2)).exact("0.9")) in lost
    for use in (float, mpmath.mpf, sympy.sympify, bool, lambda x: np.isclose(x, 0), lambda x: f"{x:.1e}"):
        with pytest.raises(rc.PrecisionError):
            use(lost)


def results():
    """Each with its true value, by enumeration."""
    rate = oracles.fraction(oracles.iblt_failure(3, 6, 3, "distinct"))
    yield F.evaluate("1/3", digits=30), truth("1/3")
    yield F.enclose("1/3"), truth("1/3")
    yield rc.iblt.failure(3, 6, 3, layout="distinct"), rate
    yield rc.iblt.failure(3, 6, 3, layout="distinct", method="enclosure"), rate


@pytest.mark.parametrize(("result", "exact"), list(results()), ids=lambda x: type(x).__name__)
def test_other_libraries_take_a_result(result, exact):
    x = sympy.Symbol("x")
    assert np.isclose(result, float(exact)) and np.allclose(float(exact), result) and not np.isclose(result, 0.9)
    assert np.log(result) == pytest.approx(math.log(exact)) and float(exact) == pytest.approx(float(result))
    assert exact * 2 in np.float64(2) * result and (np.array([0, 1]) < result).tolist() == [True, False]
    assert (np.array([1, 2]) * result).tolist() == pytest.approx([float(exact), float(2 * exact)])
    assert abs(mpmath.mpf(result) - float(exact)) < 1e-12 and abs(sympy.sympify(result) - exact) < 1e-12
    assert x * result == result * x == sympy.sympify(result) * x
    assert f"{result:.2%}" == f"{float(exact):.2%}" and round(result, 4) == round(float(exact), 4)
    column = pd.Series([result, 0.9, 0.001])
    assert column.sort_values().index.tolist() == [2, 0, 1] and column.astype(float).max() == column.max() == 0.9


def test_mpmath_and_sympy_get_every_proved_digit():
    value, exact = F.evaluate("1/3", digits=50), truth("1/3")
    with mpmath.workdps(50):
        assert abs(mpmath.mpf(value) - mpmath.mpf(exact.numerator) / exact.denominator) < 1e-50
        assert mpmath.mpf(F.exact("1/3")) == mpmath.mpf(exact.numerator) / exact.denominator
    assert str(sympy.sympify(rc.Enclosure("0.12345671", "0.12345674", "a guess"))) == "0.1234567"
    assert np.array([value])[0] is value and mpmath.log(rc.core(10, 3, 2).evaluate(0.9)) == 0


@given(probabilities.filter(lambda p: 0.01 < p < 0.5), st.sampled_from([15, 17, 40]))
def test_sympy_prints_the_proved_digits(p, digits):
    converted = sympy.sympify(value := F.evaluate(p, digits=digits))
    assert converted == truth(p) if converted.is_Rational else Decimal(str(converted)) == Decimal(str(value))


def test_sympy_does_not_round_twice():
    for side, text in ((-1, "0.912345678901234"), (1, "0.912345678901235")):
        near_a_tie = Fraction("0.9123456789012345") + side * Fraction(1, 3**40)
        assert str(sympy.sympify(rc.connectivity(2, 2).evaluate(near_a_tie))) == text


def test_loose_bounds_answer_only_what_they_settle():
    loose, none = rc.iblt.failure(1000, 1368, 4, trials=0), rc.iblt.failure(1, 12, 3)
    assert (
        loose
        and not none
        and none < loose < 0.01
        and round(loose, 2) == 0
        and loose != 1
        and none == 0
        and hash(none) == hash(0)
    )
    for use in (
        lambda: loose < 0.001,
        lambda: loose == 0.001,
        lambda: f"{loose:.1e}",
        lambda: np.isclose(loose, 0.001),
    ):
        with pytest.raises(rc.PrecisionError):
            use()
    assert loose == pickle.loads(pickle.dumps(loose)) != none and f"{none:>12}" == "   0 (exact)"
    assert rc.iblt.library("xor").failure(10) < Fraction(1, 2)


def test_every_exact_result_equals_a_fraction():
    f, failure = rc.core(4, 3, 2), rc.iblt.failure(2, 6, 3)
    pairs = [
        (f.exact("1/2"), "5/16"),
        (1 - f.exact("1/2") ** 2 / 2, "487/512"),
        (pickle.loads(pickle.dumps(f.exact("1/3"))), "1/9"),
        (rc.connectivity(4, 2).given_edges(3), "4/5"),
        (rc.core_size_distribution(4, 3, 2).exact("1/2")[4], "5/16"),
        ((f / 8).polynomial()[3], "1/2"),
        ((f / 8).series(4).coeffs()[3], "1/2"),
        (f.polynomial()(Fraction(1, 2)), "5/16"),
        (failure.exact, "1/8"),
        (pickle.loads(pickle.dumps(failure)).upper, "1/8"),
        (rc.Enclosure("1/3", "1/2", "a guess").width, "1/6"),
        (rc.iblt.size(2, "1/10").target, "1/10"),
        (rc.iblt.library("cmph-bdz").audit([2, 3]).above, "1/2"),
    ]
    for result, text in pairs:
        assert isinstance(result, fmpq) and result == Fraction(text) == sympy.sympify(result) and str(result) == text
        assert {result: 1}[Fraction(text)] and result != Fraction(text) + Fraction(1, 10**50) and result < math.inf


def test_an_exact_value_takes_a_format():
    assert f"{rc.ExactValue(1, 3):.50f}" == "0." + "3" * 50 and f"{rc.ExactValue(10**60 + 1, 2):.0f}" == str(
        10**60 // 2
    )
    assert f"{rc.ExactValue(1, 3):>5}" == "  1/3" and f"{rc.ExactValue(10**80 + 1, 4 * 10**80):.1f}" == "0.3"
