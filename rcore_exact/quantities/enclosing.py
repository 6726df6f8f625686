"""Proved bounds on a quantity at any size, with advice where they are far apart."""

from __future__ import annotations

import math

from flint import fmpq

from ..arithmetic.conversions import Number
from ..arithmetic.rings import Infinity
from ..arithmetic.rounding import BITS_PER_DIGIT, round_decimal
from ..arithmetic.spans import ANY_CHANCE, Span
from ..definitions.base import Definition
from ..routes.budget import affordable
from ..routes.large.combining import Attempt, attempts, with_bounds
from ..routes.large.narrowing import DEFAULT_EFFORT, EXACT_ROUTE, EdgeCount, Effort, Point
from ..routes.precision_loop import accurate, first_try
from ..runtime.errors import InputError, PrecisionError
from ..runtime.limits import duration
from ..runtime.wording import worded
from .enclosure import Enclosure

# Bounds that share fewer bits than this come with advice.
_INFORMATIVE_BITS = 10
# The effort that is suggested is this much more than the estimate.
_EFFORT_MARGIN = 1.1


def checked_effort(effort: Number, default: Effort = DEFAULT_EFFORT) -> Effort:
    if effort is None:
        return default
    return Effort(0.0 if effort in (0, "0") else duration("effort", effort))


def enclose(definition: Definition, point: Point, digits: int, effort: Effort) -> Enclosure:
    bits = math.ceil(digits * BITS_PER_DIGIT) + 1
    if not isinstance(point, EdgeCount) and _is_for_evaluate(definition, point, bits):
        result = accurate(definition, point, bits)
        span = Span.exactly(result) if isinstance(result, fmpq) else _finite(definition, result)
        span = span & ANY_CHANCE if definition.in_unit_interval else span
        return Enclosure(span.lower, span.upper, EXACT_ROUTE, None, digits)
    best: tuple[Span, Attempt] | None = None
    for attempt in attempts(definition, point, bits, effort):
        if (found := attempt.run()) is not None:
            span = _finite(definition, found)
            best = (span, attempt) if best is None or span.width < best[0].width else best
            if span.accuracy >= bits:
                break
    if best is None:
        raise PrecisionError(
            f"{definition.label()} has no finite bounds here: those of a divisor hold 0, or those of a geometric "
            "series hold 1. Enclose its parts to see which"
        )
    span, attempt = best
    advice = _advice(definition, attempt) if span.accuracy < _INFORMATIVE_BITS else None
    return Enclosure(span.lower, span.upper, " and ".join(attempt.methods), advice, digits)


def _is_for_evaluate(definition: Definition, p: fmpq, bits: int) -> bool:
    """It has no bounds, so only its value will do. A probability that is past the limits is still from 0 to 1."""
    if definition in with_bounds(definition):
        return False
    return not definition.in_unit_interval or affordable(first_try(definition, p, bits).cost)


def _finite(definition: Definition, result: object) -> Span:
    if isinstance(result, Infinity):
        raise InputError(f"{definition.label()} is infinite at this p, which no bounds hold; use evaluate()")
    return result if isinstance(result, Span) else Span.around(result)  # type: ignore[arg-type]


def to_simulate(definition: Definition) -> str:
    subject = "it" if definition.kind == "probability" else "its parts"
    return f"{worded('rc.simulate()', 'rcore simulate')} can estimate {subject}, without proof"


def _advice(definition: Definition, attempt: Attempt) -> str:
    advice = f"These bounds settle few digits or none; {to_simulate(definition)}."
    efforts = [seconds for leaf in attempt.leaves.values() if (seconds := leaf.effort_to_narrow) is not None]
    if not efforts:
        return advice
    needed = fmpq(math.ceil(_EFFORT_MARGIN * attempt.shares * min(efforts)))
    flag = worded("effort=", "--effort ")
    return f"{advice} With {flag}{round_decimal(needed, 2, 1).as_rational()} they would be narrower."
