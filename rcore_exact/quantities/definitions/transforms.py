"""Quantities made from one other: powers, derivatives, rescalings and the geometric bound."""

from __future__ import annotations

from dataclasses import dataclass

from flint import arb, fmpq

from ...arithmetic.costs import Cost, Shape, Work
from ...arithmetic.rings import (
    Balls,
    Duals,
    Element,
    Infinity,
    Polynomials,
    RationalFunctions,
    Ring,
    TruncatedSeries,
)
from ...arithmetic.rings.functions import ExpandedRing
from ...symbolic.text import number
from .base import Definition, Named, Route, total_loss
from .combinations import ATOM, POWER, PRODUCT, Combination, undefined


@dataclass(frozen=True)
class Unary(Combination):
    inner: Definition

    @property
    def parts(self) -> tuple[Definition, ...]:
        return (self.inner,)

    @property
    def shape(self) -> Shape:
        return self.inner.shape


@dataclass(frozen=True)
class Power(Unary):
    binding = POWER

    exponent: int

    def formula(self, ring: Ring) -> Element:
        base = self.inner.over(ring)
        if isinstance(base, Infinity):
            return Infinity(base.sign ** (self.exponent % 2))
        return ring.power(base, self.exponent)

    def label(self, latex: bool = False) -> str:
        base, exponent = (
            self._operand(self.inner, ATOM, latex),
            number(fmpq(self.exponent), latex=latex, short=True),
        )
        return f"{base}^{{{exponent}}}" if latex else f"{base}**{exponent}"

    @property
    def valuation(self) -> int:
        return self.exponent * self.inner.valuation

    @property
    def trend(self) -> int | None:
        return self.inner.trend if self.inner.in_unit_interval else None

    @property
    def shape(self) -> Shape:
        return self.inner.shape**self.exponent

    @property
    def _work(self) -> Work:
        return Work(2 * self.exponent.bit_length(), 3, 1.5, 2)

    def loss(self, p: fmpq) -> float:
        return self.exponent.bit_length() + 2


def _difference_quotient(f: Named, ring: Balls) -> Route:
    """The slope from two values, which have fast routes.

    By Markov's inequality, a polynomial of degree D from [0,1] to [0,1] has |f''| <= 2 D**4.
    """
    degree_bits = (f.edges * getattr(f, "r", 1)).bit_length()
    step = fmpq(1 if 2 * ring.point < 1 else -1, 2) / fmpq(2) ** (ring.bits + 4 * degree_bits)
    here, beside = (f.route(Balls(ring.point + shift, 2 * ring.bits + 4 * degree_bits)) for shift in (0, step))

    def run() -> arb:
        with ring.working():
            return arb((beside.run() - here.run()) / step) + arb(0, (1, -ring.bits))

    return Route(here.cost.then(beside.cost), run)


@dataclass(frozen=True)
class Derivative(Unary):
    binding = PRODUCT

    def formula(self, ring: Ring) -> Element:
        dual = self.inner.over(Duals(ring))
        if isinstance(dual, Infinity):
            raise undefined("the slope of infinity")
        return dual.slope

    def formula_cost(self, ring: Ring) -> Cost:
        return self.inner.route(Duals(ring)).cost

    def kernel(self, ring: Ring) -> Route | None:
        if isinstance(ring, RationalFunctions):
            slope = ring.polynomials.line[1]
            return self.inner.route(ring).then(lambda f: f.derivative(slope), ring.cost(self._work, self.shape))
        if isinstance(ring, ExpandedRing):
            source = ring if isinstance(ring, Polynomials) else TruncatedSeries(int(ring.order) + 1, ring.line)
            return self.inner.route(source).then(
                lambda f: ring.element(source.polynomial(f).derivative() / ring.line[1])
            )
        if isinstance(ring, Balls) and isinstance(self.inner, Named) and self.inner.in_unit_interval:
            routes = self.formula_route(ring), _difference_quotient(self.inner, ring)
            return min(routes, key=lambda route: route.cost.seconds)
        return None

    def label(self, latex: bool = False) -> str:
        inner = self._operand(self.inner, ATOM, latex)
        return rf"\frac{{d}}{{dp}} {inner}" if latex else f"{inner}.derivative()"

    @property
    def constant(self) -> fmpq | None:
        return None if self.inner.constant is None else fmpq(0)

    @property
    def valuation(self) -> int:
        return max(0, self.inner.valuation - 1)

    @property
    def shape(self) -> Shape:
        return self.inner.shape if self.is_polynomial else self.inner.shape**2

    def loss(self, p: fmpq) -> float:
        return total_loss(self.inner, p)

    def share_work(self, ring: Balls, points: int) -> None:
        """Dual numbers run the formula itself."""


@dataclass(frozen=True)
class Rescaled(Unary):
    binding = POWER

    factor: fmpq

    def formula(self, ring: Ring) -> Element:
        return self.inner.over(ring.rescaled(self.factor))

    def formula_cost(self, ring: Ring) -> Cost:
        return self.inner.route(ring.rescaled(self.factor)).cost

    def label(self, latex: bool = False) -> str:
        inner, factor = self._operand(self.inner, ATOM, latex), number(self.factor, latex=latex, short=True)
        return rf"{inner}\big|_{{p \to {factor} p}}" if latex else f"{inner}.rescale('{factor}')"

    @property
    def constant(self) -> fmpq | None:
        return self.inner.constant

    @property
    def valuation(self) -> int:
        return self.inner.valuation

    @property
    def trend(self) -> int | None:
        return self.inner.trend

    @property
    def in_unit_interval(self) -> bool:
        return self.inner.in_unit_interval

    @property
    def shape(self) -> Shape:
        inner = self.inner.shape
        added = inner.degree * self.factor.height_bits()
        return Shape(inner.degree, inner.bits + added, None, inner.denominator_bits + added)


@dataclass(frozen=True)
class Geometric(Unary):
    kind = "estimate"
    meaning = (
        "S/(1-S), the sum of the powers of S, and +infinity where that diverges. Built on Algorithm 1 it is "
        "an estimate, not a proved bound: it can fall below the true probability."
    )

    def formula(self, ring: Ring) -> Element:
        S = self.inner.over(ring)
        if isinstance(S, Infinity) or not ring.converges(S):
            return Infinity(1)
        return ring.divide(S, ring.one - S)

    def label(self, latex: bool = False) -> str:
        return (r"\mathrm{geometric\_bound}" if latex else "geometric_bound") + f"({self.inner.label(latex)})"

    @property
    def defining_formula(self) -> str:
        return r"\frac{S}{1-S} \text{ where } |S| < 1, \text{ else } {+\infty}, \quad S = " + self.inner.label(True)

    @property
    def valuation(self) -> int:
        return self.inner.valuation

    @property
    def is_polynomial(self) -> bool:
        return False

    @property
    def may_diverge(self) -> bool:
        return True


@dataclass(frozen=True)
class LowerBound(Rescaled):
    kind = "estimate"
    meaning = "Algorithm 1 at p/r. An estimate, not a proved bound: it can lie above the true probability."
