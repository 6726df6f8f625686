"""A tape: the arithmetic that one run of the user's function did on p, as a list of steps that any ring can repeat."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

from ...runtime.progress import steps as with_progress

#: An operation and two arguments. An argument is the index of an earlier step, a literal, or None.
Step: TypeAlias = tuple[str, Any, Any]
#: An operation, the register for its result, and its two arguments, with registers in place of indices.
Instruction: TypeAlias = tuple[str, int, Any, Any]

# Both arguments of these are steps. The divisor of SCALE does not depend on p.
ADD, SUBTRACT, MULTIPLY, DIVIDE, SCALE, REAL_POWER = "+", "-", "*", "/", "scale", "pow"
BINARY = frozenset({ADD, SUBTRACT, MULTIPLY, DIVIDE, SCALE, REAL_POWER})
# These take a step and a literal: a whole exponent, a `Function`, a type of float, or a relation to 0 and its truth.
POWER, FUNCTION, CONVERT, BRANCH = "**", "function", "convert", "branch"
# These take only literals: a numerator and, unless it is 1, its denominator; or a definition to evaluate at p.
NUMBER, QUANTITY = "number", "quantity"
LEAVES = frozenset({NUMBER, QUANTITY})

#: Every run starts with these steps. A ring supplies their values, since it may know 1 - p better than a subtraction.
P, ONE, Q = range(3)
FIRST_STEPS: tuple[Step, ...] = (("p", None, None), (NUMBER, 1, None), (SUBTRACT, ONE, P))

# The clock is checked after this many instructions.
_CHUNK = 256


def operands_of(step: Step) -> tuple[int, ...]:
    operation, a, b = step
    return (a, b) if operation in BINARY else () if operation in LEAVES or a is None else (a,)


def needed_for(steps: Sequence[Step], wanted: Iterable[int], known: Mapping[int, Any]) -> list[Instruction]:
    """The steps that lead from the known ones to those, each with its index as its register."""
    found: set[int] = set()
    pending = list(wanted)
    while pending:
        if (index := pending.pop()) not in found and index not in known:
            found.add(index)
            pending += operands_of(steps[index])
    return [(steps[index][0], index, steps[index][1], steps[index][2]) for index in sorted(found)]


def execute(code: Sequence[Instruction], values: dict[int, Any], table: Mapping[str, Callable[..., Any]]) -> None:
    """`table` has a function for each operation."""
    for start in with_progress(range(0, len(code), _CHUNK)):
        for operation, target, a, b in code[start : start + _CHUNK]:
            if operation in BINARY:
                values[target] = table[operation](values[a], values[b])
            elif operation in LEAVES:
                values[target] = table[operation](a, b)
            else:
                values[target] = table[operation](values[a], b)


@dataclass(frozen=True, eq=False)
class Tape:
    """Only the steps that its result and its branches need. A register is used again once its value is spent."""

    code: list[Instruction]
    result: int
    registers: int

    @classmethod
    def of(cls, steps: Sequence[Step], result: int) -> Tape:
        register_of = {index: index for index in range(len(FIRST_STEPS))}
        free: list[int] = []

        def take(index: int) -> int:
            register = register_of[index] = free.pop() if free else len(register_of)
            return register

        def register(index: int) -> int:
            return register_of[index] if index in register_of else take(index)

        last, code = register(result), []
        for index in range(len(steps) - 1, len(FIRST_STEPS) - 1, -1):  # backwards, a value's first use is its last
            operation, a, b = steps[index]
            if operation == BRANCH:
                take(index)
            if (target := register_of.pop(index, None)) is None:
                continue
            free.append(target)
            if operation in BINARY:
                a = register_of[a] if a in register_of else take(a)
                b = register_of[b] if b in register_of else take(b)
            elif operation not in LEAVES:
                a = register(a)
            code.append((operation, target, a, b))
        return cls(code[::-1], last, len(register_of) + len(free))

    @cached_property
    def _literals(self) -> dict[str, list[Any]]:
        found: dict[str, list[Any]] = {POWER: [], FUNCTION: [], QUANTITY: [], DIVIDE: [], REAL_POWER: [], BRANCH: []}
        for operation, _, a, b in self.code:
            if operation in found:
                found[operation].append(a if operation == QUANTITY else b)
        return found

    def arguments_of(self, operation: str) -> Iterator[Any]:
        """The last argument of each such instruction, for an operation other than plain arithmetic."""
        return iter(self._literals[operation])

    def has(self, *operations: str) -> bool:
        return any(self._literals[operation] for operation in operations)
