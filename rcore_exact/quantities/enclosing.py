"""Proved bounds on a quantity at any size, with advice where they are far apart."""

from __future__ import annotations

from ..arithmetic.conversions import Number, try_rational
from ..arithmetic.rings import Infinity
from ..arithmetic.rounding import BITS_PER_DIGIT, to_double
from ..arithmetic.spans import Span
from ..definitions.base import Definition
from ..models.hypergraphs import Point
from ..routes.large.combining import Attempt, attempts
from ..routes.large.coverage import require_quick_bounds
from ..routes.large.narrowing import DEFAULT_EFFORT
from ..routes.narrowing import Effort
from ..routes.policy import by_the_tariff
from ..runtime.errors import InputError, PrecisionError, shown
from ..runtime.progress import activity
from . import advice
from .enclosure import Enclosure
from .value import bits_to_agree

# Bounds that share fewer bits than this come with advice.
_INFORMATIVE_BITS = 7


def effort_seconds(effort: Number) -> float:
    """Of an enclosure, or of a search for an IBLT's size."""
    number = try_rational("effort", effort)
    if number is None or number < 0:
        raise InputError(f"effort must be a number of seconds, at least 0; got {shown(effort)}")
    return to_double(number)


def checked_effort(effort: Number, default: Effort = DEFAULT_EFFORT) -> Effort:
    return default if effort is None else Effort(effort_seconds(effort))


@by_the_tariff()
def narrowest(definition: Definition, point: Point, digits: int, effort: Effort) -> tuple[Span, Attempt]:
    """The best span, and the attempt that gave it. That is marked as stopped if a limit stopped a later one."""
    require_quick_bounds(definition)
    bits, best = bits_to_agree(digits), None
    with activity(definition.label()):
        for attempt in attempts(definition, point, bits, effort):
            if isinstance(span := attempt.run(), Infinity):
                raise InputError(f"{definition.label()} is infinite at this p, which no bounds hold; use evaluate()")
            if span is not None and (best is None or span.width < best[0].width):
                best = span, attempt
            if attempt.stopped and best is None:
                raise attempt.stopped
            if best is not None:
                best[1].stopped = attempt.stopped
            if span is not None and span.accuracy >= bits:
                break
    if best is None:
        raise PrecisionError(
            f"{definition.label()} has no finite bounds here: those of a divisor hold 0, or those of a geometric "
            "series hold 1. Enclose its parts to see which"
        )
    return best


@by_the_tariff()
def enclose(definition: Definition, point: Point, digits: int, effort: Effort) -> Enclosure:
    span, attempt = narrowest(definition, point, digits, effort)
    is_informative = span.accuracy >= min(_INFORMATIVE_BITS, digits * BITS_PER_DIGIT)
    remedy: str | None
    if attempt.stopped and span.accuracy < bits_to_agree(digits):
        remedy = attempt.stopped.advice
    else:
        remedy = None if is_informative else advice.for_bounds(definition, point, span, attempt, effort)
    return Enclosure(span.lower, span.upper, " and ".join(attempt.methods), remedy, digits)
