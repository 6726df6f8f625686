"""covering, in its default and its printed form."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from flint import fmpq

from ..arithmetic.conversions import binomial_reaches
from ..arithmetic.rings import Degrees, E, Ring
from ..formulas import covering as formulas
from .base import Named


@dataclass(frozen=True, eq=False, repr=False)
class _CoveringSum(Named):
    name, letter, kind = "covering", "u", "estimate"

    r: int

    @property
    def formula_degrees(self) -> Degrees:
        return Degrees(self.model.possible_at_most)

    @property
    def constant(self) -> fmpq | None:
        return None if binomial_reaches(self.v, self.k, self.r) else fmpq(0)

    @property
    def valuation(self) -> int:
        return self.r if self.v else 0

    @property
    def trend(self) -> int:
        return 1

    @property
    def in_unit_interval(self) -> bool:
        return True


class Covering(_CoveringSum):
    meaning = "An estimate of the chance that every degree is at least r: it treats the vertices as independent."

    def formula(self, ring: Ring[E], *parts: E) -> E:
        return formulas.covering(ring, self.v, self.k, self.r)

    @property
    def constant(self) -> fmpq | None:
        return fmpq(1) if self.v == 0 else super().constant


class PrintedCovering(_CoveringSum):
    meaning = "Equation 1 as printed, without its exponent u: an estimate for one vertex, not for all."

    @property
    def arguments(self) -> dict[str, Any]:
        return {**super().arguments, "printed": True}

    def formula(self, ring: Ring[E], *parts: E) -> E:
        return formulas.printed_covering(ring, self.v, self.k, self.r)
