"""The table W by counting missing edges, which is the short way where r is near the largest degree.

Among t vertices each lies in D = C(t-1,k-1) possible edges. It has degree r or more exactly when fewer than
D - r + 1 of those are missing. So a table for that small bound, read backwards, counts the high degrees.
"""

from __future__ import annotations

from math import comb

from flint import fmpq_poly

from ..arithmetic.polynomials import X, reversed_polynomial
from ..arithmetic.rings import Polynomials
from ..runtime.progress import steps
from .low_degree import WeightTable, low_degree_table


def mirrored_r(t: int, k: int, r: int) -> int:
    """A degree is r or more exactly when the missing degree is below this."""
    return comb(t - 1, k - 1) - r + 1 if t else 0


def table_by_missing_edges(v: int, k: int, r: int) -> WeightTable[fmpq_poly]:
    """W[n][s] for s + n <= v, by inclusion-exclusion over the j of the s that have a high degree."""
    N = [comb(n, k) for n in range(v + 1)]
    W: WeightTable[fmpq_poly] = [[] for _ in range(v + 1)]
    for t in steps(range(v + 1)):
        high = [fmpq_poly(1)]  # high[j]: the edge sets that touch j given vertices and give each degree r or more
        if (bound := mirrored_r(t, k, r)) > 0:
            missing = low_degree_table(Polynomials(), fmpq_poly(X), t, k, bound)
            high = [reversed_polynomial(missing[t - j][j], N[t] - N[t - j]) for j in range(t + 1)]
        for s in range(t + 1):
            n = t - s
            terms = (
                (-1) ** j * comb(s, j) * each * (1 + X) ** (N[t - j] - N[n]) for j, each in enumerate(high[: s + 1])
            )
            W[n].append(sum(terms, fmpq_poly(0)))
    return W
