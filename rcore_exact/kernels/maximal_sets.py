"""A sharper union bound for partitioned tables: it counts a stopping set only if no other item could join it.

The 2-core is such a set. If it covers a share x_i of part i, the n other items all stay out with chance
(1 - x_1...x_k)**n. For any power a >= 0 that is at most n**n a**a / (n+a)**(n+a) times (x_1...x_k)**-a,
which splits by part.
"""

from __future__ import annotations

import math
from collections.abc import Callable

from flint import arb, arb_mat, arb_poly

from ..arithmetic.precision import precision
from ..runtime import cache

_BITS = 64
_SIZES_SHARING_A_POWER = 32
# The best power lies somewhat below the one that suits the typical share.
_SHARES_OF_THE_POWER = (0.0, 0.6, 0.8, 0.95)


def _partitions(items: int) -> list[tuple[range, arb_mat]]:
    """Blocks of rows j = 2..items: the partitions of j entries into t = 1, 2, ... cells of two or more."""
    blocks: list[tuple[range, arb_mat]] | None = cache.recall(("partitions", items))
    if blocks is None:
        blocks, before, now = [], arb_poly([1]), arb_poly([])
        for first in range(2, items + 1, _SIZES_SHARING_A_POWER):
            sizes, entries = range(first, min(items + 1, first + _SIZES_SHARING_A_POWER)), []
            for j in sizes:
                before, now = now, (now.derivative() + (j - 1) * before).left_shift(1)
                entries += [*now.coeffs()[1:], *[arb(0)] * (sizes[-1] // 2 - j // 2)]
            blocks.append((sizes, arb_mat(len(sizes), sizes[-1] // 2, entries)))
        cache.remember(("partitions", items), blocks, 13 * items**2)
    return blocks


def by_size(m: int, c: int, k: int, saddle: Callable[[int], float]) -> list[arb]:
    """At least the chance that the 2-core has 1, 2, ..., m of the m items, in k parts of c cells.

    `saddle` gives the Poisson mean that suits j items; it only tunes the bound.
    """
    with precision(_BITS):
        placements, falling = [], arb(1)
        for t in range(m // 2):
            falling *= max(0, c - t)
            placements.append((falling, arb(c) / (t + 1)))
        chances, sets = [arb(0)], arb(m)
        for sizes, partitions in _partitions(m):
            z = saddle(middle := sizes[len(sizes) // 2])
            inside = min(0.999, max(0.0, (math.expm1(z) - z) / (math.exp(z) - z)) ** k)
            powers = sorted({round(share * (m - middle) * inside / (1 - inside)) for share in _SHARES_OF_THE_POWER})
            weights = [ways * per_share**a for ways, per_share in placements[: partitions.ncols()] for a in powers]
            sums = partitions * arb_mat(partitions.ncols(), len(powers), weights)
            for row, j in enumerate(sizes):
                sets, n = sets * (m - j + 1) / j, m - j
                peaks = (arb(n) ** n * arb(a) ** a / arb(n + a) ** (n + a) for a in powers)
                least = min((peak * sums[row, column] ** k).upper() for column, peak in enumerate(peaks))
                chances.append(sets * least / arb(c) ** (j * k))
        return chances
