"""The paper's recurrences written with indices, so that their length does not depend on the size."""

from __future__ import annotations

from collections.abc import Callable
from itertools import count
from math import comb
from typing import Any

from ..formulas.covering import at_least
from .equations import Equations

#: From a size, as a SymPy symbol, to the local probability there.
Local = Callable[[Any], Any]


def connectivity(ring: Equations, k: int) -> Any:
    """State f(u) for u >= 1, and return the function f."""
    sp = ring.sympy
    name, is_new = ring.free_name("f", "", ("connectivity", k, ring.p))
    f, C, (u, i) = sp.Function(name), sp.binomial, sp.symbols("u i", integer=True)
    if is_new:
        crossing = C(u, k) - C(i, k) - C(u - i, k)
        ring.state(f(u), 1 - sp.Sum(f(i) * C(u - 1, i - 1) * ring.q**crossing, (i, 1, u - 1)))
    return f


def covering(ring: Equations, c: Any, k: int, r: int) -> Any:
    sp = ring.sympy
    total = ring.binomial_mean(
        sp.binomial(c, k), lambda scalars, e: scalars.power(at_least(scalars, r, e, k / c), c), start=r
    )
    # SymPy reads a sum whose range is reversed as minus the terms between.
    least = next(n for n in count(k) if comb(n, k) >= r)
    return total if r <= 2 else sp.Piecewise((total, c >= least), (0, True))


def algorithm1(ring: Equations, local: Local | dict[int, Any], v: int, k: int, least_gap: int, size: int | None) -> Any:
    """State L, G and T, and return T(v) or G(v, size)."""
    sp = ring.sympy
    C, (n, c, y) = sp.binomial, sp.symbols("n c y", integer=True)
    L, G, T = (sp.Function(ring.free_name(name, "", object())[0]) for name in "LGT")
    for argument, value in local.items() if isinstance(local, dict) else [(c, local(c))]:
        ring.state(L(argument), value)
    in_no_larger = sp.Product((1 - G(n, y)) ** C(n - c, y - c), (y, c + 1, n))
    no_other = sp.Piecewise((1 - T(n - c), n - c >= least_gap), (1, True))
    ring.state(G(n, c), C(n, c) * L(c) * in_no_larger * no_other)
    ring.state(T(n), sp.Sum(G(n, c), (c, k, n)))
    return T(v) if size is None else G(v, size)
