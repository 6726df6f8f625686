"""Every form of every quantity gives the same number, and each fast route equals its formula."""

import copy
import pickle
from fractions import Fraction

import pytest
import sympy
from flint import fmpq, fmpq_poly
from hypothesis import given, strategies as st

import rcore_exact as rc
from rcore_exact.arithmetic.polynomials import product_of_powers
from rcore_exact.arithmetic.rings import Polynomials, Rationals
from rcore_exact.peeling import low_degree
from rcore_exact.quantities.quantity import definition_of
from tests import strategies
from tests.balls import assert_agree
from tests.oracles import assert_certifies, fraction
from tests.strategies import digits, polynomial_quantities, probabilities

P = sympy.Symbol("p")


def at(f, p):
    return f(fmpq(p.numerator, p.denominator))


@given(polynomial_quantities, probabilities, digits, st.integers(0, 12))
def test_ball_exact_series_and_polynomial_agree(quantity, p, digits, order):
    rc.clear_caches()
    value, exact, series = quantity.evaluate(p, digits=digits), quantity.exact(p), quantity.series(order)
    f = quantity.polynomial()
    assert isinstance(f, fmpq_poly)
    assert exact == at(f, p) == at(quantity.polynomial("q"), 1 - p)
    assert series == f.truncate(order)
    assert quantity.rational_function() == (f, 1)
    assert_certifies(value, exact)
    assert_certifies(quantity.evaluate_many([p, "1/7", "1/9"], digits=digits)[0], exact)
    lowest = [(i, c) for i, c in enumerate(quantity.lowest_terms(3).coeffs()) if c]
    assert lowest == [(i, c) for i, c in enumerate(f.coeffs()) if c][:3]


@given(polynomial_quantities, st.sampled_from(["expanded", "q", "factored", "counts"]))
def test_sympy_forms_agree(quantity, form):
    if quantity.polynomial().degree() < 150:
        assert quantity.to_sympy(form=form).subs(P, sympy.Rational(2, 7)) == fraction(quantity.exact("2/7"))


@given(polynomial_quantities)
def test_the_equations_solve_to_the_value(quantity):
    known = {P: sympy.Rational(2, 7)}
    for equation in quantity.to_equations(indexed=False):
        known[equation.lhs] = last = equation.rhs.xreplace(known).doit()
    assert last == fraction(quantity.exact("2/7"))


@pytest.mark.parametrize(
    "quantity",
    [
        rc.connectivity(6, 3),
        rc.algorithm1(6, 3, 2),
        rc.algorithm1(6, 3, 1, reading="listing", size=3),
        rc.algorithm1(5, 3, 3, local="covering"),
        rc.algorithm1(5, 3, 2, local="exact"),
    ],
    ids=str,
)
def test_indexed_equations_solve_to_the_value(quantity):
    equations, known = quantity.to_equations(sympy.Rational(1, 5), indexed=True), {}

    def solved(e):
        if isinstance(e, sympy.Sum | sympy.Product):
            ((index, low, high),) = e.limits
            terms = [solved(e.function.subs(index, i)) for i in range(solved(low), solved(high) + 1)]
            return (sympy.Add if isinstance(e, sympy.Sum) else sympy.Mul)(*terms)
        if e.is_Number or isinstance(e, sympy.Piecewise):
            return e if e.is_Number else solved(e.doit())
        if e not in known:
            rules = [q for q in equations if q.lhs == e or (q.lhs.func == e.func and q.lhs.args and q.lhs.free_symbols)]
            if rules:
                known[e] = solved(rules[0].rhs.subs(dict(zip(rules[0].lhs.args, e.args))))
            else:
                known[e] = e.func(*map(solved, e.args))
        return known[e]

    assert solved(equations[-1].lhs) == fraction(quantity.exact("1/5"))


@given(polynomial_quantities, st.sampled_from([0.0, 0.3, 0.5, 1.0]))
def test_the_naive_run_converges_to_the_value(quantity, p):
    exact = fraction(quantity.exact(p))
    assert abs(quantity.naive(p, bits=400) - exact.numerator / sympy.Float(exact.denominator, 50)) <= 1e-14 * (
        1 + abs(exact)
    )
    assert isinstance(quantity.naive(p), float)


@given(st.integers(2, 25), strategies.ks, st.fractions(0, Fraction(99, 100), max_denominator=10**30), st.booleans())
def test_kernels_equal_the_formulas(v, k, p, is_core):
    quantity = rc.core(v, k, 2) if is_core else rc.connectivity(min(v, 16), k)
    p = p if v < 12 else p.limit_denominator(99)
    rc.clear_caches()
    expected = definition_of(quantity).formula(Rationals(fmpq(p.numerator, p.denominator)))
    assert quantity.exact(p) == expected
    assert_agree(quantity.evaluate(p, digits=30).ball, quantity.evaluate(p, digits=60).ball)
    if v < 12:
        assert_certifies(quantity.evaluate(p, digits=30), expected)
        assert quantity.polynomial() == definition_of(quantity).formula(Polynomials())


@given(st.integers(0, 9), strategies.ks)
def test_the_general_table_equals_the_one_for_r_2(v, k):
    ring = Polynomials()
    assert low_degree.general_table(ring, ring.p, v, k, 2) == low_degree.low_degree_table(ring, ring.p, v, k, 2)


@given(st.lists(st.tuples(st.lists(st.integers(-(10**9), 10**9), max_size=30), st.integers(0, 4)), max_size=4))
def test_a_product_in_blocks_equals_the_plain_one(given):
    factors, expected = [(fmpq_poly(terms, 6), n) for terms, n in given], fmpq_poly(1)
    for base, n in factors:
        expected *= base**n
    assert product_of_powers(factors, block_bits=3000) == expected


@given(polynomial_quantities)
def test_quantities_and_values_pickle_and_hash(quantity):
    twin = pickle.loads(pickle.dumps(quantity))
    assert twin == quantity == copy.deepcopy(quantity) and hash(twin) == hash(quantity)
    assert_certifies(pickle.loads(pickle.dumps(twin.evaluate("1/3", digits=30))), quantity.exact("1/3"))


@pytest.mark.parametrize("quantity", [rc.core(6, 3, 2), rc.min_degree(5, 3, 2), rc.connectivity(3, 3)], ids=str)
def test_changing_a_result_changes_no_later_one(quantity):
    for get in (quantity.polynomial, lambda: quantity.series(50), lambda: quantity.polynomial("q")):
        before = fmpq_poly(get())
        get()[0] = 99
        assert get() == before
