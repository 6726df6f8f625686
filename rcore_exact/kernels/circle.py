"""Connectivity given m edges, as a coefficient of its edge polynomial.

docs/mathematics/large-connectivity.md has the proof.
"""

from __future__ import annotations

from math import comb

from flint import acb, acb_series, arb, ctx, fmpq

from ..arithmetic.binomials import log_binomial, tails
from ..arithmetic.precision import precision
from ..arithmetic.spans import Span
from ..models.hypergraphs import GivenEdges
from ..runtime.progress import steps


def _connected_weight(v: int, k: int, x: acb) -> acb:
    """The edge polynomial at x, over v!."""
    log_base, inverse_factorial, terms = x.log1p(), arb(1), []
    for n in range(v + 1):
        terms.append((comb(n, k) * log_base).exp() * inverse_factorial)
        inverse_factorial /= n + 1
    with precision(ctx.prec, terms=v + 1):
        return acb_series(terms, prec=v + 1).log()[v]


def aliased(model: GivenEdges, points: int) -> arb:
    """At least what the terms that are a multiple of `points` away add to the mean."""
    possible, p, m = model.possible, model.p, model.m
    far = tails(possible, p, m - points + 1, 1).below.upper() + tails(possible, p, m + points, 1).at_least.upper()
    return far * model.any_factor()


def connectivity(model: GivenEdges, points: int) -> Span:
    """From the mean over an odd number of points on the circle |x| = m/(N - m). It uses the precision in force."""
    assert points % 2
    v, m, radius = model.v, model.m, arb(model.p / (1 - model.p))
    total = arb(0)
    for i in steps(range(points // 2 + 1)):  # the other half are the conjugates
        turn, back = (acb(fmpq(2 * (j % points), points)).exp_pi_i() for j in (i, -i * m))
        total += (2 if i else 1) * (_connected_weight(v, model.k, radius * turn) * back).real
    mean = total / points * (arb(v + 1).lgamma() - m * radius.log() - log_binomial(model.possible, m)).exp()
    return Span.of_chance(mean - aliased(model, points).upper(), mean)
