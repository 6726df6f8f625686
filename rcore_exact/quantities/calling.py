"""A quantity called as a function of floats, one or an array of them."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from flint import arb, fmpq

from ..arithmetic.conversions import is_several
from ..arithmetic.precision import precision
from ..arithmetic.rings import Infinity
from ..arithmetic.rings.numbers import middle_as_mpf
from ..arithmetic.rounding import ball_to_double, to_double
from ..definitions.base import Definition
from ..models.hypergraphs import EdgeCount, Point
from ..routes import finishing
from ..routes.budget import require
from ..routes.certifying import accurate, certified
from ..routes.precision_loop import GUARD_BITS, Result
from . import evaluation, given_edges as with_given_edges
from .value import bits_for

_DIGITS = 15


def _settled_double(x: Result) -> float | None:
    if isinstance(x, Infinity):
        return x.sign * math.inf
    double = to_double(x) if isinstance(x, fmpq) else ball_to_double(x)
    return None if double is None else double + 0.0  # a ball around zero leaves the sign unknown


def as_mpf(x: Result, bits: int) -> Any:
    """With guard bits, for the caller to round."""
    import mpmath

    if isinstance(x, Infinity):
        return x.sign * mpmath.inf
    with precision(bits + GUARD_BITS):
        return middle_as_mpf(arb(x))


def mpf_at(definition: Definition, p: fmpq, bits: int) -> Any:
    return as_mpf(accurate(definition, p, bits + GUARD_BITS), bits)


def real_part(x: Any) -> Any:
    """Where that is all of it. SymPy's plots hand over complex numbers."""
    return x.real if isinstance(x, complex) and x.imag == 0 else x


def doubles(definition: Definition, points: list[Point]) -> list[float]:
    """Correctly rounded. The points share their work, and one that is repeated is computed once."""
    different = list(dict.fromkeys(points))
    if counts := [(definition, point) for point in different if isinstance(point, EdgeCount)]:
        found = list(map(float, with_given_edges.evaluate_many(counts, _DIGITS, needs_a_float=True)))
    else:
        ps = [p for p in different if isinstance(p, fmpq)]
        found = evaluation.at_each(
            definition, ps, _DIGITS, lambda p: certified(definition, p, bits_for(_DIGITS), _settled_double)
        )
    double_at = dict(zip(different, found))
    return [double_at[point] for point in points]


def in_the_shape_of(given: Any, function: Callable[[list[Any]], list[float]]) -> Any:
    """A float for one number, and otherwise an array of floats."""
    if not (is_several(given) or getattr(given, "shape", None) == ()):
        return function([given])[0]
    import numpy as np

    count = math.prod(given.shape) if hasattr(given, "shape") else len(given)
    require(finishing.points_cost(count), f"finding {count:,} values", "Use fewer points")
    array = np.asarray(given) if hasattr(given, "shape") else np.array(given, dtype=object)
    results = np.array(function(list(array.flat)), dtype=float).reshape(array.shape)
    return results if array.ndim else float(results)


def call(definition: Definition, **where: Any) -> Any:
    """`where` is p, edges and given_edges, of which one is not None."""
    given = {name: x for name, x in where.items() if x is not None}
    if len(given) != 1:
        with_given_edges.where(definition, **where)  # which words the error
    [(axis, xs)] = given.items()

    def point(x: Any) -> Point:
        return with_given_edges.where(definition, **{axis: real_part(x)})

    if type(xs).__name__ == "mpf" and isinstance(p := point(xs), fmpq):  # mpmath's methods count on their precision
        return +mpf_at(definition, p, xs.context.prec)
    return in_the_shape_of(xs, lambda flat: doubles(definition, list(map(point, flat))))
