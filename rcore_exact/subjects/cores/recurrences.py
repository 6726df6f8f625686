"""The recurrences of the true r-core events, written with indices. docs/mathematics/cores.md proves them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import Any

from ...peeling.low_degree import Monomial, elementary, monomials_of_weight
from ...symbolic.equations import Equations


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
        return self._over_monomials(s, a, self._extractions(s, a)(s, *a) * self._exponential(n, a)(n, *a))

    def _over_monomials(self, s: Any, a: tuple[Any, ...], total: Any) -> Any:
        for j, a_j in reversed(list(enumerate(a, start=1))):
            total = self.Sum(total, (a_j, 0, (self.r - 1) // j * s))
        return total

    def _extractions(self, s: Any, a: tuple[Any, ...]) -> Any:
        """H(s,a), the L_s(a) of the proof: the last of the s vertices is handed b of the factors a."""
        ring, (H, is_new) = self.ring, self._function("H")
        if not is_new:
            return H
        light = [b for weight in range(self.r) for b in monomials_of_weight(weight, len(a))]
        handed = ring.sum(ring.sympy.Mul(*map(self.C, a, b)) * H(s - 1, *_less(a, b)) for b in light)
        none_left = ring.sympy.And(*map(self._is_zero, a))
        ring.state(H(s, *a), ring.cases((1, none_left), (0, self._is_zero(s)), otherwise=handed))
        return H

    def _logarithm(self, n: Any) -> Iterator[tuple[Monomial, int, Any]]:
        """The terms of log F: each has a monomial, a power of x and a coefficient."""
        for j in range(1, self.r):
            for i, e_i in enumerate(elementary(self.k, j, self.r - 1), start=1):
                for b, c in e_i.to_dict().items():
                    yield tuple(map(int, b)), j, self.ring.number(c * (-1) ** (j - 1) / j) * self.C(n, self.k - i)

    def _exponential(self, n: Any, a: tuple[Any, ...]) -> Any:
        """F(n,a), from the derivative of its logarithm along y_1 + y_2 + ..."""
        ring, (F, _) = self.ring, self._function("F")
        logarithm: dict[Monomial, Any] = defaultdict(int)
        for b, edges, weight in self._logarithm(n):
            logarithm[b] += weight * self.x**edges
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

    def core_size(self, v: Any, size: Any) -> Any:
        return self._chance(v, self.C(v, size) * self.M(size) * self.B(size, v - size))

    def min_degree(self, v: Any) -> Any:
        return self._chance(v, self.M(v))

    def spanning_core(self, v: Any) -> Any:
        return self._chance(v, self.K(v))


class CountedRecurrences(CoreRecurrences):
    """A small letter is the coefficient of x**e in the capital. Its last index is e."""

    @cached_property
    def w(self) -> Any:
        w, is_new = self._function("w")
        if is_new:
            s, n, e = self.ring.indices("s n e")
            if self.r == 1:
                self.ring.state(w(s, n, e), self._one(e))
            else:
                self.ring.state(w(s, n, e), self._matchings_of(w, s, n, e) if self.r == 2 else self._sums_of(s, n, e))
        return w

    def _one(self, e: Any) -> Any:
        return self.ring.sympy.KroneckerDelta(e, 0)

    def _matchings_of(self, w: Any, s: Any, n: Any, e: Any) -> Any:
        i, C, k = self.ring.indices("i"), self.C, self.k
        in_one_edge = self.Sum(C(s - 1, i - 1) * C(n, k - i) * w(s - i, n, e - 1), (i, 1, self.ring.sympy.Min(k, s)))
        return self.ring.cases((0, e < 0), (self._one(e), self._is_zero(s)), otherwise=w(s - 1, n, e) + in_one_edge)

    def _sums_of(self, s: Any, n: Any, e: Any) -> Any:
        ring, (f, _), a = self.ring, self._function("f"), self.ring.indices(f"a_1:{self.r}")
        H = self._extractions(s, a)
        slope = ring.sum(sum(b) * weight * f(n, *_less(a, b), e - edges) for b, edges, weight in self._logarithm(n))
        is_negative = ring.sympy.Or(*(index < 0 for index in (*a, e)))
        base_cases = (0, is_negative), (self._one(e), self._is_zero(sum(a)))
        ring.state(f(n, *a, e), ring.cases(*base_cases, otherwise=slope / sum(a)))
        return self._over_monomials(s, a, H(s, *a) * f(n, *a, e))

    @cached_property
    def m(self) -> Any:
        w, (m, is_new), C = self.w, self._function("m"), self.C
        if is_new:
            u, s, e, i = self.ring.indices("u s e i")
            term = (-1) ** s * C(u, s) * w(s, u - s, i) * C(C(u - s, self.k), e - i)
            self.ring.state(m(u, e), self.Sum(term, (i, 0, e), (s, 0, u)))
        return m

    def core_edges(self, v: Any, size: Any) -> Any:
        u = self.ring.indices("u")
        return self._chance(v, self.x**size * self.Sum(self.C(v, u) * self.m(u, size) * self.B(u, v - u), (u, 0, v)))


def _less(a: tuple[Any, ...], b: Monomial) -> list[Any]:
    return [a_j - b_j for a_j, b_j in zip(a, b)]
