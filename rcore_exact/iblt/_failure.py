"""The chance that a table does not decode."""

from __future__ import annotations

from ..arithmetic.conversions import Whole, is_symbolic, whole
from ..definitions.layouts import Layout, checked_table
from ..definitions.layouts.own_hashing import OwnHashing
from ..definitions.layouts.table import Table
from ..definitions.layouts.uniform import Uniform
from ..routes import iblt as routes, iblt_uniform
from ..routes.budget import affordable, require
from ..routes.costs import Cost
from ..runtime.errors import InputError, choice, shown
from ..runtime.limits import Limits
from ..runtime.progress import activity
from ..runtime.public import public_in
from ..runtime.wording import worded
from ._own_hashing import own_failure
from ._result import Failure, failure_of  # pickles of version 1 look for Failure here
from ._simulating import by_default, simulation_job

METHODS = ("auto", *routes.METHODS)
# An enclosure within both of these has no simulation, unless one is asked for.
_FEW_ITEMS, _FEW_HASHES = 1000, 6
_COVERED = {
    "exact": "the partitioned, distinct, independent and rateless layouts, and a fuse table of just k segments",
    "enclosure": "the distinct and independent layouts, and k = 2; and the rateless layout",
}


def _has_default_simulation(table: Table, asked: str, chosen: str) -> bool:
    if table.plain_answer is not None or asked in ("exact", "enclosure"):
        return False
    if chosen == "bounds" or not isinstance(table, Uniform):
        return chosen == "bounds"
    is_modest = not table.is_partitioned and table.items <= _FEW_ITEMS and table.k <= _FEW_HASHES
    # A program that lowers the limits cannot count on an enclosure, so it may count on a simulation.
    has_room = affordable(Cost(Limits().seconds, Limits().memory))
    return not ((is_modest and has_room) or iblt_uniform.is_small(table))


def _chosen_method(table: Table, asked: str) -> str:
    if asked == "auto":
        return routes.best_method(table)
    if asked not in (methods := routes.methods_for(table)):
        raise InputError(f"method {asked!r} covers {_COVERED[asked]}; use {' or '.join(map(repr, methods))}")
    return asked if table.plain_answer is None else "exact"


@public_in("rcore_exact.iblt")
def failure(
    items: Whole,
    cells: Whole,
    k: Whole | None = None,
    *,
    layout: Layout = "partitioned",
    method: str = "auto",
    trials: Whole | None = None,
    seed: Whole = 0,
    segment: Whole | None = None,
    ideal: str | None = None,
) -> Failure:
    """The chance that a table of `cells` with `items` entries, each hashed to k cells, does not decode.

    `layout` is "partitioned" (one cell in each of k equal parts), "distinct" (k different cells), "independent"
    (k cells that may repeat), "fuse" (one cell in each of k segments in a row, of `segment` cells each) or "rateless"
    (which has no k, and whose cells are the symbols sent). `method` "auto" takes the best of "exact", "enclosure"
    and "bounds" that needs about a minute at most. A large table also comes with a seeded simulation; `trials` sets
    its length, and 0 leaves it out.

    Those layouts assume ideal hashing, and double hashing can fail over 100 times as often. To test your own, give as
    `layout` a function from a 64-bit key to its cells. It is simulated, and the result is a `HashingFailure`, which
    compares it with the layout named by `ideal`, or by default with the one that it resembles.

    >>> rc.iblt.failure(10, 16, 4)
    0.423501839901990 (exact)
    >>> rc.iblt.failure(10, 20, layout="rateless")
    0.173720684532150 (exact)
    """
    if is_symbolic(items) or is_symbolic(cells):
        raise InputError("failure takes numbers; for a formula in symbols, use rc.iblt.floor(items, cells, k)")
    table = checked_table(items, cells, k, layout, None if callable(layout) else segment)
    method = choice("method", method, METHODS)
    trials, seed = None if trials is None else whole("trials", trials), whole("seed", seed)
    if isinstance(table, OwnHashing):
        if method not in ("auto", "bounds"):
            raise InputError(f"a function can only be simulated; leave {worded('method', '--method')} out")
        return own_failure(table, ideal, segment, trials, seed)
    if ideal is not None:
        raise InputError(f"{worded('ideal', '--ideal')} is for a layout that is a function; {layout} is ideal already")
    what = f"the failure rate of {shown(table.items)} items in {shown(table.cells)} {table.unit}s"
    chosen = _chosen_method(table, method)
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
    if trials is None and _has_default_simulation(table.simplest, method, chosen):
        simulation = by_default(table, lower, upper, seed)
    return failure_of(table, chosen, lower, upper, simulation)
