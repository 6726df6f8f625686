"""The routes to a tight enclosure of an IBLT's failure rate, and their prices. Importing this loads NumPy."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from flint import arb, fmpq

from ..arithmetic.conversions import log2_of
from ..arithmetic.precision import precision
from ..arithmetic.spans import Span
from ..arithmetic.wide import LARGEST_EXPONENT
from ..definitions.tables import TwoCore
from ..formulas.cell_series import MOST_LOAD, rough_heavy_terms
from ..kernels import chain_backwards, forests, peeling_chain
from ..kernels.chain_start import Band, mean_depth
from ..kernels.chain_window import UNDERFLOW_EXPONENT, items_at_once
from ..kernels.stopping_sets import working_bits
from ..models.layouts import Rateless
from ..models.tables import Table, Uniform, chance_of_no_repeat
from ..runtime.limits import ASTRONOMICAL
from .budget import Job
from .costs import Cost, clipped
from .iblt_exact import forest_cost, forest_sum_bits
from .iblt_lower import least_rate
from .machine import machine
from .narrowing import Aim, Chance, Offer
from .ways import bounds

# The mass that the chain drops is about this many times its cutoff, for each item.
_DROPS_AN_ITEM = 0.3
# The distinct layout's rounding errors are not relative to the rate, and hide any smaller width.
_LOG2_FINEST_DISTINCT = -50
# Below this the chain's own underflow would matter.
_LEAST_LOG_CUTOFF = UNDERFLOW_EXPONENT * math.log(2)
# The variance of b at a given depth is at most these multiples of b and of the cells.
_VARIANCE_A_BLOCK, _VARIANCE_A_CELL = 0.2, 0.11
# The window's sides are as for this multiple of b.
_WINDOW_VARIANCE = 0.17
_CURVE_POINTS = 400
# Up to this, the curve's numbers are ordinary doubles.
_MOST_CURVE_CELLS = 10**60
_FOREST_SPARE_BITS = 128
# The chain's rounding errors are about this much for each entry, and it aims to drop no more than they blur.
_BLUR_AN_ENTRY = fmpq(1, 10**13)
# The distinct layout's errors are not relative to the rate. They are as large as they would be at this one.
_DISTINCT_BLUR = fmpq(1, 100)
# An enclosure that only has to decide is this narrow, as a share of the target or of 1 less the target.
_DECIDING_WIDTH = fmpq(1, 10**4)


def forest_bits(table: Uniform) -> float:
    """The precision at which the sum for k = 2 has some bits left.

    The terms' sizes add up to less than exp(items * (1 - load / 2)) times the rest of the formula.
    """
    m, v = clipped(table.items), table.cells
    load = min(1.0, table.items / v)
    # Stirling's formula for log(cells! / (cells - items)! * (2 / cells)**items), for each item.
    crowding = 1 + (1 - load) * math.log1p(-load) / load if 0 < load < 1 else load
    log_placements = m * (math.log(2) - crowding)
    lost = max(0.0, m * (1 - load) / 2 + log_placements) / math.log(2)
    return min(lost, forest_sum_bits(table)) + _FOREST_SPARE_BITS + 8 * v.bit_length()


def by_forests(table: Uniform) -> Job[Span]:
    """For k = 2."""
    parts, bits = table.parts, forest_bits(table)
    return Job(
        forest_cost(table, bits), lambda: Span.of_chance(forests.failure(parts, int(bits), distinct=table.is_distinct))
    )


def band(entries: int, cells: int, r: int, log_cutoff: float, moves: int) -> Band:
    """Around the path of a table in which each cell's entries are Poisson, with room for that many moves at once."""
    with precision(working_bits(entries, cells)):
        mean = float(mean_depth(entries, cells, r))
    depths = min(entries, int(mean + math.sqrt(-log_cutoff * entries / 2)) + 1) + 1
    return band_of_depth(depths, entries, cells, r, log_cutoff, moves)


def band_of_depth(depths: int, entries: int, cells: int, r: int, log_cutoff: float, moves: int) -> Band:
    cells = min(cells, _MOST_CURVE_CELLS)
    heaviest = min(2 * entries / cells + r + 3, MOST_LOAD)
    loads = np.geomspace(min(0.1, cells ** (-1 / r)), heaviest, _CURVE_POINTS).tolist()
    b, t = (np.array([cells * rough_heavy_terms(x, least) * math.exp(-x) for x in loads]) for least in (r, r - 1))
    centre = np.interp(np.arange(depths), t * loads - (r - 1) * b, b).astype(np.int64)
    centre = np.concatenate([[0], np.clip(np.diff(centre), 0, 1).cumsum()])
    reach = math.ceil(_band_reach(int(centre[-1]), cells, log_cutoff)) + moves
    return Band(centre - reach, 2 * reach + 1)


def _reach(variance: float, log_cutoff: float) -> float:
    """How far a count with that variance strays with the chance of the cutoff; the second term is for small counts."""
    return math.sqrt(-2 * log_cutoff * variance) - log_cutoff / 4


def _band_reach(most_b: float, cells: int, log_cutoff: float) -> float:
    return _reach(min(_VARIANCE_A_BLOCK * most_b, _VARIANCE_A_CELL * clipped(cells)), log_cutoff)


def log_cutoff_for(log_dropped: float, items: int) -> float:
    """At which the chain drops about that much in all."""
    return max(_LEAST_LOG_CUTOFF, log_dropped - math.log(1 + _DROPS_AN_ITEM * clipped(items)))


def by_chain(table: Uniform, width: fmpq) -> Job[Span]:
    """For the distinct and independent layouts. It aims at an enclosure that wide, as far as rounding allows."""
    m, v, k, distinct = table.items, table.cells, table.k, table.is_distinct
    log2_cutoff = min(-1.0, log2_of(width))
    if distinct:  # it divides what is dropped by the chance of no repeat
        log2_cutoff = max(log2_cutoff, _LOG2_FINEST_DISTINCT) + clipped(m) * log2_of(chance_of_no_repeat(v, k))
    log_cutoff = log_cutoff_for(log2_cutoff * math.log(2), m)

    def run() -> Span:
        around = band(k * m, v, 2, log_cutoff, items_at_once(k) * (k - 1))
        ends = peeling_chain.failure(m, v, k, 2, distinct=distinct, band=around, cutoff=math.exp(log_cutoff))
        return Span.of_chance(*ends)

    return Job(chain_cost(table, log_cutoff), run)


def _passes(table: Uniform) -> float:
    """Over the window, for one item."""
    k = table.k
    return 3 * k * (k - 1) / 2 + 4 * k if table.is_distinct else 6 * (k - 1) + 1


def chain_cost(table: Uniform, log_cutoff: float) -> Cost:
    k, m, entries = table.k, clipped(table.items), clipped(table.k * table.items)
    if entries * table.cells.bit_length() > LARGEST_EXPONENT:
        return Cost(ASTRONOMICAL, ASTRONOMICAL)
    load = min(entries / clipped(table.cells), MOST_LOAD)
    heavy = entries * rough_heavy_terms(load, 2) * math.exp(-load) / load
    depths = min(entries, entries * min(1.0, load / 3) + math.sqrt(-log_cutoff * entries / 2))
    moves = items_at_once(k) * (k - 1)
    side = min(2 * _reach(_WINDOW_VARIANCE * heavy, log_cutoff) + moves, entries / 2 + 1)
    chain = m * _passes(table) * (machine.CHAIN_STATE_SECONDS * side**2 + machine.CHAIN_PASS_SECONDS)
    partitions = depths * (machine.CHAIN_ROW_SECONDS + machine.CHAIN_PARTITION_SECONDS * min(depths, table.cells) / 2)
    band_width = 2 * (_band_reach(heavy, table.cells, log_cutoff) + moves)
    memory = 8 * (depths * band_width + (3 * k + 12) * 2 * side**2)
    return Cost(chain + partitions + machine.CHAIN_ENTRY_SECONDS * entries, memory)


def all_at_once(tables: Sequence[Uniform]) -> Job[list[Span]]:
    """For distinct or independent tables that differ only in their cells, in rising order."""
    largest = tables[-1]
    entries, distinct = clipped(largest.k * largest.items), largest.is_distinct
    most = min(entries, clipped(largest.cells))
    columns = min(entries / 2, most)
    # The window grows with the entries left, until the cells limit it.
    states = most * (1 - most / entries / 2) * columns * (1 - columns / entries)
    a_pass = machine.CHAIN_WHOLE_STATE_SECONDS * states + machine.CHAIN_PASS_SECONDS
    seconds = clipped(largest.items) * _passes(largest) * a_pass + machine.CHAIN_READING_SECONDS * most * len(tables)
    seconds += entries * (machine.CHAIN_ROW_SECONDS + machine.CHAIN_PARTITION_SECONDS * columns)

    def run() -> list[Span]:
        failure = chain_backwards.failures(largest.items, largest.cells, largest.k, distinct=distinct)
        return [Span.of_chance(failure(table.cells)) for table in tables]

    return Job(Cost(seconds, 8 * columns * (2 * entries + (5 * largest.k + 12) * most)), run)


def has_enclosure(table: Table) -> bool:
    return (not table.is_partitioned or table.k == 2) if isinstance(table, Uniform) else isinstance(table, Rateless)


@bounds.method("enclosure", TwoCore, Uniform)
def enclosure(chance: Chance[TwoCore, Uniform], aim: Aim) -> Offer | None:
    table = chance.model
    if not has_enclosure(table):
        return None
    if aim.target is not None:
        width = min(aim.target, 1 - aim.target) * _DECIDING_WIDTH
    else:
        width = (_DISTINCT_BLUR if table.is_distinct else least_rate(table)) * _BLUR_AN_ENTRY * table.k * table.items
    return Offer(by_forests(table) if table.k == 2 else by_chain(table, width), arb(width))
