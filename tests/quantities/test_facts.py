"""Answers rest on the definitions' facts, so each is checked against the expanded form."""

import math
from decimal import Decimal

import mpmath
import pytest
from flint import fmpq, fmpq_poly
from hypothesis import given, strategies as st

import rcore_exact as rc
from rcore_exact.arithmetic.conversions import binomial_reaches
from rcore_exact.quantities.quantity import definition_of
from tests.strategies import polynomial_quantities, quotients

p_itself = rc.connectivity(2, 2)


def flint_pair(function):
    return [
        fmpq_poly([fmpq(int(c.numerator), int(c.denominator)) for c in part.to_dense()[::-1]])
        for part in (function.numer, function.denom)
    ]


@given(polynomial_quantities)
def test_the_facts_of_a_polynomial(quantity):
    facts, f = definition_of(quantity), quantity.polynomial()
    assert f.degree() <= facts.degrees.top and facts.degrees.bottom == 0
    assert f.truncate(facts.valuation) == 0


@pytest.mark.parametrize(
    "quantity",
    [
        *(rc.connectivity(6, 2), rc.core(5, 3, 2), rc.covering(5, 3, 2), rc.interleaved(5, 3, 2)),
        *(rc.component(7, 1, 3), rc.algorithm1(5, 3, 2), rc.core(5, 3, 2).derivative(3) ** 2),
        *(rc.geometric_bound(rc.core(4, 3, 2)), (1 / (2 - p_itself**3)).derivative(4) / (1 + p_itself)),
    ],
    ids=str,
)
def test_the_degree_bounds_are_reached(quantity):
    degrees = definition_of(quantity).degrees
    assert [f.degree() for f in quantity.rational_function()] == [degrees.top, degrees.bottom]


@given(quotients())
def test_the_facts_and_series_of_a_rational_function(pair):
    quantity, (top, bottom) = pair[0], flint_pair(pair[1])
    degrees = definition_of(quantity).degrees
    assert top.degree() <= degrees.top and bottom.degree() <= degrees.bottom
    assert sum(factor.degree() for factor, _ in bottom.factor_squarefree()[1]) <= degrees.poles
    ours = quantity.rational_function()
    assert ours[0] * bottom == ours[1] * top
    try:
        series, lowest = quantity.series(8), quantity.lowest_terms(3)
    except rc.InputError as error:
        # Only a pole at 0, of the whole or of a part, stands in the way.
        parts = [rc.Quantity(part) for part in definition_of(quantity).walk()]
        assert "pole" in str(error) and any(part.rational_function()[1][0] == 0 for part in parts)
        return
    assert (series * bottom - top).truncate(8) == 0
    terms = sum(c != 0 for c in lowest.coeffs())
    assert (lowest * bottom - top).truncate(lowest.length()) == 0
    assert terms == 3 or (terms < 3 and lowest * bottom == top)


def test_lowest_terms_crosses_a_long_gap():
    assert (1 / (1 - p_itself**50)).lowest_terms(3) == fmpq_poly([1, *[0] * 49, 1, *[0] * 49, 1])
    local = rc.algorithm1(4, 3, 1, local=lambda u: 1 / (u - p_itself**20))
    top, bottom = local.rational_function()
    assert (local.lowest_terms(6) * bottom - top).truncate(101) == 0 and local.lowest_terms(6).degree() == 100


def test_a_denominator_that_starts_late_or_never():
    late = (1 - p_itself) ** 2 - 1 + 2 * p_itself - p_itself**2 + p_itself**30
    assert (p_itself**31 / late).series(3) == fmpq_poly([0, 1])
    with pytest.raises(rc.InputError, match="divides by zero"):
        (p_itself / (late - p_itself**30)).series(3)


@given(st.integers(0, 80), st.integers(0, 80), st.integers(-1, 1))
def test_binomials_are_compared_exactly(n, k, offset):
    assert binomial_reaches(n, k, least := max(1, math.comb(n, k) + offset)) == (math.comb(n, k) >= least)


@pytest.mark.parametrize("printed", [False, True])
@pytest.mark.parametrize(("u", "k"), [(59, 25), (61, 30), (70, 31), (200, 100)])
def test_a_covering_that_needs_every_edge_is_not_zero(u, k, printed):
    edges = math.comb(u, k)
    value = rc.covering(u, k, edges, printed=printed).evaluate("1/2")
    mantissa, _, exponent = str(value).partition("e")
    with mpmath.workdps(120):  # every edge is there, and each hits every vertex
        logarithm = edges * (mpmath.log10(0.5) + (1 if printed else u) * mpmath.log10(mpmath.mpf(k) / u))
        assert int(exponent) == int(mpmath.floor(logarithm))
        assert Decimal(mantissa) == Decimal(mpmath.nstr(10 ** mpmath.frac(logarithm), 15))
    assert rc.covering(u, k, edges + 1, printed=printed).exact("1/2") == 0


def test_a_core_needs_the_largest_degree_to_reach_r():
    most = math.comb(58, 24)
    assert [rc.core(59, 25, r).exact(1) for r in (most, most + 1)] == [1, 0]


def test_a_constant_has_no_further_terms():
    huge = rc.algorithm1(40, 3, 2)
    for zero in (huge - huge, 0 * huge, rc.core(10**7, 3, 10**15)):
        assert (zero.lowest_terms(1), (zero + 1).lowest_terms(2)) == (0, 1)


def test_nested_bounds_keep_their_degree():
    """Taking S to S / (1 - S) n times gives S / (1 - n S)."""
    quantity = p_itself
    for _ in range(40):
        quantity = rc.geometric_bound(quantity)
    assert quantity.rational_function() == (fmpq_poly([0, 1]), fmpq_poly([1, -40]))
