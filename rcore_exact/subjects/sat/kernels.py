"""A fast way to the chance of 2-SAT, and the bound from above for any k. They use the precision in force."""

from __future__ import annotations

from math import comb

from flint import arb, arb_series

from ...arithmetic.precision import precision
from ...arithmetic.rings import Intervals
from ...models.clauses import Clauses
from ...models.hypergraphs import Point


def by_square_root(ring: Intervals, v: int) -> arb:
    """For p < 1. The two recurrences of the formula are the inverse of a series, and the square root of another."""
    with precision(ring.bits, terms=v + 1):
        graphs = [ring.q ** -comb(n, 2) for n in range(v + 1)]
        terms = [each / arb.fac_ui(n) for n, each in enumerate(graphs)]
        g = 1 / arb_series(terms, prec=v + 1)
        s = arb_series([each * g[n] for n, each in enumerate(graphs)], prec=v + 1).sqrt()
        total = ring.sum(s[i] / graphs[i] ** 2 * terms[v - i] for i in range(v + 1))
        return total * arb.fac_ui(v) * arb(2) ** v / graphs[v] ** 2


def maximal_assignments(model: Clauses, point: Point) -> arb:
    """At least the mean number of satisfying assignments in which no false variable can be made true."""
    falsified, at_a_variable = model.possible >> model.k, comb(model.v - 1, model.k - 1)
    satisfies = model.absent_at(point, falsified)
    if satisfies.is_zero():
        return satisfies
    can_be_flipped = model.absent_at(point, falsified + at_a_variable) / satisfies
    return satisfies * (2 - can_be_flipped) ** model.v
