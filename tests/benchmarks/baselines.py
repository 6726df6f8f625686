"""What a user would write, or pick, instead."""

from functools import cache
from itertools import combinations
from math import comb


def recurrence(u, k, one, q):
    """The paper's Theorem 3, in any arithmetic. The terms that are zero are skipped."""
    f = [one, one]
    for n in range(2, u + 1):
        crossing = [comb(n, k) - comb(i, k) - comb(n - i, k) for i in range(n)]
        terms = (f[i] * comb(n - 1, i - 1) * q ** crossing[i] for i in range(1, n) if not 1 < i < k)
        f.append(one - sum(terms, 0 * one))
    return f[u]


def in_fmpq_poly(u, k):
    from flint import fmpq_poly

    return recurrence(u, k, fmpq_poly([1]), fmpq_poly([1, -1]))


@cache
def _halves(degree):
    from flint import fmpz_poly

    half = fmpz_poly([1, -1]) ** (degree // 2)
    return half, half + 1  # FLINT squares faster than it multiplies


def one_product(degree, threads):
    """Its result has that degree and as many bits, as our answer does. The factors are built on the first call."""
    from flint import ctx

    ctx.threads = threads
    a, b = _halves(degree)
    return (a * b).degree()


def in_sympy(u, k):
    import sympy

    p = sympy.Symbol("p")
    return recurrence(u, k, sympy.Poly(1, p), sympy.Poly(1 - p, p)).all_coeffs()[::-1]


def in_pari(u, k):
    from cypari import pari

    pari.allocatemem(2**31, silent=True)
    return list(recurrence(u, k, pari(1), pari("1 - x")).Vec())[::-1]


def in_mpmath(u, k, edges):
    import mpmath

    mpmath.mp.dps = 80
    return recurrence(u, k, mpmath.mpf(1), 1 - mpmath.mpf(edges) / comb(u, k))


def by_graphillion(n, p):
    from graphillion import GraphSet

    edges = list(combinations(range(1, n + 1), 2))
    GraphSet.set_universe(edges)
    return GraphSet.reliability(dict.fromkeys(edges, p), list(range(1, n + 1)))


def by_tutte_polynomial(n):
    import networkx as nx
    import sympy

    x, y, p = sympy.symbols("x y p")
    tutte = nx.tutte_polynomial(nx.complete_graph(n)).subs({x: 1, y: 1 / (1 - p)})
    reliability = sympy.cancel(p ** (n - 1) * (1 - p) ** (comb(n, 2) - n + 1) * tutte)
    return sympy.Poly(reliability, p).all_coeffs()[::-1]


def two_core_in_arb(v, k, edges, bits):
    """The recurrences for W and A of docs/mathematics/cores.md, as plain loops."""
    from flint import arb, ctx

    with ctx.workprec(bits):
        p = arb(edges) / comb(v, k)
        x, W = p / (1 - p), []
        for n in range(v + 1):
            c = [None] + [x * comb(n, k - i) + (i == 1) for i in range(1, k + 1)]
            row = [arb(1)]
            for s in range(1, v - n + 1):
                row.append(sum(comb(s - 1, i - 1) * c[i] * row[s - i] for i in range(1, min(k, s) + 1)))
            W.append(row)
        A, pascal = [arb(1)], [1]
        for n in range(1, v + 1):
            pascal = [1, *map(int.__add__, pascal, pascal[1:]), 1]
            A.append(sum((-1) ** (s + 1) * pascal[s] * W[n - s][s] * A[n - s] for s in range(1, n + 1)))
        return (1 - (1 - p) ** comb(v, k) * A[v]).str(40, radius=False)
