"""The routes to covering, in its default and its printed form."""

from __future__ import annotations

import math
from typing import Any

from flint import fmpq

from ..arithmetic.conversions import binomial_reaches, log2_of
from ..arithmetic.rings import ExpandedRing, Intervals, Rationals, Ring
from ..definitions.covering import Covering, PrintedCovering
from ..formulas.covering import all_covered
from ..kernels import covering as kernels
from ..symbolic.equations import Equations
from .costs import Cost, Extent, Work, clipped, product_seconds
from .guesses import extent, finer, formula_cost, log2_mean_degree, loss, own_extent, power_loss, rough_edges, work
from .machine import machine
from .ring_costs import ball_cost, dimensions, from_odds_cost, ring_cost
from .ways import Route, value

# The tails that are left out of the sum are this many bits below what is asked for.
_SPARE_BITS = 10


def _with_denominators(f: Covering | PrintedCovering, exponent: float) -> Extent:
    """Each edge brings a factor 1/v, raised to the exponent."""
    edges = rough_edges(f)
    denominator = edges * exponent * math.log2(f.v + 1)
    return Extent(edges, denominator + edges, denominator_bits=denominator)


@own_extent.register(Covering)
def _covering_extent(f: Covering) -> Extent:
    return _with_denominators(f, clipped(f.v))


def _products_a_term(f: Covering) -> float:
    return 4 * clipped(f.r) + power_loss(f)


@formula_cost.register(Covering)
def _covering_cost(f: Covering, ring: Ring[Any]) -> Cost:
    r = clipped(f.r)
    if isinstance(ring, Equations):  # the sum is written down, not carried out
        return ring_cost(ring, Work(4 * r, stored=1), extent(f))
    if isinstance(ring, ExpandedRing):
        terms, bits = dimensions(ring, extent(f))
        each = machine.COVERING_WEIGHT_SECONDS * r + machine.PRODUCTS_PER_COVERING_WEIGHT * product_seconds(bits)
        return Cost(terms * each, terms * bits / 4) + from_odds_cost(ring, Extent(terms, bits), extent(f))
    terms = rough_edges(f) + 1
    every_term = Work(terms * _products_a_term(f), stored=8, full_products=2 * terms, full_stored=4)
    return ring_cost(ring, every_term, extent(f))


@loss.register(Covering)
def _covering_loss(f: Covering, p: fmpq) -> float:
    return power_loss(f) + (clipped(f.r) + 2) * f.v.bit_length()


@value.method("last term", Covering, Rationals)
def last_term(f: Covering, ring: Rationals) -> Route | None:
    """At p = 1 every edge is there."""
    if ring.point != 1:
        return None
    one_weight = Work(clipped(f.r), stored=2, full_products=clipped(f.r) + 1, full_stored=2)
    return Route(ring_cost(ring, one_weight, extent(f)), lambda: all_covered(ring, f.edges, f.v, f.k, f.r))


@value.method("terms around the peak", Covering, Intervals)
def terms_around_the_peak(f: Covering, ring: Intervals) -> Route:
    v, r, bits = clipped(f.v), clipped(f.r), clipped(ring.bits)
    # Past this many edges every vertex is covered to all the bits asked for, and no sum is needed.
    ample = 2 * v / clipped(f.k) * (bits + r * f.v.bit_length()) + 6 * bits
    mean = 2.0 ** min(100.0, log2_of(ring.high) + math.log2(rough_edges(f)))
    spread = math.sqrt(bits * (mean + v * r / 8))
    terms = 2 if mean > ample or ring.point == 1 else min(rough_edges(f), 2.5 * spread + 60)
    powers = r * (4 + 0.75 * math.log2(mean + 2)) + 0.75 * f.v.bit_length() + 8  # with exponents near the mean
    working = finer(ring, _covering_loss, f)
    cost = ball_cost(working, Work(terms * min(powers, _products_a_term(f)), stored=20))
    return Route(cost, lambda: kernels.covering(working, f.v, f.k, f.r, ring.bits + _SPARE_BITS), ring=working)


def _top_loss(f: Covering | PrintedCovering, p: fmpq) -> float:
    return power_loss(f) + f.v.bit_length()


@value.method("terms from the top", Covering, Intervals)
@value.method("terms from the top", PrintedCovering, Intervals)
def terms_from_the_top(f: Covering | PrintedCovering, ring: Intervals) -> Route | None:
    """For an r of over half the possible edges, where the upper tails are the short ones."""
    if binomial_reaches(f.v, f.k, 2 * f.r):
        return None
    ring, terms = finer(ring, _top_loss, f), clipped(f.edges - f.r + 1)
    cost = ball_cost(ring, Work(terms * (terms + 3) * power_loss(f), stored=8))
    exponent = f.v if isinstance(f, Covering) else 1
    return Route(cost, lambda: kernels.from_the_top(ring, f.v, f.k, f.r, exponent), ring=ring)


@own_extent.register(PrintedCovering)
def _printed_extent(f: PrintedCovering) -> Extent:
    return _with_denominators(f, 1)


@work.register(PrintedCovering)
def _printed_work(f: PrintedCovering) -> Work:
    r = clipped(f.r)
    return Work(2 * r * power_loss(f), stored=4, full_products=2 * r, full_stored=4)


@loss.register(PrintedCovering)
def _printed_loss(f: PrintedCovering, p: fmpq) -> float:
    return power_loss(f) + clipped(f.r) * max(0.0, -log2_mean_degree(f, p))
