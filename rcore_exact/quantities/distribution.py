"""The whole distribution of the core's size."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, overload

from ..arithmetic.conversions import Number, Whole, listed, whole
from ..arithmetic.rings import Balls, E, Rationals, Ring
from ..definitions.cores import CoreSize
from ..routes.budget import require
from ..routes.finishing import sum_cost
from ..routes.guesses import loss
from ..routes.planning import Plan, plan
from ..routes.precision_loop import GUARD_BITS, normalised
from ..routes.ways import every_size
from ..runtime.public import public
from . import algebra, evaluation
from .exact_value import ExactValue
from .polynomial import Polynomial
from .quantity import Quantity
from .sizes import either_letter
from .value import Value, bits_for, checked_digits, settled

if TYPE_CHECKING:
    from .explanation import Explanation

_SHARED_ATTEMPTS = 3


@public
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
        return (
            [self[size] for size in listed("the slice", sizes)]
            if isinstance(sizes, range)
            else Quantity(self._size(sizes))
        )

    def __repr__(self) -> str:
        return f"core_size_distribution(v={self._v}, k={self._k}, r={self._r})"

    def __reduce__(self) -> tuple[Any, ...]:
        return CoreSizeDistribution, (self._v, self._k, self._r)

    def _plan(self, ring: Ring[E]) -> Plan[list[E]]:
        return plan(every_size.of(self._size(self._v), ring))

    def _together(self, ring: Ring[E]) -> list[E]:
        other = "fewer digits" if isinstance(ring, Balls) else "evaluate() in place of the exact forms"
        return self._plan(ring).start(repr(self), f"Use fewer vertices, or {other}")

    def evaluate(self, p: Number = None, *, edges: Number = None, digits: Whole = 15) -> list[Value]:
        """The certified probability of each size, for about the price of one."""
        chance, digits = evaluation.point(self._size(0), p, edges), checked_digits(digits)
        values: dict[int, Value] = {}
        bits = float(bits_for(digits) + GUARD_BITS)
        for _ in range(_SHARED_ATTEMPTS):
            for size, ball in enumerate(self._together(Balls(chance, bits))):
                constant = self._size(size).constant
                result = normalised(ball) if constant is None else constant
                if result is not None and (value := settled(result, digits)) is not None:
                    values[size] = evaluation.flagged(self._size(size), chance, value)
            if len(values) == len(self):
                break
            bits = 2 * bits + loss(self._size(self._v), chance)
        return [
            values[size] if size in values else evaluation.evaluate(self._size(size), chance, digits)
            for size in range(len(self))
        ]

    def explain(self, p: Number = None, *, edges: Number = None, digits: Whole = 15) -> Explanation:
        """The routes that `evaluate` could take, their estimated time and memory, and its choice. None is run."""
        from .explanation import of_plans

        chance, bits = evaluation.point(self._size(0), p, edges), bits_for(checked_digits(digits)) + GUARD_BITS
        return of_plans(repr(self), self._plan(Balls(chance, bits)))

    def exact(self, p: Number = None, *, edges: Number = None) -> list[ExactValue]:
        """The probability of each size as a rational number."""
        return list(map(ExactValue, self._together(Rationals(evaluation.point(self._size(0), p, edges)))))

    def polynomials(self, variable: str = "p") -> list[Polynomial]:
        """The polynomial of each size, in "p" or in "q" = 1 - p."""
        return [Polynomial(each, variable) for each in self._together(algebra.basis(variable))]

    def _moment(self, power: int) -> Quantity:
        require(sum_cost(self._v), f"a sum over the sizes of {self!r}", "Use fewer vertices")
        first, *later = (size**power * self[size] for size in range(min(1, self._v), self._v + 1))
        total: Quantity = sum(later, first)
        return total

    def mean(self) -> Quantity:
        """The expected number of vertices in the core, as a Quantity. No core counts as size 0.

        >>> rc.core_size_distribution(60, 3, 2).mean().evaluate(edges=46, digits=5)
        16.243
        """
        return self._moment(1)

    def variance(self) -> Quantity:
        """The variance of that number, as a Quantity."""
        return self._moment(2) - self.mean() ** 2


@either_letter
def core_size_distribution(v: Whole, k: Whole, r: Whole) -> CoreSizeDistribution:
    """The exact distribution of the number of vertices in the r-core, with the work shared across sizes.

    >>> rc.core_size_distribution(5, 2, 2).exact("1/2")
    [291/1024, 0, 0, 115/512, 125/512, 253/1024]
    """
    return CoreSizeDistribution(v, k, r)
