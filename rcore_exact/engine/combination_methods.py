"""The routes to sums, products, quotients, powers, derivatives, rescalings and the geometric bound."""

from __future__ import annotations

import math
from typing import Any

from flint import arb, fmpq

from ..arithmetic.rings import Balls, LocalFunctions, Polynomials, RationalFunctions, Rationals, Ring, TruncatedSeries
from ..arithmetic.roots import AT
from ..symbolic.equations import Equations
from . import guesses, methods
from .combinations import Binary, Constant, Derivative, Geometric, Power, Product, Quotient, Rescaled, Sum, Unary
from .costs import Cost, Extent, Work, clipped
from .definitions import Definition, Named
from .guesses import degree, extent, extent_in, formula_cost, work
from .prices import machine
from .registry import Route, value
from .ring_costs import ball_cost, ring_cost

# A slope from two close values, for a polynomial that maps [0,1] into [0,1]. By Markov's inequality its second
# derivative is at most 2 D**4, where D bounds its degree.


def two_points(ring: Balls, degree: int) -> tuple[Balls, Balls]:
    """So close that their difference quotient is within 2**-bits of the slope, and fine enough to give it."""
    closeness = ring.bits + 4 * degree.bit_length()
    step = fmpq(1 if 2 * ring.point < 1 else -1, 2) / fmpq(2) ** closeness
    return Balls(ring.point, ring.bits + closeness), Balls(ring.point + step, ring.bits + closeness)


def slope(ring: Balls, step: fmpq, here: arb, beside: arb) -> arb:
    """From the values at the two points, which are that step apart."""
    return (beside - here) / step + arb(0, (1, -ring.bits))


@guesses.own_extent.register(Constant)
def _constant_extent(c: Constant) -> Extent:
    bits = c.value.height_bits()
    return Extent(0, bits, bits, bits)


@guesses.own_extent.register(Binary)
def _binary_extent(f: Binary) -> Extent:
    a, b = extent(f.left), extent(f.right)
    return a + b if isinstance(f, Sum) and f.is_polynomial else a * b


@guesses.own_extent.register(Geometric)
def _geometric_extent(f: Geometric) -> Extent:
    return extent(f.inner)


@guesses.own_extent.register(Power)
def _power_extent(f: Power) -> Extent:
    return extent(f.inner) ** f.exponent


@guesses.own_extent.register(Rescaled)
def _rescaled_extent(f: Rescaled) -> Extent:
    inner = extent(f.inner)
    added = inner.degree * f.factor.height_bits()
    return Extent(inner.degree, clipped(inner.bits + added), denominator_bits=clipped(inner.denominator_bits + added))


@guesses.own_extent.register(Derivative)
def _derivative_extent(f: Derivative) -> Extent:
    """A quotient's denominator grows with each derivative, and each brings the exponents down as factors."""
    inner = extent(f.inner)
    grown = inner if f.is_polynomial else inner ** max(1.0, degree(f) / max(1.0, degree(f.inner)))
    return grown * Extent(0, clipped(f.order) * math.log2(grown.degree + 2))


@guesses.work.register(Geometric)
@guesses.work.register(Quotient)
def _one_division(f: Definition) -> Work:
    return Work(products=4, stored=3, full_products=1, full_stored=2)


@guesses.work.register(Product)
def _one_product(f: Product) -> Work:
    terms = min(degree(f.left), degree(f.right)) + 1
    share = terms * machine.PRODUCTS_PER_PASS if terms <= machine.SCHOOLBOOK_TERMS else 1
    return Work(products=4, stored=3, full_products=share, full_stored=2)


@guesses.work.register(Sum)
def _one_sum(f: Sum) -> Work:
    return Work(products=1, stored=3, full_products=0.1 if f.is_polynomial else 1, full_stored=1)


@guesses.work.register(Power)
def _one_power(f: Power) -> Work:
    return Work(2 * f.exponent.bit_length(), stored=3, full_products=1.5, full_stored=2)


@guesses.formula_cost.register(Binary)
@guesses.formula_cost.register(Unary)
def _combination_cost(f: Definition, ring: Ring[Any]) -> Cost:
    size = extent_in(ring, f)
    if isinstance(ring, TruncatedSeries) and not f.is_polynomial:
        size = guesses.endless(size, ring)
    return ring_cost(ring, work(f), size)


@guesses.formula_cost.register(Rescaled)
def _rescaling_cost(f: Rescaled, ring: Ring[Any]) -> Cost:
    """Its part does all the work, in a ring of its own."""
    return Cost()


@guesses.formula_cost.register(Derivative)
def _derivative_cost(f: Derivative, ring: Ring[Any]) -> Cost:
    order = clipped(f.order)
    if isinstance(ring, RationalFunctions):  # a gcd and the quotient rule, each time
        return ring_cost(ring, Work(order, stored=3, full_products=order, full_stored=2), extent(f))
    passes = order if isinstance(ring, Polynomials | TruncatedSeries) else 1
    return ring_cost(ring, Work(passes, stored=2, full_products=passes * machine.PRODUCTS_PER_PASS), extent_in(ring, f))


@guesses.loss.register(Binary)
@guesses.loss.register(Unary)
def _loss_is_counted_for_the_whole(f: Definition, p: fmpq) -> float:
    """By `combined_loss`. So all the parts work at one precision, and equal ones are computed once."""
    return 0


@guesses.magnification.register(Power)
def _power_magnification(f: Power) -> float:
    return math.log2(f.exponent)


@value.method("formula, in named pieces", Binary, Equations, only=True)
@value.method("formula, in named pieces", Unary, Equations, only=True)
def in_named_pieces(f: Definition, ring: Equations) -> Route:
    return methods.formula(f, ring).then(ring.named_if_long)


@value.method("from both sides", Derivative, LocalFunctions, only=True)
def from_both_sides(f: Derivative, ring: LocalFunctions) -> Route | None:
    if ring.side != AT or not f.may_jump:
        return None
    needs = tuple(value.of(f.inner, each) for each in (ring, *ring.beside()))
    return Route(formula_cost(f, ring).repeated(len(needs)), lambda *parts: f.across(ring, *parts), needs)


@value.method("two close values", Derivative, Balls)
def two_close_values(f: Derivative, ring: Balls) -> Route | None:
    """Values have faster routes than Taylor coefficients do."""
    inner, bound = f.inner, f.inner.degrees.top
    obeys_markov = isinstance(inner, Named) and inner.is_polynomial and inner.in_unit_interval
    if not (f.order == 1 and obeys_markov and isinstance(bound, int)):
        return None
    here, beside = two_points(ring, bound)

    def run(first: arb, second: arb) -> arb:
        return slope(ring, beside.point - here.point, first, second)

    return Route(ball_cost(here, Work(2, stored=2)), run, (value.of(f.inner, here), value.of(f.inner, beside)))


@value.method("from the polynomial", Derivative, (Balls, Rationals))
def from_the_polynomial(f: Derivative, ring: Balls | Rationals) -> Route | None:
    """Its price hardly depends on the order."""
    if f.order == 1 or not f.is_polynomial:
        return None
    substitution = Work(degree(f), stored=2, full_products=2, full_stored=2)
    cost = ring_cost(Rationals(ring.point), substitution, extent(f))
    return Route(cost, lambda polynomial: ring.number(polynomial(ring.point)), (value.of(f, Polynomials()),))
