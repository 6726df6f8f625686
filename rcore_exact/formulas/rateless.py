"""The rateless IBLT's failure rate, as a sum over chains of stopping sets.

docs/mathematics/layouts-method.md derives it.

Every item joins symbol 0, and each later symbol independently.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from math import comb
from typing import Any, Protocol, TypeVar

from flint import fmpq

#: One item alone is never a stopping set, since it is alone in symbol 0.
SMALLEST_SET = 2


class _Subtracts(Protocol):
    def __sub__(self, other: Any, /) -> Any: ...


#: A chance for each symbol.
BySymbol = TypeVar("BySymbol", bound=_Subtracts)


def miss_chance(j: int) -> fmpq:
    """That an item does not join symbol j >= 1. It is (1 - x)**2, where x = 1 / (j + 3/2)."""
    return fmpq(2 * j + 1, 2 * j + 3) ** 2


def chains(
    one: BySymbol, only_one_of: Callable[[int, int], BySymbol], largest: int
) -> Iterator[tuple[int, int, BySymbol]]:
    """Each rising sequence of sizes: its last size, a signed count, and the chance that a symbol lets it stand.

    The count is of the chains of those sizes that end in one given set. `only_one_of(new, size)` is the chance that
    a symbol holds just one item of a set of that size, and that it is among `new` given ones.
    """
    longer = [(0, -1, one)]
    while longer:
        before, count, stands = longer.pop()
        for size in range(max(SMALLEST_SET, before + 1), largest + 1):
            chain = size, -count * comb(size, before), stands - only_one_of(size - before, size)
            longer.append(chain)
            yield chain


def number_of_chains(largest: int) -> int:
    return int(2 ** (largest - 1) - 1)
