"""What is proved of an event in every model, and the bounds that it borrows through that."""

from math import comb

import pytest
from flint import arb, fmpq
from hypothesis import given, settings, strategies as st
from scipy.stats import poisson

import rcore_exact as rc
from rcore_exact.arithmetic.precision import precision
from rcore_exact.arithmetic.rings import Balls
from rcore_exact.engine.planning import plan
from rcore_exact.engine.registry import value
from rcore_exact.quantities.quantity import definition_of


@st.composite
def events(draw):
    k, r = draw(st.integers(2, 4)), draw(st.integers(1, 3))
    v = draw(st.integers(k, 7))
    size = draw(st.sampled_from([0, v, v]) | st.integers(0, v))
    by_r = [family(v, k, r) for family in (rc.core, rc.one_core, rc.min_degree, rc.spanning_core)]
    return draw(
        st.sampled_from([*by_r, rc.core_size(v, k, r, size), rc.component(v, size or 1, k), rc.connectivity(v, k)])
    )


def at_each_count(definition, possible):
    return [rc.Quantity(definition).enclose(given_edges=m).lower for m in range(possible + 1)]


def shares(quantity):
    """From its counts, which use none of the facts."""
    return [fmpq(count, comb(quantity.possible_edges, m)) for m, count in enumerate(quantity.counts())]


@settings(max_examples=200)
@given(events())
def test_the_relations_hold_for_every_number_of_edges(quantity):
    event, own = definition_of(quantity), shares(quantity)
    if event.same_as is not None:
        assert at_each_count(event.same_as, event.edges) == own
    for floor in event.floors:
        assert all(low <= x for low, x in zip(at_each_count(floor, event.edges), own))
    for ceiling in event.ceilings:
        assert all(x <= high for high, x in zip(at_each_count(ceiling, event.edges), own))
    assert all(share == 1 for share in own[event.most_edges_without + 1 :])


@pytest.mark.parametrize(
    "quantity", [rc.core(7, 3, 2), rc.core(7, 2, 2), rc.core(6, 5, 3), rc.connectivity(7, 3), rc.min_degree(6, 3, 3)]
)
def test_the_most_edges_without_an_event_are_attained(quantity):
    assert shares(quantity)[definition_of(quantity).most_edges_without] < 1


def test_more_edges_than_can_peel_leave_a_core():
    assert rc.core(10**4, 50, 2).given_edges(10**4 - 48) == 1


@given(st.integers(4, 9), st.integers(1, 6), st.fractions(0, 1, max_denominator=20))
def test_the_binomial_tail_equals_the_formula(v, r, p):
    for quantity in (
        rc.core(v, v - 1, r),
        rc.connectivity(v, v - 1),
        rc.min_degree(v, v - 1, r),
        rc.spanning_core(v, v - 1, r),
    ):
        event, point = definition_of(quantity), fmpq(*p.as_integer_ratio())
        if event.constant is None and 0 < p < 1:
            ball = plan(value.of(event, Balls(point, 80)), forced="binomial tail").run()
            with precision(200):
                assert ball.overlaps(arb(quantity.exact(p))) and ball.rel_accuracy_bits() >= 70


@pytest.mark.parametrize("family", [rc.core, rc.one_core, rc.min_degree, rc.spanning_core])
def test_edges_that_miss_one_vertex_each_at_any_size(family):
    """More than r of them are needed, and their number is all but Poisson."""
    v = 10**20
    assert float(family(v, v - 1, 3).evaluate(edges=4)) == pytest.approx(poisson.sf(3, 4), rel=1e-14)


V = 10**6


@pytest.mark.parametrize("where", ["edges", "given_edges"])
@pytest.mark.parametrize(
    "borrower, lender, edges",
    [
        (rc.core_size(V, 3, 2, 0), 1 - rc.core(V, 3, 2), 700_000),
        (rc.core_size(V, 3, 2, V), rc.min_degree(V, 3, 2), 6 * V),
        (rc.component(V, V, 3), rc.connectivity(V, 3), 4_600_000),
        (rc.spanning_core(V, 3, 1), rc.connectivity(V, 3), 4_600_000),
    ],
)
def test_an_equal_event_lends_its_digits(borrower, lender, edges, where):
    assert borrower.evaluate(**{where: edges}) == lender.evaluate(**{where: edges})


def test_wider_and_narrower_events_lend_their_bounds():
    assert 0 < rc.one_core(V, 3, 2).enclose(edges=700_000).upper < 5e-11
    assert str(rc.spanning_core(V, 3, 2).evaluate(edges=6 * V, digits=1)) == "0.7"


def test_a_core_borrows_the_bounds_of_a_table():
    core = rc.core(10**4, 64, 2)
    assert (
        core.enclose(given_edges=750).upper
        <= rc.iblt.failure(750, 10**4, 64, layout="distinct", method="bounds", trials=0).upper
        < 1e-99
    )
    assert core.enclose(edges=750, effort=3).upper < 0.01


@pytest.mark.parametrize("power", [13, 20, 35])
def test_a_huge_core_is_as_likely_as_its_smallest_forms(power):
    """Below the threshold, that chance is a constant over v**2."""
    v, load = 10**power, fmpq(7, 10)
    smaller = rc.core(10**12, 3, 2).evaluate(edges=load * 10**12)
    assert float(rc.core(v, 3, 2).evaluate(edges=load * v)) * v**2 == pytest.approx(float(smaller) * 1e24, rel=1e-9)
    assert rc.core(v, 3, 2).evaluate(edges=fmpq(82, 100) * v, digits=30) > 1 - fmpq(1, 10**25)
