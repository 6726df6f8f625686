"""Lifting Python's limit on the digits of a printed int, which stops SymPy's printers."""

from __future__ import annotations

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_lock = threading.RLock()


@contextmanager
def long_integers() -> Iterator[None]:
    """Let Python print integers of over 4,300 digits inside a `with` block.

    What `to_sympy()` returns prints without it. Use it for expressions derived from those, and for `counts()`.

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
