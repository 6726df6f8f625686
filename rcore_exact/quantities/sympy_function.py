"""A quantity as a SymPy function, whose every value comes from certified evaluation."""

from __future__ import annotations

import math
from contextlib import suppress
from functools import partial
from itertools import count
from operator import methodcaller
from typing import Any, ClassVar
from weakref import WeakValueDictionary

import mpmath
import sympy
from flint import fmpq
from sympy.core.evalf import PrecisionExhausted
from sympy.printing.pretty.stringpict import prettyForm

import rcore_exact as rc

from ..arithmetic.conversions import probability, try_rational
from ..arithmetic.rings import Rationals, TruncatedSeries
from ..arithmetic.rounding import BITS_PER_DIGIT
from ..arithmetic.spans import Span
from ..engine import combinations, policy
from ..engine.definitions import Definition, Named
from ..engine.guesses import extent
from ..engine.planning import finite_plan
from ..engine.policy import by_the_tariff
from ..engine.ring_costs import fraction_bits
from ..results.formatting import around_sympy_number
from ..runtime.errors import NoExactFormError, Undecided
from ..symbolic import expressions
from ..symbolic.labels import label
from . import evaluation
from .real_points import RealPoint

# At a rational p, the function gives way to its exact value if that is quick, and this short.
_SHORT_BITS = 2000

_functions: WeakValueDictionary[Definition, Any] = WeakValueDictionary()
_serial_numbers = count(1)


class _Certified(sympy.Function):  # type: ignore[misc]
    definition: ClassVar[Definition]
    nargs = 1

    @classmethod
    def eval(cls, p: Any) -> Any:
        if p.is_number and p.is_extended_real and (p.is_negative or (p - 1).is_positive):
            probability("p", p)  # which refuses it
        if p.is_Float:  # SymPy's own evalf would round twice
            return _float_at(cls.definition, p, p._prec)
        if not p.is_Rational or cls.definition.may_diverge:
            return None
        exact = _exactly_if_quick(cls.definition, probability("p", p))
        return None if exact is None else expressions.rational(exact)

    def fdiff(self, argindex: int = 1) -> Any:
        return function_of(combinations.derivative(self.definition, 1))(*self.args)

    def _eval_evalf(self, bits: int) -> Any:
        (p,) = self.args
        return _float_at(self.definition, p, bits) if p.is_number else None

    def _eval_is_extended_real(self) -> bool | None:
        return True if self.args[0].is_extended_real else None

    def _sympystr(self, printer: Any) -> str:
        return f"{_enclosed(self.definition, self.definition.label())}({printer._print(self.args[0])})"

    def _pretty(self, printer: Any) -> Any:
        return prettyForm(str(self))

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        name = _enclosed(self.definition, label(self.definition, latex=True))
        written = rf"{name}\left({printer._print(self.args[0])}\right)"
        return written if exp is None else f"{written}^{{{exp}}}"

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        return methodcaller("to_sympy", *self.args, form="function"), (rc.Quantity(self.definition),)


def _enclosed(definition: Definition, text: str) -> str:
    return text if isinstance(definition, Named) else f"[{text}]"


def _float_at(definition: Definition, p: Any, bits: int) -> Any:
    if p.is_Rational or p.is_Float:
        return sympy.Float(evaluation.mpf_at(definition, probability("p", p), bits), precision=bits)
    probability("p", p.evalf())
    return sympy.Float(evaluation.mpf_at(definition, RealPoint(partial(_claimed, p), str(p)), bits), precision=bits)


def _claimed(p: Any, bits: int) -> Span:
    """This rests on SymPy's own claim to the digits of p, so it serves any function that SymPy has."""
    with suppress(PrecisionExhausted):
        if (span := around_sympy_number(p, math.ceil(bits / BITS_PER_DIGIT))) is not None:
            return span
    raise Undecided


@by_the_tariff()
def _exactly_if_quick(definition: Definition, p: fmpq) -> fmpq | None:
    if p == 0 and definition.is_polynomial:  # its series is quick at any size, which SymPy's series needs
        job = finite_plan(definition, TruncatedSeries(1)).then(lambda f: f.terms[0])
    else:
        job = finite_plan(definition, Rationals(p))
    is_short = p.q == 1 or fraction_bits(Rationals(p), extent(definition)) <= _SHORT_BITS
    with suppress(NoExactFormError):
        return job.run() if is_short and job.cost.seconds <= policy.SYMPY_EXACT_SECONDS else None
    return None


def _as_point(x: Any) -> fmpq | None:
    """None outside [0,1]."""
    p = try_rational("p", evaluation.real_part(x))
    return p if p is not None and 0 <= p <= 1 else None


def _doubles_or_nan(definition: Definition, xs: list[Any]) -> list[float]:
    points = list(map(_as_point, xs))
    found = iter(evaluation.doubles(definition, [p for p in points if p is not None]))
    return [math.nan if p is None else next(found) for p in points]


def _numerically(definition: Definition, x: Any) -> Any:
    """What `lambdify` calls. For floats it gives NaN outside [0,1], so that a plot leaves a gap."""
    if isinstance(x, sympy.Basic):
        return function_of(definition)(x)
    if isinstance(x, mpmath.mpf):
        return evaluation.call(definition, p=x)
    return evaluation.in_the_shape_of(x, partial(_doubles_or_nan, definition))


def function_of(definition: Definition) -> Any:
    """One class for each quantity. `lambdify` needs its name to be an identifier that no other has."""
    if (function := _functions.get(definition)) is None:
        word = definition.name if isinstance(definition, Named) else "quantity"
        members = {"definition": definition, "_imp_": staticmethod(partial(_numerically, definition))}
        function = _functions.setdefault(definition, type(f"{word}_{next(_serial_numbers)}", (_Certified,), members))
    return function
