"""Setting one result beside the certified value."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from flint import arb, fmpq

from ..arithmetic.conversions import Number, try_rational
from ..arithmetic.precision import precision
from ..arithmetic.rings import Infinity
from ..arithmetic.rounding import to_double
from ..definitions.base import Definition
from ..definitions.event import Event
from ..routes.precision_loop import Result, accurate, certified, first_try
from ..runtime.errors import InputError, RcoreError, shown
from ..runtime.limits import current_limits, limits
from .formats import Format
from .report import Check, Report

DEFAULT_ULPS = 4
_WORST_SHOWN = 5
_EXTRA_BITS = 30


@dataclass(frozen=True)
class Tolerance:
    max_ulps: float | None
    rtol: float | None

    @classmethod
    def of(cls, max_ulps: Number, rtol: Number) -> Tolerance:
        def checked(name: str, value: Number) -> float | None:
            number = try_rational(name, value)
            if value is not None and (number is None or number < 0):
                raise InputError(f"{name} must be a finite number of at least 0; got {shown(value)}")
            return None if number is None else int(number) if number.q == 1 else to_double(number)

        if max_ulps is None and rtol is None:
            return cls(DEFAULT_ULPS, None)
        return cls(checked("max_ulps", max_ulps), checked("rtol", rtol))

    def allows(self, ulps: float, relative_error: float) -> bool:
        within_ulps = self.max_ulps is None or ulps <= self.max_ulps
        return ulps == 0 or (within_ulps and (self.rtol is None or relative_error <= self.rtol))

    def __str__(self) -> str:
        return " and ".join(f"{name}={limit:g}" for name, limit in vars(self).items() if limit is not None)


@dataclass(frozen=True)
class Truth:
    ball: arb
    rounded: arb


def rounded_truth(x: Result, form: Format) -> Truth | None:
    """None if the ball is too wide."""
    if isinstance(x, Infinity):
        return Truth(arb(x.sign * math.inf), arb(x.sign * math.inf))
    if isinstance(x, fmpq):
        with precision(form.bits + _EXTRA_BITS):
            return Truth(arb(x), form.nearest(x))
    rounded = form.nearest_to_ball(x) if x.rel_accuracy_bits() >= form.bits + _EXTRA_BITS else None
    return None if rounded is None else Truth(x, rounded)


def truth_at(definition: Definition, p: fmpq, form: Format) -> Truth:
    if isinstance(definition, Event) and form.least is not None and p > 0 and definition.constant is None:
        # An event that needs m edges has chance at most (Np)**m. Far below the format, that settles it.
        with precision(64):
            is_negligible = arb(definition.edges * p) ** definition.valuation < arb((1, form.least - 2 * _EXTRA_BITS))
        if is_negligible:
            tiny = arb((1, form.least - _EXTRA_BITS))
            return Truth(arb(tiny, tiny), arb(0))
    return certified(definition, p, form.bits + _EXTRA_BITS, lambda x: rounded_truth(x, form))


def _errors(result: arb, truth: Truth, form: Format) -> tuple[float, float, float]:
    """In ulps, relative to the truth, and as correct digits."""
    ulps = form.ulps(result, truth.rounded)
    if not (result.is_finite() and truth.ball.is_finite()) or truth.ball.is_zero():
        return (0, 0.0, form.digits) if ulps == 0 else (ulps, math.inf, 0.0)
    with precision(form.bits + _EXTRA_BITS):
        # Below the smallest normal number no method can keep its relative accuracy.
        relative = (abs(result - truth.ball) / abs(truth.ball).max(form.smallest_normal)).mid()
        digits = form.digits if ulps == 0 or relative.is_zero() else float(-abs(relative).log() / arb.const_log10())
    return ulps, float(relative), max(0.0, min(digits, form.digits))


def judge(
    p: fmpq,
    result: arb | BaseException,
    truth: Truth,
    form: Format,
    tolerance: Tolerance,
    spread: fmpq | None = None,
) -> Check:
    """`spread` is how far the real result may lie from a printed one."""
    expected = form.text(truth.rounded)
    if isinstance(result, BaseException):
        return Check(to_double(p), f"raised {shown(result)}", expected, "exception", math.inf, math.inf, 0.0)
    if result.is_nan():
        return Check(to_double(p), "nan", expected, "nan", math.inf, math.inf, 0.0)
    ulps, relative, digits = _errors(result, truth, form)
    if ulps and not result.is_finite():
        verdict = "infinite"
    elif ulps and (result < 0 or result > 1) and 0 <= truth.rounded <= 1:
        verdict = "outside"
    elif tolerance.allows(ulps, relative):
        verdict = "ok"
    else:
        verdict = "too_few_digits" if spread and _could_pass(result, spread, truth, form, tolerance) else "inaccurate"
    return Check(to_double(p), form.text(result), expected, verdict, ulps, relative, digits)


def _could_pass(printed: arb, spread: fmpq, truth: Truth, form: Format, tolerance: Tolerance) -> bool:
    with precision(form.bits + _EXTRA_BITS):
        if abs(printed - truth.ball) <= spread:
            return True
        kindest = form.nearest((printed + (spread if printed < truth.ball else -spread)).mid())
    return tolerance.allows(*_errors(kindest, truth, form)[:2])


def condition_number(definition: Definition, p: fmpq) -> float | None:
    """|p f'(p) / f(p)| from two certified values; None where f is 0 or infinite, or they take too long."""
    step, bits = fmpq(1, 2**90), 130
    try:
        usual = first_try(definition, fmpq(1, 1000), bits).cost.seconds
        with limits(seconds=min(current_limits().seconds, 3 + 10 * usual)):
            here, below = accurate(definition, p, bits), accurate(definition, p * (1 - step), bits)
    except RcoreError:
        return None
    if isinstance(here, Infinity) or isinstance(below, Infinity) or here == 0:
        return None
    with precision(bits):
        return round(float(abs(arb(below) / arb(here) - 1) / step), 9)


def report(
    label: str,
    judged: list[tuple[Definition, fmpq, Check]],
    form: Format,
    tolerance: Tolerance,
    notes: list[str],
) -> Report:
    ranked = sorted(judged, key=lambda entry: (entry[2].verdict != "ok", entry[2].ulps), reverse=True)
    worst = [replace(check, condition=condition_number(d, p)) for d, p, check in ranked[:_WORST_SHOWN]]
    precision_name = form.name if form.least is not None else f"{form.name} at {form.bits} bits"
    return Report(label, precision_name, str(tolerance), [check for _, _, check in judged], worst, notes)
