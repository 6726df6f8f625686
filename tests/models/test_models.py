"""A model other than H(v,p) gets its own meaning of `edges=`, its own counts and its own simulation."""

from fractions import Fraction
from math import comb

import pytest
from flint import fmpq

import rcore_exact as rc
from rcore_exact.arithmetic.spans import Span
from rcore_exact.engine.definitions import Event
from rcore_exact.engine.narrowing import Offer
from rcore_exact.engine.registry import Tier, bounds
from rcore_exact.models.hypergraphs import EdgeModel
from rcore_exact.runtime.errors import ContradictionError
from tests import plainly


class Cycle(EdgeModel):
    label = "a cycle"

    def edges(self):
        return [(vertex, (vertex + 1) % self.v) for vertex in range(self.v)]


class ConnectedCycle(Event):
    name, increasing = "connected_cycle", True

    @property
    def model(self):
        return Cycle(self.v, 2)

    def formula(self, ring, *parts):
        return ring.power(ring.p, self.v - 1) * (ring.p + ring.number(self.v) * ring.q)

    def holds(self, batch):
        return (batch.components() == 0).all(axis=1)

    def holds_if(self, *, complete):
        return complete


@pytest.mark.parametrize("v", [4, 6, 9])
def test_an_event_on_a_cycle(v):
    """It is connected unless two edges are missing."""
    f, half = rc.Quantity(ConnectedCycle(v, 2)), Fraction(v, 2)
    assert f.possible_edges == v and f.exact(edges=half) == Fraction(v + 1, 2**v)
    assert f.counts() == [comb(v, m) * (m >= v - 1) for m in range(v + 1)]
    assert [f.evaluate(given_edges=m) for m in (v - 2, v - 1)] == [0, 1]
    assert Fraction(v + 1, 2**v) in f.enclose(edges=half)
    for p in (Fraction(2, 5), Fraction(4, 5)):
        assert plainly.agrees(rc.simulate(f, p, trials=20_000).hits, 20_000, Fraction(str(f.exact(p))))
    assert [rc.simulate(f, given_edges=m, trials=50).hits for m in (v - 2, v - 1)] == [0, 50]


def test_edges_are_refused_where_they_have_no_meaning():
    f = rc.Quantity(ConnectedCycle(6, 2))
    with pytest.raises(rc.InputError, match="from 0 to 6; got 7"):
        f.evaluate(edges=7)
    with pytest.raises(rc.InputError, match="no single meaning"):
        (f + rc.connectivity(6, 2)).evaluate(edges=3)


@pytest.fixture
def bound_on_a_cycle(monkeypatch):
    """Registers one for the length of a test."""
    monkeypatch.setattr(bounds, "methods", list(bounds.methods))
    monkeypatch.setattr(bounds, "_by_type", {})

    def register(name, span_at, tier):
        bounds.method(name, ConnectedCycle, Cycle, tier=tier)(
            lambda chance, aim: Offer(chance.job(lambda: span_at(chance.model.v, chance.point)))
        )

    return register


def few_pairs_are_missing(v, p):
    return Span(1 - comb(v, 2) * (1 - p) ** 2, fmpq(1))


@pytest.mark.parametrize("tier", Tier)
def test_a_bound_for_a_new_model_is_run_in_any_tier(bound_on_a_cycle, tier):
    f, v, q = rc.Quantity(ConnectedCycle(10**5, 2)), 10**5, Fraction(1, 10**6)
    assert f.enclose(1 - q).width == 1
    bound_on_a_cycle("pairs", few_pairs_are_missing, tier)
    found = f.enclose(1 - q)
    assert found.method == "pairs" and 0.995 < found.lower < (1 - 1e-6) ** (v - 1) * (1 - 1e-6 + v * 1e-6) < 0.996


@pytest.mark.parametrize("tier", Tier)
def test_a_wrong_bound_for_a_new_model_raises(bound_on_a_cycle, tier):
    bound_on_a_cycle("pairs", few_pairs_are_missing, Tier.QUICK)
    bound_on_a_cycle("wrong", lambda v, p: Span(fmpq(0), fmpq(1, 2)), tier)
    with pytest.raises(ContradictionError):
        rc.Quantity(ConnectedCycle(10**5, 2)).enclose("0.999999")
