"""Series in p whose coefficients are formulas in v."""

import pickle
from functools import partial
from math import comb

import pytest
import sympy
from flint import fmpq
from hypothesis import given, strategies as st
from sympy import binomial as C

import rcore_exact as rc
from rcore_exact.arithmetic.rings import TruncatedSeries
from rcore_exact.engine import registry
from rcore_exact.engine.planning import plan
from rcore_exact.quantities.quantity import definition_of
from tests import oracles

v, p = sympy.symbols("v p")

#: From a number of vertices to a quantity; the fewest that its constructor takes; and an order.
CASES = [
    *(
        (partial(rc.core, k=k, r=r), 0, order)
        for k, r, order in [(3, 2, 7), (2, 2, 8), (2, 1, 5), (3, 3, 7), (4, 2, 6)]
    ),
    *((partial(rc.one_core, k=k, r=r), 0, order) for k, r, order in [(3, 2, 8), (2, 2, 8), (3, 1, 4)]),
    *((partial(rc.core_size, k=3, r=2, size=size), size, 7) for size in (0, 4, 6)),
    *((partial(rc.component, i=i, k=k), i, 5) for i, k in [(1, 3), (2, 2), (4, 3), (2, 3)]),
    *(
        (partial(rc.algorithm1, k=k, r=r, local=local, reading=reading), 0, order)
        for k, r, local, order in [(3, 2, "connectivity", 9), (2, 1, "connectivity", 5), (3, 2, "exact", 7)]
        for reading in ("theorem", "listing")
    ),
    (partial(rc.algorithm1, k=2, r=3, size=3, reading="listing"), 3, 13),
]


def by_recurrence(quantity, order):
    """Its series by the plain formula at its own size."""
    task = registry.value.of(definition_of(quantity), TruncatedSeries(order))
    is_known = [route.name for route in registry.value.routes(*task[1:])] == ["known value"]
    return plan(task, forced=None if is_known else "formula").run().terms.coeffs()


def at(series, n):
    terms = sympy.Poly(series.removeO().subs(v, n), p)
    return [fmpq(c.p, c.q) for c in reversed(terms.all_coeffs())] if terms else []


def test_the_first_terms_of_the_2_core():
    fourth = -3 * C(v, 4) + 85 * C(v, 5) + 75 * C(v, 6)
    fifth = -588 * C(v, 5) + 2232 * C(v, 6) + 6090 * C(v, 7)
    assert rc.core(v, 3, 2).series(6) == 4 * C(v, 4) * p**3 + fourth * p**4 + fifth * p**5 + sympy.O(p**6)


def test_the_first_term_counts_triangles_and_an_isolated_vertex_misses_its_edges():
    assert rc.core(v, 2, 2).series(4) == C(v, 3) * p**3 + sympy.O(p**4)
    assert rc.component(v, 1, 4).series(2, "t") == 1 - C(v - 1, 3) * (t := sympy.Symbol("t")) + sympy.O(t**2)


@pytest.mark.parametrize(("build", "fewest", "order"), CASES, ids=lambda x: str(x(v)) if callable(x) else "")
def test_a_series_holds_at_every_size_well_past_those_that_gave_it(build, fewest, order):
    series, last_used = build(v).series(order), definition_of(build(99)).growth.sizes(order)[-1]
    assert series.getO() == sympy.O(p**order)
    for n in [*range(fewest, last_used + 4), 2 * last_used + 5]:
        assert at(series, n) == by_recurrence(build(n), order) == build(n).series(order).coeffs(), n
    assert all(at(series, n) == [] for n in range(1, fewest))
    assert at(series, 10**9) == build(10**9).series(order).coeffs()


@pytest.mark.parametrize(
    ("name", "last"), [("core", [2]), ("one_core", [1]), ("core_size", [2, 4]), ("component", [3])]
)
def test_a_series_equals_enumeration(name, last):
    family = rc.component(v, *last, 2) if name == "component" else getattr(rc, name)(v, 2, *last)
    counts = oracles.event_counts(5, 2)(name, *last)
    chance = sum(count * p**m * (1 - p) ** (10 - m) for m, count in enumerate(counts))
    assert family.series(12).removeO().subs(v, 5) == sympy.expand(chance)


@pytest.mark.parametrize(
    ("build", "power", "slack"),
    [
        (partial(rc.core, k=3, r=2), 6, 0),
        (partial(rc.one_core, k=2, r=3), 9, 0),
        (partial(rc.component, i=2, k=2), 5, 0),
        (partial(rc.algorithm1, k=2, r=2), 10, 1),
        (partial(rc.algorithm1, k=3, r=3, local="exact"), 12, 8),
    ],
)
def test_the_bound_on_the_degree_is_tight(build, power, slack):
    coefficient = sympy.expand_func(build(v).series(power + 1).removeO().coeff(p, power))
    bound = definition_of(build(99)).growth.slope * power
    assert bound - slack <= int(sympy.degree(coefficient, v)) <= bound


@given(st.sampled_from(CASES), st.sampled_from(CASES), st.integers(6, 14), st.integers(0, 5), st.integers(0, 3))
def test_a_combination_has_the_series_of_the_same_combination_at_each_size(a, b, n, order, exponent):
    def combined(size):
        return (1 - a[0](size)) ** exponent * b[0](size) / 3 - rc.geometric_bound(a[0](size) / 2)

    assert at(combined(v).series(order), n) == combined(n).series(order).coeffs()
    assert pickle.loads(pickle.dumps(combined(v))) == combined(v)


@pytest.mark.parametrize("reading", ["theorem", "listing"])
def test_a_combination_keeps_the_exceptions_and_the_domain_of_each_part(reading):
    def combined(size):
        return rc.algorithm1(size, 3, 2, reading=reading) - rc.core(size, 3, 2) + rc.component(size, 1, 3)

    series = combined(v).series(7)
    assert all(at(series, n) == combined(n).series(7).coeffs() for n in range(1, 16))


def test_the_papers_bounds_are_families_too():
    for family, quantity in zip(rc.interleaving_bounds(v, 3, 2), rc.interleaving_bounds(30, 3, 2)):
        assert family.subs(v, 30) == quantity and pickle.loads(pickle.dumps(family)) == family
        assert at(family.series(7), 30) == quantity.series(7).coeffs()


def test_the_work_for_a_fixed_series_does_not_grow_with_v():
    for build, _, _ in CASES[:11]:
        small, large = (plan(registry.value.of(definition_of(build(n)), TruncatedSeries(9))) for n in (100, 10**9))
        assert large.cost.seconds <= 2 * small.cost.seconds + 0.01
    with rc.limits(seconds=1):
        assert rc.core(10**9, 3, 2).lowest_terms(1).coeffs() == [0, 0, 0, 4 * comb(10**9, 4)]
        assert rc.algorithm1(10**9, 3, 2).rescale("1/2").derivative().series(2)[1] == fmpq(comb(10**9, 3), 2)


def test_subs_gives_the_quantity():
    n, family = sympy.Symbol("n", integer=True), rc.core(v, 3, 2)
    assert isinstance(family, rc.Family) and (family.symbol, family.kind) == (v, "probability")
    assert family.subs(v, 10) == family.subs({v: 10}) == family.subs("v", sympy.Integer(10)) == rc.core(10, 3, 2)
    assert family.subs(v, n) == rc.core(v=n, k=3, r=2) != family and len({family, rc.core(v, 3, 2)}) == 1
    assert rc.core_size(v, 3, 2, 5).subs(v, 4).exact("1/2") == 0 and (family**0).subs(v, 5).exact(0) == 1


@pytest.mark.parametrize(
    ("call", "advice"),
    [
        (lambda: rc.connectivity(v, 3).series(4), "not polynomials in v"),
        (lambda: rc.min_degree(v, 3, 2).series(4), "not polynomials in v"),
        (lambda: rc.algorithm1(v, 3, 2, local="covering").series(4), "subs"),
        (lambda: rc.algorithm1(v, 3, 2, local=lambda u: 1), "must be a name"),
        (lambda: (rc.one_core(v, 3, 2) / rc.core(v, 3, 2)).series(4), "quotient"),
        (lambda: rc.core(v + 1, 3, 2), "one SymPy symbol"),
        (lambda: rc.core(v, 1, 2), "k must"),
        (lambda: rc.core(p, 3, 2).series(3), "both"),
        (lambda: rc.core(v, 3, 2).subs(p, 3), r"subs\(v, 10\)"),
        (lambda: rc.component(v, 1, 3).subs(v, 0), "at least 1"),
        (lambda: rc.core(v, 3, 2) + rc.core(p, 3, 2), "one symbol"),
        (lambda: rc.core(5, 3, 2) - rc.core(v, 3, 2), "subs"),
        (lambda: rc.core(v, 3, 2) * v, "series"),
        (lambda: rc.core(v, 3, 2)(0.1), "subs"),
        (lambda: rc.simulate(rc.core(v, 3, 2), 0.1), "subs"),
    ],
)
def test_what_has_no_formula_is_refused_with_a_way_forward(call, advice):
    with pytest.raises(rc.InputError, match=advice):
        call()


def test_a_long_series_is_refused_at_once():
    with pytest.raises(rc.TooLargeError, match="lower order"):
        rc.core(v, 3, 2).series(10**30)


def test_a_series_is_refused_in_an_expression():
    size, c = sympy.symbols("v c")
    with pytest.raises(rc.InputError, match="symbol or a name"):
        rc.core(size, 3, 2).series(4, 1 - c)
