"""One cell in each of k equal parts."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from flint import fmpq

from ...formulas.hashing import Parts
from .uniform import Uniform

if TYPE_CHECKING:
    from numpy.random import Generator

    from ...arithmetic.arrays import Array


@dataclass(frozen=True)
class Partitioned(Uniform):
    layout, step_name, is_partitioned = "partitioned", "k", True

    @property
    def step(self) -> int:
        return self.k

    @property
    def parts(self) -> Parts:
        return Parts(self.items, self.k, 1, self.cells // self.k)

    @property
    def places(self) -> int:
        return int(self.parts.cells**self.k)

    @property
    def plain_answer(self) -> fmpq | None:
        return self._plain_without_repeats()

    def draw(self, rng: Generator, trials: int) -> Array:
        cells = rng.integers(self.parts.cells, size=(self.k, trials * self.items))
        for part, row in enumerate(cells):
            row += part * self.parts.cells
        return cells
