"""Certified values of a quantity: at one point, at many, and on an executor."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from functools import partial
from typing import TYPE_CHECKING

from flint import fmpq

from ..arithmetic.conversions import (
    Number,
    described,
    is_several,
    is_symbolic,
    probability,
    try_rational,
)
from ..definitions.base import Definition, models
from ..definitions.combinations import difference
from ..models.hypergraphs import Complete, EdgeModel
from ..routes import many_points, policy
from ..routes.certifying import accurate, certified, sign_at
from ..routes.large.coverage import bounds_instead
from ..routes.policy import by_the_tariff
from ..routes.precision_loop import Answer, Result, first_try
from ..runtime.errors import InputError, PrecisionError, TooLargeError, shown
from ..runtime.limits import current_limits, limits, timed
from ..runtime.progress import activity, progress_bar, steps
from ..runtime.settings import Settings
from ..runtime.wording import worded
from . import algebra
from .origin import Origin
from .value import Value, bits_for, bits_to_agree, settled, to_digits_alone, with_flag, with_origin, with_tie_broken

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from .quantity import Quantity


def common_model(definition: Definition) -> EdgeModel:
    """One that gives `edges=` the meaning that all the models in it do."""
    by_count = {model.possible: model for model in models(definition)}
    if len(by_count) != 1:
        raise InputError(
            f"{worded('edges', '--edges')} has no single meaning here, as the operands differ in their number of "
            f"possible edges; give {worded('p', '-p')}, which they share"
        )
    return by_count.popitem()[1]


def require_one_number(name: str, given: object) -> None:
    wanted = f"{name} must be a number" + " from 0 to 1" * (name == "p")
    if is_several(given):
        raise InputError(
            f"{wanted}, and not several; use evaluate_many() for a list of values, or call the quantity, as in "
            "f(array), for an array of floats"
        )
    if is_symbolic(given):
        raise InputError(
            f"{wanted}; got {shown(given)}. Call the quantity, as in f(p), for its expression, or use "
            'to_sympy(form="function"). For edges=c*v, give the constructor a symbol and use asymptotic()'
        )


def point(definition: Definition, p: Number = None, edges: Number = None) -> fmpq:
    if (p is None) == (edges is None):
        got = "neither" if p is None else "both"
        raise InputError(f"give exactly one of p (the edge probability) and edges (the expected number); got {got}")
    require_one_number("p", p)
    require_one_number("edges", edges)
    if edges is None:
        return probability("p", p)
    model, expected = common_model(definition), try_rational("edges", edges)
    if expected is None or not 0 <= expected <= model.possible:
        most = "C(v,k) = " * isinstance(model, Complete) + shown(model.possible)
        raise InputError(f"edges must be a number from 0 to {most}; got {described(edges)}")
    return model.p_for(expected)


def certified_value(definition: Definition, p: fmpq, digits: int) -> Value:
    """Its float is settled too."""
    return certified(definition, p, bits_for(digits), lambda x: settled(x, digits))


def evaluate(definition: Definition, p: fmpq, digits: int) -> Value:
    with timed(f"the value of {definition.label()}"):
        value = certified(definition, p, bits_for(digits), lambda x: settled(x, digits), to_digits_alone(digits))
        return flagged(definition, p, value)


def _with_little_more_work(definition: Definition, p: fmpq, bits: int) -> AbstractContextManager[object]:
    patience = policy.FLAG_SECONDS + policy.FLAG_VALUES * first_try(definition, p, bits).cost.seconds
    return limits(seconds=min(patience, current_limits().seconds))


@by_the_tariff()
def _more_closely(definition: Definition, p: fmpq, bits: int, multiple: int | None) -> Result:
    with _with_little_more_work(definition, p, bits):
        return algebra.exact(definition, p) if multiple is None else accurate(definition, p, multiple * bits)


def _from_point(definition: Definition, p: fmpq, value: Value) -> Value:
    more_closely = partial(_more_closely, definition, p, bits_for(value.digits))
    return with_origin(value, Origin((definition, p), more_closely, lambda: float(certified_value(definition, p, 1))))


def flagged(definition: Definition, p: fmpq, value: Value) -> Value:
    """Decide on which side of 1, and of a rounding tie, a value lies when its ball holds them."""

    @by_the_tariff()
    def side_of(number: fmpq) -> int | None:
        """None unless it takes little more work."""
        try:
            with _with_little_more_work(definition, p, bits_for(value.digits)):
                return sign_at(difference(definition, number), p)
        except (TooLargeError, PrecisionError):
            return None

    outside = value.out_of_range
    if outside is None:
        side = -1 if definition.in_unit_interval else side_of(fmpq(1))
        outside = None if side is None else side > 0
    value = with_flag(with_tie_broken(value, side_of), outside, is_chance=definition.is_chance)
    return _from_point(definition, p, value)


def at_each(
    definition: Definition,
    points: Sequence[fmpq],
    digits: int,
    task: Callable[[fmpq], Answer],
    fewest_bits: int | None = None,
) -> list[Answer]:
    """Share what the points have in common, refuse them if they take too long together, and run the task on each."""
    inside = [p for p in points if 0 < p < 1]
    with activity(definition.label()):
        if len(inside) > 1:
            what, instead = f"finding {len(points)} values of {definition.label()}", "fewer points or vertices"
            instead = f"Use {bounds_instead(definition)}{instead}"
            many_points.prepare(definition, inside, bits_for(digits), len(inside), what, instead, fewest_bits)
        return [task(p) for p in steps(points)]


def evaluate_many(definition: Definition, points: Sequence[fmpq], digits: int) -> list[Value]:
    return at_each(definition, points, digits, lambda p: evaluate(definition, p, digits), bits_to_agree(digits))


def _evaluate_chunk(quantity: Quantity, points: Sequence[fmpq], digits: int, settings: Settings) -> list[Value]:
    with settings.in_force():
        return quantity.evaluate_many(points, digits=digits)


def checked_executor(executor: object) -> None:
    if executor is not None and not callable(getattr(executor, "submit", None)):
        raise InputError(f"executor must be a concurrent.futures executor; got {shown(executor)}")


def evaluate_on(executor: Executor, quantity: Quantity, points: Sequence[fmpq], digits: int) -> list[Value]:
    length = max(1, len(points) // max(32, 4 * (os.cpu_count() or 1)))
    futures = [
        executor.submit(_evaluate_chunk, quantity, points[start : start + length], digits, Settings.current())
        for start in range(0, len(points), length)
    ]
    try:
        with progress_bar(quantity.label):
            values = [value for future in steps(futures) for value in future.result()]
        return [_from_point(quantity._definition, p, value) for p, value in zip(points, values)]
    finally:
        for future in futures:
            future.cancel()
