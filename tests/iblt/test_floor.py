"""The failure rate of an IBLT as a formula."""

import pytest
import sympy
from sympy import binomial as C

import rcore_exact as rc
from tests import oracles

m, n = sympy.symbols("m n")
LAYOUTS = ["partitioned", "distinct", "independent"]


@pytest.mark.parametrize("k", [2, 3, 5])
def test_it_starts_with_two_items_in_the_same_cells(k):
    assert rc.iblt.floor(m, n, k, order=k + 1).removeO() == C(m, 2) * (k / n) ** k
    two = sympy.series(sympy.factorial(k) / sympy.ff(n, k), n, sympy.oo, k + 4).removeO()
    assert rc.iblt.floor(2, n, k, layout="distinct", order=k + 4).removeO() == two


def test_one_item_cancels_itself_under_independent_hashing():
    """Its four entries are all in one cell, or two each in two."""
    assert rc.iblt.floor(1, n, 4, layout="independent").removeO() == sympy.expand((n + 3 * n * (n - 1)) / n**4)


@pytest.mark.parametrize(("k", "layout"), [(2, "partitioned"), (3, "partitioned"), (2, "independent")])
def test_a_finite_series_equals_enumeration(k, layout):
    whole = rc.iblt.floor(m, n, k, layout=layout, order=3 * k + 1).removeO()
    assert whole.subs({m: 3, n: 6}) == sympy.sympify(oracles.iblt_failure(3, 6, k, layout))


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(("k", "order"), [(2, 6), (3, 6), (3, 9), (4, 8)])
def test_the_error_is_the_next_term(layout, k, order):
    items, cells = 11, 12 * 10**6
    shorter, longer = (rc.iblt.floor(m, n, k, layout=layout, order=each).removeO() for each in (order, order + 1))
    truth = sympy.sympify(rc.iblt.failure(items, cells, k, layout=layout, method="exact").exact)
    error = truth - shorter.subs({m: items, n: cells})
    assert abs(error / (longer - shorter).subs({m: items, n: cells}) - 1) < 1e-3


def test_it_describes_a_large_roomy_table():
    formula = rc.iblt.floor(m, n, 3).removeO().subs({m: 10_000, n: 30_000})
    assert abs(formula / sympy.sympify(rc.iblt.failure(10_000, 30_000, 3)) - 1) < 1e-6


@pytest.mark.parametrize(
    ("call", "error", "advice"),
    [
        (lambda: rc.iblt.floor(m, 300, 3), rc.InputError, "failure"),
        (lambda: rc.iblt.floor(n / 2, n, 3), rc.InputError, "removeO"),
        (lambda: rc.iblt.floor(m, n, 3, layout="fuse"), rc.InputError, "partitioned"),
        (lambda: rc.iblt.failure(m, n, 3), rc.InputError, "iblt.floor"),
        (lambda: rc.iblt.floor(m, n, 3, order=10**9), rc.TooLargeError, "lower order"),
    ],
)
def test_refusals(call, error, advice):
    with pytest.raises(error, match=advice):
        call()
