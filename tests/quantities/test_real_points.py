"""Values at a p that is a real constant, held to mpmath on the exact polynomial."""

import pickle

import mpmath
import pytest
import sympy

import rcore_exact as rc

CORE = rc.core(7, 3, 2)
QUANTITIES = [
    CORE,
    1 - CORE,
    rc.one_core(6, 3, 2),
    rc.algorithm1(5, 3, 2),
    CORE.derivative(),
    rc.formula(lambda p: p / (2 - p)),
]


def threshold():
    """For k = 3 and r = 2, from its definition."""

    def density(m):
        return m / (3 * (1 - mpmath.exp(-m)) ** 2)

    return density(mpmath.findroot(lambda m: mpmath.exp(m) - 1 - 2 * m, 1.2))


POINTS = {
    "log": (lambda: sympy.log(100) / 100, lambda: mpmath.log(100) / 100),
    "near 1": (lambda: 1 - sympy.exp(-50), lambda: 1 - mpmath.exp(-50)),
    "cancelling": (lambda: sympy.sqrt(10**60 + 1) - 10**30, lambda: mpmath.sqrt(10**60 + 1) - 10**30),
    "threshold": (lambda: rc.threshold(3, 2, digits=3), threshold),
    "arithmetic": (lambda: abs(1 - 2 * rc.threshold(3, 2)) ** 2 / 3, lambda: (1 - 2 * threshold()) ** 2 / 3),
    "value": (lambda: (rc.p / 3).evaluate(sympy.pi / 4), lambda: mpmath.pi / 12),
    "root": (lambda: (rc.p**2).solve("1/2"), lambda: mpmath.sqrt(0.5)),
}


@pytest.mark.parametrize("name", POINTS)
@pytest.mark.parametrize("quantity", QUANTITIES, ids=repr)
def test_every_digit_is_right(quantity, name):
    point, (top, bottom) = POINTS[name][0](), quantity.rational_function()
    with mpmath.workdps(1500):
        p = POINTS[name][1]()
        truth = mpmath.fdiv(*(mpmath.polyval([mpmath.mpf(c) for c in f.coeffs()[::-1]], p) for f in (top, bottom)))
        assert mpmath.mpf(str(quantity.evaluate(point, digits=40))) == mpmath.mpf(mpmath.nstr(truth, 40))
        bounds = quantity.enclose(point, digits=10)
        assert mpmath.mpf(bounds.lower) <= truth <= mpmath.mpf(bounds.upper) and bounds.width < abs(truth) / 10**9
        assert quantity(point) == float(truth)


def test_edges_may_be_one():
    f, edges = rc.core(100, 3, 2), 100 * rc.threshold(3, 2)
    with mpmath.workdps(60):
        assert f.evaluate(edges=edges, digits=30) == f.evaluate(edges=100 * threshold(), digits=30)
    assert f.evaluate_many(edges=[edges, 3])[0] == f.evaluate(edges=edges) and f(edges=[edges])[0] == f(edges=edges)
    sizes = rc.core_size_distribution(5, 3, 2).evaluate(edges=sympy.E)
    assert sizes[0] == (1 - rc.core(5, 3, 2)).evaluate(sympy.E / 10)


def test_the_classic_point_of_a_million_vertices():
    """Erdos and Renyi: the chance tends to 1/e."""
    chance = rc.connectivity(10**6, 2).evaluate(sympy.log(10**6) / 10**6, digits=4)
    assert str(chance) == "0.3679"


def test_work_that_rounds_p_anyway_takes_one():
    p, near = sympy.log(2), 0.6931471805599453
    assert rc.simulate(CORE, p / 10, trials=99) == rc.simulate(CORE, near / 10, trials=99)
    assert CORE.naive(p) == CORE.naive(near) and rc.verify(CORE, CORE, [p]).checks[0].p == near
    assert CORE.plot((0, p), points=2).lines[0].get_xdata()[1] == near and CORE.explain(p).within_limits


def test_a_point_that_cannot_be_computed_further_gives_only_the_digits_that_it_settles():
    rough = pickle.loads(pickle.dumps(rc.threshold(3, 2) * 10))
    assert str(CORE.evaluate(edges=rough, digits=8)) == str(CORE.evaluate(edges=rc.threshold(3, 2) * 10, digits=8))
    with pytest.raises(rc.PrecisionError, match=r"too roughly.*enclose"):
        CORE.evaluate(edges=rough, digits=60)
    assert CORE.evaluate(edges=rc.threshold(3, 2) * 10, digits=60) in CORE.enclose(edges=rough, digits=60)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: CORE.exact(sympy.pi / 4), "needs a rational p"),
        (lambda: CORE.evaluate(sympy.pi), "from 0 to 1"),
        (lambda: CORE.evaluate(-rc.threshold(3, 2)), "from 0 to 1"),
        (lambda: CORE.evaluate(edges=100 * rc.threshold(3, 2)), "from 0 to C"),
        (lambda: CORE.evaluate(sympy.I / 2), "not a real constant"),
        (lambda: CORE.evaluate(sympy.besselj(0, 1)), "give a fraction near it"),
    ],
)
def test_a_point_that_will_not_do(call, message):
    with pytest.raises(rc.InputError, match=message):
        call()
