"""The chance of each number of edges in the core, in balls. docs/mathematics/distributions.md has the proof."""

from __future__ import annotations

from math import comb

from flint import arb, arb_poly

from ...arithmetic.rings import Intervals, TruncatedSeries
from ...peeling.low_degree import low_degree_table
from ...runtime.progress import steps
from . import formulas
from .events import CoreEdges


def _binomials(n: int, terms: int) -> list[arb]:
    """C(n,0), C(n,1), ..., as far as that many terms."""
    row = [arb(1)]
    for j in range(min(n, terms - 1)):
        row.append(row[-1] * (n - j) / (j + 1))
    return row


def _terms_that_matter(R: arb_poly, edges: int, possible: int, negligible: arb, most: int) -> int:
    """From there on, the coefficient of z**j in R(z) (1 + z)**edges is at most `negligible` times C(possible, j)."""
    ratio, size = arb(edges + max(0, R.degree())) / max(1, possible), sum(map(abs, R.coeffs()), arb(0)).upper()
    if not (0 < ratio < 1 and size > 0):
        return most
    enough = ((negligible / size).log() / ratio.log()).upper().ceil()
    return max(0, int(enough.unique_fmpz())) if enough < most else most  # type: ignore[arg-type]


def chances(ring: Intervals, last: CoreEdges, bits: int) -> list[arb]:
    """Of 0, 1, ..., last.size edges, for p < 1. What is left out is bounded, and aims to spare that many bits."""
    v, k, r, terms, most = last.v, last.k, last.r, last.size + 1, last.most_vertices(last.size)
    _, x, W = last.table(ring)
    around = [ring.binomial(v, u) * B for u, B in enumerate(formulas.peelings(ring, W, v))]
    counting = TruncatedSeries(terms)
    light = low_degree_table(counting, counting.p, most, k, r)
    # Of the hypergraphs with enough edges, about this share at the least are cores.
    possible, negligible = comb(most, k), arb((1, -bits - most * r)) * around[most].abs_upper()
    total, first_left_out = arb_poly(), terms
    for n in steps(range(most + 1)):
        R = arb_poly()
        for s in range(most - n + 1):
            R += (-1) ** s * comb(n + s, s) * around[n + s] * arb_poly(light[n][s].terms)
        kept = _terms_that_matter(R, comb(n, k), possible, negligible / (most + 1), terms)
        total += (R * arb_poly(_binomials(comb(n, k), kept))).truncate(kept)
        first_left_out = min(first_left_out, kept)
    found, scale, all_sets = [], ring.power(ring.q, last.edges), arb(1)
    left_out = arb(0, negligible.upper())
    for j in range(terms):
        found.append(scale * (total[j] + left_out * all_sets if j >= first_left_out else total[j]))
        scale, all_sets = scale * x, all_sets * (possible - j) / (j + 1)
    return found
