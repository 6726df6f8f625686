"""The bookkeeping for W at any r: monomials in the power sums y_1..y_{r-1}. No ring is involved."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import accumulate
from math import comb, factorial, prod
from operator import sub

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpz, fmpz_mpoly_ctx

from ..runtime.progress import steps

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
