"""The layouts by their definitions. Nothing here shares code with the package."""

import math
import random
from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import combinations, combinations_with_replacement, product

from flint import fmpq
from scipy.stats import binomtest

from tests.oracles import core_of


def agrees(hits, trials, rate):
    """Within sampling error. The runs are seeded, so a test that passes once always does."""
    return binomtest(hits, trials, float(rate)).pvalue > 1e-4


def fuse_places(starts, k, segment):
    offsets = product(range(segment), repeat=k)
    return [tuple((start + i) * segment + x for i, x in enumerate(xs)) for xs in offsets for start in range(starts)]


def _chance(items, places, event):
    count = sum(
        math.factorial(items) // math.prod(map(math.factorial, Counter(chosen).values()))
        for chosen in combinations_with_replacement(places, items)
        if event(chosen)
    )
    return fmpq(count, len(places) ** items)


@cache
def fuse_failure(items, starts, k, segment):
    return _chance(items, fuse_places(starts, k, segment), lambda chosen: core_of(chosen, 2))


@cache
def fuse_failure_without_a_pair(items, starts, k, segment):
    places = fuse_places(starts, k, segment)
    failing = sum(bool(core_of(chosen, 2)) for chosen in combinations(places, items))
    return fmpq(failing * math.factorial(items), len(places) ** items)


def none_alone(entries, cells):
    """By inclusion-exclusion over the cells that hold just one entry."""
    terms = (
        (-1) ** s * math.comb(cells, s) * math.perm(entries, s) * (cells - s) ** (entries - s)
        for s in range(min(cells, entries) + 1)
    )
    return fmpq(sum(terms), cells**entries)


def joins(symbol):
    return 1 - (Fraction(2 * symbol + 1, 2 * symbol + 3)) ** 2 if symbol else Fraction(1)


@cache
def rateless_stopping_sets(items, symbols):
    """The chance of each family of stopping sets, by going through every symbol's members. A set is a bit mask."""
    families = {frozenset(range(1, 2**items)): Fraction(1)}
    for symbol in range(symbols):
        rho, later = joins(symbol), Counter()
        for members in range(2**items):
            if chance := rho ** members.bit_count() * (1 - rho) ** (items - members.bit_count()):
                for family, before in families.items():
                    later[frozenset(s for s in family if (s & members).bit_count() != 1)] += before * chance
        families = later
    return families


def rateless_mean(items, symbols, of):
    mean = sum(chance * of(family) for family, chance in rateless_stopping_sets(items, symbols).items())
    return fmpq(mean.numerator, mean.denominator)


def rateless_failure(items, symbols):
    return rateless_mean(items, symbols, bool)


def rateless_failures(items, symbols, trials):
    """By tossing a coin for each item and symbol, and peeling."""
    rng, chances = random.Random(0), [float(joins(symbol)) for symbol in range(symbols)]
    tables = ([[j for j, rho in enumerate(chances) if rng.random() < rho] for _ in range(items)] for _ in range(trials))
    return sum(bool(core_of(table, 2)) for table in tables)
