"""Builds of cmph's CHM perfect hash, in which each seed stands for one ideal hash function."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..arithmetic.arrays import Array, indices
from ..models.sampling import batch_of


def attempts_fail(first: Array, second: Array, cells: int) -> Array:
    """Each argument has a row for each attempt, with the cell that one of its two seeds gives each key."""
    moved = np.where(first == second, (second + 1) % cells, second)
    return batch_of(np.stack([first.ravel(), moved.ravel()]), len(first), cells).core(2).has_edges()


def failed_builds(keys: int, cells: int, attempts: int) -> Callable[[np.random.Generator, int], Callable[[], int]]:
    """For a batch of builds: how many give up. A seed's function is drawn when a build first uses that seed."""

    def sample(rng: np.random.Generator, builds: int) -> Callable[[], int]:
        seeds, functions = np.empty((builds, 0), np.int64), np.empty((builds, 0, keys), np.int64)
        for _ in range(attempts):
            for _ in ("first", "second"):
                seeds = np.column_stack([seeds, rng.integers(cells, size=len(seeds))])
                functions = np.concatenate([functions, rng.integers(cells, size=(len(seeds), 1, keys))], axis=1)
                first_use = (seeds == seeds[:, -1:]).argmax(axis=1)
                functions[:, -1] = functions[indices(len(seeds)), first_use]
            failed = attempts_fail(functions[:, -2], functions[:, -1], cells)
            seeds, functions = seeds[failed], functions[failed]
            if not len(seeds):
                break
        return lambda: len(seeds)

    return sample
