"""The prices of the user's formula and event, and the routes to them."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from flint import fmpq

from ...arithmetic.rings import Balls, ExpandedRing, Jets, Polynomials, RationalFunctions, Ring, TruncatedSeries
from ...engine import certifying, guesses, output_costs
from ...engine.costs import Cost, Extent, Work, clipped, in_turn, rough_binomial
from ...engine.definitions import Definition
from ...engine.methods import in_powers_of_q
from ...engine.planning import value_plan
from ...engine.prices import machine
from ...engine.registry import Route, counts, share_given_edges, value
from ...engine.ring_costs import elements_grow, ring_cost
from ...models.hypergraphs import Point
from ...runtime.limits import ASTRONOMICAL
from . import tape
from .composition import Called
from .definitions import Formula, OwnEvent, Variable, terms_needed
from .tape import Tape


@guesses.own_extent.register(Variable)
def _extent_of_p(f: Variable) -> Extent:
    return Extent(1, 1, 1)


@guesses.work.register(Variable)
def _no_work(f: Variable) -> Work:
    return Work(0, stored=1)


@guesses.loss.register(Variable)
def _no_loss(f: Variable, p: fmpq) -> float:
    return 0


# The size of each step on a tape, were it expanded.


class _Size(NamedTuple):
    top: float
    bottom: float
    #: About log2 of the sum of its coefficients: in p, and in q.
    bits: float
    q_bits: float
    denominator_bits: float

    @classmethod
    def of(cls, definition: Definition) -> _Size:
        size = guesses.extent(definition)
        return cls(
            size.degree, size.degree * (not definition.is_polynomial), size.bits, size.q_bits, size.denominator_bits
        )

    def times(self, factor: float) -> _Size:
        return _Size(*[clipped(clipped(factor) * each) for each in self])


def _log_of_sum(a: float, b: float) -> float:
    return max(a, b) + math.log2(1 + 2.0 ** -abs(a - b))


def _product(a: _Size, b: _Size) -> _Size:
    return _Size(*[min(x + y, ASTRONOMICAL) for x, y in zip(a, b)])


def _sum(a: _Size, b: _Size) -> _Size:
    if a.bottom or b.bottom:
        return _product(a, b)._replace(top=clipped(max(a.top + b.bottom, b.top + a.bottom)))
    bits, q_bits = _log_of_sum(a.bits, b.bits), _log_of_sum(a.q_bits, b.q_bits)
    return _Size(max(a.top, b.top), 0, bits, q_bits, max(a.denominator_bits, b.denominator_bits))


def _quotient(a: _Size, b: _Size) -> _Size:
    return _product(a, b._replace(top=b.bottom, bottom=b.top, denominator_bits=b.bits))


def _number(top: int, bottom: int | None = None) -> _Size:
    bits = math.log2(max(abs(top), bottom or 1))
    return _Size(0, 0, bits, bits, math.log2(bottom or 1))


def _after(x: _Size, function: object) -> _Size:
    if not isinstance(function, Called):
        return x
    own = _Size.of(function.definition)
    return _product(x.times(own.top), own._replace(top=0, bottom=0))


@dataclass
class _Survey:
    """The largest step of a tape, and all its steps together: by degree, as polynomials in p, and in q."""

    largest: Extent
    totals: tuple[float, float, float]


_surveys: WeakKeyDictionary[Tape, _Survey] = WeakKeyDictionary()


def _survey(recorded: Tape) -> _Survey:
    if (known := _surveys.get(recorded)) is not None:
        return known
    sizes: list[tuple[float, _Size]] = [(0, _Size(1, 0, 1, 1, 0))]

    def noted(weight: float, rule: Callable[..., _Size], *arguments: Any) -> _Size:
        sizes.append((weight, size := rule(*arguments)))
        return size

    rules: dict[str, tuple[float, Callable[..., _Size]]] = {
        **dict.fromkeys((tape.ADD, tape.SUBTRACT), (machine.PRODUCTS_PER_PASS, _sum)),
        **dict.fromkeys((tape.MULTIPLY, tape.REAL_POWER), (1 / 2, _product)),  # one factor is often short
        tape.DIVIDE: (1, _quotient),
        tape.SCALE: (machine.PRODUCTS_PER_PASS, _quotient),
        tape.POWER: (1 / 2, _Size.times),
        tape.FUNCTION: (1, _after),
        **dict.fromkeys((tape.CONVERT, tape.BRANCH), (0, lambda x, _: x)),
        tape.NUMBER: (0, _number),
        tape.QUANTITY: (0, lambda definition, _: _Size.of(definition)),
    }
    values = {tape.P: _Size(1, 0, 0, 1, 0), tape.ONE: _number(1), tape.Q: _Size(1, 0, 1, 0, 0)}
    tape.execute(recorded.code, values, {name: partial(noted, *rule) for name, rule in rules.items()})
    top, bottom, bits, q_bits, denominator_bits = map(max, zip(*(size for _, size in sizes)))
    terms = [(weight * (1 + max(size.top, size.bottom)), size) for weight, size in sizes]
    totals = (
        sum(count for count, _ in terms),
        sum(count * (size.bits + machine.COEFFICIENT_BITS) for count, size in terms),
        sum(count * (size.q_bits + machine.COEFFICIENT_BITS) for count, size in terms),
    )
    return _surveys.setdefault(recorded, _Survey(Extent(max(top, bottom), bits, q_bits, denominator_bits), totals))


@guesses.own_extent.register(Formula)
def _formula_extent(f: Formula) -> Extent:
    return _survey(f.program.typical).largest


def _full_products(recorded: Tape, ring: Ring[Any]) -> float:
    """Its steps, as a number of products of the size of the largest."""
    survey = _survey(recorded)
    largest, (by_degree, in_p, in_q) = survey.largest, survey.totals
    polynomials = ring.polynomials if isinstance(ring, RationalFunctions) else ring
    if not isinstance(polynomials, Polynomials):
        return by_degree / (largest.degree + 1)
    total, bits = (in_q, largest.q_bits) if polynomials.is_in_q else (in_p, largest.bits)
    return total / ((largest.degree + 1) * (bits + machine.COEFFICIENT_BITS))


def _operations(recorded: Tape, ring: Ring[Any]) -> float:
    """A function costs one product for each term of a series."""
    each = clipped(ring.order) if isinstance(ring, TruncatedSeries) else machine.PRODUCTS_PER_EXPONENTIAL
    functions = sum(1 for kind in (tape.FUNCTION, tape.REAL_POWER) for _ in recorded.arguments_of(kind))
    return len(recorded.code) + each * functions + sum(map(int.bit_length, recorded.arguments_of(tape.POWER)))


def _calling_cost(called: Definition, ring: Ring[Any]) -> Cost:
    if isinstance(ring, Balls) and 0 < ring.point < 1:
        return certifying.price(called, [ring.point], ring.bits, 1)
    return value_plan(called, ring).cost


@guesses.formula_cost.register(Formula)
def _formula_cost(f: Formula, ring: Ring[Any]) -> Cost:
    recorded = f.program.typical
    if isinstance(ring, RationalFunctions) and f.program.transcendental is not None:
        return Cost()  # it is refused at once, with the reason
    work, size = Work(_operations(recorded, ring), recorded.registers), guesses.extent_in(ring, f)
    if elements_grow(ring):
        size = _survey(recorded).largest
        work.full_products = _full_products(recorded, ring.inner if isinstance(ring, Jets) else ring)
        work.full_stored = 2 + min(recorded.registers / 2, work.full_products)
    if isinstance(ring, TruncatedSeries) and not f.is_polynomial:
        size = guesses.endless(size, ring)
    return in_turn([ring_cost(ring, work, size), *(_calling_cost(each, ring) for each in f.called)])


# Up to this many bits, a product of balls takes hardly longer than Python's own overhead.
_FREE_BITS = 320
_STEPS_A_BIT = 16


@guesses.loss.register(Formula)
def _formula_loss(f: Formula, p: fmpq) -> float:
    """Nothing tells how much a long recurrence cancels, so it gets the bits that cost little."""
    recorded = f.program.typical
    highest = max(recorded.arguments_of(tape.POWER), default=1)
    return int(highest.bit_length()) + min(_FREE_BITS, len(recorded.code) // _STEPS_A_BIT)


@guesses.has_unknown_loss.register(Formula)
def _is_the_users(f: Formula) -> bool:
    return True


value.method("in powers of q", Formula, Polynomials)(in_powers_of_q)


# The user's event.


def _enumeration_cost(event: OwnEvent, numbers_of_edges: range) -> Cost:
    """The counts that it has are free."""
    calls = 0.0
    for m in numbers_of_edges:
        calls += 0 if m in event.predicate.counts else rough_binomial(event.edges, m)
        if calls >= ASTRONOMICAL:
            break
    return Cost(calls * machine.PREDICATE_SECONDS, machine.OBJECT_BYTES * clipped(event.edges) * (calls > 1))


def _counting_cost(event: OwnEvent, order: float) -> Cost:
    return _enumeration_cost(event, range(int(min(event.edges + 1, order))))


@guesses.work.register(OwnEvent)
def _one_term_a_count(event: OwnEvent) -> Work:
    edges = guesses.rough_edges(event)
    return Work(edges * (2 + 2 * math.log2(edges + 1)), stored=3, full_products=edges, full_stored=3)


@guesses.formula_cost.register(OwnEvent)
def _event_cost(event: OwnEvent, ring: Ring[Any]) -> Cost:
    work, order = guesses.work(event), terms_needed(ring)
    if order < event.edges:
        work = Work(4 * order, stored=3, full_products=order, full_stored=3)
    return _counting_cost(event, order).then(ring_cost(ring, work, guesses.extent_in(ring, event)))


@counts.method("enumeration", OwnEvent, only=True)
def by_enumeration(event: OwnEvent, ring: ExpandedRing[Any]) -> Route:
    return Route(_counting_cost(event, ring.order), lambda: event.first_counts(ring.order))


@share_given_edges.method("enumeration", OwnEvent)
def share_by_enumeration(event: OwnEvent, ring: TruncatedSeries) -> Route:
    m = ring.order - 1
    return Route(_enumeration_cost(event, range(m, m + 1)), lambda: fmpq(event.count(m), math.comb(event.edges, m)))


@output_costs.testing_cost.register(OwnEvent)
def _calling_the_predicate(event: OwnEvent, entries: float, point: Point) -> Cost:
    return Cost(machine.PREDICATE_SECONDS + machine.PREDICATE_ENTRY_SECONDS * entries, machine.OBJECT_BYTES * entries)
