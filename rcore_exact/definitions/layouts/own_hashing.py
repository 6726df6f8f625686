"""The user's own hashing. Nothing is known about it, so it can only be simulated."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from ...arithmetic.conversions import Whole
from .table import Table


@dataclass(frozen=True)
class OwnHashing(Table, named=False):
    layout = "function"

    #: From a 64-bit key to its cells.
    function: Callable[[int], Iterable[Whole]]
    #: How many cells it must give, or None for any number.
    k: int | None
