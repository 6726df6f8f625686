"""The terms in which work is priced, and held to the limits. They are plain floats, so they are instant at any size."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from functools import reduce
from typing import Generic, TypeVar

from ..arithmetic.precision import several_threads
from ..runtime.errors import TooLargeError
from ..runtime.limits import ASTRONOMICAL, current_limits, refusal
from ..runtime.progress import activity
from .prices import machine


def clipped(size: float) -> float:
    """No larger than ASTRONOMICAL, so that products of a few sizes stay finite."""
    return float(size) if size < ASTRONOMICAL else ASTRONOMICAL


def log2_binomial(n: int, k: int) -> float:
    """About log2 C(n,k), from the entropy bound; 0 where C(n,k) <= 1."""
    k = min(k, n - k)
    if k <= 0:
        return 0.0
    share = k / n
    others = -(1 - share) * math.log1p(-share) / share if share else 1.0
    return clipped(k) * (math.log2(n) - math.log2(k) + others / math.log(2))


def rough_binomial(n: int, k: int) -> float:
    """C(n,k) as a clipped float."""
    if not 0 <= k <= n:
        return 0.0
    is_short = k * n.bit_length() < 200 or log2_binomial(n, k) < 200
    return clipped(math.comb(n, k)) if is_short else ASTRONOMICAL


def product_seconds(bits: float) -> float:
    """One product of two integers of this size: Toom's method, then the FFT."""
    limbs = clipped(bits) / machine.LIMB_BITS + 1
    toom: float = machine.TOOM_SECONDS * limbs**machine.TOOM_EXPONENT
    return min(toom, machine.FFT_SECONDS * limbs * math.log2(limbs + 1))


@dataclass(slots=True)
class Cost:
    seconds: float = 0.0
    memory: float = 0.0
    #: If some of the work is past every limit for a reason of its own: that, and what to do. A refusal gives this.
    obstacle: str = ""

    def __add__(self, other: Cost) -> Cost:
        return Cost(self.seconds + other.seconds, self.memory + other.memory, self.obstacle or other.obstacle)

    def then(self, other: Cost) -> Cost:
        """Two steps, the first of which frees its memory."""
        return Cost(self.seconds + other.seconds, max(self.memory, other.memory), self.obstacle or other.obstacle)

    def repeated(self, times: float) -> Cost:
        return Cost(self.seconds * times, self.memory, self.obstacle)


def in_turn(costs: Iterable[Cost]) -> Cost:
    return reduce(Cost.then, costs, Cost())


@dataclass(slots=True)
class Extent:
    """The size of a polynomial: its degree, and the bits of its largest coefficient."""

    degree: float
    bits: float
    bits_in_q: float | None = None
    #: What rational constants add to the size of an exact value.
    denominator_bits: float = 0.0

    @property
    def q_bits(self) -> float:
        return self.bits if self.bits_in_q is None else self.bits_in_q

    @property
    def _sizes(self) -> tuple[float, ...]:
        return self.degree, self.bits, self.q_bits, self.denominator_bits

    def __add__(self, other: Extent) -> Extent:
        return Extent(*map(max, self._sizes, other._sizes))

    __sub__ = __add__

    def __neg__(self) -> Extent:
        return self

    def __mul__(self, other: Extent) -> Extent:
        return Extent(*(clipped(a + b) for a, b in zip(self._sizes, other._sizes)))

    def __pow__(self, exponent: float) -> Extent:
        return Extent(*(clipped(clipped(exponent) * size) for size in self._sizes))


@dataclass(slots=True)
class Work:
    """What a formula does, whatever the ring.

    In rings whose elements grow, most operations are on small elements. There the same work counts
    as `full_products` products, and `full_stored` stored elements, of the size of the result.
    """

    products: float
    stored: float
    full_products: float = 0.0
    full_stored: float = 0.0


Result = TypeVar("Result", covariant=True)
Later = TypeVar("Later")


def affordable(cost: Cost) -> bool:
    budget = current_limits()
    return cost.memory <= budget.memory and cost.seconds <= budget.seconds


def over_budget(cost: Cost, what: str, instead: str) -> str:
    return refusal(what, cost.memory, cost.seconds, cost.obstacle or instead)


def require(cost: Cost, what: str, instead: str) -> None:
    """Raise TooLargeError unless the cost is within the budget."""
    if not affordable(cost):
        raise TooLargeError(over_budget(cost, what, instead))


class Job(Generic[Result]):
    """Work that has not started, and its whole price."""

    def __init__(self, cost: Cost, work: Callable[[], Result]) -> None:
        self.cost, self._work = cost, work

    def run(self) -> Result:
        return self._work()

    def then(self, step: Callable[[Result], Later], cost: Cost | None = None) -> Job[Later]:
        return Job(self.cost if cost is None else self.cost.then(cost), lambda: step(self.run()))

    def start(self, what: str, instead: str) -> Result:
        """Run it, or refuse with the advice to do that instead."""
        require(self.cost, what, instead)
        with activity(what, self.cost.seconds):
            return self.run()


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
