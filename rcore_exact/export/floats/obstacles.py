"""What stands in the way of float code, and the range of p on which it does not."""

from __future__ import annotations

from flint import arb, fmpq

from ...arithmetic.rounding import round_decimal, to_double
from ...runtime.errors import InputError, worded
from .curves import Curve
from .target import LARGEST_INT, LARGEST_RESULT, Target

# The first look takes this many even steps, after that many halvings towards the low end. A prime avoids round points.
_EVEN_STEPS, _HALVINGS = 31, 30
# An obstacle is located by this many bisections, and the range that is advised stops this share short of it.
_BISECTIONS, _MARGIN = 12, fmpq(1, 32)
_DIGITS_SHOWN = 3
# A quantity that grows like this power of the distance to an end, or a lower one, has a pole there.
_POLE_SLOPE = -0.1
#: The range that is advised stops this far from a pole at an end.
_CLEARANCE = fmpq(1, 1000)
_LARGEST_FOR_A_LOGARITHM = arb((1, LARGEST_INT - 1))

# The range that is advised is looked at again, and shortened, at most this many times.
_MOST_LOOKS = 12

# If no other range is found, those from 0 up to 2**-j are tried, for each j here.
_SMALL_RANGES = (64, 128, 256, 512, 1024)

_POLE, PEAK = "has a pole", "has a pole, or a peak as sharp as one,"
_CHANGE_OF_SIGN, _TOO_LARGE = "changes sign", "is too large for a double"


def _scan(low: fmpq, high: fmpq) -> list[fmpq]:
    step = (high - low) / _EVEN_STEPS
    near_the_start = [low + step / 2**j for j in range(_HALVINGS, 0, -1)]
    return [p for p in (low, *near_the_start, *(low + j * step for j in range(1, _EVEN_STEPS + 1))) if 0 < p < 1]


class Obstacles:
    """At p = 0 and 1, the quantity may be undefined or have any sign."""

    def __init__(self, target: Target, curve: Curve) -> None:
        self.target, self.curve = target, curve
        #: The first point that was seen at which the code's result is not 0.
        self._signed: list[fmpq] = []

    def _sign_at(self, p: fmpq) -> int:
        value, level = self.curve.value(p), int(self.target.log)
        return int(value > level) - int(value < level)

    def _at(self, p: fmpq, sign: int) -> str | None:
        """What is wrong there, if anything, for a result that has had that sign."""
        value = self.curve.value(p)
        if value.is_nan():
            return "is infinite or undefined"
        if not self.target.log and not abs(value) < LARGEST_RESULT:
            return _TOO_LARGE
        if self.target.log and value < 0:
            return "is negative, and so has no logarithm,"
        if self.target.log and value > 0 and not 1 / _LARGEST_FOR_A_LOGARITHM < value < _LARGEST_FOR_A_LOGARITHM:
            return "has too large a logarithm"
        return _CHANGE_OF_SIGN if sign * self._sign_at(p) < 0 and not self.target.atol else None

    def _first(self, points: list[fmpq]) -> tuple[str, fmpq] | None:
        """Of points in order: the first obstacle, and a point just before it, or else the first point."""
        sign = 0
        for good, bad in zip([points[0], *points], points):
            if (cause := self._at(bad, sign)) is not None:
                for _ in range(_BISECTIONS):
                    found = self._at(middle := (good + bad) / 2, sign)
                    good, bad, cause = (middle, bad, cause) if found is None else (good, middle, found)
                return cause, good
            sign = sign or self._sign_at(bad)
        return None

    def _poles_at_the_ends(self) -> list[int]:
        ends = (self.target.low, self.target.high)
        return [end for end in (0, 1) if end in ends and self.curve.slope_at(end) < _POLE_SLOPE]

    def _clear_range(self, avoided: fmpq) -> tuple[fmpq, fmpq] | None:
        """One on which a look finds no obstacle."""
        low, high, poles = self.target.low, self.target.high, self._poles_at_the_ends()
        poles += [1] * (avoided == 1)
        clearance = (high - low) * _CLEARANCE
        low, high = low + clearance * (0 in poles), high - clearance * (1 in poles)
        for _ in range(_MOST_LOOKS):
            if low <= avoided <= low + clearance:
                low = next((p for p in _scan(low, high) if p > low + 2 * clearance and self._at(p, 0) is None), high)
            elif low < avoided < high:
                high = avoided - (avoided - low) * _MARGIN
            low, high = (self._short(end, side) for end, side in ((low, 1), (high, -1)))
            if low >= high:
                break
            if (found := self._first(_scan(low, high))) is None:
                return low, high
            avoided = found[1]
        small = ((fmpq(0), self._short(fmpq(1, 2**j), -1)) for j in _SMALL_RANGES if self.target.low == 0 and not poles)
        return next((ends for ends in small if ends[1] < self.target.high and not self._first(_scan(*ends))), None)

    def _short(self, end: fmpq, side: int) -> fmpq:
        """The nearest number of a few digits on that side, unless the user gave it."""
        is_given = end in (self.target.low, self.target.high)
        return end if is_given else round_decimal(end, _DIGITS_SHOWN, side).as_rational()

    def refusal(self, cause: str, p: fmpq) -> InputError:
        target, clear = self.target, self._clear_range(p)
        if clear is None:
            advice = (
                f"No range was found on which it does not; {worded('evaluate()', 'rcore eval')} gives single values"
            )
        else:
            low, high = (repr(to_double(end)).removesuffix(".0") for end in clear)
            advice = (
                f"Give a range without that p, as in {worded(f'between=({low}, {high})', f'--between {low}:{high}')}"
            )
        if cause in (PEAK, _CHANGE_OF_SIGN):
            advice += f". A range with it needs an absolute tolerance, {worded('atol', '--atol')}"
        subject = "the logarithm of " * (target.log and cause == _CHANGE_OF_SIGN) + target.definition.label()
        return InputError(f"{subject} {cause} near p = {round_decimal(p, _DIGITS_SHOWN)}. {advice}")

    def require_none(self, points: list[fmpq]) -> None:
        """At those points, which are inside (0, 1)."""
        self._signed = self._signed or [p for p in points if self._sign_at(p)][:1]
        if points and (found := self._first(sorted([*self._signed, *points]))) is not None:
            raise self.refusal(*found)

    def require_a_double(self, p: fmpq) -> None:
        """Where the code returns the value itself."""
        if self._at(p, 0) == _TOO_LARGE:
            raise self.refusal(_TOO_LARGE, p)

    def look_ahead(self) -> None:
        """So that most refusals come before the work."""
        if poles := [end for end in self._poles_at_the_ends() if end == 0 or not self.target.atol]:
            raise self.refusal(_POLE, fmpq(poles[0]))
        self.require_none(_scan(self.target.low, self.target.high))
