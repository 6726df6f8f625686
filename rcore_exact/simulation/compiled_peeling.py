"""Peeling a batch in compiled sweeps over the edges that are left.

An edge is removed as soon as it is seen to touch a vertex of low degree, so later edges of the same sweep gain from
it. That takes about half the rounds of `Batch.core`. A queue of vertices would visit each edge only once, but at
random; sweeps read the edges in order, keep one byte a vertex, and work for every r.

Indices are unsigned throughout, which spares Numba a test for negative ones.
"""

from __future__ import annotations

import numpy as np

from ..arithmetic.arrays import Array
from ..arithmetic.compiling import compiled
from .batches import Batch
from .counting import stop_if_abandoned

#: Of a whole batch, since they are numbered in 32 bits.
MOST_VERTICES = 2**32 - 1
#: The loops are unrolled for each k.
LARGEST_K = 64
_DEGREE_LIMIT = 2**8
# Compiled code does not see Ctrl-C, so it returns after visiting about this many edges.
_VISITS_PER_CALL = 2**22


@compiled
def _count_degrees(edges: Array, ends: tuple[int, ...], degree: Array) -> bool:
    """Whether they all fit. The length of `ends` is k, which Numba then knows as a constant."""
    overflowed = False
    for edge in range(np.uint64(edges.shape[1])):
        for end in range(len(ends)):
            vertex = edges[end, edge]
            degree[vertex] += 1
            overflowed |= degree[vertex] == 0
    return not overflowed


@compiled
def _sweep(edges: Array, ends: tuple[int, ...], degree: Array, r: int, left: int, visits: int) -> tuple[int, bool]:
    """Peel the first `left` edges, moving those that stay to the front. How many do, and whether they are the core."""
    while visits > 0:
        kept = np.uint64(0)
        # Whether an edge leaves cannot be predicted, so nothing branches on it.
        for edge in range(np.uint64(left)):
            leaves = False
            for end in range(len(ends)):
                leaves |= degree[edges[end, edge]] < r
            for end in range(len(ends)):
                vertex = edges[end, edge]
                degree[vertex] -= leaves
                edges[end, kept] = vertex
            kept += np.uint64(not leaves)
        if int(np.int64(kept)) == left:
            return left, True
        visits, left = visits - left, int(np.int64(kept))
    return left, False


def core_in_place(batch: Batch, r: int) -> Batch:
    """What `batch.core(r)` gives. The batch's edges must be a C array of uint32, and are overwritten."""
    edges, degree = batch.edges, np.zeros(batch.trials * batch.v, dtype=np.uint8)
    ends, left, is_core = tuple(range(len(edges))), edges.shape[1], False
    if not _count_degrees(edges, ends, degree):
        return batch.core(r)
    while not is_core:
        stop_if_abandoned()
        left, is_core = _sweep(edges, ends, degree, min(r, _DEGREE_LIMIT), left, _VISITS_PER_CALL)
    return Batch(batch.trials, batch.v, edges[:, :left])


class CompiledBatch(Batch):
    """A batch that finds its cores by the compiled sweeps."""

    def core(self, r: int) -> Batch:
        core = core_in_place(Batch(self.trials, self.v, self.edges.astype(np.uint32, order="C")), r)
        return Batch(self.trials, self.v, core.edges.astype(np.int64))
