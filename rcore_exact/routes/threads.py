"""Which work gains from FLINT's threads."""

from __future__ import annotations

import math
from contextlib import AbstractContextManager, nullcontext

from ..arithmetic.precision import several_threads
from .costs import Cost
from .machine import machine


def _stalls_threads(terms: float) -> bool:
    """Just past a power of two, FLINT's FFT has too few rows to share. It then wakes a thread for every coefficient."""
    if terms <= machine.LEAST_STALLING_TERMS:
        return False
    power_of_two = 2.0 ** (math.ceil(math.log2(terms)) - 1)
    row = math.sqrt(power_of_two / 2)
    return terms - power_of_two <= machine.FFT_ROWS_PER_THREAD * row


def threads_for(cost: Cost, terms: float) -> AbstractContextManager[None]:
    """The block in which to do work of that cost, on polynomials of that many terms."""
    return several_threads() if cost.memory >= machine.THREADED_BYTES and not _stalls_threads(terms) else nullcontext()
