"""Bounds on the failure rate of a fuse table with several starts. The upper ones say nothing unless it is roomy."""

from __future__ import annotations

from collections.abc import Iterator
from functools import reduce

from flint import fmpq

from ..arithmetic.precision import precision
from ..arithmetic.rounding import as_range
from ..definitions.layouts.fuse import Fuse
from ..kernels import fuse, sure_failures
from ..kernels.stopping_sets import working_bits
from . import iblt_bounds, machine
from .budget import Job
from .costs import Cost
from .iblt_enclosures import Range, intersection
from .iblt_lower import is_overloaded


def union_bound(table: Fuse) -> fmpq:
    with precision(working_bits(table.items, table.cells)):
        pairs = sure_failures.collision_chance(table.items, table.places)
        return as_range(pairs + fuse.beyond_pairs(table.items, table.starts, table.k, table.segment))[1]


def _can_fold(table: Fuse) -> bool:
    return table.folded.plain_answer is None and not is_overloaded(table.folded)


def narrowing(table: Fuse) -> Iterator[Range]:
    """Ever slower bounds."""
    yield table.least_rate(), fmpq(1)
    yield fmpq(0), (union := union_bound(table))
    if _can_fold(table) and table.folded.least_rate() < union:
        yield fmpq(0), iblt_bounds.failure_range(table.folded)[1]


def bounds(table: Fuse) -> Job[Range]:
    folding = iblt_bounds.cost(table.folded) if _can_fold(table) else Cost()
    return Job(folding.then(Cost(machine.FUSE_BOUND_SECONDS)), lambda: reduce(intersection, narrowing(table)))


METHODS = {"bounds": bounds}
