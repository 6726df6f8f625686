"""What is accepted as a number, and how the rest is refused."""

from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from flint import fmpq, fmpz
from hypothesis import given, strategies as st

import rcore_exact as rc
from tests import strategies
from tests.oracles import assert_certifies, fraction

p_itself, f = rc.connectivity(3, 3), rc.connectivity(5, 3)


@pytest.mark.parametrize(
    "p",
    [
        *(0.25, "0.25", " 1/4 ", "25%", "2.5E-1", ".25", "0x1p-2", Fraction(1, 4), Decimal("0.25"), fmpq(1, 4)),
        *(sympy.Rational(1, 4), sympy.Float(0.25), mpmath.mpf(0.25), np.float32(0.25), np.longdouble(0.25)),
    ],
    ids=repr,
)
def test_every_kind_of_p(p):
    assert p_itself.exact(p) == fmpq(1, 4)


@given(st.floats(0, 1))
def test_a_float_is_its_binary_value_and_text_is_decimal(p):
    assert fraction(p_itself.exact(p)) == fraction(p_itself.exact(p.hex())) == Fraction(p)
    assert fraction(p_itself.exact(repr(p))) == Fraction(repr(p))


@given(st.fractions(), st.integers(-400, 400), strategies.digits)
def test_rounding_follows_the_decimal_module(x, exponent, digits):
    x *= Fraction(10) ** exponent
    assert_certifies((3 * x * p_itself).evaluate("1/3", digits=digits), x)


@pytest.mark.parametrize("five", [np.int8(5), np.uint64(5), sympy.Integer(5), fmpz(5)], ids=repr)
def test_integers_of_any_library(five):
    assert rc.connectivity(five, 3) == f
    assert rc.core(five, 3, 2).evaluate(edges=five, digits=five) == rc.core(5, 3, 2).evaluate("1/2", digits=5)


def test_fewer_vertices_than_k():
    assert [rc.connectivity(u, 3).exact("1/2") for u in range(3)] == [1, 1, 0]
    assert rc.core(2, 3, 1).counts() == [0] and rc.core_size(2, 3, 1, 0).exact(edges=0) == 1
    assert rc.algorithm1(2, 3, 2).polynomial() == rc.covering(2, 3, 1).polynomial() == 0


@pytest.mark.parametrize(
    "p", [-0.1, 1.5, float("nan"), float("inf"), "nan", "1/0", "", "abc", "1e999999999999", 1j, [0.5], True], ids=repr
)
def test_a_bad_p(p):
    with pytest.raises(rc.InputError, match="p must be a number from 0 to 1"):
        f.evaluate(p)


@pytest.mark.parametrize("constant", [mpmath.euler, mpmath.ln2, mpmath.fraction(1, 3)], ids=repr)
def test_a_constant_without_digits_of_its_own_is_refused(constant, monkeypatch):
    # From mpmath 1.4 on it has this method, which rounds to the global precision.
    monkeypatch.setattr(type(constant), "as_integer_ratio", lambda self: float(self).as_integer_ratio(), raising=False)
    for call in (f.evaluate, f.solve):
        with pytest.raises(rc.InputError, match=r"not exact; pass mpmath\.mpf"):
            call(constant)
    for call in (f.rescale, lambda x: f.evaluate(edges=x), lambda x: rc.compare(f, x), lambda x: rc.iblt.size(3, x)):
        with pytest.raises(rc.InputError):
            call(constant)
    assert fraction(p_itself.exact(mpmath.mpf(constant))) == Fraction(float(constant))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: rc.connectivity(5, 1), "k must be a whole number of at least 2"),
        (lambda: rc.connectivity(-1, 3), "u must be a whole number of at least 0"),
        (lambda: rc.connectivity(5.5, 3), "u must be a whole number"),
        (lambda: rc.core(5, 3, 0), "r must be a whole number of at least 1"),
        (lambda: rc.core_size(5, 3, 2, 6), "size must be a whole number from 0 to 5"),
        (lambda: rc.component(5, 0, 3), "i must be a whole number from 1 to 5"),
        (lambda: rc.algorithm1(5, 3, 2, local="coverng"), "local must be one of .* Did you mean 'covering'"),
        (lambda: rc.algorithm1(5, 3, 2, local=lambda u: None), r"local\(3\) must be a Quantity"),
        (lambda: rc.algorithm1(5, 3, 2, reading="proof"), "reading must be one of 'theorem', 'listing'"),
        (lambda: rc.geometric_bound(0.5), "quantity must be a Quantity"),
        (lambda: rc.geometric_bound(f).polynomial(), "use rational_function"),
        (lambda: f.evaluate(), "exactly one of p .* neither"),
        (lambda: f.evaluate(0.5, edges=1), "exactly one of p .* both"),
        (lambda: f.evaluate(edges=11), r"edges must be a number from 0 to C\(v,k\) = 10"),
        (lambda: f.evaluate(0.5, digits=0), "digits must be"),
        (lambda: f.evaluate_many("0.5"), "ps must be a list"),
        (lambda: f.evaluate_many([0.5], executor=4), "executor must be"),
        (lambda: f.polynomial("x"), "variable must be one of 'p', 'q'"),
        (lambda: f.series(-1), "order must be"),
        (lambda: f.given_edges(11), "m must be a whole number from 0 to 10"),
        (lambda: f.rescale(2), "factor must be"),
        (lambda: f**0.5, "exponent must be a whole number"),
        (lambda: rc.limits(memory="lots").__enter__(), "memory must be a positive number"),
        (lambda: rc.simulate(f, 0.5, trials=0, seed=1), "trials must be"),
        (lambda: rc.simulate(rc.covering(5, 3, 1), 0.5, trials=9, seed=1), "needs a true event"),
        (lambda: rc.peel([1, 2], 2), "edges must be iterables"),
    ],
)
def test_bad_input_names_the_argument(call, message):
    with pytest.raises(rc.InputError, match=message) as caught:
        call()
    assert isinstance(caught.value, ValueError) and isinstance(caught.value, rc.RcoreError)
