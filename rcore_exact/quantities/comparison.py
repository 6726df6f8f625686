"""Where one quantity lies below another."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import partial
from itertools import groupby
from typing import NamedTuple

from flint import fmpq

from ..arithmetic.conversions import Number, Whole, listed, probability, whole
from ..engine.combinations import difference
from ..engine.costs import affordable
from ..engine.definitions import Definition
from ..engine.precision_loop import first_try
from ..results.value import Value, bits_for, checked_digits, exact_value, root_value
from ..runtime.errors import InputError, worded
from ..runtime.public import public
from ..symbolic.text import html_table
from .evaluation import at_each
from .quantity import Quantity, definition_of, operand
from .signs import State, sign_chart, sign_if_defined

_RELATIONS = {1: "a > b", -1: "a < b", 0: "a = b", None: "undefined"}
_ADVISED_GRID = 100
_TOUCHING: dict[int | None, str] = {1: "a >= b", -1: "a <= b"}


@public
class Interval(NamedTuple):
    """A range of p on which the difference of two quantities has one sign.

    It is a named tuple, and is one entry of the `intervals` of a `Comparison` of a with b.

    Attributes
    ----------
    low : Value
        The p at which the range starts.
    high : Value
        The p at which the range ends.
    sign : int or None
        It is 1 if a is above b, -1 if a is below b, 0 if they are equal, and None if a - b is undefined.

    Examples
    --------
    >>> rc.compare(rc.core(4, 3, 2), "1/2", digits=3).intervals
    [Interval(low=0, high=0.614, sign=-1), Interval(low=0.614, high=1.00, sign=1)]
    """

    low: Value
    high: Value
    sign: int | None


@public
class SpecialPoint(NamedTuple):
    """A single p, such as a pole, at which the difference of two quantities breaks from its values on both sides.

    It is a named tuple, and is one entry of the `special_points` of a `Comparison` of a with b.

    Attributes
    ----------
    p : Value
        The place of the point.
    sign : int or None
        The sign of a - b at the point, or None if a - b is undefined there.
    reason : str
        It is "undefined", "+infinity" or "-infinity" if that is what a - b is at the point. It is "discontinuous" if
        a - b is finite there, but jumps to another sign.

    Examples
    --------
    This example divides by zero at p = 1/2.

    >>> rc.compare(1 / (rc.p - "1/2") ** 2, 0, digits=2).special_points
    [SpecialPoint(p=0.50, sign=None, reason='undefined')]
    """

    p: Value
    sign: int | None
    reason: str


@public
@dataclass(frozen=True, repr=False)
class Comparison:
    """The ranges of p on which one quantity, a, is above or below another, b.

    `compare` returns one. If it was given a `grid`, then only the signs at the grid's points are certified, and nothing
    is claimed between them. In that case `crossings`, `touches` and `special_points` are empty.

    Attributes
    ----------
    a : Quantity
        The first quantity. A number becomes a constant quantity.
    b : Quantity
        The second quantity.
    proved : bool
        If True, each interval's sign is proved for every p strictly between its ends, apart from the `touches`.
        It is False for a grid.
    intervals : list of Interval
        The ranges of p, in rising order, each with the sign of a - b. For a grid, an interval is a run of neighbouring
        points that have the same sign.
    crossings : list of Value
        Each p strictly between 0 and 1 at which a - b changes sign, whether through zero, at a pole or by a jump.
    touches : list of Value
        Each p strictly between 0 and 1 at which a equals b, although a - b has the same sign on both sides.
    points : list of (flint.fmpq, int or None)
        Each p of the grid, with the certified sign of a - b there. The sign is None where a - b is undefined.
        Without a grid, the list is empty.
    special_points : list of SpecialPoint
        The single points, such as poles, at which a - b differs in kind from both its sides. An interval ends at such
        a point if the point does not have the interval's sign.

    Examples
    --------
    >>> comparison = rc.compare(rc.core(4, 3, 2), "1/2", digits=3)
    >>> comparison
    a = core(v=4, k=3, r=2)
    b = 1/2
    The relation depends on p. Each line below is proved strictly between its ends, which are rounded.
      a < b  from 0 to 0.614
      a > b  from 0.614 to 1.00
    >>> comparison.proved, comparison.crossings
    (True, [0.614])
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
        """Return the comparison as plain data for JSON.

        Returns
        -------
        dict
            Every p in it is text, and every sign is 1, -1, 0, or None where a - b is undefined. These are its keys.

            - ``"a"`` and ``"b"`` hold the labels of the two quantities.
            - ``"proved"`` is False for a grid, and otherwise True.
            - ``"intervals"`` holds a dict for each interval, with the keys ``"low"``, ``"high"`` and ``"sign"``.
            - ``"crossings"`` lists each p at which a - b changes sign.
            - ``"touches"`` lists each p at which a meets b without crossing it.
            - ``"special_points"`` holds a dict for each such point, with ``"p"``, ``"sign"`` and ``"reason"``.
            - ``"points"`` holds a dict for each point of a grid, with ``"p"`` (an exact fraction) and ``"sign"``.

        Examples
        --------
        >>> data = rc.compare(rc.core(4, 3, 2), "1/2", digits=3).as_dict()
        >>> data["crossings"], data["intervals"][0]
        (['0.614'], {'low': '0', 'high': '0.614', 'sign': -1})
        """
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

    def _relation(self, interval: Interval) -> str:
        """Where they touch, the strict inequality is false."""
        is_touched = any(float(interval.low) <= float(p) <= float(interval.high) for p in self.touches)
        return _TOUCHING.get(interval.sign, _RELATIONS[interval.sign]) if is_touched else _RELATIONS[interval.sign]

    def _verdict(self) -> str:
        """Only a relation that holds throughout is said to be proved for all p."""
        if not self.proved:
            return f"Certified at {len(self.points)} grid points only; nothing is proved between them."
        if len(self.intervals) == 1 and not self.special_points and self.intervals[0].sign is not None:
            return f"Proved for all p in (0, 1): {self._relation(self.intervals[0])}."
        varies = "The relation depends on p. " * (len(self.intervals) > 1)
        return f"{varies}Each line below is proved strictly between its ends, which are rounded."

    def _parts(self) -> tuple[list[str], list[list[str]]]:
        heading = [
            f"a = {self.a.label}",
            f"b = {self.b.label}",
            self._verdict(),
            *(f"At p = {point.p}, a - b is {point.reason}." for point in self.special_points),
        ]
        if self.touches:
            heading.append(f"They touch without crossing at {', '.join(map(str, self.touches))}.")
        return heading, [[self._relation(each), str(each.low), str(each.high)] for each in self.intervals]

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
    """Prove for which p one quantity is above another, and for which it is below.

    It expands the difference a - b exactly, and finds all its roots between 0 and 1. That is possible only for small
    hypergraphs. For larger ones, give a `grid`. The sign of a - b is then certified at the grid's points, and nothing
    is proved between them. A `formula` with a function such as exp is not expanded. Its range is cut into pieces
    instead, on each of which the sign is proved.

    Parameters
    ----------
    a : Quantity, SymPy expression or number
        The first quantity.
    b : Quantity, SymPy expression or number
        The second quantity.
    digits : int, default 15
        The number of significant digits in each p that is reported, such as a crossing or the end of an interval.
    grid : int or iterable of numbers, optional
        The values of p at which to compare. A count n, of at most a million, stands for the n evenly spaced points
        from 1/(n + 1) to n/(n + 1). By default the quantities are compared at every p between 0 and 1.

    Returns
    -------
    Comparison
        The ranges of p on which a - b has each sign, and the points at which the sign changes.

    Raises
    ------
    InputError
        If `a` or `b` is neither a quantity nor a number, if `digits` is not a positive whole number, or if `grid` is
        empty or holds a p outside [0, 1].
    TooLargeError
        If the expanded difference, or the work on the grid, is estimated to pass the `limits`.
    PrecisionError
        If a - b is so near zero at a point of the grid that its sign cannot be proved within the limits. It is
        also raised if a formula with a function such as exp touches the other quantity, or is singular, at some p.

    See Also
    --------
    Quantity.solve : Find the p at which one quantity has a given value.

    Examples
    --------
    The paper's lower bound is above the true chance between these two values of p.

    >>> lower, truth = rc.interleaving_bounds(5, 3, 2).lower, rc.core(5, 3, 2)
    >>> rc.compare(lower, truth, digits=12).crossings
    [0.129675949887, 0.569507438890]

    A grid also works where the polynomial would be too large.

    >>> rc.compare(rc.core(200, 3, 2), "1/2", grid=["0.0001", "0.0002"]).points
    [(1/10000, -1), (1/5000, 1)]
    """
    left, right, digits = operand("a", a), operand("b", b), checked_digits(digits)
    gap = difference(definition_of(left), definition_of(right))
    if grid is not None:
        points = _signs_on_grid(gap, grid)
        runs = [(sign, [p for p, _ in run]) for sign, run in groupby(points, key=lambda point: point[1])]
        intervals = [Interval(exact_value(ps[0], digits), exact_value(ps[-1], digits), sign) for sign, ps in runs]
        return Comparison(left, right, False, intervals, [], [], points)

    instead = _in_place_of_a_proof(gap)
    chart = sign_chart(gap, f"proving the sign of {gap.label()} on all of [0, 1]", instead, otherwise=instead)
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


def _in_place_of_a_proof(gap: Definition) -> str:
    """Bounds are not counted on, since they seldom tell two chances apart where both are near 1."""
    if not affordable(first_try(gap, fmpq(1, 2), bits_for(1)).cost.repeated(_ADVISED_GRID)):
        return "Use fewer vertices"
    grid = f"{worded('grid=', '--grid ')}{_ADVISED_GRID}"
    return f"Use {grid} for certified signs at points, which proves nothing between them"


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

    return list(zip(points, at_each(gap, points, 1, partial(sign_if_defined, gap))))
