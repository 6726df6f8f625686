"""W(s,n): the edge sets that touch s given vertices and leave each of them with degree below r."""

from __future__ import annotations

from flint import fmpq

from ..arithmetic.costs import Work, clipped
from ..arithmetic.progress import steps
from ..arithmetic.rings import Element, Ring
from .power_sums import PowerSums, count_monomials

Table = list[list[Element]]


def low_degree_table(ring: Ring, x: Element, v: int, k: int, r: int) -> Table:
    """W[n][s] for s + n <= v."""
    if r == 1:
        return [[ring.one] * (v + 1)] * (v + 1)
    if r == 2:
        return [_matchings(ring, x, n, v - n, k) for n in steps(range(v + 1))]
    return general_table(ring, x, v, k, r)


def table_work(v: int, k: int, r: int) -> Work:
    size, reach = clipped(v) + 1, clipped(min(k, v))
    entries = size * size / 2
    if r == 1:
        return Work(size, size, 0, 0)
    if r == 2:
        return Work(entries * reach * 4, entries, entries * reach / 40, entries / 6)
    monomials = count_monomials((r - 1) * v, r - 1)
    # The number of monomials grows as the weight to the power r - 1, which gives the shares below.
    variables = clipped(r - 1)
    in_all_rows = monomials * (1 + size / (variables + 1))
    stencil = 1.5 * reach * variables
    products = in_all_rows * (stencil + 6 + size / (variables + 2))
    return Work(products, in_all_rows + monomials * 4 + entries, products / 60, monomials / 2 + entries / 6)


def _matchings(ring: Ring, x: Element, n: int, largest: int, k: int) -> list[Element]:
    c = {i: x * ring.binomial(n, k - i) for i in range(1, min(k, largest + 1) + 1)}
    c[1] = c[1] + ring.one
    W = [ring.one]
    for s in range(1, largest + 1):
        terms = (ring.binomial(s - 1, i - 1) * c[i] * W[s - i] for i in range(1, min(k, s) + 1))
        W.append(ring.named("W", (s, n), ring.sum(terms)))
    return W


def general_table(ring: Ring, x: Element, v: int, k: int, r: int) -> Table:
    """W(s,n) as the sum of L_s(a) F_n(a), for any r >= 2."""
    basis = PowerSums(v, k, r)
    L = [[ring.number(count) for count in row] for row in basis.extractions()]
    inverse = [ring.number(fmpq(1, a)) for a in range(1, (r - 1) * v + 1)]
    table = []
    for n in steps(range(v + 1)):
        G = [
            ring.sum(ring.number(c) * ring.power(x, j) for j, c in enumerate(term, start=1) if c)
            for term in basis.exponent(n)
        ]
        # F = exp(G), from a_j F(a) = sum over b of b_j G(b) F(a-b).
        slopes = [ring.number(b_j) * G[b] for b, b_j in basis.slopes]
        F = [ring.one]
        for a_j, terms, sources in basis.recurrence[: basis.up_to_weight[(r - 1) * (v - n)] - 1]:
            F.append(ring.dot(map(slopes.__getitem__, terms), map(F.__getitem__, sources)) * inverse[a_j - 1])
        table.append([ring.named("W", (s, n), ring.dot(L[s], F)) for s in range(v - n + 1)])
    return table
