"""Theorem 3 of the paper: the chance that a random hypergraph is connected."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from flint import fmpz

from ...arithmetic.conversions import possible_edges
from ...arithmetic.rings import E, Ring
from ...runtime.progress import steps
from ...symbolic.equations import Equations


def crossing_edges(u: int, i: int, k: int) -> int:
    """The possible edges that touch both i given vertices and the other u - i."""
    return possible_edges(u, k) - possible_edges(i, k) - possible_edges(u - i, k)


def fewest_edges(u: int, k: int) -> int:
    """That can connect u vertices: each brings in at most k - 1 new ones."""
    return max(0, -((1 - u) // (k - 1)))


def _factorial(n: int) -> fmpz:
    return fmpz(1).rising(n)


def hypertrees(u: int, k: int) -> fmpz:
    """On u vertices, where k - 1 divides u - 1 > 0. For k = 2 this is Cayley's formula, u**(u-2)."""
    m = fewest_edges(u, k)
    partitions = _factorial(u - 1) // (_factorial(m) * _factorial(k - 1) ** m)  # of u - 1 things, into m blocks
    return partitions * fmpz(u) ** (m - 1)


def component(ring: Ring[E], f_i: E, u: int, i: int, k: int) -> E:
    """f(u,i) from f(i): a given vertex lies in a component of exactly i vertices."""
    return f_i * ring.binomial(u - 1, i - 1) * ring.power(ring.q, crossing_edges(u, i, k))


def disconnected(ring: Ring[E], f: Sequence[E], u: int, k: int) -> E:
    """1 - f(u) from f(0), ..., f(u-1), for u >= k: a given vertex lies in a smaller component."""
    return ring.sum(component(ring, f[i], u, i, k) for i in (1, *range(k, u)))


def connectivities(ring: Ring[E], largest: int, k: int) -> list[E]:
    """f(0), ..., f(largest)."""
    f = [ring.one, ring.one]
    for u in steps(range(2, largest + 1)):
        if u < k:
            f.append(ring.zero)
        else:
            f.append(ring.named("f", (u,), ring.one - disconnected(ring, f, u, k)))
    return f[: largest + 1]


# The same with indices.


def _no_crossing_edge(ring: Equations, u: Any, i: Any, k: int) -> Any:
    C = ring.binomial
    return ring.q ** (C(u, k) - C(i, k) - C(u - i, k))


def indexed_connectivity(ring: Equations, k: int) -> Any:
    f, is_new = ring.function("f", ("connectivity", k, ring.p))
    if is_new:
        u, i = ring.indices("u i")
        smaller = ring.sympy.Sum(f(i) * ring.binomial(u - 1, i - 1) * _no_crossing_edge(ring, u, i, k), (i, 1, u - 1))
        ring.state(f(u), ring.cases((1, u <= 1), otherwise=1 - smaller))
    return f


def indexed_component(ring: Equations, u: Any, i: int, k: int) -> Any:
    return indexed_connectivity(ring, k)(i) * ring.binomial(u - 1, i - 1) * _no_crossing_edge(ring, u, i, k)
