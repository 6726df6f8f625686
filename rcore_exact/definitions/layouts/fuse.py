"""The binary fuse filter's layout: one cell in each of k segments in a row, from a uniform first segment."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from flint import fmpq

from .partitioned import Partitioned
from .table import Hashed, Table

if TYPE_CHECKING:
    from numpy.random import Generator

    from ...arithmetic.arrays import Array


@dataclass(frozen=True)
class Fuse(Hashed):
    layout, step_name = "fuse", "segment"

    #: The cells in one segment.
    segment: int

    @property
    def starts(self) -> int:
        """The segments that can be an item's first."""
        return self.cells // self.segment - (self.k - 1)

    @property
    def step(self) -> int:
        return self.segment

    @property
    def fewest_cells(self) -> int:
        return self.k * self.segment

    @property
    def places(self) -> int:
        return int(self.starts * self.segment**self.k)

    @property
    def folded(self) -> Partitioned:
        """Every k-th segment merged into one part. A stopping set stays one, so this fails at least as often."""
        return Partitioned(self.items, self.k * self.segment, self.k)

    @property
    def simplest(self) -> Table:
        return self.folded if self.starts == 1 else self

    @property
    def plain_answer(self) -> fmpq | None:
        return self._plain_without_repeats()

    def draw(self, rng: Generator, trials: int) -> Array:
        from ...simulation.sampling import narrowest_kind, rising_choices, uniform_below

        kind = narrowest_kind(self.cells)
        cells = uniform_below(rng, self.segment, (self.k, trials * self.items), kind)
        # Items in the order of their starts are peeled with fewer cache misses.
        segment_begins = rising_choices(rng, self.starts, trials, self.items, kind)
        segment_begins *= self.segment
        for row in cells:
            row += segment_begins
            segment_begins += self.segment
        return cells
