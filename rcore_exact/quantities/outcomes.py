"""The certified chances of all the values of a statistic, from work that they share."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Sequence
from typing import Any, overload

from flint import arb, fmpq

from ..arithmetic.conversions import listed
from ..arithmetic.polynomials import mean_given_edges
from ..arithmetic.rings import Balls, E, Ring, Truncated, TruncatedSeries
from ..engine.costs import require
from ..engine.guesses import loss
from ..engine.output_costs import points_cost
from ..engine.planning import Plan, plan
from ..engine.precision_loop import GUARD_BITS, normalised
from ..engine.registry import every_size
from ..engine.statistics import Outcome
from ..models.hypergraphs import EdgeCount, Point
from ..results.value import Value, bits_for, settled
from ..runtime.errors import worded
from ..runtime.progress import steps
from . import evaluation
from .real_points import RealPoint

_SHARED_ATTEMPTS = 3
# More values than this are rounded only as they are read, if there are more of them than vertices.
_MOST_LISTED = 50_000
_SHOWN, _DEVIATIONS = 6, 6


def shared_plan(last: Outcome, ring: Ring[E]) -> Plan[list[E]]:
    return plan(every_size.of(last.up_to(last.value, ring), ring))


def together(label: str, last: Outcome, ring: Ring[E]) -> list[E]:
    """The chances of 0, 1, ..., in that ring. In a series, those that vanish at the end are left out."""
    exact_forms = worded("evaluate() in place of the exact forms", "fewer digits")
    other = {Balls: "fewer digits", TruncatedSeries: worded("edges= for H(v,p)", "--edges for H(v,p)")}
    fewer = f"{worded('up_to=', '--up-to')} for the first values, " * (last.value > last.v)
    return shared_plan(last, ring).start(label, f"Use {fewer}fewer vertices, or {other.get(type(ring), exact_forms)}")


def first_ring(point: evaluation.Place, digits: int) -> Ring[Any]:
    if isinstance(point, EdgeCount):
        return TruncatedSeries(point.m + 1)
    return Balls(evaluation.near(point), bits_for(digits) + GUARD_BITS)


def exact_given(label: str, last: Outcome, m: int) -> list[fmpq]:
    """Those that so few edges cannot reach are left out."""
    if m in (0, last.edges):
        reached = last.measured_if(complete=m > 0)
        return [fmpq(value == reached) for value in listed("the values", range(min(reached, last.value) + 1))]
    series: list[Truncated] = together(label, last, TruncatedSeries(m + 1))
    return [mean_given_edges(each.terms.coeffs(), m, last.edges) for each in steps(series)]


class Chances(Sequence[Value]):
    """The shared work is done at once, and each value is rounded when it is read."""

    def __init__(self, label: str, last: Outcome, digits: int) -> None:
        self._label, self._last, self._digits = label, last, digits

    @abstractmethod
    def _certified(self, outcome: Outcome) -> Value: ...

    def __len__(self) -> int:
        return self._last.value + 1

    @overload
    def __getitem__(self, index: int) -> Value: ...
    @overload
    def __getitem__(self, index: slice) -> list[Value]: ...
    def __getitem__(self, index: int | slice) -> Value | list[Value]:
        values = range(self._last.value + 1)[index]
        if isinstance(values, int):
            return self._certified(self._last.of_value(values))
        require(points_cost(len(chosen := listed("the slice", values))), "rounding so many values", "Take fewer")
        return [self[value] for value in chosen]

    def __repr__(self) -> str:
        return f"[{', '.join(map(repr, self[:_SHOWN]))}, ... and {self._last.value + 1 - _SHOWN:,} more]"

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (self[:],)


class _OneByOne(Chances):
    def __init__(self, label: str, last: Outcome, digits: int, p: fmpq | RealPoint) -> None:
        super().__init__(label, last, digits)
        self._p = p

    def _certified(self, outcome: Outcome) -> Value:
        return evaluation.evaluate(outcome, self._p, self._digits)


class _FromBalls(Chances):
    def __init__(self, label: str, last: Outcome, digits: int, p: fmpq) -> None:
        super().__init__(label, last, digits)
        self._p, self._bits = p, float(bits_for(digits) + GUARD_BITS)
        self._passes: list[list[arb]] = [together(label, last, Balls(p, self._bits))]

    def _pass(self, attempt: int) -> list[arb]:
        if attempt == len(self._passes):
            bits = 2 * self._bits + loss(self._last, self._p)
            self._passes.append(together(self._label, self._last, Balls(self._p, bits)))
            self._bits = bits
        return self._passes[attempt]

    def _certified(self, outcome: Outcome) -> Value:
        constant = outcome.constant
        for attempt in range(_SHARED_ATTEMPTS):
            result = normalised(self._pass(attempt)[outcome.value]) if constant is None else constant
            if result is not None and (value := settled(result, self._digits)) is not None:
                return evaluation.flagged(outcome, self._p, value)
        return evaluation.evaluate(outcome, self._p, self._digits)


class _FromFractions(Chances):
    def __init__(self, label: str, last: Outcome, digits: int, count: EdgeCount) -> None:
        super().__init__(label, last, digits)
        self._count, self._fractions = count, exact_given(label, last, count.m)

    def _certified(self, outcome: Outcome) -> Value:
        is_reached = outcome.value < len(self._fractions)
        value = settled(self._fractions[outcome.value] if is_reached else fmpq(0), self._digits)
        assert value is not None  # only balls fail to settle
        return evaluation.flagged_given(outcome, self._count, value)


def evaluate(label: str, last: Outcome, point: evaluation.Place, digits: int) -> Sequence[Value]:
    chances: Chances
    if isinstance(point, EdgeCount):
        chances = _FromFractions(label, last, digits, point)
    elif isinstance(point, RealPoint) or point in (0, 1):
        chances = _OneByOne(label, last, digits, point)
    else:
        chances = _FromBalls(label, last, digits, point)
    return chances if last.value > max(_MOST_LISTED, last.v) else chances[:]


def seldom_passed(outcome: Outcome, point: Point) -> int:
    """A value past which no bar of a chart would show. It lets so many deviations be added to the edges."""
    expected = int(outcome.model.expected_edges(point).ceil())
    return outcome.highest_with(expected + _DEVIATIONS * (math.isqrt(expected) + 2))
