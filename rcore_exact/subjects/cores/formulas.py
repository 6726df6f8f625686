"""Edge polynomials of the true r-core events. W[n][s] is W(s,n); docs/mathematics/cores.md has the proofs."""

from __future__ import annotations

from collections import defaultdict
from functools import cached_property
from math import comb
from typing import Any

from ...arithmetic.rings import E, Ring
from ...peeling.low_degree import Monomial, WeightTable, elementary, monomials_of_weight
from ...runtime.progress import steps
from ...symbolic.equations import Equations


def _signed_binomial(ring: Ring[E], n: int, s: int) -> E:
    return -ring.binomial(n, s) if s % 2 else ring.binomial(n, s)


def peelings(ring: Ring[E], W: WeightTable[E], v: int) -> list[E]:
    """B_u(v-u) for u = 0..v: all but u fixed vertices peel away. The first is A_v, no r-core."""
    B = [ring.one] * (v + 1)
    for u in steps(range(v - 1, -1, -1)):
        terms = (_signed_binomial(ring, v - u, s) * W[u][s] * B[u + s] for s in range(1, v - u + 1))
        B[u] = ring.named("B", (u,), -ring.sum(terms))
    return B


def all_hypergraphs(ring: Ring[E], x: E, largest: int, k: int) -> list[E]:
    return [ring.power(ring.one + x, comb(n, k)) for n in range(largest + 1)]


def min_degree(ring: Ring[E], W: WeightTable[E], everything: list[E], u: int) -> E:
    """M_u: every degree is at least r."""
    terms = (_signed_binomial(ring, u, s) * W[u - s][s] * everything[u - s] for s in range(u + 1))
    return ring.named("M", (u,), ring.sum(terms))


def min_degrees(ring: Ring[E], x: E, W: WeightTable[E], largest: int, k: int) -> list[E]:
    everything = all_hypergraphs(ring, x, largest, k)
    return [min_degree(ring, W, everything, u) for u in steps(range(largest + 1))]


def spanning_cores(ring: Ring[E], M: list[E]) -> list[E]:
    """K_u for each M_u: every degree is at least r, and the hypergraph is connected."""
    K = [ring.one]
    for u in steps(range(1, len(M))):
        split = ring.sum(ring.binomial(u - 1, i - 1) * K[i] * M[u - i] for i in range(1, u))
        K.append(ring.named("K", (u,), M[u] - split))
    return K


def core_on(ring: Ring[E], inside: E, B: list[E], u: int) -> E:
    """The core has u vertices, and `inside` counts what it may look like."""
    return ring.binomial(len(B) - 1, u) * inside * B[u]


# The recurrences of the true r-core events, written with indices. docs/mathematics/cores.md proves them.


class CoreRecurrences:
    """Each capital is a SymPy function, whose equations are stated when it is first used.

    The methods at the end give each event's probability on v vertices.
    """

    def __init__(self, ring: Equations, k: int, r: int) -> None:
        self.ring, self.k, self.r = ring, k, r
        self.x = ring.odds()[1]
        self.Sum, self.C = ring.sympy.Sum, ring.binomial

    def _function(self, name: str) -> tuple[Any, bool]:
        return self.ring.function(name, (name, self.k, self.r, self.ring.p))

    def _is_zero(self, index: Any) -> Any:
        return self.ring.sympy.Eq(index, 0)

    # The table W.

    @cached_property
    def W(self) -> Any:
        W, is_new = self._function("W")
        if is_new:
            s, n = self.ring.indices("s n")
            if self.r == 1:
                self.ring.state(W(s, n), 1)
            else:
                self.ring.state(W(s, n), self._matchings(W, s, n) if self.r == 2 else self._from_power_sums(s, n))
        return W

    def _matchings(self, W: Any, s: Any, n: Any) -> Any:
        i, C, k = self.ring.indices("i"), self.C, self.k
        in_one_edge = self.Sum(C(s - 1, i - 1) * C(n, k - i) * W(s - i, n), (i, 1, self.ring.sympy.Min(k, s)))
        return self.ring.cases((1, self._is_zero(s)), otherwise=W(s - 1, n) + self.x * in_one_edge)

    def _from_power_sums(self, s: Any, n: Any) -> Any:
        a = self.ring.indices(f"a_1:{self.r}")
        total = self._extractions(s, a)(s, *a) * self._exponential(n, a)(n, *a)
        for j, a_j in reversed(list(enumerate(a, start=1))):
            total = self.Sum(total, (a_j, 0, (self.r - 1) // j * s))
        return total

    def _extractions(self, s: Any, a: tuple[Any, ...]) -> Any:
        """H(s,a), the L_s(a) of the proof: the last of the s vertices is handed b of the factors a."""
        ring, (H, _) = self.ring, self._function("H")
        light = [b for weight in range(self.r) for b in monomials_of_weight(weight, len(a))]
        handed = ring.sum(ring.sympy.Mul(*map(self.C, a, b)) * H(s - 1, *_less(a, b)) for b in light)
        none_left = ring.sympy.And(*map(self._is_zero, a))
        ring.state(H(s, *a), ring.cases((1, none_left), (0, self._is_zero(s)), otherwise=handed))
        return H

    def _exponential(self, n: Any, a: tuple[Any, ...]) -> Any:
        """F(n,a), from the derivative of its logarithm along y_1 + y_2 + ..."""
        ring, (F, _) = self.ring, self._function("F")
        logarithm: dict[Monomial, Any] = defaultdict(int)
        for j in range(1, self.r):
            for i, e_i in enumerate(elementary(self.k, j, len(a)), start=1):
                weight = (-1) ** (j - 1) * self.x**j / j * self.C(n, self.k - i)
                for b, c in e_i.to_dict().items():
                    logarithm[tuple(map(int, b))] += ring.number(c) * weight
        slope = ring.sum(sum(b) * term * F(n, *_less(a, b)) for b, term in logarithm.items())
        is_negative = ring.sympy.Or(*(a_j < 0 for a_j in a))
        ring.state(F(n, *a), ring.cases((0, is_negative), (1, self._is_zero(sum(a))), otherwise=slope / sum(a)))
        return F

    # The edge polynomials.

    @cached_property
    def B(self) -> Any:
        W, (B, is_new) = self.W, self._function("B")
        if is_new:
            u, n, s = self.ring.indices("u n s")
            term = (-1) ** (s + 1) * self.C(n, s) * W(s, u + n - s) * B(u, n - s)
            self.ring.state(B(u, n), self.ring.cases((1, self._is_zero(n)), otherwise=self.Sum(term, (s, 1, n))))
        return B

    @cached_property
    def M(self) -> Any:
        W, (M, is_new) = self.W, self._function("M")
        if is_new:
            u, s = self.ring.indices("u s")
            term = (-1) ** s * self.C(u, s) * W(s, u - s) * (1 + self.x) ** self.C(u - s, self.k)
            self.ring.state(M(u), self.Sum(term, (s, 0, u)))
        return M

    @cached_property
    def K(self) -> Any:
        M, (K, is_new) = self.M, self._function("K")
        if is_new:
            u, i = self.ring.indices("u i")
            split = self.Sum(self.C(u - 1, i - 1) * K(i) * M(u - i), (i, 1, u - 1))
            self.ring.state(K(u), self.ring.cases((M(u), u <= 1), otherwise=M(u) - split))
        return K

    # The probabilities.

    def _chance(self, v: Any, edge_polynomial: Any) -> Any:
        return self.ring.q ** self.C(v, self.k) * edge_polynomial

    def core(self, v: Any) -> Any:
        return 1 - self._chance(v, self.B(0, v))

    def one_core(self, v: Any) -> Any:
        u = self.ring.indices("u")
        return self._chance(v, self.Sum(self.C(v, u) * self.K(u) * self.B(u, v - u), (u, 1, v)))

    def core_size(self, v: Any, size: int) -> Any:
        chance = self._chance(v, self.C(v, size) * self.M(size) * self.B(size, v - size))
        return self.ring.cases((0, v < size), otherwise=chance) if size else chance

    def core_size_moment(self, v: Any, power: int) -> Any:
        size = self.ring.indices("j")
        weighted = size**power * self.C(v, size) * self.M(size) * self.B(size, v - size)
        return self._chance(v, self.ring.sympy.Sum(weighted, (size, 1, v)))

    def min_degree(self, v: Any) -> Any:
        return self._chance(v, self.M(v))

    def spanning_core(self, v: Any) -> Any:
        return self._chance(v, self.K(v))


def _less(a: tuple[Any, ...], b: Monomial) -> list[Any]:
    return [a_j - b_j for a_j, b_j in zip(a, b)]
