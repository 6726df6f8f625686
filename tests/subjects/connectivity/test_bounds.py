"""Each bound on degrees and connectivity, forced on its own: it holds the exact value, and it is tight."""

import math
from itertools import combinations

import pytest
from flint import arb, fmpq
from hypothesis import given, strategies as st

import rcore_exact as rc
from rcore_exact.arithmetic.precision import precision
from rcore_exact.arithmetic.spans import Span
from rcore_exact.models.hypergraphs import GivenEdges, RandomEdges, transferred
from rcore_exact.peeling import degrees
from rcore_exact.subjects.connectivity import kernels
from rcore_exact.subjects.connectivity.methods import by_isolated_vertices
from tests import oracles
from tests.balls import assert_at_most
from tests.hypergraphs import assert_every_bound_holds, at, exact, holds, models, truth


@st.composite
def hypergraphs(draw, most=24, given=None):
    k = draw(st.integers(2, 5))
    v = draw(st.integers(k + 1, most if k < 4 else min(most, 11)))
    return draw(models(v, k, given))


@st.composite
def degree_cases(draw, given=None):
    r = draw(st.integers(1, 4))
    model = draw(hypergraphs({1: 24, 2: 20, 3: 11, 4: 8}[r], given))
    r = min(r, math.comb(model.v - 1, model.k - 1))
    return rc.min_degree(model.v, model.k, r), model, r


pytestmark = pytest.mark.usefixtures("working_precision")


@given(degree_cases().map(lambda case: case[:2]) | hypergraphs().map(lambda x: (rc.connectivity(x.v, x.k), x)))
def test_every_quick_bound_and_offer_holds_the_exact_value(case):
    assert_every_bound_holds(*case)


@given(degree_cases(given=False))
def test_each_bound_on_the_degrees(case):
    quantity, model, r = case
    for bound in (degrees.as_if_independent, degrees.by_pairs, degrees.by_draws):
        assert holds(bound(model, r), exact(quantity, model)), bound.__name__


@pytest.mark.parametrize("v, k, r, edges", [(600, 2, 1, 2000), (600, 3, 2, 1750), (70, 2, 3, 330)])
def test_the_degrees_are_nearly_independent(v, k, r, edges):
    model = at(v, k, edges)
    expected = truth(rc.min_degree(v, k, r), model).lower
    assert fmpq(90, 100) < degrees.as_if_independent(model, r).lower / expected <= 1
    assert 1 <= degrees.by_draws(model, r).upper / expected < fmpq(105, 100)


def test_a_dense_hypergraph_nearly_always_has_just_one_light_vertex():
    model = RandomEdges(40, 2, fmpq(1, 2))
    some_light = 1 - exact(rc.min_degree(40, 2, 2), model)
    for end in (degrees.as_if_independent(model, 2).lower, degrees.by_pairs(model, 2).upper):
        assert abs((1 - end) / some_light - 1) < fmpq(1, 10**6)


def test_finners_inequality_is_exact_for_one_edge():
    span = degrees.as_if_independent(RandomEdges(4, 4, fmpq(1, 3)), 1)
    assert 0 <= span.upper - fmpq(1, 3) < fmpq(1, 10**50)


@given(degree_cases(), st.data())
def test_inclusion_exclusion_of_any_length(case, data):
    quantity, model, r = case
    largest = data.draw(st.integers(1, model.v))
    with precision(6000):
        span = degrees.bonferroni(model, r, largest)
    assert holds(span, exact(quantity, model))
    assert_at_most(span.width, (degrees.light_sets_bound(model, r, largest) if largest < model.v else 0) + arb(1e-60))


@given(hypergraphs(), st.data())
def test_the_small_components_up_to_any_size(model, data):
    small = data.draw(st.integers(1, (model.v - 1) // 2))
    assert holds(
        kernels.by_small_components(model, small, arb(1e-40), 100), exact(rc.connectivity(model.v, model.k), model)
    )


@pytest.mark.parametrize(
    "model, small, digits",
    [
        (at(1000, 2, 3400), 30, 25),
        (at(1000, 3, 2000), 40, 25),
        (at(1500, 10, 1300), 14, 12),
        (GivenEdges(60, 2, 170), 8, 8),
        (GivenEdges(40, 3, 70), 8, 7),
    ],
)
def test_the_small_components_are_tight(model, small, digits):
    span, expected = (
        kernels.by_small_components(model, small, arb(1e-60), 100),
        truth(rc.connectivity(model.v, model.k), model),
    )
    assert holds(span, expected) and span.width < fmpq(1, 10**digits)
    assert abs(kernels.small_component_sum(model, small) - expected.lower) > span.width / (
        10**9 if isinstance(model, GivenEdges) else 10**4
    )


@pytest.mark.parametrize("v, k", [(4, 2), (5, 2), (6, 2)])
@pytest.mark.parametrize("p", [fmpq(1, 1000), fmpq(1, 5), fmpq(9, 10)])
def test_closed_sets_and_splits_against_enumeration(v, k, p):
    model, possible = RandomEdges(v, k, p), list(combinations(range(v), k))
    for s in range(k, v // 2 + 1):
        closed = (1 - p) ** sum(edge[0] < s <= edge[-1] for edge in possible)
        covered = math.prod(
            sum(count * p**m * (1 - p) ** (math.comb(side, k) - m) for m, count in enumerate(counts))
            for side, counts in ((n, oracles.event_counts(n, k)("min_degree", 1)) for n in (s, v - s))
        )
        assert abs(kernels.closed_sets(model, s, s) / (math.comb(v, s) * closed) - 1) < 1e-50
        assert_at_most(math.comb(v, s) * closed * covered, kernels.splits(model, s, s))


@given(hypergraphs())
def test_the_chance_of_a_split_without_an_isolated_vertex(model):
    split = exact(rc.min_degree(model.v, model.k, 1), model) - exact(rc.connectivity(model.v, model.k), model)
    assert_at_most(split, kernels.split_chance(model, 1, arb(0)))


@pytest.mark.parametrize("model", [at(10, 2, 25), at(9, 3, 15), GivenEdges(10, 2, 25), GivenEdges(9, 3, 15)])
@pytest.mark.parametrize("small", [1, 2])
def test_the_enclosure_leaves_room_for_each_error_of_the_theorem(model, small):
    v, k, possible = model.v, model.k, model.possible

    def closed(s):
        crossing = rc.crossing_edges(v, s, k)
        if isinstance(model, GivenEdges):
            return fmpq(math.comb(possible - crossing, model.m), math.comb(possible, model.m))
        return (1 - model.p) ** crossing

    error = sum(math.comb(v, s) * closed(s) for s in range(small + 1, 2 * small + 1))
    # With one vertex in a small component, there is none if no vertex is isolated.
    split = exact(rc.min_degree(v, k, 1), model) - exact(rc.connectivity(v, k), model) if small == 1 else 0
    total, span = kernels.small_component_sum(model, small), kernels.by_small_components(model, small, arb(0), 200)
    assert_at_most(error + split, total - span.lower)
    if span.upper < 1:
        assert_at_most(error, span.upper - total)


def test_a_split_with_given_edges_is_one_in_the_other_model_that_has_so_many():
    given, random = GivenEdges(10, 2, 25), at(10, 2, 25)
    ratio = kernels.split_chance(random, 1, arb(0)) / kernels.split_chance(given, 1, arb(0))
    assert abs(ratio / oracles.binomial_mass(25, 45, random.p) - 1) < 1e-30


def test_isolated_vertices_nearly_decide_connectivity():
    model = at(1000, 3, 2400)
    span = by_isolated_vertices(model)
    assert holds(span, truth(rc.connectivity(1000, 3), model)) and span.width < fmpq(1, 100)


@given(hypergraphs(most=12, given=True).filter(lambda model: isinstance(model, GivenEdges)), st.integers(0, 30))
def test_a_circle_with_any_number_of_points(model, half):
    assert holds(kernels.on_a_circle(model, 2 * half + 1), exact(rc.connectivity(model.v, model.k), model))


def test_the_aliased_terms_on_a_circle_are_much_of_its_width():
    model = GivenEdges(30, 2, 150)  # so dense that nearly every graph is connected
    span, expected = kernels.on_a_circle(model, 45), exact(rc.connectivity(30, 2), model)
    assert 0 <= expected - span.lower < span.width * fmpq(2, 3) < fmpq(1, 5000)


@given(hypergraphs(most=14, given=True).filter(lambda model: isinstance(model, GivenEdges)), st.integers(1, 20))
def test_exact_values_carry_over_to_given_edges(model, shift):
    quantity = rc.connectivity(model.v, model.k)
    span = transferred(model, lambda random: Span.exactly(exact(quantity, random)), shift)
    assert holds(span, exact(quantity, model))


def test_the_transfer_is_tight_for_an_event_about_the_number_of_edges():
    """ "At least m edges" is certain given m, and has a chance of just over 1/2 at m expected edges."""
    model = GivenEdges(20, 2, 60)

    def at_least(m):
        return lambda x: Span.exactly(sum(oracles.binomial_mass(j, 190, x.p) for j in range(m, 191)))

    assert transferred(model, at_least(60), 5).upper == 1 and transferred(model, at_least(61), 5).lower == 0
    assert transferred(model, at_least(85), 1).upper < fmpq(1, 1000)
    assert transferred(model, at_least(35), 1).lower > fmpq(999, 1000)
