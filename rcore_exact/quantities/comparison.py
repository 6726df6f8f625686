"""Where one quantity lies below another."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

from flint import fmpq

from ..arithmetic.conversions import Number, Whole, listed, probability, whole
from ..definitions.base import Definition
from ..definitions.combinations import difference
from ..routes.certifying import sign_at
from ..runtime.errors import InputError
from ..runtime.public import public
from ..runtime.wording import worded
from ..symbolic.tables import html_table
from .evaluation import at_each
from .quantity import Quantity, definition_of, operand
from .signs import State, sign_chart
from .value import Value, checked_digits, exact_value, root_value

_RELATIONS = {1: "a > b", -1: "a < b", 0: "a = b", None: "undefined"}


@public
class Interval(NamedTuple):
    """From `low` to `high`, a - b has this `sign`: 1, -1, 0, or None where it is undefined."""

    low: Value
    high: Value
    sign: int | None


@public
class SpecialPoint(NamedTuple):
    """A `p` at which a - b is not what its neighbours suggest. Its `sign` there is None if it is undefined.

    `reason` is "undefined", "+infinity", "-infinity", or "discontinuous" for a finite value of another sign.
    """

    p: Value
    sign: int | None
    reason: str


@public
@dataclass(frozen=True, repr=False)
class Comparison:
    """The sign of a - b. If `proved`, it holds on each open interval, except that a = b at the `touches`.

    `crossings` are the points inside (0,1) where the sign flips, through zero, a pole or a jump. `special_points`
    are those where a - b is unlike both its sides, as at a pole; an interval ends at one that breaks its sign.
    On a grid `proved` is False and there are none of these: each interval is a run of grid points, and nothing is
    claimed between them. `points` then holds each p with its certified sign.
    """

    a: Quantity
    b: Quantity
    proved: bool
    intervals: list[Interval]
    crossings: list[Value]
    touches: list[Value]
    points: list[tuple[fmpq, int | None]]
    special_points: list[SpecialPoint] = field(default_factory=list)

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update({"special_points": []} | state)  # pickles of version 1 have none

    def as_dict(self) -> dict[str, object]:
        """Plain data for JSON."""
        return {
            "a": self.a.label,
            "b": self.b.label,
            "proved": self.proved,
            "intervals": [{"low": str(low), "high": str(high), "sign": sign} for low, high, sign in self.intervals],
            "crossings": list(map(str, self.crossings)),
            "touches": list(map(str, self.touches)),
            "special_points": [point._asdict() | {"p": str(point.p)} for point in self.special_points],
            "points": [{"p": str(p), "sign": sign} for p, sign in self.points],
        }

    def _parts(self) -> tuple[list[str], list[list[str]]]:
        scope = f"Certified at {len(self.points)} grid points only; nothing is proved between them."
        proved = "Proved on each open interval below." if self.special_points else "Proved for all p in (0, 1)."
        heading = [
            f"a = {self.a.label}",
            f"b = {self.b.label}",
            proved if self.proved else scope,
            *(f"At p = {point.p}, a - b is {point.reason}." for point in self.special_points),
        ]
        if self.touches:
            heading.append(f"They touch without crossing at {', '.join(map(str, self.touches))}.")
        return heading, [[_RELATIONS[sign], str(low), str(high)] for low, high, sign in self.intervals]

    def __repr__(self) -> str:
        heading, rows = self._parts()
        return "\n".join([*heading, *(f"  {relation}  from {low} to {high}" for relation, low, high in rows)])

    def _repr_html_(self) -> str:
        heading, rows = self._parts()
        return html_table(heading, ["relation", "from p", "to p"], rows)


@public
def compare(
    a: Quantity | Number,
    b: Quantity | Number,
    *,
    digits: Whole = 15,
    grid: Whole | Iterable[Number] | None = None,
) -> Comparison:
    """The proved sign of a - b over [0,1], by exact isolation of the roots of the difference.

    Either side may be a number. Where the expanded difference is too large it raises TooLargeError; then
    `grid`, a list of p or a count of evenly spaced points, gives certified signs at those points alone.

    >>> lower, truth = rc.interleaving_bounds(5, 3, 2).lower, rc.core(5, 3, 2)
    >>> rc.compare(lower, truth, digits=12).crossings
    [0.129675949887, 0.569507438890]
    """
    left, right, digits = operand("a", a), operand("b", b), checked_digits(digits)
    gap = difference(definition_of(left), definition_of(right))
    if grid is not None:
        points = _signs_on_grid(gap, grid)
        runs = [(sign, [p for p, _ in run]) for sign, run in groupby(points, key=lambda point: point[1])]
        intervals = [Interval(exact_value(ps[0], digits), exact_value(ps[-1], digits), sign) for sign, ps in runs]
        return Comparison(left, right, False, intervals, [], [], points)

    instead = f"Use {worded('grid=100', '--grid 100')} for certified signs at points, which proves nothing between them"
    chart = sign_chart(gap, f"proving the sign of {gap.label()} on all of [0, 1]", instead)
    low, intervals, crossings, touches, special = exact_value(fmpq(0), digits), [], [], [], []
    for mark, before, after in zip(chart.marks, chart.between, chart.between[1:]):
        reason = _what_is_special(before, mark.state, after)
        if before.sign == mark.state.sign == after.sign and not reason:
            continue
        p = root_value(mark.root, digits)
        if reason:
            special.append(SpecialPoint(p, mark.state.sign, reason))
        if before.sign and before.sign == after.sign and mark.state.sign == 0:
            touches.append(p)
        elif not before.sign == mark.state.sign == after.sign:
            intervals.append(Interval(low, p, before.sign))
            low = p
            if before.sign and after.sign and before.sign != after.sign:
                crossings.append(p)
    intervals.append(Interval(low, exact_value(fmpq(1), digits), chart.between[-1].sign))
    return Comparison(left, right, True, intervals, crossings, touches, [], special)


def _what_is_special(before: State, here: State, after: State) -> str:
    """Nothing, for a zero, and for a point that is like one of its sides."""
    if here in (before, after) or (here.sign == 0 and {before.sign, after.sign} != {None}):
        return ""
    if here.sign is None:
        return "undefined"
    return "discontinuous" if here.is_finite else "+infinity" if here.sign > 0 else "-infinity"


def _signs_on_grid(gap: Definition, grid: Whole | Iterable[Number]) -> list[tuple[fmpq, int | None]]:
    if isinstance(grid, Iterable):
        points = sorted({probability("grid", p) for p in listed("grid", grid)})
    else:
        count = whole("grid", grid, 1, 10**6)
        points = [fmpq(i, count + 1) for i in range(1, count + 1)]
    if not points:
        raise InputError("grid must hold at least one p")

    def sign(p: fmpq) -> int | None:
        try:
            return sign_at(gap, p)
        except InputError:
            return None

    return list(zip(points, at_each(gap, points, 1, sign)))
