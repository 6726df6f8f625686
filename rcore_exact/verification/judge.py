"""Setting one result beside the certified value."""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial

from flint import arb, fmpq

from ..arithmetic.conversions import Number, try_rational
from ..arithmetic.precision import precision
from ..arithmetic.rings import Infinity
from ..arithmetic.rounding import to_double
from ..engine.certifying import accurate, certified
from ..engine.definitions import Definition, Event
from ..engine.precision_loop import Result, first_try
from ..runtime.errors import InputError, RcoreError, shown, worded
from ..runtime.limits import current_limits, limits
from .checks import Check
from .formats import Format

DEFAULT_ULPS = 4
_WORST_SHOWN = 5
_EXTRA_BITS = 30
_LONGEST_EXCEPTION = 2000


@dataclass(frozen=True)
class Tolerance:
    """A result passes if it meets each of `max_ulps` and `rtol` that is given, or is within `atol`."""

    max_ulps: float | None
    rtol: float | None
    atol: fmpq | None = None

    @classmethod
    def of(cls, max_ulps: Number, rtol: Number, atol: Number) -> Tolerance:
        def exactly(name: str, value: Number) -> fmpq | None:
            number = try_rational(name, value)
            if value is not None and (number is None or number < 0):
                flag = worded(name, "--" + name.replace("_", "-"))
                raise InputError(f"{flag} must be a finite number of at least 0; got {shown(value)}")
            return number

        def roughly(name: str, value: Number) -> float | None:
            number = exactly(name, value)
            return None if number is None else int(number) if number.q == 1 else to_double(number)

        if max_ulps is None and rtol is None and atol is None:
            return cls(DEFAULT_ULPS, None)
        return cls(roughly("max_ulps", max_ulps), roughly("rtol", rtol), exactly("atol", atol))

    def allows(self, result: arb, truth: Truth, form: Format) -> bool:
        ulps, relative_error, _ = _errors(result, truth, form)
        met = [
            error <= limit for error, limit in ((ulps, self.max_ulps), (relative_error, self.rtol)) if limit is not None
        ]
        if ulps == 0 or (met and all(met)):
            return True
        with precision(bits_to_judge(form)):
            return self.atol is not None and abs(result - truth.ball) <= self.atol

    def __str__(self) -> str:
        limits = {"max_ulps": self.max_ulps, "rtol": self.rtol}
        relative = " and ".join(f"{name}={limit:g}" for name, limit in limits.items() if limit is not None)
        return ", or ".join(filter(None, [relative, "" if self.atol is None else f"atol={to_double(self.atol):g}"]))


def bits_to_judge(form: Format) -> int:
    return form.bits + _EXTRA_BITS


@dataclass(frozen=True)
class Truth:
    ball: arb
    rounded: arb


def rounded_truth(x: Result, form: Format) -> Truth | None:
    """None if the ball is too wide."""
    if isinstance(x, Infinity):
        return Truth(arb(x.sign * math.inf), arb(x.sign * math.inf))
    if isinstance(x, fmpq):
        with precision(bits_to_judge(form)):
            return Truth(arb(x), form.nearest(x))
    if form.least is not None and x.abs_upper() < arb(
        (1, form.least - 2 * _EXTRA_BITS)
    ):  # it rounds to 0, whatever it is
        return Truth(arb(0, (1, form.least - _EXTRA_BITS)), arb(0))
    rounded = form.nearest_to_ball(x) if x.rel_accuracy_bits() >= bits_to_judge(form) else None
    return None if rounded is None else Truth(x, rounded)


def _rounded_logarithm(x: arb, form: Format) -> Truth | None:
    with precision(x.bits() + bits_to_judge(form)):
        logarithm = x.log()
    if form.least is not None and logarithm.abs_upper() < (tiny := arb((1, form.least - _EXTRA_BITS))):
        return Truth(arb(-tiny, tiny), arb(0))
    return rounded_truth(logarithm, form) if logarithm.is_finite() else None


@dataclass(frozen=True)
class Scale:
    """What the code returns: a quantity, or its natural logarithm."""

    is_chance: bool
    log: bool = False

    def is_outside(self, x: arb) -> bool:
        """Whether no probability gives that."""
        return self.is_chance and bool(x > 0 if self.log else x < 0 or x > 1)

    def exact_truth(self, x: fmpq, form: Format) -> Truth:
        truth = self.truth(x, form)
        assert truth is not None  # only balls fail to round
        return truth

    def truth(self, x: Result, form: Format) -> Truth | None:
        """From a result for the quantity. None if the ball is too wide."""
        if not self.log or x == Infinity(1):
            return rounded_truth(x, form)
        if isinstance(x, Infinity) or x < 0:
            raise InputError("the quantity is negative there, so it has no logarithm")
        if isinstance(x, arb):
            return _rounded_logarithm(x, form)
        if x in (0, 1):
            return rounded_truth(fmpq(0) if x else Infinity(-1), form)
        bits, truth = bits_to_judge(form), None
        while truth is None:  # the logarithm is irrational, so it is no tie
            with precision(bits := 2 * bits):
                truth = rounded_truth(arb(x - 1).log1p() if 2 * x > 1 else arb(x).log(), form)
        return truth


def truth_at(definition: Definition, p: fmpq, form: Format, log: bool = False) -> Truth:
    if not log and isinstance(definition, Event) and form.least is not None and p > 0 and definition.constant is None:
        # An event that needs m edges has chance at most (Np)**m. Far below the format, that settles it.
        with precision(64):
            is_negligible = arb(definition.edges * p) ** definition.valuation < arb((1, form.least - 2 * _EXTRA_BITS))
        if is_negligible:
            tiny = arb((1, form.least - _EXTRA_BITS))
            return Truth(arb(tiny, tiny), arb(0))
    return certified(definition, p, bits_to_judge(form), partial(Scale(definition.is_chance, log).truth, form=form))


def _errors(result: arb, truth: Truth, form: Format) -> tuple[float, float, float]:
    """In ulps, relative to the truth, and as correct digits."""
    ulps = form.ulps(result, truth.rounded)
    if not (result.is_finite() and truth.ball.is_finite()) or truth.ball.is_zero():
        return (0, 0.0, form.digits) if ulps == 0 else (ulps, math.inf, 0.0)
    with precision(bits_to_judge(form)):
        # Below the smallest normal number no method can keep its relative accuracy.
        relative = (abs(result - truth.ball) / abs(truth.ball).max(form.smallest_normal)).mid()
        digits = form.digits if ulps == 0 or relative.is_zero() else float(-abs(relative).log() / arb.const_log10())
    return ulps, float(relative), max(0.0, min(digits, form.digits))


def exception_text(error: BaseException) -> str:
    """On one line. Only a very long one is cut, and then at its end."""
    try:
        text = " ".join(repr(error).split())
    except Exception:  # the user's own __repr__, or an integer too long to print
        text = type(error).__name__
    return text if len(text) <= _LONGEST_EXCEPTION else text[:_LONGEST_EXCEPTION] + "..."


def judge(
    scale: Scale,
    p: float,
    result: arb | BaseException,
    truth: Truth,
    form: Format,
    tolerance: Tolerance,
    spread: fmpq | None = None,
) -> Check:
    """`spread` is how far the real result may lie from a printed one."""
    expected = form.text(truth.rounded)
    if isinstance(result, BaseException):
        return Check(p, f"raised {exception_text(result)}", expected, "exception", math.inf, math.inf, 0.0)
    if result.is_nan():
        return Check(p, "nan", expected, "nan", math.inf, math.inf, 0.0)
    ulps, relative, digits = _errors(result, truth, form)
    if ulps and not result.is_finite():
        verdict = "infinite"
    elif ulps and scale.is_outside(result) and not scale.is_outside(truth.rounded):
        verdict = "outside"
    elif ulps == 0 or tolerance.allows(result, truth, form):
        verdict = "ok"
    else:
        verdict = "too_few_digits" if spread and _could_pass(result, spread, truth, form, tolerance) else "inaccurate"
    return Check(p, form.text(result), expected, verdict, ulps, relative, digits)


def _could_pass(printed: arb, spread: fmpq, truth: Truth, form: Format, tolerance: Tolerance) -> bool:
    with precision(bits_to_judge(form)):
        if abs(printed - truth.ball) <= spread:
            return True
        kindest = form.nearest((printed + (spread if printed < truth.ball else -spread)).mid())
    return tolerance.allows(kindest, truth, form)


def condition_number(definition: Definition, p: fmpq, log: bool = False) -> float | None:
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
        condition = abs(arb(below) / arb(here) - 1) / step / (abs(arb(here).log()) if log else 1)
    return round(float(condition), 9) if condition.is_finite() else None


def _badness(check: Check) -> tuple[bool, float]:
    return check.verdict != "ok", check.ulps


def worst_of(checks: Iterable[Check]) -> list[Check]:
    """Failures first."""
    return heapq.nlargest(_WORST_SHOWN, checks, key=_badness)


def worst_checks(judged: Iterable[tuple[Definition, fmpq, Check]], log: bool = False) -> list[Check]:
    """The same, each with its condition number."""
    worst = heapq.nlargest(_WORST_SHOWN, judged, key=lambda entry: _badness(entry[2]))
    return [replace(check, condition=condition_number(definition, p, log)) for definition, p, check in worst]


def label_of(name: str, log: bool) -> str:
    return f"log({name})" if log else name


def precision_name(form: Format) -> str:
    return form.name if form.least is not None else f"{form.name} at {form.bits} bits"
