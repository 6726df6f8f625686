"""A SymPy expression in one symbol as a program. Importing this loads SymPy."""

from __future__ import annotations

import math
import operator
from functools import partial, reduce
from typing import Any

import sympy

from ...arithmetic.rings.functions import EXP, EXPM1, LGAMMA, LOG, LOG1P
from ...engine.definitions import parts_first
from ...runtime.errors import FormulaError, InputError, shown
from ...symbolic.expressions import with_exact_floats
from ...symbolic.labels import LONGEST
from ...symbolic.text import long_integers
from .programs import Program
from .recording import Traced

_FUNCTIONS = {"exp": EXP, "expm1": EXPM1, "log": LOG, "log1p": LOG1P, "loggamma": LGAMMA}
_RELATIONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "==": operator.eq}
_RELATIONS["!="] = operator.ne
_ON_THEIR_ARGUMENTS: dict[str, Any] = {"Abs": abs, "Max": max, "Min": min, "UnevaluatedExpr": operator.pos}
# A longer expression is labelled by its length, since SymPy prints slowly.
_MOST_LABELLED_TERMS = 40
_CHECKING_BITS = 1024


def _operands(expression: Any) -> tuple[Any, ...]:
    """Those that are worked out before it is. A branch that is not taken may be undefined."""
    is_lazy = isinstance(expression, sympy.Piecewise | sympy.Sum | sympy.Product | sympy.Order | sympy.Derivative)
    is_a_quantity = hasattr(expression, "definition")
    return (
        ()
        if is_lazy or not (expression.free_symbols or is_a_quantity or expression.has(sympy.Sum))
        else expression.args
    )


def _holds(condition: Any, p: Traced) -> bool:
    if condition.is_Relational:
        return bool(_RELATIONS[condition.rel_op](_value(condition.lhs, p), _value(condition.rhs, p)))
    if isinstance(condition, sympy.And | sympy.Or):
        return (all if isinstance(condition, sympy.And) else any)(_holds(each, p) for each in condition.args)
    if isinstance(condition, sympy.Not):
        return not _holds(condition.args[0], p)
    if isinstance(condition, sympy.Xor | sympy.Implies | sympy.ITE | sympy.Equivalent):
        return _holds(condition.to_nnf(simplify=False), p)
    if isinstance(condition, sympy.Contains) and isinstance(condition.args[1], sympy.Interval):
        return _holds(condition.args[1].as_relational(condition.args[0]), p)
    if condition not in (sympy.true, sympy.false):
        raise FormulaError(f"a formula cannot hold the condition {shown(condition)}. Write it with <, <=, & and |")
    return bool(condition)


def _terms(expression: Any, p: Traced) -> list[Any]:
    """Of a sum or product over a range of whole numbers."""
    *inner_limits, (index, first, last) = expression.limits
    if not (first.is_Integer and last.is_Integer and first <= last + 1):
        raise FormulaError(f"a sum or product needs whole limits, in rising order; got {shown(expression)}")
    term = expression.func(expression.function, *inner_limits) if inner_limits else expression.function
    return [_value(term.subs(index, i), p) for i in range(first, last + 1)]


def _step(expression: Any, arguments: list[Any], p: Traced) -> Any:
    kind = type(expression).__name__
    if expression.is_Symbol:
        return p
    if hasattr(expression, "definition"):  # from to_sympy(form="function")
        return p.recorder.call(expression.definition, arguments[0])
    if isinstance(expression, sympy.Sum | sympy.Product):
        return p.recorder.lift((sum if kind == "Sum" else math.prod)(_terms(expression, p)))
    if isinstance(expression, sympy.Piecewise):
        if (piece := next((piece for piece, condition in expression.args if _holds(condition, p)), None)) is None:
            raise InputError("the quantity is undefined there: no piece of it applies")
        return _value(piece, p)
    if not (arguments or expression.free_symbols):
        return p.recorder.lift(expression)
    if expression.is_Add or expression.is_Mul or expression.is_Pow:
        return reduce(operator.add if expression.is_Add else operator.mul if expression.is_Mul else pow, arguments)
    if kind in _FUNCTIONS and len(arguments) == 1:
        return p.recorder.apply(_FUNCTIONS[kind], arguments[0], lambda _: math.nan)
    if kind in _ON_THEIR_ARGUMENTS:
        return _ON_THEIR_ARGUMENTS[kind](*arguments)
    advice = {"Order": "Drop it with removeO()", "Derivative": "Work it out with doit()"}
    instead = advice.get(kind, "Write it with arithmetic, exp, log, sqrt, loggamma, Abs, Min, Max and Piecewise")
    raise FormulaError(f"a formula cannot hold {shown(expression)}. {instead}")


def _value(expression: Any, p: Traced) -> Any:
    values: dict[Any, Any] = {}
    for part in parts_first(expression, _operands):
        values[part] = _step(part, [values[operand] for operand in _operands(part)], p)
    return values[expression]


def _label(expression: Any) -> str:
    if (count := len(sympy.Add.make_args(expression))) > _MOST_LABELLED_TERMS:
        return f"formula(a sum of {count:,} terms)"
    with long_integers():
        text = str(expression)
    return text if len(text) <= LONGEST else f"formula({text[: LONGEST // 2]} ... {text[-LONGEST // 4 :]})"


class SymPyProgram(Program):
    def __init__(self, expression: Any) -> None:
        if len(symbols := sorted(map(str, expression.free_symbols))) > 1:
            raise InputError(
                f"a formula has one symbol, which stands for p; got {', '.join(symbols)}. Use subs() for the others"
            )
        self.source = expression
        super().__init__(partial(_value, with_exact_floats(expression)), _label(expression), expression)
