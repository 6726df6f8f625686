"""Tables with k = 2, which decode exactly when their graph is a forest.

docs/mathematics/iblt-method.md derives the two sums.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, TypeVar

from flint import arb, fmpq, fmpz

from ..arithmetic.precision import precision
from ..models.tables import Parts
from ..runtime.progress import steps

Term = TypeVar("Term", fmpz, arb)

_TERMS_AT_ONCE = 32
_FACTOR_BITS = 128


class _Sum(NamedTuple):
    """Of weight(i) * ratio(0) * ... * ratio(i - 1) for i below `terms`, where a ratio is a pair (top, bottom).

    The table decodes with chance: that sum, times cells! / (cells - items)! * `per_item`**items / `divisor`.
    """

    terms: int
    weight: Callable[[int], int]
    ratio: Callable[[int], tuple[int, int]]
    per_item: fmpq
    divisor: int


def _forests(parts: Parts, distinct: bool) -> _Sum:
    m, v = parts.items, parts.all_cells
    trees, c = v - m, v // 2
    terms = min(trees, m) + 1
    if parts.number == 2:
        return _Sum(
            terms,
            lambda i: 2 * c * c * (2 * (c - i) - 1) - (c - i) * (m - i) * (m - i - 1),
            lambda i: (-(trees - i) * (m - i) * (c - i), v * (i + 1) * (2 * (c - i) - 3)),
            per_item=fmpq(1, c),
            divisor=2 * c * c * (v - 1),
        )
    return _Sum(
        terms,
        lambda i: trees + i,
        lambda i: (-(trees - i) * (m - i), 2 * v * (i + 1)),
        per_item=fmpq(2, v - 1 if distinct else v),
        divisor=v,
    )


def _summed(series: _Sum, number: Callable[[int], Term]) -> tuple[Term, Term]:
    """Its numerator and denominator, by binary splitting.

    A run of terms is (top, bottom, total): its ratios multiply to top / bottom, and it adds up to total / bottom.
    """
    runs: list[tuple[Term, Term, Term]] = []

    def join_last_two() -> None:
        (later_top, later_bottom, later_total), (top, bottom, total) = runs.pop(), runs.pop()
        runs.append((top * later_top, bottom * later_bottom, total * later_bottom + top * later_total))

    for done, first in enumerate(steps(range(0, series.terms, _TERMS_AT_ONCE)), start=1):
        top, bottom, total = 1, 1, 0
        for i in range(first, min(series.terms, first + _TERMS_AT_ONCE)):
            above, below = series.ratio(i)
            top, bottom, total = top * above, bottom * below, (total + top * series.weight(i)) * below
        runs.append((number(top), number(bottom), number(total)))
        while done % 2 == 0:  # as in a binary counter, so that joined runs are equally long
            join_last_two()
            done //= 2
    while len(runs) > 1:
        join_last_two()
    return runs[0][2], runs[0][1]


def exact_failure(parts: Parts, *, distinct: bool) -> fmpq:
    """For fewer items than cells."""
    items, cells, series = parts.items, parts.all_cells, _forests(parts, distinct)
    total, bottom = _summed(series, fmpz)
    placements = fmpz(cells - items + 1).rising(items)
    return 1 - fmpq(total * placements, bottom * series.divisor) * series.per_item**items


def success(parts: Parts, bits: int, accuracy: int = _FACTOR_BITS, *, distinct: bool) -> arb:
    """The chance of decoding as a ball. The sum has that many bits, and loses about one for each item."""
    items, cells, series = parts.items, parts.all_cells, _forests(parts, distinct)
    with precision(bits):
        total, bottom = _summed(series, arb)
    with precision(accuracy + 4 * cells.bit_length()):
        log_placements = arb(cells + 1).lgamma() - arb(cells - items + 1).lgamma()
        return total / (bottom * series.divisor) * (log_placements + items * arb(series.per_item).log()).exp()


def failure(parts: Parts, bits: int, *, distinct: bool) -> arb:
    with precision(_FACTOR_BITS + 4 * parts.all_cells.bit_length()):
        return 1 - success(parts, bits, distinct=distinct)
