"""The short recurrences for r = 3 and r = 4, against enumeration and the general formula."""

import pytest
from flint import arb, fmpq
from hypothesis import given, settings, strategies as st

import rcore_exact as rc
from rcore_exact.arithmetic.precision import precision
from rcore_exact.peeling import short_recurrences

CASES = [(2, 3), (3, 3), (4, 3), (2, 4)]


@settings(max_examples=30)
@given(st.sampled_from(CASES), st.integers(5, 11), st.integers(1, 40), st.booleans())
def test_they_agree_with_the_exact_polynomial(case, v, tenths, as_a_ball):
    f, odds = rc.core(v, *case), fmpq(tenths, 10)
    expected = (1 - f.exact(odds / (1 + odds))) * (1 + odds) ** f.possible_edges
    with precision(400):
        found = short_recurrences.coreless(v, *case, arb(odds) if as_a_ball else odds)
        assert found.overlaps(arb(expected))
        assert found.rel_accuracy_bits() > 200


@pytest.mark.parametrize(("v", "k", "r", "cores"), [(4, 2, 3, 1), (5, 2, 4, 1), (4, 3, 3, 1), (5, 4, 3, 6)])
def test_the_smallest_cores_are_counted(v, k, r, cores):
    """The hypergraph must be complete; or with edges of all but one vertex, lack at most one edge."""
    with precision(200):
        assert short_recurrences.coreless(v, k, r, fmpq(1)).contains(2 ** rc.core(v, k, r).possible_edges - cores)


@pytest.mark.parametrize(("k", "r", "edges"), [(2, 3, 335), (3, 3, 310), (2, 4, 515)])
def test_two_hundred_vertices_agree_with_a_simulation(k, r, edges):
    f = rc.core(200, k, r)
    assert "Choice: short recurrences" in repr(f.explain(edges=edges))
    low, high = rc.simulate(f, edges=edges, trials=4000, seed=1, confidence=0.9999).interval
    assert 0.2 < low < float(f.evaluate(edges=edges)) < high < 0.9
