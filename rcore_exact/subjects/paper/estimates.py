"""The paper's estimates: covering, interleaved and algorithm1."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, NamedTuple, cast

from flint import fmpq

from ...arithmetic.conversions import binomial_reaches
from ...arithmetic.rings import DegreeBounds, Degrees, E, Infinity, Ring, is_about_zero
from ...engine.combinations import Constant
from ...engine.definitions import Composite, Definition, Growth, Mixture, Recurrent
from ...runtime.errors import InputError
from ...symbolic.equations import Equations
from ..connectivity.events import Connectivity
from ..cores.events import SpanningCore
from . import formulas

_COVERING = r"\sum_{e=0}^{N} b(e; N, p) \left(1 - B(r-1; e, k/u)\right)"
_POSSIBLE_EDGES = r", \quad N = \binom{u}{k}"


@dataclass(frozen=True, eq=False, repr=False)
class _CoveringSum(Recurrent):
    name, letter, kind = "covering", "u", "estimate"
    trend = 1
    in_unit_interval = True

    r: int

    @property
    def formula_degrees(self) -> Degrees:
        return Degrees(self.model.possible_at_most)

    @property
    def constant(self) -> fmpq | None:
        return None if binomial_reaches(self.v, self.k, self.r) else fmpq(0)

    @property
    def valuation(self) -> int:
        return self.r if self.v else 0

    def mixture(self, *parts: Mixture) -> Mixture:
        return Mixture.of(self.edges)


class Covering(_CoveringSum):
    meaning = "An estimate of the chance that every degree is at least r: it treats the vertices as independent."
    typeset_formula = (_COVERING + "^u" + _POSSIBLE_EDGES,)

    def formula(self, ring: Ring[E], *parts: E) -> E:
        return formulas.covering(ring, self.v, self.k, self.r)

    @property
    def constant(self) -> fmpq | None:
        return fmpq(1) if self.v == 0 else super().constant

    def with_indices(self, ring: Equations, v: Any) -> Any:
        return formulas.indexed_covering(ring, v, self.k, self.r)


class PrintedCovering(_CoveringSum):
    meaning = "Equation 1 as printed, without its exponent u: an estimate for one vertex, not for all."
    typeset_formula = (_COVERING + _POSSIBLE_EDGES,)

    @property
    def arguments(self) -> dict[str, Any]:
        return {**super().arguments, "printed": True}

    def formula(self, ring: Ring[E], *parts: E) -> E:
        return formulas.printed_covering(ring, self.v, self.k, self.r)

    def with_indices(self, ring: Equations, v: Any) -> Any:
        return formulas.indexed_printed_covering(ring, v, self.k, self.r)


@dataclass(frozen=True, eq=False, repr=False)
class Interleaved(Recurrent):
    name, letter, kind = "interleaved", "u", "estimate"
    only_joins_parts = is_a_function_of_its_size = True
    meaning = "Exact for r independent rounds that are each connected; only an estimate of a spanning r-core."
    trend = 1
    in_unit_interval = True

    r: int

    @cached_property
    def one_round(self) -> Connectivity:
        return Connectivity(self.v, self.k)

    @property
    def parts(self) -> tuple[Connectivity]:
        return (self.one_round,)

    def formula(self, ring: Ring[E], *parts: E) -> E:
        (f,) = parts
        return ring.power(f, self.r)

    @property
    def formula_degrees(self) -> Degrees:
        return self.one_round.degrees**self.r

    @property
    def constant(self) -> fmpq | None:
        return self.one_round.constant

    @property
    def valuation(self) -> int:
        return self.r * self.one_round.valuation

    def mixture(self, *parts: Mixture) -> Mixture:
        return Mixture.of(self.r * self.edges)

    def with_indices(self, ring: Equations, v: Any) -> Any:
        return self.one_round.with_indices(ring, v) ** self.r

    @property
    def typeset_formula(self) -> Sequence[str]:
        return ["f(u)^r", *self.one_round.typeset_formula]


LOCALS: dict[str, Callable[[int, int, int], Recurrent]] = {
    "connectivity": Interleaved,
    "covering": Covering,
    "exact": SpanningCore,
}

_TYPESET_LOCALS = {
    "connectivity": r"\mathrm{connectivity}(c, k)^r",
    "covering": r"\mathrm{covering}(c, k, r)",
    "exact": r"\mathrm{spanning\_core}(c, k, r)",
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
class Algorithm1(Composite, Recurrent):
    is_a_function_of_its_size = rows_are_smaller_sizes = True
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
        if not (is_about_zero(ring) and isinstance(self.local, str)):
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

    def with_indices(self, ring: Equations, v: Any) -> Any:
        """For a named local probability."""
        local = cast(Recurrent, self.local_on(self.v))
        return formulas.indexed_algorithm1(ring, partial(local.with_indices, ring), v, *self.recurrence[1:])

    @property
    def typeset_formula(self) -> Sequence[str]:
        last = r"\bigl(1 - T_{n-c}\bigr)" + ("^{[n-c>k]}" if self.reading == "listing" else "")
        lines = [
            "T_v" if self.size is None else r"G_{v,\mathrm{size}}",
            r"T_n = \sum_{c=k}^{n} G_{n,c}",
            rf"G_{{n,c}} = \binom{{n}}{{c}} L_c {last} \prod_{{y=c+1}}^{{n}} (1 - G_{{n,y}})^{{\binom{{n-c}}{{y-c}}}}",
        ]
        return [*lines, f"L_c = {_TYPESET_LOCALS[self.local]}"] if isinstance(self.local, str) else lines
