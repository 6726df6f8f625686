"""Drawing random IBLTs."""

from __future__ import annotations

import numpy as np

from ..arithmetic.arrays import Array, indices
from ..formulas.hashing import Parts
from .batches import Batch
from .sampling import Drawn, Sampler, random_ranks, subsets

LARGEST_TABLE = 2**40
# With more cells than this for each entry, the empty ones are left out.
_SPARSE = 8


def hashed_tables(m: int, v: int, k: int, layout: str) -> Sampler:
    """m items in v cells."""

    def batch(cells: Array, count: int) -> Batch:
        trial = indices(count).repeat(m)
        if v <= _SPARSE * k * m:
            return Batch(count, v, cells + trial * v)
        # Most cells are empty: number each trial's occupied ones from 0.
        occupied, renamed = np.unique(cells + trial * v, return_inverse=True)
        firsts = np.searchsorted(occupied, indices(count) * v)
        return Batch(count, k * m, renamed.reshape(cells.shape) - firsts[trial] + trial * k * m)

    def sample(rng: np.random.Generator, count: int) -> Drawn:
        if layout == "distinct":
            ranks = random_ranks(rng, v, k, count * m)
            return lambda: batch(subsets(ranks), count)
        part = Parts.of(m, v, k, layout).cells
        cells = rng.integers(part, size=(k, count * m))
        if layout == "partitioned":
            cells += indices(k)[:, None] * part
        return lambda: batch(cells, count)

    return sample


def fails_to_decode(batch: Batch) -> Array:
    return batch.core(2).has_edges()
