"""Fast ways to the paper's estimates in balls."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import comb

from flint import arb, arb_mat, fmpq

from ...arithmetic.binomials import log_binomial
from ...arithmetic.rings import Intervals
from ...arithmetic.roots import first_where
from ...runtime.progress import steps
from .formulas import all_covered, rows_needed

# Covering at large sizes: the terms that matter, plus a proved bound on the rest.


def covering(ring: Intervals, u: int, k: int, r: int, negligible_bits: int) -> arb:
    """For 0 < p and C(u,k) >= r. What is left out is below 2**-negligible_bits of the sum.

    The terms are a binomial mass times a power of a negative binomial distribution function. Both are
    log-concave in e, so past the peak the ratio of neighbours only falls: each tail is under a
    geometric series.
    """
    edges, negligible = comb(u, k), arb(2) ** -negligible_bits

    def weight(e: int) -> arb:
        return all_covered(ring, e, u, k, r)

    if ring.point == 1:
        return weight(edges)
    half_mean = int((edges * ring.low / 2).floor())
    if half_mean >= r:
        # The weights rise to 1, and by Chernoff's bound fewer edges have chance under exp(-mean/8).
        at_least = weight(half_mean) * (1 - (-edges * ring.p / 8).exp())
        if 1 - at_least < negligible:
            return at_least.union(arb(1))

    odds = ring.p / ring.q

    def falls_after(e: int) -> bool:
        return e >= edges or not weight(e + 1) * odds * (edges - e) > weight(e) * (e + 1)

    low, peak = r - 1, r
    while not falls_after(peak):
        low, peak = peak, min(2 * peak, edges)
    peak = first_where(falls_after, low, peak)

    peak_mass = _binomial_mass(ring, edges, peak)
    total = peak_term = peak_mass * weight(peak)
    for side in (range(peak + 1, edges + 1), range(peak - 1, r - 1, -1)):
        mass, term = peak_mass, peak_term
        for e in steps(side, total=0):
            mass = mass * odds * (edges - e + 1) / e if e > peak else mass / odds * (e + 1) / (edges - e)
            previous, term = term, mass * weight(e)
            total += term
            if term < negligible * peak_term and term < previous:
                total += arb(0, (term * term / (previous - term)).abs_upper())
                break
            if not term > 0:
                return arb(0, 1)  # too little precision to find the tail
    return total


def _binomial_mass(ring: Intervals, trials: int, e: int) -> arb:
    fewer = min(e, trials - e)
    ways = ring.binomial(trials, fewer) if fewer < 10_000 else log_binomial(trials, fewer).exp()
    return ways * ring.power(ring.p, e) * ring.power(ring.q, trials - e)


def _upper_tail(ring: Intervals, r: int, trials: int, success: arb, failure: arb, weight: Callable[[int], arb]) -> arb:
    """The sum of b(e; trials, success) * weight(e) over e >= r. It has few terms where r is near the trials."""
    return ring.sum(
        ring.binomial(trials, missing)
        * ring.power(success, trials - missing)
        * ring.power(failure, missing)
        * weight(trials - missing)
        for missing in steps(range(trials - r + 1))
    )


def from_the_top(ring: Intervals, u: int, k: int, r: int, exponent: int) -> arb:
    """Equation 1 with that exponent, by upper tails alone, so that nothing cancels."""
    hit, missed = ring.number(fmpq(k, u)), ring.number(fmpq(u - k, u))

    def weight(e: int) -> arb:
        return ring.power(_upper_tail(ring, r, e, hit, missed, lambda _: ring.one), exponent)

    return _upper_tail(ring, r, comb(u, k), ring.p, ring.q, weight)


# Algorithm 1 in balls, with the logarithm of each product as a matrix-vector product.

ROWS_PER_BLOCK = 48


class _Row:
    """G[n][n], G[n][n-1], ... for one n, and what the logarithms of the 1 - G leave out."""

    def __init__(self, n: int) -> None:
        self.n = n
        self.G: list[arb] = []
        self.negative: list[int] = []
        self.sign_unknown = False
        self.has_zero = False

    def product(self, logarithm: arb) -> arb:
        if self.has_zero:
            return arb(0)
        size = logarithm.exp()
        if self.sign_unknown:
            return arb(0, size.abs_upper())
        d = len(self.G)
        odd_powers = sum(d & earlier == earlier for earlier in self.negative)  # Lucas's theorem
        return -size if odd_powers % 2 else size

    def append(self, g: arb, negligible: arb) -> arb:
        """Record g, and return log |1 - g|, or an upper bound of it if the sign is unknown."""
        self.G.append(g)
        if not g.is_zero() and 2 * abs(g) < negligible:
            return arb(0, negligible)  # an exponent with hundreds of digits would slow every later sum
        if g < 1:
            return (-g).log1p()
        if g > 1:
            self.negative.append(len(self.G) - 1)
            return (g - 1).log()
        if g == 1:
            self.has_zero = True
            return arb(0)
        self.sign_unknown = True
        return (1 - g).abs_upper().log()


def algorithm1(ring: Intervals, local: Sequence[arb], v: int, k: int, least_gap: int, size: int | None) -> arb:
    """The formula of the same name, ordered by d = n - c so that all rows share the weights C(d,d')."""
    negligible = arb(2) ** -(2**24 + 64 * ring.bits)
    pascal = [[arb(1)]]
    for _ in range(v):
        above = pascal[-1]
        pascal.append([arb(1), *map(arb.__add__, above, above[1:]), arb(1)])
    T: dict[int, arb] = {}
    sizes = rows_needed(v, k, size)
    for start in steps(range(0, len(sizes), ROWS_PER_BLOCK)):
        rows = [_Row(n) for n in sizes[start : start + ROWS_PER_BLOCK]]
        width = rows[-1].n - k + 1
        logarithms = arb_mat(len(rows), width)
        for d in range(width):
            sums = (logarithms * arb_mat(width, 1, pascal[d][:d] + [arb(0)] * (width - d))).entries()
            for index, row in enumerate(rows):
                c = row.n - d
                if c < (size if size and row.n == v else k):
                    continue
                g = pascal[row.n][c] * local[c] * row.product(sums[index])
                logarithms[index, d] = row.append(g * (1 - T[d]) if d >= least_gap else g, negligible)
                if c == k:
                    T[row.n] = ring.sum(row.G)
    return T[v] if size is None else rows[-1].G[v - size]
