"""Arithmetic on quantities, solving and comparing."""

import math
from fractions import Fraction

import numpy as np
import pytest
import sympy
from flint import fmpq
from hypothesis import assume, given, strategies as st

import rcore_exact as rc
from tests import strategies
from tests.oracles import assert_certifies, fraction
from tests.strategies import events, probabilities

P = sympy.Symbol("p")
p_itself = rc.connectivity(3, 3)


@given(events(5), events(5), probabilities)
def test_arithmetic_follows_fractions(a, b, p):
    x, y = fraction(a.exact(p)), fraction(b.exact(p))
    assert_certifies((2 * a - b**2 + Fraction(1, 3) * a * b - -a).evaluate(p), 3 * x - y**2 + x * y / 3)
    assert_certifies(a.rescale("1/3").evaluate(p), a.exact(p / 3))
    if y:
        assert_certifies((a / b + b**-2).evaluate(p), x / y + y**-2)
    else:
        with pytest.raises(rc.InputError, match="divides by zero"):
            (a / b).evaluate(p)


@given(events(5), events(5), probabilities)
def test_derivatives_and_series_of_quotients_follow_sympy(a, b, p):
    quantity = (a / (2 - b)).rescale("1/2")
    expression = (a.to_sympy() / (2 - b.to_sympy())).subs(P, P / 2)
    second = quantity.derivative().derivative()
    assert_certifies(second.evaluate(p), Fraction(str(expression.diff(P, 2).subs(P, sympy.Rational(p)))))
    assert second.to_sympy().subs(P, sympy.Rational(p)) == fraction(second.exact(p))
    top, bottom = quantity.rational_function()
    assert (quantity.series(9) * bottom - top).truncate(9) == 0


@pytest.mark.parametrize("quantity", [rc.connectivity(14, 3), rc.covering(9, 3, 2), rc.core(20, 3, 2)], ids=str)
@pytest.mark.parametrize("p", [0, fmpq(1, 10**30), fmpq(1, 50), fmpq(3, 4), 1])
def test_slopes_from_two_values(quantity, p):
    value = quantity.derivative().evaluate(p, digits=30)
    assert_certifies(value, quantity.polynomial().derivative()(p))


def test_a_series_cancels_common_powers():
    conditional = rc.one_core(7, 3, 2) / rc.core(7, 3, 2)
    top, bottom = conditional.rational_function()
    assert conditional.series(8)[0] == 1 and (conditional.series(8) * bottom - top).truncate(8) == 0
    with pytest.raises(rc.InputError, match="pole"):
        (1 / rc.core(7, 3, 2)).series(3)


@pytest.mark.parametrize("half", [0.5, "1/2", Fraction(1, 2), fmpq(1, 2), sympy.Rational(1, 2), np.float32(0.5)])
def test_constants_of_any_library_on_either_side(half):
    assert [q.exact(1) for q in (half * p_itself, p_itself / half, half - p_itself)] == [fmpq(1, 2), 2, fmpq(-1, 2)]


def test_edges_needs_operands_of_one_size():
    upper, core = rc.interleaving_bounds(60, 3, 2).upper, rc.core(60, 3, 2)
    assert float((upper - core).evaluate(edges=30)) == pytest.approx(0.019912 - 0.021301, abs=1e-6)
    with pytest.raises(rc.InputError, match="give p"):
        (core - rc.core(61, 3, 2)).evaluate(edges=30)


def test_infinite_bounds_combine():
    upper = rc.geometric_bound(2 * p_itself)
    assert [float(q.evaluate("1/2")) for q in (upper - 1, 1 - upper, 1 / upper)] == [math.inf, -math.inf, 0]
    for undefined in (upper - upper, 0 * upper, upper / upper):
        with pytest.raises(rc.InputError, match="undefined"):
            undefined.evaluate("1/2")


@given(events(), st.fractions(Fraction(1, 50), Fraction(49, 50), max_denominator=50), strategies.digits)
def test_solve_inverts_exact(quantity, p, digits):
    assume(quantity.polynomial().degree() > 0 and quantity.derivative().exact(p) != 0)
    near = (p - Fraction(1, 10**4), p + Fraction(1, 999))
    root = quantity.solve(quantity.exact(p), digits=digits, between=near)
    assert_certifies(root, p)


def test_solve_at_a_size_with_no_polynomial():
    quantity = rc.connectivity(300, 3)
    root = Fraction(str(quantity.solve("1/2", digits=20)))
    below, above = (quantity.evaluate(root * (1 + Fraction(side, 10**19)), digits=30).ball for side in (-1, 1))
    assert below < 0.5 < above


def test_solve_for_a_tiny_target():
    assert str(rc.connectivity(4, 3).solve("6e-400")) == "1.00000000000000e-200"


@pytest.mark.parametrize(
    ("quantity", "target", "message"),
    [
        (rc.core(6, 3, 2), 2, "no solution"),
        (rc.core_size(6, 3, 2, 5), "0.9", "no solution"),
        (rc.core_size(6, 3, 2, 5), "0.05", "2 solutions"),
        (rc.core(2, 3, 2), 0, "not unique"),
        (rc.spanning_core(4, 3, 1) - rc.connectivity(4, 3), 0, "not unique"),
        (rc.geometric_bound(2 * p_itself), -3, "no solution"),
    ],
    ids=str,
)
def test_solve_says_why_it_cannot(quantity, target, message):
    with pytest.raises(rc.InputError, match=message):
        quantity.solve(target)


def test_the_lower_bound_holds_only_between_two_crossings():
    comparison = rc.compare(rc.interleaving_bounds(5, 3, 2).lower, rc.core(5, 3, 2), digits=12)
    assert list(map(str, comparison.crossings)) == ["0.129675949887", "0.569507438890"]
    assert comparison.proved and [interval.sign for interval in comparison.intervals] == [1, -1, 1]


@given(st.dictionaries(st.fractions(0, 1, max_denominator=16), st.integers(1, 3), max_size=5))
def test_compare_finds_planted_roots(roots):
    comparison = rc.compare(math.prod(((p_itself - x) ** n for x, n in roots.items()), start=p_itself**0), 0)
    for found, parity in ((comparison.crossings, 1), (comparison.touches, 0)):
        planted = sorted(x for x, n in roots.items() if 0 < x < 1 and n % 2 == parity)
        for value, x in zip(found, planted, strict=True):
            assert_certifies(value, x)
    assert comparison.intervals[-1].sign == (-1) ** roots.get(1, 0)


@given(events(5), events(5))
def test_compare_agrees_with_sympys_root_count(a, b):
    gap = sympy.Poly((a - b).to_sympy(), P)
    comparison = rc.compare(a, b)
    if gap.is_zero:
        assert [interval.sign for interval in comparison.intervals] == [0]
    else:
        inside = gap.count_roots(0, 1) - (gap(0) == 0) - (gap(1) == 0)
        assert len(comparison.crossings) + len(comparison.touches) == inside


def test_compare_separates_roots_closer_than_doubles():
    gap = Fraction(1, 10**40)
    assert len(rc.compare((p_itself - "1/3") ** 2, gap**2).crossings) == 2


def test_compare_counts_divergence_as_infinity():
    comparison = rc.compare(rc.geometric_bound(2 * p_itself), 1)
    assert [(float(i.low), float(i.high), i.sign) for i in comparison.intervals] == [(0, 0.25, -1), (0.25, 1, 1)]


def test_too_large_to_prove_offers_a_grid():
    upper, core = rc.interleaving_bounds(60, 3, 2).upper, rc.core(60, 3, 2)
    with pytest.raises(rc.TooLargeError, match="grid"):
        rc.compare(upper, core)
    on_grid = rc.compare(upper, core, grid=[fmpq(m, core.possible_edges) for m in (5, 30)])
    assert not on_grid.proved and [sign for _, sign in on_grid.points] == [1, -1]
    assert "nothing is proved between" in repr(on_grid)
