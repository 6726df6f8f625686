"""SymPy's real constants, such as log(100)/100, in balls. SymPy only names them: every digit is Arb's."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from flint import arb, fmpq

from ..arithmetic.conversions import try_rational
from ..arithmetic.rings import E, Ring
from ..arithmetic.rings.balls import ball_power
from ..arithmetic.rings.functions import Elementary, apply
from ..runtime.errors import InputError, shown

_NAMED: dict[str, Callable[[], arb]] = {
    "Pi": arb.pi,
    "Exp1": arb.const_e,
    "EulerGamma": arb.const_euler,
    "Catalan": arb.const_catalan,
    "GoldenRatio": lambda: (1 + arb(5).sqrt()) / 2,
}
_SPELT_ALIKE = "exp log expm1 log1p sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh erf erfc gamma zeta"
#: From a function of one argument to Arb's method.
_METHODS = {name: name for name in _SPELT_ALIKE.split()} | {
    "loggamma": "lgamma",
    "LambertW": "lambertw",
    "Abs": "__abs__",
}


def ball_of(constant: Any) -> arb:
    """At the precision in force. It is not finite if the constant is not real, or that precision is too low."""
    if (number := try_rational("a constant", constant)) is not None:
        return arb(number)
    if (kind := type(constant).__name__) in _NAMED:
        return _NAMED[kind]()
    if not (constant.is_Add or constant.is_Mul or constant.is_Pow or (kind in _METHODS and len(constant.args) == 1)):
        raise InputError(
            f"{shown(constant)} is not a real constant whose digits can be proved here; write it with arithmetic, pi, "
            "exp, log and the like, or give a fraction near it"
        )
    first, *others = map(ball_of, constant.args)
    if constant.is_Add:
        return sum(others, first)
    if constant.is_Mul:
        return math.prod(others, start=first)
    if constant.is_Pow:
        return (
            ball_power(first, int(constant.exp)) if constant.exp.is_Integer and constant.exp > 0 else first ** others[0]
        )
    return getattr(first, _METHODS[kind])()  # type: ignore[no-any-return]


@dataclass(frozen=True)
class SymPyConstant(Elementary):
    """The function that has this value everywhere."""

    constant: Any

    @property
    def name(self) -> str:  # type: ignore[override]
        return f"the constant {shown(self.constant)}"

    def ball(self, x: arb) -> arb:
        return ball_of(self.constant)

    def fraction(self, x: fmpq) -> None:
        return None

    def taylor(self, ring: Ring[E], x: E, order: int) -> list[E]:
        return [apply(ring, self, x)]

    def written(self, sympy: Any, x: Any) -> Any:
        return self.constant
