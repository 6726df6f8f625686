"""Peeling and Monte Carlo."""

import re
import tracemalloc
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy.stats import binomtest

import rcore_exact as rc
from rcore_exact.models.sampling import Batch
from rcore_exact.quantities.quantity import definition_of
from tests import oracles


@given(st.integers(1, 60), st.floats(0, 0.3), st.integers(1, 5), st.integers(0, 999))
def test_peel_equals_networkx(n, p, r, seed):
    graph = nx.gnp_random_graph(n, p, seed)
    assert set(map(frozenset, rc.peel(graph.edges, r))) == set(map(frozenset, nx.k_core(graph, r).edges))


@given(st.lists(st.frozensets(st.sampled_from(["a", 1, None, (2, 3), 4.5, "b"]), min_size=1)), st.integers(1, 4))
def test_peel_takes_any_hashable_vertices(edges, r):
    assert rc.peel(iter(edges), r) == oracles.core_of(edges, r)


def test_peel_unravels_a_long_path():
    triangle = [(0, -1), (-1, -2), (-2, 0)]
    assert rc.peel([*((i, i + 1) for i in range(50_000)), *triangle], 2) == triangle


def test_a_batch_of_all_hypergraphs_gives_the_counts():
    possible = np.array(list(combinations(range(5), 3))).T
    trial, edge = np.nonzero(np.arange(1024)[:, None] >> np.arange(10) & 1)
    batch, counted = Batch(1024, 5, possible[:, edge] + 5 * trial), oracles.event_counts(5, 3)
    cases = {rc.connectivity(5, 3): counted("connectivity"), rc.component(5, 3, 3): counted("component", 3)}
    for r in (1, 2, 3):
        cases |= {getattr(rc, name)(5, 3, r): counted(name, r) for name in ("core", "one_core", "min_degree")}
        cases[rc.core_size(5, 3, r, 4)] = counted("core_size", r, 4)
    for quantity, counts in cases.items():
        assert definition_of(quantity).holds(batch).sum() == sum(counts), quantity


@pytest.mark.parametrize(
    ("quantity", "edges"),
    [
        (rc.connectivity(50, 3), 60),
        (rc.connectivity(5, 2), "4.9"),
        (rc.connectivity(5, 2), 6),
        (rc.component(30, 3, 3), 8),
        (rc.core(50, 3, 2), 38),
        (rc.core(20, 2, 3), 33),
        (rc.core(40, 14, 2), 10),
        (rc.one_core(30, 2, 1), 35),
        (rc.one_core(40, 2, 2), 28),
        (rc.core_size(16, 3, 2, 8), 10),
        (rc.min_degree(15, 3, 3), 28),
        (rc.spanning_core(20, 4, 2), 25),
    ],
    ids=str,
)
def test_simulation_agrees_with_the_exact_value(quantity, edges):
    low, high = rc.simulate(quantity, edges=edges, trials=20_000, seed=5, confidence="0.9999").interval
    assert low < float(quantity.evaluate(edges=edges)) < high < low + 0.03


def test_a_seed_repeats_and_the_result_is_labelled():
    first, again, other = (rc.simulate(rc.core(20, 3, 2), edges=15, trials=5000, seed=seed) for seed in (1, 1, 2))
    assert first == again and first.hits != other.hits
    assert str(first).startswith("simulation")


def test_the_ends_and_the_empty_cases():
    cases = [(rc.core(6, 3, 2), 0), (rc.core(6, 3, 2), 1), (rc.connectivity(0, 3), 1), (rc.connectivity(2, 3), 1)]
    assert [rc.simulate(quantity, p, trials=7, seed=0).hits for quantity, p in cases] == [0, 7, 7, 0]


def test_memory_grows_with_neither_trials_nor_possible_edges():
    tracemalloc.start()
    rc.simulate(rc.core(50, 3, 2), edges=30, trials=100_000, seed=0)
    sparse = rc.simulate(rc.core(20_000, 5, 2), edges=5000, trials=3, seed=0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 30e6 and sparse.hits == 0


@given(st.integers(1, 10**6), st.floats(0, 1), st.sampled_from([0.5, 0.95, 0.999]))
def test_the_interval_equals_scipys(trials, share, confidence):
    hits = round(trials * share)
    expected = binomtest(hits, trials).proportion_ci(confidence)
    assert rc.Simulation(hits, trials, 0, confidence).interval == pytest.approx(tuple(expected), rel=1e-7, abs=1e-11)


@given(st.integers(1, 10**9), st.integers(0, 3) | st.floats(0, 1), st.booleans())
def test_the_printed_interval_holds_the_real_one(trials, count, mirrored):
    hits = min(trials, count if isinstance(count, int) else round(count * trials))
    run = rc.Simulation(trials - hits if mirrored else hits, trials, 0, 0.95)
    estimate, low, high = map(float, re.fullmatch(r"simulation: (\S+) .* \[(\S+), (\S+)\]", repr(run)).groups())
    assert low <= run.interval[0] <= run.interval[1] <= high and low < high
    assert (estimate == 1) == (run.hits == trials)


def test_certainty_is_never_printed():
    assert repr(rc.Simulation(10**7, 10**7, 0, 0.95)).endswith("95% interval [0.999999, 1]")
    assert "99.9999999999%" in repr(rc.Simulation(1, 2, 0, 0.999999999999))


def test_vertices_past_32_bits_where_numpy_counts_in_32(monkeypatch):
    """As NumPy 1.25 does on Windows."""

    def runs():
        return rc.iblt.failure(300, 3 * 10**4 * 2**10, 2, layout="independent", method="bounds", trials=20_000), (
            rc.iblt.failure(2, 3 * 2**32, 3, method="bounds", trials=100)
        )

    expected, arange = runs(), np.arange

    def narrow(*limits, dtype=None):
        return arange(*limits, dtype=dtype or np.int32)

    monkeypatch.setattr(np, "arange", narrow)
    assert runs() == expected
