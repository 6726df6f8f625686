"""Exact failure rates."""

from __future__ import annotations

from itertools import pairwise
from math import comb, factorial

from flint import fmpq, fmpz

from ..arithmetic import cache
from ..arithmetic.costs import Cost
from ..kernels import two_core
from . import _partitioned
from ._layouts import Table


def _key(table: Table) -> tuple[object, ...]:
    return "decodable", table.items, table.k, table.layout


def cells_used(table: Table) -> int:
    """More cells than entries add nothing new."""
    return min(table.cells, table.k * table.items)


def cost(table: Table) -> Cost:
    if table.layout == "partitioned":
        return _partitioned.cost(table.items, table.cells // table.k, table.k)
    return two_core.truncated_cost(cells_used(table), table.k, table.items + 1, top_only=True)


def _covering_counts(table: Table) -> list[fmpz]:
    """For each c, the decodable sets of items that use all of c given cells. One run serves all smaller tables."""
    counts: list[fmpz] | None = cache.recall(_key(table))
    if counts is None or len(counts) <= cells_used(table):
        ways = two_core.subsets if table.layout == "distinct" else two_core.sequences
        within = two_core.with_edges(cells_used(table), table.k, table.items, ways)
        counts = []
        while within:  # inclusion-exclusion, as repeated differences
            counts.append(within[0])
            within = [larger - smaller for smaller, larger in pairwise(within)]
        cache.remember(_key(table), counts, sum(count.bit_length() / 8 + 64 for count in counts))
    return counts


def failure(table: Table) -> fmpq:
    if table.layout == "partitioned":
        decodable = _partitioned.decodable(table.items, table.cells // table.k, table.k)
    else:
        sets = sum((comb(table.cells, c) * count for c, count in enumerate(_covering_counts(table))), fmpz(0))
        decodable = int(sets) * factorial(table.items)
    return 1 - fmpq(decodable, table.hash_values**table.items)
