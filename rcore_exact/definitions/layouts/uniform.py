"""The layouts whose entries are uniform within equal parts. Most of the proofs are about these."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

from flint import fmpq

from ...formulas.hashing import Parts
from ...kernels import sure_failures
from .table import Hashed


@dataclass(frozen=True)
class Uniform(Hashed):
    #: Whether each of an item's entries has a part of its own. Otherwise the table is one part.
    is_partitioned: ClassVar[bool] = False
    #: Whether an item is drawn again until it repeats no cell.
    is_distinct: ClassVar[bool] = False

    @property
    def parts(self) -> Parts:
        return Parts(self.items, 1, self.k, self.cells)

    @property
    def hash_values(self) -> int:
        """The equally likely ways to place one item."""
        return self.places

    def failure_rate(self, decodable: int) -> fmpq:
        """From the number of placements of the items that decode."""
        return 1 - fmpq(decodable, self.hash_values**self.items)

    def _cancelling(self, smallest: int) -> fmpq:
        """At most the chance that a few items are a stopping set, in each table down to that many cells."""
        return super().least_rate()

    def least_rate(self, smallest: int | None = None) -> fmpq:
        """It also holds for each smaller table down to `smallest` cells."""
        if not self.items:
            return fmpq(0)
        stuck = sure_failures.stuck_at_once(self.parts, distinct=self.is_distinct, alone=smallest in (None, self.cells))
        return max(self._cancelling(smallest or self.cells), stuck)
