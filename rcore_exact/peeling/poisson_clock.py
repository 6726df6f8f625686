"""The martingale bounds at any size, with Chernoff's bound in place of the potential's table.

Let a part's entries arrive one by one at rate 1, and let T(h) be the time at which h of them are in cells of r or
more. The potential's mean is at most a moment of T(h), which is an integral over the *load* x, the time for each
cell. docs/mathematics/iblt-waterfall.md has the proof. The functions use the precision in force.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from math import comb, factorial
from typing import NamedTuple

from flint import arb

from ..models.tables import Parts
from .martingale import log_drift, log_start
from .stopping_sets import heavy_terms, light_terms

# The two ways to split the characteristic function. The second is for few cells, where the first leaves a far tail
# that is not this many times smaller than its Gaussian part. An angle's square is below 9, so the angle is below pi.
_NARROW_ANGLE, _WIDE_ANGLE, _NEGLIGIBLE_TAIL = (2, 1), (5, 8), 4


class Grid(NamedTuple):
    """Rising loads that cut the integral into pieces, and Chernoff's parameter y for each piece.

    `ys` has one more than `loads`, for the pieces that reach to 0 and to infinity. Any choice gives a true bound.
    """

    loads: Sequence[float]
    ys: Sequence[float]


def likeliest_total(c: int, r: int, light: arb, y: arb) -> arb:
    """At least the chance of any one total of c cells, which hold 0 with weight `light` and d >= r with y**d / d!.

    It integrates the size of their characteristic function, which is Gaussian up to an angle and tiny beyond.
    """
    last_light = y ** (r - 1) / factorial(r - 1)
    sums = [heavy_terms(y, r)]  # of d**j y**d / d!, for j = 0..4
    for j in range(4):
        sums.append(y * sum((comb(j, i) * sums[i] for i in range(j + 1)), r**j * last_light))
    whole = light + sums[0]
    # Half the second and fourth moments of the difference of two cells.
    second = (whole * sums[2] - sums[1] * sums[1]) / (whole * whole)
    fourth = (whole * sums[4] - 4 * sums[1] * sums[3] + 3 * sums[2] * sums[2]) / (whole * whole)
    if not (second > 0 and fourth > 0):
        return arb(1)

    def parts(spread: int, pairs: int) -> tuple[arb, arb]:
        """Up to an angle whose square is about `spread` * second / fourth; and beyond it, by that many neighbours."""
        angle = (spread * second / fourth).mid().min(arb(spread)).sqrt().mid()
        variance = (second - fourth * angle * angle / 12).lower()
        neighbours, chance = arb(0), last_light * y / (r * whole.upper())
        for d in range(r + 1, r + 1 + pairs):
            neighbours, chance = neighbours + chance * chance * y / d, chance * y / d
        near = (2 * arb.pi() * c * variance).rsqrt() if variance > 0 else arb(1)
        return near, (-c * neighbours * (1 - angle.cos())).exp()

    near, far = parts(*_NARROW_ANGLE)
    return near + far if _NEGLIGIBLE_TAIL * far < near else (near + far).min(sum(parts(*_WIDE_ANGLE), arb(0)))


def _inner_pieces(c: int, r: int, gamma: arb, heavies: Sequence[int], grid: Grid, *, sharp: bool) -> list[arb]:
    """For each h, a bound on the integral of (x/y)**h exp(-cx) (light(x) + heavy(y))**c x**-gamma over log x.

    The integrand is Chernoff's bound. If `sharp`, a geometric sum of the chances of single totals improves on it.
    With its tangent in place of -cx, the integrand is convex in log x, so the trapezoid rule is an upper bound.
    """
    assert grid.loads[0] > 0 and list(grid.loads) == sorted(grid.loads) and len(grid.ys) > len(grid.loads)
    totals = [arb(0)] * len(heavies)
    points = [(x.log(), light_terms(x, r)) for x in map(arb, grid.loads)]
    for (left, right), loads, guess in zip(pairwise(points), pairwise(grid.loads), grid.ys[1:]):
        y = arb(max(guess, loads[1]) if gamma > 0 else min(guess, loads[0]))
        heavy, log_y, half = heavy_terms(y, r), y.log(), (right[0] - left[0]) / 2
        middle = (left[0] + half).exp()
        ratio = loads[1] / y if gamma > 0 else y / loads[0]
        sharpening = likeliest_total(c, r, left[1].union(right[1]), y) / (1 - ratio) if sharp and ratio < 1 else arb(1)
        weight = half * sharpening.upper() if sharpening < 1 else half
        for (log_x, light), offset in ((left, -half), (right, half)):
            common = c * ((light + heavy).log() - middle * (1 + offset)) - gamma * log_x
            totals = [total + weight * (common + h * (log_x - log_y)).exp() for total, h in zip(totals, heavies)]
    return totals


def early_moments(c: int, r: int, gamma: arb, heavies: Sequence[int], grid: Grid) -> list[arb]:
    """For 0 < gamma < h, bounds on E T(h)**-gamma. As a function of h, the bound's logarithm is convex."""
    x, y = arb(grid.loads[0]), arb(max(grid.ys[0], grid.loads[0]))
    log_below = c * heavy_terms(y, r).log1p() - gamma * x.log()
    above = arb(grid.loads[-1]) ** -gamma
    return [
        (gamma * ((log_below + h * (x / y).log()).exp() / (h - gamma) + inner) + above) * arb(c) ** -gamma
        for h, inner in zip(heavies, _inner_pieces(c, r, gamma, heavies, grid, sharp=True))
    ]


def late_moment(c: int, r: int, gamma: arb, h: int, grid: Grid, *, sharp: bool) -> arb:
    """For gamma < 0, a bound on E T(h + 1)**-gamma."""
    x, y = arb(grid.loads[-1]), arb(min(grid.ys[-1], grid.loads[-1]))
    decay = c * (x - (r - 1)) - h + gamma
    if not decay > 0:
        return arb.pos_inf()
    log_above = c * ((light_terms(x, r) + heavy_terms(y, r)).log() - x) + h * (x / y).log() - gamma * x.log()
    [inner] = _inner_pieces(c, r, gamma, [h], grid, sharp=sharp)
    below = arb(grid.loads[0]) ** -gamma
    return (below - gamma * (inner + log_above.exp() / decay)) * arb(c) ** -gamma


def core_between(parts: Parts, r: int, first: int, last: int, gamma: float, grid: Grid) -> arb:
    """At least the chance of a core of `first` to `last` items, for 0 < gamma < each * first.

    The sizes are taken in runs, over each of which the drift grows by about e. With the tangent in place of the
    drift's logarithm, a run's bound is convex in its start, so the first and last runs bound the sum.
    """
    assert 0 < gamma < parts.each * first <= parts.each * last
    tilt, middle = arb(gamma), (first + last) // 2
    at_middle = log_drift(parts, tilt, middle)
    slope = log_drift(parts, tilt, middle + 1) - at_middle
    length = max(1, int(min(last - first + 1, 1 / max(float(slope), 1e-300))))
    runs = -(-(last - first + 1) // length)
    starts = first, first + (runs - 1) * length
    moments = early_moments(parts.cells, r, tilt, [parts.each * start for start in starts], grid)
    common = at_middle + log_start(parts, tilt)
    bounds = [
        (common + slope * (start + length - 1 - middle) + parts.number * moment.upper().log()).exp()
        for start, moment in zip(starts, moments)
    ]
    return runs * (bounds[0] + bounds[1]) / 2


def core_within(parts: Parts, r: int, size: int, gamma: float, grid: Grid, *, sharp: bool) -> arb:
    """At least the chance of a core of `size` items or fewer, for gamma < 0.

    For r = 2 and unless `sharp`, it also holds for every table with fewer cells. If the number of items is Poisson,
    it leaves out the chance that there are fewer than `size`.
    """
    assert gamma < 0
    tilt = arb(gamma)
    moment = late_moment(parts.cells, r, tilt, parts.each * size, grid, sharp=sharp).upper()
    return (log_drift(parts, tilt, size) + log_start(parts, tilt) + parts.number * moment.log()).exp()
