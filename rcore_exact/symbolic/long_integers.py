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
    """Let Python print integers of over 4,300 digits inside a `with` block.

    What `to_sympy()` returns prints without it. Use it for `counts()`; and it, or `printable`, for other expressions.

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
    """The same SymPy sum or product, made to print however long its numbers are, as `to_sympy()` makes its own.

    >>> slope = (rc.connectivity(4, 3) * 10**5000).to_sympy().diff()
    >>> len(str(rc.printable(slope))) > 15_000
    True
    """
    from . import expressions

    return expressions.printable(expression)
