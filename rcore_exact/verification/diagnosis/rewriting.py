"""Showing the recorder the arithmetic that does not involve p, such as k / u, by compiling the source again."""

from __future__ import annotations
import __future__

import ast
import linecache
import math
import numbers
import warnings
from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from types import CodeType, FunctionType
from typing import Any

from ...subjects.own.floats import is_a_float
from ...subjects.own.recording import active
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


_FILES_KEPT, _MOST_ON_A_LINE = 32, 4
# A constant that holds the place of `_seen`, which thus needs no global name.
_SEEN = "__rcore_seen__"
_ROLES_ON_THE_RIGHT = {ast.Add: "", ast.Sub: "", ast.Mult: "", ast.Div: "divisor", ast.Pow: "exponent"}


def _through_seen(operand: ast.expr, role: str = "") -> ast.expr:
    return ast.copy_location(
        ast.Call(ast.Attribute(ast.Constant(_SEEN), "__call__", ast.Load()), [operand, ast.Constant(role)], []), operand
    )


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


def _with_seen(code: CodeType) -> CodeType:
    def constant(x: object) -> object:
        return _with_seen(x) if isinstance(x, CodeType) else _seen if isinstance(x, str) and x == _SEEN else x

    return code.replace(co_consts=tuple(map(constant, code.co_consts)))


@lru_cache(maxsize=_FILES_KEPT)
def _translations(source: str, file: str, flags: int, line: int | None) -> dict[CodeType, CodeType]:
    """From each code object as written to the same rewritten: in a whole file, or in the statements on one line."""

    def compiled(rewrite: Callable[[ast.Module], ast.Module]) -> Iterator[CodeType]:
        whole = ast.parse(source)
        alone = [ast.Module([each], []) for each in whole.body if (line or 0) <= (each.end_lineno or 0)]
        for unit in [whole] if line is None else alone[:_MOST_ON_A_LINE]:
            yield from nested_code(compile(rewrite(unit), file, "exec", flags, dont_inherit=True))

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Python gave them when it first compiled this
            as_written = list(compiled(lambda unit: unit))
            seeing = list(compiled(lambda unit: ast.fix_missing_locations(_Rewriter().visit(unit))))
    except (SyntaxError, ValueError, RecursionError):
        return {}
    return dict(zip(as_written, map(_with_seen, seeing))) if len(as_written) == len(seeing) else {}


def rewritten(function: FunctionType) -> CodeType | None:
    """None unless its source is at hand, and compiles to just the code that it has."""
    code = function.__code__
    linecache.checkcache(code.co_filename)
    source = "".join(linecache.getlines(code.co_filename, function.__globals__))
    translations = partial(
        _translations, source, code.co_filename, code.co_flags & __future__.annotations.compiler_flag
    )
    # A notebook compiles each statement on its own, which can give other code.
    return translations(None).get(code) or translations(code.co_firstlineno).get(code)
