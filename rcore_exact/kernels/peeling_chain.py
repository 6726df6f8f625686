"""Proved enclosures for large distinct and independent tables, from a recurrence with no subtraction.

Peeling is a Markov chain on (t, b): t entries lie in b cells that hold two or more, and the other entries are
alone. It does not involve the number of cells, so one run serves every smaller table. docs/iblt-method.md
derives the chain and counts the roundings.
"""

from __future__ import annotations

from dataclasses import dataclass
from math import comb, factorial, perm

import numpy as np
from flint import arb

from ..arithmetic.arrays import Array, indices
from ..arithmetic.precision import precision
from ..formulas.hashing import chance_of_no_repeat
from ..runtime import cache
from ..runtime.progress import steps
from .decodable import cells_used

ROWS_AT_ONCE = 48
_NO_EXPONENT = -(2**29)
_LEAST_DOUBLE_EXPONENT = -1074


@dataclass(frozen=True)
class _Partitions:
    """S(t,b), the partitions of t entries into b blocks of two or more, and t times the chance of each move.

    Row `top + t` belongs to t; the rows above it are zero.
    """

    top: int
    mantissa: Array
    exponent: Array
    shrinks: Array  # a given entry's block has three or more
    breaks: Array  # its block is a pair


def _partitions(entries: int, blocks: int, top: int) -> _Partitions:
    shape = (top + entries + 1, blocks + 1)
    mantissa, exponent = np.zeros(shape), np.full(shape, _NO_EXPONENT, dtype=np.int32)
    shrinks, breaks = np.zeros(shape), np.zeros(shape)
    mantissa[top, 0], exponent[top, 0] = 1.0, 0
    for t in range(2, entries + 1):
        row, width = top + t, min(t // 2, blocks)
        same, fewer = slice(1, width + 1), slice(0, width)
        scale = np.maximum(exponent[row - 1, same], exponent[row - 2, fewer])
        larger = np.ldexp(np.arange(1, width + 1) * mantissa[row - 1, same], exponent[row - 1, same] - scale)
        paired = np.ldexp((t - 1) * mantissa[row - 2, fewer], exponent[row - 2, fewer] - scale)
        total = larger + paired
        mantissa[row, same], gained = np.frexp(total)
        exponent[row, same] = scale + gained
        shrinks[row, same], breaks[row, same] = t * (larger / total), t * (paired / total)
    return _Partitions(top, mantissa, exponent, shrinks, breaks)


def _independent_item(chance: Array, t: Array, shrinks: Array, breaks: Array, n: int, k: int) -> Array:
    """Take out the k - 1 other entries of an item, one by one. Each step uses up two rows of margin."""
    for left in range(n - k + 1, n):
        t, shrinks, breaks = t[2:], shrinks[2:], breaks[2:]
        step = shrinks * chance[1:-1]
        step[:, 1:] += breaks[:, 1:] * chance[:-2, :-1]
        step += np.maximum(left - t, 0) * chance[2:]
        step *= 1 / left
        chance = step
    return chance


def _distinct_item(chance: Array, t: Array, shrinks: Array, breaks: Array, n: int, k: int) -> Array:
    """The same, counting only items whose cells differ: i are alone, j are in pairs, and the rest in larger cells."""
    blocks = indices(chance.shape[1])
    # Taking this power of two out of `breaks` leaves no factor above 1 but the weight, which bounds underflow.
    scale = 1 << n.bit_length()
    breaks = breaks * (1 / scale)
    in_larger = [chance]
    for taken in range(k - 1):
        step = np.zeros_like(chance)
        np.multiply(shrinks[1:], in_larger[-1][:-1], out=step[1:])
        step *= np.maximum(blocks - taken, 0) / (np.maximum(blocks, 1) * n)
        in_larger.append(step)
    total = np.zeros_like(chance)
    for j in reversed(range(k)):
        if j < k - 1:
            step, total = total, np.zeros_like(chance)
            np.multiply(breaks[2:, 1:], step[:-2, :-1], out=total[2:, 1:])
        alone = np.ones_like(t)
        for i in range(k - j):
            orders = factorial(k - 1) // (factorial(i) * factorial(j) * factorial(k - 1 - i - j))
            weight = orders * n ** (k - 1 - j) * scale**j / perm(n - 1, k - 1)
            total += alone * weight * in_larger[k - 1 - i - j]
            alone = alone * (np.maximum(n - 1 - i - t - 2 * j, 0) / n)
    return total[2 * (k - 1) :]


def _by_occupancy(items: int, k: int, most: int, distinct: bool) -> list[tuple[float, int]]:
    """For c = 0..most, the partitions of the entries into c cells that fail; if `distinct`, that decode unrepeated."""
    entries, top = k * items, 2 * (k - 1)
    S = _partitions(entries, min(entries // 2, most), top)
    chance = np.zeros_like(S.mantissa)
    chance[top, 0] = distinct
    take_item = _distinct_item if distinct else _independent_item
    for n in steps(range(k, entries + 1, k)):
        for stop in range(n, max(0, n - most), -ROWS_AT_ONCE):  # downwards, so each block reads old rows only
            start = max(0, stop - ROWS_AT_ONCE)
            columns = slice(0, min((stop - 1) // 2, most - (n - stop + 1)) + 1)
            rows, t = slice(start, stop + top), np.arange(start - top, stop, dtype=float)[:, None]
            updated = take_item(chance[rows, columns], t, S.shrinks[rows, columns], S.breaks[rows, columns], n, k)
            chance[top + start : top + stop, columns] = updated
        chance[top + n] = not distinct  # no entry is alone: peeling is stuck

    ways = [comb(entries, t) for t in range(entries + 1)]
    ways_exponent = np.array([w.bit_length() for w in ways], dtype=np.int32)
    ways_mantissa = np.array([w / (1 << w.bit_length()) for w in ways])
    totals = [(0.0, 0)]
    for c in range(1, most + 1):
        b = np.arange(min(c, entries - c) + 1)
        t = entries - c + b
        exponents = S.exponent[top + t, b] + ways_exponent[t]
        terms = S.mantissa[top + t, b] * ways_mantissa[t] * chance[top + t, b]
        totals.append((float(np.ldexp(terms, exponents - exponents.max()).sum()), int(exponents.max())))
    return totals


def underflow_allowance(entries: int, k: int) -> int:
    """All that underflow can lose, in units of the least double. docs/iblt-method.md has the proof."""
    largest_weight = 17 ** (k - 1)
    return int(64 * k**2 * entries**2 * largest_weight)


def failure(items: int, cells: int, k: int, *, distinct: bool) -> arb:
    key, most, entries = ("occupancy", items, k, distinct), cells_used(items, cells, k), k * items
    totals = cache.recall(key)
    if totals is None or len(totals) <= most:
        with np.errstate(under="ignore"):
            totals = _by_occupancy(items, k, most, distinct)
        cache.remember(key, totals, 150 * len(totals))
    with precision(128):
        placements, chance = 1 / arb(cells) ** entries, arb(0)
        for c, (mantissa, exponent) in enumerate(totals[: most + 1]):
            chance += placements * mantissa * arb((1, exponent))
            placements *= cells - c
        roundings = (16 + k) * entries + 16
        chance = chance * arb(1, (2 * roundings, -53)) + arb(
            0, (underflow_allowance(entries, k), _LEAST_DOUBLE_EXPONENT)
        )
        return 1 - chance / arb(chance_of_no_repeat(cells, k)) ** items if distinct else chance
