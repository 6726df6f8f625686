"""The routes to the indexed recurrences, for any number of vertices or a symbol."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

from ..definitions.algorithm1 import Algorithm1
from ..definitions.base import Named
from ..definitions.connectivity import Component, Connectivity, Interleaved
from ..definitions.core_event import CoreEvent
from ..definitions.core_moments import CoreSizeMoment
from ..definitions.cores import CoreSize
from ..definitions.covering import Covering, PrintedCovering
from ..definitions.varying import Varying
from ..symbolic import recurrences
from ..symbolic.core_recurrences import CoreRecurrences
from ..symbolic.equations import Equations
from .algorithm1 import from_local
from .core_guesses import indexed_table_work
from .costs import Cost, Extent, Work, clipped
from .ring_costs import ring_cost
from .ways import Route, value

_WRITTEN = (Connectivity, Component, Interleaved, Covering, PrintedCovering, CoreEvent, CoreSizeMoment, Algorithm1)
_OPERATIONS_A_TAIL_TERM = 20


def _chance(ring: Equations, f: Named, v: Any) -> Any:
    """On v vertices, in terms of functions whose equations it states."""
    match f:
        case Connectivity():
            return recurrences.connectivity(ring, f.k)(v)
        case Component():
            return recurrences.component(ring, v, f.i, f.k)
        case Interleaved():
            return recurrences.connectivity(ring, f.k)(v) ** f.r
        case Covering():
            return recurrences.covering(ring, v, f.k, f.r)
        case PrintedCovering():
            return recurrences.printed_covering(ring, v, f.k, f.r)
        case CoreSize():
            return CoreRecurrences(ring, f.k, f.r).core_size(v, f.size)
        case CoreSizeMoment():
            return CoreRecurrences(ring, f.k, f.r).core_size_moment(v, f.power)
        case CoreEvent():
            return getattr(CoreRecurrences(ring, f.k, f.r), f.name)(v)
    assert isinstance(f, Algorithm1)
    _, k, least_gap, size = f.recurrence
    return recurrences.algorithm1(ring, partial(_chance, ring, _named_local(f)), v, k, least_gap, size)


def _named_local(f: Algorithm1) -> Named:
    (local,) = f.parts
    assert isinstance(local, Named)
    return local


def _with_listed_local(ring: Equations, f: Algorithm1, local: Sequence[Any]) -> Any:
    return recurrences.algorithm1(ring, dict(enumerate(local, start=f.k)), *f.recurrence)


def _work(f: Named) -> Work:
    if isinstance(f, Algorithm1):
        return _work(_named_local(f))
    if isinstance(f, CoreSizeMoment):
        return _work(f.any_core)
    if isinstance(f, Covering | PrintedCovering):
        return Work(_OPERATIONS_A_TAIL_TERM * clipped(f.r), stored=1)
    return indexed_table_work(f) if isinstance(f, CoreEvent) else Work(0, stored=0)


def _route(ring: Equations, f: Named, v: Any) -> Route:
    def write() -> Any:
        if isinstance(f, Connectivity | Interleaved | Algorithm1):  # their own functions take the size
            return _chance(ring, f, v)
        return recurrences.of_size(ring, f.letter, partial(_chance, ring, f))(v)

    return Route(ring_cost(ring, _work(f), Extent(0, 0)), write)


@value.method("indexed recurrence", Named, Equations, only=True)
def indexed_recurrence(f: Named, ring: Equations) -> Route | None:
    if not (ring.indexed and isinstance(f, _WRITTEN)):
        return None
    if isinstance(f, Algorithm1) and not isinstance(f.local, str):
        return from_local(f, ring, Cost(), partial(_with_listed_local, ring, f))
    return _route(ring, f, f.v)


@value.method("indexed recurrence", Varying, Equations, only=True)
def recurrence_in_a_symbol(f: Varying, ring: Equations) -> Route:
    return _route(ring, f.example, f.symbol)
