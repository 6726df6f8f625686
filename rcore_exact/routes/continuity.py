"""Proving that a change of sign is a root, and not a pole or a jump."""

from __future__ import annotations

from flint import arb

from ..arithmetic.rings import Intervals
from ..arithmetic.roots import Bracket
from ..definitions.base import Definition
from ..runtime.errors import InputError, Undecided
from ..runtime.progress import activity
from .budget import affordable
from .planning import value_plan
from .precision_loop import first_try, working_bits

# A bracket's width is magnified as a rounding error is. So it is narrowed to these multiples of the working bits.
_MULTIPLES = (1, 2, 4)
_SMALLEST_ROOT_BITS = 2**16


def is_continuous_near(definition: Definition, root: Bracket, bits: int) -> bool:
    """True is a proof: over the whole bracket, each branch goes one way and no denominator is near zero."""
    if definition.is_polynomial:
        return True
    if not root.leave_zero(_SMALLEST_ROOT_BITS):  # it may jump at 0 itself
        return False
    bits = working_bits(first_try(definition, root.high, bits))
    for multiple in _MULTIPLES:
        root.narrow(multiple * bits)
        if root.low == root.high:
            return True  # the value there was found to be exactly zero
        job = value_plan(definition, Intervals(root.low, root.high, multiple * bits))
        if not affordable(job.cost):
            return False
        try:
            with activity(definition.label(), job.cost.seconds):
                values = job.run()
        except (Undecided, InputError):
            continue
        if isinstance(values, arb) and values.is_finite():
            return True
    return False
