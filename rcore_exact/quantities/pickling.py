"""A quantity in a pickle: the calls of public constructors and operators that build it, as a flat list."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from flint import fmpq

from ..definitions.algorithm1 import GIVEN_LOCAL
from ..definitions.base import Definition
from ..definitions.core_moments import CoreSizeMoment
from ..definitions.graph import parts_first
from ..definitions.transforms import LowerBound
from ..runtime.errors import InputError, shown
from .constructors import CONSTRUCTORS
from .quantity import Quantity, operand

VERSION = 2

#: A name, the positions in the list of the steps that are its operands, and its other arguments.
Step: TypeAlias = tuple[str, tuple[int, ...], dict[str, Any]]

_LOWER_BOUND = "interleaving_bounds.lower"
_OPERATIONS: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "**": lambda base, exponent: base**exponent,
    "constant": lambda value: operand("a constant", value),
    CoreSizeMoment.name: lambda **arguments: Quantity(CoreSizeMoment(**arguments)),
    "derivative": Quantity.derivative,
    "rescale": Quantity.rescale,
    _LOWER_BOUND: lambda **arguments: CONSTRUCTORS["interleaving_bounds"](**arguments).lower,
}


def _call(definition: Definition) -> tuple[str, tuple[Definition, ...], dict[str, Any]]:
    if isinstance(definition, LowerBound):
        return _LOWER_BOUND, definition.inner.operands, definition.inner.arguments
    if definition.name not in _OPERATIONS and definition.name not in CONSTRUCTORS:
        raise InputError(f"{definition.label()} cannot be pickled, as it has no public constructor")
    return definition.name, definition.operands, definition.arguments


def state_of(definition: Definition) -> tuple[int, list[Step]]:
    position: dict[Definition, int] = {}
    steps: list[Step] = []
    for node in parts_first(definition, lambda whole: _call(whole)[1]):
        name, operands, arguments = _call(node)
        plain = {key: str(x) if isinstance(x, fmpq) else x for key, x in arguments.items()}
        position[node] = len(steps)
        steps.append((name, tuple(position[each] for each in operands), plain))
    return VERSION, steps


def built(name: str, operands: Sequence[Quantity], arguments: dict[str, Any]) -> Quantity:
    if arguments.get("local") == GIVEN_LOCAL:  # the operands are its values at k, k+1, ...
        local, k = operands, arguments["k"]
        operands, arguments = (), arguments | {"local": lambda u: local[u - k]}
    if (build := _OPERATIONS.get(name) or CONSTRUCTORS.get(name)) is None:
        raise InputError(f"the pickle uses {shown(name)}, which this release does not have; upgrade rcore-exact")
    quantity: Quantity = build(*operands, **arguments)
    return quantity


def from_state(state: tuple[int, list[Step]]) -> Quantity:
    if state[0] != VERSION:
        raise InputError(f"the pickle has version {shown(state[0])}, and this release reads 1 and {VERSION}; upgrade")
    quantities: list[Quantity] = []
    for name, operands, arguments in state[1]:
        quantities.append(built(name, [quantities[index] for index in operands], arguments))
    return quantities[-1]
