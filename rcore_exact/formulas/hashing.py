"""How an IBLT's item picks its k cells, in the uniform layouts."""

from __future__ import annotations

from math import perm
from typing import NamedTuple

from flint import fmpq


def chance_of_no_repeat(cells: int, k: int) -> fmpq:
    """That k independent cells all differ."""
    return fmpq(perm(cells, k), cells**k)


class Parts(NamedTuple):
    """`number` parts of `cells` cells, with `each` independent, uniform entries in each part for each of the items.

    Distinct cells are one such part, given that no item repeats a cell.
    If there is a `mean`, the number of items is Poisson, and `items` is only the largest core that is asked about.
    """

    items: int
    number: int
    each: int
    cells: int
    mean: fmpq | None = None

    @property
    def k(self) -> int:
        return self.number * self.each

    @property
    def all_cells(self) -> int:
        return self.number * self.cells

    @property
    def expected_items(self) -> float:
        return self.items if self.mean is None else float(self.mean)

    @property
    def entries(self) -> int:
        """In one part."""
        return self.each * self.items
