"""The moves of the peeling chain within a window of its states, and the errors that they make.

A state has t entries in b cells that hold r or more; the other entries are light. A window has a row for each
depth d = t - (r-1) b and a column for each b, and is flattened so that a move is a shift.
docs/mathematics/iblt-chain.md derives the chain and counts the roundings.
"""

from __future__ import annotations

import math

import numpy as np
from flint import arb

from ..arithmetic.arrays import Array, indices
from ..arithmetic.wide import after_roundings
from .chain_start import Shares

# A window serves about this many draws.
_DRAWS_AT_ONCE = 24
_ROUNDINGS_AN_ENTRY = 16
#: All that underflow can lose is below 2**UNDERFLOW_EXPONENT.
UNDERFLOW_EXPONENT = -800


def items_at_once(k: int) -> int:
    return max(1, _DRAWS_AT_ONCE // (k - 1))


def batches(items: int, k: int) -> list[range]:
    """The entries left before each item is peeled, falling, as one range for each window."""
    lefts = range(k * items, 0, -k)
    return [lefts[done : done + items_at_once(k)] for done in range(0, items, items_at_once(k))]


def with_errors(computed: arb | float, entries: int, further_roundings: int = 0) -> arb:
    """A ball around the chance that was computed by the chain."""
    error = after_roundings(_ROUNDINGS_AN_ENTRY * (entries + 1) + further_roundings)
    return computed * error + arb(0, (1, UNDERFLOW_EXPONENT))


class Window:
    """For the items that are peeled with `lefts` entries left. A move's weight is its count of entries over `scale`."""

    def __init__(self, depths: Array, b: Array, shares: Shares, r: int, lefts: range) -> None:
        self.shape = height, self.width = len(depths), len(b)
        self.b, self._k, self._most_left, self.scale = b, -lefts.step, lefts[0], 1 << lefts[0].bit_length()
        self._least_t = depths[0] + (r - 1) * b
        self._most_t = int(self._least_t[-1]) + height - 1
        # One row further on, t is 1 more. So these rows serve every number of entries left.
        t = (indices(height + len(lefts) * self._k) / self.scale)[:, None] + self._least_t / self.scale
        self._light: dict[int, Array] = {1: (lefts[0] / self.scale - t).ravel()}
        self.shrinks, self.breaks = ((t[:height] * share).ravel() for share in shares.at(depths, b))
        #: How far back in the flattened window each kind of hit leads.
        self.shrinking, self.breaking = self.width, self.width + 1

    def light(self, left: int, over: int = 1) -> Array:
        """The weights of drawing a light entry, divided by `over`."""
        if over not in self._light:
            self._light[over] = self._light[1] / over
        first = (self._most_left - left) * self.width
        return self._light[over][first : first + len(self.shrinks)]

    def stuck_states(self, left: int) -> Array:
        """Those in which none of the entries left is light."""
        if self._most_t < left:
            return indices(0)
        rows = left - self._least_t
        columns = np.flatnonzero((rows >= 0) & (rows < self.shape[0]))
        return np.asarray(rows[columns] * self.width + columns)

    def item_factor(self, left: int, *, distinct: bool) -> float:
        """What turns the weights of an item's k - 1 draws into a chance."""
        draws = self._k - 1
        orders = math.factorial(draws) if distinct else 1
        return float(orders * self.scale**draws / math.perm(left - 1, draws))

    def distinct_weights(self) -> tuple[list[Array], list[Array]]:
        """For r = 2 and an item whose cells differ: of its jth hit on a pair, and its hth on a larger cell, from 0.

        They carry the 1 / (j! h!) of the multinomial coefficient.
        """
        hits, shrinks = range(self._k - 1), self.shrinks.reshape(self.shape)
        in_another_cell = (np.maximum(self.b - h, 0) / (np.maximum(self.b, 1) * (h + 1)) for h in hits)
        return [self.breaks / (j + 1) for j in hits], [(shrinks * share).ravel() for share in in_another_cell]
