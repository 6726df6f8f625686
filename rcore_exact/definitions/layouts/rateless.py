"""The rateless IBLT: an endless row of coded symbols, of which the first `cells` have been sent."""

from __future__ import annotations

from dataclasses import dataclass

from flint import fmpq

from .table import Table


@dataclass(frozen=True)
class Rateless(Table):
    """An item joins each symbol independently, with the chance in `formulas.rateless`."""

    layout, unit, is_nested = "rateless", "symbol", True

    @property
    def plain_answer(self) -> fmpq | None:
        """Every item joins the first symbol."""
        return fmpq(0) if self.items == 1 else super().plain_answer
