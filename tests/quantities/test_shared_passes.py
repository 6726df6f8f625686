"""An array, a plot or a root takes its points from one run of the peeling chain, and gets what each would get alone."""

from math import comb

import numpy as np
import pytest
from flint import fmpq

import rcore_exact as rc
from rcore_exact.peeling.chain.forwards import Run

V = 500
f = rc.core(V, 3, 2)


@pytest.fixture
def runs(monkeypatch):
    """The range of edges of each run so far."""
    started, steps = [], Run.steps
    monkeypatch.setattr(Run, "steps", lambda run: started.append(run.items) or steps(run))
    return started


def by_the_recurrence(quantity, edges):
    """The chain cannot give so many digits."""
    return quantity.evaluate(edges=edges, digits=60)


@pytest.mark.parametrize("quantity", [f, 1 - f * f])
def test_many_values_share_a_run(quantity, runs):
    edges = [380 + step / 4 for step in range(200)]
    values = quantity.evaluate_many(edges=edges, digits=6)
    assert len(runs) == 1
    for i in (0, 77, 199):
        assert str(values[i]) == f"{float(by_the_recurrence(quantity, edges[i])):#.6g}"


@pytest.mark.parametrize("combined", [lambda x: x, lambda x: 1 - x * x])
def test_many_numbers_of_edges_share_a_run(combined, runs):
    small = rc.core(150, 3, 2)
    values = combined(small).evaluate_many(given_edges=range(100, 135), digits=8)
    assert len(runs) == 1
    assert all(str(values[m - 100]) == f"{float(combined(small.given_edges(m))):#.8g}" for m in (100, 134))


@pytest.mark.parametrize("event", [rc.core(20, 3, 2), rc.connectivity(10, 2)])
def test_a_small_combination_given_edges_needs_no_run(event, runs):
    assert list((1 - event)(given_edges=np.array([10, 11]))) == [float(1 - event.given_edges(m)) for m in (10, 11)]
    assert not runs


def test_a_range_without_a_root_is_named_in_the_units_that_were_given():
    with pytest.raises(rc.InputError, match=r"no solution in \[1, 3\] expected edges"):
        rc.core(20, 3, 2).solve("1/2", between=(1, 3), in_edges=True)


@pytest.mark.slow
def test_an_array_shares_a_run_and_is_correctly_rounded(runs):
    ps = np.linspace(380, 430, 400) / comb(V, 3)
    values = f(ps)
    assert len(runs) == 1
    assert all(values[i] == float(f.evaluate(ps[i], digits=60)) for i in (0, 123, 399))


@pytest.mark.parametrize("log", [False, True])
def test_a_plot_shares_a_run_and_is_right_to_the_eye(log, runs):
    (line,) = f.plot(edges=(340, 460), log=log).lines
    assert len(runs) == 1
    for x, y in line.get_xydata()[::40]:
        expected = float(by_the_recurrence(f, x))
        assert abs(y - expected) < 2e-6 * (expected if log else 1)


@pytest.mark.slow
def test_a_root_takes_two_runs(runs):
    large = rc.core(900, 3, 2)
    root = fmpq(round(1000 * float(large.solve("1/2", in_edges=True, digits=6))), 1000)
    assert len(runs) == 2 and len(runs[1]) < len(runs[0])
    below, above = (float(by_the_recurrence(large, root + fmpq(side, 2000))) for side in (-1, 1))
    assert below < 0.5 < above


@pytest.mark.parametrize(("k", "share"), [(3, 0.9), (3, 1.1), (4, 0.9), (4, 1.1)])
def test_no_size_is_refused_a_tenth_from_the_threshold(k, share):
    density = share * float(rc.threshold(k, 2))
    for v in (*range(6000, 25_000, 1500), 10**5):
        assert rc.core(v, k, 2).explain(edges=round(density * v)).within_limits, v
