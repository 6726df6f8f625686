"""Which quantities have bounds at large sizes."""

from __future__ import annotations

from ...definitions.base import Definition
from ...definitions.combinations import Binary
from ...definitions.connectivity import Connectivity, Interleaved
from ...definitions.cores import Core, MinDegree
from ...definitions.graph import parts_first
from ...definitions.transforms import Geometric, Power, Rescaled
from ...runtime.wording import worded

#: Their formulas only combine the values of their parts.
_COMBINATIONS = (Binary, Power, Rescaled, Geometric, Interleaved)


def has_own_bounds(definition: Definition) -> bool:
    """A subclass, such as spanning_core's, is another event."""
    is_core = type(definition) is Core and definition.r > 1
    return (is_core or type(definition) in (Connectivity, MinDegree)) and definition.constant is None


def joined_parts(definition: Definition) -> tuple[Definition, ...]:
    """Those from whose enclosures its own follows, if there are any."""
    return definition.parts if isinstance(definition, _COMBINATIONS) and definition.constant is None else ()


def with_bounds(definition: Definition) -> set[Definition]:
    """Those of its parts, and itself, that have their own bounds or combine something that has."""
    found: set[Definition] = set()
    for part in parts_first(definition, joined_parts):
        if has_own_bounds(part) or not found.isdisjoint(joined_parts(part)):
            found.add(part)
    return found


def has_bounds(definition: Definition) -> bool:
    return definition in with_bounds(definition)


def bounds_instead(definition: Definition) -> str:
    """The start of a refusal's list of things to use, if it has bounds."""
    return f"{worded('enclose()', 'rcore enclose')} for proved bounds, " * has_bounds(definition)
