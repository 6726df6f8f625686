"""k different cells of one table."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from flint import fmpq

from ...arithmetic.conversions import possible_edges
from .uniform import Uniform

if TYPE_CHECKING:
    from numpy.random import Generator

    from ...arithmetic.arrays import Array


@dataclass(frozen=True)
class Distinct(Uniform):
    layout, is_distinct = "distinct", True

    @property
    def fewest_cells(self) -> int:
        return self.k

    @property
    def places(self) -> int:
        return possible_edges(self.cells, self.k)

    @property
    def plain_answer(self) -> fmpq | None:
        return self._plain_without_repeats()

    def draw(self, rng: Generator, trials: int) -> Array:
        from ...simulation.sampling import random_ranks, subsets

        return subsets(random_ranks(rng, self.cells, self.k, trials * self.items))
