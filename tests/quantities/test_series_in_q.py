"""The series about p = 1, and the first term of connectivity."""

import math

import pytest
import sympy
from flint import fmpq_poly
from hypothesis import given, strategies as st

import rcore_exact as rc
from tests.strategies import polynomial_quantities


@given(polynomial_quantities, st.integers(0, 40))
def test_the_series_in_q_starts_the_polynomial_in_q(quantity, order):
    in_q = quantity.polynomial()(fmpq_poly([1, -1]))
    assert quantity.series(order, "q") == in_q.truncate(order)
    assert [x for x in quantity.lowest_terms(2, "q").coeffs() if x] == [x for x in in_q.coeffs() if x][:2]


def test_the_series_in_q_of_other_functions():
    q, x = sympy.symbols("q x")
    core = rc.core(5, 3, 2)
    for quantity, expression in [
        ((1 - core) / (1 - rc.p) ** 2, sympy.cancel((1 - core(x)) / (1 - x) ** 2)),
        (rc.geometric_bound(core / 2), core(x) / (2 - core(x))),
        (rc.formula(sympy.log(x)), sympy.log(x)),
        (rc.formula(lambda p: p if p < 0.5 else p * p), x * x),
    ]:
        assert sympy.sympify(quantity.series(8, "q")).removeO() == expression.subs(x, 1 - q).series(q, 0, 8).removeO()
    with pytest.raises(rc.InputError, match="no series at p = 1"):
        (1 / (1 - core)).series(3, "q")
    with pytest.raises(rc.InputError, match="variable must be"):
        core.series(3, "x")


def test_a_large_dense_graph_is_cut_by_a_vertex_and_then_by_an_edge():
    u = 1000
    terms = (1 - rc.connectivity(u, 2)).lowest_terms(3, "q")
    pairs = math.comb(u, 2)
    assert (terms[u - 1], terms[2 * u - 4], terms[2 * u - 3], terms.order) == (u, pairs, -2 * pairs, 2 * u - 2)


def test_the_first_term_of_connectivity_counts_the_trees():
    assert rc.connectivity(1000, 2).lowest_terms(1)[999] == 1000**998
    # OEIS A034941 counts the labelled triangular cacti, which are the hypertrees for k = 3.
    assert [rc.connectivity(2 * m + 1, 3).series(m + 1)[m] for m in range(1, 6)] == [1, 15, 735, 76545, 13835745]
    for u, k in [(7, 4), (9, 5), (13, 4), (8, 3)]:
        first = rc.connectivity(u, k).lowest_terms(1)
        assert first == rc.connectivity(u, k).polynomial().truncate(first.order)
