"""The moments of the number of vertices in the r-core."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from flint import fmpq

from ..arithmetic.rings import Degrees, E, Ring, TruncatedSeries
from .base import Named
from .cores import Core, CoreSize


@dataclass(frozen=True, eq=False, repr=False)
class CoreSizeMoment(Named):
    """One node in place of a sum over the sizes, so that it is built and priced at once however many they are."""

    name = "core_size_moment"
    meaning = "The exact mean of this power of the number of vertices in the r-core."

    r: int
    power: int

    @property
    def any_core(self) -> Core:
        return Core(self.v, self.k, self.r)

    def of_size(self, size: int) -> CoreSize:
        return CoreSize(self.v, self.k, self.r, size)

    def most_vertices(self, edges: int) -> int:
        """Of a core with no more edges than that."""
        return min(self.v, edges * self.k // self.r)

    def largest_in(self, ring: Ring[E]) -> CoreSize:
        """A series that is cut short has no term from the cores that need more edges."""
        return self.of_size(self.most_vertices(ring.order - 1) if isinstance(ring, TruncatedSeries) else self.v)

    def from_chances(self, ring: Ring[E], chances: Sequence[E]) -> E:
        """Of the sizes 0, 1, ..."""
        return ring.sum(ring.number(size**self.power) * chance for size, chance in enumerate(chances))

    def formula(self, ring: Ring[E], *parts: E) -> E:
        return self.from_chances(ring, self.largest_in(ring).every_size(ring))

    @property
    def formula_degrees(self) -> Degrees:
        return self.any_core.formula_degrees

    @property
    def constant(self) -> fmpq | None:
        """Where a core is impossible, that is 0."""
        return self.any_core.constant

    @property
    def valuation(self) -> int:
        return self.any_core.valuation

    @property
    def trend(self) -> int:
        """An added edge never takes a vertex out of the core."""
        return 1

    @property
    def ceiling(self) -> int:
        largest: int = self.v**self.power
        return largest

    def at_end(self, p: fmpq) -> int:
        return self.any_core.at_end(p) * self.ceiling
