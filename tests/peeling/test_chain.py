"""The peeling chain, forwards in a window and backwards, and the closed forms for k = 2."""

import math
import subprocess
import sys
from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import product
from math import comb

import numpy as np
import pytest
from flint import arb, fmpq
from hypothesis import given, settings, strategies as st

from rcore_exact.arithmetic.precision import precision
from rcore_exact.arithmetic.spans import Span
from rcore_exact.iblt import failure
from rcore_exact.models.layouts import checked_table
from rcore_exact.models.tables import chance_of_no_repeat
from rcore_exact.peeling.chain import backwards, batches, compiled, forwards, stuck, windows
from rcore_exact.subjects.tables import counts, methods
from tests import oracles, tables
from tests.forcing import ends
from tests.tables import exact_rate

UNPARTITIONED = ["distinct", "independent"]


def run_of(table, log2_dropped, limbs=1, peel=batches.peel, fewest=None):
    """For that table, or for every one from the fewest items up to it."""
    items = range(fewest or table.items, table.items + 1)
    dropped = np.zeros(len(items)) + log2_dropped
    return forwards.Run(items, table.cells, table.k, table.is_distinct, limbs, dropped, peel)


def decoding(table):
    """Exactly, with no item repeating a cell if the layout is distinct."""
    no_repeat = chance_of_no_repeat(table.cells, table.k) ** table.items if table.is_distinct else 1
    return (1 - exact_rate(table)) * no_repeat


def outer(low, high):
    return Span.at_least(low).lower, Span.at_most(high).upper


def rate(table, log2_dropped=-100):
    return ends(methods.by_chain(table, fmpq(2) ** log2_dropped).run())


@given(tables.tiny(UNPARTITIONED))
def test_the_chain_encloses_enumeration(table):
    low, high = rate(table)
    assert low <= oracles.iblt_failure(table.items, table.cells, table.k, table.layout) <= high < low + fmpq(1, 10**12)


@given(tables.exactly_known(UNPARTITIONED), st.sampled_from([-100, -30, -12, -5, -1]))
def test_any_budget_encloses_the_exact_rate(table, log2_dropped):
    low, high = rate(table, log2_dropped)
    assert low <= exact_rate(table) <= high < low + fmpq(2) ** log2_dropped + fmpq(1, 10**11)


@settings(max_examples=30)
@given(tables.exactly_known(UNPARTITIONED), st.integers(1, 3), st.data())
def test_one_run_encloses_every_table_of_its_range_within_that_tables_own_budget(table, limbs, data):
    fewest = data.draw(st.integers(1, table.items))
    budgets = [data.draw(st.sampled_from([-200, -40, -9, -2])) for _ in range(fewest, table.items + 1)]
    found = run_of(table, np.array(budgets), limbs, fewest=fewest).successes()
    for m, budget, (low, high) in zip(range(fewest, table.items + 1), budgets, (outer(*each) for each in found)):
        assert low <= decoding(replace(table, items=m)) <= high < low + fmpq(2) ** budget + fmpq(2) ** (17 - 53 * limbs)


@pytest.mark.parametrize("layout", UNPARTITIONED)
@pytest.mark.parametrize("log2_dropped", [-10, -30])
def test_what_is_dropped_is_in_proportion_to_the_budget(layout, log2_dropped):
    table = checked_table(90, 130, 3, layout)
    low, _ = outer(*run_of(table, log2_dropped).successes()[0])
    assert 2.0**-15 < float(decoding(table) - low) / 2.0**log2_dropped < 1


@cache
def states_by_enumeration(items, cells, k, distinct):
    """For each number of items peeled and each state, the tables that pass through it."""
    passing = Counter()
    for entries in product(range(cells), repeat=items * k):
        left = [entries[i : i + k] for i in range(0, len(entries), k)]
        for peeled in range(items + 1):
            loads = Counter(cell for item in left for cell in item)
            light = sorted(cell for cell, load in loads.items() if load == 1)
            passing[peeled, len(light), len(loads) - len(light)] += 1
            item = next((item for item in left if light and light[0] in item), None)
            if item is None or (distinct and len(set(item)) < k):
                break
            left.remove(item)
    return passing


@pytest.mark.parametrize("layout", UNPARTITIONED)
@pytest.mark.parametrize(("items", "cells", "k"), [(3, 5, 2), (2, 6, 3), (2, 4, 4)])
def test_a_stored_count_bounds_the_chance_of_its_state_closely(items, cells, k, layout, monkeypatch):
    monkeypatch.setattr(forwards, "_DRAWS_AT_ONCE", 0)
    table, ratios = checked_table(items, cells, k, layout), []
    passing = states_by_enumeration(items, cells, k, table.is_distinct)
    for step in run_of(table, -200).steps():
        (a, rows), window = step.batch.ranges.states(), step.peeled.window
        for state, stored in zip(zip(a.tolist(), (rows + window.ranges.first_b).tolist()), window.counts.limbs[0]):
            if tables_there := passing.get((step.done + step.batch.items, *state)):
                ratios.append(stored * cells ** (items * k) / tables_there)
    assert len(ratios) == len(passing) and 1 <= min(ratios) < 20


@pytest.mark.parametrize("log2_missed", [-2, -8, -20])
def test_a_box_of_starts_misses_no_more_than_it_may(log2_missed):
    m, v, k = 150, 300, 3
    box, t = windows.likely_starts(range(m, m + 1), v, k, np.array([log2_missed])), k * m
    S = [[1] + [0] * t]  # S[b][t], by its recurrence
    for b in range(1, len(box.starts)):
        S.append([0] * (t + 1))
        for n in range(2 * b, t + 1):
            S[b][n] = b * S[b][n - 1] + (n - 1) * S[b - 1][n - 2]
    inside = sum(comb(t, a) * S[b][t - a] * math.perm(v, a + b) for a, b in zip(*(x.tolist() for x in box.states())))
    assert 0 < 1 - fmpq(inside, v**t) < fmpq(2) ** log2_missed


def test_the_counts_of_partitions_past_the_range_of_doubles():
    """There are (2 b - 1)!! ways to make b pairs, and 2**(t - 1) - t - 1 ways to make two blocks."""
    mantissas, exponents = stuck.partition_counts(np.array([400, 1500]), np.array([400, 2]))
    with precision(100):
        for mantissa, exponent, expected in zip(mantissas, exponents, [math.prod(range(1, 800, 2)), 2**1501 - 1503]):
            assert abs(arb(mantissa) * arb((1, int(exponent))) / expected - 1) < 3000 * 2.0**-53


def test_a_tiny_rate_of_the_independent_layout_keeps_its_digits():
    table = checked_table(12, 10**9, 5, "independent")
    low, high = rate(table, -200)
    assert low <= exact_rate(table) <= high < low * (1 + fmpq(1, 10**12)) < fmpq(1, 10**20)


def stored_numbers(run):
    """All that each batch hands on, but for the counts that underflow may have touched."""
    for step in run.steps():
        peeled = step.peeled
        counts = (limb * (abs(limb) > 2.0**-800) + 0.0 for limb in (*peeled.window.counts.limbs, *peeled.without_light))
        is_kept = peeled.starts < peeled.stops
        yield [array.tobytes() for array in (*counts, peeled.starts * is_kept, peeled.stops * is_kept)]


@pytest.mark.parametrize("limbs", [1, pytest.param(2, marks=pytest.mark.slow), pytest.param(3, marks=pytest.mark.slow)])
@pytest.mark.parametrize(
    ("items", "cells", "k", "layout", "fewest"),
    [(150, 190, 3, "distinct", 120), (100, 150, 4, "independent", None), (12, 90, 10, "distinct", None)],
)
def test_compiled_loops_give_the_same_bits_on_any_number_of_threads(
    items, cells, k, layout, fewest, limbs, monkeypatch
):
    table = checked_table(items, cells, k, layout)
    expected = list(stored_numbers(run_of(table, -60, limbs, fewest=fewest)))
    monkeypatch.setattr(compiled, "_UPDATES_A_THREAD", 1)
    for threads in (1, 2, 5):
        monkeypatch.setattr(compiled, "thread_count", lambda threads=threads: threads)
        assert list(stored_numbers(run_of(table, -60, limbs, compiled.peel, fewest))) == expected


@pytest.mark.slow
def test_compiled_loops_give_the_same_bits_on_rows_of_several_strips():
    table = checked_table(1500, 1800, 3, "distinct")
    ours, plain = (
        stored_numbers(run_of(table, -200, peel=peel, fewest=1000)) for peel in (compiled.peel, batches.peel)
    )
    assert next(run_of(table, -200, fewest=1000).steps()).batch.ranges.lengths.max() > compiled._STRIP
    assert all(next(ours) == next(plain) for _ in range(3))


def test_a_small_call_never_waits_for_the_compiler():
    program = """
import sys, rcore_exact as rc
assert rc.iblt.failure(400, 600, 3, layout="independent", trials=0).method == "enclosure"
assert rc.core(400, 3, 2).enclose(given_edges=320, digits=6).method == "the peeling chain"
assert "numba" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", program], check=True)


@pytest.mark.parametrize(("items", "cells", "k"), [(3, 200, 64), (10, 400, 30), (40, 60, 3)])
@pytest.mark.parametrize("layout", UNPARTITIONED)
@pytest.mark.parametrize("peel", [batches.peel, compiled.peel])
def test_underflow_forwards_loses_no_more_than_is_allowed(items, cells, k, layout, peel):
    """A batch is linear, so scaling its input by a power of two changes nothing but what underflows."""
    losses = []

    def also_scaled_down(window, batch, result):
        peel(window, batch, result)
        for shift in (-1040, -1000):
            small = batches.Peeled.within(np.zeros((2, len(result.window.counts.exponent))), batch)
            peel(window._replace(counts=window.counts._replace(exponent=window.counts.exponent + shift)), batch, small)
            lost = abs(np.ldexp(small.window.counts.limbs[0], -shift) - result.window.counts.limbs[0]).max()
            losses.append(np.log2(lost) + shift)

    allowed = [
        step.log2_underflow for step in run_of(checked_table(items, cells, k, layout), -60, 1, also_scaled_down).steps()
    ]
    assert max(losses) > -math.inf and (np.array(losses) <= np.repeat(allowed, 2)).all()


def test_a_run_that_overflows_claims_nothing():
    def overflowing(window, batch, result):
        batches.peel(
            window._replace(counts=window.counts._replace(exponent=window.counts.exponent + 2000)), batch, result
        )

    table = checked_table(20, 40, 3, "independent")
    assert (
        run_of(table, -40, peel=overflowing).successes()
        == [(0, 1)]
        == [stuck.failure(run_of(table, -40, peel=overflowing))]
    )


@given(tables.exactly_known(UNPARTITIONED), st.floats(0, 1))
def test_one_run_backwards_encloses_every_smaller_table(table, share):
    smaller = replace(table, cells=table.k + int(share * (table.cells - table.k)))
    for one, (low, high) in zip((smaller, table), map(ends, methods.all_at_once([smaller, table]).run())):
        assert low <= exact_rate(one) <= high < low + fmpq(1, 10**11)


@pytest.mark.parametrize("layout", UNPARTITIONED)
def test_forwards_and_backwards_agree_past_exact_reach(layout):
    low, high = rate(table := checked_table(400, 530, 3, layout), -45)
    [(lower, upper)] = map(ends, methods.all_at_once([table]).run())
    assert max(low, lower) <= min(high, upper) and max(high, upper) - min(low, lower) < fmpq(1, 10**10)


@pytest.mark.parametrize(("items", "k"), [(3, 64), (10, 30), (40, 3)])
@pytest.mark.parametrize("layout", UNPARTITIONED)
def test_underflow_backwards_loses_no_more_than_is_allowed(items, k, layout):
    n = items * k
    depths, b = np.arange(n + 1), np.arange(n // 2 + 1)
    window = backwards.Window(depths, b, backwards.Shares(n, n // 2, n), range(n, n - k, -k))
    is_state = ((b <= depths[:, None]) & (depths[:, None] + b < n)).ravel()
    factor = window.item_factor(n, distinct=layout == "distinct")

    def step(exponent):
        with np.errstate(under="ignore"):
            result = getattr(backwards, f"_{layout}_step")(window, k)(np.ldexp(is_state / 3, exponent) * factor, n)
        return np.ldexp(result, -exponent) * is_state

    losses = [np.ldexp(abs(step(exponent) - step(0)).sum(), exponent + 1074) for exponent in range(-1060, -600, 90)]
    assert 0 < max(losses) <= 2.0 ** (1074 + backwards.UNDERFLOW_EXPONENT) / items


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
