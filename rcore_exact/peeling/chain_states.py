"""The states of the peeling chain: where it starts, and how it moves within a window of them."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from itertools import accumulate
from operator import truediv
from typing import NamedTuple

import numpy as np
from flint import arb, fmpq
from numpy.lib.stride_tricks import sliding_window_view

from ..arithmetic.arrays import Array, Wide, after_roundings, indices, normalized
from ..arithmetic.precision import precision
from .partitions import partition_chances

# What the peeling chain needs from the partitions S(t,b): where it starts, and the chances of its moves. The table is
# swept by its *depth* d = t - (r-1) b, the number of hits that are left, since each hit lowers that by one. The whole
# of it would not fit in memory, so the chances are kept for a band of b around the likely ones.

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


# The moves of the peeling chain within a window of its states, and the errors that they make. A state has t entries in
# b cells that hold r or more; the other entries are light. A window has a row for each depth d = t - (r-1) b and a
# column for each b, and is flattened so that a move is a shift. docs/mathematics/iblt-chain.md derives the chain and
# counts the roundings.

# A window serves about this many draws.
_DRAWS_AT_ONCE = 24
_ROUNDINGS_AN_ENTRY = 16
#: All that underflow can lose is below 2**UNDERFLOW_EXPONENT.
UNDERFLOW_EXPONENT = -800


def items_at_once(k: int) -> int:
    return max(1, _DRAWS_AT_ONCE // (k - 1))


def batches(items: int, k: int) -> list[range]:
    """The entries left before each item is peeled, falling, as one range for each window."""
    lefts = range(k * items, 0, -k)
    return [lefts[done : done + items_at_once(k)] for done in range(0, items, items_at_once(k))]


def with_errors(computed: arb | float, entries: int, further_roundings: int = 0) -> arb:
    """A ball around the chance that was computed by the chain."""
    error = after_roundings(_ROUNDINGS_AN_ENTRY * (entries + 1) + further_roundings)
    return computed * error + arb(0, (1, UNDERFLOW_EXPONENT))


class Window:
    """For the items that are peeled with `lefts` entries left. A move's weight is its count of entries over `scale`."""

    def __init__(self, depths: Array, b: Array, shares: Shares, r: int, lefts: range) -> None:
        self.shape = height, self.width = len(depths), len(b)
        self.b, self._k, self._most_left, self.scale = b, -lefts.step, lefts[0], 1 << lefts[0].bit_length()
        self._least_t = depths[0] + (r - 1) * b
        self._most_t = int(self._least_t[-1]) + height - 1
        # One row further on, t is 1 more. So these rows serve every number of entries left.
        t = (indices(height + len(lefts) * self._k) / self.scale)[:, None] + self._least_t / self.scale
        self._light: dict[int, Array] = {1: (lefts[0] / self.scale - t).ravel()}
        self.shrinks, self.breaks = ((t[:height] * share).ravel() for share in shares.at(depths, b))
        #: How far back in the flattened window each kind of hit leads.
        self.shrinking, self.breaking = self.width, self.width + 1

    def light(self, left: int, over: int = 1) -> Array:
        """The weights of drawing a light entry, divided by `over`."""
        if over not in self._light:
            self._light[over] = self._light[1] / over
        first = (self._most_left - left) * self.width
        return self._light[over][first : first + len(self.shrinks)]

    def stuck_states(self, left: int) -> Array:
        """Those in which none of the entries left is light."""
        if self._most_t < left:
            return indices(0)
        rows = left - self._least_t
        columns = np.flatnonzero((rows >= 0) & (rows < self.shape[0]))
        return np.asarray(rows[columns] * self.width + columns)

    def item_factor(self, left: int, *, distinct: bool) -> float:
        """What turns the weights of an item's k - 1 draws into a chance."""
        draws = self._k - 1
        orders = math.factorial(draws) if distinct else 1
        return float(orders * self.scale**draws / math.perm(left - 1, draws))

    def distinct_weights(self) -> tuple[list[Array], list[Array]]:
        """For r = 2 and an item whose cells differ: of its jth hit on a pair, and its hth on a larger cell, from 0.

        They carry the 1 / (j! h!) of the multinomial coefficient.
        """
        hits, shrinks = range(self._k - 1), self.shrinks.reshape(self.shape)
        in_another_cell = (np.maximum(self.b - h, 0) / (np.maximum(self.b, 1) * (h + 1)) for h in hits)
        return [self.breaks / (j + 1) for j in hits], [(shrinks * share).ravel() for share in in_another_cell]


# The starts of the peeling chain for r = 2 when the number of items is Poisson. docs/mathematics/large-cores.md has the
# proof. A table of n items joins the chain when n items are left. Only a box of likely states is started from.


def _likely_counts(cells: int, chance: arb, unlikeliness: arb) -> range:
    """By Bernstein's inequality, the cells with a property that has this chance lie on either side of this range
    with chance at most exp(-unlikeliness). Those that hold at least so many entries are negatively associated."""
    mean, third = cells * chance, unlikeliness / 3
    reach = third + (third * third + 2 * unlikeliness * mean * (1 - chance)).abs_upper().sqrt()
    return range(max(0, math.floor(float((mean - reach).lower()))), math.ceil(float((mean + reach).upper())) + 1)


class _Table(NamedTuple):
    box: Box
    #: Its Poisson chance, times entries! / cells**entries.
    weight: Wide


class Arrivals:
    """Of the tables with some numbers of items. Those of each number lose about `cutoff` by starting in a box."""

    def __init__(self, mean: fmpq, items: range, cells: int, k: int, cutoff: float) -> None:
        self.entries, self._cells = k * items[-1], cells
        self._tables: dict[int, _Table] = {}
        with precision(_BITS + 2 * (cells + self.entries).bit_length()):
            #: At least the chance of the starts that are left out.
            self.missed = arb(0)
            for n in items:
                self._add(k * n, (n * arb(mean).log() - mean - arb(n + 1).lgamma()).exp(), cutoff)
            self._whole = Box.around(table.box for table in self._tables.values())
            last = max(self.entries, self._whole.depths[-1] + self._whole.b[-1])
            self._inverse_factorials = Wide.of(accumulate(map(arb, range(1, last + 1)), truediv, initial=arb(1)))
            placements = accumulate(range(self.entries), lambda ways, used: ways * max(0, cells - used), initial=arb(1))
            self._placements = Wide.of(ways if ways > 0 else 0 for ways in placements)
        self._partitions = Wide.zeros(len(self._whole.depths), len(self._whole.b))
        # 1/a! for falling a, and then zeros for a < 0, so that it is read forwards as the depth and b rise.
        self._light = Wide.zeros(self.entries + last + 1)
        self._light[: self.entries + 1] = self._inverse_factorials[self.entries :: -1]

    def _add(self, entries: int, chance: arb, cutoff: float) -> None:
        cells, unlikeliness = self._cells, max(arb(1), (4 * chance / cutoff).log().mid())
        empty = (1 - 1 / arb(cells)) ** entries
        used = _likely_counts(cells, 1 - empty, unlikeliness)
        heavy = _likely_counts(cells, 1 - empty * (1 + arb(entries) / (cells - 1)), unlikeliness)
        box = Box(range(max(0, entries - used[-1]), entries - used[0] + 1), heavy)
        self._tables[entries] = _Table(box, Wide.of([chance * arb.fac_ui(entries) / arb(cells) ** entries]))
        self.missed += 4 * chance * (-unlikeliness).exp()

    @property
    def depths(self) -> int:
        """That the band must have."""
        return self._whole.depths.stop

    def shares(self, band: Band) -> Shares:
        """It also keeps S(t,b)/t! for the boxes, so it must come before any start."""
        shares, (depths, b) = Shares(band), self._whole
        if 0 in depths and 0 in b:
            self._partitions[0, :1] = Wide.of([1])
        for depth, S in partitions(self.entries, min(self.entries // 2, self._cells), 2, shares, len(band.lowest)):
            first, stop = max(1, b.start), min(b.stop, len(S.mantissa) + 1)
            if depth in depths and first < stop:
                row = S[first - 1 : stop - 1] * self._inverse_factorials[depth + first : depth + stop]
                self._partitions[depth - depths.start, first - b.start : stop - b.start] = row
        return shares

    def start(self, left: int) -> Mass | None:
        """Of the table with that many entries, if there is one."""
        if left not in self._tables:
            return None
        box, weight = self._tables[left]
        (depths, b), first = box, self.entries - left + box.depths.start + box.b.start
        line = self._light[first : first + len(depths) + len(b) - 1]
        light = Wide(sliding_window_view(line.mantissa, len(b)), sliding_window_view(line.exponent, len(b)))
        by_depth = self._placements[left - np.arange(depths.start, depths.stop)[:, None]] * weight
        starts = self._partitions[box.within(self._whole)].times_each(light).times_each(by_depth)
        return Mass(depths.start, b.start, starts.doubles())
