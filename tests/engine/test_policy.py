"""A price may refuse work, but it changes no answer."""

from functools import cache

import pytest
import sympy

import rcore_exact as rc
from rcore_exact.engine import policy
from rcore_exact.engine.prices import Prices, machine

PRICES = [name for name in vars(Prices) if name.isupper()]
iblt = rc.iblt


def own_hashing(key):
    return [key % 20, 20 + (key >> 20) % 20, 40 + (key >> 40) % 20]


CALLS = {
    "a size that its effort cuts short": lambda: iblt.size(50, "5%", k=3, effort=3),
    "a size by enclosures": lambda: iblt.size(300, "1%", k=4, layout="distinct", effort=0.3),
    "a rateless size": lambda: iblt.size(14, "5%", layout="rateless", effort=1, trials=0),
    "a capacity": lambda: iblt.capacity(60, "5%", k=3, effort=0.5),
    "a capacity by default trials": lambda: iblt.capacity(64, "20%", k=3, layout="fuse", segment=8),
    "the default method": lambda: [iblt.failure(items, 450, 3, trials=0) for items in (25, 150)],
    "the bounds' own choices": lambda: iblt.failure(1500, 1950, 3, trials=0),
    "the default trials of a table": lambda: iblt.failure(250, 360, 4),
    "the default trials of a function": lambda: iblt.failure(30, 60, layout=own_hashing).simulation,
    "an audit": lambda: iblt.library("cmph-bdz").audit((14, 34)).as_dict(),
    "the default trials of an event": lambda: rc.simulate(rc.core(150, 3, 2), edges=120),
    "an enclosure": lambda: [rc.core(v, 3, 2).enclose(edges=v * 4 // 5, effort=0.5) for v in (900, 10**4)],
    "a series that its effort cuts short": lambda: rc.core(10**5, 4, 6).enclose(edges=150_000, effort=0.2),
    "a root": lambda: rc.core(10**5, 3, 2).enclose_root("1e-9", digits=4, effort=0.1),
    "values": lambda: [rc.core(v, 3, 2).evaluate(edges=v // 2) for v in (50, 900, 10**6)],
    "the form of the equations": lambda: len(rc.core(12, 3, 2).to_equations()),
    "what a quantity shows": lambda: [rc.connectivity(u, 3)._repr_latex_()[:200] for u in (20, 26, 32)],
    "a SymPy function": lambda: rc.core(14, 3, 3).to_sympy(sympy.Rational(1, 2), form="function"),
}


def answer(name):
    rc.clear_caches()
    return repr(CALLS[name]())


usual = cache(answer)


def scale(monkeypatch, factor):
    for name in PRICES:
        if name.endswith(("_SECONDS", "_BYTES")):
            monkeypatch.setattr(Prices, name, factor * getattr(Prices, name))


@pytest.mark.slow
@pytest.mark.parametrize("name", CALLS)
def test_no_price_changes_an_answer(name):
    for factor in (0.1, 10):
        expected = usual(name)
        with pytest.MonkeyPatch.context() as patch:
            scale(patch, factor)
            assert answer(name) == expected, factor


def test_prices_still_refuse_work(monkeypatch):
    calls = [
        lambda: rc.core(300, 3, 2).evaluate(edges=240),
        lambda: iblt.failure(20, 36, 3, method="exact"),
        lambda: rc.simulate(rc.core(20, 3, 2), edges=15, trials=1000),
    ]
    assert all(call() for call in calls)
    scale(monkeypatch, 10**6)
    for call in calls:
        with pytest.raises(rc.TooLargeError):
            call()


def test_the_tariff_covers_every_price_and_is_then_lifted(monkeypatch):
    assert sorted(policy.TARIFF) == sorted(PRICES)
    scale(monkeypatch, 10)
    with policy.by_the_tariff():
        assert {name: getattr(machine, name) for name in PRICES} == policy.TARIFF
    assert machine.STEP_SECONDS == Prices.STEP_SECONDS != policy.TARIFF["STEP_SECONDS"]
