"""The chance that a random hypergraph is connected, which is Theorem 3 of the paper; and its components."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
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


# The components together, from f(0), f(1), ... docs/mathematics/distributions.md has the proofs.


def _no_edge_but_among(ring: Ring[E], v: int, n: int, k: int) -> E:
    return ring.power(ring.q, possible_edges(v, k) - possible_edges(n, k))


def component_counts(ring: Ring[E], f: Sequence[E], v: int, k: int, most: int) -> list[E]:
    """The chances of 0, 1, ..., most components. The isolated vertices are set apart, as the rest are far fewer."""
    first = {n: {i: component(ring, f[i], n, i, k) for i in range(k, n + 1)} for n in steps(range(k, v + 1))}
    others_isolated = [ring.binomial(v, n) * _no_edge_but_among(ring, v, n, k) for n in range(v + 1)]
    chances = [ring.zero] * (most + 1)
    in_pieces = {0: ring.one}  # for n vertices: the chance of that many components, none of them a single vertex
    for pieces in steps(range(min(most, v // k) + 1)):
        if pieces:
            fewer, in_pieces = in_pieces, {}
            for n in range(k * pieces, v + 1):
                terms = (first[n][n - rest] * chance for rest, chance in fewer.items() if n - rest >= k)
                in_pieces[n] = ring.named("c", (n, pieces), ring.sum(terms))
        for n, chance in in_pieces.items():
            if (count := pieces + v - n) <= most:
                chances[count] = chances[count] + others_isolated[n] * chance
    return chances


def by_component_count(ring: Ring[E], f: Sequence[E], v: int, k: int, most: int) -> list[E]:
    """For i = 0 to most: the mean of C(components, i). A choice of i takes the first vertex's component, or not."""
    means = [[ring.one] + [ring.zero] * most]
    for n in steps(range(1, v + 1)):
        sizes = (1, *range(k, n + 1))
        first = [component(ring, f[size], n, size, k) for size in sizes]
        others = [ring.one, *(ring.dot(first, (means[n - size][i] for size in sizes)) for i in range(1, most + 1))]
        means.append([ring.one, *(ring.named("m", (n, i), others[i] + others[i - 1]) for i in range(1, most + 1))])
    return means[v]


def largest_components(ring: Ring[E], f: Sequence[E], v: int, k: int, most: int) -> list[E]:
    """The chances that the largest has 0, 1, ..., most vertices. Each size in turn is let in, so nothing cancels."""

    @cache
    def apart(n: int, i: int) -> E:
        """The mean number of sets of i vertices, among n, that no edge leaves."""
        return ring.binomial(n, i) * ring.power(ring.q, crossing_edges(n, i, k))

    smaller = [_no_edge_but_among(ring, n, 0, k) for n in range(v + 1)]  # for n vertices: no component has `size`
    chances = [smaller[v] if size == min(v, 1) else ring.zero for size in range(most + 1)]
    for size in steps(range(k, most + 1)):
        alike = {size: f[size]}  # for n vertices: every component has `size`
        for n in range(2 * size, v + 1, size):
            alike[n] = component(ring, f[size], n, size, k) * alike[n - size]
        # Past v - size, only v itself is needed again.
        for n in [v, *range(v - size - 1, size - 1, -1)]:
            largest = ring.sum(apart(n, i) * each * smaller[n - i] for i, each in alike.items() if i <= n)
            if n == v:
                chances[size] = largest
            else:
                smaller[n] = ring.named("a", (n, size), smaller[n] + largest)
    return chances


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


def indexed_component(ring: Equations, u: Any, i: Any, k: int) -> Any:
    return indexed_connectivity(ring, k)(i) * ring.binomial(u - 1, i - 1) * _no_crossing_edge(ring, u, i, k)


def indexed_component_count(ring: Equations, k: int) -> Any:
    c, is_new = ring.function("c", ("component_count", k, ring.p))
    if is_new:
        u, j, i = ring.indices("u j i")
        others = ring.sympy.Sum(indexed_component(ring, u, i, k) * c(u - i, j - 1), (i, 1, u))
        no_vertices = ring.sympy.KroneckerDelta(j, 0), ring.sympy.Eq(u, 0)
        ring.state(c(u, j), ring.cases(no_vertices, (0, j <= 0), otherwise=others))
    return c


def indexed_small_components(ring: Equations, k: int) -> Any:
    """a(u,s): no component of u vertices has more than s."""
    a, is_new = ring.function("a", ("small components", k, ring.p))
    if is_new:
        u, s, i = ring.indices("u s i")
        others = ring.sympy.Sum(indexed_component(ring, u, i, k) * a(u - i, s), (i, 1, ring.sympy.Min(u, s)))
        ring.state(a(u, s), ring.cases((1, u <= s), (0, s <= 0), otherwise=others))
    return a
