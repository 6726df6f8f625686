"""The number of ways that a partitioned table decodes, by splitting on the largest stopping set.

D_m(t) counts the ways that m items all peel when t_i cells of part i are blocked (docs/mathematics/iblt-method.md).
It is symmetric in t, so it is stored once per multiset. The arithmetic is modulo small primes, in doubles,
where matrix products are exact and fast.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import combinations_with_replacement
from math import comb

import numpy as np
from flint import fmpz

from ..arithmetic.arrays import Array, indices, one_blas_thread
from ..runtime.progress import steps

_ENTRIES_AT_ONCE = 60_000


def most_blocked(items: int, c: int, m: int) -> int:
    """With m items left. A newly blocked cell takes two of the others."""
    return min(c, (items - m) // 2)


def _multisets(size: int, largest: int) -> int:
    return comb(largest + size, size)


def _joins(k: int, largest: int) -> list[Array]:
    """joins[size][t, i] is the rank of multiset i of that size with t added.

    Ranks are colexicographic, so the multisets with small elements come first, whatever `largest` is.
    """
    joins = []
    for size in range(k):
        members = [m[::-1] for m in combinations_with_replacement(range(largest, -1, -1), size)][::-1]
        rows = np.array(members, dtype=np.int64).reshape(len(members), size)
        ranks = np.array([[comb(t + i, i + 1) for t in range(largest + 1)] for i in range(size + 1)], dtype=np.int64)
        grown = (np.sort(np.column_stack([rows, np.full(len(rows), t)]), axis=1) for t in range(largest + 1))
        joins.append(np.array([ranks[indices(size + 1), block].sum(axis=1) for block in grown]))
    return joins


def _primes(product_above: int, terms: int) -> list[int]:
    """As large as keeps a sum of that many products of centred residues below 2**53."""
    primes, product, candidate = [], 1, 2 * math.isqrt(2**53 // (terms + 2)) - 8
    while product <= product_above:
        if fmpz(candidate).is_prime():
            primes.append(candidate)
            product *= candidate
        candidate -= 1
    return primes


def _reduce(values: Array, primes: Array) -> Array:
    """In place, to residues near zero. The first axis runs over the primes."""
    primes = primes.reshape(-1, *[1] * (values.ndim - 1))
    quotients = values * (1 / primes)
    np.rint(quotients, out=quotients)
    quotients *= primes
    values -= quotients
    return values


def _blockings(items: int, c: int, primes: list[int]) -> Iterator[Array]:
    """S_j for j = 0..items, modulo each prime."""
    largest, moduli = most_blocked(items, c, 0), np.array(primes, dtype=np.int64)[:, None, None]
    t = indices(largest + 1)
    free = np.array([[(c - int(n) + 1) % p for n in t[1:]] for p in primes], dtype=np.int64)[:, None, :]
    before, now = (
        np.zeros((1, largest + 1, largest + 1), dtype=np.int64),
        np.eye(largest + 1, dtype=np.int64) % moduli,
    )
    for j in range(items + 1):
        yield _reduce(now.astype(float), moduli.ravel().astype(float))
        # Ball j+1 joins a cell that stays blocked without it, or opens a new cell with one of the j others.
        after = now * t
        after[:, :, 1:] += j * (before[:, :, :-1] * free % moduli)
        before, now = now, after % moduli


def _along_every_axis(S: Array, spread: Array, joins: list[Array], primes: Array) -> Array:
    """Apply S to each axis of a symmetric tensor, whose first axis `spread` has unpacked.

    Half-way, the tensor is symmetric in the axes done and in those to do, and is stored by both multisets.
    """
    k, (targets, sources) = len(joins), S.shape[1:]
    shapes = [(_multisets(k - done - 1, sources - 1), _multisets(done, targets - 1)) for done in range(k)]
    plan = []
    for done, (to_do, finished) in enumerate(shapes):
        # Keep the entries whose new index is the largest so far; in this order they are ranked as multisets.
        kept = np.concatenate([t * to_do * finished + indices(_multisets(done, t)) for t in range(targets)])
        plan.append(
            (
                np.ascontiguousarray(joins[k - done - 1][:sources, :to_do]),
                indices(to_do)[:, None] * finished + kept,
            )
        )
    result = np.empty((len(primes), _multisets(k, targets - 1)))
    at_once = max(1, _ENTRIES_AT_ONCE // (sources * max(a * b for a, b in shapes)))
    for start in range(0, len(primes), at_once):
        some = slice(start, start + at_once)
        tensor = spread[some]
        for done, (unpack, keep) in enumerate(plan):
            if done:
                tensor = tensor.take(unpack, axis=1, mode="clip")
            product = S[some] @ tensor.reshape(len(tensor), sources, -1)
            tensor = _reduce(product.reshape(len(tensor), -1).take(keep, axis=1, mode="clip"), primes[some])
        result[some] = tensor[:, 0]
    return result


@one_blas_thread()
def decodable(items: int, c: int, k: int) -> list[int]:
    """D_m(0) for m = 0..items, in k parts of c cells."""
    reach = [most_blocked(items, c, m) for m in range(items + 1)]
    primes = _primes(c ** (k * items), reach[0] + 1)
    moduli, joins, S = np.array(primes, dtype=float), _joins(k, reach[0]), list(_blockings(items, c, primes))

    def residues(n: int) -> Array:
        return _reduce(np.array([[n % p] for p in primes], dtype=float), moduli)

    D = [residues(c ** (k * m)).repeat(_multisets(k, reach[m]), axis=1) for m in range(items + 1)]
    pairs = ((m, j) for m in range(items) for j in range(1, items - m + 1))
    for m, j in steps(pairs, total=comb(items + 1, 2)):
        sources = reach[m] + 1
        if j == 1:
            spread = D[m].take(joins[k - 1][:sources, : _multisets(k - 1, reach[m])], axis=1)
        S_j = np.ascontiguousarray(S[j][:, : reach[m + j] + 1, :sources])
        D[m + j] -= residues(comb(m + j, j)) * _along_every_axis(S_j, spread, joins, moduli)
        _reduce(D[m + j], moduli)
    modulus = math.prod(primes)
    units = [(modulus // p) * pow(modulus // p, -1, p) for p in primes]
    return [sum(int(residue) * unit for residue, unit in zip(table[:, 0], units)) % modulus for table in D]
