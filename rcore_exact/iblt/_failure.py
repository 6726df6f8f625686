"""The chance that a table does not decode."""

from __future__ import annotations

from dataclasses import dataclass, replace

from flint import fmpq

from ..arithmetic.conversions import Whole, whole
from ..arithmetic.costs import Cost
from ..arithmetic.errors import InputError, choice
from ..arithmetic.limits import affordable, require
from ..arithmetic.progress import activity
from ..arithmetic.rounding import round_decimal, to_double
from ..simulation.result import Simulation
from ..symbolic.tables import html_table
from . import _bounds, _enclosure, _exact, _simulation
from ._layouts import Table

METHODS = ("auto", "exact", "enclosure", "bounds")

# "auto" takes the best method that is estimated to need no more seconds than this.
_PATIENCE = 60.0
_PATIENCE_WITH_AN_ENCLOSURE_AT_HAND = 5.0
# It goes further, up to the limits, for tables of these sizes.
_ALWAYS_EXACT_CELLS = 300
_ALWAYS_ENCLOSED_ITEMS = 1000
_DIGITS = 15


@dataclass(frozen=True, repr=False)
class Failure:
    """The failure rate of a table lies between `lower` and `upper`, with proof.

    `method` is "exact" (then `exact` holds it, and is None otherwise), "enclosure" (tight bounds) or "bounds"
    (possibly far apart). Only `simulation`, a `Simulation` or None, is not proved. float() gives the exact value,
    the middle of an enclosure, or else the upper bound; never the simulated number.
    """

    items: int
    cells: int
    k: int
    layout: str
    method: str
    lower: fmpq
    upper: fmpq
    simulation: Simulation | None = None

    @property
    def exact(self) -> fmpq | None:
        """The failure rate as a fraction, or None."""
        return self.lower if self.method == "exact" else None

    def __float__(self) -> float:
        return to_double(self.upper if self.method == "bounds" else (self.lower + self.upper) / 2)

    def _outward(self) -> tuple[str, str]:
        digits = 6 if self.method == "bounds" else _DIGITS
        return str(round_decimal(self.lower, digits, -1)), str(round_decimal(self.upper, digits, 1))

    def as_dict(self) -> dict[str, object]:
        """Plain data for JSON. The bounds are rounded outwards; `value` and `exact` are None unless it is exact."""
        lower, upper = self._outward()
        return {
            **{name: getattr(self, name) for name in ("items", "cells", "k", "layout", "method")},
            "value": None if self.exact is None else str(round_decimal(self.exact, _DIGITS)),
            "lower": lower,
            "upper": upper,
            "exact": None if self.exact is None else str(self.exact),
            "simulation": None if self.simulation is None else self.simulation.as_dict(),
        }

    def __repr__(self) -> str:
        if self.exact is not None:
            return f"{round_decimal(self.exact, _DIGITS)} (exact)"
        proved = "between {} and {}".format(*self._outward()) + f" (proved {self.method})"
        return proved if self.simulation is None else f"{proved}\n{self.simulation}"

    def _repr_html_(self) -> str:
        heading = f"Failure rate of {self.items} items in {self.cells} cells, k = {self.k}, {self.layout}:"
        return html_table([heading, *repr(self).splitlines()], [], [])


def cost(table: Table, method: str) -> Cost:
    if table.plain_answer is not None:
        return Cost()
    return _exact.cost(table) if method == "exact" else _enclosure.cost(table)


def proved(table: Table, method: str, *, with_bounds: bool = True) -> Failure:
    """By that method, whatever it costs."""
    if (answer := table.plain_answer) is not None:
        method, lower, upper = "exact", answer, answer
    elif method == "exact":
        lower = upper = _exact.failure(table)
    else:
        lower, upper = (_bounds.lower(table), _bounds.upper(table)) if with_bounds else (fmpq(0), fmpq(1))
        if method == "enclosure":
            low, high = _bounds.as_range(_enclosure.failure(table))
            lower, upper = max(lower, low), min(upper, high)
    return Failure(table.items, table.cells, table.k, table.layout, method, lower, upper)


def _best_method(table: Table) -> str:
    def within(method: str, seconds: float, always: bool) -> bool:
        return affordable(cost(table, method)) and (always or cost(table, method).seconds <= seconds)

    if table.layout == "partitioned":
        return "exact" if within("exact", _PATIENCE, False) else "bounds"
    if within("exact", _PATIENCE_WITH_AN_ENCLOSURE_AT_HAND, table.cells <= _ALWAYS_EXACT_CELLS):
        return "exact"
    return "enclosure" if within("enclosure", _PATIENCE, table.items <= _ALWAYS_ENCLOSED_ITEMS) else "bounds"


def failure(
    items: Whole,
    cells: Whole,
    k: Whole,
    *,
    layout: str = "partitioned",
    method: str = "auto",
    trials: Whole | None = None,
    seed: Whole = 0,
) -> Failure:
    """The chance that a table of `cells` with `items` entries, each hashed to k cells, does not decode.

    `layout` is "partitioned" (one cell in each of k equal parts), "distinct" (k different cells) or "independent"
    (k cells that may repeat). `method` "auto" takes the best of "exact", "enclosure" and "bounds" that needs about
    a minute at most. Bounds come with a seeded simulation; `trials` sets its length, and 0 leaves it out.

    >>> rc.iblt.failure(10, 16, 4)
    0.423501839901990 (exact)
    """
    table, method = Table.checked(items, cells, k, layout), choice("method", method, METHODS)
    trials, seed = None if trials is None else whole("trials", trials), whole("seed", seed)
    what = f"the failure rate of {table.items} items in {table.cells} cells"
    if method == "enclosure" and layout == "partitioned":
        raise InputError("method 'enclosure' covers the distinct and independent layouts; use 'exact' or 'bounds'")
    if table.plain_answer is not None:
        method = "exact"
    elif method == "auto":
        method = _best_method(table)
    elif method != "bounds":
        require(cost(table, method), what, "Use method='auto' for proved bounds and a simulation")
    if trials is None and method == "bounds":
        trials = _simulation.default_trials(table)
        trials *= affordable(_simulation.cost(table, trials)) and table.cells <= _simulation.LARGEST_TABLE
    if trials:
        whole("cells, for a simulation,", table.cells, 1, _simulation.LARGEST_TABLE)
        require(_simulation.cost(table, trials), f"simulating {what}", "Use fewer trials, or trials=0")
    with activity(what):
        result = proved(table, method)
        return replace(result, simulation=_simulation.simulate(table, trials, seed)) if trials else result
