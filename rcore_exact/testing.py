"""An assertion for test suites."""

from __future__ import annotations

import typing as _typing

from .verification.verify import verify as _verify

if _typing.TYPE_CHECKING:
    from collections.abc import Callable, Iterable

    from .arithmetic.conversions import Number, Whole
    from .quantities.quantity import Quantity
    from .verification.report import Report

__all__ = ["assert_accurate"]


def assert_accurate(
    function: Callable[[float], object],
    quantity: Quantity,
    points: Iterable[Number] | None = None,
    *,
    max_ulps: Number = None,
    rtol: Number = None,
    atol: Number = None,
    seed: Whole = 0,
    bits: Whole | None = None,
) -> Report:
    """Run `verify`, and raise AssertionError with the report and a call that repeats the worst case.

    >>> report = rc.testing.assert_accurate(lambda p: p, rc.connectivity(3, 3), max_ulps=0)
    """
    __tracebackhide__ = True  # pytest then points at the caller's line
    report = _verify(function, quantity, points, max_ulps=max_ulps, rtol=rtol, atol=atol, seed=seed, bits=bits)
    if not report.passed:
        name = getattr(function, "__name__", "function").replace("<lambda>", "function")
        again = f"\nTo repeat the worst case: {name}(float.fromhex('{report.worst[0].p_hex}'))" if report.worst else ""
        raise AssertionError(f"{report}{again}")
    return report
