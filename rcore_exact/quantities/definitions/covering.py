"""covering, in its default and its printed form."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from flint import fmpq

from ...arithmetic.conversions import log2_of
from ...arithmetic.costs import Cost, Shape, Work, clipped, product_seconds
from ...arithmetic.rings import Balls, Element, Rationals, Ring
from ...arithmetic.rings.functions import ExpandedRing
from ...formulas import covering as formulas
from ...kernels import covering as kernels
from ...symbolic import recurrences
from ...symbolic.equations import Equations
from .base import Named, Route, with_loss

COVERING_SUM = r"\sum_{e=0}^{N} b(e; N, p) \left(1 - B(r-1; e, k/u)\right)"


@dataclass(frozen=True)
class _CoveringSum(Named):
    name, letter, kind = "covering", "u", "estimate"

    r: int

    @property
    def constant(self) -> fmpq | None:
        return fmpq(0) if self.rough_edges < min(self.r, 1e30) else None

    @property
    def valuation(self) -> int:
        return self.r if self.v else 0

    @property
    def trend(self) -> int:
        return 1

    @property
    def in_unit_interval(self) -> bool:
        return True


@dataclass(frozen=True)
class Covering(_CoveringSum):
    meaning = "An estimate of the chance that every degree is at least r: it treats the vertices as independent."

    def formula(self, ring: Ring) -> Element:
        return formulas.covering(ring, self.v, self.k, self.r)

    @property
    def defining_formula(self) -> str:
        return COVERING_SUM + r"^u, \quad N = \binom{u}{k}"

    @property
    def constant(self) -> fmpq | None:
        return fmpq(1) if self.v == 0 else super().constant

    @property
    def shape(self) -> Shape:
        denominator = self.rough_edges * clipped(self.v) * math.log2(self.v + 1)
        return Shape(self.rough_edges, denominator + self.rough_edges, None, denominator)

    @property
    def work(self) -> Work:
        terms = self.rough_edges + 1
        return Work(terms * (4 * clipped(self.r) + self.power_loss), 8, 2 * terms, 4)

    def formula_cost(self, ring: Ring) -> Cost:
        if isinstance(ring, Equations):
            return ring.cost(Work(4 * clipped(self.r), 1, 1, 1), self.shape)
        if not isinstance(ring, ExpandedRing):
            return super().formula_cost(ring)
        terms, bits = ring.dimensions(self.shape)
        weights = Cost(terms * (1e-5 * clipped(self.r) + 15 * product_seconds(bits)), terms * bits / 4)
        return weights + ring.from_odds_cost(Shape(terms, bits), self.shape)

    def loss(self, p: fmpq) -> float:
        return self.power_loss + (clipped(self.r) + 2) * self.v.bit_length()

    def kernel(self, ring: Ring) -> Route | None:
        if isinstance(ring, Rationals) and ring.point == 1:
            cost = ring.cost(Work(clipped(self.r), 2, clipped(self.r) + 1, 2), self.shape)
            return Route(cost, lambda: formulas.all_covered(ring, self.edges, self.v, self.k, self.r))
        if not isinstance(ring, Balls):
            return None
        bits = ring.bits

        def around_the_peak(ring: Balls) -> Route:
            # Past this many edges every vertex is covered to all the bits asked for, and no sum is needed.
            ample = 2 * clipped(self.v) / clipped(self.k) * (bits + clipped(self.r) * self.v.bit_length()) + 6 * bits
            mean = 2.0 ** min(100.0, log2_of(ring.point) + math.log2(self.rough_edges))
            spread = math.sqrt(bits * (mean + clipped(self.v) * clipped(self.r) / 8))
            terms = 2 if mean > ample or ring.point == 1 else min(self.rough_edges, 2.5 * spread + 60)
            products = clipped(self.r) * (8 + 1.5 * math.log2(mean + 2)) + 1.5 * self.v.bit_length() + 16
            cost = ring.cost(Work(terms * products, 20, 0, 0), self.shape)
            return Route(cost, lambda: kernels.covering(ring, self.v, self.k, self.r, bits + 10))

        return with_loss(ring, self.loss, around_the_peak)

    def indexed(self, ring: Any) -> Callable[[Any], Any]:
        return lambda c: recurrences.covering(ring, c, self.k, self.r)


@dataclass(frozen=True)
class PrintedCovering(_CoveringSum):
    meaning = "Equation 1 as printed, without its exponent u: an estimate for one vertex, not for all."

    def formula(self, ring: Ring) -> Element:
        return formulas.printed_covering(ring, self.v, self.k, self.r)

    @property
    def arguments(self) -> dict[str, object]:
        return {**super().arguments, "printed": True}

    @property
    def defining_formula(self) -> str:
        return COVERING_SUM + r", \quad N = \binom{u}{k}"

    @property
    def shape(self) -> Shape:
        denominator = self.rough_edges * math.log2(self.v + 1)
        return Shape(self.rough_edges, denominator + self.rough_edges, None, denominator)

    @property
    def work(self) -> Work:
        return Work(clipped(self.r) * 2 * self.power_loss, 4, 2 * clipped(self.r), 4)

    def loss(self, p: fmpq) -> float:
        return self.power_loss + clipped(self.r) * max(0.0, -self.log2_mean_degree(p))
