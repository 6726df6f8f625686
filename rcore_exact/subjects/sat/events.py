"""pure_literal and satisfiable."""

from __future__ import annotations

import sys
from abc import abstractmethod
from typing import TYPE_CHECKING, Any

from flint import fmpq

from ...arithmetic.rings import E, Ring, is_about_zero
from ...engine.definitions import Event, Growth, Recurrent
from ...models.clauses import Clauses
from ...runtime import cache
from ...symbolic.equations import Equations
from . import formulas

if TYPE_CHECKING:
    from ...arithmetic.arrays import Array
    from ...models.sampling import Batch


class SatEvent(Event):
    """An event of a random formula that an added clause can only destroy, and that needs it to be satisfiable."""

    trend = -1

    @property
    def model(self) -> Clauses:
        return Clauses(self.v, self.k)

    @abstractmethod
    def is_sure_with(self, clauses: int) -> bool:
        """Whether every formula with no more clauses than that has the event."""

    def holds_if(self, *, complete: bool) -> bool:
        return not (complete and self.model.has_edges)

    def known_value(self, ring: Ring[E]) -> fmpq | int | None:
        return 1 if is_about_zero(ring) and self.is_sure_with(ring.order - 1) else super().known_value(ring)

    def known_given_edges(self, m: int) -> fmpq | int | None:
        """Each assignment falsifies one possible clause on each set of k variables."""
        if self.is_sure_with(m):
            return 1
        return 0 if m > self.edges - (self.edges >> self.k) else None

    @property
    def growth(self) -> Growth:
        """Only sets of clauses without a pure literal count, and m of those span at most km/2 variables."""
        return Growth(fmpq(self.k, 2))


class PureLiteral(SatEvent, Recurrent):
    is_a_function_of_its_size = True
    name = "pure_literal"
    meaning = "The exact probability that the pure literal rule removes every clause of a random formula."
    typeset_formula = (
        r"L_v = (-1)^v (1-p)^{2^k \binom{v}{k}} - \sum_{j=1}^{v} \binom{v}{j} (-2)^j (1-p)^{d(v,j)} L_{v-j}",
        r"d(v,j) = 2^k \binom{v}{k} - \sum_{i=0}^{k} 2^{k-i} \binom{j}{i} \binom{v-j}{k-i}",
    )

    def formula(self, ring: Ring[E], *parts: E) -> E:
        return self.every_size(ring)[-1]

    def every_size(self, ring: Ring[E]) -> list[E]:
        """The values on 0, 1, ..., v variables."""
        return formulas.pure_literals(ring, self.v, self.k)

    def holds(self, batch: Batch) -> Array:
        from .solver import without_pure_literals

        return ~without_pure_literals(batch).has_edges()

    def is_sure_with(self, clauses: int) -> bool:
        return clauses <= 1

    def with_indices(self, ring: Equations, v: Any) -> Any:
        return formulas.indexed_pure_literal(ring, self.k)(v)


class Satisfiable(SatEvent):
    name, is_thread_safe = "satisfiable", False
    meaning = "The exact probability that a random formula is satisfiable."

    def holds(self, batch: Batch) -> Array:
        from .solver import are_satisfiable

        return are_satisfiable(batch)

    def is_sure_with(self, clauses: int) -> bool:
        """Each clause rules out one assignment in 2**k."""
        return clauses.bit_length() <= self.k


class TwoSatisfiable(Satisfiable, Recurrent):
    caveat = "Past the reach of its formula it has only an upper bound, and its simulation needs the sat extra."
    typeset_formula = (
        r"2^v \sum_{i=0}^{v} \binom{v}{i} s_i \, (1-p)^{v(v-1) - \binom{v-i}{2}}",
        r"\sum_{i=0}^{n} \binom{n}{i} s_i \, s_{n-i} \, (1-p)^{2i(n-i)} = g_n, \quad s_0 = 1",
        r"g_n = -\sum_{i=0}^{n-1} \binom{n}{i} g_i \, (1-p)^{i(n-i)}, \quad g_0 = 1",
    )

    def formula(self, ring: Ring[E], *parts: E) -> E:
        return formulas.two_satisfiable(ring, self.v)

    def with_indices(self, ring: Equations, v: Any) -> Any:
        return formulas.indexed_two_satisfiable(ring, v)


class WideSatisfiable(Satisfiable):
    """For k >= 3, where no recurrence is known."""

    caveat = (
        "The lower bound is the value of pure_literal, if that is within reach, and the upper one is a first moment. "
        "At best they leave a wide gap: for k = 3, from 1.64 to about 4.8 clauses a variable. A simulation needs the "
        "sat extra."
    )
    typeset_formula = (
        r"1 - \sum_{T} (-1)^{|T|} (1-p)^{c(T)}",
        r"\text{over the sets } T \text{ of assignments, which falsify } c(T) \text{ possible clauses}",
    )

    def formula(self, ring: Ring[E], *parts: E) -> E:
        if self.v == self.k:  # each assignment falsifies a clause of its own
            return ring.one - ring.power(ring.p, self.edges)
        terms = enumerate(self._unsatisfiable_in_q())
        return ring.one - ring.sum(ring.number(c) * ring.power(ring.q, power) for power, c in terms if c)

    def _unsatisfiable_in_q(self) -> list[int]:
        """It is kept, since it does not depend on p."""
        from .assignments import unsatisfiable_in_q

        coefficients: list[int] | None = cache.recall(self)
        if coefficients is None:
            coefficients = unsatisfiable_in_q(self.v, self.k)
            cache.remember(self, coefficients, sum(map(sys.getsizeof, coefficients)))
        return coefficients
