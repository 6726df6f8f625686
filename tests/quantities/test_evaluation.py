"""Certified evaluation where it is hardest."""

import contextlib
import decimal
import math
import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from fractions import Fraction

import mpmath
import pytest
from flint import ctx, fmpq
from hypothesis import given, strategies as st

import rcore_exact as rc
from tests.oracles import assert_certifies

SMALL = [
    rc.connectivity(6, 3),
    rc.component(6, 3, 3),
    rc.covering(5, 3, 2),
    rc.covering(5, 3, 2, printed=True),
    rc.interleaved(5, 3, 2),
    rc.algorithm1(5, 3, 2),
    rc.algorithm1(4, 3, 2, local="covering"),
    rc.algorithm1(5, 3, 2, local="exact"),
    rc.core(6, 3, 2),
    rc.core(6, 2, 3),
    rc.one_core(6, 3, 2),
    rc.core_size(6, 3, 2, 5),
    rc.min_degree(6, 3, 2),
    rc.spanning_core(6, 3, 2),
]
TINY = Fraction(1, 10**300)


@pytest.mark.parametrize("quantity", SMALL, ids=str)
def test_extreme_points(quantity):
    for p in (Fraction(0), Fraction(1), TINY, 1 - TINY, Fraction(5e-324)):
        value = quantity.evaluate(p)
        assert_certifies(value, quantity.polynomial()(fmpq(p.numerator, p.denominator)))
        rc.clear_caches()


@pytest.mark.parametrize("quantity", SMALL, ids=str)
def test_ten_thousand_digits(quantity):
    assert_certifies(quantity.evaluate("1/7", digits=10_000), quantity.exact("1/7"))


@pytest.mark.parametrize(
    "quantity", [rc.connectivity(60, 3), rc.core(60, 3, 2), rc.covering(60, 3, 2), rc.min_degree(30, 3, 2)], ids=str
)
def test_extreme_points_at_larger_sizes(quantity):
    lowest = quantity.lowest_terms(1)
    assert_certifies_digits(quantity.evaluate(TINY), lowest(fmpq(1, 10**300)))
    assert [float(quantity.evaluate(p)) for p in (0, 1 - TINY, 1)] == [0, 1, 1]


def assert_certifies_digits(value, nearly):
    context = decimal.Context(prec=value.digits, Emin=decimal.MIN_EMIN)
    assert decimal.Decimal(str(value)) == context.divide(int(nearly.p), int(nearly.q))


def test_a_complement_far_below_any_precision():
    # Nearly all of it is the chance of an isolated vertex.
    value = (1 - rc.connectivity(40, 3)).evaluate(1 - TINY)
    assert str(value) == f"4.00000000000000e-{300 * math.comb(39, 2) - 1}"
    assert float(value) == 0 and value.ball > 0


@pytest.mark.parametrize(("p", "digits", "text"), [("0.15", 1, "0.2"), ("0.25", 1, "0.2"), ("0.995", 2, "1.0")])
def test_decimal_ties_go_to_even(p, digits, text):
    assert str(rc.connectivity(3, 3).evaluate(p, digits=digits)) == text


def test_a_tie_between_doubles_goes_to_even():
    for odd, expected in ((1, 0.5), (3, 0.5 + 2**-52)):
        p = Fraction(1, 2) + Fraction(odd, 2**54)
        assert float((3 * rc.connectivity(3, 3)).evaluate(p / 3)) == expected


def test_subnormal_results_round_correctly():
    quantity = rc.connectivity(4, 3)
    for exponent in range(154, 164):
        assert_certifies(quantity.evaluate(f"1e-{exponent}"), quantity.exact(f"1e-{exponent}"))


def test_formats_round_the_true_value_or_refuse():
    value = rc.connectivity(3, 3).evaluate("0.1249", digits=3)
    assert f"{value} {value:>6} {value:.2f} {value:.1%} {value:e}" == "0.125  0.125 0.12 12.5% 1.249000e-1"
    with pytest.raises(rc.PrecisionError, match="ask for more"):
        f"{value:.60f}"


@given(st.integers(-3, 3), st.integers(-99999, 99999), st.sampled_from([-1, 0, 1]), st.integers(0, 4))
def test_formats_break_ties_as_the_decimal_module_does(whole, fives, side, places):
    """The value is a tie at some number of places, or a hair to one side of it."""
    exact = whole + Fraction(10 * fives + 5, 10**6) * 10**places + Fraction(side, 10**60)
    with decimal.localcontext(decimal.Context(prec=100)):
        truth = decimal.Decimal(exact.numerator) / exact.denominator
    value = (7 * exact * rc.connectivity(2, 2)).evaluate("1/7")
    for each in (value, pickle.loads(pickle.dumps(value))):
        for spec in (f".{5 - places}f", ".3e", ".4g", ".1%"):
            assert decimal.Decimal(format(each, spec).rstrip("%")) == decimal.Decimal(format(truth, spec).rstrip("%"))


@pytest.mark.parametrize("hair", [Fraction(1, 10**60), Fraction(-1, 10**90), Fraction(1, 10**31)])
@pytest.mark.parametrize(("tie", "digits"), [(Fraction(1, 2), 1), (Fraction(1, 4), 2), (Fraction(-500), 1)])
def test_a_long_format_beside_a_tie_is_right_or_refused(tie, digits, hair):
    value, exact = ((tie + hair) * rc.connectivity(2, 2) + 2 - 2).evaluate(1, digits=digits), tie + hair
    with decimal.localcontext(decimal.Context(prec=200)):
        truth = decimal.Decimal(exact.numerator) / exact.denominator
        for places in range(45):
            with contextlib.suppress(rc.PrecisionError if places > 12 else ()):
                assert format(value, f".{places}f") == format(truth, f".{places}f")


def test_a_point_as_the_fill_is_no_precision():
    assert format(rc.connectivity(2, 2).evaluate("1/8"), ".>12f") == format(1 / 8, ".>12f")


def test_ties_from_every_source_of_values():
    p = rc.connectivity(2, 2)
    assert [f"{p.evaluate(x):.2f}" for x in ("1/8", "3/8", "0.135")] == ["0.12", "0.38", "0.14"]
    assert f"{(p**2).solve('0.0225'):.1f} {rc.compare(p**3, '0.042875').crossings[0]:.1f}" == "0.2 0.4"
    assert f"{rc.core_size_distribution(3, 2, 2).evaluate('1/2')[3]:.2f}" == "0.12"


def test_zero_formats_without_a_stray_exponent():
    zero = rc.connectivity(2, 2).evaluate(0)
    assert (
        f"{zero:.3e} {zero:E} {zero:.0e} {zero:.2f} {zero:.3g} {zero:>9.1e}"
        == "0.000e+0 0.000000E+0 0e+0 0.00 0    0.0e+0"
    )


def test_only_a_chance_is_said_to_lie_outside_the_range():
    estimate, mean = rc.algorithm1(6, 3, 2), sum(i * rc.component(6, i, 3) for i in range(1, 7))
    for quantity in (estimate, 1 - estimate, estimate**2, estimate.rescale(1)):
        assert repr(quantity.evaluate(edges=5)).endswith("(outside [0, 1])")
    for quantity in (mean, rc.core(6, 3, 2).derivative()):
        value = quantity.evaluate(edges=5)
        assert value.out_of_range and repr(value) == str(value) and "outside" not in value._repr_latex_()


def test_exact_zeros():
    assert_certifies((rc.spanning_core(25, 3, 1) - rc.connectivity(25, 3)).evaluate("1/300"), 0)
    assert_certifies((rc.connectivity(9, 3) - rc.connectivity(9, 3).exact("1/7")).evaluate("1/7"), 0)
    for impossible in (rc.core(50, 3, 10**6), rc.core_size(500, 3, 2, 3), rc.connectivity(10**6, 10**7)):
        assert_certifies(impossible.evaluate("1/3"), 0)


def test_a_zero_too_large_to_prove_is_an_error_not_a_guess():
    quantity = rc.algorithm1(30, 3, 2)
    with pytest.raises(rc.PrecisionError, match="seems to be exactly 0"):
        (quantity + quantity - 2 * quantity).evaluate(edges=10)


def test_global_settings_neither_change_nor_matter(monkeypatch):
    expected = [quantity.evaluate("1/7", digits=50) for quantity in SMALL]
    monkeypatch.setattr(ctx, "prec", 7)
    monkeypatch.setattr(ctx, "cap", 2)
    with mpmath.workprec(11):
        values = [quantity.evaluate("1/7", digits=50) for quantity in SMALL]
        numbers = [(value.to_mpf(), quantity.naive("1/7", bits=300)) for value, quantity in zip(values, SMALL)]
        assert (ctx.prec, ctx.cap, mpmath.mp.prec) == (7, 2, 11)
    monkeypatch.undo()
    assert values == expected
    with mpmath.workdps(80):
        assert all(abs(certified / naive - 1) < 1e-50 for certified, naive in numbers)


def test_threads_at_different_precisions():
    jobs = [(quantity, digits) for digits in (3, 700, 20, 150) for quantity in SMALL]
    with ThreadPoolExecutor(8) as pool:
        values = list(pool.map(lambda job: job[0].evaluate("1/7", digits=job[1]), jobs))
    for (quantity, _), value in zip(jobs, values):
        assert_certifies(value, quantity.exact("1/7"))


def test_executors_give_the_serial_values():
    quantity, edges = rc.core(20, 3, 2), range(0, 40, 3)
    expected = [quantity.evaluate(edges=m) for m in edges]
    for pool in (ThreadPoolExecutor(3), ProcessPoolExecutor(2, multiprocessing.get_context("spawn"))):
        with pool:
            assert quantity.evaluate_many(edges=edges, executor=pool) == expected
            assert quantity.evaluate_many([], executor=pool) == []
            with rc.limits(memory=1), pytest.raises(rc.TooLargeError):
                rc.connectivity(50, 3).evaluate_many(["0.1"], executor=pool)


@pytest.mark.parametrize(("k", "inverse"), [(3, 1.2218), (4, 1.2949), (5, 1.4249), (6, 1.5697), (7, 1.7189)])
def test_known_thresholds(k, inverse):
    assert round(1 / float(rc.threshold(k, 2)), 4) == inverse


@pytest.mark.parametrize(("k", "r"), [(2, 3), (3, 2), (3, 5), (6, 30)])
def test_the_threshold_is_the_minimum_that_mpmath_finds(k, r):
    def density(mean):
        return mean / (k * mpmath.gammainc(r - 1, 0, mean, regularized=True) ** (k - 1))

    with mpmath.workdps(60):
        start = min((mpmath.mpf(i) / 4 for i in range(1, 300)), key=density)
        least = density(mpmath.findroot(lambda mean: mpmath.diff(density, mean), start))
        assert abs(rc.threshold(k, r, digits=40).to_mpf() / least - 1) < 1e-40


def test_thresholds_at_the_edge():
    assert (float(rc.threshold(2, 2)), float(rc.threshold(3, 1))) == (0.5, 0)
