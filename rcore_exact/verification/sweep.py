"""The size at which floating-point code stops being right."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

from flint import fmpq

from ..arithmetic.conversions import Number, Whole, flag, listed, rational, whole
from ..arithmetic.rounding import to_double
from ..engine.definitions import Definition
from ..quantities.evaluation import common_model, near, place
from ..quantities.quantity import Quantity, definition_of
from ..results.charts import axes
from ..runtime.errors import InputError, shown
from ..runtime.progress import progress_bar, steps
from ..runtime.public import public
from ..symbolic.text import Tabulated
from .formats import DOUBLE
from .judge import Scale, Tolerance, judge, truth_at
from .verify import call, checked_function

_ROWS_SHOWN = 12


@public
class SweepRow(NamedTuple):
    """The accuracy of your function at one size.

    It is a named tuple, and is one of the `rows` of a `Sweep`.

    Attributes
    ----------
    size : int
        The size that the function was given.
    p : float
        The edge probability that the function was given.
    result : str
        What the function returned, as text, or a description of the exception that it raised.
    expected : str
        The true value, correctly rounded to the precision of the result, as text.
    digits : float
        The number of correct significant digits, which is minus the base-10 logarithm of the relative error. It is
        never below 0, and never above what the result's precision can hold, which is about 15.95 for a double.

    Examples
    --------
    >>> import math
    >>> row = rc.sweep(lambda v, p: math.comb(v, 3) * p, lambda v: rc.core(v, 3, 1), [5], p=1e-9).rows[0]
    >>> row.size, row.result, row.expected, round(row.digits, 1)
    (5, '1e-08', '9.999999955e-09', 8.3)
    """

    size: int
    p: float
    result: str
    expected: str
    digits: float


@public
@dataclass(frozen=True, repr=False)
class Sweep(Tabulated):
    """The accuracy of your function at each of several sizes.

    `sweep` returns one, and it prints as a table.

    Attributes
    ----------
    digits : float
        The number of correct significant digits that were asked for.
    rows : list of SweepRow
        One row for each size, with the smallest size first.

    Examples
    --------
    The expected number of edges is close to the chance of having an edge only while that chance is tiny.

    >>> import math
    >>> rc.sweep(lambda v, p: math.comb(v, 3) * p, lambda v: rc.core(v, 3, 1), [5, 20, 40], p=1e-9)
    The code first keeps fewer than 6 digits at size 40.
    size  digits  result    expected
    5     8.3     1e-08     9.999999955e-09
    20    6.2     1.14e-06  1.1399993507702463e-06
    40    5.3     9.88e-06  9.87995119790069e-06
    """

    digits: float
    rows: list[SweepRow]

    @property
    def first_failure(self) -> int | None:
        """The smallest size tried at which the function has fewer than `digits` correct digits.

        It is None if the function has enough correct digits at every size that was tried.
        """
        return next((row.size for row in self.rows if row.digits < self.digits), None)

    def as_dict(self) -> dict[str, object]:
        """Return the sweep as plain data, ready for JSON.

        Returns
        -------
        dict
            It has ``"digits"`` and ``"first_failure"``, and under ``"rows"`` a dict for each `SweepRow`.

        Examples
        --------
        >>> rc.sweep(lambda v, p: p, lambda v: rc.connectivity(v, v), [2, 3], p=0.5).as_dict()["first_failure"] is None
        True
        """
        return {
            "digits": self.digits,
            "first_failure": self.first_failure,
            "rows": [row._asdict() for row in self.rows],
        }

    def plot(self, ax: Any = None) -> Any:
        """Draw the number of correct digits against the size.

        A dashed line marks the number of digits that were asked for.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            The axes to draw on. By default a new figure is made.

        Returns
        -------
        matplotlib Axes
            The axes that were drawn on.

        Raises
        ------
        InputError
            If `ax` is not a matplotlib Axes.
        MissingExtraError
            If matplotlib is not installed.

        Examples
        --------
        >>> family = lambda u: rc.connectivity(u, 3)
        >>> ax = rc.sweep(lambda u, p: family(u).naive(p), family, [10, 20, 30]).plot()
        >>> ax.get_xlabel(), ax.get_ylabel()
        ('size', 'correct digits')
        """
        ax = axes(ax)
        ax.plot([row.size for row in self.rows], [row.digits for row in self.rows], ".-", label="correct digits")
        ax.axhline(self.digits, color="C3", linestyle="--", label=f"{self.digits:g} digits wanted")
        ax.set(xlabel="size", ylabel="correct digits")
        ax.grid(True, alpha=0.3)
        ax.legend(fontsize="small")
        return ax

    def _tabulated(self) -> tuple[list[str], list[str], list[list[object]]]:
        first, stride = self.first_failure, -(-len(self.rows) // _ROWS_SHOWN)
        lines = [f"The code keeps {self.digits:g} digits at all {len(self.rows)} sizes tried."]
        if first is not None:
            lines = [f"The code first keeps fewer than {self.digits:g} digits at size {first}."]
        rows = [row for i, row in enumerate(self.rows) if i % stride == 0 or row.size in (first, self.rows[-1].size)]
        if len(rows) < len(self.rows):
            lines.append(f"{len(rows)} of {len(self.rows)} rows are shown.")
        return (
            lines,
            ["size", "digits", "result", "expected"],
            [[r.size, f"{r.digits:.1f}", r.result, r.expected] for r in rows],
        )


def checked_wanted_digits(digits: Number) -> float:
    if (wanted := to_double(rational("digits", digits))) <= 0:
        raise InputError(f"digits must be above 0; got {shown(digits)}")
    return wanted


def point_for(definition: Definition, size: int, p: Number, edges: Number) -> fmpq:
    """Rounded to a double. By default, as many edges are expected as the size."""
    if p is None and edges is None:
        edges = min(size, common_model(definition).possible)
    return rational("p", to_double(near(place(definition, p, edges))))


@public
def sweep(
    function: Callable[[int, float], object],
    family: Callable[[int], Quantity],
    sizes: Iterable[Whole],
    *,
    digits: Number = 6,
    p: Number | Callable[[int], Number] = None,
    edges: Number | Callable[[int], Number] = None,
    log: bool = False,
) -> Sweep:
    """Find the size at which your own floating-point function stops being accurate.

    At each size, it calls ``function(size, p)`` once, and counts the digits that agree with the certified value of
    ``family(size)`` at that p. Give at most one of `p` and `edges`. With neither, the expected number of edges equals
    the size, or the number of possible edges if that is smaller. In every case p is first rounded to a double.

    Parameters
    ----------
    function : callable
        Your code. It takes the size as an int and p as a float, and returns a real number. If it raises an exception,
        it has no correct digits at that size.
    family : callable
        A function that takes a size, and returns the `Quantity` that `function` is meant to compute at that size.
    sizes : iterable of ints
        The sizes to try, which are usually numbers of vertices. Each is tried once, in rising order.
    digits : number, default 6
        The number of correct significant digits that you need. It must be above 0.
    p : number or callable, optional
        The edge probability, or a function that takes the size and returns the edge probability.
    edges : number or callable, optional
        The expected number of edges, or a function that takes the size and returns that number.
    log : bool, default False
        Whether `function` returns the natural logarithm of the quantity.

    Returns
    -------
    Sweep
        The number of correct digits at each size. Its `first_failure` is the smallest size with too few.

    Raises
    ------
    InputError
        If `function` or `family` is not callable, `family` does not return a quantity, `sizes` is empty, both `p` and
        `edges` are given, or an argument is out of its range.
    TooLargeError
        If the certified value at some size is estimated to pass the `limits`.
    PrecisionError
        If the true value at some size cannot be proved within the limits.

    See Also
    --------
    verify : Check a function at one size and many values of p.

    Examples
    --------
    `Quantity.naive` runs the formula for connectivity in doubles, where it fails between 100 and 150 vertices.

    >>> family = lambda u: rc.connectivity(u, 3)
    >>> rc.sweep(lambda u, p: family(u).naive(p), family, [50, 100, 150, 200]).first_failure
    150
    """
    checked_function("function", function)
    checked_function("family", family)
    wanted, chosen, log = (
        checked_wanted_digits(digits),
        sorted({whole("sizes", n) for n in listed("sizes", sizes)}),
        flag("log", log),
    )
    if not chosen:
        raise InputError("sizes must hold at least one size, such as range(10, 201, 10)")
    rows = []
    with progress_bar("sweeping over size"):
        for size in steps(chosen):
            definition = definition_of(family(size), f"family({size})")
            at = point_for(definition, size, *(x(size) if callable(x) else x for x in (p, edges)))
            result, form = call(function, size, to_double(at))
            form, scale = form or DOUBLE, Scale(definition.is_chance, log)
            check = judge(scale, to_double(at), result, truth_at(definition, at, form, log), form, Tolerance(0, None))
            rows.append(SweepRow(size, check.p, check.result, check.expected, check.digits))
    return Sweep(wanted, rows)
