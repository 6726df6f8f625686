"""The chance that a table does not decode."""

from __future__ import annotations

from dataclasses import dataclass

from flint import fmpq

from ..arithmetic.conversions import Whole, whole
from ..arithmetic.rounding import digits_of_bounds, round_decimal, to_double
from ..definitions.iblt import Table
from ..routes import iblt as routes
from ..routes.budget import affordable, require
from ..routes.costs import Cost
from ..runtime.errors import InputError, choice, shown
from ..runtime.limits import Limits
from ..runtime.progress import activity
from ..runtime.public import public_in
from ..runtime.wording import worded
from ..simulation.result import Simulation
from ..symbolic.tables import html_table
from ._simulating import ON_FIRST_USE, by_default, simulation_job, worth_showing

METHODS = ("auto", *routes.METHODS)
_DIGITS = 15
# An enclosure within both of these has no simulation, unless one is asked for.
_FEW_ITEMS, _FEW_HASHES = 1000, 6


@public_in("rcore_exact.iblt")
@dataclass(frozen=True, repr=False)
class Failure:
    """The failure rate of a table lies between `lower` and `upper`, with proof.

    `method` is "exact" (then `exact` holds it, and is None otherwise), "enclosure" (tight bounds) or "bounds"
    (possibly far apart). Only `simulation`, a `Simulation` or None, is not proved; unless `trials` was given, it runs
    on first use. float() gives the exact value, the middle of an enclosure, or else the upper bound; never the
    simulated number.
    """

    items: int
    cells: int
    k: int
    layout: str
    method: str
    lower: fmpq
    upper: fmpq
    simulation: Simulation | None = ON_FIRST_USE

    @property
    def exact(self) -> fmpq | None:
        """The failure rate as a fraction, or None."""
        return self.lower if self.method == "exact" else None

    def __float__(self) -> float:
        return to_double(self.upper if self.method == "bounds" else (self.lower + self.upper) / 2)

    def _outward(self) -> tuple[str, str]:
        digits = digits_of_bounds(self.lower, self.upper, _DIGITS) if self.method == "bounds" else _DIGITS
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
        if (run := worth_showing(vars(self)["simulation"])) is None:
            return proved
        is_narrower = run.interval[1] - run.interval[0] < to_double(self.upper - self.lower)
        return f"{run}\n{proved}" if is_narrower else f"{proved}\n{run}"

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"simulation": self.simulation}

    def _repr_html_(self) -> str:
        heading = (
            f"Failure rate of {shown(self.items)} items in {shown(self.cells)} cells, k = {self.k}, {self.layout}:"
        )
        return html_table([heading, *repr(self).splitlines()], [], [])


def proved(table: Table, method: str) -> Failure:
    """By that method, whatever it costs."""
    method = method if table.plain_answer is None else "exact"
    return Failure(table.items, table.cells, table.k, table.layout, method, *routes.failure_range(table, method).run())


def _has_default_simulation(table: Table, asked: str, chosen: str) -> bool:
    if table.plain_answer is not None or asked in ("exact", "enclosure"):
        return False
    if chosen == "bounds":
        return True
    is_modest = table.layout != "partitioned" and table.items <= _FEW_ITEMS and table.k <= _FEW_HASHES
    # A program that lowers the limits cannot count on an enclosure, so it may count on a simulation.
    has_room = affordable(Cost(Limits().seconds, Limits().memory))
    return not ((is_modest and has_room) or routes.is_small(table))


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
    a minute at most. A large table also comes with a seeded simulation; `trials` sets its length, and 0 leaves it out.

    >>> rc.iblt.failure(10, 16, 4)
    0.423501839901990 (exact)
    """
    table, method = Table.checked(items, cells, k, layout), choice("method", method, METHODS)
    trials, seed = None if trials is None else whole("trials", trials), whole("seed", seed)
    what = f"the failure rate of {shown(table.items)} items in {shown(table.cells)} cells"
    if method == "enclosure" and not routes.has_enclosure(table):
        raise InputError(
            "method 'enclosure' covers the distinct and independent layouts, and k = 2; use 'exact' or 'bounds'"
        )
    if table.plain_answer is not None:
        chosen = "exact"
    elif method == "auto":
        chosen = routes.best_method(table)
    else:
        chosen = method
    proof = routes.failure_range(table, chosen)
    if method in ("exact", "enclosure"):
        auto = worded("method='auto'", "--method auto")
        require(proof.cost, what, f"Use {auto} for proved bounds and a simulation")
    simulating = simulation_job(table, trials, seed) if trials else None
    if simulating:
        require(simulating.cost, f"simulating {what}", f"Use fewer trials, or {worded('trials=0', '--trials 0')}")
    with activity(what, proof.cost.seconds):
        lower, upper = proof.run()
        simulation = simulating.run() if simulating else None
    if trials is None and _has_default_simulation(table, method, chosen):
        simulation = by_default(table, lower, upper, seed)
    return Failure(table.items, table.cells, table.k, table.layout, chosen, lower, upper, simulation)
