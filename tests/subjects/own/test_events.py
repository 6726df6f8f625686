"""rc.event counts by enumeration, and simulates at any size."""

import pickle
import threading
from fractions import Fraction
from math import comb

import networkx as nx
import pytest
from hypothesis import given, strategies as st

import rcore_exact as rc
from rcore_exact.runtime import progress


def has_core(edges):
    return bool(rc.peel(edges, 2))


@pytest.mark.parametrize(("v", "k"), [(0, 2), (2, 3), (4, 2), (5, 2), (5, 3), (6, 5)])
def test_it_equals_the_recurrence(v, k):
    theirs, ours = rc.event(has_core, v, k), rc.core(v, k, 2)
    questions = [
        lambda f: (f.counts(), f.polynomial(), f.polynomial("q"), f.series(5), f.evaluate("1e-9"), f(0), f(1)),
        lambda f: (f.derivative().exact(1), f.given_edges(f.possible_edges // 2), f.kind, f.to_sympy(form="counts")),
        lambda f: (rc.simulate(f, 0.3, trials=300), rc.simulate(f, given_edges=f.possible_edges // 3, trials=300)),
    ]
    assert [ask(theirs) for ask in questions] == [ask(ours) for ask in questions]


def test_bipartite_graphs_are_counted_as_in_oeis_a047864():
    def bipartite(edges):
        return nx.is_bipartite(nx.Graph(edges))

    assert [sum(rc.event(bipartite, v, 2).counts()) for v in range(1, 6)] == [1, 2, 7, 41, 376]


@pytest.mark.slow
def test_it_reaches_21_possible_edges_and_moves_the_progress_bar(monkeypatch):
    seen = set()
    monkeypatch.setattr(progress, "_watched", lambda: True)
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    monkeypatch.setattr(progress._Activity, "draw", lambda self: seen.add(self.done / self.total))
    assert rc.event(lambda edges: len(edges) % 2, 7, 2).counts() == [comb(21, m) * (m % 2) for m in range(22)]
    assert len(seen) > 10


def test_past_that_it_is_refused_without_a_call_and_the_advice_helps():
    calls = []
    f = rc.event(lambda edges: calls.append(len(edges)) or len(edges) > 14, 8, 2)
    with pytest.raises(rc.TooLargeError, match="simulate"):
        f.evaluate("1/2")
    assert set(calls) <= {0}
    low, high = rc.simulate(f, "1/2", trials=5000, confidence=0.999).interval
    assert low < sum(comb(28, m) for m in range(15, 29)) / 2**28 < high


def test_few_edges_are_within_reach_on_more_vertices():
    triangle = rc.event(lambda edges: len(edges) == 3 and len({x for edge in edges for x in edge}) == 3, 12, 2)
    assert triangle.given_edges(3) == Fraction(comb(12, 3), comb(66, 3)) and triangle.series(4)[3] == comb(12, 3)


@given(st.sampled_from([(5, 2), (9, 4), (3000, 3), (10**6, 2)]), st.integers(0, 10))
def test_a_simulation_gives_it_sorted_edges_on_its_own_thread(size, m):
    (v, k), here = size, threading.current_thread()

    def is_well_formed(edges):
        vertices = [x for edge in edges for x in edge]
        assert threading.current_thread() is here and all(type(x) is int and 0 <= x < v for x in vertices)
        return (
            len(edges) == m and edges == sorted({tuple(sorted(set(edge))) for edge in edges}) and len(vertices) == k * m
        )

    assert rc.simulate(rc.event(is_well_formed, v, k), given_edges=m, trials=3).hits == 3


def test_a_faulty_predicate_names_its_line():
    with pytest.raises(rc.FormulaError, match=r"IndexError.* on line \d+ of test_events.py"):
        rc.event(lambda edges: edges[0], 4, 2).plot()
    with pytest.raises(rc.InputError, match="predicate must be a function"):
        rc.event(4, 2, has_core)


def test_it_survives_a_pickle():
    assert pickle.loads(pickle.dumps(rc.event(has_core, 4, 3))).counts() == [0, 0, 0, 4, 1]
