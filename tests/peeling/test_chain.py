"""The peeling chain, forwards in a window and backwards, and the closed forms for k = 2."""

import math
from dataclasses import replace
from math import comb

import numpy as np
import pytest
from flint import fmpq
from hypothesis import given, strategies as st
from rcore_exact.peeling.chain_states import Band, Shares

from rcore_exact.arithmetic.precision import precision
from rcore_exact.arithmetic.spans import Span
from rcore_exact.iblt import failure
from rcore_exact.models.layouts import checked_table
from rcore_exact.peeling import chain, chain_backwards, chain_states
from rcore_exact.subjects.tables import counts, methods
from tests import oracles, tables
from tests.forcing import ends
from tests.tables import exact_rate

UNPARTITIONED = ["distinct", "independent"]


def forwards(table, r=2, cutoff=1e-30, band=None):
    moves = chain_states.items_at_once(table.k) * (table.k - 1)
    band = band or methods.band(table.k * table.items, table.cells, r, math.log(cutoff), moves)
    distinct = table.layout == "distinct"
    low, high = chain.failure(table.items, table.cells, table.k, r, distinct=distinct, band=band, cutoff=cutoff)
    return Span.at_least(low).lower, Span.at_most(high).upper


@given(tables.tiny(UNPARTITIONED), st.sampled_from([2, 3, 4]))
def test_the_chain_encloses_enumeration(table, r):
    r = 2 if table.layout == "distinct" else r
    low, high = forwards(table, r)
    assert (
        low <= oracles.iblt_failure(table.items, table.cells, table.k, table.layout, r) <= high < low + fmpq(1, 10**12)
    )


@given(tables.exactly_known(UNPARTITIONED), st.sampled_from([1e-30, 1e-9, 1e-4, 0.02, 0.5]))
def test_any_cutoff_encloses_the_exact_rate(table, cutoff):
    low, high = forwards(table, cutoff=cutoff)
    assert low <= exact_rate(table) <= high and (cutoff > 1e-30 or high - low < fmpq(1, 10**11))


@given(
    tables.exactly_known(UNPARTITIONED), st.floats(0.3, 1), st.floats(0, 1), st.integers(-40, 0), st.integers(40, 75)
)
def test_any_band_encloses_the_exact_rate(table, depth_share, slope, lowest, width):
    depths = np.arange(1 + int(depth_share * table.k * table.items))
    low, high = forwards(table, band=Band(lowest + (slope * depths).astype(np.int64), width))
    assert low <= exact_rate(table) <= high


@pytest.mark.parametrize("layout", UNPARTITIONED)
@pytest.mark.parametrize("cutoff", [1e-6, 1e-9])
def test_what_is_dropped_is_in_proportion_to_the_cutoff(layout, cutoff):
    low, high = forwards(table := checked_table(90, 130, 3, layout), cutoff=cutoff)
    assert low < exact_rate(table) < high and cutoff < float(high - low) < 1000 * cutoff


@given(st.integers(1, 60), st.integers(1, 30), st.integers(2, 4))
def test_the_start_has_all_its_mass_and_the_stated_mean_depth(entries, cells, r):
    band = Band(np.zeros(entries + 1, dtype=np.int64), entries + 1)
    _, start, dropped = chain_states.shares_and_start(entries, cells, r, band, 0.0)
    by_depth = start.chances.sum(axis=1)
    assert dropped == 0 and by_depth.sum() == pytest.approx(1, abs=1e-12)
    with precision(100):
        mean = float(chain_states.mean_depth(entries, cells, r))
    assert by_depth @ (start.first_depth + np.arange(len(by_depth))) == pytest.approx(mean, abs=1e-10)


@given(tables.exactly_known(UNPARTITIONED), st.floats(0, 1))
def test_one_run_backwards_encloses_every_smaller_table(table, share):
    smaller = replace(table, cells=table.k + int(share * (table.cells - table.k)))
    for one, (low, high) in zip((smaller, table), map(ends, methods.all_at_once([smaller, table]).run())):
        assert low <= exact_rate(one) <= high < low + fmpq(1, 10**11)


@pytest.mark.parametrize("layout", UNPARTITIONED)
def test_forwards_and_backwards_agree_past_exact_reach(layout):
    low, high = forwards(table := checked_table(400, 530, 3, layout), cutoff=1e-16)
    [(lower, upper)] = map(ends, methods.all_at_once([table]).run())
    assert max(low, lower) <= min(high, upper) and max(high, upper) - min(low, lower) < fmpq(1, 10**10)


@pytest.mark.parametrize(("items", "k"), [(3, 64), (10, 30), (40, 3)])
@pytest.mark.parametrize("layout", UNPARTITIONED)
@pytest.mark.parametrize("direction", [chain, chain_backwards])
def test_underflow_loses_no_more_than_is_allowed(items, k, layout, direction):
    """A step is linear, so scaling its input by a power of two changes nothing but what underflows."""
    n = items * k
    shares = Shares(Band(np.zeros(n + 1, dtype=np.int64), n // 2 + 1))
    list(chain_states.partitions(n, n // 2, 2, shares, n + 1))
    depths, b = np.arange(n + 1), np.arange(n // 2 + 1)
    window = chain_states.Window(depths, b, shares, 2, range(n, n - k, -k))
    is_state = ((b <= depths[:, None]) & (depths[:, None] + b < n)).ravel()
    factor = 1 if direction is chain else window.item_factor(n, distinct=layout == "distinct")

    def step(exponent):
        with np.errstate(under="ignore"):
            result = getattr(direction, f"_{layout}_step")(window, k)(np.ldexp(is_state / 3, exponent) * factor, n)
        return np.ldexp(result, -exponent) * is_state

    losses = [np.ldexp(abs(step(exponent) - step(0)).sum(), exponent + 1074) for exponent in range(-1060, -600, 90)]
    assert 0 < max(losses) <= 2.0 ** (1074 + chain_states.UNDERFLOW_EXPONENT) / items


@pytest.mark.parametrize("layout", UNPARTITIONED)
@pytest.mark.parametrize("cells", [66, 70, 100, 10**4])
def test_the_chain_alone_encloses_the_rate_at_the_largest_k(layout, cells):
    low, high = ends(methods.by_chain(checked_table(3, cells, 64, layout), fmpq(1, 10**12)).run())
    if layout == "distinct":  # three items are stuck if two are equal, or if each cell in use has two or three
        assert low <= three_distinct_items(cells, 64) <= high
    else:
        bounds = failure(3, cells, 64, layout=layout, method="bounds", trials=0)
        assert low <= bounds.upper and bounds.lower <= high
    assert high - low < fmpq(1, 10**10)


def three_distinct_items(cells, k):
    ways = comb(cells, k)
    # The second shares i cells with the first. The third has their other cells, and the rest among those i.
    stuck = sum(comb(k, i) * comb(cells - k, k - i) * comb(i, 2 * i - k) for i in range((k + 1) // 2, k))
    return 1 - fmpq((ways - 1) * (ways - 2) - stuck, ways**2)


@pytest.mark.slow
@given(st.integers(1, 70), st.integers(1, 40) | st.just(10**9), st.sampled_from(tables.LAYOUTS))
def test_the_closed_forms_for_two_hashes_equal_the_recurrences(items, spare, layout):
    table = checked_table(items, (items + spare + 1) // 2 * 2, 2, layout)
    assert counts.exact_forest_failure(table.parts, distinct=table.is_distinct) == exact_rate(table)
    low, high = ends(methods.by_forests(table).run())
    assert low <= exact_rate(table) <= high < low + fmpq(1, 10**18)


@pytest.mark.parametrize("layout", tables.LAYOUTS)
@pytest.mark.parametrize("load", [1.01, 1.5, 2, 2.5, 1000])
def test_the_closed_forms_get_enough_precision(layout, load):
    low, high = ends(methods.by_forests(checked_table(20_000, int(10_000 * load) * 2, 2, layout)).run())
    assert high - low < high / 10**16


@pytest.mark.parametrize("layout", tables.LAYOUTS)
def test_two_hashes_tend_to_the_chance_of_no_cycle(layout):
    """Cycles of length j are Poisson with mean x**j / 2j, where x = 2 items / cells (Erdos and Renyi)."""
    x, result = 0.8, failure(200_000, 500_000, 2, layout=layout)
    lengths = {"independent": range(1, 400), "distinct": range(2, 400), "partitioned": range(2, 400, 2)}[layout]
    mean = sum(x**j / (j if layout == "partitioned" else 2 * j) for j in lengths)
    assert result.method == "enclosure" and float(result) == pytest.approx(1 - math.exp(-mean), abs=2e-4)
