"""The edge density at which a large hypergraph gains an r-core."""

from __future__ import annotations

import math
from functools import partial

from flint import arb, fmpq

from ..arithmetic.conversions import Whole, whole
from ..arithmetic.precision import precision
from ..arithmetic.roots import Bracket
from ..arithmetic.rounding import BITS_PER_DIGIT
from ..arithmetic.spans import Span
from ..engine.costs import require
from ..engine.output_costs import threshold_cost
from ..results.value import Origin, Value, bits_for, checked_digits, exact_value, settled, with_flag, with_origin
from ..runtime.public import public


def _tail_over_mass(mean: arb, r: int) -> arb:
    """Pr[X >= r-1] / Pr[X = r-1] for a Poisson X: the sum of mean**j / (r (r+1) ... (r+j-1))."""
    return mean.hypgeom_1f1(1, r)


def _to_bits(k: int, r: int, bits: int) -> Span:
    return Span.around(threshold(k, r, digits=math.ceil(bits / BITS_PER_DIGIT)).ball)


@public
def threshold(k: Whole, r: Whole, *, digits: Whole = 15) -> Value:
    """Return the number of edges per vertex at which a large random hypergraph gains an r-core.

    As the number of vertices grows without bound, the chance of an r-core (see `core`) tends to 0 below this number of
    edges per vertex, and to 1 above it. There are two special cases. For r = 1 the threshold is 0, since any edge makes
    a core. For k = r = 2 it is 1/2, but short cycles keep the chance of a core from tending to 0 below it.

    The threshold is the least value of ``m / (k * Pr[Poisson(m) >= r-1]**(k-1))`` over m > 0. In the two special cases,
    that value is approached as m goes to 0.

    Parameters
    ----------
    k : int
        The number of vertices in each edge, at least 2.
    r : int
        The least degree that a vertex of the core must have, at least 1.
    digits : int, default 15
        The number of significant digits, at least 1.

    Returns
    -------
    Value
        The threshold in edges per vertex, with every digit proved.

    Raises
    ------
    InputError
        An argument is not a whole number in its range.
    TooLargeError
        The work is estimated to need more than `limits` allows, because `r` or `digits` is huge.

    Examples
    --------
    With edges of 3 vertices, a million vertices gain a 2-core at about 818,000 edges.

    >>> print(rc.threshold(3, 2, digits=10))
    0.8184691608
    """
    k, r, digits = whole("k", k, 2), whole("r", r, 1), checked_digits(digits)
    if r == 1 or k == r == 2:  # the least value is approached as m goes to 0
        return exact_value(fmpq(r - 1, 2), digits)
    bits = bits_for(digits) + 20 + (k * r).bit_length()
    require(threshold_cost(k, r, bits), "that threshold", "Use a smaller r or fewer digits")

    def slope(mean: fmpq, accuracy: int, lost: int) -> arb:
        # It has the sign of the derivative, and rises with the mean: so there is one minimum.
        working = accuracy + lost + 30
        while True:
            with precision(working):
                gap = _tail_over_mass(arb(mean), r) - (k - 1) * (r - 1)
            if gap.rel_accuracy_bits() >= accuracy:
                return gap
            working *= 2

    high = fmpq(r)
    while slope(high, 2, 0) < 0:
        high *= 2
    root = Bracket(slope, fmpq(0), high)
    while True:
        root.narrow(bits)
        with precision(bits + 30):
            mean = arb(root.low).union(arb(root.high))
            # At the minimum the tail is (k-1)(r-1) times the mass at r-1.
            tail = (k - 1) * (r - 1) * ((r - 1) * mean.log() - mean - arb(r).lgamma()).exp()
            value = settled(mean / (k * tail ** (k - 1)), digits)
        if value is not None:
            density = with_flag(value, False)  # which may well pass 1
            return with_origin(density, Origin((threshold, k, r), closer=partial(_to_bits, k, r)))
        bits *= 2
