"""Rational functions that stand for a quantity at one place, where each branch can be decided."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING

from flint import fmpq, fmpq_poly

from .base import Ring, division_by_zero
from .expanded import Polynomials
from .ratios import Ratio, RationalFunctions

if TYPE_CHECKING:
    from ..places import Place


class LocalFunctions(RationalFunctions):
    """With side -1 or 1, an element equals the quantity throughout some interval on that side of the place.

    With side 0 it has the quantity's value at the place itself, and its denominator does not vanish there.
    """

    def __init__(self, polynomials: Polynomials, place: Place, side: int, known: dict[Hashable, fmpq_poly]) -> None:
        super().__init__(polynomials)
        self.place, self.side, self.settings = place, side, (polynomials, place, side)
        #: The polynomial parts found so far, which are the same at every place.
        self.known = known

    def rescaled(self, factor: fmpq) -> LocalFunctions:
        return LocalFunctions(self.polynomials.rescaled(factor), self.place, self.side, self.known)

    def beside(self) -> list[LocalFunctions]:
        """The rings on each side of the place on which this ring's p stays within [0,1]."""
        ends = {-1: fmpq(0), 1: 1 / self.polynomials.slope}
        sides = [side for side, end in ends.items() if not self.place.is_at(end)]
        return [LocalFunctions(self.polynomials, self.place, side, self.known) for side in sides]

    def sign(self, x: Ratio) -> int:
        return self.place.sign_of(x.top, self.side) * self.place.sign_of(x.bottom, self.side)

    def converges(self, ratio: Ratio) -> bool:
        return Ring.converges(self, ratio)

    def divide(self, top: Ratio, bottom: Ratio) -> Ratio:
        if not self.place.sign_of(bottom.top, self.side):
            raise division_by_zero()
        return super().divide(top, bottom)

    def has_pole(self, x: Ratio) -> bool:
        """For a function in lowest terms."""
        return not self.place.sign_of(x.bottom, self.side)
