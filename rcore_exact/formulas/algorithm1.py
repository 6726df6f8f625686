"""Algorithm 1 of the paper: an estimate of the chance that exactly one r-core forms."""

from __future__ import annotations

from collections.abc import Sequence
from math import comb

from ..arithmetic.rings import E, Ring
from ..runtime.progress import steps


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
