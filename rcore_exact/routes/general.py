"""The routes that every quantity has."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ..arithmetic.rings import LocalFunctions, RationalFunctions, Ring
from ..definitions.base import Definition, Named, end_point
from ..runtime.progress import steps
from .costs import Cost, clipped
from .guesses import finer, formula_cost, loss
from .machine import machine
from .planning import value_plan
from .ways import SHARED_ALONG, Route, every_size, value


@value.method("known value", Definition, only=True)
def known_value(definition: Definition, ring: Ring[Any]) -> Route | None:
    known = definition.known_value(ring)
    return None if known is None else Route(Cost(), lambda: ring.number(known))


@value.method("as a polynomial", Definition, RationalFunctions, only=True)
def as_a_polynomial(definition: Definition, ring: RationalFunctions) -> Route | None:
    return Route(Cost(), ring.lift, (value.of(definition, ring.polynomials),)) if definition.is_polynomial else None


@value.method("as a polynomial", Definition, LocalFunctions, only=True)
def as_a_known_polynomial(definition: Definition, ring: LocalFunctions) -> Route | None:
    """It is found once, for all places."""
    need = value.of(definition, ring.polynomials)
    if need in ring.known:
        return Route(Cost(), lambda: ring.lift(ring.known[need]))
    if definition.is_polynomial:
        return Route(Cost(), lambda f: ring.lift(ring.known.setdefault(need, f)), (need,))
    return None


@value.method("formula", Definition)
def formula(definition: Definition, ring: Ring[Any]) -> Route:
    working, of_parts = finer(ring, loss, definition), definition.ring_of_parts(ring)
    needs = tuple([value.of(part, of_parts) for part in definition.parts])
    return Route(
        formula_cost(definition, working), lambda *parts: definition.from_parts(working, parts), needs, working
    )


@every_size.method("size by size", Named)
def size_by_size(largest: Named, ring: Ring[Any]) -> Route:
    """Priced from the largest alone, as there may be too many sizes to plan."""
    field = SHARED_ALONG.get(type(largest), "v")
    sizes, last = getattr(largest, field) + 1, value_plan(largest, ring).cost
    share_of_the_last = 1 / 3 if field == "v" else 1
    seconds = last.seconds * (1 + clipped(sizes) * share_of_the_last) + clipped(sizes) * machine.STEP_SECONDS
    return Route(
        Cost(seconds, 2 * last.memory + machine.LISTED_RESULT_BYTES * clipped(sizes)),
        lambda: [value_plan(replace(largest, **{field: size}), ring).run() for size in steps(range(sizes))],
    )


@every_size.method("known values", Named, only=True)
def known_values(largest: Named, ring: Ring[Any]) -> Route | None:
    return None if end_point(ring) is None else size_by_size(largest, ring)
