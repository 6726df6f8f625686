"""A slope from two close values, for a polynomial that maps [0,1] into [0,1].

By Markov's inequality its second derivative is at most 2 D**4, where D bounds its degree.
"""

from __future__ import annotations

from flint import arb, fmpq

from ..arithmetic.rings import Balls


def two_points(ring: Balls, degree: int) -> tuple[Balls, Balls]:
    """So close that their difference quotient is within 2**-bits of the slope, and fine enough to give it."""
    closeness = ring.bits + 4 * degree.bit_length()
    step = fmpq(1 if 2 * ring.point < 1 else -1, 2) / fmpq(2) ** closeness
    return Balls(ring.point, ring.bits + closeness), Balls(ring.point + step, ring.bits + closeness)


def slope(ring: Balls, step: fmpq, here: arb, beside: arb) -> arb:
    """From the values at the two points, which are that step apart."""
    return (beside - here) / step + arb(0, (1, -ring.bits))
