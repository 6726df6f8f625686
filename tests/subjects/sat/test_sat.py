"""pure_literal and satisfiable, against every small formula, the published counts, and simulation."""

import sys
from collections import Counter
from functools import cache
from itertools import combinations, product
from math import comb

import pytest
import sympy
from flint import fmpq, fmpq_poly
from hypothesis import given, strategies as st

import rcore_exact as rc
from rcore_exact.arithmetic.precision import precision
from rcore_exact.arithmetic.spans import Span
from rcore_exact.models.clauses import Clauses
from rcore_exact.models.hypergraphs import EdgeCount
from rcore_exact.subjects.sat.kernels import maximal_assignments
from tests.oracles import assert_certifies


def clauses_on(v, k):
    return [frozenset(clause) for js in combinations(range(1, v + 1), k) for clause in product(*((j, -j) for j in js))]


def is_cleared(clauses):
    literals = set().union(*clauses)
    left = [clause for clause in clauses if all(-literal in literals for literal in clause)]
    return not left or (len(left) < len(clauses) and is_cleared(left))


@cache
def satisfiable_counts(v, k, most=None):
    """The clauses are taken or left one by one, keeping the set of assignments that still satisfy them all."""
    assignments, clauses = list(map(set, product(*((j, -j) for j in range(1, v + 1))))), clauses_on(v, k)
    states = Counter({(2 ** len(assignments) - 1, 0): 1})
    for clause in clauses:
        satisfying = sum(1 << i for i, assignment in enumerate(assignments) if assignment & clause)
        for (left, m), ways in list(states.items()):
            if left & satisfying and m != most:
                states[left & satisfying, m + 1] += ways
    return [sum(ways for (_, size), ways in states.items() if size == m) for m in range((most or len(clauses)) + 1)]


@pytest.mark.parametrize("v, k, most", [(0, 2, 0), (2, 3, 0), (2, 2, 4), (3, 2, 12), (3, 3, 8), (4, 3, 4), (5, 4, 2)])
def test_the_pure_literal_rule_on_every_small_formula(v, k, most):
    counted = [sum(map(is_cleared, combinations(clauses_on(v, k), m))) for m in range(most + 1)]
    assert rc.pure_literal(v, k).counts()[: most + 1] == counted


@pytest.mark.parametrize("v, k", [(0, 2), (1, 2), (2, 2), (3, 2), (4, 2), (2, 3), (3, 3), (4, 3), (4, 4)])
def test_every_small_formula_for_satisfiability(v, k):
    assert rc.satisfiable(v, k).counts() == satisfiable_counts(v, k)


def test_two_sat_has_the_published_counts():
    """Dovgal, de Panafieu and Ravelomanana, arXiv:2108.08067."""
    totals = [1, 15, 2397, 3049713, 28694311447, 2034602766692687, 1115068294703296663717]
    assert [sum(rc.satisfiable(v, 2).counts()) for v in range(1, 8)] == totals
    by_clauses = [1, 60, 1770, 34220, 487500, 5451072, 49675760, 377136960, 2411974740, 13063104000, 60169952412]
    assert rc.satisfiable(6, 2).counts()[:11] == by_clauses


def test_five_variables_by_the_sum_over_assignments():
    from rcore_exact.subjects.sat.assignments import unsatisfiable_in_q

    assert 1 - rc.satisfiable(5, 2).polynomial("q") == fmpq_poly(unsatisfiable_in_q(5, 2))
    counts = rc.satisfiable(5, 4).counts()
    # The shortest unsatisfiable formulas are the perfect matchings of the 5-cube (OEIS A005271).
    assert comb(80, 16) - counts[16] == 589_185 and counts[15] == comb(80, 15) and counts[75:77] == [32, 0]


@pytest.mark.parametrize(
    "quantity, edges, digits",
    [
        (rc.pure_literal(100, 3), 160, "0.363480878251228884"),
        (rc.satisfiable(100, 2), 100, "0.939743388032072915"),
        (rc.satisfiable(1000, 2), 1000, "0.924560396746468552"),
    ],
    ids=str,
)
def test_values_from_another_program(quantity, edges, digits):
    assert str(quantity.evaluate(edges=edges, digits=18)) == digits


@given(st.integers(0, 12), st.fractions(0, 1, max_denominator=300))
def test_the_square_root_gives_the_polynomials_values(v, p):
    f = rc.satisfiable(v, 2)
    assert_certifies(f.evaluate(p, digits=25), f.polynomial()(fmpq(p.numerator, p.denominator)))


@pytest.mark.parametrize(
    "quantity, where",
    [
        (rc.pure_literal(40, 3), {"edges": 60}),
        (rc.pure_literal(20, 4), {"given_edges": 30}),
        (rc.satisfiable(30, 2), {"given_edges": 45}),
        (rc.satisfiable(5, 3), {"edges": 25}),
        (rc.satisfiable(4, 3), {"edges": 19}),
    ],
    ids=str,
)
def test_simulation_agrees(quantity, where):
    low, high = rc.simulate(quantity, **where, trials=4000, confidence=0.999).interval
    assert 0.05 < low < quantity(**where) < high < 0.95


@pytest.mark.parametrize("constructor, k", [(rc.pure_literal, 2), (rc.pure_literal, 3), (rc.satisfiable, 2)])
def test_the_series_in_a_symbol_holds_at_every_size(constructor, k):
    v, p = sympy.symbols("v p")
    series = constructor(v, k).series(6).removeO()
    for size in (0, 2, 3, 11):
        whole = constructor(size, k).polynomial()
        assert [sympy.expand(series.subs(v, size)).coeff(p, j) for j in range(6)] == [int(whole[j]) for j in range(6)]


@given(st.sampled_from([(3, 2), (6, 2), (3, 3), (4, 3), (4, 4)]), st.fractions(0, 1, max_denominator=40))
def test_both_bounds_hold(shape, share):
    truth, cleared, model = rc.satisfiable(*shape), rc.pure_literal(*shape), Clauses(*shape)
    p, m = fmpq(share.numerator, share.denominator + 1), int(share * (model.possible - 1))
    with precision(200):
        above, given_above = (Span.at_most(maximal_assignments(model, at)).upper for at in (p, EdgeCount(m)))
    assert cleared.exact(p) <= truth.exact(p) <= above
    assert cleared.given_edges(m) <= truth.given_edges(m) <= given_above


def test_the_first_moment_is_its_formula_and_turns_at_the_published_density():
    """Kirousis, Kranakis, Krizanc and Stamatiou give 4.667 clauses a variable."""
    q, found = 1 - fmpq(400, 8 * comb(50, 3)), rc.satisfiable(50, 3).enclose(edges=400)
    assert float(found.upper) == pytest.approx(float(q ** comb(50, 3) * (2 - q ** comb(49, 2)) ** 50), rel=1e-12)
    assert float(found.lower) == pytest.approx(rc.pure_literal(50, 3)(edges=400), rel=1e-12)
    large = rc.satisfiable(10**7, 3)
    assert large.enclose(given_edges=46_660_000).upper == 1 and large.enclose(given_edges=46_680_000).upper < 1e-100
    assert large.enclose(edges=48_600_000).upper == 1 and large.enclose(edges=48_900_000).upper < 1e-100


def test_the_gap_is_said_plainly_and_the_advice_works():
    f = rc.satisfiable(40, 3)
    slope = f.derivative()
    for call in (lambda: f(edges=170), lambda: f.given_edges(8), lambda: f.series(9), f.polynomial, lambda: slope(1)):
        with pytest.raises(rc.TooLargeError, match=r"only on up to 5 variables.*enclose\(\).*simulate\(\)"):
            call()
    found = f.enclose(edges=170)
    assert "wide gap" in found.advice and "rc.simulate() can estimate it" in found.advice
    low, high = rc.simulate(f, edges=170, trials=300).interval
    assert found.lower < low < high < found.upper
    with pytest.raises(rc.InputError, match=r"no recurrence"):
        rc.satisfiable(sympy.Symbol("v"), 3)
    assert rc.satisfiable(10**6, 3).series(8) == 1 == rc.satisfiable(10**6, 3).given_edges(7)


def test_more_effort_is_advised_just_where_the_rule_works():
    f = rc.satisfiable(100, 3)
    assert "effort=" not in f.enclose(edges=400, effort=0).advice
    effort = int(f.enclose(edges=100, effort=0).advice.partition("effort=")[2].split()[0])
    assert f.enclose(edges=100, effort=effort).lower > 0.99


def test_only_satisfiable_needs_a_solver(monkeypatch):
    monkeypatch.setitem(sys.modules, "pysat.solvers", None)
    with pytest.raises(rc.MissingExtraError, match=r"\[sat\]"):
        rc.simulate(rc.satisfiable(10, 3), edges=5, trials=10)
    assert rc.simulate(rc.pure_literal(10, 3), given_edges=1, trials=10).hits == 10
