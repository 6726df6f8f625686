"""enclose, and what evaluate, solve, simulate and plot do at large sizes."""

import json
import math
import operator
import pickle
import re
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from flint import fmpq
from hypothesis import given, settings, strategies as st

import rcore_exact as rc
from rcore_exact.arithmetic.spans import Span
from rcore_exact.engine import policy
from rcore_exact.peeling import waterfall
from tests import oracles
from tests.benchmarks.large import METHODS, forced
from tests.compatibility.samples import printed
from tests.hypergraphs import holds
from tests.strategies import events, polynomial_quantities, probabilities


@pytest.fixture
def by_bounds(monkeypatch):
    """No exact route counts as quick, so small quantities go the way of large ones."""
    monkeypatch.setattr(policy, "QUICK_ROUTE_SECONDS", 0.0)


@pytest.mark.parametrize(
    "quantity, where, text",
    [
        # From the convergence of each series, worked out apart from this package. The first is 4.47650885259478522e-11.
        (rc.core(10**6, 3, 2), {"edges": 700_000}, "4.47650885259479e-11"),
        (rc.core(10**6, 3, 2), {"edges": 900_000}, "1.00000000000000"),
        (rc.core(10**5, 2, 3), {"edges": 140_000}, "2.00937896812682e-9"),
        (rc.core(10**6, 2, 4), {"edges": 2_000_000}, "8.73848288229909e-27"),
        (rc.connectivity(10**6, 3), {"edges": 4_600_000}, "0.362178624165086"),
        (rc.connectivity(300, 2), {"given_edges": 900}, "0.498516022009340"),
        (rc.core(1000, 2, 2), {"given_edges": 400}, "0.204959839472845"),
    ],
)
def test_known_values(quantity, where, text):
    assert str(quantity.evaluate(**where)) == text
    enclosure = quantity.enclose(**where)
    assert enclosure.width < enclosure.lower / 10**15 and abs(
        enclosure.lower / fmpq(*Fraction(text).as_integer_ratio()) - 1
    ) < fmpq(1, 10**14)


@pytest.mark.slow
def test_the_threshold_of_a_2_core():
    enclosure = rc.core(3000, 3, 2).enclose(edges=2400)
    by_the_recurrence = fmpq(224290535967528, 10**15)
    assert abs(enclosure.lower - by_the_recurrence) < fmpq(1, 10**15) and enclosure.width < fmpq(1, 10**15)
    assert (enclosure.method, enclosure.advice) == ("the peeling chain", None)


@pytest.mark.parametrize(
    ("edges", "effort", "runs"), [(80_000, None, False), (81_750, None, True), (80_000, 500, True)]
)
def test_a_long_run_of_the_chain_needs_an_effort_unless_nothing_else_is_known(edges, effort, runs, monkeypatch):
    started = []

    def out_of_memory(*given):
        started.append(given)
        raise rc.TooLargeError

    monkeypatch.setattr("rcore_exact.peeling.chain.costs.Run", out_of_memory)
    rc.core(100_000, 3, 2).enclose(edges=edges, digits=8, effort=effort)
    assert bool(started) == runs


@pytest.mark.slow
def test_the_threshold_at_ten_thousand_vertices():
    enclosure = (f := rc.core(10_000, 3, 2)).enclose(edges=8150)
    low, high = rc.simulate(f, edges=8150, trials=2000, seed=1, confidence=0.9999).interval
    assert enclosure.width < fmpq(1, 10**8) and low < float(enclosure.lower) < high


@pytest.mark.parametrize("method, quantity, where, n", METHODS)
def test_each_benchmarked_method_is_offered_and_says_something(method, quantity, where, n):
    assert forced(method, quantity, where, n).run().width < fmpq(1, 100)


def test_classical_limits_at_a_billion_vertices():
    v = 10**9
    # Erdos and Renyi: a degree of log v + c leaves exp(-exp(-c)); and no cycle forms with this chance at degree c < 1.
    connected = rc.connectivity(v, 2).enclose(edges=v * (math.log(v) + 1) / 2)
    assert float(connected.lower) == pytest.approx(math.exp(-math.exp(-1)), rel=1e-6)
    forest = 1 - rc.core(v, 2, 2).enclose(edges=0.4 * v)
    assert float(forest.lower) == pytest.approx(math.sqrt(0.2) * math.exp(0.8 / 2 + 0.8**2 / 4), rel=1e-6)
    # The first term of the expansion in 1/v: three edges on four vertices, or four on six.
    c = 0.5
    assert float(rc.core(v, 3, 2).evaluate(edges=c * v)) == pytest.approx((36 * c**3 + 135 * c**4) / v**2, rel=1e-7)


@pytest.mark.slow
@pytest.mark.parametrize("model", ["edges", "given_edges"])
@pytest.mark.parametrize(
    "quantity, m",
    [
        (rc.core(2000, 3, 3), 2750),
        (rc.core(2000, 3, 3), 3450),
        (rc.core(2000, 2, 4), 4800),
        (rc.core(2000, 3, 2), 1630),
        (rc.core(20_000, 2, 2), 9500),
        (rc.connectivity(30_000, 4), 78_000),
        (rc.min_degree(3000, 3, 3), 12_500),
        (rc.min_degree(3000, 2, 8), 33_000),
    ],
    ids=str,
)
def test_enclosures_agree_with_simulation(quantity, m, model):
    enclosure = quantity.enclose(**{model: m}, digits=4)
    run = rc.simulate(quantity, **{model: m}, trials=3_000_000 // m, seed=m, confidence=0.9999)
    assert run.interval[0] <= float(enclosure.upper) and float(enclosure.lower) <= run.interval[1]
    assert enclosure.width < fmpq(1, 2)


@pytest.mark.slow
@pytest.mark.parametrize("k, r", [(2, 3), (3, 3), (5, 4), (3, 2), (2, 30), (3, 100)])
def test_the_window_is_narrow(k, r):
    v = 10**6
    f, threshold = rc.core(v, k, r), int(float(rc.threshold(k, r)) * v)
    for model in ("edges", "given_edges"):
        assert f.enclose(**{model: threshold * 99 // 100}, digits=2).upper < fmpq(1, 10**6)
        assert f.enclose(**{model: threshold * 101 // 100}, digits=2).lower > 1 - fmpq(1, 10**6)
    inside = f.enclose(edges=threshold)
    assert "1/2" in inside and "simulate" in inside.advice and inside.advice in repr(inside)


@pytest.mark.slow
@settings(max_examples=120)
@given(
    st.sampled_from([rc.core, rc.min_degree, lambda v, k, r: rc.connectivity(v, k)]),
    st.sampled_from([0, 3, 40, 300, 10**4 + 1, 10**6, 10**9, 10**30]),
    st.sampled_from([2, 3, 7, 39, 200]),
    st.sampled_from([1, 2, 3, 6, 50, 1000, 10**12]),
    st.sampled_from([Fraction(1, 10**200), *map(Fraction, ("1/1000", "1/3", "4/5", "2", "8", "60", "3000", "1e25"))]),
    st.booleans(),
)
def test_no_size_is_refused_and_more_edges_never_hurt(family, v, k, r, density, is_given):
    f = family(v, k, r)

    def enclosure(edges):
        edges = min(edges, f.possible_edges)
        return f.enclose(**{"given_edges": int(edges)} if is_given else {"edges": edges}, digits=3, effort=0.3)

    sparser, denser = enclosure(density * v), enclosure(density * v * 2)
    assert 0 <= sparser.lower <= denser.upper <= 1


@given(polynomial_quantities, probabilities, st.sampled_from([2, 15, 40]))
def test_any_small_quantity_is_enclosed_tightly(quantity, p, digits):
    enclosure, expected = quantity.enclose(p, digits=digits), quantity.exact(p)
    assert expected in enclosure and enclosure.width <= max(abs(expected) / 10**digits, fmpq(expected == 0, 10**50))


@given(polynomial_quantities, probabilities)
def test_combinations_of_bounds_hold_the_truth(by_bounds, quantity, p):
    assert quantity.exact(p) in quantity.enclose(p, effort=0)
    oracles.assert_certifies(quantity.evaluate(p), quantity.exact(p))


@given(events(6), st.data())
def test_given_edges_through_every_door(by_bounds, event, data):
    m = data.draw(st.integers(0, event.possible_edges))
    expected = fmpq(event.counts()[m], math.comb(event.possible_edges, m))
    oracles.assert_certifies(event.evaluate(given_edges=m), expected)
    oracles.assert_certifies((2 - event**2 / 3).evaluate(given_edges=m), 2 - expected**2 / 3)
    assert expected in event.enclose(given_edges=m) and 1 - expected in (1 - event).enclose(given_edges=m, effort=0)


@pytest.mark.slow
@pytest.mark.parametrize("v, k, m", [(6, 2, 6), (6, 2, 9), (5, 3, 3), (5, 3, 0)])
def test_a_simulation_with_given_edges(v, k, m):
    expected = oracles.event_counts(v, k)("min_degree", 2)[m] / math.comb(math.comb(v, k), m)
    low, high = rc.simulate(rc.min_degree(v, k, 2), given_edges=m, trials=40_000, seed=3, confidence=0.9999).interval
    assert low <= expected <= high


def test_many_given_edges_and_their_price():
    f = rc.connectivity(4, 2)
    assert [float(x) for x in f.evaluate_many(given_edges=range(7))] == [0, 0, 0, 0.8, 1, 1, 1]
    assert list(rc.plot(f, given_edges=(2, 4)).lines[0].get_xydata().flat) == [2, 0, 3, 0.8, 4, 1]
    large = rc.core(10**6, 3, 2)
    assert "Newton" in large.explain(given_edges=700_000).route and not large.explain(given_edges=818_000).within_limits
    with pytest.raises(rc.TooLargeError, match="100,000 values"):
        large.evaluate_many(given_edges=range(600_000, 700_000))


def test_given_edges_explains_what_it_takes():
    f = rc.core(6, 3, 2)
    for call, words in [
        (lambda: f.evaluate(0.5, given_edges=3), "exactly one"),
        (lambda: f.enclose(given_edges=21), "from 0 to 20"),
        (lambda: f.enclose(given_edges=2.5), "whole number"),
        (lambda: f.derivative().evaluate(given_edges=3), "true event"),
        (lambda: (f + rc.algorithm1(6, 3, 2)).enclose(given_edges=3), "true event"),
        (lambda: (f + rc.core(7, 3, 2)).enclose(given_edges=3), "same number"),
        (lambda: f.enclose(0.5, effort=-1), "effort"),
    ]:
        with pytest.raises(rc.InputError, match=words):
            call()
    with pytest.raises(rc.TooLargeError, match=r"enclose\(\)"):
        rc.core(10**6, 3, 3).evaluate(given_edges=1_552_000)


def test_cancellation_in_a_combination_raises_the_aim():
    f, v = rc.connectivity(10**6, 3), 10**6
    isolated = v * math.exp(math.comb(v - 1, 2) * math.log1p(-46_000_000 / math.comb(v, 3)))
    assert float((1 - f).evaluate(edges=46_000_000)) == pytest.approx(isolated, rel=1e-12)
    # Next to an isolated vertex, the likeliest way to be disconnected is an isolated edge.
    gap = (rc.min_degree(v, 3, 1) - f).evaluate(edges=6_000_000)
    assert float(gap) == pytest.approx(6e6 * math.exp(-54) * math.exp(-v * math.exp(-18)), rel=1e-3)


def test_a_part_need_not_be_settled_for_the_whole_to_be():
    f, hopeless = rc.core(10**6, 3, 2), rc.connectivity(10**6, 3)
    assert (f + hopeless).evaluate(edges=700_000) == f.evaluate(edges=700_000)
    assert f.rescale("1/2").evaluate(edges=1_400_000) == f.evaluate(edges=700_000)
    assert float(rc.interleaved(10**6, 3, 2).evaluate(edges=4_600_000)) == pytest.approx(0.362178624165086**2)


def test_refusals_point_to_the_bounds_and_explain_agrees():
    f = rc.core(10**6, 3, 2)
    for call in (lambda: f.evaluate(edges=818_000), lambda: f.evaluate_many(edges=[700_000, 818_000, 818_001])):
        with pytest.raises(rc.TooLargeError, match=r"enclose\(\)"):
            call()
    assert not f.explain(edges=818_000).within_limits
    assert (explanation := f.explain(edges=700_000)).within_limits and "Newton" in explanation.route
    assert [row.arithmetic for row in explanation.routes if row.chosen] == ["bounds"]


def test_other_quantities_get_what_evaluate_can():
    assert "0.1052666527766442129959447" in rc.algorithm1(96, 3, 2).enclose(edges=60) * (
        1 + rc.Enclosure("-1e-24", "1e-24", "")
    )
    unknown = rc.one_core(10**6, 3, 2).enclose(edges=10**6)
    assert (unknown.lower, unknown.upper) == (0, 1) and "simulate" in unknown.advice
    assert (1 - rc.one_core(10**6, 3, 2) / 2).enclose(edges=10**6).lower == fmpq(1, 2)
    with pytest.raises(rc.TooLargeError):
        (rc.algorithm1(10**6, 3, 2) + rc.core(10**6, 3, 2)).enclose(edges=10**5)
    with pytest.raises(rc.InputError, match="infinite"):
        rc.geometric_bound(2 * rc.core(10**6, 3, 2)).enclose(edges=10**6)
    with pytest.raises(rc.PrecisionError, match="divisor"):
        (1 / rc.connectivity(10**6, 3)).enclose(edges=10**6)


def test_an_edge_may_hold_nearly_every_vertex():
    v = 10**9
    # A core needs three such edges, and any two connect it.
    assert float(rc.core(v, v - 1, 2).enclose(edges=1).upper) == pytest.approx(1 - 2.5 / math.e)
    assert float(rc.connectivity(v, v - 1).enclose(edges=2).upper) == pytest.approx(1 - 3 / math.e**2)


@pytest.mark.slow
def test_very_large_edges_connect_a_dense_hypergraph():
    assert 1 - rc.connectivity(10**8, 5000).enclose(given_edges=10**7).lower < fmpq(1, 10**200)


def test_the_advised_effort_narrows_it():
    f = rc.core(1200, 3, 2)
    wide = f.enclose(edges=960, effort=0)
    assert wide.width > fmpq(1, 2) and f.enclose(edges=960, effort="0.0") == wide
    assert f.enclose(edges=960, effort=re.search(r"effort=(\d+)", wide.advice)[1]).width < fmpq(1, 10**8)
    with rc.limits(seconds=0.001, memory="1KiB"):
        assert f.enclose(edges=960).width > fmpq(1, 2)


@given(
    st.lists(st.fractions(-5, 5), min_size=3, max_size=3).map(sorted),
    st.sampled_from([3, 0.25, Fraction(-2, 7), "1/3", np.float64(1.5), np.int64(2), sympy.Rational(2, 5), fmpq(7, 3)]),
    st.sampled_from([operator.add, operator.sub, operator.mul, operator.truediv]),
)
def test_arithmetic_with_numbers(ends, number, operation):
    enclosure, plain = rc.Enclosure(ends[0], ends[2], "a test"), Fraction(str(number))
    assert operation(ends[1], plain) in operation(enclosure, number)
    if operation is not operator.truediv or ends[0] * ends[2] > 0:
        assert operation(plain, ends[1]) in operation(number, enclosure)
    assert (ends[1] + 6) ** -3 in (enclosure + 6) ** -3 and -ends[1] in -enclosure and ends[2] + 1 not in enclosure


def test_an_enclosure_prints_outwards_and_keeps_to_what_is_proved():
    third = rc.Enclosure("1/3", "2/3", "a test")
    assert repr(third) == "between 0.333333 and 0.666667 (proved: a test)"
    assert repr(-third) == "between -0.666667 and -0.333333 (proved: a test)"
    assert repr(1 - third / 10**30) == "between 1 - 6.66667e-31 and 1 - 3.33333e-31 (proved: a test)"
    assert (third / 10**9)._repr_latex_().startswith(r"$\left[3.33333 \times 10^{-10},\ 6.66667 \times 10^{-10}\right]")
    assert third.as_dict() == {
        "lower": "0.333333333333333",
        "upper": "0.666666666666667",
        "method": "a test",
        "advice": None,
    }
    assert pickle.loads(pickle.dumps(third)) == third and float(1 + third / 10**30) == 1
    assert fmpq(11, 16) + fmpq(1, 2) in third + rc.connectivity(4, 3).evaluate("1/2")
    assert third < 0.7 and not third > "2/3" and third >= "1/3" and third and not 0 * third and abs(-third) == third
    assert (
        f"{third / 100 + 1:.1f}" == "1.0" and repr(third**0 / 3) == "0.333333333333333 (rounded from an exact fraction)"
    )
    for call in (lambda: float(third), lambda: 1 / (third - "1/2"), lambda: third < "2/3", lambda: f"{third:.0f}"):
        with pytest.raises(rc.PrecisionError):
            call()


@pytest.mark.slow
@pytest.mark.parametrize(
    "quantity, target",
    [(rc.connectivity(10**6, 3), "1/2"), (rc.core(10**6, 3, 2), "1e-11"), (1 - rc.min_degree(10**9, 2, 2), "1e-6")],
    ids=str,
)
def test_a_root_at_a_large_size(quantity, target):
    edges, p = quantity.solve(target, in_edges=True), quantity.solve(target)
    assert float(p) * quantity.possible_edges == pytest.approx(float(edges), rel=1e-15)
    around = [Fraction(str(edges)) * (1 + side * Fraction(1, 10**14)) for side in (-1, 1)]
    below, above = ((quantity - target).enclose(edges=x, digits=2) for x in around)
    assert (below * above).upper < 0
    assert str(quantity.solve(target, in_edges=True, digits=25)) in quantity.enclose_root(target, in_edges=True)


@pytest.mark.slow
@given(st.integers(4, 7), st.fractions(0, 1, max_denominator=20))
def test_roots_by_bounds_equal_the_exact_ones(v, target):
    f = rc.connectivity(v, 3)
    expected = f.solve(target, digits=40), f.solve(target, in_edges=True)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(policy, "QUICK_ROUTE_SECONDS", 0.0)
        assert (f.solve(target, digits=40), f.solve(target, in_edges=True)) == expected
        for effort in (0, 5):
            root = f.enclose_root(target, effort=effort)
            assert str(expected[0]) in root + rc.Enclosure("-1e-39", "1e-39", "")
    assert float(expected[1]) == pytest.approx(float(expected[0]) * math.comb(v, 3)) and root.width < fmpq(1, 10**14)


def test_the_range_of_a_root_may_be_in_edges_too():
    f = rc.core_size(6, 3, 2, 5)
    in_edges, in_p = f.solve("0.05", in_edges=True, between=(0, 4)), f.solve("0.05", between=(0, "0.2"))
    assert float(in_edges) == pytest.approx(20 * float(in_p), rel=1e-15)


@pytest.mark.slow
def test_a_root_in_the_window_is_enclosed():
    f, threshold = rc.core(10**5, 3, 3), float(rc.threshold(3, 3)) * 10**5
    with pytest.raises(rc.TooLargeError, match="enclose_root"):
        f.solve("1/2")
    root = f.enclose_root("1/2", in_edges=True)
    assert threshold in root and float(root.width) < 0.025 * threshold and "simulate" in root.advice
    assert f.enclose(edges=root.lower).upper < fmpq(1, 2) < f.enclose(edges=root.upper).lower
    for call, words in [
        (lambda: f.enclose_root(2), "no solution"),
        (lambda: rc.one_core(9, 3, 2).enclose_root(0.5), "monotone"),
    ]:
        with pytest.raises(rc.InputError, match=words):
            call()


def test_a_plot_past_the_limits_is_a_band():
    f, edges = rc.core(10**5, 3, 3), [140_000, 155_000, 170_000]
    [band] = rc.plot(f, edges=edges).collections
    corners = {tuple(np.round(corner, 3)) for corner in band.get_paths()[0].vertices}
    assert corners == {(140_000, 0), (155_000, 0), (155_000, 1), (170_000, 1)}
    assert (
        not rc.plot(rc.core(9, 3, 2), points=3).collections
        and rc.plot(rc.core(9, 3, 2), points=3, band=True).collections
    )
    with pytest.raises(rc.TooLargeError):
        rc.plot(f, edges=edges, band=False)


@pytest.mark.slow
def test_the_commands():
    [row] = json.loads(printed("enclose core -v 1e6 -k 3 -r 2 --edges 7e5 --digits 5 --format json"))["results"]
    assert (row["edges"], row["lower"], row["upper"], row["advice"]) == ("700000", "4.4765e-11", "4.4766e-11", None)
    assert printed("eval connectivity -u 4 -k 2 --given-edges 2:4 --digits 2 --format csv").splitlines() == [
        "quantity,given_edges,value,out_of_range",
        *(f'"connectivity(u=4, k=2)",{m},{value},false' for m, value in [(2, "0"), (3, "0.80"), (4, "1.0")]),
    ]
    assert printed("enclose connectivity -u 4 -k 2 --given-edges 3 --digits 2") == "0.80 (exact)\n"
    assert "1 (" in printed("simulate connectivity -u 4 -k 2 --given-edges 4 --trials 10")
    assert (
        json.loads(printed("solve connectivity -u 4 -k 3 --target 11/16 --in-edges --digits 2 --format json"))["edges"]
        == "2.0"
    )
    found = json.loads(printed("solve core -v 1e5 -k 3 -r 2 --target 1/2 --in-edges --enclose --format json"))["edges"]
    assert 80_000 < float(found["lower"]) < 81_847 < float(found["upper"]) < 83_000


@pytest.mark.slow
def test_evaluate_answers_where_bounds_settle_its_digits():
    f = rc.core(10**6, 3, 2)
    for edges, digits in ((700_000, 15), (809_000, 2)):
        bounds, value = f.enclose(edges=edges, digits=20), f.evaluate(edges=edges, digits=digits)
        assert f"{bounds:.{digits - 1}e}" == f"{value:.{digits - 1}e}" and holds(
            Span.around(value.ball), bounds._span()
        )
        assert f.explain(edges=edges, digits=digits).within_limits
        assert f.evaluate_many(edges=[edges, edges], digits=digits) == [value, value]
    assert str(rc.core(15_000, 3, 2).evaluate(edges=13_504, digits=3)) == "1.00"
    assert str(rc.core(15_000, 3, 2).evaluate(given_edges=12_800, digits=3)) == "1.00"
    with pytest.raises(rc.TooLargeError):
        f.evaluate(edges=810_000, digits=5)


@pytest.mark.slow
@pytest.mark.parametrize("v, where", [(900, {"edges": 900}), (130, {"given_edges": 127})])
def test_a_value_with_few_digits_finds_its_float_later(v, where):
    f = rc.core(v, 3, 2)
    with rc.limits(seconds=0.1):
        rough = f.evaluate(**where, digits=3)
        with pytest.raises(rc.PrecisionError, match=r"float\(str\(value\)\)"):
            float(rough)
    assert mpmath.mpf(rough) == 1
    copied = pickle.loads(pickle.dumps(rough))
    assert (copied, hash(copied), str(copied)) == (rough, hash(rough), "1.00") and 0.999 < copied <= 1
    with pytest.raises(rc.PrecisionError, match="call the quantity"):
        float(copied)
    assert float(rough) == f(**where) < 1


def test_a_load_too_near_the_threshold_of_a_huge_core_is_given_up_at_once(monkeypatch):
    monkeypatch.delattr(waterfall, "clock_blocks")
    v = 10**20
    found = rc.core(v, 3, 2).enclose(edges=int(Fraction(str(rc.threshold(3, 2))) * v * Fraction("0.999999")))
    assert 0 < found.lower < 1e-30 and found.upper == 1
