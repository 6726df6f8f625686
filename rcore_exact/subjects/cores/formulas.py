"""Edge polynomials of the true r-core events. W[n][s] is W(s,n); docs/mathematics/cores.md has the proofs."""

from __future__ import annotations

from math import comb

from flint import fmpq_poly

from ...arithmetic.rings import E, Jets, Ring, TruncatedSeries
from ...arithmetic.rings.jets import Jet
from ...peeling.low_degree import WeightTable, low_degree_table
from ...runtime.progress import steps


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


def count_cores(largest: int, k: int, r: int, most_edges: int) -> list[fmpq_poly]:
    """M_0, ..., M_largest, with their whole coefficients up to that many edges."""
    ring = TruncatedSeries(most_edges + 1)
    W = low_degree_table(ring, ring.p, largest, k, r)
    return list(map(ring.polynomial, min_degrees(ring, ring.p, W, largest, k)))


def core_with_edges(ring: Ring[E], x: E, cores: list[fmpq_poly], B: list[E], edges: int) -> E:
    """The core has that many edges. `cores` holds M_0, M_1, ..., with whole coefficients."""
    terms = (core_on(ring, ring.number(M[edges]), B, u) for u, M in enumerate(cores) if M[edges])
    return ring.power(x, edges) * ring.sum(terms)


def by_core_edges(ring: Ring[E], x: E, v: int, k: int, r: int, most: int) -> list[E]:
    """For i = 0 to most: each hypergraph counts C(edges of its core, i) times.

    That is the coefficient of h**i, if each edge of the core has the weight x (1 + h).
    """
    marks, marked = Jets(ring, most), Jet([x, x], most)
    W = low_degree_table(marks, marked, v, k, r)
    B = peelings(ring, [[each.terms[0] for each in row] for row in W], v)
    around = [Jet([each], most) for each in B]
    M = min_degrees(marks, marked, W, v, k)
    return marks.sum(core_on(marks, M[u], around, u) for u in range(v + 1)).terms
