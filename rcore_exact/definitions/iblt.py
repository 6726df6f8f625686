"""An IBLT: its size, one of the three ways in which libraries hash an item, and what is plain about it."""

from __future__ import annotations

from dataclasses import dataclass

from flint import fmpq

from ..arithmetic.conversions import Whole, whole
from ..formulas.hashing import Parts, hash_values
from ..runtime.errors import InputError, choice, shown

LAYOUTS = ("partitioned", "distinct", "independent")
LARGEST_K = 64


def checked_k(k: Whole) -> int:
    return whole("k", k, 2, LARGEST_K)


def cell_step(k: int, layout: str) -> int:
    """A table's cells are a multiple of this."""
    return k if layout == "partitioned" else 1


@dataclass(frozen=True)
class Table:
    items: int
    cells: int
    k: int
    layout: str

    @classmethod
    def checked(cls, items: Whole, cells: Whole, k: Whole, layout: str) -> Table:
        layout, k = choice("layout", layout, LAYOUTS), checked_k(k)
        cells = whole("cells", cells, 1 if layout != "distinct" else k)
        if layout == "partitioned" and cells % k:
            nearest = " or ".join(shown(n) for n in (cells - cells % k, cells - cells % k + k) if n)
            raise InputError(
                f"cells must be a multiple of k = {k} in the partitioned layout; got {shown(cells)}. "
                f"Use {nearest}, or another layout"
            )
        return cls(whole("items", items), cells, k, layout)

    @property
    def parts(self) -> Parts:
        return Parts.of(self.items, self.cells, self.k, self.layout)

    def failure_rate(self, decodable: int) -> fmpq:
        """From the number of placements of the items that decode."""
        return 1 - fmpq(decodable, hash_values(self.cells, self.k, self.layout) ** self.items)

    @property
    def plain_answer(self) -> fmpq | None:
        """The failure rate where it needs no computing."""
        # Each item peeled has a cell of its own, and the last has its other cells too.
        spare = 1 if self.layout == "independent" else self.k - 1
        if self.items and self.items + spare > self.cells:
            return fmpq(1)
        return fmpq(0) if self.items <= (self.layout != "independent") else None
