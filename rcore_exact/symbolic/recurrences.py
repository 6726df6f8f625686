"""The paper's recurrences written with indices, so that their length does not depend on the size.

Each function states the equations that its result refers to, unless they are stated already.
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import count
from math import comb
from typing import Any

from ..formulas.covering import at_least
from .equations import Equations

#: From a size, as a SymPy symbol, to the chance at that size.
OfSize = Callable[[Any], Any]


def of_size(ring: Equations, letter: str, chance: OfSize) -> Any:
    """Q, for a chance that is a formula in other functions."""
    size = ring.indices(letter)
    formula = chance(size)
    Q, is_new = ring.function("Q", formula)
    if is_new:
        ring.state(Q(size), formula)
    return Q


def _no_crossing_edge(ring: Equations, u: Any, i: Any, k: int) -> Any:
    C = ring.binomial
    return ring.q ** (C(u, k) - C(i, k) - C(u - i, k))


def connectivity(ring: Equations, k: int) -> Any:
    f, is_new = ring.function("f", ("connectivity", k, ring.p))
    if is_new:
        u, i = ring.indices("u i")
        smaller = ring.sympy.Sum(f(i) * ring.binomial(u - 1, i - 1) * _no_crossing_edge(ring, u, i, k), (i, 1, u - 1))
        ring.state(f(u), ring.cases((1, u <= 1), otherwise=1 - smaller))
    return f


def component(ring: Equations, u: Any, i: int, k: int) -> Any:
    return connectivity(ring, k)(i) * ring.binomial(u - 1, i - 1) * _no_crossing_edge(ring, u, i, k)


def _fewest_vertices(k: int, edges: int) -> int:
    return next(n for n in count(k) if comb(n, k) >= edges)


def covering(ring: Equations, u: Any, k: int, r: int) -> Any:
    total = ring.binomial_mean(
        ring.binomial(u, k), lambda scalars, e: scalars.power(at_least(scalars, r, e, k / u), u), start=r
    )
    # SymPy reads a sum whose range is reversed as minus the terms between, so too few vertices are a case.
    return ring.cases((1, ring.sympy.Eq(u, 0)), (0, u < _fewest_vertices(k, r)), otherwise=total)


def printed_covering(ring: Equations, u: Any, k: int, r: int) -> Any:
    chance = at_least(ring, r, ring.binomial(u, k), ring.p * k / u)
    return ring.cases((0, u < _fewest_vertices(k, r)), otherwise=chance)


def algorithm1(
    ring: Equations, local: OfSize | dict[int, Any], v: Any, k: int, least_gap: int, size: int | None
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
