"""The route to an exact value."""

from __future__ import annotations

from flint import fmpq

from ..arithmetic.places import AT, RationalPoint
from ..arithmetic.rings import Infinity, LocalFunctions, Polynomials
from ..definitions.base import Definition
from ..runtime.errors import Borderline
from .budget import Job
from .planning import value_plan


def with_borderlines(definition: Definition, p: fmpq, in_fractions: Job[fmpq | Infinity]) -> Job[fmpq | Infinity]:
    """Where a bound starts to diverge at this very p, a derivative needs the rational function on each side."""

    def run() -> fmpq | Infinity:
        try:
            return in_fractions.run()
        except Borderline:
            ring = LocalFunctions(Polynomials(), RationalPoint(p), AT, {})
            what = f"the value of {definition.label()} at the edge of a bound's convergence"
            f = value_plan(definition, ring).start(what, "Change p a little")
            return f if isinstance(f, Infinity) else f.top(p) / f.bottom(p)

    return Job(in_fractions.cost, run)
