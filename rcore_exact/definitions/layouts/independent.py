"""k independent cells of one table. A cell that an item repeats counts twice."""

from __future__ import annotations

from dataclasses import dataclass
from math import comb
from typing import TYPE_CHECKING

from flint import fmpq

from ...kernels import sure_failures
from .uniform import Uniform

if TYPE_CHECKING:
    from numpy.random import Generator

    from ...arithmetic.arrays import Array


@dataclass(frozen=True)
class Independent(Uniform):
    layout = "independent"

    @property
    def places(self) -> int:
        """The multisets of k cells."""
        return comb(self.cells + self.k - 1, self.k)

    @property
    def hash_values(self) -> int:
        return int(self.cells**self.k)

    @property
    def plain_answer(self) -> fmpq | None:
        """The last item that is peeled has a second cell of its own, or it would cancel itself."""
        if not self.items:
            return fmpq(0)
        return fmpq(1) if self.items >= self.cells else None

    def _cancelling(self, smallest: int) -> fmpq:
        return sure_failures.cancelling(self.parts, self.places, smallest)

    def draw(self, rng: Generator, trials: int) -> Array:
        return rng.integers(self.cells, size=(self.k, trials * self.items))
