"""From a name or an expression on the command line to quantities. The text is parsed, never executed."""

from __future__ import annotations

import ast
import inspect
import operator
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from flint import fmpq

from ..arithmetic.conversions import rational
from ..arithmetic.errors import InputError, choice, shown
from ..quantities import distribution, paper, truth
from ..quantities.quantity import Quantity, operand

_CONSTRUCTORS: list[Callable[..., Any]] = [
    paper.connectivity,
    paper.component,
    paper.crossing_edges,
    paper.covering,
    paper.interleaved,
    paper.algorithm1,
    paper.geometric_bound,
    paper.interleaving_bounds,
    truth.core,
    truth.one_core,
    truth.core_size,
    truth.min_degree,
    truth.spanning_core,
    distribution.core_size_distribution,
]
NAMES = {constructor.__name__: constructor for constructor in _CONSTRUCTORS}

_DASHED = re.compile("|".join(name.replace("_", "[-_]") for name in sorted(NAMES, key=len, reverse=True)))
_OPERATORS: dict[type, Callable[[Any, Any], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
}


def flag_of(key: str) -> str:
    return "-v (or -u)" if key == "vertices" else f"-{key}" if len(key) == 1 else f"--{key}"


def key_of(argument: str) -> str:
    return "vertices" if argument in ("u", "v") else argument


@dataclass
class Parameters:
    """The values of -u, -k, -r and the rest, and a record of which the named quantities take."""

    given: dict[str, Any]
    #: From each key that was looked up to what its constructor calls it.
    wanted: dict[str, str] = field(default_factory=dict)

    def apply(self, name: str) -> Any:
        if name == "geometric_bound":  # as in the paper
            return paper.geometric_bound(self.apply("algorithm1"))
        arguments = {}
        for argument, parameter in inspect.signature(NAMES[name]).parameters.items():
            key = key_of(argument)
            self.wanted[key] = argument
            if key in self.given:
                arguments[argument] = self.given[key]
            elif parameter.default is parameter.empty:
                raise InputError(f"{name} needs {flag_of(key)}")
        return NAMES[name](**arguments)

    def require_all_used(self) -> None:
        if unused := [flag_of(key) for key in self.given if key not in self.wanted]:
            raise InputError(f"{unused[0]} does not apply to this quantity; leave it out")


class _Expression:
    def __init__(self, text: str, parameters: Parameters) -> None:
        self.text = _DASHED.sub(lambda match: match[0].replace("-", "_"), text.strip()).replace("^", "**")
        self.parameters = parameters

    def unreadable(self) -> InputError:
        return InputError(
            f"the quantity must be a name such as core, or an expression such as '1 - core(9,3,2)'; "
            f"got {shown(self.text)}"
        )

    def tree(self) -> ast.expr:
        if re.fullmatch(r"[a-z][a-z_]*(-[a-z_]+)+", self.text) and not set(self.text.split("-")) <= set(NAMES):
            choice("the quantity", self.text, NAMES)
        try:
            return ast.parse(self.text, mode="eval").body
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            raise self.unreadable() from None

    def value(self, node: ast.expr) -> Any:
        match node:
            case ast.Name(name):
                return self.parameters.apply(choice("the quantity", name, NAMES))
            case ast.Constant(float()):
                return rational("a number", ast.get_source_segment(self.text, node))
            case ast.Constant(int() | str() as constant):
                return constant
            case ast.Attribute(inner, "lower" | "upper" as side) if isinstance(
                bounds := self.value(inner), paper.Bounds
            ):
                return getattr(bounds, side)
            case ast.UnaryOp(ast.USub(), inner):
                return self.combined(operator.sub, 0, self.value(inner))
            case ast.BinOp(left, ast.Pow(), right):
                base, exponent = self.value(left), self.value(right)
                small = type(base) is type(exponent) is int and 0 <= exponent * base.bit_length() < 10**5
                return base**exponent if small else operand("a base", base) ** exponent
            case ast.BinOp(left, sign, right) if type(sign) in _OPERATORS:
                return self.combined(_OPERATORS[type(sign)], self.value(left), self.value(right))
            case ast.Call(ast.Name(name)):
                return self.called(NAMES[choice("the quantity", name, NAMES)], node)
            case ast.Call(ast.Attribute(inner, "derivative" | "rescale" as method)):
                return self.called(getattr(operand("the quantity", self.value(inner)), method), node)
        raise self.unreadable()

    def combined(self, operation: Callable[[Any, Any], Any], left: Any, right: Any) -> Any:
        if not (isinstance(left, int | fmpq) and isinstance(right, int | fmpq)):
            return operation(operand("an operand", left), operand("an operand", right))
        if operation is operator.truediv and right == 0:
            raise InputError("the expression divides by zero")
        number = operation(fmpq(left), fmpq(right))
        return int(number.p) if number.q == 1 else number

    def called(self, function: Callable[..., Any], call: ast.Call) -> Any:
        arguments = [self.value(argument) for argument in call.args]
        keywords = {str(keyword.arg): self.value(keyword.value) for keyword in call.keywords}
        try:
            inspect.signature(function).bind(*arguments, **keywords)
        except TypeError as error:
            accepted = ", ".join(inspect.signature(function).parameters)
            raise InputError(f"{function.__name__} takes ({accepted}): {error}") from None
        return function(*arguments, **keywords)


def build(text: str, parameters: Parameters) -> Any:
    """A Quantity, a pair of bounds, a distribution or a number."""
    expression = _Expression(text, parameters)
    return expression.value(expression.tree())


def arguments_of(text: str) -> dict[str, str]:
    """The parameters that the bare names in the text take: from each key to what the constructor calls it."""
    nodes = list(ast.walk(_Expression(text, Parameters({})).tree()))
    called = [node.func for node in nodes if isinstance(node, ast.Call)]
    names = [choice("the quantity", n.id, NAMES) for n in nodes if isinstance(n, ast.Name) and n not in called]
    constructors = [paper.algorithm1 if name == "geometric_bound" else NAMES[name] for name in names]
    return {key_of(name): name for c in constructors for name in inspect.signature(c).parameters}


def members(built: Any) -> list[Quantity]:
    several = isinstance(built, paper.Bounds | distribution.CoreSizeDistribution)
    return list(built) if several else [operand("the quantity", built)]


def one(built: Any) -> Quantity:
    if isinstance(built, paper.Bounds):
        raise InputError("this takes one quantity; use interleaving_bounds.lower or interleaving_bounds.upper")
    if isinstance(built, distribution.CoreSizeDistribution):
        raise InputError("this takes one quantity; use core_size with --size")
    return operand("the quantity", built)


def only(text: str, parameters: Parameters) -> Any:
    """Build the command's only quantity, which must then account for every flag."""
    built = build(text, parameters)
    parameters.require_all_used()
    return built
