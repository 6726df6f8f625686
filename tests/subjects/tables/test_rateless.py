"""The rateless IBLT against enumeration, a real library's counts, and itself by other routes."""

import math
from functools import cache

import pytest
from flint import arb, fmpq
from hypothesis import given, strategies as st

import rcore_exact as rc
from rcore_exact.arithmetic.precision import precision
from rcore_exact.arithmetic.spans import Span
from rcore_exact.engine import simulation
from rcore_exact.engine.narrowing import Aim
from rcore_exact.models.layouts import Rateless
from rcore_exact.subjects.tables import rateless, upper_methods
from rcore_exact.subjects.tables.events import TWO_CORE
from tests import plainly
from tests.balls import assert_at_most
from tests.forcing import each_alone, ends, offer_of

TINY = [(0, 1), (1, 1), (1, 5), (2, 1), (2, 2), (2, 9), (3, 2), (3, 3), (3, 7), (4, 4), (4, 6), (4, 9), (5, 5)]
exact_rate = cache(rateless.exact_failure)


def failure(items, symbols, **options):
    return rc.iblt.failure(items, symbols, layout="rateless", **options)


def holds(ball, truth):
    low, high = ends(Span.of_chance(ball))
    return low <= truth <= high


@pytest.mark.parametrize(("items", "symbols"), TINY)
def test_enumeration(items, symbols):
    assert failure(items, symbols).exact == plainly.rateless_failure(items, symbols)


def test_ten_items_in_twenty_symbols():
    result = failure(10, 20)
    assert (repr(result), result.k, result.simulation) == ("0.173720684532150 (exact)", None, None)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("symbols", "method"), [(16, "exact"), (30, "exact"), (110, "enclosure"), (10**30, "enclosure")]
)
def test_sixteen_items_are_exact_or_enclosed(symbols, method):
    result, bounds = failure(16, symbols), failure(16, symbols, method="bounds", trials=0)
    assert result.method == method and result.upper - result.lower <= result.lower / 10**17
    assert bounds.lower <= result.upper and result.lower <= bounds.upper


@pytest.mark.slow
@given(st.integers(2, 8), st.integers(0, 40) | st.integers(100, 400))
def test_every_method_holds_the_exact_rate(items, spare):
    table = Rateless(items, items + spare)
    truth = exact_rate(items, table.cells)
    spans = dict(each_alone(TWO_CORE, table, Aim()))
    assert all(span.lower <= truth <= span.upper for span in spans.values())
    low, high = ends(spans["enclosure"])
    assert low <= truth <= high <= low * (1 + fmpq(1, 10**18))


@given(st.integers(6, 11), st.integers(0, 25))
def test_the_bounds_allow_for_the_sets_that_they_do_not_count(items, spare):
    names = "the union bound", "Newton's series to 2 items"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(upper_methods, "_COUNTED_RATELESS_ITEMS", 4)
        found = [offer_of(name, TWO_CORE, Rateless(items, items + spare), Aim()).job.run() for name in names]
    assert all(low <= exact_rate(items, items + spare) <= high for low, high in map(ends, found))


def test_a_table_that_fails_by_a_large_core_has_no_upper_bound():
    result = failure(1000, 1200, trials=100)
    assert (result.upper, result.simulation.hits) == (1, 100)


@pytest.mark.parametrize("terms", [2, 3, 6])
def test_a_short_series_for_the_late_symbols_is_loose_but_right(terms, monkeypatch, working_precision):
    monkeypatch.setattr(rateless, "_TERMS", terms)
    ball = rateless.SmallSets(3, 300, 3).newton_sum(3)
    assert holds(ball, exact_rate(3, 300)) and not holds(ball.mid(), exact_rate(3, 300))
    assert terms < 6 or ball.rad() < ball.mid() / 100


@pytest.mark.parametrize(("items", "symbols"), [(3, 3), (4, 6), (4, 9), (5, 5)])
def test_the_small_sets_against_enumeration(items, symbols, working_precision):
    sets = rateless.SmallSets(items, symbols, items)

    def mean(of):
        return plainly.rateless_mean(items, symbols, of)

    for size in range(1, items + 1):
        number = mean(lambda family, size=size: sum(s.bit_count() == size for s in family))
        assert abs(sets.expected(size) - number) < 1e-40
    pairs = mean(lambda family: sum(s.bit_count() == 2 for s in family))
    squared = mean(lambda family: sum(s.bit_count() == 2 for s in family) ** 2)
    assert abs(sets.identical_pair() - pairs**2 / squared) < 1e-40
    # A pair inside a set of three.
    assert mean(lambda family: 0b11 in family and 0b111 in family) < sets.joining(0, 2) * sets.joining(2, 1)


@given(st.integers(5, 11), st.integers(0, 60), st.integers(2, 5))
def test_newtons_series_on_its_own(items, spare, small):
    symbols = items + spare
    with precision(200):
        sets = rateless.SmallSets(items, symbols, items)
        chance = sets.newton_sum(small) + arb(0, sets.newton_error(small).upper())
        larger = sum((sets.expected(size) for size in range(small + 1, items + 1)), arb(0))
        assert Span.at_least(chance).lower <= exact_rate(items, symbols) <= Span.at_most(chance + larger).upper


@given(st.integers(2, 60), st.integers(0, 5), st.integers(0, 60), st.integers(2, 150) | st.just(10**7))
def test_the_large_sets_are_at_least_their_expected_number(first, more, spare, symbols):
    items, last = first + more + spare, first + more
    with precision(200):
        sets = rateless.SmallSets(items, symbols, last)
        number = sum(map(sets.expected, range(first, last + 1)))
        assert_at_most(number, rateless.large_sets(items, symbols, first, last))


def test_the_large_sets_lose_little_of_their_exponent(working_precision):
    number = rateless.SmallSets(200, 500, 70).expected(70)
    assert number < rateless.large_sets(200, 500, 70, 70) < 1000 * number < 1e-3


@pytest.mark.parametrize(
    ("items", "symbols", "width"), [(100, 250, 0.2), (1000, 2400, 1e-7), (10**9, 3 * 10**9, 1e-15)]
)
def test_the_bounds_are_tight_on_the_floor(items, symbols, width):
    result = failure(items, symbols, trials=0)
    assert result.method == "bounds" and float((result.upper - result.lower) / result.upper) < width


def test_the_floor_is_the_chance_of_an_identical_pair():
    same = math.prod(1 - 2 * float(rho * (1 - rho)) for rho in map(plainly.joins, range(20_000)))
    assert float(failure(1000, 20_000, trials=0)) == pytest.approx(math.comb(1000, 2) * same, rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize(("items", "symbols"), [(24, 42), (30, 70), (60, 130)])
def test_the_bounds_hold_a_simulation_beyond_the_exact_rates(items, symbols):
    result = failure(items, symbols, trials=200_000)
    low, high = result.simulation.interval
    assert 0 < result.lower < fmpq(*high.as_integer_ratio()) and low < float(result.upper)


@pytest.mark.parametrize(("items", "symbols"), [(2, 2), (2, 25), (3, 5), (10, 10), (10, 20), (12, 60)])
def test_the_simulation_agrees_with_the_exact_rate(items, symbols):
    result = failure(items, symbols, trials=300_000)
    assert plainly.agrees(result.simulation.hits, 300_000, result.exact)


def test_the_simulation_agrees_with_tossing_coins():
    assert plainly.agrees(plainly.rateless_failures(30, 45, 1500), 1500, failure(30, 45).simulation.estimate)


def test_threads_do_not_change_a_simulation(monkeypatch):
    hits = []
    for threads in (1, 3):
        rc.clear_caches()
        monkeypatch.setattr(simulation, "thread_count", lambda threads=threads: threads)
        hits.append(failure(100, 145, trials=5000, seed=4).simulation.hits)
    assert hits[0] == hits[1] != failure(100, 145, trials=5000, seed=5).simulation.hits


@pytest.mark.parametrize(
    ("items", "symbols", "trials", "needed_more"), [(2, 3, 5000, 1357), (10, 20, 5000, 866), (1000, 1416, 300, 29)]
)
def test_counts_from_the_npm_package_peerbit_riblt(items, symbols, trials, needed_more):
    assert plainly.agrees(needed_more, trials, failure(items, symbols, trials=4000).simulation.estimate)
