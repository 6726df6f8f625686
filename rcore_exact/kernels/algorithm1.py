"""Algorithm 1 in balls, with the logarithm of each product as a matrix-vector product."""

from __future__ import annotations

from collections.abc import Sequence

from flint import arb, arb_mat

from ..arithmetic.rings import Intervals
from ..formulas.algorithm1 import rows_needed
from ..runtime.progress import steps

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
