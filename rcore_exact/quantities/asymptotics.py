"""Expansions in 1/v at c*v expected edges. docs/mathematics/formulas-method.md proves them, and their ranges of c."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import sympy
from flint import arb, fmpq, fmpq_poly

from ..arithmetic.polynomials import X, binomial_polynomials
from ..arithmetic.precision import precision
from ..arithmetic.rings.expanded import in_inverse_powers
from ..arithmetic.rounding import round_decimal
from ..arithmetic.spans import Span
from ..engine.combinations import Varying, varying_parts
from ..engine.definitions import Definition, Growth
from ..engine.methods import SeriesInV, series_in_v
from ..engine.output_costs import expansion_cost
from ..results.expansion import Expansion, expansion
from ..runtime.errors import InputError, shown
from ..subjects.connectivity.events import Component
from ..subjects.cores.events import CoreEvent
from ..subjects.paper.estimates import Algorithm1
from ..symbolic import expressions
from .threshold import threshold

_LIMIT_DIGITS = 10
_INSTEAD = "Use series(order) for small p, or subs() and evaluate() for values"


class Reach(NamedTuple):
    """What an expansion to some order takes, and where it holds."""

    #: The terms of the series in p.
    terms: int
    #: It holds for every c below this, or for every c if this is None.
    limit: fmpq | None
    #: Each coefficient is exp(-decay * c) times a polynomial in c.
    decay: int = 0


def _core_limit(part: Varying, f: CoreEvent) -> fmpq:
    if f.r == 1:
        raise InputError(
            f"{part.label()} has no terms in powers of 1/{part.symbol}: every edge is in a 1-core, so it nears its "
            f"limit exponentially fast. {_INSTEAD}"
        )
    if f.k == f.r == 2:
        raise InputError(
            f"no expansion of {part.label()} is given: for k = r = 2, cycles of every length add to each power of "
            f"1/{part.symbol}, so the series in p does not yield one. {_INSTEAD}"
        )
    return Span.around(threshold(f.k, f.r).ball).lower


def _algorithm1_limit(part: Varying, f: Algorithm1) -> fmpq:
    density = f.local_density
    assert density is not None  # or it would have no growth
    if density * (f.k - 1) <= 2:
        raise InputError(
            f"{part.label()} has no proved expansion: in its products, sets of every size matter as much as the "
            f"smallest do, or more. {_INSTEAD}"
        )
    edges_a_vertex = density / f.r if f.local == "connectivity" else density
    with precision(64):
        return Span.around(edges_a_vertex * (-1 - 2 / arb(density)).exp()).lower


def _limit(part: Varying) -> fmpq:
    match part.example:
        case CoreEvent() as event:
            return _core_limit(part, event)
        case Algorithm1() as estimate:
            return _algorithm1_limit(part, estimate)
        case Component():
            raise InputError(f"{part.label()} is expanded only on its own; expand each part, and combine them in SymPy")
    raise InputError(f"{part.label()} has no proved expansion. {_INSTEAD}")


def _reach(family: Definition, growth: Growth, k: int, order: int) -> Reach:
    if isinstance(family, Varying) and isinstance(f := family.example, Component):
        return Reach((f.i - 1) // (k - 1) + 2 * (order - 1) + 1, None, decay=k * f.i)
    limit = min(map(_limit, varying_parts(family)))
    powers_lost_an_edge = k - 1 - growth.slope
    return Reach(int((order / powers_lost_an_edge).ceil()), limit)


def _edge_size(family: Definition) -> int:
    sizes = {part.example.k for part in varying_parts(family)}
    if len(sizes) != 1:
        raise InputError("edges has no single meaning here, as the operands differ in k; expand each on its own")
    return sizes.pop()


def _edges_a_vertex(edges: object, v: Any) -> Any:
    c = v
    if isinstance(edges, sympy.Expr):
        namesakes = {symbol: v for symbol in edges.free_symbols if str(symbol) == str(v)}  # with other assumptions
        c = sympy.cancel(expressions.with_exact_floats(edges).xreplace(namesakes) / v)
    if c.has(v) or c.is_positive is False or (c.is_number and not c.is_positive):
        raise InputError(f"edges must be {v} times a symbol or a positive number, such as c*{v}; got {shown(edges)}")
    return c


def _condition(family: Definition, c: Any, limit: fmpq | None) -> Any:
    if limit is None:
        return sympy.true if c.is_number else sympy.Gt(c, 0, evaluate=False)
    # The margin keeps the Float below the limit, however it is rounded in binary.
    shown_limit = str(round_decimal(limit * (1 - fmpq(1, 2**50)), _LIMIT_DIGITS, -1))
    if not c.is_number:
        return sympy.Lt(c, sympy.Float(shown_limit), evaluate=False)
    if not c < expressions.rational(limit):
        raise InputError(
            f"the expansion of {family.label()} is proved only below {shown_limit} edges a vertex; got {c.evalf()}. "
            "Use subs() and enclose() for bounds there"
        )
    return sympy.true


def _by_inverse_power(series: SeriesInV, k: int, terms: int, order: int) -> list[fmpq_poly]:
    """The polynomial in c at each power of 1/v, for p = c v / C(v,k)."""
    basis = binomial_polynomials(X - series.fewest, len(series.differences))
    possible_edges = binomial_polynomials(X, k + 1)[k]
    by_power_of_c = []
    for m in range(terms):
        coefficient = sum((difference[m] * each for difference, each in zip(series.differences, basis)), fmpq_poly())
        by_power_of_c.append(in_inverse_powers(coefficient * X**m, possible_edges**m, order))
    return [fmpq_poly([each[power] for each in by_power_of_c]) for power in range(order)]


def asymptotic(family: Definition, growth: Growth, v: Any, edges: object, order: int) -> Expansion:
    k, c = _edge_size(family), _edges_a_vertex(edges, v)
    terms, limit, decay = _reach(family, growth, k, order)
    holds_for = _condition(family, c, limit)
    job = series_in_v(family, growth, terms).then(
        lambda series: _by_inverse_power(series, k, terms, order), expansion_cost(terms, growth.sizes(terms), order)
    )
    polynomials = job.start(f"the expansion of {family.label()}", "Ask for a lower order")
    undo_decay = fmpq_poly([fmpq(decay**m, math.factorial(m)) for m in range(terms)])
    coefficients = (expressions.in_powers(each.mul_low(undo_decay, terms), c) for each in polynomials)
    return expansion([sympy.exp(-decay * c) * each for each in coefficients], v, order, holds_for)
