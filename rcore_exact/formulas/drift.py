"""The drift w(n) by which the peeling martingale is divided. docs/mathematics/iblt-waterfall.md derives it."""

from __future__ import annotations

import math

from flint import arb

from ..models.tables import Parts


def log_falling(n: int, gamma: arb) -> arb:
    """log of n! / (n - gamma)!, for any gamma below n + 1."""
    return arb(n + 1).lgamma() - (n + 1 - gamma).lgamma()


def log_drift(parts: Parts, gamma: arb, n: int) -> arb:
    """log w(n): the sum of log(1 - gamma/left) over the draws that take the table down to n items.

    Every entry that leaves is a draw, except one for each item.
    """
    all_entries = log_falling(parts.each * n, gamma) - log_falling(parts.entries, gamma)
    one_an_item = log_falling(n, gamma / parts.each) - log_falling(parts.items, gamma / parts.each)
    return parts.number * all_entries - one_an_item


def log_start(parts: Parts, gamma: arb) -> arb:
    """log of (L! / (L - gamma)!)**g, by which the drift is multiplied in the clock's bounds.

    In that product the m items appear only as m! / (m - a)!, whose mean over a Poisson number is at most mean**a.
    """
    fixed, a = parts.number * log_falling(parts.entries, gamma), gamma / parts.each
    return fixed if parts.mean is None else fixed - log_falling(parts.items, a) + a * arb(parts.mean).log()


def drifts(parts: Parts, gamma: arb, fewest: int) -> list[arb]:
    """w(n) itself, for n = fewest..items."""
    values = [arb(1)]
    for n in range(parts.items, fewest, -1):
        lefts = [n] * (parts.k - 1) if parts.each == 1 else range(parts.k * (n - 1) + 1, parts.k * n)
        values.append(math.prod((1 - gamma / left for left in lefts), start=values[-1]))
    return values[::-1]
