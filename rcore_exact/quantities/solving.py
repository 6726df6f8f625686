"""The p at which a quantity takes a given value."""

from __future__ import annotations

from functools import lru_cache

from flint import arb, fmpq

from ..arithmetic.precision import precision
from ..arithmetic.rings import Infinity
from ..arithmetic.roots import Bracket, Function
from ..definitions.base import Definition
from ..definitions.combinations import Quotient, difference
from ..routes import many_points
from ..routes.precision_loop import accurate, sign_at
from ..runtime.errors import InputError
from ..runtime.progress import activity
from ..symbolic.text import number
from .signs import sign_chart
from .value import Value, bits_for, exact_value, root_value

_TYPICAL_EVALUATIONS = 40


def _as_function(gap: Definition) -> Function:
    @lru_cache(maxsize=8)
    def value(x: fmpq, bits: int, lost: int) -> arb:
        result = accurate(gap, x, bits, lost)
        with precision(bits + 8):
            return result.sign * arb.pos_inf() if isinstance(result, Infinity) else arb(result)

    # Rounding the request up lets the sign and the secant at one point share an evaluation.
    return lambda x, bits, lost: value(x, 1 << max(6, (bits - 1).bit_length()), -(-lost // 128) * 128)


def _is_root(gap: Definition, p: fmpq) -> bool:
    try:
        return sign_at(gap, p) == 0
    except InputError:
        return False


def _lies_inside(root: Bracket, low: fmpq, high: fmpq) -> bool:
    root.cut(low)
    root.cut(high)
    return low < root.high and root.low < high


def solve(definition: Definition, target: fmpq, digits: int, low: fmpq, high: fmpq, unique: bool) -> Value:
    gap = difference(definition, target)
    equation = f"{definition.label()} = {number(target, short=True)}"
    span = f"[{number(low, short=True)}, {number(high, short=True)}]"
    everywhere = InputError(f"{equation} holds on a whole interval, so p is not unique")
    if gap.constant is not None:
        if gap.constant == 0:
            raise everywhere
        raise InputError(f"{equation} has no solution: the quantity is constant")
    roots = [exact_value(end, digits) for end in (low, high) if _is_root(gap, end)]
    if roots and (definition.trend or not unique):
        return roots[0]
    if definition.trend or not unique:
        return _by_bracketing(definition, gap, equation, span, digits, low, high)

    instead = "Use between=(low, high) with unique=False (--between, --any) for a root that is not proved unique"
    chart = sign_chart(gap, f"proving that {equation} has one solution", instead)
    if 0 in chart.signs:
        raise everywhere
    roots += [root_value(m.root, digits) for m in chart.marks if m.is_zero and _lies_inside(m.root, low, high)]
    if not roots:
        raise InputError(f"{equation} has no solution in {span}")
    if len(roots) > 1:
        found = ", ".join(map(str, sorted(roots, key=float)))
        raise InputError(f"{equation} has {len(roots)} solutions, so p is not unique: {found}. Pick one with between=")
    return roots[0]


def _by_bracketing(
    definition: Definition, gap: Definition, equation: str, span: str, digits: int, low: fmpq, high: fmpq
) -> Value:
    if any(isinstance(part, Quotient) for part in gap.walk()):
        raise InputError("unique=False needs a quantity without division, since a change of sign may be a pole")
    if sign_at(gap, low) == sign_at(gap, high):
        if definition.trend:
            raise InputError(f"{equation} has no solution in {span}")
        raise InputError(f"{equation} shows no change of sign across {span}; choose another between=(low, high)")
    what, instead = f"solving {equation}", "Use fewer vertices or digits"
    with activity(what):
        many_points.prepare(gap, (low + high) / 2, 2 * bits_for(digits), _TYPICAL_EVALUATIONS, what, instead)
        root = Bracket(_as_function(gap), low, high)
        value = root_value(root, digits)
        if any(isinstance(accurate(gap, end, 2), Infinity) for end in (root.low, root.high)):
            raise InputError(f"{equation} changes sign at {value} by jumping to infinity; choose another between=")
        return value
