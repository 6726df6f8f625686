"""Signs and roots of formulas that are no quotients of polynomials."""

import math
from fractions import Fraction

import mpmath
import pytest
from flint import fmpq
from hypothesis import given, strategies as st

import rcore_exact as rc
from rcore_exact.quantities.quantity import definition_of
from rcore_exact.quantities.subdivision import Subdivision

POISSON = rc.formula(lambda p: -math.expm1(-10 * p))
ROOTS = st.lists(st.fractions(0, 1, max_denominator=40), max_size=4, unique=True)


def with_roots(roots):
    return rc.formula(lambda p: math.expm1(math.prod((p - root for root in roots), start=Fraction(1, 3))))


@given(ROOTS)
def test_it_finds_every_planted_root(roots):
    inside, found = sorted(root for root in roots if 0 < root < 1), rc.compare(with_roots(roots), 0)
    assert found.proved and list(map(float, found.crossings)) == list(map(float, inside))
    assert [each.sign for each in found.intervals] == [(-1) ** (n + (1 in roots)) for n in range(len(inside), -1, -1)]


@given(ROOTS, st.fractions(0, 1, max_denominator=64), st.fractions(0, 1, max_denominator=64))
def test_no_piece_with_two_roots_is_passed(roots, a, b):
    low, high = (fmpq(end.numerator, end.denominator) for end in sorted((a, b)))
    pieces = Subdivision(definition_of(with_roots(roots)), lambda cost: None)
    if sum(min(a, b) <= root <= max(a, b) for root in roots) > 1:
        assert not pieces.has_one_root_at_most(low, high, (fmpq(0), fmpq(1)))


def test_roots_that_nearly_meet_are_told_apart_in_few_pieces():
    close = with_roots([Fraction(1, 3), Fraction(1, 3) + Fraction(1, 10**12)])
    assert len(rc.compare(close, 0).crossings) == 2
    assert len(Subdivision(definition_of(close), lambda cost: None).pieces(fmpq(0), fmpq(1), "")) < 100


def test_a_classic_inequality_is_proved_through_its_double_root_at_zero():
    assert "Proved for all p in (0, 1): a < b." in repr(rc.compare(POISSON, rc.core(5, 3, 1)))


def test_a_crossing_with_a_true_probability():
    core = rc.core(6, 3, 2)
    [crossing] = rc.compare(POISSON, core, digits=25).crossings
    with mpmath.workdps(40):
        assert abs(mpmath.findroot(lambda p: core(p) + mpmath.expm1(-10 * p), (0.25, 0.4)) - crossing.to_mpf()) < 1e-25


def test_solve():
    assert float(POISSON.solve("1/2")) == pytest.approx(math.log(2) / 10, rel=1e-15) and POISSON.solve(0) == 0
    with pytest.raises(rc.InputError, match="2 solutions"):
        rc.formula(lambda p: p * math.exp(-9 * p)).solve("1/100")
    with pytest.raises(rc.InputError, match="no solution"):
        POISSON.solve(2)


def test_a_singular_end_or_a_touch_is_refused_with_advice_that_helps():
    any_edge = rc.formula(lambda p: -math.expm1(10 * math.log1p(-p)))
    with pytest.raises(rc.PrecisionError, match=r"near p = 1.00.*between="):
        any_edge.solve("1/2")
    assert any_edge.solve("1/2", between=(0, "0.99")) == rc.core(5, 3, 1).solve("1/2")
    with pytest.raises(rc.PrecisionError, match=r"near p = 0.333.*grid=100"):
        rc.compare(touching := with_roots([Fraction(1, 3)] * 2), 0)
    assert {sign for _, sign in rc.compare(touching, 0, grid=100).points} == {1}
