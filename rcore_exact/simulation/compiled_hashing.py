"""The random IBLTs of `hashing`, from the same random numbers, by compiled loops."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from ..arithmetic.arrays import Array
from ..arithmetic.compiling import compiled
from ..formulas.hashing import Parts
from .batches import Batch
from .compiled_integers import fill_below
from .compiled_peeling import MOST_VERTICES, core_in_place
from .sampling import Drawn

# With more cells than this for each entry, the occupied ones are renamed to their slots in a hash table.
_SPARSE = 16
_SLOTS_PER_ENTRY = 4


@compiled
def _ranks_to_subsets(cells: Array) -> None:
    """What `sampling.subsets` gives, in place."""
    for taken in range(1, len(cells)):
        new = cells[taken]
        for earlier in range(taken):
            row = cells[earlier]
            for item in range(len(row)):
                old, rank = row[item], new[item]
                row[item], new[item] = min(old, rank), rank + np.uint32(1) if rank >= old else old


@compiled
def _add_offsets(cells: Array, trials: int, v: int, part: int) -> None:
    """Move each trial on by v cells, and each row by `part`."""
    m = np.uint64(cells.shape[1] // trials)
    for end in range(len(cells)):
        row = cells[end]
        for trial in range(trials):
            offset, first = np.uint64(trial * v + end * part), np.uint64(trial) * m
            for item in range(m):
                row[first + item] += offset


@compiled
def _rename(cells: Array, trials: int, v: int, part: int, occupant: Array, renamed: Array) -> None:
    """As `_add_offsets`, but a cell becomes its slot in `occupant`, a hash table in which v marks a free slot."""
    m, slots = np.uint64(cells.shape[1] // trials), np.uint64(len(occupant))
    slots_per_cell = len(occupant) / v  # the cells are uniform already, so scaling is hash enough
    for trial in range(np.uint64(trials)):
        occupant[:] = v
        for end in range(len(cells)):
            for item in range(trial * m, trial * m + m):
                cell = np.int64(cells[end, item]) + end * part
                slot = np.uint64(np.int64(cell * slots_per_cell))
                while occupant[slot] != v and occupant[slot] != cell:
                    slot = (slot + np.uint64(1)) % slots
                occupant[slot] = cell
                renamed[end, item] = trial * slots + slot


@dataclass(frozen=True)
class HashedTables:
    """m items in v cells."""

    m: int
    v: int
    k: int
    layout: str

    @property
    def is_sparse(self) -> bool:
        return self.v > _SPARSE * self.k * self.m

    @property
    def vertices(self) -> int:
        """Of one trial in a batch."""
        return _SLOTS_PER_ENTRY * self.k * self.m if self.is_sparse else self.v

    @property
    def variant(self) -> Hashable:
        """Tables of one variant run the same machine code."""
        return self.k, self.layout == "distinct", self.is_sparse, np.dtype(self._cell_type)

    @property
    def _cell_type(self) -> type[np.integer]:
        return np.uint32 if self.v <= MOST_VERTICES else np.int64

    def sample(self, rng: np.random.Generator, trials: int) -> Drawn:
        cells = np.empty((self.k, trials * self.m), dtype=self._cell_type)
        if self.layout == "distinct":
            for taken, row in enumerate(cells):
                fill_below(rng, self.v - taken, row)
        else:
            fill_below(rng, Parts.of(self.m, self.v, self.k, self.layout).cells, cells.ravel())
        return lambda: self._batch(cells, trials)

    def _batch(self, cells: Array, trials: int) -> Batch:
        if self.layout == "distinct":
            _ranks_to_subsets(cells)
        part = self.v // self.k if self.layout == "partitioned" else 0
        if not self.is_sparse:
            _add_offsets(cells, trials, self.v, part)
            return Batch(trials, self.v, cells)
        renamed = np.empty(cells.shape, dtype=np.uint32)
        _rename(cells, trials, self.v, part, np.empty(self.vertices, dtype=cells.dtype), renamed)
        return Batch(trials, self.vertices, renamed)


def fails_to_decode(batch: Batch) -> Array:
    """This uses the batch up."""
    return core_in_place(batch, 2).has_edges()
