"""Checking a Python function."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from flint import arb, fmpq

from ..arithmetic.conversions import Number, Whole, listed, probability, rational, whole
from ..arithmetic.rounding import to_double
from ..definitions.base import Definition
from ..quantities.evaluation import at_each
from ..quantities.quantity import Quantity, definition_of
from ..routes.precision_loop import Answer
from ..runtime.errors import InputError, RcoreError, shown
from ..runtime.progress import activity, steps
from ..runtime.public import public
from .formats import DOUBLE, Format, read
from .judge import Tolerance, judge, precision_name, truth_at, worst_checks
from .points import default_points
from .report import Report

Outcome = tuple[arb | Exception, Format | None]


def call(function: Callable[..., Any], *arguments: object) -> Outcome:
    try:
        returned = function(*arguments)
        result, form = read(returned)
    except Exception as error:
        return error, None
    # A bare 0 or 1, as code returns at the ends, says nothing about its precision.
    return result, None if type(returned) in (int, float) and (returned in (0, 1) or returned != returned) else form


def common_format(outcomes: Iterable[Outcome]) -> Format:
    """The finest format among the results."""
    return max((form for _, form in outcomes if form), key=lambda form: form.bits, default=DOUBLE)


def checked_function(name: str, function: object) -> None:
    if not callable(function):
        raise InputError(f"{name} must be callable; got {shown(function)}")


def wherever_possible(
    definition: Definition, points: list[fmpq], task: Callable[[fmpq], Answer], *, optional: bool
) -> tuple[dict[fmpq, Answer], list[str]]:
    """The task's answer at each point, and a note on the optional points that have none."""
    missed: list[RcoreError] = []

    def attempt(p: fmpq) -> Answer | None:
        try:
            return task(p)
        except RcoreError as error:
            if not optional:
                raise
            missed.append(error)
            return None

    found = {p: x for p, x in zip(points, at_each(definition, points, 30, attempt)) if x is not None}
    if not missed:
        return found, []
    left_out = ", ".join(f"{to_double(p):.3g}" for p in points if p not in found)
    return found, [f"Left out, as they have no certified value: p = {left_out}. First cause: {missed[0]}"]


@public
def verify(
    function: Callable[[float], object],
    quantity: Quantity,
    points: Iterable[Number] | None = None,
    *,
    max_ulps: Number = None,
    rtol: Number = None,
    atol: Number = None,
    seed: Whole = 0,
    bits: Whole | None = None,
) -> Report:
    """Call function(p) at each point, and judge the result against the certified value at exactly that double.

    A result must meet each of `max_ulps` and `rtol` that is given, unless it is within `atol` of the true value.
    With none of the three the limit is 4 ulps. A correctly rounded result always passes.
    NumPy and mpmath results are judged in their own precision, or at `bits`. The default points depend on `seed`,
    and cover the threshold region, tiny p, p near 1 and both ends.

    >>> report = rc.verify(lambda p: 1 - (1 - p) ** 10, rc.core(5, 3, 1))
    >>> report.passed, report.min_digits
    (False, 0.0)
    """
    checked_function("function", function)
    definition, tolerance, seed = definition_of(quantity), Tolerance.of(max_ulps, rtol, atol), whole("seed", seed)
    bits = None if bits is None else whole("bits", bits, 2)
    if points is None:
        # Code in float32 would round a double on entry, and be blamed for an error that is ours.
        chosen = default_points(definition, seed, common_format(call(function, p) for p in (0.5, 2**-5, 2**-10)))
    else:
        chosen = [rational("p", to_double(probability("points", p))) for p in listed("points", points)]
    with activity(f"verifying {quantity.label}"):
        outcomes = [call(function, to_double(p)) for p in steps(chosen)]
        form = common_format(outcomes) if bits is None else Format("mpf", bits)
        found, notes = wherever_possible(
            definition, chosen, lambda p: truth_at(definition, p, form), optional=points is None
        )
        judged = [
            (definition, p, judge(definition, p, in_format(result, form), found[p], form, tolerance))
            for p, (result, _) in zip(chosen, outcomes)
            if p in found
        ]
        checks = [check for _, _, check in judged]
        return Report(quantity.label, precision_name(form), str(tolerance), checks, worst_checks(judged), notes)


def in_format(result: arb | Exception, form: Format) -> arb | Exception:
    return form.nearest(result) if isinstance(result, arb) and result.is_finite() else result
