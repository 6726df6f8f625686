"""The guilty operation in words: what it did, and the known remedies."""

from __future__ import annotations

import math
import sys
from collections.abc import Sequence
from typing import Any

from flint import arb

from ...arithmetic.rings.functions import EXP, LOG, Root
from ...runtime.errors import shown
from ...subjects.own import tape
from ...subjects.own.composition import Called
from ...subjects.own.tape import Step
from .blame import Blame, Cause
from .runs import InFloats
from .shadow import NEGLIGIBLE, Shadow

_NAMES = {
    tape.ADD: "addition",
    tape.SUBTRACT: "subtraction",
    tape.MULTIPLY: "multiplication",
    tape.DIVIDE: "division",
    tape.SCALE: "division",
    tape.POWER: "power",
    tape.REAL_POWER: "power",
    tape.CONVERT: "conversion",
    tape.NUMBER: "constant",
    tape.QUANTITY: "call",
}
_SYMBOLS = {tape.SCALE: "/", tape.REAL_POWER: "**"}
_DIGITS_SHOWN = 6
_SMALLEST_NORMAL = sys.float_info.min


def operation_of(step: Step) -> str:
    operation, _, function = step
    if operation != tape.FUNCTION:
        return _NAMES[operation]
    return "call" if isinstance(function, Called) else "power" if "power" in function.name else function.name


def float_text(plain: Any) -> str:
    return shown(plain) if isinstance(plain, int | complex) else str(plain)


def true_text(ball: arb) -> str:
    if not ball.is_finite():
        return "undefined"
    if ball.contains(0):
        return "0" if ball.is_zero() else "below 1e-361" if ball.abs_upper() < NEGLIGIBLE else "near 0"
    if _SMALLEST_NORMAL < abs(double := float(ball)) < math.inf:
        return repr(double)
    mantissa, _, exponent = str(ball.str(_DIGITS_SHOWN, radius=False)).partition("e")
    return (mantissa.rstrip("0").rstrip(".") if "." in mantissa else mantissa) + f"e{exponent}" * bool(exponent)


def operands_of(run: InFloats, index: int) -> list[str]:
    """As the floats that they were."""
    operation, _, literal = step = run.steps[index]
    floats = [float_text(run.floats[operand]) for operand in tape.operands_of(step)]
    if operation == tape.POWER or (isinstance(literal, Root) and operation_of(step) == "power"):
        return [*floats, shown(literal) if operation == tape.POWER else str(literal.exponent)]
    return floats


def _written(step: Step, operands: Sequence[str]) -> str:
    operation, first, literal = step
    if len(operands) == 2:
        symbol = _SYMBOLS.get(operation, "**" if operation == tape.FUNCTION else operation)
        return f" {symbol} ".join(f"({x})" if x.startswith("-") or "/" in x else x for x in operands)
    if operation in tape.LEAVES:
        return "the constant" if operation == tape.NUMBER else f"{first.label()}(p)"
    name = (
        literal
        if operation == tape.CONVERT
        else literal.definition.label()
        if isinstance(literal, Called)
        else literal.name
    )
    return f"{name}({operands[0]})"


def annotation(run: InFloats, shadow: Shadow, blame: Blame) -> list[str]:
    """The lines that stand under the guilty one."""
    index, cause, bits = blame.worst
    error = run.failure[1] if run.failure is not None and run.failure[0] == index else None
    gave = f"gave {float_text(run.floats[index])}" if error is None else f"raised {type(error).__name__}"
    written = _written(run.steps[index], operands_of(run, index))
    lines = [f"{written} {gave}; the true value is {true_text(shadow.value(index))}."]
    if cause == Cause.CANCELLATION:
        lines.append(f"The operands nearly cancel, which costs {bits:.0f} bits.")
    elif cause == Cause.MAGNIFICATION:
        lines.append(f"This magnifies the error of its operand, which costs {bits:.0f} bits.")
    elif cause == Cause.ROUNDING:
        lines.append("No operation magnifies errors much. Many roundings like this one add up.")
    elif cause == Cause.DOMAIN:
        lines.append("This has no value in exact arithmetic either, so rounding is not at fault.")
    else:
        lines.append(f"A number here is too {'large' if cause == Cause.OVERFLOW else 'small'} for a float.")
    if blame.times > 1:
        lines.append(f"The error passes through this operation {blame.times} times, and grows each time.")
    return lines


def _is_one_off(steps: Sequence[Step], index: int) -> bool:
    """Whether it is 1 + x, or 1 - x."""
    operation, a, b = steps[index]
    return operation in (tape.ADD, tape.SUBTRACT) and tape.ONE in (a, b)


def _is_a_power(step: Step) -> bool:
    return step[0] in (tape.POWER, tape.REAL_POWER) or isinstance(step[2], Root)


def _for_cancellation(steps: Sequence[Step], index: int) -> str:
    operands = tape.operands_of(steps[index])
    other = steps[max(operands)]
    if tape.ONE not in operands:
        return "Rearrange the formula so that it subtracts no nearly equal numbers. A form with positive terms is best."
    if _is_a_power(other) and _is_one_off(steps, other[1]):
        return "Write 1 - (1 - x)**n as -expm1(n * log1p(-x)), which keeps the digits of a small x."
    if _is_a_power(other):
        return "Write 1 - b**x as -expm1(x * log(b)), which keeps the digits of a small x."
    if other[2] is EXP:
        return "Write exp(x) - 1 as expm1(x), which keeps the digits of a small x."
    if other[0] == tape.MULTIPLY:
        return "Write 1 minus a product of factors 1 - x as -expm1 of the sum of their log1p(-x)."
    return (
        "Use a form with positive terms. For example, add up the cases in which the event holds, in place of taking "
        "the others from 1."
    )


def remedy(steps: Sequence[Step], blame: Blame) -> str | None:
    index, cause, _ = blame.worst
    step = steps[index]
    if cause == Cause.CANCELLATION:
        return _for_cancellation(steps, index)
    if cause == Cause.ROUNDING:
        return "Add long sums with math.fsum." if step[0] in (tape.ADD, tape.SUBTRACT) else None
    if cause == Cause.DOMAIN:
        return "Treat this p on its own, before it reaches that operation."
    if cause != Cause.MAGNIFICATION:
        return (
            "Work with logarithms: add lgamma, log and log1p of the sizes of the factors, and keep their signs apart."
        )
    if step[2] is LOG:
        return "Write log(1 + x) as log1p(x), which keeps the digits of a small x."
    if _is_a_power(step) and _is_one_off(steps, step[1]):
        return "Write (1 - x)**n as exp(n * log1p(-x)), so that 1 - x is never rounded."
    return None
