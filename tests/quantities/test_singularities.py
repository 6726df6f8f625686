"""Poles, kinks, jumps and hidden constants, in solve, compare and derivative."""

import math
import pickle
from fractions import Fraction

import pytest
from flint import arb, fmpq
from hypothesis import given, settings, strategies as st

import rcore_exact as rc
from rcore_exact.arithmetic.precision import precision
from rcore_exact.arithmetic.rings import Intervals
from rcore_exact.engine import registry
from rcore_exact.engine.planning import plan
from rcore_exact.quantities.quantity import definition_of
from tests.oracles import assert_certifies, fraction
from tests.piecewise import GRID, expressions
from tests.strategies import polynomial_quantities

p, G = rc.connectivity(2, 2), rc.geometric_bound
more_examples = settings(max_examples=4 * settings().max_examples)


def sign(x):
    return None if x is None else (x > 0) - (x < 0)


def as_fraction(value):
    return Fraction(str(value))


@pytest.mark.slow
@more_examples
@given(expressions())
def test_values_and_derivatives_follow_the_exact_pieces(tree):
    for x in GRID:
        expected = tree.value(x)
        if expected is None:
            for call in (tree.quantity.exact, tree.quantity.evaluate):
                with pytest.raises(rc.InputError, match="undefined"):
                    call(x)
        elif isinstance(expected, float):
            assert float(tree.quantity.evaluate(x)) == expected
        else:
            assert fraction(tree.quantity.exact(x)) == expected
            assert_certifies(tree.quantity.evaluate(x), expected)


@pytest.mark.slow
@more_examples
@given(expressions(), st.sampled_from([0, 1, Fraction(-1, 2)]))
def test_every_claim_of_compare_is_true(tree, level):
    comparison, slack = rc.compare(tree.quantity, level, digits=25), Fraction(1, 10**24)

    def true_sign(x):
        return None if (value := tree.value(x)) is None else sign(value - level)

    def lies_at(points, x):
        return any(abs(as_fraction(point) - x) < slack for point in points)

    for low, high, claimed in comparison.intervals:
        low, high = as_fraction(low), as_fraction(high)
        for x in [*GRID, *(low + (high - low) * Fraction(i, 11) for i in range(11)), *(x / 2 for x in GRID)]:
            if not low + slack < x < high - slack:
                continue
            if not lies_at(comparison.touches, x):
                assert true_sign(x) == claimed, x
            elif x.denominator < 10**6:  # A point built from rounded ends may lie beside the touch, not on it.
                assert true_sign(x) == 0, x
    for x in GRID[1:-1]:
        named = [point for point in comparison.special_points if lies_at([point.p], x)]
        assert all(point.sign == true_sign(x) for point in named)
        if tree.value(x) is None and None not in (tree.value(x - slack), tree.value(x + slack)):
            assert [point.reason for point in named] == ["undefined"]


@pytest.mark.slow
@more_examples
@given(expressions(), st.sampled_from(GRID), st.sets(st.sampled_from(GRID), min_size=2, max_size=2), st.booleans())
def test_solve_finds_true_roots_only(tree, planted, ends, unique):
    target, (low, high) = tree.value(planted), sorted(ends)
    target = target if isinstance(target, Fraction) else 0
    fine = [low + (high - low) * Fraction(i, 48) for i in range(49)]
    roots = {x for x in [*GRID, *fine] if low <= x <= high and tree.value(x) == target}
    try:
        root = as_fraction(tree.quantity.solve(target, between=(low, high), unique=unique, digits=25))
    except rc.InputError as error:
        if "no solution" in str(error):
            assert not roots
        elif "whole interval" in str(error):
            assert roots & set(fine[1:-1])
        else:
            assert ("solutions" if unique else "no change of sign") in str(error)
        return
    exactly = root.limit_denominator(10**6)
    root = exactly if abs(exactly - root) < 1e-24 else root
    assert low <= root <= high and abs(tree.value(root) - target) < 1e-15
    assert not unique or all(abs(x - root) < 1e-24 for x in roots)


@pytest.mark.parametrize(
    "zero", [rc.core(3, 3, 2) ** 2, 2 * rc.min_degree(3, 3, 2) ** 3 + rc.core(3, 3, 5) ** 2], ids=str
)
def test_a_hidden_constant_has_no_unique_root(zero):
    with pytest.raises(rc.InputError, match="whole interval"):
        zero.solve(0)
    with pytest.raises(rc.InputError, match="no solution"):
        zero.solve("1/2")


@pytest.mark.parametrize(
    "quantity", [G(1 - (p - "1/3") ** 2) * (p - "1/3"), 1 / (p - "1/2"), 1 / G(-2 * p) + 1, 1 / (2 * p**2 - 1)], ids=str
)
def test_a_pole_or_a_jump_is_no_root(quantity):
    with pytest.raises(rc.InputError, match="no solution"):
        quantity.solve(0, unique=False, between=("0.45" if "-2" in quantity.label else "0.1", "0.9"))


def test_a_jump_at_zero_is_no_root():
    with pytest.raises(rc.InputError, match="no solution"):
        G(p - 1).solve(0, unique=False, between=(0, "1/2"))
    assert str(G(p).solve("1e-3000", unique=False, digits=3)) == "1.00e-3000"


def test_a_root_is_found_past_a_pole_and_beside_one():
    assert_certifies(((p - "0.1") * (p - "0.2") / (p - "1/2")).solve(0, unique=False, digits=5), Fraction(1, 10))
    assert_certifies(G(2 * p).solve(10**30, unique=False, digits=40), Fraction(10**30, 2 * (10**30 + 1)))


def test_a_root_of_a_bound_too_large_to_expand():
    gap = rc.interleaving_bounds(30, 3, 2).upper / rc.core(30, 3, 2)
    root = as_fraction(gap.solve(2, unique=False, between=("1e-4", "3e-3")))
    assert [gap.evaluate(root * (1 + Fraction(side, 10**13)), digits=20).ball > 2 for side in (-1, 1)] == [True, False]


def test_a_doubtful_change_of_sign_is_not_called_a_root():
    with pytest.raises(rc.InputError, match="may be a pole or a jump"):
        (1 / (rc.algorithm1(12, 3, 2) - "1/10")).solve(0, unique=False, between=("1e-3", "0.03"))


@given(polynomial_quantities, st.fractions(Fraction(1, 50), Fraction(9, 10), max_denominator=50), st.integers(5, 300))
def test_every_route_over_an_interval_holds_all_its_values(quantity, low, narrowness):
    definition, f = definition_of(quantity), quantity.polynomial()
    low = fmpq(*low.as_integer_ratio())
    ring = Intervals(low, low + fmpq(1, 2**narrowness), 400)
    for route in registry.value.routes(definition, ring):
        rc.clear_caches()
        if route.name in [each.name for each in registry.value.routes(definition, ring)]:
            ball = plan(registry.value.of(definition, ring), forced=route.name).run()
            with precision(2000):
                assert all(ball.overlaps(arb(f(x))) for x in (ring.low, ring.high, (ring.low + ring.high) / 2))
                assert narrowness < 200 or ball.rad() < (1 + abs(ball.mid())) / 2**100


def test_derivatives_where_a_bound_starts_to_diverge():
    assert (1 / G(p)).derivative().exact(1) == -1 and (1 / G(p)).derivative(2).exact(1) == 2
    assert (1 / G(2 * p)).rescale("1/2").derivative().exact(1) == -1
    assert [(G(2 * p) ** -3).derivative(order).exact("1/2") for order in (1, 2)] == [0, 0]
    assert_certifies((1 / G(1 - (p - "1/3") ** 2)).derivative(2).evaluate("1/3"), 2)
    kinks = [(1 / G(2 * p)).derivative(), (G(2 * p) ** -3).derivative(3), (1 / G(-2 * p)).derivative()]
    for kink in [*kinks, (1 / G(2 * p)).derivative().rescale("1/2").rescale(1)]:
        with pytest.raises(rc.InputError, match="undefined"):
            kink.evaluate(1 if "rescale" in kink.label else "1/2")


@pytest.mark.parametrize(
    ("quantity", "signs", "special"),
    [
        (1 / (p - "1/2") ** 2, [1, 1], (None, "undefined")),
        (G((p - "1/2") ** 2 - 1), [-1, -1], (1, "+infinity")),
        (G(1 - (p - "1/2") ** 2), [1], (1, "+infinity")),
        (1 / G((p - "1/2") ** 2 - 1) + "1/2", [-1, -1], (1, "discontinuous")),
        ((p - "1/2") / (p - "1/2") - 1, [0, 0], (None, "undefined")),
    ],
    ids=str,
)
def test_compare_names_the_points_that_break_its_claim(quantity, signs, special):
    comparison = pickle.loads(pickle.dumps(rc.compare(quantity, 0, digits=2)))
    assert [interval.sign for interval in comparison.intervals] == signs and comparison.crossings == []
    assert comparison.as_dict()["special_points"] == [{"p": "0.50", "sign": special[0], "reason": special[1]}]
    assert f"At p = 0.50, a - b is {special[1]}." in repr(comparison) and "all p" not in repr(comparison)


def test_a_kink_at_an_irrational_point():
    (point,) = rc.compare((1 / G(2 * p**2)).derivative(), 0).special_points
    assert (float(point.p), point.reason) == (math.sqrt(0.5), "undefined")


def test_an_interval_of_roots_counts_only_inside_between():
    quantity = 1 / G(2 * p) * (p - "1/4")
    assert_certifies(quantity.solve(0, between=("0.1", "0.4")), Fraction(1, 4))
    assert_certifies(quantity.solve(0, between=("0.3", "0.5")), Fraction(1, 2))
    with pytest.raises(rc.InputError, match="whole interval"):
        quantity.solve(0, between=("0.3", "0.51"))
    with pytest.raises(rc.InputError, match="no solution"):
        (G(2 * p) - 2 * p / (1 - 2 * p)).solve(0, between=("0.6", 1))
