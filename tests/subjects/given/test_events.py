"""The events of a given hypergraph, against enumeration, our own formulas, and other libraries."""

import pickle
from itertools import combinations
from math import comb

import networkx as nx
import numpy as np
import pytest
import sympy
from flint import fmpq, fmpq_poly, fmpz_mat
from hypothesis import given, settings, strategies as st

import rcore_exact as rc
from rcore_exact.arithmetic.rings import Rationals, TruncatedSeries
from rcore_exact.engine.planning import plan
from rcore_exact.engine.registry import value
from rcore_exact.models.hypergraphs import EdgeCount
from rcore_exact.quantities.quantity import definition_of
from rcore_exact.subjects.given import diagrams, frontier, stopping_sets
from rcore_exact.subjects.given.frontier import ABSENT, PRESENT, Limit
from tests.forcing import At, aim_at, chance_of, offer_of
from tests.graphs import code, connects, counts, covers, cubic, grid, hamming, has_a_core, hypergraphs, shuffled, tanner
from tests.hypergraphs import holds

X = fmpq_poly([0, 1])


@st.composite
def events(draw, most_edges=10):
    """A quantity, and its counts by enumeration."""
    graph, r = draw(hypergraphs(most_edges)), draw(st.sampled_from([1, 2, 2, 2, 3]))
    terminals = [vertex for vertex in graph.vertices if draw(st.integers(0, 2))]
    quantity, test = draw(
        st.sampled_from(
            [
                (rc.connectivity(graph), connects(graph.vertices)),
                (rc.connectivity(graph, terminals), connects(terminals)),
                (rc.core(graph, r), has_a_core(r)),
                (rc.min_degree(graph, r), covers(graph.vertices, r)),
            ]
        )
    )
    return quantity, counts(graph, test)


def polynomial_of(counted):
    return sum((count * X**m * (1 - X) ** (len(counted) - 1 - m) for m, count in enumerate(counted)), 0 * X)


@settings(max_examples=300)
@given(events(), st.integers(1, 8), st.data())
def test_every_exact_form_equals_enumeration(case, order, data):
    (f, counted), p = case, fmpq(2, 7)
    expected, m = polynomial_of(counted), data.draw(st.integers(0, len(counted) - 1))
    assert fmpq_poly(f.series(order)) == expected.truncate(order)
    assert fmpq_poly(f.series(order, "q")) == expected(1 - X).truncate(order)
    assert f.given_edges(m) == fmpq(counted[m], comb(len(counted) - 1, m))
    assert f.counts() == counted and f.polynomial() == expected and f.exact(p) == expected(p)
    assert f.derivative().exact(p) == expected.derivative()(p)


@settings(max_examples=120)
@given(events(), st.integers(1, 11))
def test_every_route_to_a_piece_agrees(case, order):
    for piece in definition_of(case[0]).parts:
        for ring in (Rationals(fmpq(3, 11)), TruncatedSeries(order), TruncatedSeries(order, 1 - X)):
            rc.clear_caches()
            jobs = [plan(value.of(piece, ring), forced=route.name) for route in value.routes(piece, ring)]
            assert all(job.run() == piece.formula(ring) for job in jobs)


@settings(max_examples=150)
@given(events(), st.sampled_from(["1/1000", "1/10", "1/2", "9/10", "999/1000"]), st.sampled_from([0.3, 1e-2, 1e-9]))
def test_every_bound_holds(case, p, width):
    counted, p, event = case[1], fmpq(p), definition_of(case[0])
    if event.constant is None:
        points = [(p, polynomial_of(counted)(p))]
        points += [(EdgeCount(m), fmpq(counted[m], comb(event.edges, m))) for m in range(1, event.edges, 3)]
        for point, expected in points:
            for method in chance_of(event, where := At(event.model, point)).registered:
                offer = offer_of(method.name, event, where, aim_at(width))
                assert offer is None or holds(offer.job.run(), expected), method


@settings(max_examples=40)
@given(events())
def test_a_simulation_agrees(case):
    f, counted = case
    m = len(counted) // 2
    for where, expected in [({"p": 0.6}, f(0.6)), ({"given_edges": m}, counted[m] / comb(len(counted) - 1, m))]:
        low, high = rc.simulate(f, **where, trials=3000, confidence=1 - 1e-7).interval
        assert low <= expected <= high


@settings(max_examples=25)
@given(hypergraphs(8))
def test_your_own_event_sees_the_edges_as_they_were_given(graph):
    named = rc.Hypergraph([tuple(f"v{x}" for x in edge) for edge in graph.edges])
    own = rc.event(test := connects(named.vertices), named)
    assert own.counts() == counts(named, test) == rc.connectivity(named).counts()
    assert rc.simulate(own, 0.7, trials=200).hits == rc.simulate(rc.connectivity(named), 0.7, trials=200).hits


@pytest.mark.parametrize(("v", "k"), [(7, 2), (6, 3), (6, 4)])
def test_a_complete_hypergraph_equals_our_own_formulas(v, k):
    complete = rc.Hypergraph(combinations(range(v), k))
    assert rc.connectivity(complete).polynomial() == rc.connectivity(v, k).polynomial()
    for r in (1, 2, 3):
        assert rc.core(complete, r).polynomial() == rc.core(v, k, r).polynomial()
        assert rc.min_degree(complete, r).polynomial() == rc.min_degree(v, k, r).polynomial()


@pytest.mark.slow
def test_a_core_of_28_edges_equals_our_own_formula():
    assert rc.core(rc.Hypergraph(combinations(range(8), 2)), 3).polynomial() == rc.core(8, 2, 3).polynomial()


@pytest.mark.parametrize("graph", [nx.wheel_graph(6), nx.MultiGraph([(0, 1), (0, 1), (1, 2), (2, 3), (3, 0), (3, 4)])])
def test_reliability_and_forests_are_values_of_the_tutte_polynomial(graph):
    (x, y), tutte, v, m = sympy.symbols("x y"), nx.tutte_polynomial(graph), len(graph), graph.number_of_edges()
    connected, with_a_cycle = rc.connectivity(graph).counts(), rc.core(graph).counts()
    assert connected[v - 1 :] == sympy.Poly(tutte.subs({x: 1, y: 1 + y}), y).all_coeffs()[::-1]
    assert [comb(m, j) - with_a_cycle[j] for j in range(v)] == sympy.Poly(tutte.subs({x: 1 + x, y: 1}), x).all_coeffs()


def test_a_grid_equals_graphillion():
    sets = pytest.importorskip("graphillion").GraphSet
    graph = grid(5)
    sets.set_universe(list(graph.edges))
    connected, corners = sets.connected_components(list(graph.vertices)), [(0, 0), (4, 4), (0, 4)]
    assert rc.connectivity(graph).counts() == [connected.graph_size(m).len() for m in range(41)]
    expected = sets.reliability(dict.fromkeys(graph.edges, 0.7), corners)
    assert rc.connectivity(graph, corners)(0.7) == pytest.approx(expected, rel=1e-12)


def spanning_trees(graph):
    """By Kirchhoff's theorem."""
    laplacian = nx.laplacian_matrix(nx.MultiGraph(list(graph.edges))).toarray()
    return fmpz_mat(laplacian[1:, 1:].tolist()).det()


@pytest.mark.parametrize("graph", [grid(8), cubic(50), rc.Hypergraph(nx.karate_club_graph()), grid(3, 60)])
def test_the_first_count_is_that_of_the_spanning_trees(graph):
    v = len(graph.vertices)
    assert rc.connectivity(graph).counts()[v - 2 : v] == [0, spanning_trees(graph)]
    assert comb(len(graph.edges), v - 1) - rc.core(graph).counts()[v - 1] == spanning_trees(graph)


@pytest.mark.parametrize("way", [ABSENT, PRESENT])
@pytest.mark.parametrize("threads", [1, 3])
def test_the_compiled_count_equals_pythons(way, threads):
    """Its edges stand for chains of 1 to 7, and its counts need several primes."""
    graph = nx.Graph()
    for number, (a, b) in enumerate(nx.grid_2d_graph(4, 9).edges):
        nx.add_path(graph, [a, *((number, step, "inner") for step in range(number % 7)), b])
    [piece] = definition_of(rc.connectivity(graph)).parts
    diagram = piece.diagram()
    assert len(piece.members) == 55 and max(piece.lengths) >= 7
    for order in (3, 40, 56):
        terms, bits = diagram.terms(Limit(way, order)), diagrams.count_bits(diagram.lengths, order)
        assert diagram.by_residues(way, terms, bits, threads) == diagram.by_integers(way, terms[0], bits)


@given(st.lists(st.integers(0, 9) | st.integers(0, 2**63 - 1), max_size=60))
def test_sorting_and_hashing_both_find_the_different_keys(listed):
    keys = np.array(listed, dtype=np.int64)
    for examples, numbers in (frontier._number_by_sorting(keys), frontier._number_by_hashing(keys)):
        assert len(examples) == len(set(listed)) and keys[examples[numbers]].tolist() == listed


def test_a_frontier_too_wide_for_one_key():
    """Any two of these four edges cover the vertices, and share some."""
    edges = [tuple(x for x in range(400) if x % 4 != i) for i in range(4)]
    assert (
        rc.connectivity(rc.Hypergraph(edges)).counts()
        == rc.min_degree(rc.Hypergraph(edges)).counts()
        == [0, 0, 6, 4, 1]
    )


def test_the_order_of_the_edges_hardly_matters():
    def states(graph):
        [piece] = definition_of(rc.connectivity(graph)).parts
        return sum(layer.shape[1] for layer in piece.layers(None))

    found = [states(graph) for graph in (grid(8), *(shuffled(grid(8), seed) for seed in range(4)))]
    assert max(found) < 2 * min(found)


def test_bridges_blocks_and_chains_cost_next_to_nothing():
    graph = nx.cycle_graph(3000)
    for i in range(500):
        nx.add_cycle(graph, [("triangle", i, corner) for corner in range(3)])
        graph.add_edge(i, ("triangle", i, 0))
    f, p = rc.connectivity(graph), fmpq(999, 1000)
    assert sorted(len(piece.members) for piece in definition_of(f).parts) == [1, 1, 1]
    assert f.exact(p) == p**2999 * (p + 3000 * (1 - p)) * p**500 * (p**2 * (3 - 2 * p)) ** 500


def test_a_long_ladder_has_digits():
    """With j rungs, either its ends are joined (a), or all but they are (b)."""
    p, q, rungs = fmpq(99, 100), fmpq(1, 100), 700
    a, b = p, q
    for _ in range(rungs - 1):
        a, b = a * (p * p + 2 * p * p * q) + b * p**3, a * 2 * p * q * q + b * p * p * q
    assert float(rc.connectivity(grid(2, rungs)).evaluate(p)) == pytest.approx(int(a.p) / int(a.q), rel=1e-14)


def test_a_wide_grid_has_its_smallest_cuts_and_cycles():
    """The 4 corners have two edges. Three edges cut off a vertex of the rim, or a corner with its neighbour."""
    n = 16
    m, graph = 2 * n * (n - 1), grid(n)
    assert fmpq_poly(rc.connectivity(graph).series(4, "q")) == 1 - 4 * X**2 - (4 * (n - 2) + 8) * X**3
    assert rc.connectivity(graph).given_edges(m - 2) == 1 - fmpq(4, comb(m, 2))
    assert fmpq_poly(rc.core(graph).lowest_terms(2)) == (n - 1) ** 2 * X**4 + 2 * (n - 1) * (n - 2) * X**6


@pytest.mark.parametrize("checks", [3, 4, 5, 6])
def test_the_smallest_stopping_sets_of_a_hamming_code(checks):
    """Abdel-Ghaffar and Weber (2007) count (5**r - 3**(r + 1) + 2**(r + 1)) / 6 of three bits."""
    expected = (5**checks - 3 ** (checks + 1) + 2 ** (checks + 1)) // 6
    assert fmpq_poly(rc.core(hamming(checks)).lowest_terms(1)) == expected * X**3


def test_tanners_code_has_no_small_stopping_set():
    """Its smallest have 18 bits (Rosnes and Ytrehus, 2009)."""
    assert rc.core(tanner()).series(11).is_zero()


@pytest.mark.parametrize("r", [2, 3])
def test_the_search_agrees_with_the_table_in_python_and_compiled(r, monkeypatch):
    graph = code(24) if r == 2 else rc.Hypergraph(nx.random_regular_graph(6, 8, 1))
    edges, order = graph._model.members, 4 + 2 * r
    expected = polynomial_of(stopping_sets.coreless_by_table(edges, r)).truncate(order)
    for tries in (10**9, 20):
        for name in ("_MOST_TRIES_IN_PYTHON", "_MOST_ONCE_LOADED", "_FIRST_TRIES"):
            monkeypatch.setattr(stopping_sets, name, tries)
        minimal = stopping_sets.minimal(stopping_sets.Search(edges, r).up_to(order - 1))
        assert minimal and stopping_sets.coreless_series(minimal, order) == expected


def test_a_large_code_has_close_bounds_at_small_p():
    f = rc.core(code(96))
    first = fmpq_poly(f.lowest_terms(1))
    found = f.enclose("1/1000", digits=6, effort=3)
    assert found.method == "small stopping sets" and found.width < found.lower / 1000
    assert abs(found.lower / first(fmpq(1, 1000)) - 1) < fmpq(1, 20)


@pytest.mark.slow
@pytest.mark.parametrize("quantity", [rc.connectivity(cubic(150)), rc.connectivity(grid(30)), rc.core(code(96))])
def test_a_refusal_gives_advice_that_works(quantity):
    for ask in (quantity.polynomial, lambda: quantity.evaluate(0.7)):
        with pytest.raises(rc.TooLargeError, match=r"enclose\(\) for proved bounds, rc.simulate\(\)"):
            ask()
    p = 0.02 if "core" in quantity.label else 0.99
    bounds, (low, high) = quantity.enclose(p, effort=3), rc.simulate(quantity, p, trials=2000).interval
    assert bounds.width < 0.7 and bounds.lower <= high and low <= bounds.upper


def test_work_that_outgrows_its_price_is_refused_as_it_runs(monkeypatch):
    monkeypatch.setattr("rcore_exact.subjects.given.surveys.states", lambda piece, limit: [3.0] * len(piece.members))
    with pytest.raises(rc.TooLargeError, match=r"the frontier method needs about .* too wide"):
        rc.connectivity(cubic(300)).polynomial()


def test_compare_finds_where_two_networks_cross():
    path, ring = (rc.connectivity(rc.Hypergraph(edges)) for edges in ([(0, 1), (1, 2)], nx.cycle_graph(4)))
    assert [each.sign for each in rc.compare(path, ring).intervals] == [1, -1]
    assert str((ring - path).solve(0, between=(0.1, 0.9), digits=6)) == "0.333333"  # p**2 = 4 p**3 - 3 p**4


def test_written_code_and_verification():
    graph = rc.Hypergraph([('*/ """\n', "b"), ("b", "c"), ("c", "d"), ("d", "b")], name="x */ y")
    f, scope = rc.connectivity(graph, terminals=graph.vertices[::2]), {}
    exec(f.to_code("python"), scope)
    assert scope["f"](0.5) == 5 / 16 and rc.verify(scope["f"], f, rtol=1e-12).passed
    assert not rc.verify(lambda p: p * p, f, rtol=1e-12).passed


@pytest.mark.parametrize(
    "build", [rc.connectivity, rc.core, rc.min_degree, lambda g: rc.connectivity(g, [(0, 0), (1, 2)])]
)
def test_a_quantity_pickles_and_has_every_form(build):
    f = build(grid(2, 3))
    assert pickle.loads(pickle.dumps(f)).polynomial() == f.polynomial() and len(f.label) < 100
    assert f.naive(0.3) == pytest.approx(f(0.3)) and f.exact(edges=7) == 1
    assert sympy.expand(f.to_equations()[-1].rhs.subs({e.lhs: e.rhs for e in f.to_equations()[:-1]})) == f.to_sympy()
    assert str(f.evaluate(f.solve("1/2", digits=25), digits=10)) == "0.5000000000"
    assert f.plot(points=5).lines[0].get_xdata()[-1] == 1


def test_a_hypergraph_without_edges_can_be_plotted():
    assert set(rc.core(rc.Hypergraph([], 2)).plot(points=3).lines[0].get_ydata()) == {0}


@pytest.mark.slow
def test_a_root_gets_the_lower_end_that_bounds_can_prove():
    f = rc.core(code(120, seed=2))
    root = f.enclose_root("1e-9", effort=0.5)
    assert root.lower > 0 and f.enclose(root.lower, effort=0.5).upper <= fmpq(1, 10**9)
