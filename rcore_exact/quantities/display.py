"""A quantity as SymPy, as equations, and on a notebook's page."""

from __future__ import annotations

from typing import Any

from flint import fmpq_poly

from ..arithmetic.conversions import is_of_sympy
from ..arithmetic.polynomials import homogenised
from ..arithmetic.rings import Polynomials
from ..engine import policy
from ..engine.combinations import varying_parts
from ..engine.costs import Cost, affordable
from ..engine.definitions import Definition, Event
from ..engine.output_costs import sympy_cost
from ..engine.planning import finite_plan, plan
from ..engine.policy import by_the_tariff
from ..engine.registry import every_size
from ..engine.statistics import Outcome
from ..results.exact import Polynomial
from ..results.notebooks import typeset_entries
from ..runtime.errors import NoExactFormError, RcoreError, choice
from ..subjects.own.definitions import Formula
from ..symbolic import text
from ..symbolic.boxes import boxes_of, width_of
from ..symbolic.equations import Equations, System
from ..symbolic.labels import label
from ..symbolic.line_breaks import NOTEBOOK_WIDTH, for_a_notebook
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


def _is_quick(cost: Cost) -> bool:
    return cost.seconds <= policy.GLANCE_SECONDS and cost.memory <= policy.GLANCE_BYTES and affordable(cost)


@by_the_tariff()
def _at_a_glance(definition: Definition) -> fmpq_poly | None:
    try:
        if not definition.is_polynomial:
            return None
        job = finite_plan(definition, Polynomials())
        return job.run() if _is_quick(job.cost) else None
    except RcoreError:
        return None


def plain(definition: Definition) -> str:
    f = _at_a_glance(definition)
    return definition.label() + ("" if f is None else f" = {text.shortened(f, latex=False)}")


def in_brief(definition: Definition) -> str:
    f = _at_a_glance(definition)
    return label(definition, latex=True) + ("" if f is None else f" = {text.shortened(f, latex=True)}")


def typeset(definition: Definition) -> str:
    return for_a_notebook(*typeset_lines(definition))


def typeset_lines(definition: Definition) -> list[str]:
    """Its polynomial if that is quick, and otherwise its formula."""
    f = None if varying_parts(definition) else _at_a_glance(definition)
    return formula_lines(definition) if f is None else _equation(definition, text.shortened(f, latex=True))


def typeset_distribution(name: str, last: Outcome) -> str:
    """The polynomial for each value if they are quick, and otherwise the formula that they share."""
    with by_the_tariff():
        job = plan(every_size.of(last, Polynomials()))
    if _is_quick(job.cost):
        entries = ((f"{last.value_name} {j}", Polynomial(f)) for j, f in enumerate(job.run()))
        return typeset_entries(entries, last.value + 1)
    formula, *details = last.typeset_formula
    return for_a_notebook(name, rf"\quad P(\mathrm{{{last.value_name}}}) = {formula}", *details)


def formula_lines(definition: Definition) -> list[str]:
    if formula := definition.typeset_formula:
        return _equation(definition, *formula)
    return [label(definition, latex=True)]  # a combination's label is its formula


def _equation(definition: Definition, right: str, *details: str) -> list[str]:
    left = label(definition, latex=True)
    fits = width_of(boxes_of(f"{left} = {right}")) <= NOTEBOOK_WIDTH
    return [f"{left} = {right}", *details] if fits else [left, rf"\quad = {right}", *details]
