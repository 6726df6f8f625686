"""The paper's estimates, written once over a ring. docs/mathematics/paper.md states them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import count
from math import comb
from typing import Any, TypeVar

from flint import fmpq

from ...arithmetic.conversions import possible_edges
from ...arithmetic.rings import E, Ring
from ...arithmetic.rings.base import Element
from ...runtime.progress import steps
from ...symbolic.equations import Equations

# Equation 1 of the paper: an estimate of the chance that every vertex has degree r or more.

Scalar = TypeVar("Scalar", bound=Element)


def at_least(ring: Ring[E], r: int, trials: int, success: E) -> E:
    """1 - B(r-1; trials, success), for trials >= r."""
    failure = ring.one - success
    return ring.one - ring.sum(
        ring.binomial(trials, j) * ring.power(success, j) * ring.power(failure, trials - j) for j in range(r)
    )


def all_covered(ring: Ring[E], e: int, u: int, k: int, r: int) -> E:
    """The chance that e >= r edges cover each vertex r times, were the vertices independent."""
    return ring.power(at_least(ring, r, e, ring.number(fmpq(k, u))), u)


def covering(ring: Ring[E], u: int, k: int, r: int) -> E:
    if u == 0:
        return ring.one

    def weight(scalars: Ring[Scalar], e: int) -> Scalar:
        return all_covered(scalars, e, u, k, r)

    return ring.binomial_mean(possible_edges(u, k), weight, start=r)


def printed_covering(ring: Ring[E], u: int, k: int, r: int) -> E:
    """The equation without its exponent u. Thinning the binomial sums it in closed form."""
    edges = possible_edges(u, k)
    return at_least(ring, r, edges, ring.p * ring.number(fmpq(k, u))) if edges >= r else ring.zero


def _fewest_vertices(k: int, edges: int) -> int:
    return next(n for n in count(k) if comb(n, k) >= edges)


def indexed_covering(ring: Equations, u: Any, k: int, r: int) -> Any:
    total = ring.binomial_mean(
        ring.binomial(u, k), lambda scalars, e: scalars.power(at_least(scalars, r, e, k / u), u), start=r
    )
    # SymPy reads a sum whose range is reversed as minus the terms between, so too few vertices are a case.
    return ring.cases((1, ring.sympy.Eq(u, 0)), (0, u < _fewest_vertices(k, r)), otherwise=total)


def indexed_printed_covering(ring: Equations, u: Any, k: int, r: int) -> Any:
    chance = at_least(ring, r, ring.binomial(u, k), ring.p * k / u)
    return ring.cases((0, u < _fewest_vertices(k, r)), otherwise=chance)


# Algorithm 1 of the paper: an estimate of the chance that exactly one r-core forms.


def rows_needed(v: int, k: int, size: int | None) -> list[int]:
    """Row v reads T[v-c], so the rows just below it feed nothing."""
    return [*range(k, v - (size or k) + 1), v]


def _non_zero(ring: Ring[E], local: Sequence[E], k: int) -> dict[int, E]:
    return {c: ring.named("L", (c,), local[c]) for c in range(k, len(local)) if not ring.is_zero(local[c])}


def _row(ring: Ring[E], L: dict[int, E], T: dict[int, E], n: int, least_gap: int, smallest: int = 0) -> dict[int, E]:
    """G[n][c] for c >= smallest."""
    G: dict[int, E] = {}
    for c in reversed(L):
        if smallest <= c <= n:
            factors = [(ring.binomial(n, c), 1), (L[c], 1)]
            factors += [(ring.one - G[y], comb(n - c, y - c)) for y in G]
            if n - c >= least_gap:
                factors.append((ring.one - T[n - c], 1))
            G[c] = ring.named("G", (n, c), ring.product_of_powers(factors))
    return G


def algorithm1(ring: Ring[E], local: Sequence[E], v: int, k: int, least_gap: int, size: int | None) -> E:
    """T[v], or G[v][size], from the local probabilities L(c) = local[c]; any past the end are zero.

    The last factor applies where n - c >= least_gap: k in the theorem, k + 1 in the listing.
    """
    L = _non_zero(ring, local, k)
    T: dict[int, E] = {}
    for n in steps(rows_needed(v, k, size)):
        if n == v and size is not None:
            return _row(ring, L, T, n, least_gap, size).get(size, ring.zero)
        T[n] = ring.named("T", (n,), ring.sum(_row(ring, L, T, n, least_gap).values()))
    return T[v]


def algorithm1_up_to(ring: Ring[E], local: Sequence[E], v: int, k: int, least_gap: int, size: int | None) -> list[E]:
    """The same on 0, 1, ..., v vertices, from one pass."""
    L, results = _non_zero(ring, local, k), []
    T: dict[int, E] = {}
    for n in steps(range(v + 1)):
        G = _row(ring, L, T, n, least_gap)
        T[n] = ring.sum(G.values())
        results.append(T[n] if size is None else G.get(size, ring.zero))
    return results


def indexed_algorithm1(
    ring: Equations, local: Callable[[Any], Any] | dict[int, Any], v: Any, k: int, least_gap: int, size: int | None
) -> Any:
    """State L, G and T, and return T(v) or G(v, size)."""
    sp, C = ring.sympy, ring.binomial
    n, c, y = ring.indices("n c y")
    local_chances = local.items() if isinstance(local, dict) else [(c, local(c))]
    L, G, T = (ring.function(name, object())[0] for name in "LGT")
    for argument, value in local_chances:
        ring.state(L(argument), value)
    in_no_larger = sp.Product((1 - G(n, y)) ** C(n - c, y - c), (y, c + 1, n))
    no_other = 1 - T(n - c) if least_gap == k else ring.cases((1, n < c + least_gap), otherwise=1 - T(n - c))
    ring.state(G(n, c), ring.cases((0, n < c), otherwise=C(n, c) * L(c) * no_other * in_no_larger))
    ring.state(T(n), ring.cases((0, n < k), otherwise=sp.Sum(G(n, c), (c, k, n))))
    if size is None:
        return T(v)
    return G(v, size) if size >= k else ring.zero
