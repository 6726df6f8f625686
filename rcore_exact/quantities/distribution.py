"""The whole distribution of the core's size."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, overload

from flint import fmpq, fmpq_poly

from ..arithmetic.conversions import Number, Whole, whole
from ..arithmetic.costs import Cost, clipped
from ..arithmetic.limits import require
from ..arithmetic.rings import Balls, Rationals, Ring
from . import algebra, evaluation
from .definitions.cores import CoreSize
from .quantity import Quantity
from .value import Value, bits_for, checked_digits, settled

_SHARED_ATTEMPTS = 3


class CoreSizeDistribution(Sequence[Quantity]):
    """The quantities `core_size(v, k, r, size)` for size = 0..v, with methods that compute them together."""

    def __init__(self, v: Whole, k: Whole, r: Whole) -> None:
        self._v, self._k, self._r = whole("v", v), whole("k", k, 2), whole("r", r, 1)

    def _size(self, size: int) -> CoreSize:
        return CoreSize(self._v, self._k, self._r, size)

    def __len__(self) -> int:
        return self._v + 1

    @overload
    def __getitem__(self, index: int) -> Quantity: ...
    @overload
    def __getitem__(self, index: slice) -> list[Quantity]: ...
    def __getitem__(self, index: int | slice) -> Quantity | list[Quantity]:
        sizes = range(self._v + 1)[index]
        return [self[size] for size in sizes] if isinstance(sizes, range) else Quantity(self._size(sizes))

    def __repr__(self) -> str:
        return f"core_size_distribution(v={self._v}, k={self._k}, r={self._r})"

    def _together(self, ring: Ring) -> list[Any]:
        if ring.point in (0, 1) or self._size(0).constant is not None:
            require(Cost(3e-5 * clipped(self._v), 400 * clipped(self._v)), repr(self), "Use fewer vertices")
            return [self._size(size).over(ring) for size in range(len(self))]
        route = self._size(self._v).all_sizes(ring)
        return list(algebra.run(route, repr(self), "Use fewer vertices, or evaluate() in place of the exact forms"))

    def evaluate(self, p: Number = None, *, edges: Number = None, digits: Whole = 15) -> list[Value]:
        """The certified probability of each size, for about the price of one."""
        chance, digits = evaluation.point(self._size(0), p, edges), checked_digits(digits)
        values: dict[int, Value] = {}
        bits = float(bits_for(digits) + evaluation.GUARD_BITS)
        for _ in range(_SHARED_ATTEMPTS):
            for size, ball in enumerate(self._together(Balls(chance, bits))):
                constant = self._size(size).constant
                result = evaluation.normalised(ball) if constant is None else constant
                if result is not None and (value := settled(result, digits)) is not None:
                    values[size] = evaluation.flagged(self._size(size), chance, value)
            if len(values) == len(self):
                break
            bits = 2 * bits + self._size(self._v).loss(chance)
        return [values.get(size) or evaluation.evaluate(self._size(size), chance, digits) for size in range(len(self))]

    def exact(self, p: Number = None, *, edges: Number = None) -> list[fmpq]:
        """The probability of each size as a rational number."""
        return self._together(Rationals(evaluation.point(self._size(0), p, edges)))

    def polynomials(self, variable: str = "p") -> list[fmpq_poly]:
        """The polynomial of each size, in "p" or in "q" = 1 - p."""
        return self._together(algebra.basis(variable))


def core_size_distribution(v: Whole, k: Whole, r: Whole) -> CoreSizeDistribution:
    """The exact distribution of the number of vertices in the r-core, with the work shared across sizes.

    >>> rc.core_size_distribution(5, 2, 2).exact("1/2")
    [291/1024, 0, 0, 115/512, 125/512, 253/1024]
    """
    return CoreSizeDistribution(v, k, r)
