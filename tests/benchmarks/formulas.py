"""Series at any size, beside the recurrence at the size itself; and floats for an array, beside a loop."""

from unittest.mock import patch

import numpy as np
import sympy

import rcore_exact as rc
from rcore_exact.engine.definitions import Growth

from . import measuring
from .tables import figure, row, seconds, table

ORDER = 12
FAMILIES = [("core", 3, 2), ("one_core", 3, 2), ("core", 3, 3), ("algorithm1", 3, 2)]


def series(n, name, k, r):
    return getattr(rc, name)(n, k, r).series(ORDER)


def in_a_symbol(*family):
    sympy.core.cache.clear_cache()
    return series(sympy.Symbol("v"), *family)


def by_recurrence(n, *family):
    """The quickest route once Newton's series is told that it does not apply."""
    with patch.object(Growth, "sizes", lambda growth, order: range(n + 1)):
        return series(n, *family)


def floats(v, points, together):
    rc.clear_caches()
    f, edges = rc.core(v, 3, 2), np.linspace(1, v, points)
    return f(edges=edges).tolist() if together else [f(edges=each) for each in edges]


def _timed(call):
    return measuring.measure(f"formulas.{call}", [__name__])


def formulas(smoke):
    small, v, points = (30, 12, 5) if smoke else (100, 96, 200)
    table("Quantity", f"v = {small}", "v = 10⁹", "Ratio", "v a symbol", f"The recurrence at v = {small}")
    for name, k, r in FAMILIES[:1] if smoke else FAMILIES:
        family = f"{name!r}, {k}, {r}"
        ours, large, plain = map(
            _timed, (f"series({small}, {family})", f"series(10**9, {family})", f"by_recurrence({small}, {family})")
        )
        assert ours.answer == plain.answer, family
        times = [seconds(run.seconds) for run in (ours, large, _timed(f"in_a_symbol({family})"), plain)]
        row(f"`{name}(v, {k}, {r})`", *times[:2], f"{figure(large.seconds / ours.seconds)}x", *times[2:])
    table("Floats", "As an array", "One at a time", "Ratio")
    together, apart = (_timed(f"floats({v}, {points}, {each})") for each in (True, False))
    assert together.answer == apart.answer
    times = seconds(together.seconds), seconds(apart.seconds)
    row(f"{points} of `core({v}, 3, 2)`", *times, f"{figure(apart.seconds / together.seconds)}x")
