"""interleaved_core, against every small outcome of the rounds; and the verdict on Theorem 2."""

from collections import Counter
from functools import cache
from itertools import combinations
from math import comb

import pytest
from flint import fmpq

import rcore_exact as rc
from rcore_exact.engine.narrowing import Aim
from rcore_exact.models.hypergraphs import EdgeCount
from tests.forcing import At, offer_of
from tests.oracles import reach


@cache
def with_a_common_set(v, k, r):
    """From the numbers of edges in the rounds, to the outcomes in which some set is connected in each."""
    possible = list(combinations(range(v), k))
    sets = [set(vertices) for size in range(2, v + 1) for vertices in combinations(range(v), size)]

    def connected_sets(edges):
        return frozenset(i for i, s in enumerate(sets) if reach(min(s), [e for e in edges if s.issuperset(e)]) == s)

    sizes = range(len(possible) + 1)
    one_round = Counter((connected_sets(edges), m) for m in sizes for edges in combinations(possible, m))
    so_far = Counter({(frozenset(range(len(sets))), ()): 1})
    for _ in range(r):
        before, so_far = so_far, Counter()
        for (common, ms), ways in before.items():
            for (connected, m), more in one_round.items():
                so_far[common & connected, (*ms, m)] += ways * more
    counts = Counter()
    for (common, ms), ways in so_far.items():
        counts[ms] += ways * bool(common)
    return counts


def chance_given_edges(v, k, r, m):
    return fmpq(with_a_common_set(v, k, r)[(m,) * r], comb(comb(v, k), m) ** r)


@pytest.mark.parametrize(
    "v, k, r", [(0, 2, 2), (2, 3, 2), (2, 2, 3), (4, 2, 1), (4, 2, 2), (4, 2, 3), (4, 3, 4), (5, 3, 2), (5, 4, 3)]
)
def test_every_small_outcome(v, k, r):
    f, counted, possible = rc.interleaved_core(v, k, r), with_a_common_set(v, k, r), comb(v, k)
    assert f.counts() == [sum(n for ms, n in counted.items() if sum(ms) == m) for m in range(r * possible + 1)]
    for m in range(possible + 1):
        assert f.given_edges(m) == chance_given_edges(v, k, r, m)
    assert f.possible_edges == possible


@pytest.mark.parametrize(
    "shape, edges, digits", [((30, 3, 2), 21, "0.38223729084721072195"), ((20, 2, 3), 35, "0.98701507903253364111")]
)
def test_values_from_another_program(shape, edges, digits):
    assert str(rc.interleaved_core(*shape).evaluate(edges=edges, digits=20)) == digits


@pytest.mark.parametrize(
    "shape, where", [((20, 3, 2), {"edges": 13}), ((14, 2, 3), {"edges": 15}), ((12, 3, 2), {"given_edges": 7})]
)
def test_simulation_agrees(shape, where):
    f = rc.interleaved_core(*shape)
    low, high = rc.simulate(f, **where, trials=10_000, confidence=0.999).interval
    assert 0.05 < low < f(**where) < high < 0.95


def test_the_series_extends_from_the_first_sizes():
    assert rc.interleaved_core(12, 3, 2).series(7).coeffs() == rc.interleaved_core(12, 3, 2).polynomial().coeffs()[:7]
    assert rc.interleaved_core(10**6, 3, 2).series(3)[2] == comb(10**6, 3)


@pytest.mark.parametrize("k", [2, 3])
def test_the_lower_inequality_fails_from_one_edge_on(k):
    def gap(v):
        return rc.compare(rc.interleaved_core(v, k, 2).rescale("1/2"), rc.core(v, k, 2)).intervals

    assert [each.sign for each in gap(k - 1)] == [0] and [each.sign for each in gap(k)] == [1]


def test_the_upper_inequality_holds_at_sixty_vertices():
    for edges in (8, 19, 30):
        assert rc.core(60, 3, 2).evaluate(edges=edges) < rc.interleaved_core(60, 3, 2).enclose(edges=edges).lower


def test_the_upper_inequality_for_triples():
    """The manual's example covers graphs. The sizes from 21 to 25 hold too, but take half a minute."""
    for v in range(3, 21):
        assert [each.sign for each in rc.compare(rc.core(v, 3, 2), rc.interleaved_core(v, 3, 2)).intervals] == [-1]
    assert (rc.core(26, 3, 2) - rc.interleaved_core(26, 3, 2))(edges="15.6") > 0


@pytest.mark.parametrize("v, k, r", [(2, 2, 2), (4, 2, 2), (4, 3, 3), (5, 3, 2)])
def test_the_bound_from_one_edge_holds_in_both_models(v, k, r):
    f = rc.interleaved_core(v, k, r)
    points = [(EdgeCount(m), chance_given_edges(v, k, r, m)) for m in range(1, comb(v, k))]
    for point, true in points + [(p, f.exact(p)) for p in (fmpq(1, 1000), fmpq(1, 3), fmpq(9, 10))]:
        span = offer_of("an edge in every round", f._definition, At(f._definition.model, point), Aim()).job.run()
        assert 0 < span.lower <= true
