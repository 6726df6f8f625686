"""The four distributions, against every small hypergraph, identities, and simulation."""

import pickle
from collections import Counter
from functools import cache
from itertools import combinations
from math import comb

import pytest
import sympy
from flint import arb, fmpq, fmpq_poly
from hypothesis import given, strategies as st

import rcore_exact as rc
from rcore_exact.arithmetic.precision import precision
from rcore_exact.arithmetic.rings import Balls
from rcore_exact.quantities import evaluation
from rcore_exact.subjects.cores import by_edges
from rcore_exact.subjects.cores.events import CoreEdges
from tests.oracles import assert_certifies, core_of, reach
from tests.strategies import probabilities


def components(v, edges):
    return {frozenset(reach(vertex, edges)) for vertex in range(v)}


STATISTICS = {
    "core_size": lambda v, edges, r: len(set().union(*core_of(edges, r))),
    "core_edges": lambda v, edges, r: len(core_of(edges, r)),
    "component_count": lambda v, edges: len(components(v, edges)),
    "largest_component": lambda v, edges: max(map(len, components(v, edges)), default=0),
}
SHAPES = [(0, 2), (1, 2), (2, 3), (3, 3), (4, 2), (5, 2), (5, 3), (5, 4), (6, 5)]
CASES = [
    (name, v, k, *r)
    for name in STATISTICS
    for v, k in SHAPES
    for r in ([(1,), (2,), (3,), (5,)] if "core" in name else [()])
]


@cache
def enumerated(name, v, k, *r):
    """The distribution; and for each of its values, the hypergraphs with 0, 1, ... edges that have it."""
    possible, distribution = list(combinations(range(v), k)), getattr(rc, f"{name}_distribution")(v, k, *r)
    sizes = range(len(possible) + 1)
    found = Counter((STATISTICS[name](v, edges, *r), m) for m in sizes for edges in combinations(possible, m))
    assert max(value for value, _ in found) < len(distribution)
    return distribution, [[found[value, m] for m in sizes] for value in range(len(distribution))]


def chance(counts, p):
    return sum(count * p**m * (1 - p) ** (len(counts) - 1 - m) for m, count in enumerate(counts))


@pytest.mark.parametrize("case", CASES, ids=str)
def test_every_small_hypergraph(case):
    (distribution, counts), p = enumerated(*case), fmpq_poly([0, 1])
    assert [entry.counts() for entry in distribution] == counts
    assert [entry._definition.constant == 0 for entry in distribution] == [not any(each) for each in counts]
    assert distribution.polynomials() == [chance(each, p) for each in counts]
    mean, square = (sum(j**power * chance(each, p) for j, each in enumerate(counts)) for power in (1, 2))
    assert distribution.mean().polynomial() == mean and distribution.variance().polynomial() == square - mean**2


@given(st.sampled_from(CASES), probabilities, st.integers(0, 11))
def test_values_moments_and_tails(case, p, j):
    distribution, counts = enumerated(*case)
    exact = [chance(each, fmpq(p.numerator, p.denominator)) for each in counts]
    assert distribution.exact(p) == exact and distribution.exact(p, up_to=j) == exact[: j + 1]
    for value, true in zip(distribution.evaluate(p, up_to=j), exact[: j + 1], strict=True):
        assert_certifies(value, true)
    assert_certifies(distribution.at_least(j).evaluate(p), sum(exact[j:]))
    assert_certifies(distribution.at_most(j).evaluate(p), sum(exact[: j + 1]))
    assert_certifies(distribution.mean().evaluate(p), sum(i * each for i, each in enumerate(exact)))
    slope = distribution.mean().polynomial().derivative()(fmpq(p.numerator, p.denominator))
    assert distribution.mean().derivative().exact(p) == slope


@given(st.sampled_from(CASES), st.integers(0, 10), st.integers(0, 6))
def test_given_edges(case, m, j):
    distribution, counts = enumerated(*case)
    possible = len(counts[0]) - 1
    m %= possible + 1
    exact = [fmpq(each[m], comb(possible, m)) for each in counts]
    assert distribution.given_edges(m) == exact and distribution.given_edges(m, up_to=j) == exact[: j + 1]
    for value, true in zip(distribution.evaluate(given_edges=m), exact, strict=True):
        assert_certifies(value, true)
    assert distribution.at_least(j).given_edges(m) == sum(exact[j:])
    mean, square = (sum(i**power * each for i, each in enumerate(exact)) for power in (1, 2))
    assert_certifies(distribution.variance().evaluate(given_edges=m), square - mean**2)


def test_means_by_linearity():
    """A component of i vertices is counted 1/i times by each of them. Any edge is in the 1-core."""
    by_vertices = sum(rc.component(14, i, 3) * fmpq(14, i) for i in range(1, 15))
    assert rc.component_count_distribution(14, 3).mean().polynomial() == by_vertices.polynomial()
    edges = rc.core_edges_distribution(30, 3, 1)
    assert edges.mean().exact(edges=17) == 17 and edges.variance().exact("1/2") == fmpq(comb(30, 3), 4)


@pytest.mark.parametrize(
    "tail",
    [
        rc.core_edges_distribution(40, 3, 2).at_least(22),
        rc.core_edges_distribution(14, 2, 3).at_most(25),
        rc.component_count_distribution(40, 2).at_most(11),
        rc.largest_component_distribution(40, 4).at_least(39),
    ],
    ids=str,
)
@pytest.mark.parametrize("axis", ["edges", "given_edges"])
def test_simulation_agrees(tail, axis):
    low, high = rc.simulate(tail, **{axis: 30}, trials=5000, confidence=0.999).interval
    assert 0.02 < low < tail(**{axis: 30}) < high < 0.98


@pytest.mark.parametrize("v, k, r, bits", [(14, 3, 2, 0), (14, 3, 2, 30), (20, 2, 2, -30), (11, 4, 3, 10)])
def test_the_terms_that_are_left_out_are_bounded_and_small(v, k, r, bits):
    """At this precision the width of a ball is that bound alone."""
    p, last = fmpq(1, 9), CoreEdges(v, k, r, comb(v, k))
    with precision(2000):
        balls = by_edges.chances(Balls(p, 2000), last, bits)
        pairs = list(zip(balls, map(arb, rc.core_edges_distribution(v, k, r).exact(p)), strict=True))
        assert all(ball.overlaps(true) for ball, true in pairs)
        assert any(abs(ball.mid() - true) > true * arb((1, -500)) for ball, true in pairs)
        assert all(ball.rad() < true * arb((1, -bits)) for ball, true in pairs[2 * v :])


def test_a_long_distribution_is_rounded_as_it_is_read():
    distribution = rc.core_edges_distribution(24, 6, 1)
    values, possible = distribution.evaluate("1/2", digits=5), comb(24, 6)
    assert len(values) == len(distribution) == possible + 1 and repr(values).endswith("and 134,591 more]")
    for j in (3, possible // 2, -1):
        assert_certifies(values[j], fmpq(comb(possible, j % (possible + 1)), 2**possible))
    assert list(map(str, values[:4])) == list(map(str, distribution.evaluate("1/2", digits=5, up_to=3)))


def test_the_advice_for_too_many_values_works():
    distribution = rc.core_edges_distribution(40, 20, 2)
    with pytest.raises(rc.TooLargeError, match="up_to="):
        distribution.evaluate(edges=3)
    assert float(sum(distribution.evaluate(edges=3, up_to=30))) == pytest.approx(1, abs=1e-12)


def test_they_share_one_class_and_are_stored_by_public_names():
    four = [enumerated(name, 4, 2, *(2,) * ("core" in name))[0] for name in STATISTICS]
    assert {type(each) for each in four} == {rc.Distribution} == {rc.CoreSizeDistribution} and len(set(four)) == 4
    things = [thing for d in four for thing in (d, d[3], d.variance(), d.at_least(2), d.at_most(2))]
    assert pickle.loads(pickle.dumps(things)) == things
    assert rc.CoreSizeDistribution(4, 2, 2) == four[0]


@pytest.mark.parametrize(
    "constructor, arguments",
    [(rc.core_edges, (3, 2, 3)), (rc.largest_component, (2, 3)), (rc.largest_component, (2, 1))],
)
def test_the_series_in_a_symbol(constructor, arguments):
    v, p = sympy.symbols("v p")
    series = constructor(v, *arguments).series(5).removeO()
    for size in (4, 11):
        whole = constructor(size, *arguments).polynomial()
        assert [sympy.expand(series.subs(v, size)).coeff(p, j) for j in range(5)] == [int(whole[j]) for j in range(5)]


def test_the_bars_are_the_chances():
    from matplotlib.figure import Figure

    distribution = rc.core_edges_distribution(20, 3, 2)
    drawn = {
        round(bar.get_center()[0]): bar.get_height()
        for bar in distribution.plot(edges=18, ax=Figure().subplots()).patches
    }
    assert sum(drawn.values()) == pytest.approx(1, abs=1e-3) and drawn[15] == distribution[15](edges=18)
    assert len(distribution.plot(given_edges=9, up_to=12, log=True, ax=Figure().subplots()).patches) == 13


@pytest.mark.parametrize("case", [("core_edges", 5, 2, 2), ("largest_component", 5, 3)], ids=str)
def test_a_real_point_shares_the_work(case, monkeypatch):
    (distribution, counts), p = enumerated(*case), sympy.pi / 10
    monkeypatch.setattr(evaluation, "evaluate", None)
    for value, each in zip(distribution.evaluate(p, digits=30), counts, strict=True):
        assert abs(sympy.Float(str(value), 40) - chance(each, p.evalf(40))) <= 1e-29 * float(value)


def test_an_easy_last_value_does_not_hide_the_price():
    with pytest.raises(rc.TooLargeError, match="needs about"):
        rc.core_size_distribution(10**4, 3, 3).evaluate(edges=15_000, up_to=2)
    assert rc.component_count_distribution(200, 3).explain(edges=160).route == "formula"
    assert rc.largest_component_distribution(10**6, 10**6).at_most(3).exact("1/3") == fmpq(2, 3)
