"""Repeating recorded steps in a ring: what each operation is there, and which way a branch goes."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeAlias

from flint import fmpq, fmpq_poly

from ...arithmetic.polynomials import valuation
from ...arithmetic.rings import (
    Doubles,
    Intervals,
    Jets,
    LocalFunctions,
    MultiPrecision,
    NearWholes,
    Polynomials,
    Ratio,
    RationalFunctions,
    Rationals,
    Ring,
    Truncated,
    TruncatedSeries,
)
from ...arithmetic.rings.base import division_by_zero
from ...arithmetic.rings.functions import apply, real_power
from ...arithmetic.rings.jets import Jet
from ...arithmetic.roots import RIGHT, RationalPoint, isolate, sign, squarefree, without_end_roots
from ...engine.ring_costs import elements_grow
from ...runtime.errors import Borderline, NoExactFormError, TooLargeError, Undecided
from ...runtime.limits import ASTRONOMICAL, check_clock, current_limits, memory_text
from ...symbolic.equations import Equations
from . import tape
from .composition import at_p
from .tape import Step, Tape

Relation: TypeAlias = Callable[[Any, Any], bool]
Table: TypeAlias = dict[str, Callable[..., Any]]


class AnotherPath(Exception):
    """In this ring, a branch does not go the way that it went when it was recorded."""


# Which way a branch goes: whether x stands in a relation to 0.


def _sign_throughout(f: fmpq_poly) -> int:
    """Of a polynomial, on all of (0,1)."""
    if f.degree() > 0 and isolate(squarefree(without_end_roots(f)), lambda piece: None):
        raise NoExactFormError("its branch goes different ways at different p")
    return sign(f(fmpq(1, 2)))


def _at_a_tie(ring: Jets[Any], x: Jet[Any], relation: Relation) -> bool:
    """Derivatives hold only if the branch goes the same way just beside the point."""
    order, beside = next(((j, s) for j, term in enumerate(x.terms) if (s := ring.inner.sign(term))), (0, 0))
    sides = [side for side, end in ((-1, 0), (1, 1)) if ring.point != end]
    if not order or any(relation(beside * side**order, 0) != relation(0, 0) for side in sides):
        raise Borderline
    return relation(0, 0)


def holds(ring: Ring[Any], x: Any, relation: Relation) -> bool:
    match ring:
        case Doubles() | MultiPrecision():
            return bool(relation(x, 0))
        case Intervals() | Rationals() | NearWholes() | LocalFunctions():
            return relation(ring.sign(x), 0)
        case Jets(inner=Doubles() | MultiPrecision()):
            return bool(relation(x.terms[0], 0))
        case Jets(inner=Intervals() | Rationals() | NearWholes()):
            here = ring.sign(x)
            return relation(here, 0) if here or len(x.terms) == 1 else _at_a_tie(ring, x, relation)
        case TruncatedSeries():  # just beside the end that it is about
            if x.terms.is_zero():
                raise Undecided
            return relation(sign(x.terms[valuation(x.terms)]), 0)
        case RationalFunctions():
            return relation(_sign_throughout(x.top) * _sign_throughout(x.bottom), 0)
    raise NoExactFormError("it branches on p")


def exact_twin(ring: Ring[Any]) -> Ring[Any] | None:
    """A ring that settles the ties which this one cannot."""
    match ring:
        case Intervals() | NearWholes() if ring.point is not None:
            return Rationals(ring.point)
        case Jets() if (inner := exact_twin(ring.inner)) is not None:
            return Jets(inner, ring.order, ring.scale)
        case TruncatedSeries():
            return LocalFunctions(Polynomials(ring.line), RationalPoint(fmpq(0)), RIGHT, {})
    return None


# No price foresees all that a user's code may do, and FLINT aborts when memory runs out. So where elements grow, the
# size of each result is checked just before it is made.

#: A product needs about this many times the room of its result.
_SCRATCH = 16
_WORD_BITS = 64


def _dimensions(x: Any) -> tuple[int, int]:
    """Its terms, and the bits of the longest."""
    match x:
        case fmpq():
            return 1, x.height_bits()
        case fmpq_poly():
            return max(1, x.length()), x.numer().height_bits() + x.denom().bit_length() - 1
        case Truncated():
            return _dimensions(x.terms)
    parts = [_dimensions(part) for part in ((x.top, x.bottom) if isinstance(x, Ratio) else x.terms)]
    return sum(terms for terms, _ in parts), max(bits for _, bits in parts)


def _most_terms(x: Any) -> float:
    return x.order if isinstance(x, Truncated) else x.order + 1 if isinstance(x, Jet) else math.inf


def _product_bits(a: Any, b: Any) -> int:
    (a_terms, a_bits), (b_terms, b_bits) = _dimensions(a), _dimensions(b)
    return int(min(a_terms + b_terms - 1, _most_terms(a))) * (a_bits + b_bits + _WORD_BITS)


def _power_bits(base: Any, exponent: int) -> int:
    terms, bits = _dimensions(base)
    if isinstance(base, Truncated | Jet):  # only the constant term is raised to the whole exponent
        kept = min(exponent * (terms - 1) + 1, int(_most_terms(base)))
        return kept * (_power_bits(base.terms[0], exponent) + kept * (bits + exponent.bit_length()))
    return (exponent * (terms - 1) + 1) * (exponent * (bits - 1 + (terms > 1)) + _WORD_BITS)


def _within(room: Callable[[int], None], bits: Callable[[Any, Any], int], operation: Callable[..., Any]) -> Any:
    def checked(a: Any, b: Any) -> Any:
        check_clock()
        room(bits(a, b) // 8)
        return operation(a, b)

    return checked


class Replay:
    """The values of some steps in one ring. Use it inside the ring's `working()`."""

    def __init__(self, ring: Ring[Any], what: str) -> None:
        self.ring, self._what = ring, what
        self.values = {tape.P: ring.p, tape.ONE: ring.one, tape.Q: ring.q}
        #: The bytes of the results that it has kept, if it keeps them all.
        self._held: int | None = None
        self.table: Table = {
            tape.ADD: operator.add,
            tape.SUBTRACT: operator.sub,
            tape.MULTIPLY: operator.mul,
            tape.DIVIDE: ring.divide,
            tape.SCALE: self._scaled,
            tape.POWER: ring.power,
            tape.REAL_POWER: partial(real_power, ring),
            tape.FUNCTION: lambda x, function: apply(ring, function, x),
            tape.CONVERT: lambda x, kind: x,
            tape.BRANCH: self._follow,
            tape.NUMBER: lambda top, bottom: ring.number(top if bottom is None else fmpq(top, bottom)),
            tape.QUANTITY: lambda definition, _: at_p(ring, definition),
        }
        innermost = ring.inner if isinstance(ring, Jets) else ring
        if isinstance(innermost, Rationals | Polynomials | TruncatedSeries | RationalFunctions) and elements_grow(ring):
            for operation in (tape.ADD, tape.SUBTRACT, tape.MULTIPLY, tape.DIVIDE, tape.SCALE):
                self.table[operation] = _within(self._require_room, _product_bits, self.table[operation])
            self.table[tape.POWER] = _within(self._require_room, _power_bits, ring.power)
        if isinstance(ring, Equations):
            self.table[tape.REAL_POWER] = operator.pow
            self.table = {name: partial(self._named_if_long, ring, each) for name, each in self.table.items()}

    @staticmethod
    def _named_if_long(ring: Equations, operation: Callable[..., Any], *arguments: Any) -> Any:
        return ring.named_if_long(operation(*arguments))

    def _require_room(self, size: int) -> None:
        if self._held is not None:
            self._held += size
        if (needed := _SCRATCH * size + (self._held or 0)) > (limit := current_limits().memory):
            raise TooLargeError(
                f"the exact form of {self._what} grows until one step needs about "
                f"{memory_text(min(needed, ASTRONOMICAL))}, past the limit of {memory_text(limit)}. Use evaluate()"
            )

    def _scaled(self, x: Any, divisor: Any) -> Any:
        if isinstance(divisor, fmpq_poly) and divisor.is_zero():
            raise division_by_zero()
        return self.ring.divide(x, divisor)

    def _follow(self, x: Any, branch: tuple[Relation, bool]) -> None:
        relation, outcome = branch
        if holds(self.ring, x, relation) != outcome:
            raise AnotherPath

    def whole(self, recorded: Tape) -> Any:
        tape.execute(recorded.code, self.values, self.table)
        return self.values[recorded.result]

    def value_of(self, steps: Sequence[Step], index: int) -> Any:
        """While the steps are still being recorded. Only those that it needs are run, each once."""
        self._held = self._held or 0
        tape.execute(tape.needed_for(steps, [index], self.values), self.values, self.table)
        return self.values[index]
