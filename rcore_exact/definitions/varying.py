"""Quantities whose number of vertices is a symbol. They combine as others do, but have no values."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from operator import attrgetter
from typing import Any

from ..arithmetic.rings import Degrees, E, Ring
from ..runtime.errors import InputError
from .base import Definition, Named, outermost
from .graph import parts_first
from .growth import Growth


@dataclass(frozen=True, eq=False, repr=False)
class Varying(Definition):
    #: The same quantity on some number of vertices, which does not matter.
    example: Named
    symbol: Any

    @property
    def name(self) -> str:  # type: ignore[override]
        return self.example.name

    @property
    def kind(self) -> str:  # type: ignore[override]
        return self.example.kind

    @property
    def meaning(self) -> str:  # type: ignore[override]
        return self.example.meaning

    @property
    def arguments(self) -> dict[str, Any]:
        return self.example.arguments | {self.example.letter: self.symbol}

    def formula(self, ring: Ring[E], *parts: E) -> E:
        raise InputError(f"{self.label()} has no value until {self.symbol} is a number")

    @property
    def formula_degrees(self) -> Degrees:
        return Degrees(math.inf)


def varying_parts(definition: Definition) -> list[Varying]:
    return [part for part in outermost(definition, lambda x: isinstance(x, Varying)) if isinstance(part, Varying)]


def with_each_varying(definition: Definition, substitute: Callable[[Varying], Definition]) -> Definition:
    """The same combination, of other parts."""
    rebuilt: dict[Definition, Definition] = {}
    for node in parts_first(definition, attrgetter("operands")):
        if isinstance(node, Varying):
            rebuilt[node] = substitute(node)
        else:
            operands = {name: rebuilt[x] for name, x in node.fields.items() if isinstance(x, Definition)}
            rebuilt[node] = replace(node, **operands)  # type: ignore[type-var]
    return rebuilt[definition]


def on_vertices(definition: Definition, v: int) -> Definition:
    return with_each_varying(definition, lambda part: part.example.on(v))


def joint_growth(growths: list[Growth]) -> Growth:
    """That of any sum or product of quantities with these."""
    return Growth(
        max(each.slope for each in growths),
        max(each.fewest for each in growths),
        any(each.has_exceptions for each in growths),
    )
