"""Inclusion-exclusion over the sets of assignments, for a few variables. Importing this loads NumPy.

An assignment is a number whose bits are the variables. A set of assignments is a number with one bit for each.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations
from math import comb

import numpy as np

from ...arithmetic.arrays import Array, indices
from ...runtime.progress import steps


def _falsified(sets: Array, variables: int, k: int) -> Array:
    """For each set, the number of clauses that some assignment in it falsifies."""
    total = np.zeros_like(sets)
    for clause in combinations(range(variables), k):
        mask, falsifying = sum(1 << j for j in clause), dict[int, int]()
        for assignment in range(2**variables):
            falsifying[assignment & mask] = falsifying.get(assignment & mask, 0) | 1 << assignment
        for those in falsifying.values():
            total += (sets & those) != 0
    return total


def _symmetries(variables: int) -> Iterator[list[int]]:
    """What becomes of each assignment if one variable is negated, or two are swapped. These generate the rest."""
    yield [assignment ^ 1 for assignment in range(2**variables)]
    for j in range(variables - 1):
        both = 0b11 << j
        yield [each if (each & both) in (0, both) else each ^ both for each in range(2**variables)]


def _orbits(sets: Array, variables: int) -> Iterator[tuple[int, int]]:
    """The least set of each, and its number of sets."""
    moves = [sum((sets >> old & 1) << new for old, new in enumerate(images)) for images in _symmetries(variables)]
    least, before = sets, None
    while before is None or not np.array_equal(least, before):
        before = least
        for move in moves:
            least = np.minimum(least, least[move])
    firsts, sizes = np.unique(least, return_counts=True)
    return zip(firsts.tolist(), sizes.tolist())


def unsatisfiable_in_q(v: int, k: int) -> list[int]:
    """The coefficients of the sum, over all sets T of assignments, of (-1)**|T| q**(the clauses that T falsifies).

    The last variable splits T in two, and only one half in each orbit of the other variables' symmetries is needed.
    """
    others = v - 1
    halves = indices(2 ** (2**others)).astype(np.int64)
    without_last, with_last = _falsified(halves, others, k), _falsified(halves, others, k - 1)
    is_odd = np.array([half.bit_count() % 2 for half in range(len(halves))])
    terms = (comb(v, k) << k) + 1
    total = np.zeros(terms, dtype=object)
    for half, alike in steps(list(_orbits(halves, others))):
        falsified = without_last[halves | half] + with_last + with_last[half]
        even, odd = np.bincount(2 * falsified + (is_odd ^ is_odd[half]), minlength=2 * terms).reshape(terms, 2).T
        total += alike * (even - odd).astype(object)
    return list(map(int, total))
