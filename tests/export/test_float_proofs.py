"""Each step of the proof of float code, forced alone against exact values."""

import math
from fractions import Fraction

import pytest
from flint import acb, acb_poly, arb, fmpq, fmpq_poly
from hypothesis import given, strategies as st

import rcore_exact as rc
from rcore_exact.arithmetic.polynomials import homogenised
from rcore_exact.arithmetic.precision import precision
from rcore_exact.engine.definitions import as_a_mixture
from rcore_exact.export.floats import fitting
from rcore_exact.export.floats.curves import Curve, Stretch
from rcore_exact.export.floats.remainders import ByDerivatives, OfAMixture, OfARatio, Remainder, most_between
from rcore_exact.quantities import algebra
from tests.strategies import polynomial_quantities

BITS = 600


@pytest.fixture(autouse=True)
def enough_bits():
    with precision(BITS):
        yield


def grid(stretch, count=40):
    return [stretch.low + 2 * stretch.radius * fmpq(j, count) for j in range(count + 1)]


def quotient_of(quantity, stretch):
    top, remainder = divmod(
        quantity.polynomial(), fmpq_poly([0, 1]) ** stretch.p_power * fmpq_poly([1, -1]) ** stretch.q_power
    )
    assert remainder == 0
    return top


def curve_of(quantity):
    return Curve(quantity._definition, may_vanish=False)


def of_a_mixture(quantity):
    return OfAMixture(curve_of(quantity), as_a_mixture(quantity._definition))


PROOFS = {
    "mixture": of_a_mixture,
    "ratio": lambda quantity: OfARatio(curve_of(quantity), algebra.ratio(quantity._definition, "p")),
    "derivatives": lambda quantity: ByDerivatives(curve_of(quantity)),
}

CASES = [
    (rc.connectivity(7, 3), Stretch(fmpq(1, 8), fmpq(3, 16))),
    (rc.connectivity(7, 3), Stretch(fmpq(0), fmpq(1, 32), p_power=3)),
    (1 - rc.core(7, 2, 2), Stretch(fmpq(15, 16), fmpq(1), q_power=15)),
    (rc.component(8, 3, 3), Stretch(fmpq(1, 4), fmpq(17, 64), p_power=1, q_power=20)),
    (rc.core_size(7, 3, 2, 4), Stretch(fmpq(1, 16), fmpq(3, 32))),
]


@given(polynomial_quantities, st.booleans())
def test_a_mixture_has_the_counts_that_it_claims(quantity, is_complemented):
    quantity = 1 - quantity if is_complemented else quantity
    if (mixture := as_a_mixture(quantity._definition)) is None:
        assert quantity.kind != "probability"
        return
    f = quantity.polynomial()
    assert f.degree() <= mixture.degree <= mixture.trials
    assert all(count >= 0 for count in homogenised(f, mixture.degree, 1).coeffs())
    counts = homogenised(f, mixture.trials, 1).coeffs()
    assert all(count <= mixture.ceiling * math.comb(mixture.trials, m) for m, count in enumerate(counts))


@pytest.mark.parametrize(("quantity", "stretch"), CASES)
@pytest.mark.parametrize("rho", [fmpq(2), fmpq(5, 2), fmpq(4)])
def test_the_bound_on_an_ellipse_holds_and_is_close(quantity, stretch, rho):
    f = acb_poly(quotient_of(quantity, stretch))
    turns = [rho * acb(fmpq(j, 32)).exp_pi_i() for j in range(33)]
    most = max(abs(f(stretch.middle + stretch.radius * (w + 1 / w) / 2)).mid() for w in turns)
    assert most < of_a_mixture(quantity).on_the_ellipse(stretch, rho) < 200 * most


@pytest.mark.parametrize(("quantity", "stretch"), [case for case in CASES if 0 < case[1].low < case[1].high < 1])
def test_the_bound_between_two_odds_holds_and_is_close(quantity, stretch):
    most = max(map(quotient_of(quantity, stretch), grid(stretch)))
    odds = (x / (1 - x) for x in (stretch.low, stretch.high))
    assert (
        most
        < most_between(curve_of(quantity), as_a_mixture(quantity._definition).degree, stretch, *odds)
        < most * fmpq(11, 10)
    )


@pytest.mark.parametrize("proof", PROOFS)
@pytest.mark.parametrize(("quantity", "stretch"), CASES)
def test_a_remainder_holds_and_costs_few_more_terms_than_it_must(proof, quantity, stretch):
    f = quotient_of(quantity, stretch)
    sizes = [arb(f(x)) for x in grid(stretch, 2)]
    wanted = sizes[1] / 10**9
    remainder = PROOFS[proof](quantity).remainder(stretch, wanted, sizes)

    def interpolation_error(degree):
        matrix = fitting.interpolation(degree).matrix
        terms = (matrix * type(matrix)([[f(x)] for x in fitting.nodes(stretch, degree)])).entries()
        places = {x: arb((x - stretch.middle) / stretch.radius) for x in grid(stretch)}
        misses = (sum(term * s.chebyshev_t(j) for j, term in enumerate(terms)) - f(x) for x, s in places.items())
        return max(abs(miss).mid() for miss in misses)

    assert remainder.error <= wanted
    slack = sizes[1] / 2**150
    assert (
        interpolation_error(remainder.degree)
        <= (1 + fitting.interpolation(remainder.degree).lebesgue) * remainder.error + slack
    )
    assert remainder.degree == 4 or interpolation_error(max(1, remainder.degree // 4)) > wanted


@pytest.mark.parametrize("proof", PROOFS)
@pytest.mark.parametrize(("low", "high"), [(0, fmpq(1, 512)), (fmpq(1, 4), fmpq(65, 256)), (fmpq(255, 256), 1)])
@pytest.mark.parametrize("quantity", [rc.one_core(7, 2, 2), rc.core_size(6, 3, 2, 4), rc.core(6, 3, 2)], ids=str)
def test_the_range_of_values_holds(proof, low, high, quantity):
    values = PROOFS[proof](quantity).values(fmpq(low), fmpq(high))
    assert values.is_finite()
    assert all(values.overlaps(arb(quantity.polynomial()(x))) for x in grid(Stretch(fmpq(low), fmpq(high))))


@pytest.mark.parametrize("degree", [4, 16, 48])
def test_the_lebesgue_constant_is_bounded_within_a_small_factor(degree):
    nodes, _, bound = fitting.interpolation(degree)
    at_the_end = sum(abs(math.prod((1 - y) / (x - y) for y in nodes if y != x)) for x in nodes)
    assert at_the_end < bound < (degree + 1) * at_the_end


@pytest.mark.parametrize("rate", [0.01, 1, 2])
@pytest.mark.parametrize("low", [Fraction(0), Fraction(0.1)])
def test_the_bound_on_horners_rule_holds_and_is_close(rate, low):
    """The truth is a polynomial here, so only rounding is left."""
    stretch = Stretch(fmpq(*low.as_integer_ratio()), fmpq(*(0.3).as_integer_ratio()))
    s = fmpq_poly([-stretch.middle, 1]) / stretch.radius * fmpq(*float(rate).as_integer_ratio())
    f = sum((s**j / math.factorial(j) for j in range(13)), fmpq_poly())
    fit = fitting.interpolated(stretch, [arb(f(x)) for x in fitting.nodes(stretch, 12)], Remainder(12, arb(0)), arb(0))
    misses = []
    for x in (float(low) + (0.3 - float(low)) * j / 499 for j in range(499)):
        t, y = (x - fit.centre) / fit.radius, 0.0
        for coefficient in reversed(fit.coefficients):
            y = y * t + coefficient
        truth = f(fmpq(*x.as_integer_ratio())) / fmpq(2) ** fit.exponent
        misses.append(abs(fmpq(*y.as_integer_ratio()) - truth))
    assert max(misses) < fit.error < 30 * max(misses)
    for start, stop, ball in fit.cells(stretch):
        assert all(ball.contains(arb(f(x) / fmpq(2) ** fit.exponent)) for x in (start, stop))
