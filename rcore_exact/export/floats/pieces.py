"""Cutting the range of p into pieces, on each of which one polynomial meets the tolerance."""

from __future__ import annotations

import math
from typing import NamedTuple

from flint import arb, fmpq

from ...arithmetic.conversions import rational
from ...arithmetic.rounding import floor_log2, to_double
from ...runtime.errors import TooLargeError, worded
from ...runtime.progress import steps
from .fitters import Fitter, LogarithmFitter, Piece, ShortfallFitter, probes_of
from .obstacles import PEAK, Obstacles
from .remainders import Remainders
from .target import Target

# About every second try gives a piece.
_MOST_TRIES = 20_000
# A logarithm comes from log1p if the values are this near 1, and from log if they are that far from it.
_NEAR_ONE, _FAR_FROM_ONE = fmpq(2, 3), fmpq(1, 3)
# A piece that is this narrow for its place is looked at for a pole, from that far away.
_NARROW, _STEP_BACK = fmpq(1, 2**40), fmpq(1, 2**20)
_POLE_GROWTH = 100


class Pieces(NamedTuple):
    pieces: list[Piece]
    #: The results at the two ends of the range.
    at_the_ends: tuple[float, float]
    #: If false, they are only tested against certified values.
    is_proved: bool


def _cut(low: fmpq, high: fmpq) -> fmpq | None:
    """A short double in the middle half of the range; None if no double lies inside it."""
    if math.nextafter(to_double(low), math.inf) >= to_double(high):
        return None
    unit = fmpq(2) ** floor_log2((high - low) / 2)
    cut = rational("a cut", to_double(((low + high) / 2 / unit + fmpq(1, 2)).floor() * unit))
    return cut if low < cut < high else rational("a cut", math.nextafter(to_double(low), math.inf))


class Tabulation:
    """It uses the precision in force."""

    def __init__(self, target: Target, remainders: Remainders, of_the_shortfall: Remainders | None = None) -> None:
        """For a logarithm, it also takes the remainders of 1 less the quantity."""
        self.target, self.curve = target, remainders.curve
        self._obstacles = Obstacles(target, self.curve)
        tolerances = arb(target.rtol), arb(target.atol)
        self._usual = (LogarithmFitter if target.log else Fitter)(remainders, *tolerances)
        self._near_one = None if of_the_shortfall is None else ShortfallFitter(of_the_shortfall, *tolerances)

    def _fitter_for(self, values: list[arb]) -> Fitter | None:
        if self._near_one is None or all(1 - value > _FAR_FROM_ONE for value in values):
            return self._usual
        if all(abs(1 - value) < _NEAR_ONE for value in values):
            return self._near_one
        return self._usual if all(value - 1 > _FAR_FROM_ONE for value in values) else None

    def _require_no_pole(self, low: fmpq, high: fmpq) -> None:
        """One about which the quantity keeps its sign."""
        if self.target.atol or not 0 < high - low < _NARROW * min(low, 1 - high):
            return
        here, *beside = (abs(self.curve.value(low + side * _STEP_BACK * min(low, 1 - high))) for side in (0, -1, 1))
        if all(here > _POLE_GROWTH * each for each in beside):
            raise self._obstacles.refusal(PEAK, low)

    def _on(self, low: fmpq, high: fmpq) -> Piece | None:
        probes = probes_of(low, high)
        defined = [p for p in probes if not self.curve.value(p).is_nan()]
        is_at_a_pole = len(defined) == len(probes) - 1 and self.target.atol
        self._obstacles.require_none(defined if is_at_a_pole else probes)
        self._require_no_pole(low, high)
        fitter = None if is_at_a_pole else self._fitter_for([self.curve.value(p) for p in probes])
        return None if fitter is None else fitter.on(low, high)

    def _at(self, p: fmpq) -> Piece:
        is_defined = not self.curve.value(p).is_nan()
        self._obstacles.require_none([p] if p > 0 and (is_defined or not self.target.atol) else [])
        return (self._fitter_for([self.curve.value(p)]) or self._usual).at(p)

    def _result_at(self, p: fmpq) -> float:
        self._obstacles.require_a_double(p)
        value = self.curve.value(p)
        if self._near_one is None or value.is_nan():
            return 0.0 if value.contains(0) and value.is_finite() else float(value)
        if abs(1 - value) < _NEAR_ONE:
            shortfall = self._near_one.curve.value(p)
            return 0.0 if shortfall.contains(0) else float((-shortfall).log1p())
        return -math.inf if value.is_zero() else float(value.log())

    def pieces(self) -> Pieces:
        target = self.target
        found: list[Piece] = []
        pending = [(target.low, target.high)]
        for _ in steps(range(_MOST_TRIES), total=0):
            if not pending:
                return self._finished(found)
            low, high = pending.pop()
            cut = _cut(low, high)
            piece = self._at(low) if cut is None else self._on(low, high)
            if piece is None:
                assert cut is not None
                pending += [(cut, high), (low, cut)]
            elif not found or piece[1:] != found[-1][1:]:
                found.append(piece)
        raise TooLargeError(
            f"{target.what} needs too many pieces: {_MOST_TRIES:,} tries reached p = {to_double(low):.3g}. Give "
            f"a larger {worded('rtol or atol', '--rtol or --atol')}, or a narrower range with "
            f"{worded('between=(low, high)', '--between LOW:HIGH')}"
        )

    def _finished(self, found: list[Piece]) -> Pieces:
        ends = self._result_at(self.target.low), self._result_at(self.target.high)
        return Pieces(found, ends, self._usual.remainders.is_a_proof)
