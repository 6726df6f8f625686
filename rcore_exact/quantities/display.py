"""A quantity as SymPy, as equations, and on a notebook's page."""

from __future__ import annotations

from typing import Any

from flint import fmpq_poly

from ..arithmetic.costs import Cost, product_seconds
from ..arithmetic.errors import RcoreError, choice
from ..arithmetic.limits import affordable
from ..arithmetic.polynomials import homogenised
from ..arithmetic.rings import Polynomials
from ..arithmetic.rings.functions import shift_cost
from ..symbolic import text
from ..symbolic.equations import Equations
from . import algebra
from .definitions.base import Definition
from .definitions.event import Event

FORMS = ("expanded", "q", "factored", "counts")

# Showing a quantity may take this long, and writing out every equation this long, by the estimate.
_GLANCE = Cost(0.15, 2**26)
_EXPLICIT_SECONDS = 15.0


def printing_cost(definition: Definition, variable: str, copies: float) -> Cost:
    """Turning every coefficient into digits, and holding that many copies of the text."""
    terms, bits = algebra.basis(variable).dimensions(definition.shape)
    return Cost(terms * (3e-6 + 4 * product_seconds(bits)), terms * bits * (0.13 + 0.25 * copies))


def to_sympy(definition: Definition, symbol: object, form: str) -> Any:
    from ..symbolic import expressions

    p, variable = expressions.as_symbol(symbol), "q" if choice("form", form, FORMS) == "q" else "p"
    terms, bits = algebra.basis(variable).dimensions(definition.shape)
    cost = Cost(4e-4 * terms + 1e-9 * terms * bits, terms * (1500 + bits / 3))
    if form == "factored":
        cost += Cost(2e-9 * terms**2 * bits, 6 * terms * bits)
    elif form == "counts":
        cost += shift_cost(terms, bits)
    f = algebra.ratio(definition, variable, cost)
    edges = definition.edges if isinstance(definition, Event) else max(f.top.degree(), f.bottom.degree())

    def written(part: fmpq_poly) -> Any:
        if form == "factored":
            return expressions.factored(part, p)
        if form == "counts":
            return expressions.by_edge_count(homogenised(part, edges, 1), edges, p)
        return expressions.in_powers(part, 1 - p if form == "q" else p)

    return expressions.printable(written(f.top) if f.bottom.is_one() else written(f.top) / written(f.bottom))


def to_equations(definition: Definition, symbol: object, indexed: bool | None) -> list[Any]:
    from ..symbolic import expressions

    p = expressions.as_symbol(symbol)
    if indexed is None:
        explicit = definition.route(Equations(p, indexed=False)).cost
        indexed = explicit.seconds > _EXPLICIT_SECONDS or not affordable(explicit)
    ring = Equations(p, indexed=indexed)
    what = f"the system of equations for {definition.label()}"
    result = algebra.run(definition.route(ring), what, "Use indexed=True, evaluate() or series(order)")
    if not ring.equations or result != ring.equations[-1].lhs:
        ring.state(ring.sympy.Symbol(ring.free_name("P", "", result)[0]), result)
    return ring.equations


def _at_a_glance(definition: Definition) -> fmpq_poly | None:
    if not definition.is_polynomial:
        return None
    try:
        route = definition.route(Polynomials())
        quick = route.cost.seconds <= _GLANCE.seconds and route.cost.memory <= _GLANCE.memory
        return route.run() if quick and affordable(route.cost) else None
    except RcoreError:
        return None


def plain(definition: Definition) -> str:
    f = _at_a_glance(definition)
    return definition.label() + ("" if f is None else f" = {text.shortened(f, latex=False)}")


def typeset(definition: Definition) -> str:
    label = definition.label(latex=True)
    if (f := _at_a_glance(definition)) is not None:
        right, details = text.shortened(f, latex=True), []
    elif definition.defining_formula:
        right, *details = definition.defining_formula.split(r" \\ ")
    else:
        return _aligned([label])  # a combination's label is its formula
    short = len(right) + len(definition.label()) < 95
    return _aligned([f"{label} = {right}", *details] if short else [label, rf"\quad = {right}", *details])


def _aligned(lines: list[str]) -> str:
    body = lines[0] if len(lines) == 1 else r"\begin{aligned} & " + r" \\ & ".join(lines) + r" \end{aligned}"
    return rf"$\displaystyle {body}$"
