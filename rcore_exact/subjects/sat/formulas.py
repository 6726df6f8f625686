"""The recurrences of random k-SAT. docs/mathematics/satisfiability.md has the proofs."""

from __future__ import annotations

from math import comb
from typing import Any

from flint import fmpq

from ...arithmetic.rings import E, Ring
from ...models.clauses import Clauses
from ...runtime.progress import steps
from ...symbolic.equations import Equations


def clauses_avoiding(j: int, n: int, k: int) -> int:
    """The possible clauses on j + n variables, if each of the j may take only one sign."""
    return sum(comb(j, i) * comb(n, k - i) << (k - i) for i in range(max(0, k - n), min(j, k) + 1))


def pure_literals(ring: Ring[E], largest: int, k: int) -> list[E]:
    """For 0, 1, ..., largest variables: the chance that the pure literal rule removes every clause."""
    L = [ring.one] * min(k, largest + 1)
    for v in steps(range(k, largest + 1)):
        possible = Clauses(v, k).possible
        absent = {j: ring.power(ring.q, possible - clauses_avoiding(j, v - j, k)) for j in range(1, v + 1)}
        with_absent_literals = ring.sum(ring.number(comb(v, j) * (-2) ** j) * absent[j] * L[v - j] for j in absent)
        no_clause = ring.number((-1) ** v) * ring.power(ring.q, possible)
        L.append(ring.named("L", (v,), no_clause - with_absent_literals))
    return L


def two_satisfiable(ring: Ring[E], v: int) -> E:
    """By the formula of Dovgal, de Panafieu and Ravelomanana (arXiv:2108.08067), in powers of q."""
    g, s, half = [ring.one], [ring.one], ring.number(fmpq(1, 2))
    for n in steps(range(1, v + 1)):
        uncrossed = [ring.power(ring.q, i * (n - i)) for i in range(n)]
        splits = [ring.binomial(n, i) * uncrossed[i] for i in range(n)]
        g.append(ring.named("g", (n,), -ring.dot(splits, g)))
        mixed = ring.sum(splits[i] * uncrossed[i] * s[i] * s[n - i] for i in range(1, n))
        s.append(ring.named("s", (n,), half * (g[n] - mixed)))
    terms = (ring.binomial(v, i) * s[i] * ring.power(ring.q, v * (v - 1) - comb(v - i, 2)) for i in range(v + 1))
    return ring.number(2**v) * ring.sum(terms)


# The same with indices.


def indexed_pure_literal(ring: Equations, k: int) -> Any:
    L, is_new = ring.function("L", ("pure_literal", k, ring.p))
    if is_new:
        (n, j, i), C, Sum = ring.indices("n j i"), ring.binomial, ring.sympy.Sum
        d, is_new = ring.function("d", ("clauses with a literal", k))
        if is_new:
            ring.state(d(n, j), 2**k * C(n, k) - Sum(C(j, i) * 2 ** (k - i) * C(n - j, k - i), (i, 0, k)))
        with_absent_literals = Sum(C(n, j) * (-2) ** j * ring.q ** d(n, j) * L(n - j), (j, 1, n))
        no_clause = (-1) ** n * ring.q ** (2**k * C(n, k))
        ring.state(L(n), ring.cases((1, n < k), otherwise=no_clause - with_absent_literals))
    return L


def indexed_two_satisfiable(ring: Equations, v: Any) -> Any:
    (n, i), C, Sum, q = ring.indices("n i"), ring.binomial, ring.sympy.Sum, ring.q
    g, is_new = ring.function("g", ("signed graphs", ring.p))
    s, _ = ring.function("s", ("paired components", ring.p))
    if is_new:
        is_empty = ring.sympy.Eq(n, 0)
        ring.state(g(n), ring.cases((1, is_empty), otherwise=-Sum(C(n, i) * q ** (i * (n - i)) * g(i), (i, 0, n - 1))))
        mixed = Sum(C(n, i) * q ** (2 * i * (n - i)) * s(i) * s(n - i), (i, 1, n - 1))
        ring.state(s(n), ring.cases((1, is_empty), (g(n) / 2, ring.sympy.Eq(n, 1)), otherwise=(g(n) - mixed) / 2))
    return 2**v * Sum(C(v, i) * s(i) * q ** (v * (v - 1) - C(v - i, 2)), (i, 0, v))
