"""Good parameters for the martingale bounds, from their saddle points in plain floats. Any would give true bounds.

For a core of n items a part has h = each * n heavy entries. At load x and with Chernoff's parameter y, a cell's
generating function is light(x) + heavy(y): the terms of exp(x) below degree r, and those of exp(y) from r on.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

from ..models.tables import Parts
from .poisson_clock import Grid
from .stopping_sets import MOST_LOAD, rough_heavy_terms, rough_light_terms, rough_term

# Loads are kept where their powers are ordinary doubles.
_LEAST_LOAD = 1e-60
# The threshold is a minimum over Poisson means from this one on, found to this tolerance.
_LEAST_MEAN, _MEAN_TOLERANCE = 1e-3, 1e-6
# Newton's method doubles the digits, so it stops after a step this short.
_NEWTON_STEPS, _LAST_STEP = 60, 1e-5
# A load is found to this share of the width of the peak that it locates.
_PEAK_SHARE = 0.05
#: Doubles resolve the peaks of a table with this many entries. A larger one gets the same loads, which only costs it
#: a tiny share of an exponent that grows with its size.
RESOLUTION = 10**14
# A grid has this many even pieces on each side of the peak, and then pieces that grow by this factor.
_EVEN_PIECES, _GROWTH = 3, 1.5
# A piece that loses too much is halved, until a side has this many.
_MOST_CAREFUL_PIECES = 60
# To the left it goes on until the load has fallen by e**4, and the integrand by a further e**10.
_LEFT_FALL, _LEFT_MARGIN = 4, 10
_BOTTLENECK_FACTORS = 1.02, 1.05, 1.1, 1.18, 1.3, 1.5, 2, 3, 6


class Threshold(NamedTuple):
    #: The items for each cell at which a large table gains a core, and the share of the items in that core.
    load: float
    core_share: float


@lru_cache(maxsize=256)
def threshold(k: int, r: int) -> Threshold:
    def tail(mean: float) -> float:
        return rough_heavy_terms(mean, r - 1) * math.exp(-mean)

    def log_load(mean: float) -> float:
        return math.log(mean / k) - (k - 1) * math.log(tail(mean))

    low, high = (r - 2) / 2 + _LEAST_MEAN, 2 * r + 2 * math.log(k) + 5
    while high - low > _MEAN_TOLERANCE:
        first, second = (2 * low + high) / 3, (low + 2 * high) / 3
        low, high = (low, second) if log_load(first) < log_load(second) else (first, high)
    return Threshold(math.exp(log_load(low)), tail(low) ** k)


def _best_y(x: float, r: int, heavy_a_cell: float, y: float) -> float:
    """The y that gives a cell that many heavy entries on average, by Newton's method in log y from the one given.

    For a large r the mean rises like a step, which Newton's method would jump for ever. So it keeps a bracket.
    """
    light, too_small, too_large = rough_light_terms(x, r), 0.0, math.inf
    for _ in range(_NEWTON_STEPS):
        heavy, last_light = rough_heavy_terms(y, r), rough_term(y, r - 1)
        if not (mean := y * (heavy + last_light) / (light + heavy)):
            y *= math.e
            continue
        slope = 1 + y + (r - 1) * last_light / (heavy + last_light) - mean
        step = max(-2.0, min(1.0, math.log(heavy_a_cell / mean) / max(slope, 0.1)))
        too_small, too_large = (y, too_large) if step > 0 else (too_small, y)
        y = min(MOST_LOAD, y * math.exp(step))
        if abs(step) < _LAST_STEP:
            break
        if too_small and too_large < math.inf and 2 * abs(step) > math.log(too_large / too_small):
            y = math.sqrt(too_small * too_large)
    return y


class _Cell(NamedTuple):
    x: float
    y: float
    #: The chance that one more entry would be heavy.
    catches: float


def _cell_where(parts: Parts, r: int, n: float, excess: Callable[[_Cell], float]) -> _Cell:
    """The load at which `excess` rises through 0, with its best y; or the nearest one in range."""
    heavy_a_cell = parts.each * n / parts.cells
    y = min(MOST_LOAD, heavy_a_cell + heavy_a_cell ** (1 / r))

    def at(log_x: float) -> _Cell:
        nonlocal y
        x = math.exp(log_x)
        y = _best_y(x, r, heavy_a_cell, y)
        heavy = rough_heavy_terms(y, r)
        return _Cell(x, y, (rough_term(x, r - 1) + heavy) / (rough_light_terms(x, r) + heavy))

    high, stride = math.log(min(MOST_LOAD, 4 * (r + parts.entries / parts.cells))), 2.0
    while (low := high - stride) > math.log(_LEAST_LOAD) and excess(at(low)) > 0:
        high, stride = low, 2 * stride
    while high - low > _PEAK_SHARE / math.sqrt(min(parts.entries, RESOLUTION)):
        middle = (low + high) / 2
        low, high = (middle, high) if excess(at(middle)) < 0 else (low, middle)
    return at((low + high) / 2)


def _log_falling(n: float, gamma: float) -> float:
    return math.lgamma(n + 1) - math.lgamma(n + 1 - gamma)


class Saddle(NamedTuple):
    """For a core of `size` items: the best gamma, and the logarithm of its bound but for factors like sqrt(items)."""

    size: int
    gamma: float
    exponent: float


def saddle(parts: Parts, r: int, n: int) -> Saddle:
    """gamma is negative where peeling is expected to get stuck before it comes down to n items."""
    c, h, items = parts.cells, parts.each * n, parts.expected_items

    def excess(cell: _Cell) -> float:
        log_ratio = min(MOST_LOAD, -parts.k * math.log(max(cell.catches, _LEAST_LOAD)))
        caught = c * cell.x * cell.catches
        # A Poisson number of items is tilted too, by gamma = h - caught entries.
        peeled = parts.each * items - (h if parts.mean is None else caught)
        return caught * math.expm1(log_ratio) - peeled

    x, y, catches = _cell_where(parts, r, n, excess)
    gamma = h - c * x * catches
    per_cell = math.log(rough_light_terms(x, r) + rough_heavy_terms(y, r)) - x
    log_moment = c * per_cell + h * math.log(x / y) - gamma * math.log(c * x)
    a = gamma / parts.each
    choices = (_log_falling(items, a) if parts.mean is None else a * math.log(items)) - _log_falling(n, a)
    return Saddle(n, gamma, choices + parts.number * (_log_falling(h, gamma) + log_moment))


def overload(parts: Parts, r: int) -> float:
    """The load over the threshold's."""
    return parts.expected_items / (parts.number * parts.cells) / threshold(parts.k, r).load


@lru_cache(maxsize=256)
def bottleneck(parts: Parts, r: int) -> Saddle:
    """For the large core size at which peeling comes nearest to getting stuck, or is surest to."""
    share = threshold(parts.k, r).core_share
    if parts.k == r == 2:  # there the core grows from nothing, as the square of the overload
        share = max(0.0, 1 - 1 / overload(parts, r)) ** 2 / 2
    return saddle(parts, r, max(1, round(share * parts.expected_items)))


@lru_cache(maxsize=256)
def true_bottleneck(parts: Parts, r: int) -> Saddle:
    """It moves away from the threshold's share of the items: up in a roomy table, and down in an overloaded one."""
    best = first = bottleneck(parts, r)
    side = 1 if first.gamma > 0 else -1
    for factor in _BOTTLENECK_FACTORS:
        if not 1 <= (size := round(first.size * factor**side)) < parts.items:
            break
        other = saddle(parts, r, size)
        if side * other.gamma <= 0 or side * other.exponent < side * best.exponent:
            break
        best = other
    return best


def grid(parts: Parts, r: int, first: int, last: int, gamma: float) -> Grid:
    """Pieces for the moments of `first` to `last` items, which are narrowest where their integrands peak."""
    c, heavy_a_cell = parts.cells, parts.each * (first + last) / 2 / parts.cells

    def peak(n: int) -> _Cell:
        return _cell_where(parts, r, n, lambda cell: c * cell.x * cell.catches - (parts.each * n - gamma))

    peaks = [peak(n) for n in sorted({first, last})]
    centre, spread = math.log(peaks[0].x * peaks[-1].x) / 2, abs(math.log(peaks[-1].x / peaks[0].x))
    width = max(1 / math.sqrt(min(1 + c * math.exp(centre), RESOLUTION)), spread / (2 * _EVEN_PIECES))

    def exponent(log_x: float, y: float) -> float:
        """Of the integrand, with its factor exp(-cx) left out."""
        x = min(MOST_LOAD, math.exp(log_x))
        y = max(x, y) if gamma > 0 else min(x, y)
        per_cell = math.log(rough_light_terms(x, r) + rough_heavy_terms(y, r)) + heavy_a_cell * math.log(x / y)
        return c * per_cell - gamma * log_x

    def is_too_wide(near: float, far: float, y: float) -> bool:
        """Whether the trapezoid rule would give back half of what the integrand has fallen since its peak."""
        middle = (near + far) / 2
        cx = c * math.exp(middle)
        at_the_ends = max(exponent(end, y) - cx * (1 + end - middle) for end in (near, far))
        return at_the_ends > 1 + (top + exponent(middle, y) - cx) / 2

    top = exponent(centre, math.sqrt(peaks[0].y * peaks[-1].y)) - c * math.exp(centre)

    def side(sign: int, is_far_enough: Callable[[float, float], bool]) -> Grid:
        """The loads going away from the centre, with the y of the piece before each and after the last."""
        loads: list[float] = []
        ys, distance, y = [], 0.0, peaks[0].y
        while True:
            further = distance + width if len(loads) < _EVEN_PIECES else distance * _GROWTH
            while True:
                y = _best_y(min(MOST_LOAD, math.exp(centre + sign * (distance + further) / 2)), r, heavy_a_cell, y)
                may_halve = further - distance > 2 * width and len(loads) < _MOST_CAREFUL_PIECES
                if not (may_halve and is_too_wide(centre + sign * distance, centre + sign * further, y)):
                    break
                further = (distance + further) / 2
            x, distance = min(MOST_LOAD, math.exp(centre + sign * further)), further
            loads.append(x)
            ys.append(y)
            if is_far_enough(x, y) or not _LEAST_LOAD < x < MOST_LOAD:
                return Grid(loads, [*ys, _best_y(x, r, heavy_a_cell, y)])

    # Where y passes x, Chernoff's bound says no more than that a chance is at most 1.
    if gamma > 0:
        fall = _LEFT_FALL + _LEFT_MARGIN / (parts.each * first - gamma)
        left, right = side(-1, lambda x, y: centre - math.log(x) > fall), side(1, lambda x, y: y <= x)
    else:
        left, right = side(-1, lambda x, y: y >= x), side(1, lambda x, y: c * (x - r) > parts.each * last - gamma)
    return Grid([*reversed(left.loads), math.exp(centre), *right.loads], [*reversed(left.ys), *right.ys])
