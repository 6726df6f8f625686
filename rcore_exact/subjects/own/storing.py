"""The user's formula in a pickle. Its tape is stored if it has just one, since a lambda cannot be."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ...arithmetic.conversions import is_of_sympy, rational
from ...arithmetic.rings.functions import EXP, EXPM1, LGAMMA, LOG, LOG1P, Function, Root
from ...engine.definitions import Definition
from ...models.hypergraphs import Complete
from ...runtime.errors import InputError, shown
from ...symbolic.constants import SymPyConstant
from . import tape
from .composition import Called
from .definitions import Formula
from .programs import PythonProgram, from_a_tape

#: The name of the call that builds it again.
TAPE = "formula.tape"
_VERSION = 1
_BY_NAME = {function.name: function for function in (EXP, EXPM1, LOG, LOG1P, LGAMMA)}


def _stored(function: Function, called: list[Definition]) -> tuple[str, Any]:
    if isinstance(function, Called):
        return "quantity", called.index(function.definition)
    if isinstance(function, SymPyConstant):
        return "constant", function.constant
    return ("root", str(function.exponent)) if isinstance(function, Root) else (getattr(function, "name", ""), None)


def _function(stored: tuple[str, Any], called: Sequence[Definition]) -> Function:
    name, argument = stored
    if name == "quantity":
        return Called(called[argument])
    if name == "constant":
        return SymPyConstant(argument)
    return Root(rational("an exponent", argument)) if name == "root" else _BY_NAME[name]


def as_a_call(f: Formula) -> tuple[str, tuple[Definition, ...], dict[str, Any]]:
    """Its name, its operands and its other arguments."""
    size = {} if f.model is None else {"v": f.model.v, "k": f.model.k}
    if is_of_sympy(source := f.arguments["source"]) or (recorded := f.program.straight) is None:
        if isinstance(f.program, PythonProgram):
            f.program.require_unchanged()
        return f.name, (), {"source": source, **size}
    called, code = f.called, []
    for operation, target, a, b in recorded.code:
        first = called.index(a) if operation == tape.QUANTITY else a
        code.append((operation, target, first, _stored(b, called) if operation == tape.FUNCTION else b))
    return (
        TAPE,
        tuple(called),
        {"version": _VERSION, "code": code, "result": recorded.result, "label": f.label(), **size},
    )


def restored(called: Sequence[Definition], version: int, **fields: Any) -> Formula:
    if version != _VERSION:
        raise InputError(
            f"the pickle has a formula of version {shown(version)}, and this release reads {_VERSION}; upgrade"
        )
    code = []
    for operation, target, a, b in fields["code"]:
        first = called[a] if operation == tape.QUANTITY else a
        code.append((operation, target, first, _function(b, called) if operation == tape.FUNCTION else b))
    model = Complete(fields["v"], fields["k"]) if "v" in fields else None
    return Formula(from_a_tape(code, fields["result"], fields["label"]), model)
