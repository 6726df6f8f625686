"""The exact forms of a quantity. Each is priced, and refused if too large, before it starts."""

from __future__ import annotations

from typing import Any

from flint import fmpq, fmpq_poly

from ..arithmetic.costs import Cost, Work
from ..arithmetic.errors import InputError, choice
from ..arithmetic.limits import affordable, require
from ..arithmetic.polynomials import X
from ..arithmetic.progress import activity
from ..arithmetic.rings import Infinity, Polynomials, RationalFunctions, Rationals, TruncatedSeries
from ..arithmetic.rings.functions import Ratio
from ..symbolic.text import terms_of
from .definitions.base import Definition, Route
from .definitions.event import Event

UNEXPANDED = (
    "Use evaluate() for certified values, series(order) for the lowest terms, to_equations() for the unexpanded form"
)


def run(route: Route, what: str, instead: str) -> Any:
    require(route.cost, what, instead)
    with activity(what, route.cost.seconds):
        return route.run()


def exact(definition: Definition, p: fmpq) -> fmpq:
    what = f"the exact value of {definition.label()}"
    result: fmpq | Infinity = run(definition.route(Rationals(p)), what, "Use evaluate() for certified digits")
    if isinstance(result, Infinity):
        raise InputError(f"{definition.label()} is infinite at this p, which no fmpq holds; use evaluate()")
    return result


def basis(variable: str) -> Polynomials:
    return Polynomials(X if choice("variable", variable, ("p", "q")) == "p" else 1 - X)


def ratio_route(definition: Definition, ring: RationalFunctions) -> Route:
    """The quantity in lowest terms."""
    if definition.is_polynomial:
        return definition.route(ring)
    return definition.route(ring).then(Ratio.reduced, ring.cost(Work(1, 2, 3, 2), definition.shape))


def ratio(definition: Definition, variable: str, afterwards: Cost | None = None) -> Ratio:
    """`afterwards` is what the caller will spend on the result, so that a refusal comes first."""
    route = ratio_route(definition, RationalFunctions(basis(variable)))
    form = "polynomial" if definition.is_polynomial else "rational function"
    what = f"the {form} of {definition.label()}"
    result: Ratio = run(route.then(lambda f: f, afterwards if definition.constant is None else None), what, UNEXPANDED)
    return result


def polynomial(definition: Definition, variable: str) -> fmpq_poly:
    if not definition.may_diverge:
        f = ratio(definition, variable)
        if f.bottom.is_one():
            return f.top
    raise InputError(f"{definition.label()} is not a polynomial; use rational_function() or series(order)")


def series_route(definition: Definition, order: int) -> Route:
    route = definition.route(TruncatedSeries(order)).then(lambda f: fmpq_poly(f.terms))
    if definition.is_polynomial and 8 * order > definition.shape.degree:
        whole = definition.route(Polynomials()).then(lambda f: f.truncate(min(order, f.length())))
        if order > definition.shape.degree or (whole.cost.seconds < route.cost.seconds and affordable(whole.cost)):
            return whole
    return route


def series(definition: Definition, order: int) -> fmpq_poly:
    if order == 0 or definition.valuation >= order:
        return fmpq_poly(0)
    what = f"the series of {definition.label()}"
    return run(series_route(definition, order), what, "Ask for a lower order, or use evaluate()")  # type: ignore[no-any-return]


def lowest_terms(definition: Definition, count: int) -> tuple[fmpq_poly, int]:
    """The first non-zero terms, and the order up to which they are all there is."""
    extra = count
    while True:
        order = definition.valuation + extra
        f = series(definition, order)
        powers = [power for power, _ in terms_of(f)]
        if len(powers) >= count:
            return f.truncate(powers[count - 1] + 1), powers[count - 1] + 1
        # A rational series that stays zero for longer than its degree has ended.
        if order > definition.shape.degree + (0 if definition.is_polynomial else f.length()):
            return f, order
        extra += max(count - len(powers) + 2, extra // 2)


def event(definition: Definition, asked: str) -> Event:
    if not isinstance(definition, Event):
        raise InputError(
            f"{asked} needs a true event (connectivity, component, core, one_core, core_size, min_degree or "
            f"spanning_core); {definition.label()} is an {definition.kind}. Use evaluate() or polynomial()"
        )
    return definition


def counts(definition: Definition) -> list[int]:
    chosen = event(definition, "counts()")
    size = chosen.rough_edges**2
    route = chosen.counts(Polynomials()).then(fmpq_poly.numer, Cost(4e-10 * size, size / 2))
    f = run(route, f"counting {chosen.label()}", "Use given_edges(m) for one number of edges")
    return [int(f[m]) for m in range(chosen.edges + 1)]
