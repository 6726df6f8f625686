"""Random IBLTs as batches, in NumPy."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..arithmetic.arrays import Array, indices
from .batches import Batch
from .sampling import Drawn, Sampler

#: The cells of that many tables in turn: k rows, with a column for each item.
Draw = Callable[[np.random.Generator, int], Array]

LARGEST_TABLE = 2**40
# With more cells than this for each entry, the empty ones are left out.
_SPARSE = 8


def checked(draw: Draw, m: int, v: int, k: int) -> Draw:
    """For m items in v cells. The compiled loops check no index, so a fault in a layout must not reach them."""

    def checked_draw(rng: np.random.Generator, trials: int) -> Array:
        cells = draw(rng, trials)
        if cells.shape != (k, trials * m) or (m and not 0 <= cells.min() <= cells.max() < v):
            raise RuntimeError(f"a layout must draw {k} rows of {trials * m} cells, each from 0 to {v - 1}")
        return cells

    return checked_draw


def batch_of(cells: Array, trials: int, v: int) -> Batch:
    """From what a `Draw` gives, for tables of v cells."""
    k, m = len(cells), cells.shape[1] // trials
    trial = indices(trials).repeat(m)
    if v <= _SPARSE * k * m:
        return Batch(trials, v, cells + trial * v)
    # Most cells are empty: number each trial's occupied ones from 0.
    occupied, renamed = np.unique(cells + trial * v, return_inverse=True)
    firsts = np.searchsorted(occupied, indices(trials) * v)
    return Batch(trials, k * m, renamed.reshape(cells.shape) - firsts[trial] + trial * k * m)


def hashed_tables(draw: Draw, v: int) -> Sampler:
    def sample(rng: np.random.Generator, trials: int) -> Drawn:
        cells = draw(rng, trials)
        return lambda: batch_of(cells, trials, v)

    return sample


def fails_to_decode(batch: Batch) -> Array:
    return batch.core(2).has_edges()
