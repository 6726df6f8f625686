"""The chance that every attempt at a build fails, from the chance that one does.

docs/mathematics/layouts-method.md has the proofs. Each function here rises with the rate.
"""

from __future__ import annotations

from math import comb, perm

from flint import fmpq, fmpz


def giving_up(rate: fmpq, attempts: int | None, seeds: int | None) -> fmpq:
    """With few seeds, each is bad with that chance, and every seed that the attempts draw must be bad."""
    if attempts is None:
        return fmpq(0)
    if seeds is None:
        return rate**attempts
    different = range(min(attempts, seeds) + 1)
    ways = (perm(seeds, j) * fmpz.stirling_s2(attempts, j) * rate**j for j in different)
    return sum(ways, fmpq(0)) / fmpq(seeds) ** attempts


def _some_pair_agrees(keys: int, values: int) -> fmpq:
    """At most the chance that two of the keys draw the same of that many values."""
    pairs = comb(keys, 2)
    return fmpq(pairs, values + pairs)


def _effect_of_moves(keys: int, cells: int) -> fmpq:
    """At least the difference between the distinct layout's rate, and that of CHM with two different seeds."""
    return fmpq(4 * comb(keys, 2), cells**3)


def chm_at_least(rate: fmpq, keys: int, cells: int, attempts: int) -> fmpq:
    """Each attempt draws two of as many seeds as there are cells. The rate is that of the distinct layout."""
    same_seed, two_seeds = fmpq(1, cells), max(fmpq(0), rate - _effect_of_moves(keys, cells))
    one_attempt = same_seed * _some_pair_agrees(keys, cells) + (1 - same_seed) * two_seeds
    alike_under_every_seed = _some_pair_agrees(keys, cells ** min(cells, 2 * attempts))
    return max(one_attempt**attempts, alike_under_every_seed)


def chm_at_most(rate: fmpq, keys: int, cells: int, attempts: int) -> fmpq:
    """As if the seeds came in fixed pairs, and an attempt that draws one seed twice always failed."""
    same_seed, two_seeds = fmpq(1, cells), min(fmpq(1), rate + _effect_of_moves(keys, cells))
    chances = (comb(attempts, a) * (1 - same_seed) ** a * same_seed ** (attempts - a) for a in range(attempts + 1))
    return sum((chance * giving_up(two_seeds, a, cells // 2) for a, chance in enumerate(chances)), fmpq(0))
