"""Guesses about a formula: the size of its result, the work that it does, and the bits that it loses.

Each has a default for a `Named` quantity, which a family's module replaces where it knows better.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import singledispatch
from typing import Any, TypeVar, cast
from weakref import WeakKeyDictionary

from flint import fmpq

from ..arithmetic.conversions import log2_of
from ..arithmetic.rings import Intervals, Jets, NearWholes, Ring, TruncatedSeries
from ..models.hypergraphs import EdgeModel
from ..runtime.limits import ASTRONOMICAL
from .costs import Cost, Extent, Work, clipped, log2_binomial, rough_binomial
from .definitions import Definition, Named, parts_first
from .ring_costs import elements_grow, ring_cost

AnyRing = TypeVar("AnyRing", bound=Ring[Any])
Family = TypeVar("Family", bound=Definition)

_extents: WeakKeyDictionary[Definition, Extent] = WeakKeyDictionary()
_ANY_EXTENT = Extent(0, 0)


def degree(definition: Definition) -> float:
    return clipped(definition.degrees.largest)


@singledispatch
def own_extent(definition: Any) -> Extent:
    """By default whole coefficients, about as long as the binomials of the degree. It may ask `extent` of operands."""
    return Extent(size := degree(definition), size + clipped(definition.v))


def extent(definition: Definition) -> Extent:
    """The size of the expanded form."""
    if (known := _extents.get(definition)) is not None:
        return known
    if not definition.operands:
        return _extents.setdefault(definition, own_extent(definition))
    for part in parts_first(definition, lambda whole: [x for x in whole.operands if x not in _extents]):
        _extents[part] = own_extent(part)
    return _extents[definition]


def extent_in(ring: Ring[Any], definition: Definition) -> Extent:
    """Its extent, unless prices in that ring have no use for one."""
    return extent(definition) if elements_grow(ring) else _ANY_EXTENT


def endless(size: Extent, ring: TruncatedSeries) -> Extent:
    """What to price a series by, if it is not that of a polynomial and so never ends."""
    terms = 4 * clipped(ring.order)
    return Extent(max(size.degree, terms), size.bits * terms, denominator_bits=size.denominator_bits)


@singledispatch
def work(definition: Any) -> Work:
    """Apart from its parts. By default that of a recurrence over pairs of sizes, with a power in each term."""
    v = clipped(definition.v) + 1
    terms = v * v / 2
    return Work(terms * (2 + power_loss(definition) / 3), v, terms / (clipped(definition.k) + 1), v / 4)


@singledispatch
def indexed_work(definition: Any) -> Work:
    """Of writing down its recurrences with indices."""
    return Work(0, stored=0)


@singledispatch
def formula_cost(definition: Definition, ring: Ring[Any]) -> Cost:
    """Apart from its parts."""
    return ring_cost(ring, work(definition), extent_in(ring, definition))


@singledispatch
def loss(definition: Any, p: fmpq) -> float:
    """The bits that its formula loses in balls, apart from its parts. Too few only cost the precision loop a try."""
    return power_loss(definition)


@singledispatch
def has_unknown_loss(definition: Definition) -> bool:
    """Whether `loss` knows nothing of how much it cancels, so that the first ball has to show that."""
    return False


@singledispatch
def magnification(definition: Definition) -> float:
    """log2 of the factor by which its formula enlarges the relative errors of its parts."""
    return 0.0


@singledispatch
def busy_edges(definition: Definition, model: EdgeModel) -> int:
    """A number of edges by which it is well past its threshold. By default that of connectivity, or of an r-core."""
    log_v, r = math.log(model.v + 1), getattr(definition, "r", 1)
    try:
        return math.ceil(model.v * (log_v + 3 * r) / model.k)
    except OverflowError:
        return model.v * (math.ceil(log_v) + 3 * r) // model.k


def combined_loss(definition: Definition) -> float:
    """The bits lost as rounding errors pile up on their way through a combination."""
    if not definition.parts:
        return 0.0
    lost: dict[Definition, float] = {}
    for node in definition.walk():
        inherited = [lost[part] for part in node.parts]
        worst = max(inherited, default=0.0)
        errors = 2.0**-worst + sum(2.0 ** (bits - worst) for bits in inherited)  # its own rounding, and theirs
        lost[node] = worst + math.log2(errors) + magnification(node)
    return lost[definition]


def finer(ring: AnyRing, lost: Callable[[Family, fmpq], float], definition: Family) -> AnyRing:
    """A ring of balls with as many more bits as `lost` expects at its p. Any other ring is returned as it is."""
    result: Ring[Any] = ring
    if isinstance(result, Intervals):
        if extra := clipped(lost(definition, result.high)):
            result = result.with_bits(result.bits + extra)
    elif isinstance(result, NearWholes):
        result = NearWholes(finer(result.balls, lost, definition))
    elif isinstance(result, Jets):
        result = Jets(finer(result.inner, lost, definition), result.order, result.scale)
    return cast(AnyRing, result)


# What the families' guesses are made from.


def rough_edges(named: Named) -> float:
    return clipped(named.model.possible_at_most)


def power_loss(model: Named) -> float:
    """A power costs the bit length of its exponent."""
    return log2_binomial(model.v, model.k) + 8


def log2_mean_degree(model: Named, p: fmpq) -> float:
    if model.v < model.k or p == 0:
        return 0.0
    most = rough_binomial(model.v - 1, model.k - 1)
    return log2_of(p) + (math.log2(most) if most < ASTRONOMICAL else log2_binomial(model.v - 1, model.k - 1))


def sparseness(model: Named, p: fmpq) -> tuple[float, float]:
    """-log2 of the chance that a vertex is in some edge, and the expected edges per vertex."""
    log_degree = log2_mean_degree(model, p)
    mean = 2.0 ** max(-50.0, min(50.0, log_degree))
    return -log_degree if log_degree < -50 else -math.log2(-math.expm1(-mean)), mean / clipped(model.k)
