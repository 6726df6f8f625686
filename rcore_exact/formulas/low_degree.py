"""W(s,n): the edge sets that touch s given vertices and leave each of them with degree below r."""

from __future__ import annotations

from collections.abc import Callable

from flint import fmpq

from ..arithmetic.rings import E, Ring
from ..runtime.progress import steps
from .power_sums import PowerSums

WeightTable = list[list[E]]


def low_degree_table(ring: Ring[E], x: E, v: int, k: int, r: int) -> WeightTable[E]:
    """W[n][s] for s + n <= v."""
    if r == 1:
        return [[ring.one] * (v + 1)] * (v + 1)
    if r == 2:
        return [_matchings(ring, x, n, v - n, k) for n in steps(range(v + 1))]
    return general_table(ring, x, v, k, r)


def low_degree_border(ring: Ring[E], x: E, v: int, k: int, r: int, largest: int) -> list[E]:
    """W(s, v-s) for s = 0..largest, and r >= 2. Its work does not grow with v."""
    if r == 2:
        return [_matchings(ring, x, v - s, s, k)[s] for s in steps(range(largest + 1))]
    L, series = _power_sum_series(ring, x, largest, k, r)
    return [ring.dot(L[s], series(v - s, s)) for s in steps(range(largest + 1))]


def _matchings(ring: Ring[E], x: E, n: int, largest: int, k: int) -> list[E]:
    c = {i: x * ring.binomial(n, k - i) for i in range(1, min(k, largest + 1) + 1)}
    c[1] = c[1] + ring.one
    W = [ring.one]
    for s in range(1, largest + 1):
        terms = (ring.binomial(s - 1, i - 1) * c[i] * W[s - i] for i in range(1, min(k, s) + 1))
        W.append(ring.named("W", (s, n), ring.sum(terms)))
    return W


def general_table(ring: Ring[E], x: E, v: int, k: int, r: int) -> WeightTable[E]:
    """W(s,n) as the sum of L_s(a) F_n(a), for any r >= 2."""
    L, series = _power_sum_series(ring, x, v, k, r)
    table = []
    for n in steps(range(v + 1)):
        F = series(n, v - n)
        table.append([ring.named("W", (s, n), ring.dot(L[s], F)) for s in range(v - n + 1)])
    return table


def _power_sum_series(
    ring: Ring[E], x: E, largest: int, k: int, r: int
) -> tuple[WeightTable[E], Callable[[int, int], list[E]]]:
    """L_s for s = 0..largest; and from n and such an s, the terms of F_n that L_s reaches."""
    basis = PowerSums(largest, k, r)
    L = [[ring.number(count) for count in row] for row in basis.extractions()]
    inverse = [ring.number(fmpq(1, a)) for a in range(1, (r - 1) * largest + 1)]

    def series(n: int, s: int) -> list[E]:
        G = [
            ring.sum(ring.number(c) * ring.power(x, j) for j, c in enumerate(term, start=1) if c)
            for term in basis.exponent(n)
        ]
        # F = exp(G), from a_j F(a) = sum over b of b_j G(b) F(a-b).
        slopes = [ring.number(b_j) * G[b] for b, b_j in basis.slopes]
        F = [ring.one]
        for a_j, terms, sources in basis.recurrence[: basis.up_to_weight[(r - 1) * s] - 1]:
            F.append(ring.dot(map(slopes.__getitem__, terms), map(F.__getitem__, sources)) * inverse[a_j - 1])
        return F

    return L, series
