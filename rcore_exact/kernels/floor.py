"""The chance of a small stopping set, from Newton's series in the number of items. docs/iblt-floor.md has the proof."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from math import comb

from flint import arb, fmpq

from .stopping_sets import StoppingSets


def newton_sum(rates: Sequence[fmpq], items: int) -> fmpq:
    """The polynomial through the rates at 0, 1, 2, ... items, at `items`."""
    total, differences = fmpq(0), list(rates)
    for order in range(len(rates)):
        total += comb(items, order) * differences[0]
        differences = [later - earlier for earlier, later in pairwise(differences)]
    return total


def newton_error(sets: StoppingSets, small: int) -> arb:
    """At least the expected number of chains of stopping sets in which only the last has more than `small` items.

    Only chains that end with at most twice that many items are counted.
    """
    m, _, each, c = sets.parts
    largest = min(m, 2 * small)
    joining = cache(lambda blocked: sets.chances(largest, blocked))
    chains = [arb(1)] + [arb(0)] * largest  # by the items in the last set
    for u in range(small + 1):
        chances = joining(min(c, each * u // sets.r))
        for j in range(1, largest - u + 1):
            chains[u + j] += chains[u] * comb(m - u, j) * chances[j] * sets.inflation**j
    return sum(chains[small + 1 :], arb(0))


def small_set_chance(sets: StoppingSets, rates: Sequence[fmpq]) -> arb:
    """A ball around the chance of a stopping set of at most J items, from the chances of a core among 0..J items."""
    return newton_sum(rates, sets.parts.items) + arb(0, newton_error(sets, len(rates) - 1).upper())
