"""A quantity as SymPy, as equations, and on a notebook's page."""

from __future__ import annotations

from typing import Any

from flint import fmpq_poly

from ..arithmetic.conversions import is_of_sympy
from ..arithmetic.polynomials import homogenised
from ..arithmetic.rings import Polynomials
from ..engine import policy
from ..engine.costs import affordable
from ..engine.definitions import Definition, Event
from ..engine.output_costs import sympy_cost
from ..engine.planning import finite_plan
from ..engine.policy import by_the_tariff
from ..runtime.errors import NoExactFormError, RcoreError, choice
from ..subjects.own.definitions import Formula
from ..symbolic import text
from ..symbolic.equations import Equations, System
from ..symbolic.labels import label
from . import algebra

FORMS = ("expanded", "q", "factored", "counts", "function")


def _as_written(definition: Definition, p: Any) -> Any:
    """For a formula with a function such as exp. None unless it is one short expression."""
    if isinstance(definition, Formula) and is_of_sympy(source := definition.arguments["source"]):
        return source.xreplace(dict.fromkeys(source.free_symbols, p))
    job = finite_plan(definition, ring := Equations(p, indexed=False))
    with by_the_tariff():
        is_quick = finite_plan(definition, ring).cost.seconds <= policy.EXPLICIT_EQUATIONS_SECONDS
    if definition.may_jump or not (is_quick and affordable(job.cost)):
        return None
    expression = job.run()
    for equation in reversed(ring.equations):
        expression = expression.xreplace({equation.lhs: equation.rhs})
        if not ring.is_short(expression):
            return None
    return expression


def to_sympy(definition: Definition, symbol: object, form: str) -> Any:
    from ..symbolic import expressions

    p, variable = expressions.as_symbol(symbol), "q" if choice("form", form, FORMS) == "q" else "p"
    if form == "function":
        from .sympy_function import function_of

        return function_of(definition)(p)
    try:
        f = algebra.ratio(definition, variable, sympy_cost(definition, algebra.basis(variable), form))
    except NoExactFormError:
        if form == "expanded" and (expression := _as_written(definition, p)) is not None:
            return expression
        raise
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
        with by_the_tariff():
            explicit = finite_plan(definition, Equations(p, indexed=False)).cost
        indexed = explicit.seconds > policy.EXPLICIT_EQUATIONS_SECONDS or not affordable(explicit)
    ring = Equations(p, indexed=indexed)
    what = f"the system of equations for {definition.label()}"
    has_short_form = not indexed and affordable(finite_plan(definition, Equations(p, indexed=True)).cost)
    instead = "Use indexed=True" if has_short_form else "Use smaller arguments, or evaluate() for values"
    result = finite_plan(definition, ring).start(what, instead)
    if not ring.equations or result != ring.equations[-1].lhs:
        ring.state(ring.sympy.Symbol(ring.free_name("P", "", result)[0]), result)
    return System(ring.equations)


@by_the_tariff()
def _at_a_glance(definition: Definition) -> fmpq_poly | None:
    try:
        if not definition.is_polynomial:
            return None
        job = finite_plan(definition, Polynomials())
        quick = job.cost.seconds <= policy.GLANCE_SECONDS and job.cost.memory <= policy.GLANCE_BYTES
        return job.run() if quick and affordable(job.cost) else None
    except RcoreError:
        return None


def plain(definition: Definition) -> str:
    f = _at_a_glance(definition)
    return definition.label() + ("" if f is None else f" = {text.shortened(f, latex=False)}")


def typeset(definition: Definition) -> str:
    f = _at_a_glance(definition)
    return typeset_formula(definition) if f is None else _equation(definition, text.shortened(f, latex=True))


def typeset_formula(definition: Definition) -> str:
    if formula := definition.typeset_formula:
        return _equation(definition, *formula)
    return _aligned([label(definition, latex=True)])  # a combination's label is its formula


def _equation(definition: Definition, right: str, *details: str) -> str:
    left, short = label(definition, latex=True), len(right) + len(definition.label()) < 95
    return _aligned([f"{left} = {right}", *details] if short else [left, rf"\quad = {right}", *details])


def _aligned(lines: list[str]) -> str:
    body = lines[0] if len(lines) == 1 else r"\begin{aligned} & " + r" \\ & ".join(lines) + r" \end{aligned}"
    return rf"$\displaystyle {body}$"
