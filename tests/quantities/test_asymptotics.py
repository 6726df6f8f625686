"""Expansions in 1/v, against certified values."""

import pickle

import pytest
import sympy
from sympy import Rational

import rcore_exact as rc

v, c = sympy.symbols("v c")


def scaled_error(family, density, order, n):
    """The true value less the expansion, times n**order; and the coefficient that this should near."""
    truth = family.subs(v, n).enclose(edges=density * n, digits=25)
    shorter, longer = (family.asymptotic(edges=density * v, order=each).removeO() for each in (order, order + 1))
    assert truth.width * n**order < 1e-6
    return (sympy.sympify(truth.lower) - shorter.subs(v, n)).n(30) * n**order, longer.coeff(v, -order).n(30)


def test_the_2_core():
    expansion = rc.core(v, 3, 2).asymptotic(edges=c * v, order=4)
    third = 108 * c**3 + 513 * c**4 + 9396 * c**5 + 15714 * c**6
    assert expansion == (36 * c**3 + 135 * c**4) / v**2 + third / v**3 + sympy.O(v**-4, (v, sympy.oo))
    assert 0 < rc.threshold(3, 2) - expansion.holds_for.rhs < 1e-10 and expansion.holds_for.lhs == c
    assert str(expansion).endswith("O(v**(-4), (v, oo))  for c < 0.8184691607")
    assert str(expansion).index("v**2") < str(expansion).index("v**3") and "0.818" in expansion._repr_latex_()
    assert repr(pickle.loads(pickle.dumps(expansion))) == repr(expansion)
    assert type(expansion.removeO()) is type(expansion + 1) is sympy.Add


@pytest.mark.parametrize("n", [10**4, 10**6])
@pytest.mark.parametrize(
    ("family", "density", "order"),
    [
        (rc.core(v, 3, 2), Rational(1, 2), 2),
        (rc.core(v, 3, 2), Rational(7, 10), 4),
        (1 - rc.core(v, 4, 2), Rational(1, 2), 4),
        (rc.core(v, 2, 3), Rational(5, 4), 3),
        (rc.core(v, 3, 3), Rational(1), 5),
        (rc.component(v, 1, 3), Rational(2), 3),
        (rc.component(v, 4, 3), Rational(1, 5), 3),
        (rc.component(v, 5, 2), Rational(3, 2), 2),
        (rc.component(v, 7, 4), Rational(1, 10), 3),
    ],
    ids=str,
)
def test_the_error_is_the_next_term(family, density, order, n):
    error, next_coefficient = scaled_error(family, density, order, n)
    assert abs(error / next_coefficient - 1) < 300 / n


@pytest.mark.parametrize(
    ("family", "density", "order"),
    [
        (rc.one_core(v, 3, 2), Rational(1, 20), 4),
        (rc.core_size(v, 3, 2, 6), Rational(1, 5), 4),
        (rc.algorithm1(v, 3, 3), Rational(1, 25), 5),
        (rc.algorithm1(v, 2, 4, reading="listing"), Rational(1, 10), 4),
        (rc.interleaving_bounds(v, 3, 3).upper, Rational(1, 25), 6),
    ],
    ids=str,
)
def test_the_error_nears_the_next_term_where_values_stop_at_hundreds_of_vertices(family, density, order):
    near, nearer = (
        abs(error / term - 1) for error, term in (scaled_error(family, density, order, n) for n in (80, 160))
    )
    assert 0.4 < nearer / near < 0.6


def test_the_other_core_events_agree_with_the_core():
    """So they inherit its check at large sizes. Two cores first appear as two independent smallest ones."""

    def expanded(family):
        return family.asymptotic(edges=c * v, order=5).removeO().expand()

    core = expanded(rc.core(v, 3, 2))
    assert sum(expanded(rc.core_size(v, 3, 2, size)) for size in range(1, 13)) == core
    assert expanded(rc.core_size(v, 3, 2, 0)) == 1 - core
    assert core - expanded(rc.one_core(v, 3, 2)) == sympy.expand((core.coeff(v, -2) / v**2) ** 2 / 2)


def test_a_component_of_a_graph_follows_borels_law():
    expansion = rc.component(v, 6, 2).asymptotic(edges=c * v / 2, order=1)
    assert expansion.removeO() == sympy.exp(-6 * c) * (6 * c) ** 5 / sympy.factorial(6)
    assert str(rc.component(v, 6, 2).asymptotic(edges=c * v, order=1).holds_for) == "c > 0"


@pytest.mark.parametrize(("k", "r", "local"), [(3, 3, "connectivity"), (2, 5, "connectivity"), (3, 4, "exact")])
def test_algorithm1_has_the_range_in_which_its_proof_contracts(k, r, local):
    limit = rc.algorithm1(v, k, r, local=local).asymptotic(edges=c * v, order=1).holds_for.rhs
    a = Rational(1, k - 1) if local == "connectivity" else Rational(r, k)
    b = r * a if local == "connectivity" else a
    assert 1 - 1e-8 < (sympy.E**2 * (sympy.E * limit / a) ** b).n() < 1


def test_a_float_is_its_exact_value_and_a_short_expansion_is_only_its_remainder():
    family = rc.core(v, 3, 2)
    assert family.asymptotic(edges=0.5 * v, order=3).removeO() == Rational(207, 16) / v**2
    namesake = sympy.Symbol("v", positive=True)
    assert family.asymptotic(edges=c * namesake, order=3) == family.asymptotic(edges=c * v, order=3)
    assert family.asymptotic(edges=c * v, order=2) == sympy.O(v**-2, (v, sympy.oo))


@pytest.mark.parametrize(
    ("family", "edges", "cause"),
    [
        (rc.core(v, 2, 2), c * v, "cycles of every length"),
        (rc.one_core(v, 3, 1), c * v, "exponentially"),
        (rc.algorithm1(v, 3, 2), c * v, "sets of every size"),
        (rc.algorithm1(v, 3, 3, local="exact"), c * v, "sets of every size"),
        (rc.connectivity(v, 3), c * v, "not polynomials"),
        (rc.core(v, 3, 2), 0.8185 * v, "only below 0.8184691607"),
        (rc.core(v, 3, 2) + rc.core(v, 3, 3), v, "only below 0.8184691607"),
        (rc.core(v, 3, 2) + rc.core(v, 4, 2), c * v, "differ in k"),
        (1 - rc.component(v, 1, 3), c * v, "on its own"),
        *((rc.core(v, 3, 2), edges, "v times") for edges in (c * v**2, c, 100, -v, v * sympy.log(v), sympy.I * v)),
    ],
    ids=str,
)
def test_no_expansion_is_given_where_none_is_proved(family, edges, cause):
    with pytest.raises(rc.InputError, match=cause):
        family.asymptotic(edges=edges, order=3)
