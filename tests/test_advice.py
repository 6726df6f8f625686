"""Advice in a message is a promise. Each test reads one kind of advice, and follows it."""

import re

import numpy as np
import pytest
import sympy

import rcore_exact as rc
from rcore_exact import iblt
from rcore_exact.arithmetic import conversions
from rcore_exact.engine import enclosures
from rcore_exact.engine.definitions import Definition
from rcore_exact.iblt._search.prover import Prover
from tests.cli.conftest import rcore as rcore


def refusal(call):
    with pytest.raises(rc.TooLargeError) as caught:
        call()
    return str(caught.value)


def advised_limits(text):
    return eval(re.search(r"rc\.limits\([^()]+\)", text)[0])


def number_after(word, text):
    return int(re.search(rf"{word}(\d+)", text)[1])


@pytest.mark.parametrize("low", [{"seconds": 1e-6}, {"memory": 100}, {"seconds": 1e-6, "memory": 100}], ids=str)
@pytest.mark.parametrize(
    "call",
    [
        lambda: rc.one_core(30, 3, 2).evaluate(edges=20),
        lambda: rc.connectivity(12, 3).polynomial(),
        lambda: rc.core(9, 3, 2).counts(),
        lambda: rc.one_core(12, 3, 2).evaluate_many(edges=range(1, 9)),
        lambda: rc.simulate(rc.core(20, 3, 2), edges=10, trials=100),
        lambda: iblt.failure(10, 32, 4, method="exact"),
        lambda: rc.core_size_distribution(12, 3, 2).evaluate(edges=9),
    ],
)
def test_the_limits_that_a_refusal_names_admit_the_request(call, low):
    def followed(times):
        try:
            return call()
        except rc.TooLargeError as error:
            assert times and not re.search(r"(?<![.\d])0 (KiB|s)\b", str(error))
            with advised_limits(str(error)):
                return followed(times - 1)

    with rc.limits(**low):
        refusal(call)
        found = followed(len(low))  # a list of points is priced before its values are
    assert repr(found) == repr(call())


def test_the_flags_that_a_refusal_names_admit_the_command(rcore):
    line = "poly connectivity -u 30 -k 3"
    flags = re.search(r"raise the limits with (.*)\.", rcore(f"{line} --memory 1MiB --seconds 0.001").err)[1]
    assert rcore(f"{line} {flags}").out == rcore(line).out != ""


def test_nobody_is_told_to_raise_a_limit_past_any_machine():
    assert "raise the limits" not in refusal(lambda: rc.core(10**6, 3, 2).polynomial())


def test_a_price_in_time_alone_names_no_memory():
    assert re.search(r"needs about [\d.]+ \w+, past", refusal(lambda: iblt.library("xor").audit((1, 10**6))))


def test_the_other_calls_that_a_refusal_names_work():
    f, estimate = rc.core(10**5, 3, 2), rc.algorithm1(10**4, 3, 2)
    assert re.search(r"enclose\(\).*simulate\(\)", refusal(lambda: f.evaluate(edges=81_847)))
    assert rc.simulate(f, edges=81_847, trials=2).trials == 2 and f.enclose(edges=81_847, effort=0).upper <= 1
    assert "series(order)" in refusal(lambda: estimate.evaluate(edges=5000)) and estimate.series(3).order == 3
    assert re.search("series.*to_equations.*function", refusal(f.polynomial))
    assert f.series(4)[3] and f.to_equations() and f.to_sympy(form="function").has(sympy.Symbol("p"))


def test_a_refusal_names_no_call_that_would_be_refused_too():
    assert "simulate" not in refusal(lambda: rc.one_core(10**12, 3, 2).evaluate(edges=10**12))
    assert "enclose" not in refusal(lambda: rc.connectivity(10**12, 10**7).evaluate(0.1))


def test_many_points_are_priced_by_the_bounds_that_would_serve_them():
    f, edges = rc.core(10**6, 3, 2), np.linspace(1e5, 7e5, 3000)
    assert re.search(r"needs about .* and \d+(\.\d+)? min,", refusal(lambda: f(edges=edges)))
    with rc.limits(seconds=1), advised_limits(refusal(lambda: f(edges=edges[::300]))):
        assert f(edges=edges[::300])[3] == f(edges=edges[900])


def test_a_point_that_bounds_do_not_settle_is_named():
    f, edges = rc.core(10**6, 3, 2), [300_000, 500_000, 818_000, 900_000]
    p = float(re.search(r"near p = (\S+)\. ", refusal(lambda: f(edges=edges)))[1])
    others = [m for m in edges if abs(m / f.possible_edges / p - 1) > 0.01]
    assert len(others) == 3 and f(edges=others)[-1] == 1


@pytest.mark.parametrize(
    ("lower", "upper", "settled"),
    [
        (0, 1, "no digit"),
        ("0.14", "0.16", "no digit"),
        ("0.077", "0.084", "only 1 digit"),
        ("0.146", "0.154", "only 2"),
    ],
)
def test_bounds_say_how_many_digits_they_settle(monkeypatch, lower, upper, settled):
    monkeypatch.setattr(enclosures.Part, "run", lambda _: rc.Enclosure(lower, upper, "")._span())
    assert f"These bounds settle {settled}" in rc.one_core(9, 3, 2).enclose(0.1).advice


@pytest.mark.slow
def test_the_simulation_that_is_advised_is_narrower_than_the_bounds():
    f = rc.core(20_000, 3, 3)
    bounds = f.enclose(edges=31_050, effort=0)
    assert "rc.simulate() can estimate it" in bounds.advice
    low, high = rc.simulate(f, edges=31_050).interval
    assert 2 * (high - low) < bounds.width


@pytest.mark.parametrize(
    "bounds",
    [
        lambda f: f.enclose(edges=810_000, digits=3),
        lambda f: f.enclose(edges=700_000, effort=0),
        lambda f: (f + f.rescale("1/2")).enclose(edges=700_000, effort=0),
        lambda f: (2 * f).enclose(edges=810_000, digits=3),
        lambda f: (f - f.rescale("0.9999")).enclose(edges=810_000, digits=3),
        lambda f: rc.core(10**5, 3, 3).enclose_root("1e-15", effort=0),
        lambda f: rc.core(10**10, 3, 2).enclose(edges=8_184_691_607, effort=0),
    ],
)
def test_no_simulation_is_advised_of_what_is_too_rare_or_too_large(bounds):
    assert "can estimate" not in bounds(rc.core(10**6, 3, 2)).advice


def test_no_effort_is_advised_where_the_obstacle_is_memory():
    covered, one_core = rc.min_degree(10**5, 3, 1), rc.one_core(10**5, 3, 2)
    assert "effort" not in (rc.core(1200, 3, 2) * rc.one_core(1200, 3, 3)).enclose(edges=960, effort=0).advice
    assert "effort" not in (covered * one_core).enclose(edges=350_000, effort=0).advice
    f = rc.core(30, 5, 3)
    with rc.limits(memory="100KiB"):
        wide = f.enclose(edges=38)
        assert "effort" not in wide.advice
        with advised_limits(wide.advice):
            assert f.evaluate(edges=38) in wide


def test_the_effort_that_is_advised_narrows_a_combination():
    f = rc.core(1200, 3, 2) * (1 - rc.core(1200, 3, 2).rescale("0.99"))
    wide = f.enclose(edges=960, effort=0)
    assert 1000 * f.enclose(edges=960, effort=number_after("effort=", wide.advice)).width < wide.width


def test_work_that_has_been_tried_is_not_advised_again(monkeypatch):
    def out_of_memory(*_):
        raise rc.TooLargeError

    monkeypatch.setattr("rcore_exact.peeling.chain.costs.Run", out_of_memory)
    with rc.limits(seconds=100):
        assert "effort" not in rc.core(10_000, 3, 2).enclose(edges=8150, digits=6).advice


@pytest.mark.slow
def test_the_trials_that_are_advised_find_the_smaller_table():
    """156 cells fail 0.36% of the time, and 152 cells 0.8%."""
    proved = iblt.size(100, "1/240")
    found = iblt.size(100, "1/240", trials=number_after("trials=", proved.to_narrow))
    assert (proved.cells, found.cells) == (160, 156) and "trials=" not in found.to_narrow


def test_the_trials_that_are_advised_find_room_for_more_items():
    proved = iblt.capacity(400, "5%")
    assert iblt.capacity(400, "5%", trials=number_after("trials=", proved.to_narrow)).items > proved.items


def test_no_trials_are_advised_for_a_target_that_none_can_show():
    assert "trials=" not in iblt.capacity(1000, "1e-10", k=8, effort=0).to_narrow


@pytest.mark.parametrize(
    ("result", "said"),
    [
        (1 + 2**-52, "has 15 correct digits, but is out of range"),
        (1.5, "out of range. The worst error is more than its condition number explains: the method loses the digits"),
        (1 - 2**-50, "has 15 correct digits. Ordinary rounding can explain"),
        (1 - 1e-9, "loses digits, and keeps 9"),
    ],
)
def test_a_report_names_the_true_cause(result, said):
    f = rc.core(12, 3, 2)
    report = rc.verify(lambda p: result, f, [0.9])
    assert not report.passed and said in repr(report) and said in report.to_html()
    assert rc.verify(lambda p: min(result, 1), f, [0.9]).passed == (result > 1)


@pytest.mark.parametrize(
    "call",
    [
        lambda: rc.connectivity(10**12, 500_000).evaluate(0.1),
        lambda: rc.connectivity(10**12, 500_000).evaluate_many([0.1, 0.2]),
        lambda: rc.min_degree(10**12, 10**7, 2).evaluate(edges=5),
        lambda: rc.core(10**12, 10**7, 2).enclose(0.1),
        lambda: rc.connectivity(10**12, 500_000).enclose_root("1/2"),
        lambda: rc.core(10**1000, 2, 2).evaluate(edges=10**1000),
        lambda: rc.core(10**12, 3, 2).solve("1/2", between=("1e-30", "1e-20"), unique=False),
        lambda: rc.core_size_distribution(100_000, 3, 2).mean().evaluate(edges=90_000),
        lambda: rc.core_size_distribution(100_000, 3, 2).variance().evaluate(given_edges=90_000),
        lambda: rc.core_size_distribution(100_000, 3, 2).variance().polynomial(),
        lambda: iblt.size(10**6, "1e-3", trials=10**9),
        lambda: iblt.capacity(10**6, "1e-3", trials=10**9),
        lambda: iblt.size(10**6, "1%", layout="rateless", trials=10**9),
    ],
)
def test_a_refusal_comes_before_any_long_work(monkeypatch, call):
    """Counted, and not timed."""
    work = []

    def count(owner, name, weight):
        original = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *given, **named: work.append(weight) or original(*given, **named))

    count(conversions, "_long_binomial", 1000)
    count(Prover, "by_bounds", 1000)
    count(enclosures.BoundedPart, "__init__", 100)
    count(Definition, "settle_facts", 1)
    refusal(call)
    assert sum(work) < 300


@pytest.mark.slow
def test_a_higher_time_limit_allows_the_slow_preparation():
    f = rc.connectivity(10**280, 3)
    message = refusal(lambda: f.evaluate(0.1))
    assert "enclose()" in message and f.enclose(0.1).lower > 0.99
    with advised_limits(message):
        assert f(0.1) == 1
    assert rc.min_degree(10**300, 3, 2)(0.1) == 1  # whose bounds are quick


def test_the_memory_that_is_advised_decides_a_size():
    with rc.limits(memory="1MiB"):
        rough = iblt.size(20, "1/240")
        with advised_limits(rough.to_narrow):
            assert iblt.size(20, "1/240").cells < rough.cells


@pytest.mark.slow
def test_a_grid_is_advised_only_where_it_is_in_reach():
    f, huge = rc.core(300, 3, 2), rc.core(10**5, 3, 2) - rc.min_degree(10**5, 3, 2)
    assert rc.compare(f, "1/2", grid=number_after("grid=", refusal(lambda: rc.compare(f, "1/2")))).points
    assert "grid" not in refusal(lambda: rc.compare(huge, "1/2"))
