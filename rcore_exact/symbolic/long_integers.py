"""Lifting Python's limit on the digits of a printed int, which stops SymPy's printers."""

from __future__ import annotations

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ..runtime.public import public

_lock = threading.RLock()


@public
@contextmanager
def long_integers() -> Iterator[None]:
    """Let Python print integers of over 4,300 digits inside a ``with`` block.

    Python normally raises `ValueError` when it is asked to turn so long an integer into text. Use this block to print
    the result of `Quantity.counts`, or a SymPy expression of your own. What `Quantity.to_sympy` returns prints without
    it. Python's limit belongs to the whole process, so it is lifted for every thread until the block ends.

    Yields
    ------
    None
        The block needs no ``as``.

    See Also
    --------
    printable : Make one SymPy sum or product print without a block.

    Examples
    --------
    >>> with rc.long_integers():
    ...     len(str(10**5000))
    5001
    """
    if not hasattr(sys, "get_int_max_str_digits"):  # Python before 3.10.7 has no limit
        yield
        return
    with _lock:
        saved = sys.get_int_max_str_digits()
        try:
            sys.set_int_max_str_digits(0)
            yield
        finally:
            sys.set_int_max_str_digits(saved)


@public
def printable(expression: Any) -> Any:
    """Return a SymPy sum or product in a form that prints, however long its numbers are.

    Python normally refuses to print an integer of over 4,300 digits. What `Quantity.to_sympy` returns prints at any
    length, but an expression that you derive from it, such as its derivative, may not. Pass that expression to this
    function.

    Parameters
    ----------
    expression : SymPy expression
        The sum or product to print. Anything else is returned unchanged.

    Returns
    -------
    SymPy expression
        An expression that is equal to the given one.

    Raises
    ------
    ValueError
        This comes from printing the result, and not from the call itself. Python raises it if `expression` holds too
        long an integer but is neither a sum nor a product. Use `long_integers` to print such an expression.

    Examples
    --------
    >>> slope = (rc.connectivity(4, 3) * 10**5000).to_sympy().diff()
    >>> len(str(rc.printable(slope))) > 15_000
    True
    >>> rc.printable(slope) == slope
    True
    """
    from . import expressions

    return expressions.printable(expression)
