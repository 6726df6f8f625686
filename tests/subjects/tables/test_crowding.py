"""A table with barely more cells than items fails, for want of cells that are in use."""

from collections import Counter
from dataclasses import replace
from itertools import combinations, product
from math import comb

import pytest
from flint import arb
from hypothesis import given, strategies as st

import rcore_exact as rc
from rcore_exact.models.layouts import Distinct, Fuse, Independent, Partitioned, Rateless
from rcore_exact.subjects.tables import sure_failures

pytestmark = pytest.mark.usefixtures("working_precision")


def places(table):
    """The equally likely sets of cells of one item."""
    k = table.k
    if isinstance(table, Distinct):
        return list(combinations(range(table.cells), k))
    if isinstance(table, Independent):
        return list(product(range(table.cells), repeat=k))
    length = table.step if isinstance(table, Fuse) else table.cells // k
    rows = [range(first * length, (first + 1) * length) for first in range(table.cells // length)]
    return [cells for first in range(len(rows) - k + 1) for cells in product(*rows[first : first + k])]


def chance_of_enough_in_use(table):
    """By following the distribution of the cells that are in use."""
    if isinstance(table, Rateless):
        counts = [0, 1]  # every item joins the first symbol
        for symbol in range(1, table.cells):
            empty = (arb(2 * symbol + 1) / (2 * symbol + 3)) ** (2 * table.items)
            counts = [same * empty + fewer * (1 - empty) for same, fewer in zip([*counts, 0], [0, *counts])]
        return sum(counts[table.items :], arb(0))
    masks, ways = Counter(sum({1 << cell for cell in cells}) for cells in places(table)), Counter({0: 1})
    for _ in range(table.items):
        before, ways = ways, Counter()
        for (used, count), (mask, times) in product(before.items(), masks.items()):
            ways[used | mask] += count * times
    return arb(sum(count for used, count in ways.items() if used.bit_count() >= table.items)) / ways.total()


@st.composite
def crowded_tables(draw):
    k, cells, spare = draw(st.integers(2, 3)), draw(st.integers(6, 9)), draw(st.integers(0, 2))
    segment, symbols = draw(st.integers(2, 3)), draw(st.integers(3, 60))
    parted, fused = cells - cells % k, segment * max(k + 1, cells // segment)
    uniform = [
        Distinct(cells - spare, cells, k),
        Independent(cells - spare, cells, k),
        Partitioned(parted - spare, parted, k),
    ]
    return draw(st.sampled_from([*uniform, Fuse(fused - spare, fused, k, segment), Rateless(symbols - spare, symbols)]))


@given(crowded_tables())
def test_the_bounds_hold_here_and_with_fewer_cells(table):
    bound, true = sure_failures.enough_in_use(table), chance_of_enough_in_use(table)
    assert bound.is_finite() and not bound < true
    if (smaller := replace(table, cells=table.cells - table.step)).cells >= smaller.fewest_cells:
        assert not bound < chance_of_enough_in_use(smaller)
    if isinstance(table, Fuse):
        ends = sure_failures.enough_in_use_with_thin_ends(table)
        assert ends.is_finite() and not ends < true


def test_the_bound_has_most_of_the_true_exponent():
    table = Rateless(300, 303)
    true = chance_of_enough_in_use(table).log()
    assert true < sure_failures.enough_in_use(table).log() < true / 2 < -2
    # Each of two parts must fill all of its cells.
    table, filling = Partitioned(400, 400, 2), sum((-1) ** j * comb(200, j) * (200 - j) ** 400 for j in range(200))
    true = 2 * (arb(filling) / 200**400).log()
    assert true < sure_failures.enough_in_use(table).log() < true * 0.7


@pytest.mark.parametrize(
    "arguments, options",
    [
        ((1000, 1024, 4), {"layout": "fuse", "segment": 128}),
        ((10**6, 2**20, 3), {"layout": "fuse", "segment": 2**13}),
        ((1000, 1001), {"layout": "rateless"}),
        ((10**50, 10**50 + 2, 3), {}),
        ((10**50, 10**50 + 9, 5), {"layout": "distinct"}),
    ],
)
def test_such_a_table_is_proved_to_fail(arguments, options):
    assert rc.iblt.failure(*arguments, **options, trials=0).lower > 0.999
