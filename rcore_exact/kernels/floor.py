"""The chance of a small core, from Newton's series in the items or the vertices.

docs/mathematics/iblt-floor.md has the proof.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from math import comb

from flint import arb, fmpq

from ..formulas.newton import newton_sum
from .stopping_sets import StoppingSets


def expected_chains(members: int, small: int, joining: Callable[[int, int], arb]) -> arb:
    """At least the expected number of chains of sets in which only the last has more than `small` members.

    Only chains that end with at most twice that many are counted. `joining(u, j)` bounds the chance that j given
    members extend a set of u.
    """
    largest = min(members, 2 * small)
    chains = [arb(1)] + [arb(0)] * largest  # by the members of the last set
    for u in range(min(small, largest) + 1):
        for j in range(1, largest - u + 1) if not chains[u].is_zero() else ():
            chains[u + j] += chains[u] * comb(members - u, j) * joining(u, j)
    return sum(chains[small + 1 :], arb(0))


def newton_error(sets: StoppingSets, small: int) -> arb:
    """The expected chains of stopping sets."""
    m, _, each, c, _ = sets.parts
    chances = cache(lambda blocked: sets.chances(min(m, 2 * small), blocked))
    return expected_chains(m, small, lambda u, j: chances(min(c, each * u // sets.r))[j] * sets.inflation**j)


def small_set_chance(sets: StoppingSets, rates: Sequence[fmpq]) -> arb:
    """A ball around the chance of a stopping set of at most J items, from the chances of a core among 0..J items."""
    return newton_sum(rates, sets.parts.items) + arb(0, newton_error(sets, len(rates) - 1).upper())
