"""p itself, the user's formula, and the user's event."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, islice, pairwise
from typing import TYPE_CHECKING, Any

from flint import fmpq, fmpq_poly

from ...arithmetic.conversions import is_of_sympy, is_symbol
from ...arithmetic.rings import DegreeBounds, Degrees, E, Ring, is_about_zero
from ...engine.definitions import Definition, Event, Mixture, from_counts, models
from ...models.hypergraphs import EdgeModel
from ...runtime.errors import FormulaError, InputError, RcoreError, shown
from ...runtime.limits import require_room
from ...runtime.progress import steps
from . import tape
from .composition import Called
from .programs import Program
from .recording import Traced
from .sites import name_of, on, site_of

if TYPE_CHECKING:
    from ...arithmetic.arrays import Array
    from ...models.sampling import Batch


@dataclass(frozen=True, eq=False, repr=False)
class Variable(Definition):
    name, meaning = "p", "The edge probability."
    formula_degrees = Degrees(1)
    valuation, trend, in_unit_interval, is_chance = 1, 1, True, True

    def formula(self, ring: Ring[E], *parts: E) -> E:
        return ring.p

    def at_end(self, p: fmpq) -> int:
        return int(p)

    def mixture(self, *parts: Mixture) -> Mixture:
        return Mixture.of(1)


@dataclass(frozen=True, eq=False, repr=False)
class Formula(Definition):
    name = "formula"
    meaning = "Your own formula, in exact arithmetic. Each float in it stands for its exact binary value."

    program: Program
    #: The hypergraph that gives `edges=` its meaning, if the user named one.
    model: EdgeModel | None

    @property
    def arguments(self) -> dict[str, Any]:
        return {"text": self.program.label, "source": getattr(self.program, "source", None)}

    def formula(self, ring: Ring[E], *parts: E) -> E:
        return self.program.run(ring)  # type: ignore[no-any-return]

    @property
    def called(self) -> list[Definition]:
        """The quantities that it calls; if it branches, those on a typical path."""
        recorded = self.program.typical
        composed = (each.definition for each in recorded.arguments_of(tape.FUNCTION) if isinstance(each, Called))
        return list(dict.fromkeys([*recorded.arguments_of(tape.QUANTITY), *composed]))

    @cached_property
    def own_models(self) -> frozenset[EdgeModel]:
        return frozenset().union(*map(models, self.called)) if self.model is None else frozenset({self.model})

    @property
    def formula_degrees(self) -> Degrees:
        return Degrees(math.inf, math.inf) if self.program.straight is None else self.program.run(DegreeBounds())

    @cached_property
    def constant(self) -> fmpq | None:
        match self.program.straight:
            case tape.Tape(code=[(tape.NUMBER, _, top, bottom)]):
                return fmpq(top, bottom or 1)
            case tape.Tape(result=tape.ONE):
                return fmpq(1)
        return None

    @cached_property
    def is_polynomial(self) -> bool:
        recorded = self.program.straight
        if recorded is None or recorded.has(tape.DIVIDE, tape.REAL_POWER, tape.FUNCTION):
            return False
        return all(each.is_polynomial for each in self.called)

    @cached_property
    def may_diverge(self) -> bool:
        return any(each.may_diverge for each in self.called)

    @cached_property
    def may_jump(self) -> bool:
        return self.program.straight is None or any(each.may_jump for each in self.called)


def of_sympy(expression: Any, model: EdgeModel | None = None) -> Definition:
    """From an expression in at most one symbol."""
    from .from_sympy import SymPyProgram

    expression = expression.as_expr() if getattr(expression, "is_Poly", False) else expression
    if not is_of_sympy(expression):
        raise InputError(f"a formula must be a SymPy expression for a number; got {shown(expression)}")
    if model is None and is_symbol(expression):
        return Variable()
    if model is None and hasattr(expression, "definition") and is_symbol(expression.args[0]):
        return expression.definition  # type: ignore[no-any-return]
    return Formula(SymPyProgram(expression), model)


def composed(outer: Definition, inner: Definition) -> Formula:
    def function(p: Traced) -> Any:
        return p.recorder.call(outer, p.recorder.call(inner, p))

    return Formula(Program(function, f"formula({outer.label()} at {inner.label()})", (outer, inner)), None)


Edges = list[tuple[int, ...]]

# The clock is checked after this many calls of a predicate.
_CALLS_AT_ONCE = 2048
_LISTED_VERTEX_BYTES = 64


@dataclass(frozen=True, eq=False)
class Predicate:
    """The user's test of a hypergraph, with the counts that it has given so far."""

    function: Callable[[Edges], object]

    @classmethod
    def of(cls, function: Any) -> Predicate:
        if not callable(function):
            raise InputError(f"predicate must be a function of a list of edges; got {shown(function)}")
        return cls(function)

    @cached_property
    def counts(self) -> dict[int, int]:
        """From a number of edges to the number of hypergraphs with that many which pass."""
        return {}

    def passes(self, hypergraphs: list[Edges]) -> list[bool]:
        try:
            return list(map(bool, map(self.function, hypergraphs)))
        except RcoreError:
            raise
        except Exception as error:
            raise FormulaError(f"the predicate raised {shown(error)}{on(site_of(error))}") from error

    def __repr__(self) -> str:
        return name_of(self.function)


def terms_needed(ring: Ring[Any]) -> float:
    """A hypergraph with m edges adds nothing to a series below p**m."""
    return ring.order if is_about_zero(ring) else math.inf


@dataclass(frozen=True, eq=False, repr=False)
class OwnEvent(Event):
    name, meaning = "event", "The exact probability of your own event."
    is_thread_safe = False

    predicate: Predicate

    @property
    def arguments(self) -> dict[str, Any]:
        return {"predicate": self.predicate, "v": self.v, "k": self.k}

    def _possible_edges(self) -> Edges:
        require_room(_LISTED_VERTEX_BYTES * self.k * self.edges, "listing every possible edge", "Use fewer vertices")
        return list(self.model.edges())

    def count(self, m: int) -> int:
        """Of the hypergraphs with m edges that have the event, by trying each."""
        if m not in self.predicate.counts:
            hypergraphs, passed = combinations(self._possible_edges() if m else (), m), 0
            for _ in steps(range(0, math.comb(self.edges, m), _CALLS_AT_ONCE)):
                passed += sum(self.predicate.passes(list(map(list, islice(hypergraphs, _CALLS_AT_ONCE)))))
            self.predicate.counts[m] = passed
        return self.predicate.counts[m]

    def first_counts(self, order: float) -> fmpq_poly:
        """Its edge polynomial, without the terms from that order on."""
        return fmpq_poly([self.count(m) for m in steps(range(int(min(self.edges + 1, order))))])

    def formula(self, ring: Ring[E], *parts: E) -> E:
        return from_counts(ring, self.first_counts(terms_needed(ring)), self.edges)

    def holds(self, batch: Batch) -> Array:
        import numpy as np

        edges = np.sort(batch.edges, axis=0)
        edges = edges[:, np.lexsort(edges[::-1])]
        starts = np.searchsorted(edges[0], np.arange(batch.trials + 1) * batch.v).tolist()
        listed = list(zip(*(edges % max(batch.v, 1)).tolist()))
        return np.array(self.predicate.passes([listed[start:stop] for start, stop in pairwise(starts)]))

    def holds_if(self, *, complete: bool) -> bool:
        return bool(self.count(self.edges if complete else 0))
