"""Many hypergraphs at once, held as one disjoint union so that NumPy can work on them together."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arithmetic.arrays import Array, indices

#: Of a whole batch that compiled loops work on, since they number them in 32 bits.
MOST_VERTICES = 2**32 - 1


@dataclass(frozen=True)
class Batch:
    """`edges` has one column an edge. Vertex j of trial t is numbered t * v + j."""

    trials: int
    v: int
    edges: Array

    def degrees(self) -> Array:
        """One row a trial."""
        return np.bincount(self.edges.ravel(), minlength=self.trials * self.v).reshape(self.trials, self.v)

    def core(self, r: int) -> Batch:
        edges, degree = self.edges, self.degrees().ravel().astype(np.int32)
        while edges.size:
            leaving = (degree.take(edges) < r).any(axis=0)
            if not leaving.any():
                break
            np.subtract.at(degree, edges.compress(leaving, axis=1).ravel(), np.int32(1))
            edges = edges.compress(~leaving, axis=1)
        return Batch(self.trials, self.v, edges)

    def components(self) -> Array:
        """For each trial and vertex, the least vertex of its component."""
        root = indices(self.trials * self.v)
        edges = self.edges
        while edges.size:
            least = edges.min(axis=0)
            for ends in edges:
                np.minimum.at(root, ends, least)
            while not np.array_equal(root, higher := root.take(root)):
                root = higher
            edges = root.take(edges)
            edges = edges.compress((edges != edges[0]).any(axis=0), axis=1)
        return np.asarray(root.reshape(self.trials, self.v) % max(self.v, 1))

    def has_edges(self) -> Array:
        """For each trial, whether it has an edge."""
        found = np.zeros(self.trials, dtype=bool)
        found[(self.edges[0] // self.v).astype(np.intp, copy=False)] = True
        return found

    def touched(self) -> Array:
        """For each trial, the number of vertices in some edge."""
        return np.asarray((self.degrees() > 0).sum(axis=1))

    def pieces(self) -> Array:
        """For each trial, the number of components that have an edge."""
        return np.asarray(((self.components() == indices(self.v)) & (self.degrees() > 0)).sum(axis=1))
