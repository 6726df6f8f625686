"""explain says what evaluate would do, and does none of it."""

import json

import pytest
from hypothesis import given

import rcore_exact as rc
from rcore_exact.engine.planning import Plan
from tests.strategies import polynomial_quantities, probabilities


def watch(patch):
    """The plans that run, as they do."""
    ran, run = [], Plan.run
    patch.setattr(Plan, "run", lambda self: ran.append(self) or run(self))
    return ran


@given(polynomial_quantities, probabilities)
def test_the_choice_is_what_evaluate_runs_first(quantity, p):
    with pytest.MonkeyPatch.context() as patch:
        ran = watch(patch)
        explanation = quantity.explain(p, digits=20)
        assert ran == []
        quantity.evaluate(p, digits=20)
    assert (explanation.route, explanation.seconds) == (ran[0].steps[-1].route.name, ran[0].cost.seconds)
    chosen = [row for row in explanation.routes if row.chosen and row.part == quantity.label]
    assert [(row.route, row.memory) for row in chosen] == [(explanation.route, explanation.memory)]


def test_it_lists_the_routes_that_were_passed_over():
    explanation = rc.core(1500, 3, 2).explain(edges=1200, digits=60)
    rows = [(row.route, row.arithmetic.split()[0], row.chosen) for row in explanation.routes]
    assert rows == [
        ("merged recurrence", "balls", True),
        ("formula", "balls", False),
        ("merged recurrence in integers", "fractions", False),
        ("formula", "fractions", False),
    ]
    assert min(row.seconds for row in explanation.routes) == explanation.seconds
    assert "<td" in explanation._repr_html_() and "Choice: merged recurrence" in repr(explanation)


@pytest.mark.parametrize("subject", [rc.connectivity(200, 3), rc.core_size_distribution(20, 3, 2)], ids=str)
def test_the_verdict_is_that_of_evaluate(subject):
    needed = subject.explain(edges=30).seconds
    with rc.limits(seconds=needed * 1.01):
        assert subject.explain(edges=30).within_limits
        subject.evaluate(edges=30)
    with rc.limits(seconds=needed / 100):
        assert "would be refused" in repr(subject.explain(edges=30))
        with pytest.raises(rc.TooLargeError):
            subject.evaluate(edges=30)


def test_fractions_are_chosen_where_only_they_fit():
    quantity = rc.core(4, 3, 2)
    with rc.limits(seconds=quantity.explain("1/3", digits=5000).seconds / 2):
        first = quantity.explain("1/3", digits=5000).routes[0]
    assert (first.arithmetic, first.chosen) == ("fractions", True)


@pytest.mark.parametrize(
    "quantity", [rc.one_core(10**9, 3, 5), rc.algorithm1(10**400, 3, 2).derivative(10**9)], ids=str
)
def test_any_size_can_be_explained(quantity):
    data = json.loads(json.dumps(quantity.explain("1/3").as_dict(), allow_nan=False))
    assert data["within_limits"] is False and data["seconds"] > 1e9


def test_a_shared_pass_is_listed_once():
    mean = sum(i * rc.component(200, i, 3) for i in range(1, 201))
    parts = {row.part for row in mean.explain(edges=100).routes}
    assert parts == {mean.label, "connectivity(u=200, k=3), every size"}
