"""Stopping sets and Newton's series, each forced on its own."""

from dataclasses import replace
from itertools import combinations, product
from math import comb

import pytest
from flint import arb, fmpq
from hypothesis import given, strategies as st

import rcore_exact as rc
from rcore_exact.arithmetic.polynomials import newton_sum
from rcore_exact.models.layouts import Independent, checked_table
from rcore_exact.peeling import stopping_sets
from rcore_exact.subjects.tables import methods
from tests import oracles, tables
from tests.balls import assert_agree, assert_at_most
from tests.tables import core_sizes, exact_rate, sets_of

pytestmark = pytest.mark.usefixtures("working_precision")


@given(tables.tiny(), st.sampled_from([2, 3]))
def test_stopping_sets_are_counted_as_enumeration_counts_them(table, r):
    sets = sets_of(table, r)
    for j, number in enumerate(sets.by_size(table.items), start=1):
        exact = comb(table.items, j) * core_sizes(replace(table, items=j), r)[j]
        assert_at_most(exact, number)
        assert_at_most(exact, sets.between(j, j))
        if table.layout != "distinct" or r == 2:
            assert_agree(number, exact)


@given(tables.tiny(), st.sampled_from([2, 3]), st.integers(0, 4))
def test_newtons_series_holds_the_enumerated_rate(table, r, small):
    small, sizes = min(small, table.items), core_sizes(table, r)
    rates = [1 - core_sizes(replace(table, items=u), r)[0] for u in range(small + 1)]
    chance = stopping_sets.small_set_chance(sets_of(table, r), rates) if small else arb(0)
    assert_at_most(chance.lower(), 1 - sizes[0])
    assert_at_most(1 - sizes[0], chance.upper() + sum(sizes[small + 1 :]))


@pytest.mark.parametrize(("r", "small"), [(2, 2), (2, 3), (3, 3)])
def test_newtons_series_encloses_the_chance_of_a_small_stopping_set(r, small):
    table, places = checked_table(5, 6, 2, "partitioned"), oracles.placements(6, 2, "partitioned")
    subsets = [some for size in range(1, small + 1) for some in combinations(range(5), size)]
    found = sum(
        any(len(oracles.core_of([items[i] for i in some], r)) == len(some) for some in subsets)
        for items in ((places[0], *others) for others in product(places, repeat=4))
    )
    rates = [1 - core_sizes(replace(table, items=u), r)[0] for u in range(small + 1)]
    assert stopping_sets.small_set_chance(sets_of(table, r), rates).contains(arb(fmpq(found, len(places) ** 4)))


@given(tables.exactly_known(loads=(2, 3, 8, 100)), st.integers(1, 8))
def test_newtons_series_holds_the_exact_rate(table, small):
    small, sets = min(small, table.items), sets_of(table)
    chance = stopping_sets.small_set_chance(sets, methods.rates_up_to(replace(table, items=small)).run())
    assert_at_most(chance.lower(), exact_rate(table))
    assert_at_most(exact_rate(table), chance.upper() + sum(sets.by_size(table.items)[small:]))


@pytest.mark.parametrize("layout", ["partitioned", "independent"])
@pytest.mark.parametrize("small", [3, 6, 9])
def test_its_error_bound_is_within_a_small_factor_of_its_error(layout, small):
    table = checked_table(40, 240, 3, layout)
    rates = methods.rates_up_to(replace(table, items=small)).run()
    error = abs(newton_sum(rates, table.items) - exact_rate(table))
    assert error < stopping_sets.newton_error(sets_of(table), small) < 5 * error


@pytest.mark.slow
@pytest.mark.parametrize("layout", tables.LAYOUTS)
@pytest.mark.parametrize("k", [2, 3])
def test_the_rates_up_to_some_items_are_those_of_each_count(layout, k):
    rates = methods.rates_up_to(checked_table(4, 6, k, layout)).run()
    assert rates == [oracles.iblt_failure(items, 6, k, layout) for items in range(5)]


@pytest.mark.parametrize(
    ("cells", "k", "layout"), [(1500, 3, "independent"), (1600, 3, "distinct"), (1900, 4, "independent")]
)
def test_the_floor_agrees_with_the_chain_on_a_thousand_items(cells, k, layout):
    bounds, chain = (
        rc.iblt.failure(1000, cells, k, layout=layout, method=method) for method in ("bounds", "enclosure")
    )
    assert bounds.lower <= chain.upper and chain.lower <= bounds.upper
    assert bounds.upper - bounds.lower < bounds.upper / 10**5


@pytest.mark.parametrize("cells", [7, 10**9])
def test_two_items_of_two_entries_are_stuck_if_they_pair_up(cells):
    """Their four entries lie all in one cell, or in two pairs. Many cells take the binomial series."""
    stuck = stopping_sets.StoppingSets(Independent(2, cells, 2).parts).chances(2)[2]
    assert stuck.overlaps(arb(fmpq(cells + 3 * cells * (cells - 1), cells**4))) and stuck.rel_accuracy_bits() > 200
