"""How an IBLT's item picks its k cells, in each layout."""

from __future__ import annotations

from math import perm
from typing import NamedTuple

from flint import fmpq

from ..arithmetic.conversions import possible_edges


def hash_values(cells: int, k: int, layout: str) -> int:
    """The equally likely ways to place one item."""
    if layout == "distinct":
        return possible_edges(cells, k)
    return int(Parts.of(1, cells, k, layout).cells ** k)


def chance_of_no_repeat(cells: int, k: int) -> fmpq:
    """That k independent cells all differ."""
    return fmpq(perm(cells, k), cells**k)


class Parts(NamedTuple):
    """`number` parts of `cells` cells, with `each` independent, uniform entries in each part for each of the items.

    If there is a `mean`, the number of items is Poisson, and `items` is only the largest core that is asked about.
    """

    items: int
    number: int
    each: int
    cells: int
    mean: fmpq | None = None

    @classmethod
    def of(cls, items: int, cells: int, k: int, layout: str) -> Parts:
        """The distinct layout is the independent one, given that no item repeats a cell."""
        return cls(items, k, 1, cells // k) if layout == "partitioned" else cls(items, 1, k, cells)

    @property
    def k(self) -> int:
        return self.number * self.each

    @property
    def expected_items(self) -> float:
        return self.items if self.mean is None else float(self.mean)

    @property
    def entries(self) -> int:
        """In one part."""
        return self.each * self.items
