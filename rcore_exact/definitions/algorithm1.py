"""algorithm1, over any local probability."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from flint import fmpq

from ..arithmetic.rings import DegreeBounds, Degrees, E, Infinity, Ring, TruncatedSeries
from ..formulas import algorithm1 as formulas
from ..runtime.errors import InputError
from .base import Composite, Definition, Named
from .combinations import Constant
from .connectivity import Interleaved
from .cores import SpanningCore
from .covering import Covering
from .growth import Growth

LOCALS: dict[str, Callable[[int, int, int], Named]] = {
    "connectivity": Interleaved,
    "covering": Covering,
    "exact": SpanningCore,
}
#: What `arguments` says of a local probability that the user gave.
GIVEN_LOCAL = "a function"
_DEFAULTS = {"local": "connectivity", "size": None, "reading": "theorem"}
# The degree grows faster than the factorial of the number of rows. Past these sizes no bound on it is offered.
_MOST_ROWS, _MOST_VERTICES = 30, 1000


class Recurrence(NamedTuple):
    """The arguments that the formula, its kernel and its equations share."""

    v: int
    k: int
    least_gap: int
    size: int | None


@dataclass(frozen=True, eq=False, repr=False)
class Algorithm1(Composite, Named):
    name, kind = "algorithm1", "estimate"
    meaning = (
        "An estimate of the chance that exactly one r-core forms. It multiplies the chances of dependent "
        "events, so it can leave [0, 1]; one_core is the exact probability."
    )

    r: int
    #: A key of LOCALS, or L(k), ..., L(v).
    local: str | tuple[Definition, ...]
    size: int | None
    reading: str

    @property
    def operands(self) -> tuple[Definition, ...]:
        return () if isinstance(self.local, str) else self.local

    @property
    def arguments(self) -> dict[str, Any]:
        arguments = super().arguments | {"local": self.local if isinstance(self.local, str) else GIVEN_LOCAL}
        return {name: x for name, x in arguments.items() if name not in _DEFAULTS or _DEFAULTS[name] != x}

    @cached_property
    def parts(self) -> tuple[Definition, ...]:
        """A named local probability is listed at size v alone, which stands for its every size."""
        return (self.local_on(self.v),) if isinstance(self.local, str) else self.local

    def formula(self, ring: Ring[E], *local: E) -> E:
        """From L(k), L(k+1), ...; those past the last given are zero."""
        return formulas.algorithm1(ring, [*[ring.zero] * self.k, *local], *self.recurrence)

    def where_infinite(self, ring: Ring[E], *parts: E | Infinity) -> E:
        raise InputError("algorithm1 is undefined there: its local probability is infinite")

    @property
    def recurrence(self) -> Recurrence:
        return Recurrence(self.v, self.k, self.k + (self.reading == "listing"), self.size)

    def local_on(self, c: int) -> Definition:
        return LOCALS[self.local](c, self.k, self.r) if isinstance(self.local, str) else self.local[c - self.k]

    def largest_local(self, ring: Ring[E]) -> int:
        """The last size whose L may not be zero in this ring. The named ones vanish modulo p**order past some size."""
        if not (isinstance(ring, TruncatedSeries) and isinstance(self.local, str)):
            return self.v
        sizes = range(self.k, min(self.v, 2**60) + 1)
        first_zero = bisect_left(sizes, ring.order, key=lambda c: self.local_on(c).valuation)
        return self.v if first_zero == len(sizes) else self.k - 1 + first_zero

    @property
    def formula_degrees(self) -> Degrees:
        if self.v - (self.size or self.k) > _MOST_ROWS or self.v > _MOST_VERTICES:
            return Degrees(math.inf, 0 if self.is_polynomial else math.inf)
        return self.formula(DegreeBounds(), *(self.local_on(c).degrees for c in range(self.k, self.v + 1)))

    @property
    def constant(self) -> fmpq | None:
        return fmpq(0) if self.v < self.k or (self.size is not None and self.size < self.k) else None

    @cached_property
    def valuation(self) -> int:
        if isinstance(self.local, str):
            return self.local_on(self.size or self.k).valuation
        return min((definition.valuation for definition in self.local), default=0)

    def on(self, v: int) -> Definition:
        """For a named local probability."""
        return super().on(v) if v >= (self.size or 0) else Constant(fmpq(0))

    @property
    def local_density(self) -> fmpq | None:
        """A number b > 0 for which L(c) vanishes to order b(c-1) in p. Covering starts at p**r for every c."""
        if self.local == "connectivity":
            return fmpq(self.r, self.k - 1)
        return fmpq(self.r, self.k) if self.local == "exact" else None

    @property
    def growth(self) -> Growth | None:
        """L(c) comes with two binomials of degree up to c: its own, and the exponent of 1 - G."""
        if (density := self.local_density) is None:
            return None
        return Growth(2 / density, has_exceptions=self.reading == "listing")
