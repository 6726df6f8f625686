"""Drawing random hypergraphs in batches of bounded size."""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import combinations

import numpy as np
from flint import fmpq

from ..arithmetic.costs import Cost, clipped
from ..arithmetic.progress import steps
from ..arithmetic.rounding import to_double
from .batches import Array, Batch

# Small enough for the processor's cache. Changing it changes what a seed gives.
ENTRIES_PER_BATCH = 200_000

Sampler = Callable[[np.random.Generator, int], Batch]


def random_subsets(rng: np.random.Generator, v: int, k: int, count: int) -> Array:
    """Uniform k-subsets of range(v), one a column, each in rising order."""
    rows: list[Array] = []
    for taken in range(k):
        new = rng.integers(v - taken, size=count)
        for row in rows:
            new += new >= row
        for index, row in enumerate(rows):
            rows[index], new = np.minimum(row, new), np.maximum(row, new)
        rows.append(new)
    return np.array(rows)


def _without_repeats(edges: Array, v: int, trials: int) -> Array:
    if trials * v ** len(edges) >= 2**63:
        return np.unique(edges, axis=1)
    key = edges[0]
    for row in edges[1:]:
        key = key * v + (row - edges[0])
    order = key.argsort(kind="stable")
    firsts: Array = order[np.diff(key.take(order), prepend=-1) != 0]
    return edges.take(firsts, axis=1)


def binomial_hypergraphs(v: int, k: int, p: fmpq) -> Sampler:
    """H(v,p). The possible edges are listed only where at least half of them are expected."""
    possible = math.comb(v, k)
    if 2 * p >= 1:
        everything = np.array(list(combinations(range(v), k)), dtype=np.int64).reshape(possible, k).T

        def dense(rng: np.random.Generator, trials: int) -> Batch:
            trial, edge = np.nonzero(rng.random((trials, possible)) < to_double(p))
            return Batch(trials, v, everything[:, edge] + trial * v)

        return dense

    # Drawing each edge Poisson(-log q) times, and dropping repeats, keeps it with chance exactly p.
    small = to_double(p)
    draws = to_double(possible * p) * (-math.log1p(-small) / small if small else 1.0)

    def sparse(rng: np.random.Generator, trials: int) -> Batch:
        offsets = np.repeat(np.arange(trials) * v, rng.poisson(draws, size=trials))
        if not offsets.size:
            return Batch(trials, v, np.empty((k, 0), dtype=np.int64))
        return Batch(trials, v, _without_repeats(random_subsets(rng, v, k, offsets.size) + offsets, v, trials))

    return sparse


def entries_per_trial(v: int, k: int, edges: float) -> float:
    return clipped(v) + clipped(k) * clipped(edges) + 1


def cost(entries: float, k: int, trials: int) -> Cost:
    per_entry = (5e-8 + 2e-9 * clipped(k)) * (1 if entries < ENTRIES_PER_BATCH else 4)
    return Cost(clipped(trials) * entries * per_entry, 90 * max(entries, ENTRIES_PER_BATCH))


def count_hits(sample: Sampler, holds: Callable[[Batch], Array], entries: float, trials: int, seed: int) -> int:
    rng, size = np.random.default_rng(seed), max(1, int(ENTRIES_PER_BATCH / entries))
    return sum(int(holds(sample(rng, min(size, trials - done))).sum()) for done in steps(range(0, trials, size)))
