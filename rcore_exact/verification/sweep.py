"""The size at which floating-point code stops being right."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..arithmetic.conversions import Number, Whole, listed, rational, whole
from ..arithmetic.rounding import to_double
from ..plots import axes
from ..quantities.evaluation import point
from ..quantities.quantity import Quantity, definition_of
from ..runtime.errors import InputError, shown
from ..runtime.progress import activity, steps
from ..runtime.public import public
from ..symbolic.tables import html_table, text_table
from .formats import DOUBLE
from .judge import Tolerance, judge, truth_at
from .verify import call, checked_function

_ROWS_SHOWN = 12


@public
class SweepRow(NamedTuple):
    """At this `size` and `p` the code gave `result`, with this many correct `digits`."""

    size: int
    p: float
    result: str
    expected: str
    digits: float


@public
@dataclass(frozen=True, repr=False)
class Sweep:
    """The outcome of `sweep`: one of `rows` for each size, and the `digits` that were asked for."""

    digits: float
    rows: list[SweepRow]

    @property
    def first_failure(self) -> int | None:
        """The least size tried at which the code keeps fewer digits; None if there is none."""
        return next((row.size for row in self.rows if row.digits < self.digits), None)

    def plot(self, ax: Any = None) -> Any:
        """Draw the correct digits against the size, and return the Axes."""
        ax = axes(ax)
        ax.plot([row.size for row in self.rows], [row.digits for row in self.rows], ".-", label="correct digits")
        ax.axhline(self.digits, color="C3", linestyle="--", label=f"{self.digits:g} digits wanted")
        ax.set(xlabel="size", ylabel="correct digits")
        ax.grid(True, alpha=0.3)
        ax.legend(fontsize="small")
        return ax

    def _parts(self) -> tuple[list[str], list[str], list[list[object]]]:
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

    def __repr__(self) -> str:
        lines, header, rows = self._parts()
        return "\n".join([*lines, *text_table(header, rows)])

    def _repr_html_(self) -> str:
        return html_table(*self._parts())


@public
def sweep(
    function: Callable[[int, float], object],
    family: Callable[[int], Quantity],
    sizes: Iterable[Whole],
    *,
    digits: Number = 6,
    p: Number | Callable[[int], Number] = None,
    edges: Number | Callable[[int], Number] = None,
) -> Sweep:
    """Judge function(size, p) against family(size) at each size, to find where it keeps fewer than `digits` digits.

    `p` or `edges` is a number or a function of the size. By default there are as many expected edges as the size,
    or all possible edges if those are fewer.

    >>> family = lambda u: rc.connectivity(u, 3)
    >>> rc.sweep(lambda u, p: family(u).naive(p), family, [50, 100, 150, 200]).first_failure
    150
    """
    checked_function("function", function)
    checked_function("family", family)
    wanted, chosen = (
        to_double(rational("digits", digits)),
        sorted({whole("sizes", n) for n in listed("sizes", sizes)}),
    )
    if wanted <= 0:
        raise InputError(f"digits must be above 0; got {shown(digits)}")
    if not chosen:
        raise InputError("sizes must hold at least one size, such as range(10, 201, 10)")
    rows = []
    with activity("sweeping over size"):
        for size in steps(chosen):
            quantity = family(size)
            definition = definition_of(quantity, f"family({size})")
            given = [x(size) if callable(x) else x for x in (p, edges)]
            if p is None and edges is None:
                given[1] = min(size, quantity.possible_edges)
            at = rational("p", to_double(point(definition, *given)))
            result, form = call(function, size, to_double(at))
            form = form or DOUBLE
            check = judge(definition, at, result, truth_at(definition, at, form), form, Tolerance(0, None))
            rows.append(SweepRow(size, check.p, check.result, check.expected, check.digits))
    return Sweep(wanted, rows)
