"""Every public result can be pickled and copied, and hashes like the numbers that it equals wherever it can."""

import copy
import inspect
import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction

import pytest
import sympy
from flint import fmpq_poly
from hypothesis import given, strategies as st

import rcore_exact as rc
from rcore_exact.results.notebooks import PolynomialList, Quotient
from tests.compatibility import samples

COPIERS = [copy.copy, copy.deepcopy, *(lambda x, n=n: pickle.loads(pickle.dumps(x, n)) for n in (2, 5))]


@pytest.fixture(scope="module")
def results():
    v, c = sympy.symbols("v c")
    f, family, sizes = rc.core(6, 3, 2), rc.core(v, 3, 2), rc.core_size_distribution(5, 3, 2)
    stored, psync = samples.results(), rc.iblt.library("psync")
    audit, explanation = psync.audit((1, 9)), f.explain(0.1)
    return [
        *(thing for name, thing in stored.items() if name not in ("functions", "error")),
        *(f, f.exact("1/3"), f.enclose(0.1), f.solve("1/2"), explanation, explanation.routes[0]),
        *(f.polynomial("q"), (f / 7).series(5), f.lowest_terms(2), (f / (1 + f)).rational_function()),
        *((f - f).polynomial(), (f * 10**5000).polynomial(), sizes.polynomials(), sizes.mean(), sizes.variance()),
        *(f.to_sympy(form="function"), family, family.series(5), family.asymptotic(edges=c * v, order=3)),
        *(stored["comparison"].intervals[0], rc.compare(1 / (f - "1/2") ** 2, 0).special_points[0]),
        *(stored["report"].checks[0], stored["sweep"].rows[0], rc.iblt.capacity(20, "10%")),
        *(rc.p, rc.formula(v**2), rc.diagnose(lambda p: 1 - (1 - p), p=1e-9), 2 * rc.threshold(3, 2)),
        *(graph := rc.Hypergraph([("a", 1), (1, (2, 3), "a")], name="two"), rc.connectivity(graph, ["a", 1])),
        *(psync, psync.table(5), psync.build_failure(5), audit, audit[0], audit.verdicts[0]),
        rc.iblt.failure(8, 20, layout=lambda key: [key % 10, 10 + key // 10 % 10], trials=50),
    ]


def test_every_public_class_has_an_example(results):
    classes = {x for _, x in samples.public_things() if inspect.isclass(x) and not issubclass(x, Exception)}
    assert classes <= set(map(type, results))


@pytest.mark.parametrize("copier", COPIERS)
def test_a_copy_is_the_same(results, copier):
    for result in results:
        twin = copier(result)
        # A list or a pair that a notebook typesets is stored as a plain one, so that no pickle names its class.
        kind = {Quotient: tuple, PolynomialList: list}.get(type(result), type(result))
        assert (type(twin), twin, repr(twin)) == (kind, result, repr(result))


@pytest.mark.parametrize("copier", COPIERS)
def test_a_copied_polynomial_keeps_its_variable_and_order_and_is_its_own(copier):
    original = rc.Polynomial(fmpq_poly([1, 0, -2], 3), "q", 5)
    twin = copier(original)
    twin[0] = 7
    assert (twin.variable, twin.order, twin.coeffs()[1:]) == ("q", 5, [0, Fraction(-2, 3)])
    assert original[0] == Fraction(1, 3)


def test_a_polynomial_comes_back_from_another_process():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert pool.submit(rc.core(4, 3, 2).polynomial).result().coeffs() == [0, 0, 0, 4, -3]


def test_a_polynomial_from_a_later_release_says_so(monkeypatch):
    with monkeypatch.context() as later:
        later.setattr("rcore_exact.results.exact._PICKLE_VERSION", 2)
        stored = pickle.dumps(rc.core(4, 3, 2).polynomial())
    with pytest.raises(rc.InputError, match="upgrade"):
        pickle.loads(stored)


@given(st.fractions(0, 1, max_denominator=1000), st.sampled_from([1, 15, 40]))
def test_a_value_hashes_like_the_simple_fraction_that_it_equals(fraction, digits):
    p = rc.connectivity(2, 2)
    value, of_the_float = (p.evaluate(x, digits=digits) for x in (fraction, float(fraction)))
    is_a_decimal = (fraction * 10**10).denominator == 1
    # Where the two values are equal, the fraction and the float cannot both have their hash.
    assert value == fraction and (hash(value) == hash(fraction) or (is_a_decimal and value == of_the_float))
    assert hash(of_the_float) == hash(float(fraction)) or (not is_a_decimal and value == of_the_float)
    assert value != of_the_float or hash(value) == hash(of_the_float)
    assert hash(pickle.loads(pickle.dumps(value))) == hash(value)


def test_values_as_keys():
    p = rc.connectivity(2, 2)
    table = {Fraction(1, 3): "third", 0.1: "tenth", Fraction(11, 27): "connected", 1: "sure"}
    found = p.evaluate("1/3"), p.evaluate(0.1), rc.connectivity(4, 3).evaluate("1/3"), p.evaluate(1)
    assert [table[value] for value in found] == list(table.values())
