"""A quantity's formula run as written in floating point, to see where it breaks down."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache
from typing import Any

from flint import arb, fmpq

from ..arithmetic.precision import precision
from ..arithmetic.rings import Doubles, Infinity, MultiPrecision, Ring
from ..arithmetic.roots import first_where
from ..arithmetic.rounding import BITS_PER_DIGIT, to_double
from ..engine.certifying import accurate
from ..engine.definitions import Definition
from ..engine.planning import value_plan
from ..engine.precision_loop import Result
from ..results.value import bits_for
from ..runtime.errors import InputError


def naive(definition: Definition, p: fmpq, bits: int | None) -> Any:
    ring: Ring[Any] = Doubles(to_double(p)) if bits is None else MultiPrecision(p, bits)
    result = value_plan(definition, ring).start(f"the naive run of {definition.label()}", "Use fewer vertices or bits")
    if bits is None:
        return result.sign * math.inf if isinstance(result, Infinity) else result
    import mpmath

    return result.sign * mpmath.inf if isinstance(result, Infinity) else mpmath.mp.make_mpf(result._mpf_)


def _keeps(result: Any, truth: Result, digits: int) -> bool:
    if isinstance(truth, Infinity):
        return bool(result == truth.sign * math.inf)
    with precision(bits_for(digits) + 20):
        return bool(abs(arb(result) - truth) * 10**digits <= abs(arb(truth)))


def fewest_bits(keeps: Callable[[int], bool], digits: int) -> int:
    """With which a run keeps that many digits, found by trial."""
    keeps = cache(keeps)

    def suffices(bits: int) -> bool:
        # Rounding errors can cancel by luck at one precision; the next ones must do as well.
        return all(map(keeps, (bits, bits + 1, bits + 2)))

    low = high = math.ceil(digits * BITS_PER_DIGIT)
    while not suffices(high):
        low, high = high, 2 * high
    return first_where(suffices, low, high)


def precision_needed(definition: Definition, p: fmpq, digits: int) -> int:
    truth = accurate(definition, p, bits_for(digits) + 10)
    if isinstance(truth, fmpq) and truth == 0 and naive(definition, p, 53) != 0:
        raise InputError("the value is exactly 0 here, so rounding noise keeps no significant digit at any precision")

    return fewest_bits(lambda bits: _keeps(naive(definition, p, bits), truth, digits), digits)
