"""From bounds in H(v,p) to bounds in G(v,m), for an event that no added edge destroys.

docs/mathematics/models.md has the proof.
"""

from __future__ import annotations

from collections.abc import Callable

from flint import arb, fmpq

from ..arithmetic.binomials import tails
from ..arithmetic.spans import ANY_CHANCE, Span
from ..formulas.models import GivenEdges, RandomEdges


def _over(chance: fmpq, share: arb) -> Span:
    return Span.at_most(chance / share) if share > 0 else ANY_CHANCE


def transferred(model: GivenEdges, bounds: Callable[[RandomEdges], Span], shift: int) -> Span:
    """From the bounds at m expected edges, and at `shift` more and fewer. It uses the precision in force."""
    v, k, m, possible = model.v, model.k, model.m, model.possible
    alike, half = bounds(RandomEdges(v, k, model.p)), 1 / arb(model.monotone_factor)
    span = _over(alike.upper, half) & _over(1 - alike.lower, half).complement()
    if m + shift < possible:
        denser = RandomEdges(v, k, fmpq(m + shift, possible))
        span &= _over(bounds(denser).upper, tails(possible, denser.p, m, 1).at_least)
    if shift < m:
        sparser = RandomEdges(v, k, fmpq(m - shift, possible))
        span &= _over(1 - bounds(sparser).lower, tails(possible, sparser.p, m + 1, 1).below).complement()
    return span
