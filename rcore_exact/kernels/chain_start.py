"""What the peeling chain needs from the partitions S(t,b): where it starts, and the chances of its moves.

The table is swept by its *depth* d = t - (r-1) b, the number of hits that are left, since each hit lowers that by one.
The whole of it would not fit in memory, so the chances are kept for a band of b around the likely ones.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np
from flint import arb

from ..arithmetic.arrays import Array, indices
from ..arithmetic.precision import precision
from ..arithmetic.wide import Wide, normalized
from .occupancy import partition_chances

_BITS = 128


def total(mass: Array) -> float:
    """By rows, so that no term passes through more roundings than a row is long."""
    return math.fsum(mass.sum(axis=-1).tolist())


class Band:
    """Depth d has the `width` values of b from `lowest[d]` on. Deeper states are left out."""

    def __init__(self, lowest: Array, width: int) -> None:
        assert np.isin(np.diff(lowest), (0, 1)).all()
        self.lowest, self.width = lowest, width

    def columns(self, depth: int) -> slice:
        """The band's place in a row that starts at b = 1."""
        lowest = int(self.lowest[depth])
        return slice(max(0, lowest - 1), max(0, lowest + self.width - 1))

    def may_leave(self, depths: Array, b: Array, moves: int) -> Array:
        """For each depth (a row) and b (a column). A move lowers b by 0 or 1, and `lowest` too."""
        lowest = self.lowest[depths, None]
        return np.asarray((b < lowest + moves) | (b >= lowest + self.width - moves))


class Shares:
    """The chances that a hit shrinks a block of more than r, and that it breaks one of just r.

    Only the smaller is stored, with a minus sign if it is the first, since 1 less that is still accurate.
    """

    def __init__(self, band: Band) -> None:
        self._band, self._smaller = band, np.zeros((len(band.lowest), band.width))

    def store(self, depth: int, shrinks: Array, breaks: Array, both: Array) -> None:
        """From the two terms of S and their sum, which start at b = 1."""
        kept = self._band.columns(depth)
        shrinks, breaks, first = shrinks[kept], breaks[kept], kept.start + 1 - int(self._band.lowest[depth])
        smaller = np.copysign(np.minimum(shrinks, breaks), shrinks - breaks)
        np.divide(smaller, both[kept], out=self._smaller[depth, first : first + len(smaller)])

    def at(self, depths: Array, b: Array) -> tuple[Array, Array]:
        """Both chances for each depth (a row) and b (a column). Off the band they mean nothing."""
        row_starts = depths * self._band.width - self._band.lowest[depths]
        signed = self._smaller.take(row_starts[:, None] + b, mode="clip")
        is_shrink = np.signbit(signed)
        return ~is_shrink - signed, is_shrink + signed


class Box(NamedTuple):
    """A rectangle of states."""

    depths: range
    b: range

    @classmethod
    def around(cls, boxes: Iterable[Box]) -> Box:
        return cls(*(range(min(x.start for x in sides), max(x.stop for x in sides)) for sides in zip(*boxes)))

    def within(self, outer: Box) -> tuple[slice, ...]:
        """Its place in an array over the outer box."""
        return tuple(slice(mine.start - theirs.start, mine.stop - theirs.start) for mine, theirs in zip(self, outer))


class Mass(NamedTuple):
    """`chances[i, j]` is the chance of the depth first_depth + i and of b = first_b + j."""

    first_depth: int
    first_b: int
    chances: Array

    @property
    def box(self) -> Box:
        height, width = self.chances.shape
        return Box(range(self.first_depth, self.first_depth + height), range(self.first_b, self.first_b + width))

    @classmethod
    def none_in(cls, box: Box) -> Mass:
        return cls(box.depths.start, box.b.start, np.zeros((len(box.depths), len(box.b))))


def partitions(entries: int, most: int, r: int, shares: Shares, depths: int) -> Iterator[tuple[int, Wide]]:
    """Each depth from 1 on, with S for b = 1, 2, ... there. It fills in the shares as it goes."""
    row, blocks = Wide.zeros(most + 1), np.arange(1.0, most + 1)
    row[:1], companions = Wide.of([1]), Wide.of(math.comb(max(0, t - 1), r - 1) for t in range(entries + 1))
    for depth in range(1, depths):
        if not (width := min(depth, most, (entries - depth) // (r - 1))):
            return
        ways = companions[depth + r - 1 : depth + (r - 1) * width + 1 : r - 1]
        shrinks, breaks, exponent = row[1 : width + 1].times(blocks[:width]).aligned(row[:width].times_each(ways))
        both = shrinks + breaks
        shares.store(depth, shrinks, breaks, both)
        row[1 : width + 1] = normalized(both, exponent)
        if depth == 1:
            row[:1] = Wide.zeros(1)
        yield depth, row[1 : width + 1]


def _light_ways(entries: int, cells: int, r: int) -> Wide:
    """Row j, column n: the ways to put n entries in j cells with fewer than r in each, over n!."""
    ways = Wide.zeros(cells + 1, entries + 1)
    ways[0, :1] = Wide.of([1])
    for j in range(1, cells + 1):
        ways[j] = ways[j - 1]
        for held in range(1, min(r - 1, entries) + 1):
            ways[j, held:] = ways[j, held:] + ways[j - 1, :-held].times_ratio(1, math.factorial(held))
    return ways


def heavy_choices(entries: int, r: int) -> Wide:
    """C(entries, t) for each t. For r > 2 it is times (entries - t)!, which the ways to place light entries lack."""
    with precision(_BITS + entries.bit_length()):
        choices = [arb(1) if r == 2 else arb.fac_ui(entries)]
        for t in range(entries):
            choices.append(choices[-1] * (entries - t if r == 2 else 1) / (t + 1))
        return Wide.of(choices)


def _start_chances(entries: int, cells: int, r: int) -> Callable[[int, Wide], Array]:
    """From a depth and its S, the chance of starting in each of its states."""
    with precision(_BITS + entries.bit_length()):
        chosen, placed = heavy_choices(entries, r), Wide.of(partition_chances(entries, cells))
    light = _light_ways(entries, cells, r) if r > 2 else None

    def chances(depth: int, S: Wide) -> Array:
        b = indices(len(S.mantissa)) + (depth > 0)
        t = depth + (r - 1) * b
        if light is None:  # each light entry has a cell of its own, so entries - depth cells are in use
            return S.times_each(chosen[t]).times_each(placed[entries - depth]).doubles()
        return (S * light[cells - b, entries - t]).times_each(chosen[t]).times_each(placed[b]).doubles()

    return chances


def mean_depth(entries: int, cells: int, r: int) -> arb:
    """At the start. A cell's first r - 1 entries add nothing to the depth."""
    share, short = 1 / arb(cells), arb(0)
    for held in range(min(r - 1, entries + 1)):
        empty_elsewhere = (1 - share) ** (entries - held) if cells > 1 else arb(held == entries)
        short += (r - 1 - held) * math.comb(entries, held) * share**held * empty_elsewhere
    return entries - cells * (r - 1 - short)


def _chance_too_deep(entries: int, cells: int, r: int, depth: int) -> float:
    """At least the chance of starting at that depth or more. Moving one entry changes the depth by 1 at most."""
    if depth > entries - (r - 1):
        return 0.0
    with precision(_BITS + entries.bit_length() + cells.bit_length()):
        gap = depth - mean_depth(entries, cells, r)
        return math.nextafter(float((-2 * gap * gap / entries).exp().upper()), 2) if gap > 0 else 1.0


def _gathered(likely: list[tuple[int, int, Array]]) -> Mass:
    """From each depth, its first b, and its chances."""
    if not likely:
        return Mass(0, 0, np.zeros((1, 1)))
    least_b, stop = min(b for _, b, _ in likely), max(b + len(row) for _, b, row in likely)
    start = Mass(likely[0][0], least_b, np.zeros((likely[-1][0] + 1 - likely[0][0], stop - least_b)))
    for depth, b, row in likely:
        start.chances[depth - start.first_depth, b - least_b : b - least_b + len(row)] = row
    return start


def shares_and_start(entries: int, cells: int, r: int, band: Band, cutoff: float) -> tuple[Shares, Mass, float]:
    """Also the chance of the starts that are left out: off the band, or at a depth whose chance is below the cutoff."""
    shares, chances = Shares(band), _start_chances(entries, cells, r)
    shallowest = entries - (r - 1) * cells
    likely = [(0, 0, chances(0, Wide.of([1])))] if shallowest <= 0 else []
    dropped = [_chance_too_deep(entries, cells, r, len(band.lowest))]
    for depth, S in partitions(entries, min(entries // r, cells), r, shares, len(band.lowest)):
        if depth < shallowest:
            continue
        mass, kept = chances(depth, S), band.columns(depth)
        if mass[kept].sum() > cutoff:
            likely.append((depth, kept.start + 1, mass[kept].copy()))
            mass[kept] = 0
        dropped.append(float(mass.sum()))
    return shares, _gathered(likely), math.fsum(dropped)
