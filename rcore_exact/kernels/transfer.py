"""From bounds in H(v,p) to bounds in G(v,m), for an event that no added edge destroys.

docs/mathematics/models.md has the proof.
"""

from __future__ import annotations

import math
from collections.abc import Callable

from flint import arb, fmpq

from ..arithmetic.binomials import tails
from ..arithmetic.spans import ANY_CHANCE, Span
from ..models.hypergraphs import GivenEdges, RandomEdges, RandomHypergraph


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


def in_either_model(model: RandomHypergraph, bounds: Callable[[RandomEdges], Span]) -> Span:
    """From bounds for H(v,p)."""
    if isinstance(model, RandomEdges):
        return bounds(model)
    # So far from its mean, a count of edges strays with a chance of about 1/sqrt(m).
    return transferred(model, bounds, 1 + math.isqrt(model.m * math.ceil(1 + math.log(model.m))))


def enough_edges(model: RandomEdges, fewest: int) -> Span:
    """For an event that needs so many."""
    return Span.at_most(tails(model.possible, model.p, fewest).at_least)
