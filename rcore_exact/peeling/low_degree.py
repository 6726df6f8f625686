"""The table W(s,n): the edge sets that touch s given vertices and leave each of them with degree below r."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import accumulate
from math import comb, factorial, prod
from operator import sub

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly, fmpz, fmpz_mpoly_ctx

from ..arithmetic.polynomials import X, reversed_polynomial
from ..arithmetic.rings import E, Polynomials, Ring
from ..runtime.progress import steps

# The bookkeeping for W at any r: monomials in the power sums y_1..y_{r-1}. No ring is involved.

Monomial = tuple[int, ...]


def monomials_of_weight(weight: int, variables: int) -> Iterator[Monomial]:
    """The exponents a with sum of j * a_j equal to the weight."""
    if variables == 1:
        yield (weight,)
        return
    for last in range(weight // variables + 1):
        for rest in monomials_of_weight(weight - last * variables, variables - 1):
            yield (*rest, last)


def elementary(largest: int, j: int, top: int) -> list[fmpq_mpoly]:
    """e_1..e_largest of the j-th powers of the variables, by Newton's identities, without the y past y_top."""
    context = fmpq_mpoly_ctx.get(("y", top), "lex")
    y, e = context.gens(), [context.constant(1)]
    for i in range(1, largest + 1):
        terms = ((-1) ** (m - 1) * e[i - m] * y[m * j - 1] for m in range(1, min(i, top // j) + 1))
        e.append(sum(terms, context.constant(0)) / i)
    return e[1:]


class PowerSums:
    """Monomials of weight up to (r-1)v, lightest first, and how F and L act on them."""

    def __init__(self, v: int, k: int, r: int) -> None:
        self.v, self.k, self.top = v, k, r - 1
        layers = [list(monomials_of_weight(w, self.top)) for w in range(self.top * max(v, 1) + 1)]
        self.up_to_weight = list(accumulate(map(len, layers)))
        self.monomials = [a for layer in layers for a in layer]
        self._position = {a: index for index, a in enumerate(self.monomials)}
        self._elementary = {
            (i, j): e.to_dict() for j in range(1, r) for i, e in enumerate(elementary(min(k, v), j, self.top), start=1)
        }
        self._support = sorted({tuple(map(int, b)) for e in self._elementary.values() for b in e})
        #: The terms b_j G(b) of the derivatives of the exponent, as (index of b, b_j).
        self.slopes: list[tuple[int, int]] = []
        #: For each monomial a but the first: a_j, the slopes that reach it, and from where.
        self.recurrence = self._recurrence()

    def _recurrence(self) -> list[tuple[int, list[int], list[int]]]:
        by_variable: list[list[tuple[int, Monomial]]] = [[] for _ in range(self.top)]
        for index, b in enumerate(self._support):
            for j, b_j in enumerate(b):
                if b_j:
                    by_variable[j].append((len(self.slopes), b))
                    self.slopes.append((index, b_j))
        recurrence = []
        for a in steps(self.monomials[1:]):
            j = max(j for j, a_j in enumerate(a) if a_j)  # the last variable has the fewest terms
            reached = ((slope, self._position.get(tuple(map(sub, a, b)))) for slope, b in by_variable[j])
            pairs = [(slope, source) for slope, source in reached if source is not None]
            recurrence.append((a[j], [slope for slope, _ in pairs], [source for _, source in pairs]))
        return recurrence

    def exponent(self, n: int) -> list[list[fmpq]]:
        """For each monomial b in log F_n, its coefficients of x, ..., x**(r-1)."""
        terms = {b: [fmpq(0)] * self.top for b in self._support}
        for (i, j), e in self._elementary.items():
            for b, c in e.items():
                terms[tuple(map(int, b))][j - 1] += c * fmpq((-1) ** (j - 1) * comb(n, self.k - i), j)
        return list(terms.values())

    def extractions(self) -> Iterator[list[fmpz]]:
        """For s = 0..v, L_s(a) on the monomials of weight up to (r-1)s."""
        context, scale = fmpz_mpoly_ctx.get(("y", self.top), "lex"), factorial(self.top)
        factorials = [fmpz(factorial(i)) for i in range(len(self.up_to_weight))]
        a_factorial = [prod((factorials[a_j] for a_j in a), start=fmpz(1)) for a in self.monomials]
        lightest = zip(self.monomials[: self.up_to_weight[self.top]], a_factorial)
        base = context.from_dict({b: scale // b_factorial for b, b_factorial in lightest})
        power = context.constant(1)
        for s in steps(range(self.v + 1)):
            row, divisor = [fmpz(0)] * self.up_to_weight[self.top * s], fmpz(scale) ** s
            for a, c in zip(power.monoms(), power.coeffs()):
                index = self._position[tuple(map(int, a))]
                row[index] = c * a_factorial[index] // divisor
            yield row
            power *= base


WeightTable = list[list[E]]


def low_degree_table(ring: Ring[E], x: E, v: int, k: int, r: int) -> WeightTable[E]:
    """W[n][s] for s + n <= v."""
    if r == 1:
        return [[ring.one] * (v + 1)] * (v + 1)
    if r == 2:
        return [_matchings(ring, x, n, v - n, k) for n in steps(range(v + 1))]
    return general_table(ring, x, v, k, r)


def low_degree_border(ring: Ring[E], x: E, v: int, k: int, r: int, largest: int) -> list[E]:
    """W(s, v-s) for s = 0..largest, and r >= 2. Its work does not grow with v."""
    if r == 2:
        return [_matchings(ring, x, v - s, s, k)[s] for s in steps(range(largest + 1))]
    L, series = _power_sum_series(ring, x, largest, k, r)
    return [ring.dot(L[s], series(v - s, s)) for s in steps(range(largest + 1))]


def _matchings(ring: Ring[E], x: E, n: int, largest: int, k: int) -> list[E]:
    c = {i: x * ring.binomial(n, k - i) for i in range(1, min(k, largest + 1) + 1)}
    c[1] = c[1] + ring.one
    W = [ring.one]
    for s in range(1, largest + 1):
        terms = (ring.binomial(s - 1, i - 1) * c[i] * W[s - i] for i in range(1, min(k, s) + 1))
        W.append(ring.named("W", (s, n), ring.sum(terms)))
    return W


def general_table(ring: Ring[E], x: E, v: int, k: int, r: int) -> WeightTable[E]:
    """W(s,n) as the sum of L_s(a) F_n(a), for any r >= 2."""
    L, series = _power_sum_series(ring, x, v, k, r)
    table = []
    for n in steps(range(v + 1)):
        F = series(n, v - n)
        table.append([ring.named("W", (s, n), ring.dot(L[s], F)) for s in range(v - n + 1)])
    return table


def _power_sum_series(
    ring: Ring[E], x: E, largest: int, k: int, r: int
) -> tuple[WeightTable[E], Callable[[int, int], list[E]]]:
    """L_s for s = 0..largest; and from n and such an s, the terms of F_n that L_s reaches."""
    basis = PowerSums(largest, k, r)
    L = [[ring.number(count) for count in row] for row in basis.extractions()]
    inverse = [ring.number(fmpq(1, a)) for a in range(1, (r - 1) * largest + 1)]

    def series(n: int, s: int) -> list[E]:
        G = [
            ring.sum(ring.number(c) * ring.power(x, j) for j, c in enumerate(term, start=1) if c)
            for term in basis.exponent(n)
        ]
        # F = exp(G), from a_j F(a) = sum over b of b_j G(b) F(a-b).
        slopes = [ring.number(b_j) * G[b] for b, b_j in basis.slopes]
        F = [ring.one]
        for a_j, terms, sources in basis.recurrence[: basis.up_to_weight[(r - 1) * s] - 1]:
            F.append(ring.dot(map(slopes.__getitem__, terms), map(F.__getitem__, sources)) * inverse[a_j - 1])
        return F

    return L, series


# The table W by counting missing edges, which is the short way where r is near the largest degree. Among t vertices
# each lies in D = C(t-1,k-1) possible edges. It has degree r or more exactly when fewer than D - r + 1 of those are
# missing. So a table for that small bound, read backwards, counts the high degrees.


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
