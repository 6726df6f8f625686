"""The tables that `sampling` draws, from the same random numbers, by compiled loops."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Hashable

import numpy as np

from ..arithmetic.arrays import Array
from ..arithmetic.compiling import compiled
from .sampling import MOST_VERTICES, Batch, Draw, Drawn
from .tables import Parts

# The numbers that `Generator.integers` gives, in little more than half its time. Only one thread can draw at a time, so
# this bounds what threads gain. NumPy uses Lemire's method on each half of a raw 64-bit word, the low half first, and
# keeps an unused half for the next call. A test holds this file to that.

_HALF_BITS, _HALF_RANGE = np.uint64(32), np.uint64(2**32)
# Few enough to stay in the processor's cache.
_WORDS_AT_ONCE = 2**16


@compiled
def _scale(halves: Array, bound: np.uint32, out: Array) -> int:
    """Write a number below the bound for each half that is not rejected as biased. How many there are."""
    least_fair = np.uint32(_HALF_RANGE % np.uint64(bound))
    # Rejections are rare, and a loop that only notices them is vectorised.
    least = least_fair
    for index in range(len(halves)):
        product = np.uint64(halves[index]) * np.uint64(bound)
        out[index] = product >> _HALF_BITS
        least = min(least, np.uint32(product))
    if least == least_fair:
        return len(halves)
    kept = np.uint64(0)
    for index in range(len(halves)):
        out[kept] = out[index]
        kept += np.uint64(np.uint32(halves[index] * bound) >= least_fair)
    return int(np.int64(kept))


def fill_below(rng: np.random.Generator, bound: int, out: Array) -> None:
    """`out[:] = rng.integers(bound, size=len(out))`, which also leaves the generator in the same state."""
    if bound == 1 or out.dtype != np.uint32:  # NumPy then takes no bits, or may take whole words
        out[:] = rng.integers(bound, size=len(out))
        return
    filled = 0
    while missing := len(out) - filled:
        if missing == 1 or rng.bit_generator.state["has_uint32"]:
            out[filled] = rng.integers(bound)
            filled += 1
        else:
            words = rng.bit_generator.random_raw(min(missing // 2, _WORDS_AT_ONCE))
            halves = words.astype("<u8", copy=False).view("<u4").astype(np.uint32, copy=False)
            filled += _scale(halves, np.uint32(bound), out[filled:])


# The tables.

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


class HashedTables(ABC):
    """m items in v cells."""

    def __init__(self, m: int, v: int, k: int) -> None:
        self.m, self.v, self.k = m, v, k
        self.is_sparse = v > _SPARSE * k * m
        #: Of one trial in a batch.
        self.vertices = _SLOTS_PER_ENTRY * k * m if self.is_sparse else v
        self._cell_type = np.dtype(np.uint32 if v <= MOST_VERTICES else np.int64)

    @property
    def variant(self) -> Hashable:
        """Tables of one variant run the same machine code."""
        return self.k, self.is_sparse, self._cell_type

    @abstractmethod
    def sample(self, rng: np.random.Generator, trials: int) -> Drawn: ...

    def _batch(self, cells: Array, trials: int, part: int) -> Batch:
        """Each row is still to be moved on by `part` cells more than the one before."""
        if not self.is_sparse:
            _add_offsets(cells, trials, self.v, part)
            return Batch(trials, self.v, cells)
        renamed = np.empty(cells.shape, dtype=np.uint32)
        _rename(cells, trials, self.v, part, np.empty(self.vertices, dtype=cells.dtype), renamed)
        return Batch(trials, self.vertices, renamed)


class DrawnTables(HashedTables):
    """In any layout, by its own way of drawing."""

    def __init__(self, m: int, v: int, k: int, draw: Draw) -> None:
        super().__init__(m, v, k)
        self._draw = draw

    def sample(self, rng: np.random.Generator, trials: int) -> Drawn:
        cells = self._draw(rng, trials)
        return lambda: self._batch(cells.astype(self._cell_type, order="C", copy=False), trials, 0)


class UniformTables(HashedTables):
    """The same cells that a uniform layout draws, but sooner."""

    def __init__(self, parts: Parts, *, distinct: bool) -> None:
        super().__init__(parts.items, parts.all_cells, parts.k)
        self._parts, self._is_distinct = parts, distinct

    @property
    def variant(self) -> Hashable:
        return super().variant, self._is_distinct

    def sample(self, rng: np.random.Generator, trials: int) -> Drawn:
        cells = np.empty((self.k, trials * self.m), dtype=self._cell_type)
        if self._is_distinct:
            for taken, row in enumerate(cells):
                fill_below(rng, self.v - taken, row)
        else:
            fill_below(rng, self._parts.cells, cells.ravel())

        def batch() -> Batch:
            if self._is_distinct:
                _ranks_to_subsets(cells)
            return self._batch(cells, trials, self._parts.cells if self._parts.number > 1 else 0)

        return batch
