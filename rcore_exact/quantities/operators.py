"""What quantities and families share: a label, and arithmetic that builds a new definition but computes nothing."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

from flint import fmpq

from ..arithmetic.conversions import Number, Whole, is_symbolic, try_constant, whole_exponent
from ..engine import combinations
from ..engine.combinations import Constant
from ..engine.definitions import Definition
from ..runtime.errors import InputError

if TYPE_CHECKING:
    from typing_extensions import Self


class Combinable:
    __slots__ = ("_definition",)
    __array_ufunc__ = None  # so that a NumPy number on the left leaves the operation to us
    _op_priority = 100.0  # and a SymPy number too

    def __init__(self, definition: Definition) -> None:
        self._definition = definition

    @property
    def label(self) -> str:
        """The name and parameters as text, such as ``core(v=16, k=3, r=2)``.

        The label of a long combination shows only its first and last operands.
        """
        return self._definition.label()

    @property
    def kind(self) -> str:
        """The sort of number that this is: "probability", "estimate" or "expression".

        It is "probability" for a true event, meaning the exact chance that a constructor such as `core` gives. It is
        "estimate" for one of the paper's formulas, such as `algorithm1`. Arithmetic, derivatives and rescaling give an
        "expression", so even ``1 - rc.core(16, 3, 2)`` is one. The lower bound of `interleaving_bounds` is an
        estimate, although it is a rescaling.
        """
        return self._definition.kind

    @property
    def meaning(self) -> str:
        """A sentence or two that say what the number means, and whether it is exact or an estimate."""
        return self._definition.meaning

    def _operand(self, other: object) -> Definition | None:
        """None for a type that may know better."""
        if isinstance(other, Combinable):
            return other._definition if type(other) is type(self) else None
        if is_symbolic(other):
            raise InputError("a Family combines with numbers and its like; for symbols, use series(order) first")
        return None if (constant := try_constant(other)) is None else Constant(constant)

    def _combined(self, other: object, build: Callable[[Definition, Definition], Definition]) -> Self:
        if (operand := self._operand(other)) is None:
            return NotImplemented  # type: ignore[no-any-return]
        return type(self)(build(self._definition, operand))

    def __add__(self, other: Self | Number) -> Self:
        return self._combined(other, combinations.Sum)

    def __radd__(self, other: Number) -> Self:
        return self._combined(other, lambda a, b: combinations.Sum(b, a))

    def __sub__(self, other: Self | Number) -> Self:
        return self._combined(other, combinations.difference)

    def __rsub__(self, other: Number) -> Self:
        return self._combined(other, lambda a, b: combinations.difference(b, a))

    def __mul__(self, other: Self | Number) -> Self:
        return self._combined(other, combinations.Product)

    def __rmul__(self, other: Number) -> Self:
        return self._combined(other, lambda a, b: combinations.Product(b, a))

    def __truediv__(self, other: Self | Number) -> Self:
        return self._combined(other, combinations.quotient)

    def __rtruediv__(self, other: Number) -> Self:
        return self._combined(other, lambda a, b: combinations.quotient(b, a))

    def __neg__(self) -> Self:
        return -1 * self

    def __pos__(self) -> Self:
        return self

    def __pow__(self, exponent: Whole) -> Self:
        if (power := whole_exponent(exponent)) < 0:
            return 1 / self**-power
        return type(self)(combinations.Power(self._definition, power) if power else Constant(fmpq(1)))

    def __eq__(self, other: object) -> bool:
        """Whether both were built alike. `compare` proves equality as functions."""
        return self._definition == other._definition if isinstance(other, Combinable) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._definition)

    def __repr__(self) -> str:
        return self.label


# The call that a user wants, for each method that SymPy or another of our classes would have.

_AS_SYMPY = "apply it to to_sympy(), the SymPy expression"
_VALUES = "use evaluate(p) for proved digits, exact(p) for a fraction, or call it, as in f(0.1), for a float"

OF_A_QUANTITY = {
    "diff": "use derivative()",
    **dict.fromkeys(("subs", "eval", "evalf", "n"), _VALUES),
    **dict.fromkeys(("coeff", "coeffs", "degree", "as_poly"), "apply it to polynomial() or series(order)"),
    **dict.fromkeys(("expand", "factor", "simplify", "integrate", "limit", "as_expr", "removeO"), _AS_SYMPY),
    "asymptotic": "give its constructor a SymPy symbol for the number of vertices, as in rc.core(v, 3, 2)",
    **dict.fromkeys(("mean", "var", "variance"), "use a Distribution, such as core_size_distribution(v, k, r)"),
}


def missing(thing: object, name: str, advice: Mapping[str, str]) -> AttributeError:
    problem = f"{type(thing).__name__!r} object has no attribute {name!r}"
    return AttributeError(f"{problem}; {advice[name]}" if name in advice else problem)
