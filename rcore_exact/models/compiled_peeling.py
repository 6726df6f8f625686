"""Peeling a batch in compiled sweeps over the edges that are left.

An edge is removed as soon as it is seen to touch a vertex of low degree, so later edges of the same sweep gain from
it. That takes about half the rounds of `Batch.core`. A queue of vertices would visit each edge only once, but at
random; sweeps read the edges in order, keep one byte a vertex, and work for every r. Near the threshold they stall,
and for r = 2 a queue takes over.

Indices are unsigned throughout, which spares Numba a test for negative ones.
"""

from __future__ import annotations

import numpy as np

from ..arithmetic.arrays import Array
from ..arithmetic.compiling import compiled
from ..runtime.threads import stop_if_abandoned
from .sampling import Batch

#: The loops are unrolled for each k.
MOST_UNROLLED_K = 64
_DEGREE_LIMIT = 2**8
# Sweeps have stalled once one keeps this share of the edges, if there is an edge left for so many vertices.
_STALLED_SHARE, _VERTICES_AN_EDGE = 0.93, 32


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
def _sweep(edges: Array, ends: tuple[int, ...], degree: Array, r: int, left: int) -> int:
    """Peel the first `left` edges once, moving those that stay to the front. How many do."""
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
    return int(np.int64(kept))


@compiled
def _mark_two_core(
    edges: Array, ends: tuple[int, ...], degree: Array, owners: Array, queue: Array, stays: Array
) -> None:
    """`owners` gets the exclusive or of each vertex's edges, which is its edge once it has only one."""
    queued = np.uint64(0)
    for edge in range(np.uint64(len(stays))):
        for end in range(len(ends)):
            vertex = edges[end, edge]
            owners[vertex] ^= edge
            queue[queued] = vertex
            queued += np.uint64(degree[vertex] == 1)
    taken = np.uint64(0)
    while taken < queued:
        single = queue[taken]
        taken += np.uint64(1)
        if degree[single] == 1:
            edge = owners[single]
            stays[edge] = False
            for end in range(len(ends)):
                vertex = edges[end, edge]
                owners[vertex] ^= edge
                degree[vertex] -= 1
                queue[queued] = vertex
                queued += np.uint64(degree[vertex] == 1)


def _two_core_by_queue(edges: Array, ends: tuple[int, ...], degree: Array, left: int) -> Array:
    # A vertex is queued once at most, and the loop writes one place ahead.
    owners, queue = np.zeros(len(degree), dtype=np.uint32), np.empty(len(degree) + 1, dtype=np.uint32)
    _mark_two_core(edges, ends, degree, owners, queue, stays := np.ones(left, dtype=np.bool_))
    return edges[:, :left].compress(stays, axis=1)


def core_in_place(batch: Batch, r: int) -> Batch:
    """What `batch.core(r)` gives. The batch's edges must be a C array of uint32, and are overwritten."""
    edges, degree = batch.edges, np.zeros(batch.trials * batch.v, dtype=np.uint8)
    ends, left = tuple(range(len(edges))), edges.shape[1]
    if not _count_degrees(edges, ends, degree):
        return batch.core(r)
    while (kept := _sweep(edges, ends, degree, min(r, _DEGREE_LIMIT), left)) < left:
        stop_if_abandoned()
        if r == 2 and kept > _STALLED_SHARE * left and kept * _VERTICES_AN_EDGE > len(degree):
            return Batch(batch.trials, batch.v, _two_core_by_queue(edges, ends, degree, kept))
        left = kept
    return Batch(batch.trials, batch.v, edges[:, :left])


class CompiledBatch(Batch):
    """A batch that finds its cores by the compiled sweeps."""

    def core(self, r: int) -> Batch:
        core = core_in_place(Batch(self.trials, self.v, self.edges.astype(np.uint32, order="C")), r)
        return Batch(self.trials, self.v, core.edges.astype(np.int64))
