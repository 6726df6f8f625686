"""Libraries against figures from running them, and audits against exact rates."""

import json
import pickle
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import groupby, product

import pytest
from flint import fmpq
from hypothesis import given, strategies as st

import rcore_exact as rc
from rcore_exact.iblt import Shape, Verdict, libraries, library
from rcore_exact.iblt._libraries import judge
from rcore_exact.iblt._libraries.audit import Checked, stretches
from rcore_exact.iblt._libraries.builds import giving_up
from rcore_exact.iblt._libraries.catalogue import CATALOGUE, caveat_for
from tests import plainly


@pytest.mark.parametrize(
    ("name", "keys", "shape"),
    [
        # As the libraries reported them, at the versions listed.
        ("xor", 10, Shape(42, 3, "partitioned")),
        ("xor", 10_000, Shape(12_330, 3, "partitioned")),
        ("binary-fuse-3", 2, Shape(12, 3, "fuse", 4)),
        ("binary-fuse-3", 11_521, Shape(14_336, 3, "fuse", 1024)),
        ("binary-fuse-3", 11_522, Shape(15_360, 3, "fuse", 1024)),
        ("binary-fuse-3", 100_000, Shape(118_784, 3, "fuse", 2048)),
        ("binary-fuse-4", 2, Shape(13, 4, "fuse", 1)),
        ("binary-fuse-4", 300, Shape(448, 4, "fuse", 16)),
        ("binary-fuse-4", 5000, Shape(6272, 4, "fuse", 128)),
        ("cmph-bdz", 2, Shape(3, 3, "partitioned")),
        ("cmph-bdz", 1000, Shape(1233, 3, "partitioned")),
        ("cmph-chm", 100, Shape(209, 2, "distinct")),
        ("iblt-cplusplus", 20, Shape(32, 4, "partitioned")),
        # By hand from their rules: 11 + 5 raised to 18; and 3 parts of int(448.07 + 10).
        ("psync", 11, Shape(18, 3, "partitioned")),
        ("tensorflow-federated", 1000, Shape(1374, 3, "partitioned")),
    ],
)
def test_sizes(name, keys, shape):
    assert library(name).table(keys) == shape and library(name).cells(keys) == shape.cells


@pytest.mark.parametrize("name", CATALOGUE)
def test_the_counts_that_share_a_table_are_consecutive_and_it_is_valid(name):
    keys = CATALOGUE[name].keys
    shapes = [shape for shape, _ in groupby(map(library(name).table, keys[:5000]))]
    assert len(shapes) == len(set(shapes))
    for count in (keys[0], keys[1], keys[-1]):
        assert library(name).failure(count, method="bounds", trials=0).shape == library(name).table(count)


def test_a_segment_is_never_longer_than_the_libraries_allow():
    assert (
        library("binary-fuse-3").table(2 * 10**9).segment == 2**18 == library("binary-fuse-4").table(2 * 10**9).segment
    )


@pytest.mark.parametrize(
    ("name", "keys", "trials", "failures"),
    [
        ("xor", 10, 200_000, 3474),
        ("binary-fuse-3", 8, 100_000, 5797),
        ("binary-fuse-4", 12, 20_002, 8202),
        ("cmph-bdz", 12, 20_000, 16_793),
        ("cmph-chm", 1000, 4000, 2361),
        ("iblt-cplusplus", 20, 100_000, 19_063),
    ],
)
def test_first_attempts_of_the_real_libraries(name, keys, trials, failures):
    result = library(name).failure(keys)
    assert plainly.agrees(failures, trials, result.exact or result.simulation.estimate)


def test_whole_builds_of_the_real_libraries():
    assert plainly.agrees(1436, 20_000, library("cmph-bdz").build_failure(12).exact)
    fuse = library("binary-fuse-3").build_failure(11_521, trials=6000)
    assert fuse.interval[0] < 79 / 200 < fuse.interval[1] and fuse.exact is None
    assert fuse.estimate == pytest.approx(fuse.attempt.simulation.estimate**100) and "simulated" in repr(fuse)
    assert (fuse.lower, float(fuse)) == (fuse.attempt.lower**100, 1)


def first_cells_can_have_all_offsets(table, lowest_bit_above_the_offsets):
    """The hashes that give one first cell are an interval. It holds at least half of the highest offset's values."""
    return (table.cells - (table.k - 1) * table.segment) * table.segment * 2**lowest_bit_above_the_offsets < 2 * 2**64


def remainders_are_even(table):
    return 2**32 / (table.cells // table.k) > 100


@pytest.mark.parametrize(
    ("name", "keys", "is_sound"),
    [
        ("xor", 8_119_540, lambda table: (table.cells // 3) ** 3 < 2 * 2**64),
        ("binary-fuse-3", 477_451_606, lambda table: first_cells_can_have_all_offsets(table, 18)),
        ("binary-fuse-4", 1_830_440, lambda table: first_cells_can_have_all_offsets(table, 32)),
        ("binary-fuse-4", 131_258_461, lambda table: table.segment <= 2**16),
        ("binary-fuse-4", 1_997_659_209, lambda table: table.cells <= 2**31),
        ("cmph-bdz", 104_755_296, remainders_are_even),
        ("iblt-cplusplus", 114_532_460, remainders_are_even),
        ("cmph-chm", 20_550_083, lambda table: 2**32 / table.cells > 100),
        ("psync", 85_899_345, remainders_are_even),
    ],
)
def test_a_caveat_starts_where_the_hash_runs_short(name, keys, is_sound):
    assert is_sound(library(name).table(keys - 1)) and not is_sound(library(name).table(keys))
    assert len(caveat_for(name, keys)) > len(caveat_for(name, keys - 1) or "")
    assert name == "cmph-chm" or caveat_for(name, 1000) is None


@pytest.mark.parametrize(("name", "keys"), [("cmph-chm", 2), ("cmph-chm", 50), ("binary-fuse-4", 2 * 10**8)])
def test_nothing_is_called_exact_of_a_library_that_is_approximated(name, keys):
    attempt, build = library(name).failure(keys, trials=0), library(name).build_failure(keys, trials=0)
    for result in (attempt, build, pickle.loads(pickle.dumps(attempt))):
        assert "only approximates" in result.caveat and result.as_dict()["caveat"] == result.caveat
        assert result.caveat in repr(result) and "exact" not in repr(result) + result._repr_html_()
    assert build.method != "exact" and build.exact is None


def test_an_audit_has_the_caveat_too():
    audit = library("cmph-chm").audit((108, 111))
    assert audit.as_dict()["caveats"] == [audit[0].failure.caveat] and "only approximates" in repr(audit[0])


def test_a_run_without_failures_gives_no_figure_but_its_interval():
    assert "whole build fails: [" in repr(library("binary-fuse-3").build_failure(100_000, trials=5))


def test_builds_with_one_attempt_or_any_number():
    once, endless = library("psync").build_failure(10), library("binary-fuse-4").build_failure(12, trials=10)
    assert once.exact == once.attempt.exact and (once.estimate, once.interval) == (None, None)
    assert (endless.exact, endless.estimate) == (0, None) and "never gives up" in repr(endless)


@given(st.integers(0, 7), st.integers(1, 4), st.integers(1, 3))
def test_few_seeds_against_enumeration(sevenths, attempts, seeds):
    rate = fmpq(sevenths, 7)
    chances = [rate ** len(set(drawn)) for drawn in product(range(seeds), repeat=attempts)]
    assert giving_up(rate, attempts, seeds) == sum(chances) / len(chances)


@pytest.mark.parametrize(
    ("name", "hint"),
    [
        ("binary-fuse3", "Did you mean 'binary-fuse-3'"),
        ("binary_fuse8", "Did you mean 'binary-fuse-3' or 'binary-fuse-4'"),
        ("xor8", "Did you mean 'xor'"),
        ("BDZ", "Did you mean 'cmph-bdz'"),
        ("tensorfow", "Did you mean 'tensorflow-federated'"),
        ("riblt", "layout='rateless'"),
        ("ribbon", "not built by peeling"),
        (None, "The libraries are xor, binary-fuse-3"),
    ],
)
def test_a_wrong_name(name, hint):
    with pytest.raises(rc.InputError, match=hint):
        library(name)


def test_names_and_counts_that_a_library_does_not_take():
    assert library("IBLT_Cplusplus") == library("iblt-cplusplus") == pickle.loads(pickle.dumps(libraries()[5]))
    for name, keys, message in [("tensorflow-federated", 100_000, "coupled"), ("binary-fuse-4", 1, "undefined")]:
        with pytest.raises(rc.InputError, match=message):
            library(name).cells(keys)


@cache
def exact_rate(name, keys):
    return library(name).failure(keys, method="exact").exact


def counts_in(audit):
    return sorted(keys for finding in audit for keys in range(finding.first, finding.last + 1))


@pytest.mark.parametrize(
    ("name", "last", "limit"), [("cmph-bdz", 25, fmpq(1, 2)), ("psync", 24, fmpq(1, 3)), ("cmph-chm", 130, fmpq(1, 2))]
)
def test_an_audit_finds_just_the_counts_over_the_limit(name, last, limit):
    audit = library(name).audit(range(1, last + 1), above=limit)
    assert counts_in(audit) == [keys for keys in range(1, last + 1) if exact_rate(name, keys) > limit]
    for finding in audit:
        rates = [exact_rate(name, keys) for keys in range(finding.first, finding.last + 1)]
        assert (finding.failure.exact, finding.basis) == (max(rates), "proved")
        assert finding.first - 1 not in counts_in(audit)
    assert [finding.rate for finding in audit] == sorted((finding.rate for finding in audit), reverse=True)
    assert all(verdict.is_above == (exact_rate(name, verdict.items) > limit) for verdict in audit.verdicts)


def test_an_audit_by_simulation_alone_says_so(monkeypatch):
    monkeypatch.setattr("rcore_exact.subjects.tables.proving.best_within", lambda *_: "bounds")
    audit = library("cmph-bdz").audit((13, 22), above="0.45")
    assert counts_in(audit) == [keys for keys in range(13, 23) if exact_rate("cmph-bdz", keys) > fmpq(45, 100)]
    for finding in audit:
        run = finding.failure.simulation
        assert (finding.ends, finding.basis) == ("simulated", "simulated")
        assert plainly.agrees(run.hits, run.trials, exact_rate("cmph-bdz", finding.worst))


@pytest.mark.parametrize("seed", range(8))
def test_a_rate_at_the_limit_is_too_close_to_call(seed, monkeypatch):
    limit = exact_rate("cmph-bdz", 22)
    monkeypatch.setattr("rcore_exact.subjects.tables.proving.best_within", lambda *_: "bounds")
    monkeypatch.setattr(judge, "_ON_THE_FLOOR", 100)
    audit = library("cmph-bdz").audit([22], above=limit, trials=2000, seed=seed)
    assert audit.verdicts[0].basis == "unclear" and not audit and "Tables too close to call: 1, at 22" in repr(audit)


def test_a_wrong_verdict_is_overruled_by_a_proved_figure(monkeypatch):
    monkeypatch.setattr(judge.Judge, "verdict", lambda _, table: Verdict(table.items, True, "simulated", 0.9))
    assert [found.worst for keys in (3, 4) for found in library("psync").audit([keys])] == [4]


def test_a_limit_too_low_to_simulate_is_judged_by_bounds():
    audit = library("iblt-cplusplus").audit(range(495, 510), above="1e-4")
    rates = {keys: library("iblt-cplusplus").failure(keys, trials=0) for keys in range(495, 510)}
    assert counts_in(audit) == [keys for keys, rate in rates.items() if rate.lower > fmpq(1, 10**4)] != []
    assert {finding.ends for finding in audit} == {verdict.basis for verdict in audit.verdicts} == {"proved"}


def test_a_range_is_proved_only_if_its_neighbours_are():
    def table(keys, is_above, basis):
        verdict = Verdict(keys, is_above, basis, 0.5)
        return Checked([keys], verdict, verdict if is_above else None)

    for before, after in product(("proved", "simulated"), repeat=2):
        [found] = stretches([table(1, False, before), table(2, True, "proved"), table(3, False, after)])
        assert (found.first, found.last, found.ends) == (2, 2, max(before, after))


def test_a_range_claims_nothing_about_counts_that_were_left_out():
    [found] = library("psync").audit(range(2, 9, 2))
    assert (found.first, found.last, found.ends) == (2, 8, "sampled") and exact_rate("psync", 3) < fmpq(1, 2)
    assert "Only 4 counts were judged" in repr(library("psync").audit(range(2, 9, 2)))
    assert [found.ends for found in library("psync").audit([1, 4, 5])] == ["sampled"]
    assert {found.ends for found in library("psync").audit(range(2, 9))} == {"proved"}


def test_a_proved_rate_is_never_the_middle_of_loose_bounds():
    [found] = library("binary-fuse-4").audit([14], "1%", trials=1)
    assert (found.basis, found.failure.upper) == ("proved", 1)
    assert found.rate < library("binary-fuse-4").failure(14, trials=10_000).simulation.interval[0]


@pytest.mark.slow
def test_the_audit_of_binary_fuse_3():
    audit = library("binary-fuse-3").audit(range(2, 50_001))
    assert (audit[0].last, audit[0].worst, audit[0].basis) == (11_521, 11_521, "simulated")
    # The real library failed 3,317 of 4,000 times at 11,400 keys, and 9,911 of 10,000 at 11,521.
    assert 11_250 < audit[0].first < 11_400 and audit[0].rate == pytest.approx(0.9911, abs=0.004)
    assert {3551, 12_372, 37_454} <= {finding.last for finding in audit} and 11_550 not in counts_in(audit)


def test_an_executor_does_not_change_an_audit():
    with ThreadPoolExecutor(2) as executor:
        spread = library("binary-fuse-3").audit(range(3400, 3700), trials=200, executor=executor)
    assert spread == library("binary-fuse-3").audit((3400, 3699), trials=200) == pickle.loads(pickle.dumps(spread))
    assert json.loads(json.dumps(spread.as_dict(), allow_nan=False))["findings"][0]["worst"] == 3551


def test_the_plot_marks_each_table_and_range():
    audit = library("cmph-bdz").audit(range(1, 18))
    ax = audit.plot()
    points = sorted(x for line in ax.lines if "verdict" in line.get_label() for x in line.get_xdata())
    assert points == [2, 7, 12, 17] and len(ax.patches) == len(audit) == 4
    assert "<table>" in audit._repr_html_()


@pytest.mark.parametrize(
    ("items", "options", "error", "message"),
    [
        ([], {}, rc.InputError, "at least one count"),
        (100, {}, rc.InputError, "list or other iterable"),
        (range(10**30), {}, rc.InputError, "items, for xor,"),
        ([5], {"above": 1}, rc.InputError, "above must be"),
        ([5], {"trials": 0}, rc.InputError, "trials must be"),
        ([5], {"executor": 2}, rc.InputError, "executor must be"),
        (range(2, 10**6), {}, rc.TooLargeError, "a range with a step"),
        ([10**9], {}, rc.TooLargeError, "fewer keys"),
    ],
)
def test_an_audit_refuses(items, options, error, message):
    with pytest.raises(error, match=message):
        library("xor").audit(items, **options)
