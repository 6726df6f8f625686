"""Every route, forced, gives the same answer; and no price or guess changes one."""

import math
from fractions import Fraction

import pytest
import sympy
from flint import arb, fmpq
from hypothesis import given, strategies as st

import rcore_exact as rc
from rcore_exact.arithmetic.precision import precision
from rcore_exact.arithmetic.rings import Balls, Degrees, Polynomials, Ratio, Rationals, Truncated, TruncatedSeries
from rcore_exact.arithmetic.rings.jets import Jet
from rcore_exact.engine import guesses, planning, registry
from rcore_exact.engine.costs import Cost, Extent
from rcore_exact.engine.definitions import Named
from rcore_exact.engine.planning import choose, plan
from rcore_exact.quantities.quantity import definition_of
from rcore_exact.symbolic.equations import Equations
from tests import oracles
from tests.benchmarks.routes import JOBS, OTHERS, other
from tests.strategies import polynomial_quantities, probabilities
from tests.subjects.paper.test_interleaved_core import chance_given_edges

SMALL = 7


def assert_is(answer, polynomial, ring):
    """That an answer in the ring is the image there of the polynomial."""
    match answer:
        case arb():
            truth = polynomial(ring.point)
            with precision(2000):
                assert answer.overlaps(arb(truth)) and answer.rad() <= (abs(truth) + 1) / 2**40
        case Jet() if ring.point is None:
            for end in (ring.inner.low, ring.inner.high):
                with precision(2000):
                    assert all(
                        map(arb.contains, answer.terms, (arb(polynomial(end)), arb(polynomial.derivative()(end))))
                    )
        case Jet():
            slope = answer.terms[1] if len(answer.terms) > 1 else 0
            assert (answer.terms[0], slope) == (polynomial(ring.point), polynomial.derivative()(ring.point))
        case Truncated():
            assert answer.terms == polynomial(ring.line).truncate(ring.order)
        case Ratio():
            assert (answer.top, answer.bottom) == (polynomial, 1)
        case _:
            assert answer == (polynomial if ring.point is None else polynomial(ring.point))


def by_formula(definition):
    """The polynomial, with no route involved."""
    ring = Polynomials()
    if definition.constant is not None:
        return ring.number(definition.constant)
    parts = definition.parts
    if definition.name == "algorithm1":
        parts = [definition.local_on(c) for c in range(definition.k, definition.v + 1)]
    return definition.formula(ring, *map(by_formula, parts))


@pytest.mark.parametrize(
    "job",
    [job for job in JOBS if "equations" not in job.ring and "geometric" not in job.quantity],
    ids=lambda job: " ".join(job[:4]),
)
def test_a_forced_route_equals_the_formula(job):
    n = {"algorithm1": 5, "interleaved_core": 4}.get(job.quantity.partition("(")[0], SMALL)
    forced, (_, definition, ring) = job.priced(n), job.task(n)
    assert forced.steps[-1].route.name == job.route
    answer = forced.run()
    if job.question == "every size":
        field = registry.SHARED_ALONG.get(type(definition), "v")
        assert len(answer) == getattr(definition, field) + 1
        for size, each in enumerate(answer):
            assert_is(each, by_formula(type(definition)(**definition.fields | {field: size})), ring)
    elif job.question in ("value", "first terms"):
        assert_is(answer, by_formula(definition), ring)
    elif definition.name == "interleaved_core":  # its counts do not say in which round an edge is
        assert answer == chance_given_edges(definition.v, definition.k, definition.r, ring.order - 1)
    else:
        p, edges = sympy.Symbol("p"), definition.edges
        shifted = sympy.Poly(by_formula(definition).coeffs()[::-1] or [0], p, domain=sympy.QQ).transform(
            sympy.Poly(p), sympy.Poly(1 + p)
        )
        shifted *= sympy.Poly(1 + p) ** (edges - max(0, by_formula(definition).degree()))
        counts = [int(shifted.nth(m)) for m in range(edges + 1)]
        if job.question == "share given edges":
            assert answer == fmpq(counts[ring.order - 1], math.comb(edges, ring.order - 1))
        else:
            if job.question == "edge polynomial" and definition.complement:
                counts = [math.comb(edges, m) - count for m, count in enumerate(counts)]
            length = int(min(edges + 1, ring.order))
            assert [answer[m] for m in range(length)] == counts[:length] and answer.length() <= length


def test_every_route_has_a_job():
    tasks = [(job, job.task(SMALL)) for job in JOBS]
    covered = set()
    for job, (question, definition, ring) in tasks:
        covered |= {id(way) for way in question.methods_for(type(definition), type(ring)) if way.name == job.route}
    ours = [
        way
        for question in registry.ROUTE_QUESTIONS
        for way in question.methods
        if way.family.__module__.startswith("rcore")
    ]
    assert [(way.name, way.family) for way in ours if id(way) not in covered] == []


@pytest.mark.parametrize("call", [call for _, call in OTHERS])
def test_the_other_jobs_are_priced(call):
    assert other(call).cost.seconds < 10


@given(polynomial_quantities, probabilities, st.integers(1, 9))
def test_all_routes_to_a_random_quantity_agree(quantity, p, order):
    definition, point, polynomial = definition_of(quantity), fmpq(p.numerator, p.denominator), quantity.polynomial()
    for ring in (Balls(point, 3000), Rationals(point), TruncatedSeries(order)):
        rc.clear_caches()
        for route in registry.value.routes(definition, ring):
            rc.clear_caches()
            assert_is(plan(registry.value.of(definition, ring), forced=route.name).run(), polynomial, ring)


@given(st.integers(2, 7), st.integers(2, 4), st.data(), probabilities, st.booleans())
def test_covering_from_the_top_equals_the_papers_sum(u, k, data, p, printed):
    k = min(k, u)
    r = data.draw(st.integers(math.comb(u, k) // 2 + 1, math.comb(u, k)))
    task = registry.value.of(
        definition_of(rc.covering(u, k, r, printed=printed)), Balls(fmpq(*p.as_integer_ratio()), 80)
    )
    ball = plan(task, forced="terms from the top" if p else None).run()
    truth = fmpq(*Fraction(oracles.covering(u, k, r, p, 1 if printed else u)).as_integer_ratio())
    with precision(2000):
        assert ball.overlaps(arb(truth)) and ball.rad() <= arb(truth) / 2**70


@given(polynomial_quantities, probabilities, st.randoms(use_true_random=False))
def test_no_guess_changes_an_answer(quantity, p, random):
    def answers():
        rc.clear_caches()
        return quantity.evaluate(p), quantity.exact(p), quantity.series(6), quantity.lowest_terms(40)

    expected = answers()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(planning, "choose", lambda options, price: random.choice(options))
        patch.setattr(guesses, "_extents", {})
        patch.setattr(guesses, "own_extent", lambda definition: Extent(0, 0))
        patch.setattr(guesses, "clipped", lambda size: min(size, 1.0))  # so no route adds more than a bit
        assert answers() == expected


def test_the_choice_is_the_quickest_that_fits():
    quick_and_large, slow, slower = Cost(1, 2**40), Cost(5, 1), Cost(9, 1)
    assert choose([slower, quick_and_large, slow], lambda cost: cost) is slow
    with rc.limits(memory="2TiB"):
        assert choose([slower, quick_and_large, slow], lambda cost: cost) is quick_and_large
    with rc.limits(seconds=0.5):
        assert choose([slower, quick_and_large, slow], lambda cost: cost) is quick_and_large


def test_a_quantity_with_no_guesses_works_in_every_ring():
    class Absent(Named):
        name = "absent"
        formula_degrees = Degrees(4)

        def formula(self, ring):
            return ring.power(ring.q, 4)

    f, p = rc.Quantity(Absent(4, 3)), sympy.Symbol("p")
    oracles.assert_certifies((f.derivative(2) / f).evaluate("1/3"), Fraction(27))
    assert f.to_sympy(form="q") == f.to_equations()[-1].rhs == (1 - p) ** 4
    assert (f.naive(0.5), f.lowest_terms(9)) == (1 / 16, f.polynomial())


def test_a_quantity_with_a_denominator_is_not_taken_for_a_polynomial():
    class Steep(Named):
        name, formula_degrees, in_unit_interval = "steep", Degrees(1, 1), True

        def formula(self, ring):
            return ring.divide(ring.p, ring.number(fmpq(1, 10**60)) + ring.p)

    f = rc.Quantity(Steep(4, 3))
    oracles.assert_certifies(f.derivative().evaluate(0), 10**60)
    assert f.derivative(3).exact(0) == 6 * 10**180 and f.series(3).coeffs() == [0, 10**60, -(10**120)]


def test_planning_itself_is_held_to_the_limits():
    f = rc.connectivity(2, 2)
    for prime in sympy.primerange(100):
        f += f.rescale(fmpq(1, prime))
    with rc.limits(seconds=0.3), pytest.raises(rc.TooLargeError, match="planning"):
        f.evaluate("1/3")


def test_equations_never_take_a_kernel():
    routes = registry.value.routes(definition_of(rc.core(5, 3, 2)), Equations(sympy.Symbol("p"), indexed=False))
    assert [route.name for route in routes] == ["formula"]
