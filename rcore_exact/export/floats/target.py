"""What the written function is asked to do, and what rounding may cost it."""

from __future__ import annotations

from dataclasses import dataclass

from flint import arb, fmpq

from ...engine.definitions import Definition

#: One rounding changes a double by at most this share of it.
UNIT_ROUNDOFF = fmpq(1, 2**53)
#: Nearer to 0 than this, a number rounds to 0.
VANISHING = arb((1, -1075))
#: A larger value is refused, as its result might overflow.
LARGEST_RESULT = arb((1, 1023))
#: The code keeps powers in an int of 32 bits, with room for a sum.
LARGEST_INT = 2**30


def roundings(count: int) -> arb:
    """Higham's gamma: the most by which that many roundings in a row change a number, as a share of it."""
    share = count * UNIT_ROUNDOFF
    return arb(share / (1 - share))


@dataclass(frozen=True)
class Target:
    """The error may be the larger of `rtol` times the value and `atol`, at each double from `low` to `high`."""

    definition: Definition
    rtol: fmpq
    #: It is 0 if none was given.
    atol: fmpq
    log: bool
    low: fmpq
    high: fmpq

    @property
    def what(self) -> str:
        return f"the float code for {self.definition.label()}"
