"""Drawing random hypergraphs in batches of bounded size."""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import combinations

import numpy as np
from flint import fmpq

from ..arithmetic.arrays import Array, indices
from ..arithmetic.rounding import to_double
from ..runtime.progress import steps
from .batches import Batch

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
        offsets = np.repeat(indices(trials) * v, rng.poisson(draws, size=trials))
        if not offsets.size:
            return Batch(trials, v, np.empty((k, 0), dtype=np.int64))
        return Batch(trials, v, _without_repeats(random_subsets(rng, v, k, offsets.size) + offsets, v, trials))

    return sparse


def count_hits(sample: Sampler, holds: Callable[[Batch], Array], trials: int, seed: int, *, at_once: int) -> int:
    rng = np.random.default_rng(seed)
    batches = (sample(rng, min(at_once, trials - done)) for done in steps(range(0, trials, at_once)))
    return sum(int(holds(batch).sum()) for batch in batches)
