"""Checking code whose argument is not p: an exact number of edges, or the dimensions of an IBLT."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from flint import arb

from ..arithmetic.conversions import Whole, is_several, listed, try_rational
from ..arithmetic.rounding import to_double
from ..arithmetic.spans import Span
from ..engine.definitions import Definition
from ..quantities.evaluation import certified_given, checked_count
from ..results.enclosure import Real, closer_span
from ..runtime.errors import InputError, PrecisionError, shown
from .checks import Check
from .formats import Format
from .judge import Scale, Tolerance, bits_to_judge, judge

Result = arb | Exception


class Case(NamedTuple):
    #: Those of the user's function.
    arguments: tuple[Any, ...]
    check: Callable[[Result, Format, Tolerance], Check]


def given_edge_counts(definition: Definition, given: Whole | Iterable[Whole], log: bool) -> list[Case]:
    scale = Scale(definition.is_chance, log)

    def check(m: int, result: Result, form: Format, tolerance: Tolerance) -> Check:
        count = checked_count(definition, m)
        truth = certified_given(definition, count, bits_to_judge(form), partial(scale.truth, form=form))
        return judge(scale, float(m), result, truth, form, tolerance)

    counts = listed("given_edges", given) if isinstance(given, Iterable) else [given]
    return [Case((m,), partial(check, m)) for (m,) in map(partial(checked_count, definition), counts)]


def is_a_rate(thing: object) -> bool:
    return isinstance(thing, Real) and hasattr(thing, "cells")


def _span_of(rate: object, arguments: tuple[Any, ...], form: Format) -> Span:
    if not isinstance(rate, Real) and (isinstance(rate, float) or try_rational("a rate", rate) is None):
        raise InputError(
            f"the reference must return a proved result, as rc.iblt.failure does; got {shown(rate)} for "
            f"{shown(arguments)}. For a function of p in floats, pass rc.formula(function)"
        )
    return closer_span(rate, bits_to_judge(form))


def _rate_check(
    find: Callable[[], object],
    arguments: tuple[Any, ...],
    log: bool,
    result: Result,
    form: Format,
    tolerance: Tolerance,
) -> Check:
    """It passes only if it would for any rate within the bounds, and fails only if it would for every one."""
    span, scale = _span_of(rate := find(), arguments, form), Scale(is_a_rate(rate), log)
    first = try_rational("a point", arguments[0])
    truths = [scale.exact_truth(end, form) for end in (span.lower, span.upper)]
    checks = [
        judge(scale, 0.0 if first is None else to_double(first), result, each, form, tolerance) for each in truths
    ]
    nearer, further = sorted(checks, key=lambda check: (check.verdict != "ok", check.ulps))
    is_between = isinstance(result, arb) and truths[0].rounded <= result <= truths[1].rounded
    if further.verdict != "ok" and (nearer.verdict == "ok" or is_between):
        raise PrecisionError(
            f"the bounds on the rate for {shown(arguments)}, from {checks[0].expected} to {checks[1].expected}, are "
            f"too far apart to judge {nearer.result} at {tolerance}. Allow an rtol that is wider than they are, or "
            "use a smaller table"
        )
    chosen = further if further.verdict == "ok" else nearer
    return replace(chosen, where=shown(arguments) if len(arguments) > 1 else "")


def rates(reference: Any, points: Iterable[Any] | None, log: bool) -> list[Case]:
    """From a function that gives the rate at each point, or from the rates themselves."""
    if callable(reference):
        if points is None:
            raise InputError(
                "a function as the reference needs points, which are the arguments to give it. For a function of p, "
                "pass rc.formula(function)"
            )
        listing = [tuple(point) if is_several(point) else (point,) for point in listed("points", points)]
        finders = [partial(reference, *arguments) for arguments in listing]
    else:
        if points is not None:
            raise InputError("a failure rate names its own table, so it takes no points")
        given = [reference] if is_a_rate(reference) else list(reference)
        listing = [(rate.items, rate.cells) + (rate.k,) * (rate.k is not None) for rate in given]
        finders = [partial(given.__getitem__, index) for index in range(len(given))]
    return [Case(arguments, partial(_rate_check, find, arguments, log)) for arguments, find in zip(listing, finders)]
