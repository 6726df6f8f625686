"""The routes to the first terms of any quantity."""

from __future__ import annotations

from flint import fmpq_poly

from ..arithmetic.rings import Polynomials, Truncated, TruncatedSeries
from ..definitions.base import Definition
from ..runtime.errors import Undecided
from ..runtime.wording import worded
from .costs import Cost
from .planning import plan
from .ways import Route, first_terms, value

# With fewer terms than this share of the degree, the whole polynomial is not worth pricing.
_LEAST_SHARE = 8


@first_terms.method("truncated arithmetic", Definition)
def truncated_arithmetic(definition: Definition, ring: TruncatedSeries) -> Route | None:
    is_whole = definition.is_polynomial and ring.order > definition.degrees.top
    return None if is_whole else Route(Cost(), lambda f: f, (value.of(definition, ring),))


@first_terms.method("whole polynomial", Definition)
def whole_polynomial(definition: Definition, ring: TruncatedSeries) -> Route | None:
    if not definition.is_polynomial or _LEAST_SHARE * ring.order <= definition.degrees.top:
        return None
    return Route(Cost(), ring.element, (value.of(definition, Polynomials()),))


def series(definition: Definition, order: int, smaller: str = "a lower order") -> fmpq_poly:
    """Modulo p**order. A denominator that starts later than its facts say leaves terms unknown; then more are tried."""
    if order == 0 or definition.valuation >= order:
        return fmpq_poly(0)
    what, length = f"the series of {definition.label()}", order
    while True:
        job = plan(first_terms.of(definition, TruncatedSeries(length)))
        try:
            f: Truncated = job.start(what, f"Ask for {smaller}, or use {worded('evaluate()', 'rcore eval')}")
        except Undecided:
            length *= 2
            continue
        if f.order >= order:
            return TruncatedSeries(order).cut_short(f.terms)
        length += order - f.order
