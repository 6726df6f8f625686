"""algorithm1, over any local probability."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from flint import fmpq

from ...arithmetic.costs import ASTRONOMICAL, Cost, Shape, Work, clipped
from ...arithmetic.errors import InputError
from ...arithmetic.progress import steps
from ...arithmetic.rings import Balls, Element, Infinity, Polynomials, Ring, TruncatedSeries
from ...arithmetic.rings.base import Exact
from ...formulas import algorithm1 as formulas
from ...kernels import algorithm1 as kernels
from ...symbolic import recurrences
from ...symbolic.equations import Equations
from .base import Definition, Named, Route, with_loss
from .connectivity import Interleaved
from .cores import SpanningCore
from .covering import Covering

LOCALS: dict[str, Callable[[int, int, int], Named]] = {
    "connectivity": Interleaved,
    "covering": Covering,
    "exact": SpanningCore,
}
_LOCAL_FORMULAS = {
    "connectivity": r"\mathrm{connectivity}(c, k)^r",
    "covering": r"\mathrm{covering}(c, k, r)",
    "exact": r"\mathrm{spanning\_core}(c, k, r)",
}


class _Shapes(Ring):
    """Runs a formula on the sizes of polynomials, not on the polynomials."""

    def number(self, value: Exact) -> Shape:
        return Shape(0, 0)

    def rescaled(self, factor: fmpq) -> Ring:
        return self

    def cost(self, work: Work, shape: Shape) -> Cost:
        return Cost(5e-6 * work.products)


@dataclass(frozen=True)
class Algorithm1(Named):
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

    def formula(self, ring: Ring) -> Element:
        return formulas.algorithm1(ring, self._locals(ring).run(), *self._plan)

    @property
    def _plan(self) -> tuple[int, int, int, int | None]:
        return self.v, self.k, self.k + (self.reading == "listing"), self.size

    def _local_on(self, c: int) -> Definition:
        return LOCALS[self.local](c, self.k, self.r) if isinstance(self.local, str) else self.local[c - self.k]

    def _largest_local(self, ring: Ring) -> int:
        """The named local probabilities vanish modulo p**order past some size."""
        if not (isinstance(ring, TruncatedSeries) and isinstance(self.local, str)):
            return self.v
        sizes = range(self.k, min(self.v, 2**60) + 1)
        return self.k - 1 + bisect_left(sizes, ring.order, key=lambda c: self._local_on(c).valuation)

    def _locals(self, ring: Ring) -> Route:
        if isinstance(self.local, str):
            return LOCALS[self.local](self._largest_local(ring), self.k, self.r).every_size(ring)
        routes = [definition.route(ring) for definition in self.local]

        def run() -> list[Element]:
            values = [route.run() for route in steps(routes)]
            if any(isinstance(value, Infinity) for value in values):
                raise InputError("algorithm1 is undefined there: its local probability is infinite")
            return [ring.zero] * self.k + values

        seconds = sum(route.cost.seconds for route in routes)
        return Route(Cost(seconds, 2 * max(route.cost.memory for route in routes)), run)

    @property
    def arguments(self) -> dict[str, object]:
        arguments = super().arguments | {"local": self.local if isinstance(self.local, str) else "a function"}
        defaults = {"local": "connectivity", "size": None, "reading": "theorem"}
        return {name: x for name, x in arguments.items() if name not in defaults or defaults[name] != x}

    @property
    def defining_formula(self) -> str:
        last = r"\bigl(1 - T_{n-c}\bigr)" + ("^{[n-c>k]}" if self.reading == "listing" else "")
        lines = [
            r"T_v" if self.size is None else r"G_{v,\mathrm{size}}",
            r"T_n = \sum_{c=k}^{n} G_{n,c}",
            rf"G_{{n,c}} = \binom{{n}}{{c}} L_c {last} \prod_{{y=c+1}}^{{n}} (1 - G_{{n,y}})^{{\binom{{n-c}}{{y-c}}}}",
        ]
        if isinstance(self.local, str):
            lines.append(f"L_c = {_LOCAL_FORMULAS[self.local]}")
        return r" \\ ".join(lines)

    @property
    def parts(self) -> tuple[Definition, ...]:
        return (self._local_on(self.v),) if isinstance(self.local, str) else self.local

    def share_work(self, ring: Balls, points: int) -> None:
        """The local probabilities of all sizes come from one pass, so there is nothing to prepare."""

    @property
    def constant(self) -> fmpq | None:
        return fmpq(0) if self.v < self.k or (self.size is not None and self.size < self.k) else None

    @property
    def valuation(self) -> int:
        if isinstance(self.local, str):
            return self._local_on(self.size or self.k).valuation
        return min((definition.valuation for definition in self.local), default=0)

    @cached_property
    def shape(self) -> Shape:
        if self.constant is not None:
            return Shape(0, 0)
        if self.v - (self.size or self.k) > 30 or self.v > 1000:
            rational = any(part.shape.denominator_bits for part in self.parts)
            return Shape(ASTRONOMICAL, ASTRONOMICAL, None, ASTRONOMICAL * rational)
        local = [self._local_on(max(c, self.k)).shape for c in range(self.v + 1)]
        grown: Shape = formulas.algorithm1(_Shapes(), local, *self._plan)
        # Measured for v = 5..8: whole coefficients have 1.15 bits a degree in p, and under 0.3 in q.
        constants = grown.denominator_bits
        return Shape(grown.degree, 1.15 * grown.degree + constants, 0.3 * grown.degree + constants, constants)

    @property
    def work(self) -> Work:
        return self._work(self.v)

    def _work(self, largest_local: int) -> Work:
        rows, width = clipped(self.v - self.k + 1), clipped(largest_local - self.k + 1)
        factors = (rows - width) * (width + 2) ** 2 / 2 + (width + 2) ** 3 / 6
        return Work(factors * (2 + min(width, 24) / 3), 3 * rows, 3.5, 3)

    def formula_cost(self, ring: Ring) -> Cost:
        largest, shape = self._largest_local(ring), self.shape
        work = self._work(largest)
        if isinstance(ring, Polynomials):
            return self._locals(ring).cost + ring.blocked_cost(work, shape)
        if isinstance(ring, TruncatedSeries):
            # Each order brings a power of the common denominator of all the local probabilities.
            local = self._local_on(max(largest, self.k)).shape
            per_order = local.denominator_bits / (local.degree + 1) * clipped(largest) / largest.bit_length()
            shape = Shape(shape.degree, shape.bits, None, shape.degree * per_order)
        return self._locals(ring).cost + ring.cost(work, shape)

    def loss(self, p: fmpq) -> float:
        # In dense hypergraphs the terms explode, to exponents as long as the degree.
        dense = self.log2_mean_degree(p) > math.log2(math.log(self.v + 2))
        return 16 + dense * clipped(self.v) * math.log2(self.v + 1)

    def kernel(self, ring: Ring) -> Route | None:
        if isinstance(ring, Equations) and ring.indexed:
            return self._indexed(ring)
        return with_loss(ring, self.loss, self._in_balls) if isinstance(ring, Balls) else None

    def _in_balls(self, ring: Balls) -> Route:
        local, v = self._locals(ring), clipped(self.v - self.k + 2)
        sums = v**3 / 6 * (ring.product_seconds - 2.6e-7)
        cells = v**2 / 2 * (3e-6 + 2 * math.sqrt(ring.bits) * (ring.product_seconds - 2.7e-7))
        cost = Cost(sums + cells, (clipped(self.v) ** 2 / 2 + 150 * v) * ring.element_bytes)
        return Route(local.cost + cost, lambda: kernels.algorithm1(ring, local.run(), *self._plan))

    def _indexed(self, ring: Equations) -> Route:
        def write(local: Any) -> Any:
            return recurrences.algorithm1(ring, local, *self._plan)

        part = self.parts[0]
        if isinstance(self.local, str) and isinstance(part, Named) and (local := part.indexed(ring)):
            return Route(Cost(), lambda: write(local))
        return self._locals(ring).then(lambda values: write(dict(enumerate(values[self.k :], start=self.k))))
