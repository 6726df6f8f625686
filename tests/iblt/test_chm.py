"""The whole build of cmph's CHM, whose attempts share a few seeds."""

import pickle
from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import product

import networkx as nx
import pytest
from flint import fmpq

import rcore_exact as rc
from rcore_exact.iblt._libraries import builds
from rcore_exact.subjects.tables.simulation import chm_failures
from tests import plainly

CHM = rc.iblt.library("cmph-chm")


@cache
def has_a_cycle(edges):
    return not nx.is_forest(nx.MultiGraph(list(edges)))


def edge(first, second, cells):
    return tuple(sorted((first, (second + 1) % cells if first == second else second)))


def distinct_rate(keys, cells):
    return fmpq(rc.iblt.failure(keys, cells, 2, layout="distinct").exact)


@cache
def shares_that_fail(keys, cells):
    """For each share of the pairs of seeds, how many choices of all the hash functions give it."""
    functions = list(product(range(cells), repeat=keys))
    fails = {
        (f, g): has_a_cycle(tuple(edge(a, b, cells) for a, b in zip(f, g))) for f, g in product(functions, repeat=2)
    }
    choices = product(functions, repeat=cells)
    return Counter(fmpq(sum(map(fails.get, product(chosen, repeat=2))), cells**2) for chosen in choices)


@pytest.mark.parametrize("cells", [3, 4])
@pytest.mark.parametrize("attempts", [1, 2, 20])
def test_the_count_against_plain_enumeration(cells, attempts):
    shares = shares_that_fail(2, cells)
    assert builds._counted(2, cells, attempts) == sum(n * x**attempts for x, n in shares.items()) / shares.total()


@pytest.mark.parametrize(("keys", "cells"), [(2, 5), (2, 9), (3, 7), (3, 9)])
def test_moving_a_repeated_cell_changes_the_rate_by_no_more_than_its_bound(keys, cells):
    weights = Counter(edge(a, b, cells) for a, b in product(range(cells), repeat=2))
    forests = Counter({(): 1})
    for _ in range(keys):
        longer = Counter()
        for (edges, ways), (new, weight) in product(forests.items(), weights.items()):
            longer[tuple(sorted((*edges, new)))] += ways * weight
        forests = Counter({edges: ways for edges, ways in longer.items() if not has_a_cycle(edges)})
    change = abs(1 - fmpq(forests.total(), cells ** (2 * keys)) - distinct_rate(keys, cells))
    assert change <= builds._effect_of_moves(keys, cells) <= 20 * change


@pytest.mark.parametrize("attempts", [1, 2, 5, 20])
def test_each_bound_holds_the_counted_chance(attempts):
    truth, rate = builds._counted(2, 5, attempts), distinct_rate(2, 5)
    lower, upper = builds.chm_at_least(rate, 2, 5, attempts), builds.chm_at_most(rate, 2, 5, attempts)
    assert lower <= truth <= upper < 1 and (attempts < 20 or truth < lower * fmpq(11, 10))


@pytest.mark.parametrize(("keys", "attempts"), [(3, 3), (5, 4), (12, 5), (40, 4)])
def test_the_bounds_hold_simulated_builds(keys, attempts):
    cells, trials = CHM.cells(keys), 40_000
    low, high = rc.Simulation(chm_failures(keys, cells, attempts, trials, 0).run(), trials, 0, 0.9999).interval
    rate = distinct_rate(keys, cells)
    assert float(builds.chm_at_least(rate, keys, cells, attempts)) < high
    assert low < float(builds.chm_at_most(rate, keys, cells, attempts))


def test_the_simulation_against_the_count():
    for attempts, trials in ((3, 50_000), (20, 500_000)):
        assert plainly.agrees(chm_failures(2, 5, attempts, trials, 1).run(), trials, builds._counted(2, 5, attempts))


def test_the_bounds_close_in_as_the_seeds_grow_many():
    for keys, ratio in ((100, 6), (1000, Fraction(115, 100))):
        build = CHM.build_failure(keys)
        assert build.lower < build.upper < ratio * build.lower


def test_counts_of_the_real_library():
    """Of 2,000,000 builds with random 8-byte keys, at zvelo/cmph 312005b."""
    assert plainly.agrees(708, 2_000_000, CHM.build_failure(2))
    three = CHM.build_failure(3)
    assert plainly.agrees(32, 2_000_000, three.estimate) and three.lower < 32 / 2_000_000 < three.upper
    assert pickle.loads(pickle.dumps(three)) == three and CHM.build_failure(3, trials=0).estimate is None


def test_a_build_that_was_stored_without_its_seeds_is_corrected():
    stored = rc.iblt.BuildFailure("cmph-chm", rc.iblt.failure(2, 5, 2, layout="distinct"), 20, None)
    del vars(stored)["simulation"]
    assert stored.upper == CHM.build_failure(2).upper and "exact" not in repr(stored) and stored.simulation is None
