"""What a search moves along: tables on rungs 1, 2, ..., each of which is meant to be safer than the one below."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace

from ...models.tables import Table, Uniform
from ...peeling import saddle_points
from ...subjects.tables.events import R


@dataclass(frozen=True)
class Ladder(ABC):
    #: The table on the first rung.
    lowest: Table

    @abstractmethod
    def table(self, rung: int) -> Table: ...

    @abstractmethod
    def score(self, table: Table) -> int:
        """What the search makes as small as it can. It rises with the rungs."""

    @abstractmethod
    def last_rung_within(self, score: int) -> int: ...

    @abstractmethod
    def answer(self, table: Table) -> str: ...

    @property
    @abstractmethod
    def top(self) -> int | None:
        """The highest rung, whose table cannot fail; or None if there is no end to them."""

    @property
    @abstractmethod
    def is_monotone(self) -> bool:
        """Whether it is proved that no rung fails more often than a lower one."""

    @property
    @abstractmethod
    def rough_rung(self) -> int:
        """One in the region of the answer, in any layout."""

    @abstractmethod
    def _rung_at(self, load: float) -> int:
        """With about that many items for each cell."""

    @abstractmethod
    def waterfall_width(self, rung: int) -> int:
        """About how many rungs it takes there for the failure rate to fall."""

    @property
    def k(self) -> int:
        """0 in a layout that has none."""
        return self.lowest.shape.k or 0

    @property
    def is_uniform(self) -> bool:
        return isinstance(self.lowest, Uniform)

    @property
    def guess(self) -> int:
        """No rung much lower is likely to do."""
        return max(1, self._rung_at(saddle_points.threshold(self.k, R).load)) if self.is_uniform else self.rough_rung

    def rung_of(self, table: Table) -> int:
        return self.last_rung_within(self.score(table))


class MoreCells(Ladder):
    """For a size."""

    def table(self, rung: int) -> Table:
        return replace(self.lowest, cells=self.lowest.cells + (rung - 1) * self.lowest.step)

    def score(self, table: Table) -> int:
        return table.cells

    def last_rung_within(self, score: int) -> int:
        return 1 + (score - self.lowest.cells) // self.lowest.step

    def answer(self, table: Table) -> str:
        return f"{table.cells} {table.unit}s"

    @property
    def top(self) -> None:
        return None

    @property
    def is_monotone(self) -> bool:
        """That more cells never hurt is proved only where a table is the start of every larger one."""
        return self.lowest.is_nested

    @property
    def rough_rung(self) -> int:
        return max(1, self.last_rung_within(self.lowest.items))

    def _rung_at(self, load: float) -> int:
        return self.last_rung_within(int(self.lowest.items / load))

    def waterfall_width(self, rung: int) -> int:
        return math.isqrt(self.table(rung).cells // self.lowest.step // (self.k or 1))


class FewerItems(Ladder):
    """For a capacity. The first rung has as many items as cells."""

    def table(self, rung: int) -> Table:
        return replace(self.lowest, items=self.top - rung)

    def score(self, table: Table) -> int:
        return -table.items

    def last_rung_within(self, score: int) -> int:
        return min(self.top, self.top + score)

    def answer(self, table: Table) -> str:
        return f"{table.items} items"

    @property
    def top(self) -> int:
        return self.lowest.items + 1

    @property
    def is_monotone(self) -> bool:
        """More items never help, since a stopping set among some of them stays one."""
        return True

    @property
    def rough_rung(self) -> int:
        return 1 + self.lowest.cells // 4

    def _rung_at(self, load: float) -> int:
        return self.top - int(self.lowest.cells * load)

    def waterfall_width(self, rung: int) -> int:
        return math.isqrt(self.top - rung)
