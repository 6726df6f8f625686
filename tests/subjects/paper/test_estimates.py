"""The paper's quantities against plain transcriptions, and against figures computed apart from this package."""

import math
from fractions import Fraction

import mpmath
import pytest
from flint import fmpq, fmpq_poly
from hypothesis import given, strategies as st

import rcore_exact as rc
from tests import oracles
from tests.oracles import assert_certifies, fraction
from tests.strategies import ks, probabilities, rs


@pytest.mark.parametrize(
    ("quantity", "edges", "text"),
    [
        (rc.connectivity(200, 3), 200, "0.0001318006541749733079528934"),
        (rc.connectivity(100, 2), 300, "0.8143372900155843302579273"),
        (rc.covering(200, 3, 1), 200, "0.0002178741451711393273436788"),
        (rc.covering(12, 4, 3), 15, "0.3846024027076871197624196"),
        (rc.algorithm1(96, 3, 2), 60, "0.1052666527766442129959447"),
        (rc.algorithm1(16, 3, 2, local="covering"), 10, "0.6206714940104269751612656"),
        (rc.core(800, 3, 2), 500, "5.024116784126649546005660e-5"),
        (rc.core(30, 3, 3), 45, "0.6164200448982198982578381"),
        (rc.core(12, 3, 4), 24, "0.6274412282796569029127277"),
        (rc.one_core(16, 3, 2), 10, "0.3179822744985449836677330"),
    ],
    ids=str,
)
def test_figures_from_the_direct_formulas(quantity, edges, text):
    assert str(quantity.evaluate(edges=edges, digits=25)) == text


@given(st.integers(0, 14), ks, probabilities)
def test_connectivity(u, k, p):
    assert fraction(rc.connectivity(u, k).exact(p)) == oracles.connectivity(u, k, p)


@given(st.integers(0, 30), st.integers(0, 30), ks)
def test_crossing_edges_is_the_papers_sum(i, j, k):
    assert rc.crossing_edges(i + j, i, k) == sum(math.comb(i, n) * math.comb(j, k - n) for n in range(1, k))


@given(st.integers(1, 8), ks, rs, probabilities, st.booleans())
def test_covering(u, k, r, p, printed):
    expected = oracles.covering(u, k, r, p, 1 if printed else u)
    assert fraction(rc.covering(u, k, r, printed=printed).exact(p)) == expected
    assert_certifies(rc.covering(u, k, r, printed=printed).evaluate(p), expected)


@pytest.mark.parametrize("edges", ["1e-6", 5, 100, 400, 2000, 20000, 161700])
def test_the_covering_tail_bound_against_the_closed_form(edges):
    u, possible = 100, math.comb(100, 3)
    value = rc.covering(u, 3, 1).evaluate(edges=edges, digits=30)
    with mpmath.workdps(400):
        p, missed = mpmath.mpf(edges) / possible, 1 - mpmath.mpf(3) / u
        closed = mpmath.fsum((-1) ** j * math.comb(u, j) * (1 - p + p * missed**j) ** possible for j in range(u + 1))
        assert abs(value.to_mpf() - closed) <= mpmath.mpf(value.ball.rad()) + closed * 1e-200 <= closed * 1e-30


@given(st.integers(3, 6), st.integers(3, 4), st.integers(1, 2), probabilities, st.booleans(), st.data())
def test_algorithm1(v, k, r, p, listing, data):
    size = data.draw(st.none() | st.integers(0, v))
    expected = oracles.algorithm1(v, k, lambda c: oracles.connectivity(c, k, p) ** r, size, listing)
    quantity = rc.algorithm1(v, k, r, size=size, reading="listing" if listing else "theorem")
    assert fraction(quantity.exact(p)) == expected
    assert_certifies(quantity.evaluate(p), expected)


@pytest.mark.slow
@pytest.mark.parametrize(("v", "edges"), [(12, 11), (20, 30), (55, 40), (55, 80)])
def test_algorithm1_carries_signs_past_the_reach_of_fractions(v, edges):
    with mpmath.workdps(300):
        p = mpmath.mpf(edges) / math.comb(v, 3)
        local = [oracles.connectivity(c, 3, p) ** 2 for c in range(v + 1)]
        expected = oracles.algorithm1(v, 3, local.__getitem__)
        assert abs(rc.algorithm1(v, 3, 2).evaluate(edges=edges, digits=30).to_mpf() / expected - 1) < 1e-29


@pytest.mark.parametrize(
    ("name", "family"), [("connectivity", rc.interleaved), ("covering", rc.covering), ("exact", rc.spanning_core)]
)
def test_a_named_local_equals_its_function(name, family):
    named, given = (rc.algorithm1(14, 3, 2, local=local) for local in (name, lambda u: family(u, 3, 2)))
    assert named.evaluate(edges=8, digits=30) == given.evaluate(edges=8, digits=30)
    assert named.series(9) == given.series(9) != 0


def test_algorithm1_expanded():
    assert rc.algorithm1(4, 3, 2).polynomial() == fmpq_poly([0, 0, 4, 0, 36, -96, -44, 336, -391, 192, -36])
    expanded = [rc.algorithm1(v, 3, 2).polynomial() for v in (5, 6, 7)]
    assert [f.degree() for f in expanded] == [78, 676, 7534]
    expected = oracles.algorithm1(7, 3, lambda c: oracles.connectivity(c, 3, Fraction(1, 8)) ** 2)
    assert fraction(expanded[-1](fmpq(1, 8))) == expected
    assert rc.algorithm1(7, 3, 2).series(30) == expanded[-1].truncate(30)


def test_the_series_of_a_huge_algorithm1_predicts_its_value():
    quantity, p = rc.algorithm1(40, 3, 2), fmpq(1, 10**12)
    assert str(quantity.evaluate(p, digits=40)) == f"{oracles.rounded(fraction(quantity.series(12)(p)), 40):e}"


@given(st.integers(3, 6), st.integers(1, 3), probabilities)
def test_the_bounds(v, r, p):
    def T(p):
        return oracles.algorithm1(v, 3, lambda c: oracles.connectivity(c, 3, p) ** r)

    lower, upper = rc.interleaving_bounds(v, 3, r)
    assert_certifies(lower.evaluate(p), T(p / r))
    if abs(S := T(p)) < 1:
        assert_certifies(upper.evaluate(p), S / (1 - S))
        top, bottom = (fraction(f(fmpq(*p.as_integer_ratio()))) for f in upper.rational_function())
        assert top / bottom == S / (1 - S)
    else:
        assert (float(upper.evaluate(p)), str(upper.evaluate(p))) == (math.inf, "inf")
        with pytest.raises(rc.InputError, match="infinite"):
            upper.exact(p)


def test_estimates_say_so():
    estimates = [rc.covering(5, 3, 2), rc.covering(5, 3, 2, printed=True), rc.interleaved(5, 3, 2)]
    for quantity in [*estimates, rc.algorithm1(5, 3, 2), *rc.interleaving_bounds(5, 3, 2)]:
        assert quantity.kind == "estimate" and "estimate" in quantity.meaning
        with pytest.raises(rc.InputError, match="true event"):
            quantity.counts()


def test_doubles_collapse_and_more_bits_recover():
    assert abs(rc.connectivity(200, 3).naive(edges=200)) > 1e10
    quantity, truth = rc.connectivity(30, 3), float(oracles.connectivity(30, 3, Fraction(1, 1024)))
    bits = quantity.precision_needed("1/1024", digits=10)
    enough, too_few = (abs(quantity.naive("1/1024", bits=n) / truth - 1) for n in (bits, bits - 20))
    assert enough < 1e-10 < too_few and bits > 53
