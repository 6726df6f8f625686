"""Random expressions with poles, kinks and constants, and their exact meaning, worked out in SymPy."""

import math
from fractions import Fraction
from functools import cache
from operator import add, mul, sub, truediv
from typing import NamedTuple

import sympy
from hypothesis import strategies as st

import rcore_exact as rc

FIELD, P = sympy.field("p", sympy.QQ)
#: Nothing in these small expressions changes between a point of the grid and one this close to it.
HAIR = Fraction(1, 10**40)
GRID = [Fraction(i, 12) for i in range(13)]


class Undefined(Exception):
    pass


def at(f, x):
    """An infinity stays one. A function must have no pole at x."""
    if isinstance(f, float):
        return f
    point = sympy.QQ(x.numerator, x.denominator)
    top, bottom = (sum((c * point**n for (n,), c in part.items()), sympy.QQ(0)) for part in (f.numer, f.denom))
    if bottom == 0:
        raise Undefined
    return Fraction(int(top.numerator), int(top.denominator)) / Fraction(int(bottom.numerator), int(bottom.denominator))


def _with_infinity(operation, a, b):
    try:
        result = operation(*(x if isinstance(x, float) else float(x > 0) - float(x < 0) for x in (a, b)))
    except ZeroDivisionError:
        raise Undefined from None
    if math.isnan(result):
        raise Undefined
    return result if math.isinf(result) else FIELD(0)


class Expression(NamedTuple):
    quantity: rc.Quantity
    #: From x to a function that has the right value there, and is right around x unless a kink lies there; or infinity.
    form: object

    def value(self, x):
        """A Fraction, an infinity, or None where it is undefined."""
        try:
            return at(self.form(x), x)
        except Undefined:
            return None

    def __repr__(self):
        return repr(self.quantity)


@cache
def _once(operation, *functions):
    """The same few functions come up at every x, and SymPy is slow to reduce them."""
    return operation(*functions)


def _slope(f):
    return f.diff(P)


def _at_half(f):
    top, bottom = (FIELD(part.compose(P.numer, P.numer / 2)) for part in (f.numer, f.denom))
    return top / bottom


def constant(c):
    function = FIELD(c.numerator) / c.denominator
    return Expression(c * rc.connectivity(2, 2) ** 0, lambda x: function)


def binary(operation, a, b):
    @cache
    def form(x):
        f, g = a.form(x), b.form(x)
        if isinstance(f, float) or isinstance(g, float):
            return _with_infinity(operation, at(f, x), at(g, x))
        try:
            operation(at(f, x), at(g, x))
        except ZeroDivisionError:
            raise Undefined from None
        return _once(operation, f, g)

    return Expression(operation(a.quantity, b.quantity), form)


def geometric(a):
    @cache
    def form(x):
        S = a.form(x)
        return _once(truediv, S, _once(sub, 1, S)) if abs(at(S, x)) < 1 else math.inf

    return Expression(rc.geometric_bound(a.quantity), form)


def derivative(a):
    @cache
    def form(x):
        hair = HAIR / x.denominator  # so that it is finer still inside another derivative
        sides = [a.form(y) for y in (x - hair, x + hair) if 0 <= y <= 1]
        here = at(a.form(x), x)
        if any(isinstance(f, float) or at(f, x) != here for f in sides) or isinstance(here, float):
            raise Undefined
        slopes = [_once(_slope, f) for f in sides]
        if at(slopes[0], x) != at(slopes[-1], x):
            raise Undefined
        return slopes[0]

    return Expression(a.quantity.derivative(), form)


def halved(a):
    @cache
    def form(x):
        f = a.form(x / 2)
        return f if isinstance(f, float) else _once(_at_half, f)

    return Expression(a.quantity.rescale("1/2"), form)


@st.composite
def expressions(draw):
    p, one = Expression(rc.connectivity(2, 2), lambda x: P), constant(Fraction(1))

    def leaf():
        shifted = binary(sub, p, constant(draw(st.sampled_from(GRID))))
        square, scale = binary(mul, shifted, shifted), constant(Fraction(draw(st.sampled_from([1, 2, -3, 4]))))
        ratios = [
            binary(mul, scale, shifted),
            binary(sub, one, square),
            binary(sub, square, one),
            binary(mul, scale, p),
        ]
        bound = geometric(draw(st.sampled_from([*ratios, one, binary(add, one, square)])))
        hidden_zero = Expression(rc.core(3, 3, 2) ** 2, lambda x: FIELD(0))
        kinked = binary(truediv, one, bound)
        return draw(
            st.sampled_from([p, shifted, square, hidden_zero, bound, kinked, kinked, binary(truediv, one, shifted)])
        )

    tree = leaf()
    for _ in range(draw(st.integers(0, 3))):
        step = draw(st.sampled_from([add, sub, mul, truediv, derivative, derivative, geometric, halved]))
        if step in (derivative, geometric, halved):
            tree = step(tree)
        else:
            left, right = draw(st.permutations([tree, draw(st.sampled_from([tree, leaf(), leaf()]))]))
            try:
                tree = binary(step, left, right)
            except rc.InputError:  # the denominator is known to be 0
                assert right.value(Fraction(1, 7)) == 0
    return tree
