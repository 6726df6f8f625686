"""An IBLT's failure as an event: the hypergraph of its items has a 2-core."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ...arithmetic.arrays import Array
    from ...models.sampling import Batch

#: A cell that holds fewer entries than this can be peeled.
R = 2


@dataclass(frozen=True)
class TwoCoreInEach:
    """Stands for the least of the chances of a 2-core in a table, and in each smaller one down to `smallest` cells.

    That more cells never hurt is not proved, so only a bound that is registered for this rules out many tables at once.
    """

    smallest: int | None


@dataclass(frozen=True)
class TwoCore(TwoCoreInEach):
    """In one table alone."""

    smallest: None = None

    def holds(self, batch: Batch) -> Array:
        return batch.core(R).has_edges()


TWO_CORE = TwoCore()
