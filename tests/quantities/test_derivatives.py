"""Derivatives of any order, against SymPy and closed forms."""

import math
from fractions import Fraction

import pytest
import sympy
from flint import arb, fmpq
from hypothesis import given, strategies as st

import rcore_exact as rc
from rcore_exact.arithmetic.precision import precision
from rcore_exact.arithmetic.rings import Balls
from rcore_exact.engine import combination_methods
from tests.oracles import assert_certifies, fraction
from tests.strategies import polynomial_quantities, probabilities, quotients

p_itself = rc.connectivity(2, 2)


@given(polynomial_quantities, st.integers(0, 6), probabilities)
def test_derivatives_of_polynomials(quantity, order, p):
    expected = quantity.polynomial()
    for _ in range(order):
        expected = expected.derivative()
    derivative = quantity.derivative(order)
    assert (derivative.polynomial(), derivative.series(5)) == (expected, expected.truncate(5))
    assert derivative.polynomial("q")(fmpq(1, 3)) == derivative.exact("2/3") == expected(fmpq(2, 3))
    assert_certifies(derivative.evaluate(p), expected(fmpq(p.numerator, p.denominator)))


@given(quotients(), st.integers(1, 4))
def test_derivatives_of_rational_functions(pair, order):
    quantity, expected = pair
    for _ in range(order):
        expected = expected.diff(expected.field.gens[0])
    point, derivative = sympy.Rational(13, 101), quantity.derivative(order)
    truth = Fraction(str(expected.as_expr().subs("p", point)))
    top, bottom = derivative.rational_function()
    assert fraction(derivative.exact(point)) == fraction(top(fmpq(13, 101)) / bottom(fmpq(13, 101))) == truth
    assert_certifies(derivative.evaluate(point), truth)
    known = {sympy.Symbol("p"): point}
    if order <= 2:
        for equation in derivative.to_equations():
            known[equation.lhs] = last = equation.rhs.xreplace(known)
        assert last == truth


def test_twelve_derivatives_of_a_quartic():
    quartic = repeated = rc.core(4, 3, 2)
    for _ in range(12):
        repeated = repeated.derivative()
    assert repeated == quartic.derivative(12) and repeated.label == "core(v=4, k=3, r=2).derivative(12)"
    assert [quartic.derivative(n).exact("1/3") for n in (4, 5, 12, 10**30)] == [-72, 0, 0, 0]
    assert quartic.derivative(0) == quartic


@pytest.mark.parametrize("order", [12, 60])
def test_high_derivatives_of_a_pole(order):
    derivative, expected = (1 / (2 - p_itself)).derivative(order), math.factorial(order)
    assert_certifies(derivative.evaluate(1), expected)
    top, bottom = derivative.rational_function()
    assert (bottom.degree(), top(1) / bottom(1)) == (order + 1, expected)
    assert derivative.series(1)[0] == fmpq(expected, 2 ** (order + 1))


def test_derivatives_between_products_stay_cheap():
    """(p d/dp)**n of 1/(1-p) is the sum of j**n p**j, which is twice an ordered Bell number at 1/2."""
    quantity, bell = 1 / (1 - p_itself), [1]
    for n in range(1, 26):
        quantity = p_itself * quantity.derivative()
        bell.append(sum(math.comb(n, j) * bell[j] for j in range(n)))
    assert_certifies(quantity.evaluate("1/2"), 2 * bell[25])
    assert quantity.series(4).coeffs() == [0, 1, 2**25, 3**25]
    assert quantity.rational_function()[1].degree() == 26


def test_the_price_is_polynomial_in_the_order():
    seconds = [rc.algorithm1(12, 3, 2).derivative(order).explain(edges=5).seconds for order in (10, 100, 1000)]
    assert seconds[1] < 110 * seconds[0] and seconds[2] < 110 * seconds[1]


@pytest.mark.parametrize("order", [-1, 1.5, "2", True])
def test_the_order_is_a_whole_number(order):
    with pytest.raises(rc.InputError, match="order must be a whole number"):
        p_itself.derivative(order)


@pytest.mark.parametrize("p", [0, 1])
def test_the_slope_bound_holds_and_is_tight_for_chebyshevs_polynomial(p):
    """It has the largest second derivative that Markov's inequality allows, at both ends."""
    degree, x = 63, sympy.Symbol("x")
    f, ring = sympy.Poly((1 + sympy.chebyshevt(degree, 2 * x - 1)) / 2), Balls(fmpq(p), 50)
    here, beside = (each.point for each in combination_methods.two_points(ring, degree))
    with precision(1000):
        values = [arb(fmpq(str(f.eval(sympy.Rational(str(point)))))) for point in (here, beside)]
        slope = combination_methods.slope(ring, beside - here, *values)
        assert slope.contains(degree**2) and abs(slope.mid() - degree**2) > slope.rad() / 10
