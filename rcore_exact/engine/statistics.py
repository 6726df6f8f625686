"""A statistic of a random hypergraph, such as the size of its core: its outcomes, its moments and its tails."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, ClassVar

from flint import fmpq

from ..arithmetic.polynomials import forward_differences
from ..arithmetic.rings import Degrees, E, Ring, is_about_zero
from ..symbolic.equations import Equations
from .combinations import Constant
from .definitions import Definition, Event, Mixture, Recurrent

if TYPE_CHECKING:
    from ..arithmetic.arrays import Array
    from ..models.sampling import Batch


class Outcome(Event, Recurrent):
    """The event that a statistic has one value, which is a whole number from 0 to `highest`.

    The statistic must be monotone: added edges only raise it, or only lower it.
    """

    #: The field that holds the value.
    value_name: ClassVar[str] = "size"
    #: In words, such as "the number of components".
    statistic: ClassVar[str]

    @abstractmethod
    def measured(self, batch: Batch) -> Array:
        """The statistic of each hypergraph."""

    @abstractmethod
    def measured_if(self, *, complete: bool) -> int:
        """That of the hypergraph with every possible edge, or else of the empty one."""

    @property
    @abstractmethod
    def is_possible(self) -> bool:
        """Whether some hypergraph has this value."""

    @abstractmethod
    def every_size(self, ring: Ring[E]) -> list[E]:
        """The chances of 0, 1, ..., up to its own value."""

    @abstractmethod
    def indexed_chance(self, ring: Equations, v: Any, value: Any) -> Any:
        """As `with_indices`, for a value up to the highest."""

    @property
    def highest(self) -> int:
        return self.v

    def highest_with(self, edges: int) -> int:
        """No hypergraph with at most that many edges has a higher value."""
        return self.highest

    @property
    def fewest_edges_above_zero(self) -> int:
        """With fewer, the statistic is 0."""
        return 0

    @property
    def value(self) -> int:
        value: int = getattr(self, self.value_name)
        return value

    @property
    def shared_arguments(self) -> dict[str, Any]:
        """Those that all the values have."""
        return {name: x for name, x in self.arguments.items() if name != self.value_name}

    def of_value(self, value: int) -> Outcome:
        return replace(self, **{self.value_name: value})

    def up_to(self, value: int, ring: Ring[E]) -> Outcome:
        """The last that matters. A series that is cut short has no term from the values that need more edges."""
        return self.of_value(min(value, self.highest_with(ring.order - 1) if is_about_zero(ring) else self.highest))

    def on(self, v: int) -> Definition:
        moved = replace(self, v=v)
        return moved if moved.value <= moved.highest else Constant(fmpq(0))

    def holds(self, batch: Batch) -> Array:
        return self.measured(batch) == self.value  # type: ignore[no-any-return]

    def holds_if(self, *, complete: bool) -> bool:
        return self.measured_if(complete=complete) == self.value

    @property
    def constant(self) -> fmpq | None:
        if self.holds_if(complete=False) and self.holds_if(complete=True):
            return fmpq(1)
        return None if self.is_possible else fmpq(0)

    @property
    def trend(self) -> int | None:
        return 1 if self.holds_if(complete=True) else -1 if self.holds_if(complete=False) else None

    def known_given_edges(self, m: int) -> fmpq | int | None:
        return 0 if self.value > self.highest_with(m) else super().known_given_edges(m)

    def with_indices(self, ring: Equations, v: Any) -> Any:
        return self.indexed_chance(ring, v, self.value)


@dataclass(frozen=True, eq=False, repr=False)
class Summary(Recurrent):
    """A weighted sum of the chances of a statistic's values, as one node, which is built and priced at once."""

    #: Its name is that of the outcomes and then this.
    ending: ClassVar[str]
    #: Its one argument beyond theirs.
    parameter: ClassVar[str]

    #: Of the value 0.
    outcome: Outcome

    @classmethod
    def of(cls, outcome: Outcome, argument: int) -> Summary:
        return cls(outcome.v, outcome.k, outcome, **{cls.parameter: argument})

    @property
    def name(self) -> str:  # type: ignore[override]
        return f"{self.outcome.name}_{self.ending}"

    @property
    def arguments(self) -> dict[str, Any]:
        return self.outcome.shared_arguments | {self.parameter: getattr(self, self.parameter)}

    def on(self, v: int) -> Definition:
        return replace(self, v=v, outcome=replace(self.outcome, v=v))

    @abstractmethod
    def weight(self, value: int) -> int: ...

    @property
    def last_needed(self) -> int:
        """The highest value whose chance its formula takes."""
        return self.outcome.highest

    def from_chances(self, ring: Ring[E], chances: Sequence[E]) -> E:
        """Of the values 0, 1, ..."""
        weighted = ((self.weight(value), chance) for value, chance in enumerate(chances))
        return ring.sum(ring.number(weight) * chance for weight, chance in weighted if weight)

    def formula(self, ring: Ring[E], *parts: E) -> E:
        return self.from_chances(ring, self.outcome.up_to(self.last_needed, ring).every_size(ring))

    def weight_if(self, *, complete: bool) -> int:
        return self.weight(self.outcome.measured_if(complete=complete))

    @property
    def formula_degrees(self) -> Degrees:
        return Degrees(self.model.possible_at_most)

    @property
    def constant(self) -> fmpq | None:
        """The statistic is monotone in the edges, and the weight in the statistic."""
        return None if self.trend else fmpq(self.weight_if(complete=False))

    @property
    def trend(self) -> int | None:
        rise = self.weight_if(complete=True) - self.weight_if(complete=False)
        return 1 if rise > 0 else -1 if rise else None

    @property
    def valuation(self) -> int:
        return 0 if self.weight(0) else self.outcome.fewest_edges_above_zero

    def at_end(self, p: fmpq) -> int:
        return self.weight_if(complete=p == 1)

    def _indexed_sum(self, ring: Equations, v: Any, first: int, last: int, power: int = 0) -> Any:
        value = ring.indices("j")
        return ring.sympy.Sum(value**power * self.outcome.indexed_chance(ring, v, value), (value, first, last))


@dataclass(frozen=True, eq=False, repr=False)
class Moment(Summary):
    ending, parameter = "moment", "power"

    power: int

    @property
    def meaning(self) -> str:  # type: ignore[override]
        return f"The exact mean of this power of {self.outcome.statistic}."

    def weight(self, value: int) -> int:
        weight: int = value**self.power
        return weight

    def from_binomial_means(self, ring: Ring[E], means: Sequence[E]) -> E:
        """From the means of C(statistic, i), for i = 0 to its power."""
        differences = forward_differences([fmpq(self.weight(value)) for value in range(self.power + 1)])
        return ring.dot(map(ring.number, differences), means)

    @property
    def ceiling(self) -> int:
        return max(self.weight_if(complete=False), self.weight_if(complete=True))

    def mixture(self, *parts: Mixture) -> Mixture:
        return Mixture.of(self.edges, self.ceiling)

    def with_indices(self, ring: Equations, v: Any) -> Any:
        return self._indexed_sum(ring, v, 1, self.outcome.highest, self.power)


@dataclass(frozen=True, eq=False, repr=False)
class Tail(Summary, Event):
    """The event that a statistic is on one side of a bound, or equal to it."""

    parameter = "bound"

    bound: int

    @abstractmethod
    def is_inside(self, value: Any) -> Any:
        """For one value, or an array of them."""

    @property
    def meaning(self) -> str:  # type: ignore[override]
        return f"The exact probability that {self.outcome.statistic} is {self.ending.replace('_', ' ')} this bound."

    def weight(self, value: int) -> int:
        return int(self.is_inside(value))

    def holds(self, batch: Batch) -> Array:
        inside: Array = self.is_inside(self.outcome.measured(batch))
        return inside

    def holds_if(self, *, complete: bool) -> bool:
        return bool(self.weight_if(complete=complete))


class AtMost(Tail):
    ending = "at_most"

    def is_inside(self, value: Any) -> Any:
        return value <= self.bound

    @property
    def last_needed(self) -> int:
        return self.bound

    def with_indices(self, ring: Equations, v: Any) -> Any:
        return self._indexed_sum(ring, v, 0, self.bound)


class AtLeast(Tail):
    ending = "at_least"

    def is_inside(self, value: Any) -> Any:
        return value >= self.bound

    @property
    def is_by_complement(self) -> bool:
        """That cancels where the tail is small, so it is only for a statistic with very many values."""
        return self.outcome.highest > max(self.v, 2 * self.bound)

    @property
    def last_needed(self) -> int:
        return self.bound - 1 if self.is_by_complement else self.outcome.highest

    def from_chances(self, ring: Ring[E], chances: Sequence[E]) -> E:
        return ring.one - ring.sum(chances) if self.is_by_complement else super().from_chances(ring, chances)

    def with_indices(self, ring: Equations, v: Any) -> Any:
        return self._indexed_sum(ring, v, self.bound, self.outcome.highest)
