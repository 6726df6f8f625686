"""The true events against enumeration, the OEIS (oeis.org, CC BY-SA 4.0) and identities."""

from math import comb, prod

import pytest
from flint import fmpq, fmpq_poly
from hypothesis import given, strategies as st

import rcore_exact as rc
from rcore_exact.arithmetic.rings import Polynomials
from rcore_exact.peeling.low_degree import low_degree_table, table_by_missing_edges
from tests import oracles, strategies


@pytest.mark.slow
@pytest.mark.parametrize(("v", "k"), [(6, 2), (5, 3), (6, 4), (4, 2), (3, 3), (2, 3), (1, 2), (6, 5)])
def test_every_event_equals_enumeration(v, k):
    counted = oracles.event_counts(v, k)
    cases = [(rc.connectivity(v, k), counted("connectivity"))]
    cases += [(rc.component(v, i, k), counted("component", i)) for i in range(1, v + 1)]
    for r in range(1, 6):
        for name in ("core", "one_core", "min_degree", "spanning_core"):
            cases.append((getattr(rc, name)(v, k, r), counted(name, r)))
        cases += [(rc.core_size(v, k, r, size), counted("core_size", r, size)) for size in range(v + 1)]
    possible = comb(v, k)
    for quantity, counts in cases:
        for m in {0, min(3, possible), possible // 2, possible}:
            assert quantity.given_edges(m) == fmpq(counts[m], comb(possible, m)), (quantity, m)
        assert quantity.exact("1/3") == fmpq(sum(n * 2 ** (possible - m) for m, n in enumerate(counts)), 3**possible)
        assert quantity.counts() == counts, quantity


@pytest.mark.parametrize(
    ("family", "k", "terms"),
    [
        pytest.param(
            lambda n: rc.connectivity(n, 2),
            2,
            {0: 1, 1: 1, 4: 38, 8: 251548592, 16: 1328578958335783201008338986845427712},
            id="A001187",
        ),
        pytest.param(
            lambda n: 1 - rc.core(n, 2, 2), 2, {0: 1, 5: 291, 10: 205608536, 20: 486909744862576654283616}, id="A001858"
        ),
        pytest.param(
            lambda n: rc.min_degree(n, 3, 1),
            3,
            {0: 1, 2: 0, 6: 1042642, 10: 1329227995591487745008054001085455444},
            id="A302374",
        ),
        pytest.param(
            lambda n: rc.min_degree(n, 2, 2),
            2,
            {0: 1, 5: 253, 9: 51046350021, 16: 1318910080336893719646370269435043184},
            id="A100743",
        ),
    ],
)
def test_oeis_totals(family, k, terms):
    assert {n: family(n).exact("1/2") * 2 ** comb(n, k) for n in terms} == terms


def test_oeis_a062734_connected_graphs_by_edges():
    assert rc.connectivity(7, 2).counts()[:12] == [0] * 6 + [16807, 68295, 156555, 258125, 331506, 343140]


def test_oeis_a138464_forests_by_edges():
    forests = [comb(36, m) - count for m, count in enumerate(rc.core(9, 2, 2).counts())]
    assert forests[:10] == [1, 36, 630, 7056, 55755, 320544, 1316574, 3542940, 4782969, 0]


@pytest.mark.parametrize(("n", "count"), [(6, 3285), (12, 9865968972312816), (18, 54880459059177867635557856462097)])
def test_oeis_a131311_densest_graphs_without_a_3_core(n, count):
    assert (1 - rc.core(n, 2, 3).given_edges(2 * n - 3)) * comb(comb(n, 2), 2 * n - 3) == count


def test_cayleys_formula_far_past_enumeration():
    assert rc.connectivity(60, 2).given_edges(59) * comb(comb(60, 2), 59) == 60**58
    assert rc.connectivity(60, 2).lowest_terms(1) == fmpq_poly([0] * 59 + [60**58])


@given(st.integers(0, 9), strategies.ks, strategies.rs)
def test_core_sizes_sum_to_one(v, k, r):
    polynomials = rc.core_size_distribution(v, k, r).polynomials()
    assert sum(polynomials) == 1
    assert polynomials[0] == 1 - rc.core(v, k, r).polynomial()
    assert polynomials[v] == rc.min_degree(v, k, r).polynomial()


@given(st.integers(0, 9), strategies.ks, strategies.rs, strategies.probabilities)
def test_the_distribution_equals_its_members(v, k, r, p):
    sizes = rc.core_size_distribution(v, k, r)
    assert sizes.exact(p) == [size.exact(p) for size in sizes]
    for value, exact in zip(sizes.evaluate(p), sizes.exact(p), strict=True):
        oracles.assert_certifies(value, exact)


@given(st.integers(0, 10), strategies.ks, strategies.rs)
def test_core_falls_as_r_rises(v, k, r):
    assert all(a >= b for a, b in zip(rc.core(v, k, r).counts(), rc.core(v, k, r + 1).counts(), strict=True))


@given(st.integers(2, 12), strategies.ks)
def test_a_spanning_1_core_is_connectivity(u, k):
    assert rc.spanning_core(u, k, 1).polynomial() == rc.connectivity(u, k).polynomial()


@given(st.integers(1, 12), strategies.ks)
def test_components_sum_to_one(u, k):
    assert sum(rc.component(u, i, k).polynomial("q") for i in range(1, u + 1)) == 1


@pytest.mark.parametrize(("v", "k", "r"), [(0, 2, 2), (3, 3, 2), (5, 2, 2), (6, 2, 3), (6, 2, 4), (5, 3, 4), (5, 4, 3)])
def test_the_table_by_missing_edges_equals_the_plain_one(v, k, r):
    ring = Polynomials()
    assert table_by_missing_edges(v, k, r) == low_degree_table(ring, ring.p, v, k, r)


@pytest.mark.slow
@pytest.mark.parametrize(("v", "k"), [(10, 2), (11, 2), (40, 2), (9, 3)])
def test_only_the_complete_hypergraph_has_the_largest_degree(v, k):
    for family in (rc.core, rc.one_core, rc.min_degree, rc.spanning_core):
        quantity = family(v, k, comb(v - 1, k - 1))
        oracles.assert_certifies(quantity.evaluate("0.3"), fmpq(3, 10) ** comb(v, k))
        assert quantity.polynomial() == fmpq_poly([0] * comb(v, k) + [1])


def test_one_below_the_largest_degree_the_missing_edges_are_a_matching():
    v, edges = 20, comb(20, 2)
    matchings = [comb(v, 2 * j) * prod(range(1, 2 * j, 2)) for j in range(v // 2 + 1)]
    assert rc.min_degree(v, 2, v - 2).counts() == [0] * (edges - v // 2) + matchings[::-1]
    # Otherwise the core is a clique on all vertices but one, which has at most v - 3 of its edges.
    q, clique = fmpq(1, 2), comb(v - 1, 2)
    others = v * q**clique * (1 - (1 + (v - 1)) * q ** (v - 1))
    assert rc.core(v, 2, v - 2).exact(q) == sum(matchings) * q**edges + others
