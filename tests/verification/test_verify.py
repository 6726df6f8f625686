"""Planted faults are caught, and right code passes."""

import json
import math
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from hypothesis import given, strategies as st

import rcore_exact as rc
from tests import oracles

QUANTITY = rc.connectivity(4, 3)
p_itself = rc.connectivity(3, 3)


def exactly(p):
    return oracles.connectivity(4, 3, Fraction(p))


def right(p):
    return float(exactly(p))


def failures(report):
    return {name: count for name, count in report.failures.items() if count}


def test_correctly_rounded_code_passes_at_zero_ulps():
    report = rc.verify(right, QUANTITY, max_ulps=0)
    assert report.passed and report.max_ulps == 0 and report.histogram["0"] == len(report.checks) > 100
    assert "no bound" in repr(report)


def test_default_points_are_seeded_and_cover_the_range():
    quantity = rc.connectivity(30, 3)
    first, again, other = ([c.p for c in rc.verify(abs, quantity, seed=seed).checks] for seed in (1, 1, 2))
    assert first == again != other
    assert {0, 1, 1e-300, 1 - 2**-53} <= set(first)
    assert sum(0.05 < float(value) < 0.95 for value in quantity.evaluate_many(first)) >= 10


def test_three_ulps_off():
    def off(p):
        return math.nextafter(math.nextafter(math.nextafter(right(p), 0), 0), 0)

    report = rc.verify(off, QUANTITY, max_ulps=2)
    assert not report.passed and report.max_ulps == report.median_ulps == 3
    assert rc.verify(off, QUANTITY, max_ulps=3).passed
    assert rc.verify(off, QUANTITY, rtol=1e-15).passed and not rc.verify(off, QUANTITY, rtol=1e-16).passed


@given(st.floats(0, 1), st.floats(0, 1))
def test_ulps_count_the_doubles_between(p, result):
    steps = abs(int(np.float64(abs(p)).view(np.int64)) - int(np.float64(abs(result)).view(np.int64)))
    assert rc.verify(lambda _: result, p_itself, [p]).max_ulps == steps


def test_wrong_only_for_tiny_p():
    report = rc.verify(lambda p: right(p) if p > 1e-100 else 0.0, QUANTITY)
    assert not report.passed and report.worst[0].p == 1e-150 == float.fromhex(report.worst[0].p_hex)
    assert report.worst[0].condition == pytest.approx(2)


def test_cancellation_is_blamed_on_the_method():
    quantity = rc.core(5, 3, 1)
    report = rc.verify(lambda p: 1 - (1 - p) ** 10, quantity)
    assert not report.passed and report.min_digits == 0 and "the method loses" in repr(report)
    assert rc.verify(lambda p: -math.expm1(10 * math.log1p(-p)) if p < 1 else 1.0, quantity).passed


def test_an_ill_conditioned_input_is_called_hard():
    report = rc.verify(lambda p: (1 - p * (1 + 2**-52)) ** 3, rc.component(4, 1, 3), [0.999999])
    assert report.worst[0].condition == pytest.approx(3e6, rel=1e-3) and "a hard one" in repr(report)


def test_each_kind_of_failure_is_counted_apart():
    results = {0.1: math.nan, 0.2: math.inf, 0.3: -1e-9, 0.4: 1.5, 0.5: 0.5, 0.6: right(0.6), 0.8: None}
    report = rc.verify(results.__getitem__, QUANTITY, [*results, 0.7])
    assert failures(report) == {"nan": 1, "infinite": 1, "outside": 2, "inaccurate": 1, "exception": 2}
    assert json.loads(json.dumps(report.as_dict(), allow_nan=False))["passed"] is False
    assert len(report.plot().lines) == 3
    assert "Measured: 4 of 8 results" in repr(report) and "Measured" not in repr(rc.verify(right, QUANTITY, [0.6]))


def test_no_tolerance_excuses_nan_or_leaving_the_range():
    assert failures(rc.verify(lambda p: math.nan, QUANTITY, max_ulps=10**30)) == {"nan": 144}
    assert failures(rc.verify(lambda p: 1 + 2**-52, QUANTITY, [1], rtol=1)) == {"outside": 1}


def test_a_true_infinity_or_value_above_one_is_no_failure():
    assert rc.verify(lambda p: math.inf, rc.geometric_bound(2 * p_itself), [0.75], max_ulps=0).passed
    assert rc.verify(lambda p: 2 * p, 2 * p_itself, max_ulps=0).passed


def test_no_points_is_no_pass():
    assert not rc.verify(right, QUANTITY, []).passed


def test_float32_and_mpf_are_judged_in_their_own_precision():
    single = rc.verify(lambda p: np.float32(right(p)), QUANTITY, max_ulps=0)
    assert single.passed and single.precision == "float32"
    assert rc.verify(lambda p: np.nextafter(np.float32(p), np.float32(0)), p_itself).max_ulps == 1
    with mpmath.workprec(200):
        assert rc.verify(lambda p: mpmath.fdiv(*exactly(p).as_integer_ratio()), QUANTITY, max_ulps=0).passed
        assert rc.verify(lambda p: mpmath.mpf(right(p)), QUANTITY, [0.1]).max_ulps > 2**130


def test_assert_accurate_says_how_to_repeat_the_failure():
    def careless(p):
        return 1 - (1 - p)

    assert rc.testing.assert_accurate(right, QUANTITY).passed
    with pytest.raises(AssertionError, match=r"(?s)FAILED.*careless\(float.fromhex\('0x1"):
        rc.testing.assert_accurate(careless, p_itself)


def test_text_from_an_exception_stays_text():
    def raises(p):
        raise ValueError("<script>")

    html = rc.verify(raises, QUANTITY, [0.5])._repr_html_()
    assert "&lt;script&gt;" in html and "<script>" not in html


def test_the_sweep_finds_where_doubles_break_down():
    def family(u):
        return rc.connectivity(u, 3)

    sweep = rc.sweep(lambda u, p: oracles.connectivity(u, 3, p), family, [20, 100, 150], digits=3)
    assert sweep.first_failure == 150
    assert [row.digits for row in sweep.rows] == [pytest.approx(14, abs=2), pytest.approx(9, abs=4), 0]
    assert list(sweep.plot().lines[0].get_xdata()) == [20, 100, 150]
    assert rc.sweep(lambda u, p: right(p), family, [4], p=0.3, digits=15).first_failure is None


def test_atol_lets_small_absolute_errors_pass():
    def flushed(p):
        return right(p) if p > 1e-10 else 0.0

    assert not rc.verify(flushed, QUANTITY, rtol=1e-9).passed
    assert rc.testing.assert_accurate(flushed, QUANTITY, rtol=1e-9, atol=6e-20).tolerance == "rtol=1e-09, or atol=6e-20"
    quarter_off = [rc.verify(lambda p: p + 0.25, p_itself, [0.5], atol=atol).passed for atol in ("0.25", "0.2499")]
    assert quarter_off == [True, False]
    assert failures(rc.verify(lambda p: math.nan, QUANTITY, [0.5], atol=10)) == {"nan": 1}


def test_a_derivative_may_leave_the_unit_interval():
    assert rc.verify(lambda p: 1 + 2**-52, p_itself.derivative()).passed


def test_an_exception_is_reported_whole():
    message = "the table for this size was never built, because its cache directory is missing: build it first"

    def raises(p):
        raise RuntimeError(message)

    assert message in repr(rc.verify(raises, QUANTITY, [0.5]))
