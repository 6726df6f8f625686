"""The limits hold while work runs. The clock here is a false one, which moves on each time that it is read."""

from itertools import count
from types import SimpleNamespace

import pytest
from flint import arb

import rcore_exact as rc
from rcore_exact.cli.app import run
from rcore_exact.runtime import limits


@pytest.fixture
def ticking(monkeypatch):
    """Make the default limit run out, three times over, after that many looks at the clock."""

    def start(looks):
        ticks = count(step=3 * rc.Limits().seconds / looks)
        monkeypatch.setattr(limits, "time", SimpleNamespace(monotonic=lambda: next(ticks)))
        return ticks

    return start


@pytest.mark.parametrize("looks", [10, 100, 1000])
@pytest.mark.parametrize(
    "call",
    [
        lambda: rc.connectivity(10**6, 3).enclose(edges=4_600_000, digits=1000),
        lambda: rc.component(10**6, 10**6, 3).enclose(edges=4_600_000, digits=1000),
        lambda: (rc.core(10**5, 3, 2) + rc.core(10**5, 3, 3)).enclose(edges=81_000),
        lambda: rc.min_degree(10**6, 3, 2).enclose_root("1/2"),
    ],
)
def test_an_enclosure_returns_what_it_has_and_says_so(call, looks, ticking):
    whole = call()
    ticking(looks)
    partial = call()
    assert partial.lower <= whole.upper and whole.lower <= partial.upper and partial.width > whole.width
    assert "was stopped after" in partial.advice and "rc.limits(seconds=" in partial.advice


def test_a_failure_rate_returns_what_it_has_and_says_so(ticking):
    exact = rc.iblt.failure(40, 60, 3).exact
    ticking(8)
    partial = rc.iblt.failure(40, 60, 3)
    assert partial.lower <= exact <= partial.upper and (partial.method, partial.exact) == ("bounds", None)
    assert "was stopped after" in repr(partial) and partial.as_dict()["advice"] == partial.advice


@pytest.mark.parametrize("form", ["text", "csv", "json"])
@pytest.mark.parametrize("command", ["failure --cells 60 -k 3", "library cmph-bdz"])
def test_the_command_line_says_so_in_every_format(command, form, ticking, capsys):
    ticking(8)
    assert run(f"iblt {command} --items 40 --format {form}".split()) == 0
    assert "".join(capsys.readouterr()).count("was stopped after") == 1


@pytest.mark.parametrize(
    "call",
    [
        lambda: rc.core(200, 3, 2).evaluate(edges=160),
        lambda: rc.core(10**6, 3, 2).evaluate(edges=700_000),
        lambda: rc.core(60, 3, 2).evaluate(given_edges=45),
        lambda: rc.core(9, 3, 2).evaluate_many(edges=range(1, 40)),
        lambda: rc.one_core(14, 3, 2).polynomial(),
        lambda: rc.core(30, 3, 2).solve("1/2"),
        lambda: rc.simulate(rc.core(50, 3, 2), edges=40, trials=10**5),
        lambda: rc.iblt.failure(40, 60, 3, method="exact"),
        lambda: rc.iblt.size(100, "1%"),
        lambda: rc.iblt.capacity(100, "1%"),
        lambda: rc.iblt.library("xor").audit([20]),
    ],
)
def test_any_other_request_is_refused(call, ticking):
    ticking(8)
    with pytest.raises(rc.TooLargeError, match=r"was stopped after .* rc.limits\(seconds=") as refusal:
        call()
    assert type(refusal.value) is rc.TooLargeError


def test_a_higher_limit_lets_the_work_finish(ticking):
    expected = rc.core(200, 3, 2).evaluate(edges=160)
    ticking(100)
    with rc.limits(seconds="2h"):
        assert rc.core(200, 3, 2).evaluate(edges=160) == expected


def test_each_row_of_a_table_has_the_limit_to_itself(ticking):
    ticks = ticking(400)
    assert len(rc.iblt.table(range(2, 14), "1%", k=3)) == 12
    assert next(ticks) > 3 * rc.Limits().seconds


def test_a_long_sum_stops_when_its_parts_fill_the_memory():
    dense = sum(rc.core(10**6 + more, 3, 2) for more in range(100))
    with rc.limits(memory="2MiB"):
        found = dense.enclose(1e-9)
        with pytest.raises(rc.TooLargeError, match="filled the limit of 2 MiB"):
            dense.evaluate(1e-9)
    assert 1 < found.lower < 10 and found.upper == 100 and "filled the limit of 2 MiB" in found.advice


@pytest.mark.slow
def test_a_series_works_at_the_precision_that_it_can_reach():
    """At the million digits that are asked for, each of its terms would take seconds."""
    f = rc.connectivity(10**6, 3)
    found = f.enclose(edges=4_600_000, digits=10**6, effort=1)
    assert found.width * 10**300 < 1 and f.evaluate(edges=4_600_000, digits=30).ball.overlaps(arb(found.lower))
