"""The true value of every step of a run, in balls, and how errors pass from step to step."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress

from flint import arb, fmpq

from ...arithmetic.rings import Balls
from ...arithmetic.rings.balls import ball_power
from ...engine.costs import Work, require
from ...engine.precision_loop import leap
from ...engine.ring_costs import ball_cost
from ...runtime.errors import InputError, Undecided
from ...subjects.own import tape
from ...subjects.own.replaying import Replay
from ...subjects.own.tape import Step

#: A value is known well enough if it has this many bits right, or is far below the smallest double.
ENOUGH_BITS = 100
NEGLIGIBLE = arb((1, -1200))
_FIRST_BITS, MOST_BITS = 512, 2**14
_PRODUCTS_A_STEP = 8


def is_known(ball: arb) -> bool:
    return ball.is_finite() and (ball.rel_accuracy_bits() >= ENOUGH_BITS or ball.abs_upper() < NEGLIGIBLE)


def log2(x: arb) -> float:
    """Of the size of its middle, or of its radius if that is larger."""
    size = x.mid().abs_upper().max(x.rad())
    if size.is_zero() or not size.is_finite():
        return -math.inf if size.is_zero() else math.inf
    return float(size.log() / arb.const_log2())


class Shadow:
    """Use it inside `ring.working()`."""

    def __init__(self, steps: Sequence[Step], last: int, p: fmpq, label: str) -> None:
        """It takes enough bits to know the last step, if any number will do."""
        self.steps, bits = steps, _FIRST_BITS
        while True:
            self.ring = Balls(p, bits)
            work = Work(_PRODUCTS_A_STEP * len(steps), len(steps))
            require(ball_cost(self.ring, work), f"shadowing {label}", "Use a smaller size, or a less extreme p")
            self._replay = Replay(self.ring, label)
            with self.ring.working():
                ball = self.value(last)
            if is_known(ball) or bits > MOST_BITS:
                return
            bits += max(bits, leap(ball, ENOUGH_BITS, bits) or 0)

    def value(self, index: int) -> arb:
        """NaN where it is undefined, or too near a pole to tell."""
        with suppress(Undecided, InputError):
            return self._replay.value_of(self.steps, index)  # type: ignore[no-any-return]
        return arb.nan()

    def of_operands(self, index: int, operands: Sequence[arb]) -> arb:
        """What that step would give for other values of its operands."""
        if not operands:
            return self.value(index)
        operation, _, literal = self.steps[index]
        arguments = operands if operation in tape.BINARY else (*operands, literal)
        with suppress(Undecided, InputError):
            return arb(self._replay.table[operation](*arguments))
        return arb.nan()

    def slopes(self, index: int) -> tuple[arb, ...]:
        """Of that step, with respect to each of its operands."""
        (operation, _, literal), known = self.steps[index], self._replay.values
        x = [known[operand] for operand in tape.operands_of(self.steps[index])]
        match operation:
            case tape.ADD | tape.SUBTRACT:
                return arb(1), arb(1 if operation == tape.ADD else -1)
            case tape.MULTIPLY:
                return x[1], x[0]
            case tape.DIVIDE | tape.SCALE:
                return 1 / x[1], -x[0] / x[1] / x[1]
            case tape.POWER:
                return (literal * ball_power(x[0], literal - 1) if literal else arb(0),)
            case tape.REAL_POWER if x[0] > 0:
                return known[index] * x[1] / x[0], known[index] * x[0].log()
            case tape.CONVERT:
                return (arb(1),)
            case tape.FUNCTION:
                with suppress(Undecided, InputError):
                    return ([*literal.taylor(self.ring, x[0], 1), arb(0)][1],)
        return (arb(0),) * len(x)
