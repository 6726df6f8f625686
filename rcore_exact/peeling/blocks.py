"""Bounding a sum over very many sizes, in blocks of sizes. The functions use the precision in force."""

from __future__ import annotations

import math
from collections.abc import Callable

from flint import arb, fmpq

from ..arithmetic.binomials import binomial_ball, log_binomial
from ..runtime.limits import check_clock

MOST_BLOCKS = 3000
# After this many blocks, it looks ahead at this many single sizes.
_MANY_BLOCKS, _LOOKS_AHEAD = 100, 16
# After twice this many, it goes on only if it would finish within that many at their pace.
_PACE_BLOCKS, _MOST_BLOCKS_AT_THAT_PACE = 200, 4500
# A block may be as wide as keeps it below the sum so far over this.
_BLOCKS_IN_THE_SUM = 50


def _is_hopeless(between: Callable[[int, int], arb], first: int, last: int) -> bool:
    sizes = (last - (last - first) * i // _LOOKS_AHEAD for i in range(_LOOKS_AHEAD))
    return not all(between(size, size) < 1 for size in sizes)


def _would_run_out(earlier: int, now: int, last: int) -> bool:
    """If the sizes go on growing by the factor by which the latest `_PACE_BLOCKS` blocks took them."""
    pace = (math.log(now) - math.log(earlier)) / _PACE_BLOCKS
    return math.log(last) - math.log(now) > pace * _MOST_BLOCKS_AT_THAT_PACE


def sum_in_blocks(between: Callable[[int, int], arb], first: int, last: int, negligible: arb) -> arb:
    """From a bound for each block, as wide as keeps it negligible. It is infinite if it gives up, as at 1."""
    total, width, earlier = arb(0), 1, first
    for count in range(MOST_BLOCKS):
        check_clock()
        if first > last or not total < 1 or (count == _MANY_BLOCKS and _is_hopeless(between, first, last)):
            break
        if count == _PACE_BLOCKS:
            earlier = first
        elif count == 2 * _PACE_BLOCKS and _would_run_out(earlier, first, last):
            break
        block = between(first, min(last, first + width - 1))
        if width > 1 and not block < negligible + total / _BLOCKS_IN_THE_SUM:
            width //= 2
        else:
            total, first, width = total + block, first + width, 2 * width
    return total if first > last else arb.pos_inf()


def over_vertex_sets(v: int, first: int, last: int, log_chance: Callable[[int], arb]) -> arb:
    """At least the sum of C(v,s) exp(log_chance(s)) over s = first..last, where `log_chance` is convex.

    log C(v,s) is concave, so it is below its line through two neighbouring sizes. With that, an end is the largest.
    """
    middle = (first + last) // 2
    at_middle, slope = log_binomial(v, middle), (arb(max(1, v - middle)) / (middle + 1)).log()
    at_the_ends = [(at_middle + slope * (s - middle) + log_chance(s)).upper() for s in {first, last}]
    return (last - first + 1) * max(at_the_ends).exp() if all(x.is_finite() for x in at_the_ends) else arb.pos_inf()


def crowded(k: int, p: fmpq, edges_a_vertex: fmpq, typical: int) -> Callable[[int], arb]:
    """Chernoff's bound on the logarithm of the chance that s given vertices hold so many edges among them.

    It is convex in s, and best for s near `typical`, which must be at least k.
    """
    tilt = (typical * edges_a_vertex / (binomial_ball(typical, k) * p)).mid()
    if not tilt > 1:
        return lambda s: arb(0)
    an_edge, a_vertex = (p * (tilt - 1)).log1p(), tilt.log() * edges_a_vertex
    return lambda s: binomial_ball(s, k) * an_edge - s * a_vertex
