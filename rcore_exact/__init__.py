"""Exact and certified probabilities that a random k-uniform hypergraph is connected or has an r-core.

The public interface is `__all__`, which includes the modules `iblt` and `testing`. Every other module is internal.

>>> import rcore_exact as rc
>>> print(rc.core(96, 3, 2).evaluate(edges=60, digits=25))
0.06888861331103807909998880
"""

import importlib as _importlib
import typing as _typing

if _typing.TYPE_CHECKING:
    from . import iblt, testing
    from .arithmetic.cache import clear_caches
    from .arithmetic.errors import InputError, MissingExtraError, PrecisionError, RcoreError, TooLargeError
    from .arithmetic.limits import Limits, limits
    from .plots import plot
    from .quantities.comparison import Comparison, Interval, compare
    from .quantities.distribution import CoreSizeDistribution, core_size_distribution
    from .quantities.paper import (
        Bounds,
        algorithm1,
        component,
        connectivity,
        covering,
        crossing_edges,
        geometric_bound,
        interleaved,
        interleaving_bounds,
    )
    from .quantities.quantity import Quantity
    from .quantities.threshold import threshold
    from .quantities.truth import core, core_size, min_degree, one_core, simulate, spanning_core
    from .quantities.value import Value
    from .simulation.peeling import peel
    from .simulation.result import Simulation
    from .symbolic.long_integers import long_integers
    from .verification.report import Check, Report
    from .verification.sweep import Sweep, SweepRow, sweep
    from .verification.verify import verify

__version__ = "0.1.0"

__all__ = [
    "Bounds",
    "Check",
    "Comparison",
    "CoreSizeDistribution",
    "InputError",
    "Interval",
    "Limits",
    "MissingExtraError",
    "PrecisionError",
    "Quantity",
    "RcoreError",
    "Report",
    "Simulation",
    "Sweep",
    "SweepRow",
    "TooLargeError",
    "Value",
    "algorithm1",
    "clear_caches",
    "compare",
    "component",
    "connectivity",
    "core",
    "core_size",
    "core_size_distribution",
    "covering",
    "crossing_edges",
    "geometric_bound",
    "iblt",
    "interleaved",
    "interleaving_bounds",
    "limits",
    "long_integers",
    "min_degree",
    "one_core",
    "peel",
    "plot",
    "simulate",
    "spanning_core",
    "sweep",
    "testing",
    "threshold",
    "verify",
]

# Everything loads on first use, so the command starts quickly and can take charge of Ctrl-C first.
_HOMES = {
    ".arithmetic.cache": "clear_caches",
    ".arithmetic.errors": "InputError MissingExtraError PrecisionError RcoreError TooLargeError",
    ".arithmetic.limits": "Limits limits",
    ".plots": "plot",
    ".quantities.comparison": "Comparison Interval compare",
    ".quantities.distribution": "CoreSizeDistribution core_size_distribution",
    ".quantities.paper": (
        "Bounds algorithm1 component connectivity covering crossing_edges geometric_bound interleaved "
        "interleaving_bounds"
    ),
    ".quantities.quantity": "Quantity",
    ".quantities.threshold": "threshold",
    ".quantities.truth": "core core_size min_degree one_core simulate spanning_core",
    ".quantities.value": "Value",
    ".simulation.peeling": "peel",
    ".simulation.result": "Simulation",
    ".symbolic.long_integers": "long_integers",
    ".verification.report": "Check Report",
    ".verification.sweep": "Sweep SweepRow sweep",
    ".verification.verify": "verify",
}

if not _typing.TYPE_CHECKING:

    def __getattr__(name):
        if name in ("iblt", "testing"):
            return _importlib.import_module(f".{name}", __name__)
        for home, names in _HOMES.items():
            if name in names.split():
                globals()[name] = getattr(_importlib.import_module(home, __name__), name)
                return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
