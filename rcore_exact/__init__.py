"""Exact and certified probabilities that a random k-uniform hypergraph is connected or has an r-core.

The public interface is `__all__`, which includes the modules `iblt` and `testing`. Every other module is internal.

>>> import rcore_exact as rc
>>> print(rc.core(96, 3, 2).evaluate(edges=60, digits=25))
0.06888861331103807909998880
"""

import importlib as _importlib
import typing as _typing

from ._old_modules import serve_old_modules as _serve_old_modules

if _typing.TYPE_CHECKING:
    from . import iblt as iblt, testing as testing
    from .plots import plot as plot
    from .quantities.comparison import (
        Comparison as Comparison,
        Interval as Interval,
        SpecialPoint as SpecialPoint,
        compare as compare,
    )
    from .quantities.constructors import *  # noqa: F403
    from .quantities.constructors import Bounds as Bounds
    from .quantities.distribution import CoreSizeDistribution as CoreSizeDistribution
    from .quantities.enclosure import Enclosure as Enclosure
    from .quantities.exact_value import ExactValue as ExactValue
    from .quantities.expansion import Expansion as Expansion
    from .quantities.explanation import Explanation as Explanation, RouteEstimate as RouteEstimate
    from .quantities.family import Family as Family
    from .quantities.polynomial import Polynomial as Polynomial
    from .quantities.quantity import Quantity as Quantity
    from .quantities.simulating import simulate as simulate
    from .quantities.threshold import threshold as threshold
    from .quantities.value import Value as Value
    from .runtime.cache import clear_caches as clear_caches
    from .runtime.errors import (
        InputError as InputError,
        MissingExtraError as MissingExtraError,
        PrecisionError as PrecisionError,
        RcoreError as RcoreError,
        TooLargeError as TooLargeError,
    )
    from .runtime.limits import Limits as Limits, limits as limits
    from .simulation.peeling import peel as peel
    from .simulation.result import Simulation as Simulation
    from .symbolic.long_integers import long_integers as long_integers, printable as printable
    from .verification.report import Check as Check, Report as Report
    from .verification.sweep import Sweep as Sweep, SweepRow as SweepRow, sweep as sweep
    from .verification.verify import verify as verify

__version__ = "0.1.0"

# Everything loads on first use, so the command starts quickly and can take charge of Ctrl-C first.
_SUBMODULES = ("iblt", "testing")
#: This module lists the constructors itself.
_CONSTRUCTORS = ".quantities.constructors"
_HOMES = {
    ".plots": "plot",
    ".quantities.comparison": "Comparison Interval SpecialPoint compare",
    ".quantities.constructors": "Bounds",
    ".quantities.distribution": "CoreSizeDistribution",
    ".quantities.enclosure": "Enclosure",
    ".quantities.exact_value": "ExactValue",
    ".quantities.expansion": "Expansion",
    ".quantities.explanation": "Explanation RouteEstimate",
    ".quantities.family": "Family",
    ".quantities.polynomial": "Polynomial",
    ".quantities.quantity": "Quantity",
    ".quantities.simulating": "simulate",
    ".quantities.threshold": "threshold",
    ".quantities.value": "Value",
    ".runtime.cache": "clear_caches",
    ".runtime.errors": "InputError MissingExtraError PrecisionError RcoreError TooLargeError",
    ".runtime.limits": "Limits limits",
    ".simulation.peeling": "peel",
    ".simulation.result": "Simulation",
    ".symbolic.long_integers": "long_integers printable",
    ".verification.report": "Check Report",
    ".verification.sweep": "Sweep SweepRow sweep",
    ".verification.verify": "verify",
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names.split()}


def _constructor_names() -> list[str]:
    return list(_importlib.import_module(_CONSTRUCTORS, __name__).__all__)


def _public_names() -> list[str]:
    return sorted([*_SUBMODULES, *_HOME_OF, *_constructor_names()])


if not _typing.TYPE_CHECKING:

    def __getattr__(name):
        if name == "__all__":
            return _public_names()
        if name in _SUBMODULES:
            return _importlib.import_module(f".{name}", __name__)
        if name in _HOME_OF or (not name.startswith("_") and name in _constructor_names()):
            globals()[name] = getattr(_importlib.import_module(_HOME_OF.get(name, _CONSTRUCTORS), __name__), name)
            return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*_public_names(), "__version__"]


_serve_old_modules()
