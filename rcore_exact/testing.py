"""An assertion for test suites."""

from __future__ import annotations

import typing as _typing

from .verification.verify import verify as _verify

if _typing.TYPE_CHECKING:
    from collections.abc import Callable, Iterable

    from .arithmetic.conversions import Number, Whole
    from .verification.report import Report
    from .verification.verify import Reference

__all__ = ["assert_accurate"]


def assert_accurate(
    function: Callable[..., object],
    quantity: Reference,
    points: Iterable[Number] | None = None,
    *,
    max_ulps: Number = None,
    rtol: Number = None,
    atol: Number = None,
    seed: Whole = 0,
    bits: Whole | None = None,
    log: bool = False,
    given_edges: Iterable[Whole] | None = None,
) -> Report:
    """Assert that your own floating-point function agrees with the certified values of a quantity.

    This runs `rc.verify` with the same arguments, and raises `AssertionError` unless the function passes. Errors are
    counted in ulps, which are the steps from one floating-point number to the next. A result passes if it meets each
    of `max_ulps` and `rtol` that you give, or if it is within `atol` of the true value. If you give none of the three,
    the limit is 4 ulps. A correctly rounded result always passes.

    Parameters
    ----------
    function : callable
        Your code. It takes p as a float, and returns a real number. An exception that it raises is recorded as a
        failure at that point.
    quantity : Quantity, SymPy expression, failure rate or callable
        What `function` is meant to compute. For IBLTs, give a result of `iblt.failure` or a list of them, and your
        code is called as ``function(items, cells, k)``. Or give a function that returns such a result, and `points`.
        Both functions are then called with each point, which may be a tuple of arguments.
    points : iterable of numbers, optional
        The values of p to try. Each is first rounded to the nearest double. By default there are about 140, which cover
        the region of the threshold, tiny p, p near 1, and both 0 and 1. A default point that has no certified value is
        left out, and the report says so.
    max_ulps : number, optional
        The largest error to allow, in ulps from the correctly rounded value.
    rtol : number, optional
        The largest error to allow, relative to the true value. Below the smallest normal floating-point number, the
        error is taken relative to that number.
    atol : number, optional
        An absolute error that is small enough to pass, whatever `max_ulps` and `rtol` are.
    seed : int, default 0
        The seed from which the default points are drawn.
    bits : int, optional
        The precision in which to judge the results, which is at least 2 bits. By default, NumPy and mpmath results are
        judged in their own precision, and others as doubles. Give `bits` if your function sets mpmath's precision
        for itself.
    log : bool, default False
        Whether `function` returns the natural logarithm of the quantity, as it must where that is too small for a
        float. The logarithm of 0 is ``-inf``.
    given_edges : iterable of ints, optional
        Exact numbers of edges to try, in place of `points`. Your code is then called with each of them, and not with p.

    Returns
    -------
    Report
        The report of the check, which has passed.

    Raises
    ------
    AssertionError
        If the function fails at any point, or if no point was checked. The message holds the report, and a call that
        repeats the worst case.
    InputError
        If `function` is not callable, `quantity` is not a quantity, a tolerance is negative, or another argument is out
        of its range. It is also raised if the quantity is undefined at one of the `points` that you give.
    TooLargeError
        If the certified values are estimated to pass the `rc.limits`.
    PrecisionError
        If the true value at one of the `points` that you give cannot be proved within the limits, or the bounds on a
        failure rate are too far apart to judge a result.

    Examples
    --------
    Three vertices have only one possible edge of size 3, so they are connected with probability p.

    >>> report = rc.testing.assert_accurate(lambda p: p, rc.connectivity(3, 3), max_ulps=0)
    >>> report.passed
    True

    This formula is right, but it cancels at tiny p.

    >>> rc.testing.assert_accurate(lambda p: 1 - (1 - p) ** 10, rc.core(5, 3, 1), [1e-20])
    Traceback (most recent call last):
    AssertionError: FAILED: core(v=5, k=3, r=1), ...
    To repeat the worst case: function(float.fromhex('0x1.79ca10c924223p-67'))
    """
    __tracebackhide__ = True  # pytest then points at the caller's line
    report = _verify(
        function,
        quantity,
        points,
        max_ulps=max_ulps,
        rtol=rtol,
        atol=atol,
        seed=seed,
        bits=bits,
        log=log,
        given_edges=given_edges,
    )
    if not report.passed:
        name = getattr(function, "__name__", "function").replace("<lambda>", "function")
        again = f"\nTo repeat the worst case: {name}(float.fromhex('{report.worst[0].p_hex}'))" if report.worst else ""
        raise AssertionError(f"{report}{again * (report.variable == 'p')}")
    return report
