"""A table with barely more cells than items fails, since each item that is peeled needs a cell that is not empty.

docs/mathematics/layouts-method.md has the proofs. The functions use the precision in force.
"""

from __future__ import annotations

from collections import Counter
from itertools import pairwise

from flint import arb, fmpq

from ..arithmetic.binomials import log_complement
from ..formulas.rateless import miss_chance
from ..models.layouts import Fuse, Rateless
from ..models.tables import Uniform

# The symbols of a rateless table are taken in this many runs.
_RUNS = 32


def _empty_cells(table: Uniform | Fuse | Rateless) -> arb:
    """At most the mean number; in a fuse table, whichever first segments the items take."""
    m, cells = table.items, table.cells
    if isinstance(table, Rateless):  # a later symbol is likelier to be empty
        walls = sorted({1 + (cells - 1) * run // _RUNS for run in range(_RUNS + 1)})
        return sum(((high - low) * _all_miss(1 - miss_chance(low), m) for low, high in pairwise(walls)), arb(0))
    if isinstance(table, Fuse):
        return cells * _all_miss(fmpq(1, table.segment), fmpq(table.k * m * table.segment, cells))
    if table.is_distinct:
        return cells * _all_miss(fmpq(table.k, cells), m)
    return cells * _all_miss(fmpq(1, table.parts.cells), table.parts.entries)


def _all_miss(hit: fmpq, tries: fmpq | int) -> arb:
    return (tries * log_complement(hit)).exp() if hit < 1 else arb(0)


def enough_in_use(table: Uniform | Fuse | Rateless) -> arb:
    """At least the chance that as many cells are in use as there are items, here or with any fewer cells."""
    m, spare, empty = table.items, table.cells - table.items, _empty_cells(table).lower()
    if not (0 <= spare < empty < table.cells):
        return arb(1)
    from_the_spare = spare * (empty / spare).log() if spare else 0
    return (m * ((table.cells - empty) / m).log() + from_the_spare).exp()


def enough_in_use_with_thin_ends(table: Fuse) -> arb:
    """The same for this fuse table alone. It allows for the few entries that the segments near each end get."""
    m, k, starts, segment, spare = table.items, table.k, table.starts, table.segment, table.cells - table.items
    if segment == 1 or spare < 0:
        return arb(1)
    log_miss, segments = log_complement(fmpq(1, segment)), starts + k - 1

    def reach(index: int) -> int:
        """The number of first segments from which an item reaches that one."""
        return min(index + 1, segments - index, k, starts)

    def alike(count: int) -> Counter[int]:
        """Of a row of that many, those near an end, and one that stands for all the others."""
        ends = Counter(set(range(min(k, count))) | set(range(max(0, count - k), count)))
        return ends + Counter({k: count - len(ends)})

    entries = {ways: arb(m) * ways / starts for ways in range(1, k + 1)}
    is_empty = {ways: (mean * log_miss).exp() for ways, mean in entries.items()}
    empty = segment * sum(times * is_empty[reach(index)] for index, times in alike(segments).items())
    if not 0 < (tilt := (max(arb(spare), arb(1) / 2) / empty).mid()) < 1:
        return arb(1)
    # The logarithm of the mean of tilt**(its empty cells) is concave in a segment's entries. This is its tangent.
    level = {ways: segment * ((tilt - 1) * chance).log1p() for ways, chance in is_empty.items()}
    slope = {ways: segment * log_miss * (tilt - 1) * x / (1 + (tilt - 1) * x) for ways, x in is_empty.items()}
    at_zero = {ways: level[ways] - slope[ways] * entries[ways] for ways in entries}
    fixed = sum(times * at_zero[reach(index)] for index, times in alike(segments).items())
    an_item = sum(
        times * sum((slope[reach(first + j)] for j in range(k)), arb(0)).exp() for first, times in alike(starts).items()
    )
    return (fixed + m * (arb(an_item) / starts).log() - spare * tilt.log()).exp()
