"""The chance that a table does not decode."""

from __future__ import annotations

from dataclasses import dataclass, replace

from flint import fmpq

from ..arithmetic.conversions import Whole, whole
from ..arithmetic.rounding import round_decimal, to_double
from ..definitions.iblt import Table
from ..routes import iblt as routes
from ..routes.budget import affordable, require
from ..routes.simulation import default_trials, table_failures
from ..runtime.errors import InputError, choice
from ..runtime.progress import activity
from ..runtime.public import public_in
from ..runtime.wording import worded
from ..simulation.hashing import LARGEST_TABLE
from ..simulation.result import Simulation
from ..symbolic.tables import html_table

METHODS = ("auto", *routes.METHODS)
_CONFIDENCE = 0.95
_DIGITS = 15


@public_in("rcore_exact.iblt")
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


def proved(table: Table, method: str, *, with_bounds: bool = True) -> Failure:
    """By that method, whatever it costs. An enclosure is narrowed by the bounds, unless they are left out."""
    method = method if table.plain_answer is None else "exact"
    lower, upper = routes.failure_range(table, method).run()
    if method == "enclosure" and with_bounds:
        low, high = routes.bounds(table).run()
        lower, upper = max(lower, low), min(upper, high)
    return Failure(table.items, table.cells, table.k, table.layout, method, lower, upper)


@public_in("rcore_exact.iblt")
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
        method = routes.best_method(table)
    elif method != "bounds":
        auto = worded("method='auto'", "--method auto")
        require(routes.failure_range(table, method).cost, what, f"Use {auto} for proved bounds and a simulation")
    if trials is None and method == "bounds":
        trials = default_trials(table)
        trials *= affordable(table_failures(table, trials, seed).cost) and table.cells <= LARGEST_TABLE
    if trials:
        whole("cells, for a simulation,", table.cells, 1, LARGEST_TABLE)
        instead = f"Use fewer trials, or {worded('trials=0', '--trials 0')}"
        require(table_failures(table, trials, seed).cost, f"simulating {what}", instead)
    with activity(what, routes.failure_range(table, method).cost.seconds):
        result = proved(table, method)
        if not trials:
            return result
        return replace(
            result, simulation=Simulation(table_failures(table, trials, seed).run(), trials, seed, _CONFIDENCE)
        )
