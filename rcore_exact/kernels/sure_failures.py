"""Events that make an IBLT fail, whose chances bound its failure rate from below at any size.

Unless it says otherwise, a bound also holds for every table with fewer cells.
"""

from __future__ import annotations

from functools import lru_cache
from math import comb

from flint import arb, fmpq

from ..arithmetic.binomials import log_all_differ
from ..arithmetic.precision import precision
from ..arithmetic.rings.balls import ball_power
from ..arithmetic.spans import ANY_CHANCE, Span
from ..models.tables import Parts
from .stopping_sets import StoppingSets, working_bits

# Up to this many entries in a part, the chance that none is alone is found exactly.
_SHORT = 200


def _all_differ(items: int, values: int) -> arb:
    """The chance that uniform items differ. With uneven chances it is smaller still."""
    return log_all_differ(values, items).exp() if items <= values else arb(0)


@lru_cache(maxsize=256)
def _partitions_without_singles(entries: int) -> tuple[int, ...]:
    """By the number of blocks."""
    before, now = [0] * (entries + 1), [1] + [0] * entries
    for t in range(1, entries + 1):
        before, now = now, [0] + [b * now[b] + (t - 1) * before[b - 1] for b in range(1, entries + 1)]
    return tuple(now[: entries // 2 + 1])


def _none_alone(entries: int, per_cell: arb) -> arb:
    """For independent entries; `per_cell` is 1/cells, and may be a wide ball."""
    total, different = arb(0), arb(1)
    for blocks, count in enumerate(_partitions_without_singles(entries)):
        total += count * different * ball_power(per_cell, entries - blocks)
        different *= 1 - blocks * per_cell
    return total


def stuck_at_once(parts: Parts, *, distinct: bool, alone: bool) -> Span:
    """No cell holds just one entry. With `alone`, the bound need hold for this table only."""
    m, k, cells = parts.items, parts.k, parts.all_cells
    with precision(working_bits(m, cells)):
        if alone and not distinct and parts.entries <= _SHORT:
            return Span.at_least(StoppingSets(parts).chances(m)[m])
        if distinct:
            missed, others = fmpq(cells - k, cells), m - 1
        else:
            missed, others = fmpq(parts.cells - 1, parts.cells), parts.entries - 1
        return Span.at_least(1 - k * m * ball_power(arb(missed), others))


def collision_chance(items: int, places: int) -> arb:
    """That two items take the same one of so many equally likely places. Uneven chances only raise it."""
    with precision(working_bits(items, places) + 2 * places.bit_length()):
        return 1 - _all_differ(items, places)


def colliding(items: int, places: int) -> Span:
    return Span.at_least(collision_chance(items, places))


def cancelling(parts: Parts, places: int, smallest: int) -> Span:
    """With independent entries, one item cancels itself or two cancel each other. It holds down to `smallest` cells."""
    m, k, cells = parts.items, parts.k, parts.cells
    with precision(working_bits(m, cells) + 2 * places.bit_length()):
        per_cell = (1 / arb(cells)).union(1 / arb(smallest))
        one, two, three = (_none_alone(j * k, per_cell) for j in (1, 2, 3))
        # The second moment method, on the pairs of items that are stopping sets.
        pairs = comb(m, 2) * two.lower() ** 2 / (two + 2 * (m - 2) * three + comb(max(0, m - 2), 2) * two * two).upper()
        alone = 1 - _all_differ(m, places) * ball_power(1 - one.lower().max(arb(0)), m)
        return Span.at_least(alone) & (Span.at_least(pairs) if m > 1 and two > 0 else ANY_CHANCE)
