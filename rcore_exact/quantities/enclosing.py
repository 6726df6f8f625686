"""Proved bounds on a quantity at any size, with advice where they are far apart."""

from __future__ import annotations

import math
import operator
from contextlib import suppress
from functools import reduce

from flint import fmpq

from ..arithmetic.conversions import Number, rational, try_rational
from ..arithmetic.rings import Infinity
from ..arithmetic.rounding import BITS_PER_DIGIT, round_decimal, to_double
from ..arithmetic.spans import Span
from ..engine.costs import affordable
from ..engine.coverage import require_quick_bounds
from ..engine.definitions import Definition, Event
from ..engine.enclosures import DEFAULT_EFFORT, EXACT_ROUTE, Attempt, Node, attempts, exact_route, is_quick, range_of
from ..engine.narrowing import Effort
from ..engine.policy import by_the_tariff
from ..engine.precision_loop import GUARD_BITS, Result, first_try
from ..models.hypergraphs import EdgeCount, Point
from ..results.enclosure import Enclosure
from ..results.simulation import expected_width
from ..results.value import bits_to_agree
from ..runtime.errors import InputError, PrecisionError, is_for_the_command, shown, worded
from ..runtime.limits import is_practical, limits_for, needs_text
from ..runtime.progress import activity
from .real_points import RealPoint, certified_at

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


def at_a_real_point(definition: Definition, p: RealPoint, digits: int, effort: Effort) -> tuple[Span, str, str | None]:
    """The span, its method and its advice."""
    bits = bits_to_agree(digits) + GUARD_BITS
    ends = p.span(4 * bits)
    if definition.trend and definition.is_polynomial and not is_quick(first_try(definition, ends.middle, bits).cost):
        found = [enclose(definition, end, digits + 1, effort.shared_by(2)) for end in (ends.lower, ends.upper)]
        span = Span(min(each.lower for each in found), max(each.upper for each in found))
        return span, " and ".join(dict.fromkeys(each.method for each in found)), found[0].advice
    seen: list[Span] = []

    def settle(x: Result) -> Span | None:
        if isinstance(x, Infinity):
            raise InputError(f"{definition.label()} is infinite at this p, which no bounds hold; use evaluate()")
        seen.append(Span.exactly(x) if isinstance(x, fmpq) else Span.around(x))
        return seen[-1] if seen[-1].accuracy >= bits else None

    with suppress(PrecisionError):
        certified_at(definition, p, bits, settle)
    if not seen:
        raise PrecisionError(f"{definition.label()} has no finite bounds at p = {p.text}; give a fraction near that p")
    return reduce(operator.and_, [*seen, range_of(definition) or seen[0]]), EXACT_ROUTE, None


@by_the_tariff()
def enclose(definition: Definition, point: Point | RealPoint, digits: int, effort: Effort) -> Enclosure:
    if isinstance(point, RealPoint):
        span, method, advice = at_a_real_point(definition, point, digits, effort)
        return Enclosure(span.lower, span.upper, method, advice, digits)
    span, attempt = narrowest(definition, point, digits, effort)
    is_informative = span.accuracy >= min(_INFORMATIVE_BITS, digits * BITS_PER_DIGIT)
    remedy: str | None
    if attempt.stopped and span.accuracy < bits_to_agree(digits):
        remedy = attempt.stopped.advice
    else:
        remedy = None if is_informative else for_bounds(definition, point, span, attempt, effort)
    return Enclosure(span.lower, span.upper, " and ".join(attempt.methods), remedy, digits)


# What to do about bounds that are far apart. A remedy is named only if it is within reach, and expected to help.

# A remedy must be expected to narrow the bounds by this factor.
_WORTHWHILE = 2
# The effort that is suggested is this much more than the estimate.
_EFFORT_MARGIN = 1.1
# Bounds that come with advice never settle more digits than this.
_MOST_DIGITS = 3
# More trials than the default are advised up to this many times as many.
_MULTIPLES_OF_THE_DEFAULT = (1, 10, 100, 1000)
# If no simulation helps with a chance below this, its rarity is the reason.
_RARE = fmpq(1, 1000)
_VALUE_BITS = 64


def _simulate(trials: int | None = None) -> str:
    if trials is None:
        return worded("rc.simulate()", "rcore simulate")
    return worded(f"rc.simulate(trials={trials})", f"rcore simulate --trials {trials}")


def _simulated(chance: fmpq, trials: int) -> Span:
    """About the interval that they give."""
    reach = rational("a width", expected_width(to_double(chance * (1 - chance)), trials)) / 2
    return Span(chance - reach, chance + reach)


def _trials_in_reach(events: list[Node]) -> list[int]:
    """In rising order, for all of them within the limits."""
    from ..engine.simulation import can_simulate, default_event_trials, event_hits

    places = [(event, point) for event, point in events if isinstance(event, Event)]
    if not (places and all(can_simulate(*place) for place in places)):
        return []
    default = min(default_event_trials(*place) for place in places)
    choices = (multiple * default for multiple in _MULTIPLES_OF_THE_DEFAULT)
    return [trials for trials in choices if all(affordable(event_hits(*place, trials, 0).cost) for place in places)]


def _by_simulation(subject: str, helpful: list[int], in_reach: list[int]) -> str:
    """The command's default is not Python's, so it is always given the trials."""
    is_default = helpful[0] == in_reach[0] and not is_for_the_command()
    return f"{_simulate(None if is_default else helpful[0])} can estimate {subject} without proof"


def _no_simulation(event: Definition, *, is_rare: bool) -> str:
    if not isinstance(event, Event):
        return "no simulation would say more"
    if is_rare:
        return f"the event is too rare for {_simulate()} to see"
    return f"{_simulate()} is not expected to say more within the limits"


def _would_narrow(attempt: Attempt, span: Span, parts: dict[Node, Span]) -> bool:
    """If those parts were known so well."""
    whole = attempt.joined(attempt.values | parts)
    return isinstance(whole, Span) and _WORTHWHILE * whole.width <= span.width


def _open_parts(attempt: Attempt) -> dict[Node, Span]:
    return {node: span for node, span in attempt.values.items() if isinstance(span, Span) and span.width}


def _about_simulating(definition: Definition, span: Span, attempt: Attempt) -> str:
    events = {node: known for node, known in _open_parts(attempt).items() if isinstance(node.definition, Event)}
    ceilings = {node: attempt.leaves[node].rough_ceiling(known) for node, known in events.items()}

    def helps(trials: int) -> bool:
        seen = (node for node in events if trials * ceilings[node] > 1)
        return _would_narrow(
            attempt, span, {node: events[node] & _simulated(events[node].middle, trials) for node in seen}
        )

    in_reach = _trials_in_reach(list(events))
    if helpful := list(filter(helps, in_reach)):
        return _by_simulation("it" if isinstance(definition, Event) else "its parts", helpful, in_reach)
    return _no_simulation(definition, is_rare=span.upper < _RARE)


def _more_effort(span: Span, attempt: Attempt, effort: Effort) -> str | None:
    """The least that would narrow the whole. Narrowing one part does nothing if another is the obstacle."""
    known = _open_parts(attempt)
    needs = {node: attempt.shares * need for node in known if (need := attempt.leaves[node].effort_to_narrow())}
    for seconds in sorted(need for need in needs.values() if need > effort.seconds):
        narrowed = {node: Span.exactly(known[node].middle) for node, need in needs.items() if need <= seconds}
        if _would_narrow(attempt, span, narrowed):
            enough = round_decimal(fmpq(math.ceil(_EFFORT_MARGIN * seconds)), 2, 1).as_rational()
            return f"With {worded('effort=', '--effort ')}{enough} they would be narrower."
    return None


def _higher_limits(definition: Definition, point: Point) -> str | None:
    if isinstance(point, EdgeCount) and not isinstance(definition, Event):
        return None
    cost = exact_route(definition, point, _VALUE_BITS).cost
    if affordable(cost) or not is_practical(cost.memory, cost.seconds):
        return None
    needs, limits = needs_text(cost.memory, cost.seconds), limits_for(cost.memory, cost.seconds)
    return f"Its digits need about {needs}; {worded('evaluate()', 'rcore eval')} gives them with {limits}."


def _digits_settled(span: Span) -> str:
    alike = (d for d in range(_MOST_DIGITS, 0, -1) if round_decimal(span.lower, d) == round_decimal(span.upper, d))
    return {0: "no digit", 1: "only 1 digit"}.get(digits := next(alike, 0), f"only {digits} digits")


def for_bounds(definition: Definition, point: Point, span: Span, attempt: Attempt, effort: Effort) -> str:
    """The attempt has run, and gave that span."""
    verdict = f"These bounds settle {_digits_settled(span)}; {_about_simulating(definition, span, attempt)}."
    remedy = _more_effort(span, attempt, effort) or _higher_limits(definition, point)
    caveats = dict.fromkeys(node.definition.caveat for node in _open_parts(attempt))
    return " ".join(filter(None, [verdict, *caveats, remedy]))


def for_a_root(definition: Definition, target: fmpq, p: fmpq) -> str:
    """It lies near that p."""
    advice = "In between, the quantity is not proved to be above or below the target"
    if not isinstance(definition, Event):
        return f"{advice}."
    in_reach, chance = _trials_in_reach([Node(definition, p)]), min(target, 1 - target)
    # The interval must be narrower than the distance from the target to 0, and to 1.
    helpful = [trials for trials in in_reach if _simulated(target, trials).width < chance]
    if helpful:
        return f"{advice}; {_by_simulation('it', helpful, in_reach)}."
    return f"{advice}; {_no_simulation(definition, is_rare=target < _RARE)}."
