"""Failure rates against enumeration, a real table, and each other."""

import hashlib
from math import comb

import pytest
from flint import fmpq
from hypothesis import given, strategies as st
from scipy.stats import binomtest
from threadpoolctl import threadpool_info, threadpool_limits

import rcore_exact as rc
from rcore_exact.iblt import failure
from rcore_exact.models.layouts import checked_table
from rcore_exact.models.tables import Parts
from rcore_exact.peeling.stopping_sets import StoppingSets
from rcore_exact.subjects.tables import counts, union_bounds, upper_methods
from rcore_exact.subjects.tables.proving import default_method
from tests import oracles
from tests.balls import assert_at_most

LAYOUTS = ["partitioned", "distinct", "independent"]


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(
    ("items", "cells", "k"),
    [(0, 3, 3), (1, 3, 3), (1, 4, 2), (2, 3, 3), (3, 4, 2), (4, 6, 2), (5, 6, 2), (3, 6, 3), (2, 8, 4), (2, 12, 2)],
)
def test_enumeration(items, cells, k, layout):
    result = failure(items, cells, k, layout=layout)
    assert result.lower == result.upper == result.exact == oracles.iblt_failure(items, cells, k, layout)


@pytest.mark.parametrize(("items", "cells", "k"), [(4, 9, 3), (4, 8, 4), (5, 8, 4), (4, 10, 5), (6, 8, 2)])
def test_enumeration_of_larger_partitioned_tables(items, cells, k):
    assert failure(items, cells, k).exact == oracles.iblt_failure(items, cells, k, "partitioned")


@pytest.mark.parametrize(
    ("items", "cells", "k", "layout", "text"),
    [
        (40, 60, 3, "partitioned", "0.206705347673737"),
        (20, 64, 4, "partitioned", "0.00297444997915946"),
        (6, 24, 6, "partitioned", "0.00390280931417292"),
        (30, 60, 3, "distinct", "0.0197085192372509"),
        (20, 40, 4, "independent", "0.0538700246228543"),
    ],
)
def test_figures_from_the_direct_formulas(items, cells, k, layout, text):
    assert repr(failure(items, cells, k, layout=layout)) == f"{text} (exact)"


def test_a_large_enclosure():
    result = failure(500, 800, 3, layout="distinct")
    assert (result.method, result.exact, result.simulation) == ("enclosure", None, None)
    assert result.upper - result.lower < fmpq(1, 10**9)
    assert float(result) == pytest.approx(0.00151587383, abs=2e-11)


@pytest.mark.parametrize(
    ("arguments", "layout", "method"),
    [
        ((80, 120, 3), "partitioned", "exact"),
        ((20, 48, 6), "partitioned", "exact"),
        ((290, 300, 7), "distinct", "exact"),
        ((1000, 1500, 4), "distinct", "enclosure"),
        ((1000, 1500, 5), "independent", "enclosure"),
        ((10_000, 12_400, 3), "independent", "enclosure"),
        ((10_000, 17_500, 7), "distinct", "enclosure"),
        ((1000, 2090, 2), "partitioned", "exact"),
        ((10**6, 2_090_000, 2), "partitioned", "enclosure"),
        ((1000, 1500, 3), "partitioned", "bounds"),
    ],
)
def test_the_promised_reach_picks_its_method(arguments, layout, method):
    assert default_method(checked_table(*arguments, layout)) == method


@given(
    st.integers(0, 18), st.integers(1, 14) | st.sampled_from([100, 10**6]), st.integers(2, 5), st.sampled_from(LAYOUTS)
)
def test_bounds_and_enclosures_hold_the_exact_rate(items, part, k, layout):
    exact = failure(items, part * k, k, layout=layout, method="exact").exact
    bounds = failure(items, part * k, k, layout=layout, method="bounds", trials=0)
    assert 0 <= bounds.lower <= exact <= bounds.upper <= 1
    if layout != "partitioned":
        enclosure = failure(items, part * k, k, layout=layout, method="enclosure")
        assert enclosure.lower <= exact <= enclosure.upper < enclosure.lower + fmpq(1, 10**11)


@pytest.mark.parametrize("layout", ["distinct", "independent"])
@pytest.mark.parametrize("cells", [80, 100, 125, 250])
def test_block_bounds_hold_the_enclosure(layout, cells, monkeypatch):
    monkeypatch.setattr(upper_methods, "_MOST_ENTRIES_TO_COUNT", 0)
    bounds = failure(60, cells, 3, layout=layout, method="bounds", trials=0)
    exact = failure(60, cells, 3, layout=layout, method="exact").exact
    assert bounds.lower <= exact <= bounds.upper
    assert cells < 250 or bounds.upper < 2 * exact


@given(st.integers(0, 12), st.integers(4, 14), st.integers(2, 4))
def test_distinct_cells_are_different_edges_unless_two_items_collide(items, cells, k):
    possible = comb(cells, k)
    decodes = 1 - rc.core(cells, k, 2).given_edges(min(items, possible))
    for taken in range(items):
        decodes *= fmpq(possible - taken, possible)
    assert failure(items, cells, k, layout="distinct").exact == 1 - decodes


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(("items", "cells", "k"), [(12, 21, 3), (4, 80, 2)])
def test_simulation_agrees(items, cells, k, layout):
    result = failure(items, cells, k, layout=layout, trials=40_000)
    assert binomtest(result.simulation.hits, 40_000, float(result)).pvalue > 1e-4


def test_a_million_items_get_bounds_and_a_labelled_simulation():
    result = failure(10**6, 1_600_000, 4, trials=1)
    assert (result.method, result.exact, result.simulation.hits) == ("bounds", None, 0)
    collision = comb(10**6, 2) / 400_000**4
    assert 0.999 * collision < float(result.lower) <= float(result) == float(result.upper) < 1.001 * collision
    assert "(proved bounds)\nsimulation:" in repr(result) and result.as_dict()["value"] is None


def decodes(keys, cells, k, layout):
    """A real IBLT, with counts, key sums and checksums."""

    def hashed(key, salt):
        return int.from_bytes(hashlib.blake2b(f"{key}/{salt}".encode(), digest_size=8).digest(), "big")

    def places(key):
        if layout == "partitioned":
            return [i * (cells // k) + hashed(key, i) % (cells // k) for i in range(k)]
        drawn = (hashed(key, i) % cells for i in range(k if layout == "independent" else 6 * k))
        return list(drawn if layout == "independent" else dict.fromkeys(drawn))[:k]

    table = [(0, 0, 0)] * cells

    def toggle(key, sign):
        for place in places(key):
            count, keys, checks = table[place]
            table[place] = count + sign, keys ^ key, checks ^ hashed(key, "check")

    for key in keys:
        toggle(key, 1)
    listed = set()
    while pure := next((key for count, key, check in table if count == 1 and check == hashed(key, "check")), None):
        listed.add(pure)
        toggle(pure, -1)
    return listed == set(keys)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_real_table_fails_at_the_predicted_rate(layout):
    failed = sum(not decodes(range(10 * trial + 1, 10 * trial + 11), 16, 4, layout) for trial in range(1500))
    assert binomtest(failed, 1500, float(failure(10, 16, 4, layout=layout))).pvalue > 1e-3


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: failure(5, 10, 3), "multiple of k = 3 .* Use 9 or 12"),
        (lambda: failure(5, 2, 3, layout="distinct"), "cells must be a whole number of at least 3"),
        (lambda: failure(5, 9, 3, layout="indepedent"), "Did you mean 'independent'"),
        (lambda: failure(-1, 9, 3), "items must be"),
        (lambda: failure(5, 9, 3, method="enclosure"), "distinct and independent"),
        (lambda: rc.iblt.size(5, 0), "target must be"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(rc.InputError, match=message):
        call()


@pytest.mark.parametrize(
    ("items", "part", "k"), [(2, 1, 3), (7, 2, 2), (12, 6, 3), (36, 22, 3), (20, 9, 4), (20, 99, 4)]
)
def test_the_bound_from_maximal_sets_lies_between_the_truth_and_the_union_bound(items, part, k):
    sets = StoppingSets(Parts(items, k, 1, part))
    bound = sum(union_bounds.maximal_sets(items, part, k, sets.saddle))
    assert_at_most(failure(items, part * k, k).exact, bound)
    assert bound < sum(sets.by_size(items)) * 1.000001


def test_matrix_products_use_one_thread_and_give_the_rest_back(monkeypatch):
    def threads():
        return {library["num_threads"] for library in threadpool_info() if "numpy" in library["filepath"]}

    seen, primes = [], counts._primes
    monkeypatch.setattr(counts, "_primes", lambda *given: seen.append(threads()) or primes(*given))
    with threadpool_limits(2):
        before = threads()
        failure(6, 12, 3)
        assert threads() == before
    assert seen == [{1} if before else set()]
