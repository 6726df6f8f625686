"""verify on logarithms, on exact numbers of edges, and on the failure rates of IBLTs."""

import math
from fractions import Fraction
from math import comb

import mpmath
import pytest
from hypothesis import given, strategies as st

import rcore_exact as rc

ANY_EDGE = rc.core(5, 3, 1)


def log_of_any_edge(p):
    with mpmath.workprec(4000):
        return float(mpmath.log(1 - (1 - mpmath.mpf(p)) ** 10))


def test_a_correctly_rounded_logarithm_passes_everywhere():
    report = rc.verify(log_of_any_edge, ANY_EDGE, log=True, max_ulps=0)
    assert report.passed and len(report.checks) > 100 and report.checks[0].expected == "-inf"
    assert not rc.verify(ANY_EDGE, ANY_EDGE, log=True) and "log(core" in report.label


@given(st.floats(0, 1), st.integers(1, 9))
def test_the_error_of_a_logarithm_is_counted_in_its_own_ulps(p, steps):
    result = truth = log_of_any_edge(p)
    for _ in range(steps):
        result = math.nextafter(result, -math.inf)
    [check] = rc.verify(lambda _: result, ANY_EDGE, [p], log=True).checks
    assert check.ulps == (steps if math.isfinite(truth) else 0)


def test_a_logarithm_reaches_below_the_smallest_double():
    f = rc.connectivity(1000, 3)
    p = 100 / f.possible_edges
    truth = float(mpmath.log(f.evaluate(p, digits=30).to_mpf()))
    assert truth == pytest.approx(math.log(2.8) - 350 * math.log(10), abs=0.02)
    assert rc.verify(lambda _: truth, f, [p], log=True) and not rc.verify(lambda _: truth + 1e-9, f, [p], log=True)
    assert rc.verify(lambda _: 1e-300, f, [0.5], log=True, atol=1).failures["outside"] == 1
    assert rc.sweep(lambda u, p: truth, lambda u: f, [1000], edges=100, log=True).first_failure is None


def test_given_edges():
    def connected(m):
        return [0, 0, 0, 16, 15, 6, 1][m] / comb(6, m)

    f = rc.connectivity(4, 2)
    assert rc.testing.assert_accurate(connected, f, given_edges=range(7), max_ulps=0).variable == "edges"
    assert rc.verify(lambda m: math.log(connected(m)), f, given_edges=[3, 4], log=True)
    wrong = rc.verify(lambda m: float(m > 3), f, given_edges=range(7))
    assert [check.p for check in wrong.checks if check.verdict != "ok"] == [3] and "worst edges" in repr(wrong)
    assert wrong.plot().get_xlabel() == "edges" and "against edges" in wrong.to_html()
    with pytest.raises(rc.InputError, match="at most one of"):
        rc.verify(connected, f, [0.5], given_edges=[1])


def two_items(items, cells, k):
    """They fail if they meet in every part."""
    return float(Fraction(k, cells) ** k)


def test_failure_rates_in_each_of_their_forms():
    tables = [(2, 30, 3), (2, 40, 4), (3, 30, 3)]
    by_function = rc.verify(two_items, rc.iblt.failure, tables, max_ulps=0)
    by_rates = rc.verify(two_items, [rc.iblt.failure(*table) for table in tables], max_ulps=0)
    assert [check.verdict for check in by_function.checks] == ["ok", "ok", "inaccurate"]
    assert by_function.checks == by_rates.checks and "(3, 30, 3)" in repr(by_rates)
    assert rc.verify(two_items, rc.iblt.failure(2, 30, 3))
    assert rc.verify(
        lambda cells: 3 * math.log(3 / cells), lambda cells: rc.iblt.failure(2, cells, 3), [30, 3000], log=True
    )


def test_bounds_judge_only_what_they_can_and_their_advice_helps():
    rate = rc.iblt.failure(100, 300, 3, method="bounds", trials=0)
    middle, width = float((rate.lower + rate.upper) / 2), float(rate.upper / rate.lower - 1)
    assert not rc.verify(lambda *table: 2 * middle, rate) and not rc.verify(lambda *table: math.nan, rate)
    with pytest.raises(rc.PrecisionError, match="Allow an rtol"):
        rc.verify(lambda *table: middle, rate)
    assert rc.verify(lambda *table: middle, rate, rtol=width)


@pytest.mark.parametrize("points", [None, [0.5]])
def test_a_function_in_floats_is_no_reference(points):
    with pytest.raises(rc.InputError, match=r"rc\.formula\(function\)"):
        rc.verify(abs, lambda p: p, points)
    assert rc.verify(abs, rc.formula(lambda p: p), points)
