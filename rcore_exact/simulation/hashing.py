"""Drawing random IBLTs."""

from __future__ import annotations

import numpy as np

from ..arithmetic.arrays import Array, indices
from .batches import Batch
from .sampling import Sampler, random_subsets

LARGEST_TABLE = 2**40
# With more cells than this for each entry, the empty ones are left out.
_SPARSE = 8


def hashed_tables(m: int, v: int, k: int, layout: str) -> Sampler:
    """m items in v cells."""

    def sample(rng: np.random.Generator, count: int) -> Batch:
        if layout == "distinct":
            cells = random_subsets(rng, v, k, count * m)
        elif layout == "independent":
            cells = rng.integers(v, size=(k, count * m))
        else:
            cells = rng.integers(v // k, size=(k, count * m)) + indices(k)[:, None] * (v // k)
        trial = indices(count).repeat(m)
        if v <= _SPARSE * k * m:
            return Batch(count, v, cells + trial * v)
        # Most cells are empty: number each trial's occupied ones from 0.
        occupied, renamed = np.unique(cells + trial * v, return_inverse=True)
        firsts = np.searchsorted(occupied, indices(count) * v)
        return Batch(count, k * m, renamed.reshape(cells.shape) - firsts[trial] + trial * k * m)

    return sample


def fails_to_decode(batch: Batch) -> Array:
    return batch.core(2).touched() > 0
