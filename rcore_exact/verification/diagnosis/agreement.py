"""Whether the formula in float code is right: whether its exact run equals the quantity."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from flint import arb, fmpq

from ...arithmetic.conversions import rational
from ...arithmetic.precision import precision
from ...arithmetic.rings import Infinity
from ...arithmetic.rounding import to_double
from ...engine import policy
from ...engine.certifying import certified
from ...engine.combinations import difference
from ...engine.definitions import Definition
from ...engine.policy import by_the_tariff
from ...engine.precision_loop import Result
from ...plots import busy_range
from ...quantities import algebra
from ...runtime.errors import NoExactFormError, PrecisionError, TooLargeError, unless_undefined
from ...runtime.limits import current_limits, limits
from ...subjects.own.definitions import Formula
from ..formats import DOUBLE
from .runs import ExactRun
from .shadow import ENOUGH_BITS, is_known, log2

# These are all in bits of relative difference. Values that differ by less are equal, as far as doubles can tell.
_WITHIN_ROUNDING = -50
# Rounded floats in the quantity itself may explain up to this much; and those in code without a source, that much.
_HALF_THE_BITS, _A_FEW_DIGITS = -26, -10
# The errors of those floats may be larger than the jitter by so many bits.
_JITTER_MARGIN = 6
_SHARES_OF_THE_BUSY_RANGE = (fmpq(1, 2**20), fmpq(1, 13), fmpq(3, 11), fmpq(4, 7), fmpq(8, 9))
_OTHER_POINTS = (fmpq(3, 7), fmpq(19, 21), fmpq(0), fmpq(1))


class Agreement(NamedTuple):
    agrees: bool | None
    is_proved: bool
    text: str


def known_value(definition: Definition, p: fmpq) -> arb | None:
    """To far more bits than a double has. None where it is undefined or infinite, or cannot be settled."""

    def settle(x: Result) -> Result | None:
        return x if not isinstance(x, arb) or is_known(x) else None

    with unless_undefined(), suppress(PrecisionError):
        found = certified(definition, p, ENOUGH_BITS, settle)
        with precision(2 * ENOUGH_BITS):
            return None if isinstance(found, Infinity) else arb(found)
    return None


def distance(value: arb, truth: arb) -> float:
    """log2 of their relative difference. As for `verify`, it is relative to the smallest normal double at least."""
    with precision(2 * ENOUGH_BITS):
        return log2((value - truth).mid() / abs(truth.mid()).max(DOUBLE.smallest_normal))


@by_the_tariff()
def _is_zero(gap: Definition) -> bool | None:
    """None unless its exact form is quick to find."""
    seconds = min(current_limits().seconds, policy.AGREEMENT_PROOF_SECONDS)
    with suppress(NoExactFormError, TooLargeError), limits(seconds=seconds), unless_undefined():
        return None if gap.may_diverge else algebra.ratio(gap, "p").top.is_zero()
    return None


def _points(target: Definition, p: fmpq) -> Iterator[fmpq]:
    """Doubles, since the code may branch on one."""
    busy = busy_range(target)
    others = [*(busy * share for share in _SHARES_OF_THE_BUSY_RANGE), *_OTHER_POINTS]
    return iter(dict.fromkeys([p, *(rational("p", to_double(each)) for each in others)]))


def _text(ball: arb) -> str:
    return str(ball.str(17, radius=False)) if ball.rel_accuracy_bits() >= ENOUGH_BITS else "0"


def agreement(run: ExactRun, target: Definition, p: fmpq) -> Agreement:
    code, name = Formula(run, None), target.label()
    if is_equal := _is_zero(difference(code, target)):
        return Agreement(True, True, f"In exact arithmetic the code equals {name}. That is proved for all p.")
    target_is_rounded = any(isinstance(part, Formula) and part.program.rounded for part in target.walk())
    moved, checked, doubtful = Formula(run.jittered(), None), 0, []
    for point in _points(target, p):
        try:
            truth = known_value(target, point)
            value = None if truth is None else known_value(code, point)
        except TooLargeError:
            continue
        if truth is None or value is None:
            continue
        allowed: float = _HALF_THE_BITS if target_is_rounded else _WITHIN_ROUNDING
        if run.rounded is not None and (other := known_value(moved, point)) is not None:
            allowed = max(allowed, _JITTER_MARGIN + distance(other - value + truth, truth))
        apart, may_be_unseen = distance(value, truth), run.rounded is not None and not run.has_source
        if apart > max(allowed, _A_FEW_DIGITS if may_be_unseen else allowed):
            found = f"At p = {to_double(point)!r} the code gives {_text(value)} in exact arithmetic"
            return Agreement(False, run.rounded is None, f"{found}, and {name} is {_text(truth)}.")
        checked += 1
        doubtful += [point] * (apart > min(allowed, _HALF_THE_BITS))
    if doubtful:
        place = "" if run.unseen is None else f" on {run.unseen.place}"
        cause = f"That may be due to floats that were rounded out of sight, such as {run.rounded!r}{place}"
        return Agreement(None, False, f"The code differs from {name} at p = {to_double(doubtful[0])!r}. {cause}.")
    if is_equal is False and not (run.has_inexact_floats or target_is_rounded):
        return Agreement(
            False, True, f"It is proved to differ from {name}, though too little to see at {checked} points."
        )
    if not checked:
        return Agreement(None, False, f"No p was found at which both the code and {name} have a certified value.")
    text = f"In exact arithmetic the code agrees with {name} at {checked} points. That is checked, and not proved."
    return Agreement(True, False, text)
