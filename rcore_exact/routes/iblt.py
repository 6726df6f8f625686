"""The methods for an IBLT's failure rate, in any layout. Importing this loads NumPy.

They differ in what they give, so the choice is the best that is quick enough, not the quickest.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

from flint import fmpq

from ..definitions.layouts.fuse import Fuse
from ..definitions.layouts.rateless import Rateless
from ..definitions.layouts.table import Table
from ..definitions.layouts.uniform import Uniform
from . import iblt_fuse, iblt_rateless, iblt_uniform
from .budget import Job, affordable
from .costs import Cost
from .iblt_enclosures import Range, intersection
from .iblt_uniform import PATIENCE, PATIENCE_WITH_AN_ENCLOSURE_AT_HAND

#: From the best to the weakest.
METHODS = ("exact", "enclosure", "bounds")


class _Proofs(NamedTuple):
    """What can be proved about a family of layouts. Each function takes a table of that family."""

    methods: Mapping[str, Callable[[Any], Job[Range]]]
    #: The steps of the method "bounds", from the quickest, for a caller who only wants to know if a target is met.
    narrowing: Callable[[Any, fmpq], Iterable[Range]]


def _least(table: Table) -> Range:
    return table.least_rate(), fmpq(1)


_FAMILIES: dict[type[Table], _Proofs] = {
    Uniform: _Proofs(iblt_uniform.METHODS, iblt_uniform.narrowing),
    Fuse: _Proofs(iblt_fuse.METHODS, lambda table, _: iblt_fuse.narrowing(table)),
    Rateless: _Proofs(iblt_rateless.METHODS, lambda table, _: iblt_rateless.narrowing(table)),
}
_ANY_LAYOUT = _Proofs({"bounds": lambda table: Job(Cost(), lambda: _least(table))}, lambda table, _: [_least(table)])


def _proofs(table: Table) -> _Proofs:
    return next((proofs for kind, proofs in _FAMILIES.items() if isinstance(table, kind)), _ANY_LAYOUT)


def has_upper_bounds(table: Table) -> bool:
    return _proofs(table) is not _ANY_LAYOUT


def methods_for(table: Table) -> list[str]:
    """From the best to the weakest, which is always "bounds"."""
    table = table.simplest
    lacks_enclosure = isinstance(table, Uniform) and not iblt_uniform.has_enclosure(table)
    offered = {*_proofs(table).methods, *(["exact"] if table.plain_answer is not None else [])}
    return [name for name in METHODS if name in offered and not (name == "enclosure" and lacks_enclosure)]


def failure_range(table: Table, method: str) -> Job[Range]:
    if (answer := table.plain_answer) is not None:
        return Job(Cost(), lambda: (answer, answer))
    return _proofs(table.simplest).methods[method](table.simplest)


def deciding_range(table: Table, target: fmpq) -> Range:
    """By the bounds, and no tighter than it takes to tell whether the target is met."""
    if (answer := table.plain_answer) is not None:
        return answer, answer
    found = fmpq(0), fmpq(1)
    for step in _proofs(table.simplest).narrowing(table.simplest, target):
        if not (found := intersection(found, step))[0] <= target < found[1]:
            break
    return found


def _first_within(table: Table, seconds: Callable[[str], float]) -> str:
    if table.plain_answer is not None:
        return "exact"
    costs = ((method, failure_range(table, method).cost) for method in methods_for(table))
    return next((method for method, cost in costs if affordable(cost) and cost.seconds <= seconds(method)), "bounds")


def method_within(table: Table, seconds: float) -> str:
    """The best that is within the limits and estimated to need no longer; or else "bounds"."""
    return _first_within(table, lambda _: seconds)


def best_method(table: Table) -> str:
    if table.plain_answer is None and isinstance(table.simplest, Uniform):
        return iblt_uniform.best_method(table.simplest)
    patience = {"exact": PATIENCE_WITH_AN_ENCLOSURE_AT_HAND, "enclosure": PATIENCE}
    return _first_within(table, lambda method: patience.get(method, 0))
