"""Showing the recorder the arithmetic that does not involve p, such as k / u, by compiling the source again."""

from __future__ import annotations
import __future__

import ast
import linecache
import math
import numbers
from collections.abc import Iterator
from copy import deepcopy
from types import CodeType, FunctionType
from typing import Any

from ...subjects.own.rebinding import Rebinder
from ...subjects.own.recording import active, is_a_float
from ...subjects.own.sites import nested_code


def _seen(x: Any, role: str) -> Any:
    """Traced, if it is a float or would make one: as any divisor would, and a negative exponent."""
    if (recorder := active.get()) is None:
        return x
    kind = getattr(getattr(x, "dtype", None), "kind", None) if getattr(x, "ndim", 0) else None
    if kind == "f" or (kind in ("i", "O") and role == "divisor"):
        import numpy as np

        seen = np.empty(x.shape, dtype=object)
        seen.flat[:] = [_seen(each, role) for each in x.flat]
        return seen
    if is_a_float(x):
        return recorder.lift(x) if math.isfinite(x) else x
    makes_a_float = isinstance(x, numbers.Integral) and (role == "divisor" or (role == "exponent" and x < 0))
    return recorder.lift(x) if makes_a_float else x


_SEEN = "__rcore_seen__"
_ROLES_ON_THE_RIGHT = {ast.Add: "", ast.Sub: "", ast.Mult: "", ast.Div: "divisor", ast.Pow: "exponent"}


def _through_seen(operand: ast.expr, role: str = "") -> ast.expr:
    return ast.copy_location(ast.Call(ast.Name(_SEEN, ast.Load()), [operand, ast.Constant(role)], []), operand)


class _Rewriter(ast.NodeTransformer):
    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        self.generic_visit(node)
        if (role := _ROLES_ON_THE_RIGHT.get(type(node.op))) is not None:
            node.left, node.right = _through_seen(node.left), _through_seen(node.right, role)
        return node

    def visit_AugAssign(self, node: ast.AugAssign) -> ast.AST:
        self.generic_visit(node)
        if (role := _ROLES_ON_THE_RIGHT.get(type(node.op))) is not None:
            node.value = _through_seen(node.value, role)
        return node

    def visit_Assign(self, node: ast.Assign) -> ast.AST:
        """So that a product which starts as 1.0 is seen."""
        self.generic_visit(node)
        if isinstance(node.value, ast.Constant):
            node.value = _through_seen(node.value)
        return node

    def visit_MatchValue(self, node: ast.MatchValue) -> ast.AST:
        return node


def _units(function: FunctionType) -> Iterator[ast.Module]:
    """What it may have been compiled in: its whole file or, as in a notebook, one statement."""
    code = function.__code__
    try:
        whole = ast.parse("".join(linecache.getlines(code.co_filename, function.__globals__)))
    except (SyntaxError, ValueError):
        return
    yield whole
    for statement in whole.body:
        if code.co_firstlineno <= (statement.end_lineno or 0):
            yield ast.Module([statement], [])


def _rewritten(function: FunctionType) -> CodeType | None:
    """None unless its source is at hand, and compiles to just the code that it has."""
    code = function.__code__

    def compiled(unit: ast.Module) -> list[CodeType]:
        flags = code.co_flags & __future__.annotations.compiler_flag
        return list(nested_code(compile(unit, code.co_filename, "exec", flags, dont_inherit=True)))

    for unit, _ in zip(_units(function), range(_MOST_UNITS)):
        try:
            as_written = compiled(unit)
        except SyntaxError:  # as for a notebook's await
            continue
        if code in as_written:
            seeing = compiled(ast.fix_missing_locations(_Rewriter().visit(deepcopy(unit))))
            return seeing[as_written.index(code)] if len(seeing) == len(as_written) else None
    return None


# The whole file, and the statements that share the function's first line.
_MOST_UNITS = 8


class Rewriting(Rebinder):
    def __init__(self) -> None:
        super().__init__()
        self.builtins[_SEEN] = _seen
        #: Whether it found the source of every function.
        self.is_complete = True

    def code(self, function: FunctionType) -> CodeType:
        rewritten = _rewritten(function)
        self.is_complete &= rewritten is not None
        return rewritten or function.__code__
