"""The written C and Python, against exact fractions and certified values."""

import math
import re
import shutil
from fractions import Fraction
from functools import cache
from math import comb

import pytest
import sympy
from hypothesis import given, settings, strategies as st

import rcore_exact as rc
from rcore_exact.engine import policy
from rcore_exact.export.floats.design import design
from tests import naive, oracles
from tests.strategies import events
from tests.written import compiled, dense_sweep, in_python, needs_a_compiler, starts

p = rc.p
SMALLEST_NORMAL = Fraction(2.0**-1022)


def named(v):
    return [
        *(f(v, 3, 2) for f in (rc.core, rc.one_core, rc.min_degree, rc.spanning_core, rc.covering, rc.interleaved)),
        *(rc.connectivity(v, 3), rc.component(v, 4, 3), rc.core_size(v, 3, 2, 4), rc.covering(v, 3, 2, printed=True)),
    ]


def assert_passes(code, quantity, function=None, *, between=(0.0, 1.0), rtol=1e-12, each=5, **options):
    points = dense_sweep(code, *between, each)
    report = rc.verify(function or in_python(code), quantity, points, rtol=rtol, **options)
    assert report.passed, report


def cases():
    for v, marks in ((5, ()), (8, ()), (16, pytest.mark.slow)):
        for quantity in named(v):
            for log in (False, True):
                is_slow = marks or (v > 5 and log)
                yield pytest.param(quantity, log, id=f"{quantity}-{log}", marks=pytest.mark.slow if is_slow else ())


@pytest.mark.parametrize(("quantity", "log"), list(cases()))
def test_each_named_quantity_passes_a_dense_sweep(quantity, log, tmp_path, monkeypatch):
    monkeypatch.setattr("rcore_exact.export.code.design", cache(design))  # the two languages share their table
    python, c = (quantity.to_code(language, log=log) for language in ("python", "c"))
    assert "Proved" in python and quantity.label in " ".join(python.split())
    assert_passes(python, quantity, log=log, each=3)
    if shutil.which("cc") is None:
        pytest.skip("the C needs a compiler")
    assert_passes(c, quantity, compiled(c, tmp_path).f, log=log, each=3)


@needs_a_compiler
@pytest.mark.parametrize("quantity", [rc.core(5, 3, 2), rc.one_core(12, 3, 2)], ids=str)
@pytest.mark.parametrize("log", [False, True])
def test_fused_multiply_add_keeps_the_bound(quantity, log, tmp_path):
    code = quantity.to_code("c", log=log)
    fused, count = re.subn(r"y = y \* (\w) \+ (.*);", r"y = fma(y, \1, \2);", code)
    assert count == 1
    assert_passes(code, quantity, compiled(fused, tmp_path).f, log=log, each=1)


@pytest.mark.slow
@pytest.mark.parametrize("quantity", [rc.connectivity(200, 3), rc.core(100, 3, 2)], ids=str)
def test_the_papers_sizes_are_small_and_right(quantity):
    code = quantity.to_code("python")
    assert len(code) < 200_000 and "Proved" in code
    points = [x for x in dense_sweep(code, each=2) if 1e-30 < x < 0.01]
    assert rc.verify(in_python(code), quantity, points, rtol=1e-12).passed


@settings(max_examples=25)
@given(events(7), st.sampled_from([1e-3, 1e-8, 1e-12, 1e-14]), st.lists(st.floats(0, 1), min_size=8, max_size=8))
def test_the_bound_holds_in_exact_fractions(quantity, rtol, points):
    code = quantity.to_code("python", rtol=rtol)
    function, coefficients = in_python(code), list(map(oracles.fraction, quantity.polynomial().coeffs()))
    for x in points + starts(code)[:8]:
        truth = sum(c * Fraction(x) ** j for j, c in enumerate(coefficients))
        assert abs(Fraction(function(x)) - truth) <= Fraction(rtol) * max(truth, SMALLEST_NORMAL)
        assert 0 <= function(x) <= 1


@pytest.mark.parametrize("rtol", [1e-2, 1e-6, 1e-12])
def test_the_tolerance_is_not_wasted(rtol):
    quantity = rc.connectivity(14, 3)
    code = quantity.to_code("python", rtol=rtol)
    report = rc.verify(in_python(code), quantity, dense_sweep(code), rtol=rtol)
    assert report.passed and max(check.relative_error for check in report.checks) > rtol / 30


def test_the_least_tolerances_are_met():
    quantity = rc.core(5, 2, 2)
    assert_passes(quantity.to_code("python", rtol=1e-15), quantity, rtol=1e-15, each=1)
    assert_passes(quantity.to_code("python", rtol=1e-14, log=True), quantity, rtol=1e-14, log=True, each=1)


def test_the_logarithm_goes_on_where_the_value_underflows():
    # The first term is Cayley's: u**(u-2) * p**(u-1).
    function = in_python(rc.connectivity(30, 2).to_code("python", log=True, between=(0, 0.01)))
    assert function(1e-300) == pytest.approx(28 * math.log(30) + 29 * math.log(1e-300), rel=1e-12)
    assert function(0) == -math.inf


def test_a_small_polynomial_is_a_few_plain_lines():
    def body(quantity):
        return quantity.to_code("c").partition("double f(double p) {")[2].splitlines()[2:-1]

    assert body(60 * p**3) == ["    return 60.0 * p * p * p;"]
    assert len(body(rc.core(5, 3, 2))) <= 8 and "210.0, 252.0, 210.0, 20.0" in rc.core(5, 3, 2).to_code("c")
    assert len(body(1 - 3 * p + 3 * p**2)) <= 8  # its terms have one sign only at a higher degree


@pytest.mark.parametrize("log", [False, True])
def test_outside_its_range_it_gives_nan(log):
    function = in_python(rc.core(9, 3, 2).to_code("python", between=("0.1", "0.3"), log=log, name="chance"), "chance")
    assert all(math.isnan(function(x)) for x in (-1, 0.09, 0.31, 2, math.inf, math.nan))
    assert not math.isnan(function(0.1) + function(0.3))


def with_a_step(x):
    return x if x < 0.3 else 2 * x


OTHERS = [
    *(p, p**0, 0 * p, -p, p**2000, p**30 * (1 - p) ** 9, (3 * p - 1) ** 2, (2 * p - 1) ** 2, 10**40 * p**3),
    *(1 - rc.core(9, 3, 2), rc.core(9, 3, 2).rescale("1/3"), rc.core_size_distribution(7, 3, 2).mean()),
    *(rc.algorithm1(5, 3, 2), rc.core(8, 3, 2).derivative(), 1 / (1 + rc.core(6, 3, 2))),
    rc.formula(lambda x: naive.connectivity(x, 8)),
    rc.formula(lambda x: 1 - math.exp(-100 * x)),
    rc.formula(lambda x: x * math.exp(1 + x)),
    rc.formula(lambda x: -math.expm1(10 * math.log1p(-x)) if x < 1 else 1),
    rc.formula(with_a_step),
]


@pytest.mark.parametrize("quantity", OTHERS, ids=lambda quantity: quantity.label)
def test_other_quantities_are_proved_too(quantity):
    code = quantity.to_code("python")
    assert "Proved" in code
    assert_passes(code, quantity, each=1)


@needs_a_compiler
@pytest.mark.parametrize("quantity", [p, 0 * p, p**0, (1 - p) ** 9, (2 * p - 1) ** 2 / 2], ids=str)
@pytest.mark.parametrize("log", [False, True])
def test_the_plainest_code_compiles_too(quantity, log, tmp_path):
    code = quantity.to_code("c", log=log)
    assert_passes(code, quantity, compiled(code, tmp_path).f, log=log, each=1)
    assert_passes(code, quantity, in_python(quantity.to_code("python", log=log)), log=log, each=1)


def test_what_cannot_be_proved_is_labelled_as_tested(monkeypatch):
    monkeypatch.setattr(policy, "CODE_PROOF_SECONDS", 0)
    quantity, between = rc.algorithm1(12, 3, 2), (0.0, 0.02)
    for log in (False, True):
        code = quantity.to_code("python", between=between, log=log)
        assert "Tested" in code and "Proved" not in code
        assert_passes(code, quantity, between=between, log=log)


OBSTACLES = [
    (p - "1/4", False, "changes sign near p = 0.250"),
    (1 / p, False, "has a pole near p = 0"),
    (1 / (1 - p), False, "has a pole near p = 1"),
    (1 / (3 * p - 1) ** 2, False, "has a pole.* near p = 0.333"),
    (1 / (p - 1e-5) ** 2, False, "has a pole"),
    (p - 1e-12, False, "changes sign"),
    (10**400 * p, False, "too large"),
    (rc.formula(lambda x: 1 if x < 1 else 1e300 * math.exp(700 * x)), False, "too large for a double near p = 1"),
    (rc.algorithm1(12, 3, 2), False, "too large for a double|changes sign"),
    (rc.interleaving_bounds(6, 3, 2).upper, False, "is infinite or undefined near p = 0.197"),
    (rc.formula(lambda x: math.sqrt(x - 0.5)), False, "is infinite or undefined"),
    (p - "1/4", True, "is negative"),
    (rc.core_size_distribution(6, 3, 2).mean(), True, "the logarithm of .* changes sign"),
]


@pytest.mark.parametrize(("quantity", "log", "cause"), OBSTACLES, ids=lambda x: getattr(x, "label", ""))
def test_an_obstacle_is_named_and_the_advised_range_works(quantity, log, cause, monkeypatch):
    monkeypatch.setattr(policy, "CODE_PROOF_SECONDS", 1)
    with pytest.raises(rc.InputError, match=cause) as refusal:
        quantity.to_code("python", log=log)
    between = tuple(map(float, re.search(r"between=\((.*?), (.*?)\)", str(refusal.value)).groups()))
    assert_passes(quantity.to_code("python", log=log, between=between), quantity, between=between, log=log, each=1)


@pytest.mark.parametrize(
    ("quantity", "log"),
    [
        (p - "1/4", False),
        (rc.core(9, 3, 2) - "1/2", False),
        (1 / (3 * p - 1), False),
        (rc.core_size_distribution(6, 3, 2).mean(), True),
    ],
    ids=str,
)
def test_an_absolute_tolerance_crosses_a_root_or_a_pole(quantity, log):
    assert_passes(quantity.to_code("python", atol=1e-14, log=log), quantity, atol=1e-14, log=log, each=1)


@pytest.mark.parametrize("rtol", [0.1, 1e-3, 1e-12])
def test_an_overflow_between_the_probes_is_refused(rtol):
    with pytest.raises(rc.InputError, match="too large for a double"):
        (1e307 * (1 + 20 * p**30)).to_code("python", rtol=rtol)


def test_a_pole_at_a_double_gives_nan_there():
    function = in_python((1 / (2 * p - 1)).to_code("python", atol=1e-9))
    assert math.isnan(function(0.5)) and function(math.nextafter(0.5, 1)) == pytest.approx(2.0**52, rel=1e-12)


def test_a_polynomial_or_an_expression_stands_for_its_quantity():
    for thing in (rc.core(4, 3, 2).polynomial("q"), rc.core(4, 3, 2).to_sympy("x")):
        assert in_python(rc.to_code(thing, "python"))(0.5) == 5 / 16


@needs_a_compiler
def test_a_label_cannot_break_out_of_the_header(tmp_path):
    def function(x):
        return x

    function.__name__ = '"""*/ ??/\n\\'
    quantity = rc.formula(function)
    assert in_python(quantity.to_code("python"))(0.25) == compiled(quantity.to_code("c"), tmp_path).f(0.25) == 0.25


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"language": "fortran"}, "language must be one of"),
        *(({"name": name}, "name must start") for name in ("2f", "a b", "", None, "f\n")),
        *(({"name": name}, "already has a meaning") for name in ("exp", "double", "main")),
        ({"language": "python", "name": "math"}, "already has a meaning"),
        *(({"rtol": rtol}, "rtol must be") for rtol in (0, 1e-16, 1, math.nan, "x", None)),
        ({"rtol": 1e-15, "log": True}, "from 1e-14"),
        *(({"atol": atol}, "atol must be") for atol in (-1, math.inf)),
        *(({"between": between}, "between") for between in ((1, 0), (0, 2), (0.5,), ("1e-400", "2e-400"))),
        ({"language": "sage", "log": True}, "are for code in floats"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(rc.InputError, match=message):
        rc.core(4, 3, 2).to_code(**{"language": "c"} | arguments)


def test_what_has_no_float_code_is_refused():
    with pytest.raises(rc.InputError, match="leaves terms out"):
        rc.core(9, 3, 2).series(4).to_code("c")
    with pytest.raises(rc.InputError, match="needs a number of vertices"):
        rc.core(sympy.Symbol("v"), 3, 2).to_code("c")
    with pytest.raises(rc.TooLargeError, match="float code"):
        rc.connectivity(10**6, 3).to_code("c")


# SymPy's own C.


@needs_a_compiler
def test_ccode_gets_huge_integers_right(tmp_path):
    quantity, x = rc.core(10, 3, 2), sympy.Symbol("p")
    counts = quantity.to_sympy(form="counts")
    for expression, truth in ((counts, quantity), (2 * counts - x, 2 * quantity - p), (x + counts, p + quantity)):
        function = compiled(
            f"#include <math.h>\ndouble f(double p) {{ return {sympy.ccode(expression)}; }}\n", tmp_path
        ).f
        assert all(function(x) == pytest.approx(truth(x), rel=1e-12) for x in (0.01, 0.1, 0.45, 0.9))
    assert counts.subs(x, 1) == 1 and comb(120, 60) in counts.atoms(sympy.Integer)


@pytest.mark.parametrize(
    ("expression", "message"),
    [
        (rc.core(10, 3, 2).to_sympy(), "cancel"),
        (rc.core(10, 3, 2).to_sympy().diff(), "cancel"),
        (rc.core(10, 3, 2).to_sympy(form="factored"), "cancel"),
        (rc.core(10, 3, 2).to_sympy(form="q"), "cancel"),
        ((10**400 * p).to_sympy(), "outside the range of a double"),
    ],
    ids=range(5),
)
def test_ccode_refuses_what_doubles_would_ruin(expression, message):
    for printer in (sympy.ccode, sympy.cxxcode, sympy.fcode):
        with pytest.raises(rc.InputError, match=message):
            printer(expression)


def test_such_an_expression_still_evaluates_as_a_plain_one():
    quantity, x = rc.core(10, 3, 2), sympy.Symbol("p")
    digits = quantity.to_sympy().evalf(15, subs={x: sympy.Rational(9, 20)})
    assert digits == pytest.approx(quantity("0.45"), rel=1e-14)
