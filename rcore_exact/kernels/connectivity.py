"""Connectivity as a polynomial in q, as a series in p, and as the logarithm of a series in z."""

from __future__ import annotations

from math import comb

from flint import arb, arb_series, fmpq_poly, fmpz_poly

from ..arithmetic.polynomials import reversed_polynomial
from ..arithmetic.precision import precision
from ..arithmetic.rings import Intervals, Truncated, TruncatedSeries
from ..formulas.connectivity import fewest_edges
from ..runtime.progress import steps


def in_q(largest: int, k: int, *, smallest: int) -> list[fmpq_poly]:
    """f(smallest..largest) in powers of q, where the recurrence only shifts and scales.

    It runs on f(u)/q**N(u) in powers of 1/q, whose terms are shorter.
    """
    N = [comb(n, k) for n in range(largest + 1)]
    one = fmpz_poly([1])
    g = [one, one]
    for u in steps(range(2, largest + 1)):
        total = fmpz_poly()
        for i in sorted(range(1, u), key=lambda i: N[i] + N[u - i]):
            total += (g[i] * comb(u - 1, i - 1)).left_shift(N[u - i])
        g.append(one.left_shift(N[u]) - total)
    return [reversed_polynomial(fmpq_poly(g[u]), N[u]) for u in range(smallest, largest + 1)]


def in_series(ring: TruncatedSeries, largest: int, k: int, *, smallest: int) -> list[Truncated]:
    """f(smallest..largest) modulo a power of p. The recurrence on f(u)/q**N(u) needs one power for each u."""
    N, order = [comb(n, k) for n in range(largest + 1)], ring.order
    inverse = [ring.polynomial(ring.divide(ring.one, ring.power(ring.q, edges))) for edges in N]
    # A connected hypergraph has at least this many edges, so its series is stored without the zeros before.
    fewest = [fewest_edges(u, k) for u in range(largest + 1)]
    g = [fmpq_poly(1), fmpq_poly(1)]
    for u in steps(range(2, largest + 1)):
        total = inverse[u]
        for i in (i for i in range(1, u) if fewest[i] < order):
            total -= (g[i].mul_low(inverse[u - i], order - fewest[i]) * comb(u - 1, i - 1)).left_shift(fewest[i])
        g.append(total.right_shift(fewest[u]))
    return [ring.element(g[u].left_shift(fewest[u])) * ring.power(ring.q, N[u]) for u in range(smallest, largest + 1)]


def by_logarithm(ring: Intervals, largest: int, k: int, *, smallest: int) -> list[arb]:
    """f(smallest..largest) for p < 1, from log of the sum of q**-N(n) z**n / n!."""
    with precision(ring.bits, terms=largest + 1):
        # powers[j] is q**-C(n,j), so Pascal's rule steps n with k products.
        powers = [1 / ring.q, *[arb(1)] * k]
        inverse_factorial, terms = arb(1), [arb(1)]
        for n in range(1, largest + 1):
            for j in range(min(k, n), 0, -1):
                powers[j] *= powers[j - 1]
            inverse_factorial /= n
            terms.append(powers[k] * inverse_factorial)
        logarithm = arb_series(terms, prec=largest + 1).log()
        return [logarithm[u] / terms[u] if u > 1 else arb(1) for u in range(smallest, largest + 1)]
