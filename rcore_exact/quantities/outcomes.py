"""The certified chances of all the values of a statistic, from work that they share."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, overload

from flint import arb, fmpq

from ..arithmetic.conversions import listed
from ..arithmetic.polynomials import mean_given_edges
from ..arithmetic.rings import Balls, E, Intervals, Ring, Truncated, TruncatedSeries
from ..engine.costs import Job
from ..engine.guesses import loss
from ..engine.output_costs import points_cost
from ..engine.planning import Plan, plan
from ..engine.precision_loop import GUARD_BITS, normalised
from ..engine.registry import every_size
from ..engine.statistics import Outcome
from ..models.hypergraphs import EdgeCount, Point
from ..results.value import Value, bits_for, settled
from ..runtime.errors import worded
from ..runtime.limits import timed
from ..runtime.progress import steps
from ..subjects.connectivity.events import ComponentCount, LargestComponent
from ..subjects.cores.events import CoreEdges, CoreSize
from . import evaluation
from .real_points import RealPoint

#: The statistics that have a `Distribution`.
OUTCOMES: dict[str, type[Outcome]] = {
    each.name: each for each in (CoreSize, CoreEdges, ComponentCount, LargestComponent)
}

_SHARED_ATTEMPTS = 3
# A real point is enclosed to this many times the bits that the formulas are expected to work with.
_POINT_MULTIPLE = 2
# Up to this precision, fewer digits would save next to nothing.
_ORDINARY_BITS = 100
# More values than this are rounded only as they are read, if there are more of them than vertices.
_MOST_LISTED = 50_000
_SHOWN, _DEVIATIONS = 6, 6


def shared_plan(last: Outcome, ring: Ring[E]) -> Plan[list[E]]:
    return plan(every_size.of(last.up_to(last.value, ring), ring))


def together(label: str, last: Outcome, ring: Ring[E]) -> list[E]:
    """The chances of 0, 1, ..., in that ring. In a series, those that vanish at the end are left out."""
    remedies = [f"{worded('up_to=', '--up-to')} for the first values"] * (last.value > last.v) + ["fewer vertices"]
    if isinstance(ring, Intervals):
        remedies += ["fewer digits"] * (ring.bits > _ORDINARY_BITS)
    elif isinstance(ring, TruncatedSeries):
        remedies.append(f"{worded('edges=', '--edges')} for H(v,p)")
    else:
        remedies.append("evaluate() in place of the exact forms")
    return shared_plan(last, ring).start(label, f"Use {', or '.join(remedies)}")


def first_ring(point: evaluation.Place, digits: int) -> Ring[Any]:
    if isinstance(point, EdgeCount):
        return TruncatedSeries(point.m + 1)
    return Balls(evaluation.near(point), bits_for(digits) + GUARD_BITS)


def _at_an_end(last: Outcome, *, complete: bool) -> list[fmpq]:
    reached = last.measured_if(complete=complete)
    return [fmpq(0)] * len(listed("the values", range(reached))) + [fmpq(1)] if reached <= last.value else []


def exact_given(label: str, last: Outcome, m: int) -> list[fmpq]:
    """Those at the end that so few edges cannot reach are left out."""
    if m in (0, last.edges):
        return _at_an_end(last, complete=m > 0)
    series: list[Truncated] = together(label, last, TruncatedSeries(m + 1))
    return [mean_given_edges(each.terms.coeffs(), m, last.edges) for each in steps(series)]


class _Passes:
    """Balls for all the values, from more bits in each pass. The first is made at once, and the others as needed."""

    def __init__(self, label: str, last: Outcome, p: fmpq | RealPoint, digits: int) -> None:
        self._label, self._last, self._p = label, last, p
        self._bits = float(bits_for(digits) + GUARD_BITS)
        self._found = [self._at(self._bits)]

    def _at(self, bits: float) -> list[arb]:
        ring: Intervals = Balls(near := evaluation.near(self._p), bits)
        if isinstance(self._p, RealPoint):  # the formulas widen its span as they do a rounding error
            span = self._p.span(_POINT_MULTIPLE * math.ceil(bits + loss(self._last, near) + self._last.v))
            if not 0 < span.lower <= span.upper < 1:
                return []
            ring = Intervals(span.lower, span.upper, bits)
        return together(self._label, self._last, ring)

    def balls(self, value: int) -> Iterator[arb]:
        for attempt in range(_SHARED_ATTEMPTS):
            if attempt == len(self._found):
                bits = 2 * self._bits + loss(self._last, evaluation.near(self._p))
                self._found.append(self._at(bits))
                self._bits = bits
            yield from self._found[attempt][value : value + 1]


class Chances(Sequence[Value]):
    """The shared work is done at once, and each value is rounded when it is read."""

    def __init__(self, label: str, last: Outcome, point: evaluation.Place, digits: int) -> None:
        self._last, self._point, self._digits = last, point, digits
        self._shared: list[fmpq] | _Passes
        if isinstance(point, EdgeCount):
            self._shared = exact_given(label, last, point.m)
        elif point in (0, 1):
            self._shared = _at_an_end(last, complete=point == 1)
        else:
            self._shared = _Passes(label, last, point, digits)

    def _results(self, outcome: Outcome) -> Iterable[arb | fmpq]:
        if isinstance(self._shared, list):
            return self._shared[outcome.value : outcome.value + 1] or [fmpq(0)]
        return self._shared.balls(outcome.value) if (constant := outcome.constant) is None else [constant]

    def _certified(self, outcome: Outcome) -> Value:
        for result in map(normalised, self._results(outcome)):
            if result is not None and (value := settled(result, self._digits)) is not None:
                return evaluation.flagged(outcome, self._point, value)
        assert not isinstance(self._point, EdgeCount)  # only balls fail to settle
        return evaluation.evaluate(outcome, self._point, self._digits)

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
        chosen = listed("the slice", values)
        rounding = Job(points_cost(len(chosen)), lambda: [self[value] for value in steps(chosen)])
        return rounding.start(f"rounding {len(chosen):,} values", "Take fewer")

    def __repr__(self) -> str:
        return f"[{', '.join(map(repr, self[:_SHOWN]))}, ... and {self._last.value + 1 - _SHOWN:,} more]"

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (self[:],)


def evaluate(label: str, last: Outcome, point: evaluation.Place, digits: int) -> Sequence[Value]:
    with timed(label):
        chances = Chances(label, last, point, digits)
        return chances if last.value > max(_MOST_LISTED, last.v) else chances[:]


def seldom_passed(outcome: Outcome, point: Point) -> int:
    """A value past which no bar of a chart would show. It lets so many deviations be added to the edges."""
    expected = int(outcome.model.expected_edges(point).ceil())
    return outcome.highest_with(expected + _DEVIATIONS * (math.isqrt(expected) + 2))
