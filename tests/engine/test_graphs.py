"""Long and deep combinations."""

import copy
import gc
import math
import pickle
import re
import weakref
from fractions import Fraction
from functools import reduce

import mpmath
import pytest
import sympy
from flint import fmpq
from hypothesis import given, strategies as st

import rcore_exact as rc
from rcore_exact.quantities.quantity import definition_of
from rcore_exact.subjects.connectivity import kernels
from rcore_exact.symbolic.labels import LONGEST
from tests import oracles
from tests.oracles import assert_certifies, fraction

p_itself = rc.connectivity(2, 2)
TERMS = 5000

#: Each builds the same thing from the quantity p, and from a Fraction.
SHAPES = {
    "sum": lambda p: sum(i * p ** (i % 5) for i in range(TERMS)),
    "product": lambda p: math.prod(1 + p / (1 + i % 7) for i in range(TERMS)),
    "nested to the right": lambda p: reduce(lambda rest, i: i * p - rest, range(TERMS), p),
    "continued fraction": lambda p: reduce(lambda rest, _: p / (1 + rest), range(TERMS), p),
    "doubling": lambda p: reduce(lambda f, _: (f + f) / 2, range(TERMS), p),
}


@pytest.mark.slow
@pytest.mark.parametrize("build", SHAPES.values(), ids=SHAPES)
def test_thousands_of_terms(build):
    quantity, expected = build(p_itself), build(Fraction(1, 3))
    assert_certifies(quantity.evaluate("1/3"), expected)
    assert fraction(quantity.exact(edges="1/3")) == expected
    assert quantity.naive(1 / 8192) == pytest.approx(build(1 / 8192))
    assert fraction(quantity.series(2)[0]) == build(Fraction(0))
    assert quantity == build(p_itself) == copy.deepcopy(quantity) and hash(quantity) == hash(build(p_itself))
    assert len(quantity.label) <= LONGEST and len(quantity._repr_latex_()) < 4 * LONGEST


@pytest.mark.slow
def test_a_long_pickle_opens_once_the_original_is_gone():
    quantity = SHAPES["sum"](p_itself)
    stored, original = pickle.dumps(quantity), weakref.ref(definition_of(quantity))
    del quantity
    gc.collect()
    assert original() is None
    assert fraction(pickle.loads(stored).exact("1/3")) == SHAPES["sum"](Fraction(1, 3))


@pytest.mark.slow
def test_a_long_sum_expands_differentiates_and_solves():
    quantity = SHAPES["sum"](p_itself)
    coefficients = [sum(range(j, TERMS, 5)) for j in range(5)]
    assert quantity.polynomial().coeffs() == coefficients
    assert_certifies(quantity.derivative(2).evaluate(0), 2 * coefficients[2])
    shorter = sum(i * p_itself for i in range(1001))
    assert_certifies(shorter.solve(500), Fraction(1, 1001))


@pytest.mark.slow
def test_a_deep_system_of_equations_is_cut_into_pieces():
    def build(p):
        return reduce(lambda rest, i: p / (i + rest), range(1, 1500), p)

    known = {sympy.Symbol("p"): sympy.Rational(1, 3)}
    for equation in build(p_itself).to_equations():
        assert len(str(equation)) < 3000
        known[equation.lhs] = last = equation.rhs.xreplace(known)
    assert last == build(Fraction(1, 3))


def test_the_mean_component_size_takes_one_pass(monkeypatch):
    passes, kernel = [], kernels.by_logarithm
    monkeypatch.setattr(kernels, "by_logarithm", lambda *given, **more: passes.append(1) or kernel(*given, **more))
    value = sum(i * rc.component(200, i, 3) for i in range(1, 201)).evaluate(edges=100, digits=30)
    assert len(passes) == 1
    with mpmath.workdps(300):  # the paper's recurrence, in floats that are long enough
        q, f = 1 - mpmath.mpf(100) / math.comb(200, 3), [1, 1]
        for u in range(2, 201):
            crossing = [math.comb(u, 3) - math.comb(i, 3) - math.comb(u - i, 3) for i in range(u)]
            chances = [f[i] * math.comb(u - 1, i - 1) * q ** crossing[i] for i in range(1, u)]
            f.append(1 - sum(chances))
        expected = sum(i * chance for i, chance in enumerate([*chances, f[200]], start=1))
        assert str(value) == mpmath.nstr(expected, 30, strip_zeros=False)


@pytest.mark.slow
@pytest.mark.parametrize("p", [Fraction(0), Fraction(1, 7), Fraction(1)])
def test_mean_sizes_equal_enumeration(p):
    def mean(*event):
        counts = [sum(column) for column in zip(*([size * n for n in counted(*event, size)] for size in range(7)))]
        return sum(n * p**m * (1 - p) ** (15 - m) for m, n in enumerate(counts))

    counted = oracles.event_counts(6, 2)
    components = sum(i * rc.component(6, i, 2) for i in range(1, 7))
    cores = sum(size * each for size, each in enumerate(rc.core_size_distribution(6, 2, 2)))
    for quantity, expected in ((components, mean("component")), (cores, mean("core_size", 2))):
        assert_certifies(quantity.evaluate(p), expected)
        assert fraction(quantity.exact(p)) == fraction(quantity.polynomial()(fmpq(*p.as_integer_ratio()))) == expected
        assert quantity.derivative().exact(p) == quantity.polynomial().derivative()(fmpq(*p.as_integer_ratio()))


@given(st.sampled_from([rc.min_degree, rc.spanning_core]), st.sets(st.integers(0, 9), min_size=2), st.integers(1, 3))
def test_sizes_read_off_one_pass_equal_their_own_values(family, sizes, r):
    total = sum((u + 1) * family(u, 3, r) for u in sizes)
    assert_certifies(total.evaluate("1/9"), sum((u + 1) * family(u, 3, r).exact("1/9") for u in sizes))
    assert total.series(9) == sum((u + 1) * family(u, 3, r).series(9) for u in sizes)


def test_a_part_that_is_built_twice_is_computed_once(monkeypatch):
    passes, kernel = [], kernels.by_logarithm
    monkeypatch.setattr(kernels, "by_logarithm", lambda *given, **more: passes.append(1) or kernel(*given, **more))
    (rc.connectivity(90, 3) ** 2 / (1 + rc.connectivity(90, 3)) + rc.interleaved(90, 3, 2)).evaluate(edges=100)
    assert len(passes) == 1


def test_a_long_label_keeps_both_ends():
    mean = sum(i * rc.component(200, i, 3) for i in range(1, 201))
    assert re.fullmatch(r"0 \+ 1 \* component\(u=200, i=1, k=3\) .* \+ \.\.\. \+ 200 \* component\(.*\)", mean.label)
    latex = (mean / (1 - mean) ** 2)._repr_latex_()
    assert (
        r"\cdots" in latex and latex.count("{") == latex.count("}") and latex.count("\\left") == latex.count("\\right")
    )


def test_repeated_squaring_of_a_constant_is_refused_not_started():
    huge = reduce(lambda c, _: c * c, range(100), 3 * p_itself**0)
    with pytest.raises(rc.TooLargeError):
        huge.exact("1/2")
