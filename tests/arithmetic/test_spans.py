"""Spans, binomial tails and the two models, against plain fractions."""

import math
import operator
from fractions import Fraction
from itertools import combinations

import pytest
from flint import arb, fmpq, fmpq_poly
from hypothesis import given, strategies as st

import rcore_exact as rc
from rcore_exact.arithmetic import binomials
from rcore_exact.arithmetic.precision import precision
from rcore_exact.arithmetic.spans import Span
from rcore_exact.models.hypergraphs import GivenEdges, RandomEdges
from rcore_exact.peeling.blocks import over_vertex_sets, sum_in_blocks
from rcore_exact.runtime.errors import Undecided
from tests import oracles
from tests.balls import assert_agree, assert_at_most
from tests.hypergraphs import EXTREMES

numbers = (st.fractions(-3, 3) | st.sampled_from([0, 1, *EXTREMES, -Fraction(1, 3**200)])).map(
    lambda x: fmpq(*Fraction(x).as_integer_ratio())
)
#: A span, and a number in it.
members = st.lists(numbers, min_size=3, max_size=3).map(sorted).map(lambda x: (Span(x[0], x[2]), x[1]))
chances = (st.fractions(0, 1, max_denominator=50).filter(lambda p: 0 < p < 1) | st.sampled_from(EXTREMES)).map(
    lambda p: fmpq(p.numerator, p.denominator)
)


@given(members, members, st.sampled_from([operator.add, operator.sub, operator.mul, operator.truediv]))
def test_a_span_holds_every_result_and_little_more(a, b, operation):
    if operation is operator.truediv and b[0].lower <= 0 <= b[0].upper:
        with pytest.raises(Undecided if b[0].width else rc.InputError):
            a[0] / b[0]
        return
    result = operation(a[0], b[0])
    corners = [operation(x, y) for x in (a[0].lower, a[0].upper) for y in (b[0].lower, b[0].upper)]
    assert result.lower <= min(corners) <= operation(a[1], b[1]) <= max(corners) <= result.upper
    assert result.width <= (max(corners) - min(corners)) * (1 + fmpq(1, 2**60))


@given(members, st.integers(0, 9))
def test_a_power_of_a_span(member, exponent):
    span, x = member
    powers = [y**exponent for y in (span.lower, x, span.upper, *[fmpq(0)] * (span.lower < 0 < span.upper))]
    result = span**exponent
    assert result.lower <= min(powers) and max(powers) <= result.upper
    assert result.width <= (max(powers) - min(powers)) * (1 + fmpq(1, 2**50))


def test_spans_keep_their_distance_from_one_and_survive_huge_powers():
    tiny = fmpq(1, 3**2000)
    near_one = Span(1 - 2 * tiny, 1 - tiny) ** 1000
    assert 999 * tiny < 1 - near_one.upper <= 1000 * tiny and 1 - near_one.lower < 2001 * tiny
    assert (Span.exactly(fmpq(1, 3)) ** 10**30).lower == 0 < (Span.exactly(fmpq(1, 3)) ** 10**30).upper
    with pytest.raises(rc.TooLargeError):
        Span.exactly(3) ** 10**30
    with precision(64):
        assert Span.around(arb(1, (1, -900))).width < fmpq(1, 2**890)
        vanishing = Span.around(-arb(-(10**9)).exp())
    assert vanishing.lower < 0 == vanishing.upper


@given(st.integers(0, 60), chances, st.integers(-1, 62), st.sampled_from([1, 3, 2000]))
def test_binomial_tails(trials, p, least, terms):
    below = sum((oracles.binomial_mass(j, trials, p) for j in range(min(least, trials + 1))), fmpq(0))
    with precision(100):
        found = binomials.tails(trials, p, least, terms)
    with precision(20_000):
        for ball, expected in zip(found, (below, 1 - below)):
            assert ball.overlaps(arb(expected)) and ball.rad() <= 1
            assert terms < 2000 or ball.rad() <= arb(expected) / 2**80


@pytest.mark.parametrize("n, k", [(30, 7), (10**6, 500), (10**6, 10**6 - 500), (10**90, 400), (5000, 2500)])
def test_the_logarithm_of_a_binomial(n, k):
    with precision(100):
        found = binomials.log_binomial(n, k)
    with precision(400):
        assert found.contains(arb(math.comb(n, k)).log()) and found.rad() < 2.0**-90


@given(st.integers(1, 200), st.integers(0, 120))
def test_poisson_tails(quarters, count):
    mean = fmpq(quarters, 4)
    with precision(1500):
        masses = [arb(-mean).exp() * arb(mean) ** j / math.factorial(j) for j in range(count + 1)]
        tail = sum(masses) if count <= mean else 1 - sum(masses[:-1])
        assert_at_most(tail, binomials.poisson_tail(mean, count))
        assert binomials.poisson_tail(mean, count) < masses[-1] * 3 * math.sqrt(count + 1)


@given(st.integers(1, 9), st.integers(0, 10), st.data())
def test_a_chance_given_the_edges_is_a_share_of_the_hypergraphs(m, edges, data):
    wanted = data.draw(st.sets(st.frozensets(st.integers(0, edges - 1)), max_size=20)) if edges else {frozenset()}
    counts = fmpq_poly([sum(len(chosen) == j for chosen in wanted) for j in range(edges + 1)])
    hits = sum(frozenset(e for e in drawn if e < edges) in wanted for drawn in combinations(range(10), m))
    with precision(100):
        found = GivenEdges(5, 2, m).chance(counts, edges)
    with precision(400):
        assert found.overlaps(arb(fmpq(hits, math.comb(10, m)))) and found.rad() < 1e-25


@given(st.integers(4, 9), st.integers(2, 3), st.data())
def test_the_tuples_that_are_wasted_and_the_chance_of_none(v, k, data):
    possible = math.comb(v, k)
    model = GivenEdges(v, k, data.draw(st.integers(1, possible - 1)))
    good = [fmpq(math.factorial(k) * (possible - i), v**k) for i in range(model.m)]
    wasted = sum(1 / chance - 1 for chance in good)
    assert wasted <= model.wasted_tuples and (4 * model.m > possible or model.wasted_tuples < wasted * fmpq(23, 20))
    with precision(100):
        assert_agree(model.log_no_repeat(), arb(math.prod(good)).log())
        # In H(v,p) the same chance is a mean over a Poisson number of tuples.
        random = RandomEdges(v, k, model.p)
        terms = (random.mean_tuples**m * math.comb(possible, m) / random.tuples_an_edge**m for m in range(possible + 1))
        assert_agree(random.log_no_repeat(), arb(sum(terms)).log() - random.mean_tuples)


@given(st.integers(1, 300), st.data(), st.floats(-6, 1), st.floats(0, 0.02))
def test_blocks_bound_the_sum_that_they_stand_for(v, data, slope, curvature):
    first, last = sorted(data.draw(st.lists(st.integers(0, v), min_size=2, max_size=2)))

    def log_chance(s):
        return arb(slope) * s + arb(curvature) * s * s - 1000

    with precision(100):
        total = sum(math.comb(v, s) * log_chance(s).exp() for s in range(first, last + 1))
        assert_at_most(total.lower(), over_vertex_sets(v, first, last, log_chance))
        summed = sum_in_blocks(lambda a, b: over_vertex_sets(v, a, b, log_chance), first, last, arb(0))
        assert_at_most(total, summed)
        assert summed < 1.5 * total or total > 0.5
