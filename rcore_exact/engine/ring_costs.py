"""What work costs in each ring."""

from __future__ import annotations

import math
from typing import Any

from ..arithmetic.polynomials import BLOCK_BITS, X
from ..arithmetic.rings import (
    Balls,
    Doubles,
    ExpandedRing,
    Intervals,
    Jets,
    MultiPrecision,
    NearWholes,
    Polynomials,
    RationalFunctions,
    Rationals,
    Residues,
    Ring,
    is_about_zero,
)
from ..models.hypergraphs import GivenEdges, RandomHypergraph
from ..symbolic.equations import Equations
from .costs import Cost, Extent, Work, clipped, product_seconds
from .prices import machine

# Temporary elements, which a formula's count of stored ones leaves out.
_SPARE_BALLS, _SPARE_MPMATH_NUMBERS, _SPARE_FRACTIONS = 30, 20, 12
_PRODUCTS_PER_RATIO = 3


def elements_grow(ring: Ring[Any]) -> bool:
    """Whether prices in this ring depend on the extent of the result."""
    if type(ring) is Jets:
        return elements_grow(ring.inner)
    return type(ring) not in (Balls, Intervals, NearWholes, Residues, Doubles, MultiPrecision, Equations)


def ring_cost(ring: Ring[Any], work: Work, extent: Extent) -> Cost:
    """Of that work, when its result as a polynomial has that extent."""
    match ring:
        case Intervals():
            return ball_cost(ring, work)
        case ExpandedRing():
            return _expanded_cost(ring, work, extent)
        case Rationals():
            return _fraction_cost(ring, work, extent)
        case RationalFunctions():
            return _expanded_cost(ring.polynomials, work, extent).repeated(_PRODUCTS_PER_RATIO)
        case Jets():
            return _jet_cost(ring, work, extent)
        case NearWholes():
            return ball_cost(ring.balls, work).repeated(machine.NEAR_WHOLE_SLOWDOWN)
        case MultiPrecision():
            return _mpmath_cost(ring, work)
        case Equations():
            return Cost(machine.SYMPY_OPERATION_SECONDS * work.products, machine.SYMPY_OPERATION_BYTES * work.products)
    each = machine.DOUBLE_BYTES if isinstance(ring, Doubles) else machine.RESIDUE_BYTES
    return Cost(machine.OPERATION_SECONDS * work.products, each * work.stored)


def element_bytes(ring: Ring[Any], extent: Extent) -> float:
    """What keeping one result of that extent takes."""
    match ring:
        case Intervals():
            return ball_bytes(ring)
        case ExpandedRing():
            terms, bits = dimensions(ring, extent)
            return terms * (bits + machine.COEFFICIENT_BITS) / 8
        case Rationals():
            return machine.FRACTION_BYTES + fraction_bits(ring, extent) / 4
        case RationalFunctions():
            return 2 * element_bytes(ring.polynomials, extent)
        case Jets():
            return clipped(ring.order + 1) * element_bytes(ring.inner, extent)
        case NearWholes():
            return ball_bytes(ring.balls)
    return machine.OBJECT_BYTES


def ball_product_seconds(ring: Intervals) -> float:
    return machine.BALL_PRODUCT_SECONDS + product_seconds(ring.bits)


def ball_bytes(ring: Intervals) -> float:
    return machine.BALL_BYTES + clipped(ring.bits) / 8


def ball_cost(ring: Intervals, work: Work) -> Cost:
    seconds = work.products * (machine.BALL_OPERATION_SECONDS + ball_product_seconds(ring))
    return Cost(seconds, (work.stored + _SPARE_BALLS) * ball_bytes(ring))


def _mpmath_cost(ring: MultiPrecision, work: Work) -> Cost:
    bits = clipped(ring.bits)
    product = (
        machine.MPMATH_SECONDS + machine.MPMATH_LIMB_SECONDS * (bits / machine.LIMB_BITS) ** machine.MPMATH_EXPONENT
    )
    return Cost(work.products * product, (work.stored + _SPARE_MPMATH_NUMBERS) * (machine.OBJECT_BYTES + bits / 7))


def fraction_bits(ring: Rationals, extent: Extent) -> float:
    """Of the denominator of a value."""
    return extent.degree * math.log2(int(ring.point.q)) + extent.denominator_bits


def _fraction_cost(ring: Rationals, work: Work, extent: Extent) -> Cost:
    bits = fraction_bits(ring, extent)
    reduction = machine.PRODUCTS_PER_GCD * product_seconds(bits)
    return Cost(
        machine.FRACTION_OPERATION_SECONDS * work.products + work.full_products * reduction,
        machine.FRACTION_BYTES * work.stored + (work.full_stored + _SPARE_FRACTIONS) * bits / 4,
    )


def _jet_cost(ring: Jets[Any], work: Work, extent: Extent) -> Cost:
    once, terms = ring_cost(ring.inner, work, extent), clipped(ring.order + 1)
    pairs_of_terms = terms * (terms + 1) / 2
    return Cost((pairs_of_terms + 1) * once.seconds + machine.OPERATION_SECONDS * work.products, terms * once.memory)


def dimensions(ring: ExpandedRing[Any], extent: Extent) -> tuple[float, float]:
    """The number of terms of an element of that extent, and the bits of each."""
    rescaling_bits = 0.0 if ring.line is X else math.log2(int(ring.line.denom()))
    if isinstance(ring, Polynomials):
        return extent.degree + 1, extent.q_bits if ring.is_in_q else extent.bits + extent.degree * rescaling_bits
    terms = min(clipped(ring.order), extent.degree + 1)
    # A coefficient grows as C(degree, terms) does.
    per_term = math.log2(3 * extent.degree / terms + 2) + extent.denominator_bits / (extent.degree + 1)
    if is_about_zero(ring):
        return terms, min(extent.bits, terms * per_term) + terms * rescaling_bits
    if ring.is_in_q:
        return terms, min(extent.q_bits, terms * per_term + extent.denominator_bits)
    return terms, extent.bits + extent.degree * rescaling_bits  # even the first term is a value at a fraction


def _expanded_cost(ring: ExpandedRing[Any], work: Work, extent: Extent) -> Cost:
    terms, bits = dimensions(ring, extent)
    size = terms * (bits + machine.COEFFICIENT_BITS)
    cut_short = ring.order <= extent.degree / 4  # then nearly every element has the full length
    products = max(work.products / 3, work.full_products) if cut_short else work.full_products
    stored = max(work.stored / 2, work.full_stored) if cut_short else work.full_stored
    seconds = machine.OPERATION_SECONDS * work.products + products * product_seconds(size)
    filled = 0.75  # coefficients are shorter towards both ends
    return Cost(seconds, machine.OBJECT_BYTES * work.stored + (filled * stored + machine.PRODUCT_SCRATCH) * size / 8)


def shift_cost(terms: float, bits: float) -> Cost:
    """A Taylor shift whose result has that many terms of that many bits."""
    size = terms * (bits + machine.LIMB_BITS)
    return Cost(machine.PRODUCTS_PER_SHIFT * product_seconds(size), machine.SHIFT_SCRATCH * size / 8)


def from_odds_cost(ring: ExpandedRing[Any], counts: Extent, result: Extent) -> Cost:
    """Turning an edge polynomial into a probability: a shift, another if p is not the variable, and a product."""
    terms = min(counts.degree + 1, ring.order)
    shifts = shift_cost(terms, counts.bits + terms).repeated(1 if ring.line == X else 2)
    return shifts.then(_expanded_cost(ring, Work(products=1, stored=2, full_products=1.5, full_stored=2), result))


def blocked_cost(ring: Polynomials, work: Work, extent: Extent) -> Cost:
    """Where every large product is made in blocks: half as slow again, in little over twice the result's memory."""
    terms, bits = dimensions(ring, extent)
    whole, size = _expanded_cost(ring, work, extent), terms * bits
    in_blocks = max(2.3 * size, 1.4 * size + 7 * BLOCK_BITS) / 8
    return Cost(1.5 * whole.seconds, min(whole.memory, in_blocks))


def absent_cost(model: RandomHypergraph, bits: float, times: float) -> Cost:
    """Of finding the chance that some edges are absent, that many times."""
    each = machine.PRODUCTS_PER_EXPONENTIAL * (machine.EXPONENTIALS_GIVEN_EDGES if isinstance(model, GivenEdges) else 1)
    return ball_cost(Balls(model.p, bits + model.possible.bit_length()), Work(times * each, stored=1))
