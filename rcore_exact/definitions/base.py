"""What every quantity has: a formula over any ring, and facts that are proved of it."""

from __future__ import annotations

from abc import ABC, ABCMeta, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from operator import attrgetter
from typing import Any, ClassVar, TypeVar, cast
from weakref import WeakValueDictionary

from flint import fmpq

from ..arithmetic.rings import Degrees, E, Infinity, Jets, Ring, TruncatedSeries
from ..models.hypergraphs import Complete, EdgeModel
from ..runtime.errors import InputError
from ..runtime.locks import ForkSafeLock
from ..symbolic.labels import label
from .graph import parts_first
from .growth import Growth

Made = TypeVar("Made")

_FACTS = ("constant", "degrees", "valuation", "trend", "in_unit_interval", "is_chance", "is_polynomial", "may_diverge")

_in_use: WeakValueDictionary[tuple[object, ...], Definition] = WeakValueDictionary()
_lock = ForkSafeLock()


class _OneOfEach(ABCMeta):
    """Definitions that are built alike are one object. So comparing them is instant, and equal parts are shared."""

    def __call__(cls: type[Made], *arguments: Any, **keywords: Any) -> Made:
        new: Definition = type.__call__(cls, *arguments, **keywords)
        # An fmpq cannot be hashed while Python shuts down, which is when the last keys are removed.
        key = cls, *[(x.p, x.q) if type(x) is fmpq else x for x in vars(new).values()]
        with _lock.current:
            definition = _in_use.setdefault(key, new)
        if definition.operands:
            definition.settle_facts()
        return cast(Made, definition)


class Definition(ABC, metaclass=_OneOfEach):
    """A function of p. Subclasses are dataclasses with `frozen=True, eq=False`.

    Answers rest on the facts below, so each must be proved. Their defaults claim nothing.
    """

    #: The public constructor or operation that builds it.
    name: ClassVar[str]
    #: "probability" for the exact chance of an event in H(v,p), "estimate", or "expression".
    kind: ClassVar[str] = "expression"
    #: One sentence on what the number means.
    meaning: ClassVar[str] = "An expression in other quantities."
    #: Whether its formula never asks for p, so that bounds on its parts give bounds on it.
    only_joins_parts: ClassVar[bool] = False

    # How it is built.

    @property
    def operands(self) -> tuple[Definition, ...]:
        """The quantities that its constructor was given."""
        return ()

    @property
    def fields(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in getattr(self, "__match_args__", ())}

    @property
    def arguments(self) -> dict[str, Any]:
        """The numbers and words that its constructor was given."""
        return {}

    def label(self) -> str:
        return self._label

    @cached_property
    def _label(self) -> str:
        return label(self)

    def __repr__(self) -> str:
        return self.label()

    # Its formula.

    @property
    def parts(self) -> tuple[Definition, ...]:
        """The quantities whose values its formula takes."""
        return self.operands

    def ring_of_parts(self, ring: Ring[E]) -> Ring[Any]:
        return ring

    @abstractmethod
    def formula(self, ring: Ring[E], *parts: E) -> E | Infinity: ...

    def where_infinite(self, ring: Ring[E], *parts: E | Infinity) -> E | Infinity:
        """What takes the formula's place if a part is infinite."""
        raise InputError(f"{self.name} is undefined there: a part of it is infinite")

    def from_parts(self, ring: Ring[E], parts: Sequence[E | Infinity]) -> E | Infinity:
        finite = [part for part in parts if not isinstance(part, Infinity)]
        return self.formula(ring, *finite) if len(finite) == len(parts) else self.where_infinite(ring, *parts)

    def walk(self) -> Iterator[Definition]:
        """Everything that it is made of, once each, and then itself."""
        return parts_first(self, attrgetter("parts"))

    # Its facts.

    @property
    @abstractmethod
    def formula_degrees(self) -> Degrees:
        """Bounds on the degrees of the numerator and denominator that its formula gives."""

    @cached_property
    def degrees(self) -> Degrees:
        return self.formula_degrees if self.constant is None else Degrees(0)

    @property
    def constant(self) -> fmpq | None:
        """The value, if it is known not to depend on p."""
        return None

    @property
    def valuation(self) -> int:
        """A power of p that is known to divide the quantity."""
        return 0

    @property
    def trend(self) -> int | None:
        """1 or -1 if it is proved to rise or fall strictly on [0,1], unless it is constant."""
        return None

    @property
    def in_unit_interval(self) -> bool:
        return False

    @property
    def ceiling(self) -> int | None:
        """If it is proved to lie between 0 and some number, that number."""
        return 1 if self.in_unit_interval else None

    @property
    def is_chance(self) -> bool:
        """Whether it stands for a probability, rightly or as an estimate. A mean or a derivative does not."""
        return self.kind != "expression"

    @property
    def is_polynomial(self) -> bool:
        return self.degrees.bottom == 0

    @property
    def may_diverge(self) -> bool:
        """Whether it involves a geometric bound, and so may be infinite."""
        return False

    def settle_facts(self) -> None:
        """Fill the cached facts. Its operands have done so already, so no fact recurses through a deep graph."""
        for fact in _FACTS:
            getattr(self, fact)

    def at_end(self, p: fmpq) -> int | None:
        """The value at p = 0 or 1, if it is plain without computing."""
        return 0 if p == 0 and self.valuation else None

    def known_value(self, ring: Ring[E]) -> fmpq | int | None:
        """Its value in that ring, if the facts give it."""
        if (constant := self.constant) is not None:
            return constant
        if isinstance(ring, TruncatedSeries):
            return 0 if self.valuation >= ring.order else None
        return self.at_end(end) if (end := end_point(ring)) is not None else None


def end_point(ring: Ring[E]) -> fmpq | None:
    """0 or 1, if the ring's elements are just the values at that p."""
    p = ring.point
    return p if p is not None and p.q == 1 and not isinstance(ring, Jets) else None


class Composite(Definition):
    """A definition whose facts follow from those of its operands. Each such fact is a `cached_property`."""

    @cached_property
    def is_polynomial(self) -> bool:
        return all(operand.is_polynomial for operand in self.operands)

    @cached_property
    def may_diverge(self) -> bool:
        return any(operand.may_diverge for operand in self.operands)


@dataclass(frozen=True, eq=False, repr=False)
class Named(Definition):
    """A quantity of k-uniform hypergraphs on v vertices that has a constructor of its own."""

    #: What the constructor calls the number of vertices.
    letter: ClassVar[str] = "v"

    v: int
    k: int

    @property
    def arguments(self) -> dict[str, Any]:
        return {self.letter if name == "v" else name: x for name, x in self.fields.items()}

    @property
    def model(self) -> EdgeModel:
        """What is random."""
        return Complete(self.v, self.k)

    @property
    def edges(self) -> int:
        """The number of possible ones."""
        return self.model.possible

    def on(self, v: int) -> Definition:
        """The same quantity on that many vertices."""
        return replace(self, v=v)

    @property
    def growth(self) -> Growth | None:
        """None unless the coefficients of its series are proved to be polynomials in v."""
        return None


def outermost(definition: Definition, is_wanted: Callable[[Definition], bool]) -> list[Definition]:
    """The wanted quantities that it was built from, without those inside them."""
    reached = parts_first(definition, lambda whole: () if is_wanted(whole) else whole.operands)
    return list(filter(is_wanted, reached))


def models(definition: Definition) -> set[EdgeModel]:
    """Those of the quantities that the user named in building it."""
    named = outermost(definition, lambda part: isinstance(part, Named))
    return {part.model for part in named if isinstance(part, Named)}
