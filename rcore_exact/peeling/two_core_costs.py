"""The price of the merged recurrence for r = 2, which cores and tables share."""

from __future__ import annotations

from ..engine.costs import Cost, clipped, product_seconds
from ..engine.prices import machine


def merged_cost(v: int, k: int, long_bits: float, short_bits: float) -> Cost:
    """Each entry multiplies a long number by a short one."""
    size, reach = clipped(v), clipped(min(k, v))
    short = min(short_bits, long_bits) + machine.LIMB_BITS
    by_limbs = short / machine.LIMB_BITS * machine.LONG_BY_SHORT_SECONDS
    product = long_bits / short * max(product_seconds(short), by_limbs)
    seconds = size * size / 2 * reach * (machine.TWO_CORE_ENTRY_SECONDS + product)
    return Cost(seconds, size * (reach + 3) * (long_bits / 8 + machine.OBJECT_BYTES))


def truncated_cost(v: int, k: int, order: int, *, top_only: bool = False) -> Cost:
    """Of the recurrence on polynomials modulo x**order; with `top_only`, on just the terms that reach the last."""
    terms = clipped(min(v + 1, order))
    bits = terms * clipped(k) * v.bit_length() / 2 + clipped(v) * v.bit_length() / 2
    kept_terms = terms * (1.05 - terms / clipped(v + 1)) if top_only else terms
    passes = machine.TWO_CORE_TOP_PASSES if top_only else machine.TWO_CORE_PASSES
    return merged_cost(v, k, kept_terms * (bits + machine.TWO_CORE_TERM_BITS), 0).repeated(passes)
