"""Simulated decoding, for tables past the reach of the exact methods."""

from __future__ import annotations

import numpy as np

from ..arithmetic.costs import Cost, clipped
from ..simulation import sampling
from ..simulation.batches import Array, Batch
from ..simulation.result import Simulation
from ._layouts import Table

LARGEST_TABLE = 2**40
_SPARSE = 8
_SECONDS = 4.0


def _entries(table: Table) -> float:
    return 2 * clipped(table.k * table.items) + 1


def cost(table: Table, trials: int) -> Cost:
    return sampling.cost(_entries(table), table.k, trials)


def default_trials(table: Table) -> int:
    """Some seconds' worth, by the estimate, so the number depends on the table alone."""
    return int(max(5, min(1e5, float(f"{_SECONDS / cost(table, 1).seconds:.0e}"))))


def simulate(table: Table, trials: int, seed: int) -> Simulation:
    k, m, v = table.k, table.items, table.cells

    def sample(rng: np.random.Generator, count: int) -> Batch:
        if table.layout == "distinct":
            cells = sampling.random_subsets(rng, v, k, count * m)
        elif table.layout == "independent":
            cells = rng.integers(v, size=(k, count * m))
        else:
            cells = rng.integers(v // k, size=(k, count * m)) + np.arange(k)[:, None] * (v // k)
        trial = np.arange(count).repeat(m)
        if v <= _SPARSE * k * m:
            return Batch(count, v, cells + trial * v)
        # Most cells are empty: number each trial's occupied ones from 0.
        occupied, renamed = np.unique(cells + trial * v, return_inverse=True)
        firsts = np.searchsorted(occupied, np.arange(count) * v)
        return Batch(count, k * m, renamed.reshape(cells.shape) - firsts[trial] + trial * k * m)

    def fails(batch: Batch) -> Array:
        return batch.core(2).touched() > 0

    return Simulation(sampling.count_hits(sample, fails, _entries(table), trials, seed), trials, seed, 0.95)
