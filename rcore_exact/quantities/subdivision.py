"""The proved sign of a quantity that is no quotient of polynomials, by cutting the range of p into pieces.

On each piece, Taylor's theorem in balls shows that the quantity has no root, or is monotone.
docs/mathematics/own-code.md has the proof.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any

from flint import arb, fmpq

from ..arithmetic.rings import Balls, Infinity, Intervals, Jets, Rationals, Ring
from ..arithmetic.rings.balls import ball_power
from ..arithmetic.rounding import round_decimal
from ..engine.costs import Cost
from ..engine.definitions import Definition
from ..engine.planning import value_plan
from ..runtime.errors import FormulaError, InputError, NoExactFormError, PrecisionError, Undecided

# Of Taylor's polynomial. A higher order costs more on each piece, and needs fewer pieces where terms cancel.
_ORDER = 8
_BITS = 256
_MOST_PIECES, _MOST_HALVINGS = 2000, 64
# Below this p, a piece's width is no longer measured against its own place.
_SMALLEST = fmpq(1, 2**300)
# A root at an end of the range is looked into up to this multiplicity.
_MOST_MULTIPLICITY = 32
_DIGITS_SHOWN = 3


def taylor_coefficients(definition: Definition, ring: Ring[Any], order: int, pay: Callable[[Cost], None]) -> list[Any]:
    """Up to that order. It raises Undecided where the quantity may be singular."""
    job = value_plan(definition, Jets(ring, order))
    pay(job.cost)
    try:
        jet = job.run()
    except FormulaError:
        raise
    except InputError:
        raise Undecided from None
    if isinstance(jet, Infinity):
        raise Undecided
    return [*jet.terms, *[ring.zero] * (order + 1 - len(jet.terms))]


class Subdivision:
    def __init__(self, definition: Definition, pay: Callable[[Cost], None]) -> None:
        self.definition, self._pay = definition, pay
        self._multiplicity = cache(self._multiplicity_at)

    def _taylor(self, ring: Ring[Any], order: int) -> list[Any]:
        return taylor_coefficients(self.definition, ring, order, self._pay)

    def _multiplicity_at(self, end: fmpq) -> int:
        """Of a root there, if exact arithmetic tells it; otherwise 0."""
        order = 2
        with suppress(NoExactFormError, Undecided):
            while order <= _MOST_MULTIPLICITY:
                if any(terms := self._taylor(Rationals(end), order)):
                    return next(power for power, term in enumerate(terms) if term)
                order *= 2
        return 0

    def has_one_root_at_most(self, low: fmpq, high: fmpq, ends: tuple[fmpq, fmpq]) -> bool:
        """And that one simple, unless it lies at an end of the whole range."""
        whole = Intervals(low, high, _BITS)
        at_an_end = [m for end in ends if end in (low, high) and (m := self._multiplicity(end)) > 1]
        if at_an_end:
            *_, highest = throughout = self._taylor(whole, at_an_end[0])
            return all(term.is_finite() for term in throughout) and (highest > 0 or highest < 0)
        *_, remainder = throughout = self._taylor(whole, _ORDER)
        if not all(term.is_finite() for term in throughout):
            return False
        terms = [*self._taylor(Balls((low + high) / 2, _BITS), _ORDER - 1), remainder]
        with whole.working():
            offset = arb(0, arb((high - low) / 2))
            values = sum(term * ball_power(offset, j) for j, term in enumerate(terms))
            slopes = sum(j * term * ball_power(offset, j - 1) for j, term in enumerate(terms) if j)
        return any(ball > 0 or ball < 0 for ball in (values, slopes, *throughout[:2]))

    def pieces(self, low: fmpq, high: fmpq, instead: str) -> list[tuple[fmpq, fmpq]]:
        """In order. On each, it is continuous and has at most one root, at which it changes sign if that is inside."""
        settled, pending = [], [(low, high)]
        while pending:
            start, stop = pending.pop()
            with suppress(Undecided):
                if self.has_one_root_at_most(start, stop, (low, high)):
                    settled.append((start, stop))
                    continue
            if len(settled) > _MOST_PIECES or (stop - start) * 2**_MOST_HALVINGS < max(stop, _SMALLEST):
                near = round_decimal(start if start == low else stop, _DIGITS_SHOWN)
                raise PrecisionError(
                    f"the sign of {self.definition.label()} cannot be proved near p = {near}. It is no quotient of "
                    f"polynomials, and there it may touch 0, branch or be singular. {instead}"
                )
            middle = (start + stop) / 2
            pending += [(middle, stop), (start, middle)]
        return settled
