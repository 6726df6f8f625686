"""A diagnosis names the guilty line, tells logic from rounding, and gives remedies that work."""

import json
import math
import pickle
import runpy
from functools import partial
from math import comb
from operator import truediv

import mpmath
import numpy as np
import pytest
import scipy.special
import scipy.stats
import sympy

import rcore_exact as rc
from tests import naive

P = sympy.Symbol("p")
ANY_EDGE = rc.core(5, 3, 1)


def any_edge(p):
    none = (1 - p) ** 10
    return 1 - none  # cancels


def mended(p):
    return -math.expm1(10 * math.log1p(-p)) if p < 1 else 1.0


BREAKDOWNS = [
    (naive.connectivity, rc.connectivity, 60, 15, naive.connectivities, "cancels"),
    (naive.connectivity_in_numpy, rc.connectivity, 60, 15, naive.connectivities_in_numpy, "cancels"),
    (partial(naive.covering, divide=truediv), partial(rc.covering, r=2), 20, 20, naive.covering, "overflows"),
    (naive.covering_in_numpy, partial(rc.covering, r=2), 20, 20, naive.covering_in_numpy, "overflows"),
    (naive.algorithm1, partial(rc.algorithm1, r=2), 24, 8, naive.connectivities, "cancels"),
    (naive.algorithm1_in_numpy, partial(rc.algorithm1, r=2), 24, 8, naive.connectivities_in_numpy, "cancels"),
    (naive.algorithm1, partial(rc.algorithm1, r=2), 24, 40, naive.algorithm1, "overflows"),
]


@pytest.mark.slow
@pytest.mark.parametrize(("written", "ours", "size", "edges", "guilty", "mark"), BREAKDOWNS)
def test_it_names_the_guilty_line_of_each_of_the_papers_formulas(written, ours, size, edges, guilty, mark):
    found = rc.diagnose(lambda p: written(p, size), ours(size, 3), edges=edges)
    assert (found.formula_agrees, found.file, found.line) == (True, naive.__file__, naive.line_of(guilty, mark))
    assert found.cause == {"cancels": "cancellation", "overflows": "overflow"}[mark] and found.bits_lost > 10


@pytest.mark.slow
def test_the_bits_that_it_asks_for_are_enough_and_are_needed():
    code, truth = partial(naive.connectivity, u=120), rc.connectivity(120, 3)
    found = rc.diagnose(code, truth, edges=60)

    def error(bits):
        with mpmath.workprec(bits):
            return abs(code(mpmath.mpf(found.p)) / truth.evaluate(found.p, digits=40).to_mpf() - 1)

    assert found.formula_agrees and not found.proved and "positive terms" in found.remedies[0]
    assert error(found.precision_needed) < 2e-15 < error(found.precision_needed - 12)


def planted(old, new):
    import inspect

    source = inspect.getsource(naive.connectivities)
    assert old in source
    exec(source.replace(old, new), names := {"comb": comb})
    return names["connectivities"]


@pytest.mark.parametrize("u", [8, pytest.param(70, marks=pytest.mark.slow)])
@pytest.mark.parametrize(
    ("old", "new", "agrees"),
    [
        ("comb(n - 1, i - 1)", "comb(n, i)", False),
        ("range(1, n)", "range(1, n - 1)", False),
        (" - comb(n - i, k)", "", False),
        ("1 - smaller", "1 - smaller * (1 + 1e-9)", False),
        ("1 - smaller", "max(0.0, 1 - smaller)", True),
        ("comb(n - 1, i - 1)", "comb(n, i) * i / n", True),
    ],
)
def test_it_tells_planted_errors_of_logic_from_rounding(u, old, new, agrees):
    code = planted(old, new)
    assert rc.diagnose(lambda p: code(p, u, 3)[u], rc.connectivity(u, 3), edges=2).formula_agrees is agrees


def test_the_three_answers_in_full():
    found = rc.diagnose(any_edge, ANY_EDGE, 1e-12)
    assert (found.formula_agrees, found.proved, found.line) == (True, True, naive.line_of(any_edge, "cancels"))
    assert (found.operation, found.operands) == ("subtraction", ["1", repr((1 - 1e-12) ** 10)])
    assert found.bits_cancelled == pytest.approx(-math.log2(1e-11), abs=0.01)
    assert found.bits_lost == pytest.approx(53 + math.log2(abs(any_edge(1e-12) / ANY_EDGE(1e-12) - 1)), abs=0.01)
    assert f"> {found.line} |     return 1 - none" in repr(found) and "<mark>&gt; " in found._repr_html_()
    assert pickle.loads(pickle.dumps(found)) == found and json.loads(json.dumps(found.as_dict()))["line"] == found.line


def test_by_default_it_takes_the_worst_point_and_its_own_exact_run():
    report = rc.verify(any_edge, ANY_EDGE)
    assert "diagnose" in repr(report) and "diagnose" not in repr(rc.verify(mended, ANY_EDGE))
    assert report.diagnose() == rc.diagnose(any_edge, ANY_EDGE) == rc.diagnose(any_edge, ANY_EDGE, report.worst[0].p)
    alone = rc.diagnose(any_edge)
    assert (alone.formula_agrees, alone.line, alone.bits_lost) == (None, report.diagnose().line, 53)
    with pytest.raises(rc.InputError, match=r"rc\.diagnose"):
        pickle.loads(pickle.dumps(report)).diagnose()


def test_sound_code_has_no_guilty_line_even_if_its_formula_is_wrong():
    right, wrong = rc.diagnose(mended, ANY_EDGE), rc.diagnose(mended, 1 - (1 - P) ** 9, 0.25)
    assert (right.formula_agrees, right.proved, right.line, right.remedies) == (True, False, None, [])
    assert (wrong.formula_agrees, wrong.line) == (False, None) and right.precision_needed <= 53
    assert rc.diagnose(lambda p: p + p * p / 10**30, P, 0.5).formula_agrees is False


@pytest.mark.parametrize(
    ("code", "p", "cause", "remedy", "repaired"),
    [
        (any_edge, 1e-12, "cancellation", "-expm1(n * log1p(-x))", mended),
        (lambda p: 1 - math.exp(-p), 1e-12, "cancellation", "expm1(x)", lambda p: -math.expm1(-p)),
        (lambda p: np.log(1 + p), 1e-12, "magnification", "log1p(x)", lambda p: np.log1p(p)),
        (
            lambda p: (1 - p) ** 10**12,
            1e-13,
            "magnification",
            "exp(n * log1p(-x))",
            lambda p: math.exp(1e12 * math.log1p(-p)),
        ),
        (
            lambda p: 1 - (1 - p) * (1 - 2 * p),
            1e-9,
            "cancellation",
            "log1p(-x)",
            lambda p: -math.expm1(math.log1p(-p) + math.log1p(-2 * p)),
        ),
        (
            lambda p: comb(1200, 600) * p**600,
            0.25,
            "overflow",
            "logarithms",
            lambda p: math.exp(math.log(comb(1200, 600)) + 600 * math.log(p)),
        ),
        (
            lambda p: p**400 * 1e300,
            0.125,
            "underflow",
            "logarithms",
            lambda p: math.exp(400 * math.log(p) + math.log(1e300)),
        ),
        (lambda p: np.cumsum([p] * 5000)[-1], 0.1, "rounding", "fsum", lambda p: math.fsum([p] * 5000)),
    ],
)
def test_each_remedy_repairs_the_code_that_it_is_given_for(code, p, cause, remedy, repaired):
    found = rc.diagnose(code, p=p)
    assert found.cause == cause and remedy in found.remedies[0]
    assert not rc.verify(code, rc.formula(code), [p], max_ulps=16) and rc.verify(
        repaired, rc.formula(code), [p], rtol=1e-12
    )
    assert rc.diagnose(repaired, rc.formula(code), p).formula_agrees


def without_p(p, n=10**9):
    share = 1 / n
    any_hit = 1 - (1 - share) ** 3  # cancels
    return float(p * any_hit)


def test_it_sees_the_arithmetic_that_does_not_involve_p():
    found = rc.diagnose(without_p, P * (1 - (1 - sympy.Rational(1, 10**9)) ** 3), 0.5)
    assert (found.formula_agrees, found.proved, found.line) == (True, True, naive.line_of(without_p, "cancels"))


def test_floats_that_were_rounded_out_of_sight_make_no_error_of_logic():
    def binomial_tail(p):
        return p * scipy.stats.binom.sf(3, 20, 1 / 7)

    def third(p):
        return p * (1 / 3) + 0.1

    truth = P * (1 - sum(comb(20, j) * sympy.Rational(6 ** (20 - j), 7**20) for j in range(4)))
    found = rc.diagnose(binomial_tail, truth, 0.5)
    assert found.formula_agrees and not found.proved and "out of sight" in found.notes[0]
    assert rc.diagnose(binomial_tail, 2 * truth, 0.5).formula_agrees is False
    with pytest.warns(rc.RoundedFloatWarning):
        assert rc.diagnose(third, rc.formula(third), 0.5).formula_agrees


def test_code_without_a_source_still_gets_its_line():
    exec("def typed(p):\n    q = 1 - p\n    return (1 - q**10) * (3 / 7)", names := {})
    found = rc.diagnose(names["typed"], ANY_EDGE * 3 / 7, 1e-12)
    assert (found.formula_agrees, found.line) == (True, 3) and "no source" in repr(found)


def test_a_file_that_is_edited_is_read_again_and_never_run_in_place_of_the_loaded_code(tmp_path):
    file = tmp_path / "mine.py"
    for power in (9, 10):
        file.write_text(f"def f(p):\n    return 1 - (1 - p) ** {power}\n")
        loaded = runpy.run_path(str(file))["f"]
        found = rc.diagnose(loaded, ANY_EDGE, 1e-12)
        assert found.formula_agrees is (power == 10) and f"(1 - p) ** {power}" in repr(found)
    file.write_text("def f(p):\n    return 1 - (1 - p) ** 100\n")
    assert rc.diagnose(loaded, ANY_EDGE, 1e-12).formula_agrees


def clamped(p):
    two_or_more = 1 - (1 - p) ** 10 - 10 * p * (1 - p) ** 9  # cancels
    assert two_or_more > -1e-17
    return two_or_more if two_or_more > 0 else 0.0


@pytest.mark.parametrize("p", [1e-12, 2e-12, 3e-12, 1e-18, 1e-40])
def test_a_branch_that_rounding_turns_is_blamed_on_the_rounding(p):
    found = rc.diagnose(clamped, 1 - (1 - P) ** 10 - 10 * P * (1 - P) ** 9, p)
    assert (found.formula_agrees, found.line, found.cause) == (True, naive.line_of(clamped, "cancels"), "cancellation")


def test_exceptions_logarithms_and_single_precision():
    broken = rc.diagnose(lambda p: [p][1], P)
    assert (broken.formula_agrees, broken.cause) == (False, "exception") and "IndexError" in broken.result
    in_logs = rc.verify(lambda p: math.log(any_edge(p)), ANY_EDGE, [1e-20], log=True).diagnose()
    assert (in_logs.formula_agrees, in_logs.line) == (True, naive.line_of(any_edge, "cancels"))
    single = rc.diagnose(lambda p: any_edge(np.float32(p)), ANY_EDGE, 2.0**-30)
    assert (single.formula_agrees, single.bits_lost) == (True, 24)


TAIL = sum(comb(70, j) * P**j * (1 - P) ** (70 - j) for j in range(30, 71))
ROUNDED_ROW = [float(comb(70, j)) for j in range(71)]
SINGLE_ROW = np.array(ROUNDED_ROW, dtype=np.float32)


@pytest.mark.parametrize("row", [ROUNDED_ROW, np.array(ROUNDED_ROW), SINGLE_ROW], ids=["list", "array", "single"])
def test_a_table_of_rounded_whole_numbers_is_no_error_of_logic(row):
    def tail(p, start=30):
        return sum(row[j] * p**j * (1 - p) ** (70 - j) for j in range(start, 71))

    assert rc.diagnose(tail, TAIL, 0.4).formula_agrees
    assert rc.diagnose(partial(tail, start=31), TAIL, 0.4).formula_agrees is False


def caught_overflow(p):
    try:
        return comb(1200, 600) * p**600
    except OverflowError:
        return 0.0


@pytest.mark.parametrize(
    ("code", "p", "cause", "operation"),
    [
        (lambda p: np.log(p**10), 1e-300, "underflow", "power"),
        (lambda p: p**400 * comb(1000, 400), 0.1, "underflow", "power"),
        (lambda p: 0.0 if np.isinf(x := np.log(p**400)) else np.exp(x / 400), 0.01, "underflow", "power"),
        (lambda p: x if np.isfinite(x := np.exp(3000 * p) * p**600) else 0.0, 0.25, "overflow", "exp"),
        (caught_overflow, 0.25, "overflow", "multiplication"),
        (lambda p: p * np.log(p), 0, "domain", "log"),
        (lambda p: math.sqrt(p - 0.5), 0.25, "domain", "sqrt"),
    ],
)
def test_a_result_that_is_no_number_or_0_is_traced_to_its_cause(code, p, cause, operation):
    found = rc.diagnose(code, p=p)
    assert (found.cause, found.operation) == (cause, operation)


def at_least_one(p):
    try:
        return -math.expm1(10 * math.log1p(-p))
    except ValueError:
        return 1.0


def in_logarithms(p):
    total = -np.inf
    for j in range(1, 11):
        total = np.logaddexp(total, math.log(comb(10, j)) + j * np.log(p) + (10 - j) * np.log1p(-p))
    return np.exp(total)


@pytest.mark.parametrize(
    ("code", "p"), [(lambda p: -np.expm1(10 * np.log1p(-p)), 1), (at_least_one, 1), (in_logarithms, 0.25)]
)
def test_sound_code_may_pass_through_an_infinity(code, p):
    found = rc.diagnose(code, ANY_EDGE, p)
    assert (found.formula_agrees, found.line) == (True, None)


def test_single_precision_is_named_where_the_result_hides_it():
    found = rc.diagnose(lambda p: float(np.float32(p) / 3), P / 3, 0.1)
    assert found.formula_agrees and any("only 24 bits" in remedy for remedy in found.remedies)


def test_a_function_that_needs_more_than_p_is_refused_and_the_advice_helps():
    def two(p, n):
        return p**n

    with pytest.raises(rc.InputError, match="lambda p"):
        rc.diagnose(two, P**2)
    assert rc.diagnose(lambda p: two(p, 2), P**2).formula_agrees


def test_code_that_cannot_be_followed_is_refused_with_its_line():
    with pytest.raises(rc.FormulaError, match=r"line \d+ of test_diagnose.py"):
        rc.diagnose(lambda p: scipy.special.erf(p), p=0.5)
    with pytest.raises(rc.InputError, match="without a quantity"):
        rc.diagnose(any_edge, edges=3)
