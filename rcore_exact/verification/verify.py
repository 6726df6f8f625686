"""Checking a Python function, and the test vectors for code in any other language."""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

from flint import arb, fmpq

from ..arithmetic.conversions import Number, Whole, dyadic, flag, is_of_sympy, listed, probability, rational, whole
from ..arithmetic.rounding import to_double
from ..engine.certifying import certified
from ..engine.definitions import Definition
from ..engine.precision_loop import Answer, Result
from ..plots import busy_range
from ..quantities.evaluation import at_each, near_number
from ..quantities.operators import Combinable
from ..quantities.quantity import Quantity, definition_of
from ..results.value import bits_for, checked_digits, settled
from ..runtime.errors import FormulaError, InputError, RcoreError, choice, shown
from ..runtime.progress import progress_bar, steps
from ..runtime.public import public
from . import references
from .formats import DOUBLE, NAMED, Format, read
from .judge import Scale, Tolerance, judge, label_of, precision_name, rounded_truth, truth_at, worst_checks, worst_of
from .report import Report, with_its_code
from .tables import TextTable

#: A quantity, a SymPy expression, a failure rate or a list of them, or a function that gives one.
Reference: TypeAlias = Any


def default_points(definition: Definition, seed: int, form: Format = DOUBLE) -> list[fmpq]:
    """Both ends, the threshold region, tiny p, p near 1, and the rest: doubles that the format holds exactly."""
    rng, busy = random.Random(seed), max(1e-280, to_double(busy_range(definition)))

    def log_uniform(low: float, high: float, count: int) -> list[float]:
        return [math.exp(rng.uniform(math.log(low), math.log(high))) for _ in range(count)]

    form = form if form.bits < 53 and form.least is not None else DOUBLE
    gap = 2.0**-form.bits
    points = [0.0, 1.0, 0.5, 1 - gap, 1e-300, 1e-150, 1e-75, 1e-30, 1e-17]
    points += [busy * rng.random() for _ in range(60)]
    points += log_uniform(busy / 100, busy, 20) + log_uniform(busy * 1e-20, busy / 100, 25)
    points += [1 - q for q in log_uniform(gap, 0.1, 15)] + [rng.random() for _ in range(15)]
    return sorted({dyadic(form.nearest(rational("p", p))) for p in points})


Outcome = tuple[arb | Exception, Format | None]


def call(function: Callable[..., Any], *arguments: object) -> Outcome:
    try:
        returned = function(*arguments)
        result, form = read(returned)
    except Exception as error:
        return error, None
    # A bare 0 or 1, as code returns at the ends, says nothing about its precision.
    return result, None if type(returned) in (int, float) and (returned in (0, 1) or returned != returned) else form


def common_format(outcomes: Iterable[Outcome]) -> Format:
    """The finest format among the results."""
    return max((form for _, form in outcomes if form), key=lambda form: form.bits, default=DOUBLE)


def checked_function(name: str, function: object) -> None:
    if not callable(function):
        raise InputError(f"{name} must be callable; got {shown(function)}")


def wherever_possible(
    definition: Definition, points: list[fmpq], task: Callable[[fmpq], Answer], *, optional: bool
) -> tuple[dict[fmpq, Answer], list[str]]:
    """The task's answer at each point, and a note on the optional points that have none."""
    missed: list[RcoreError] = []

    def attempt(p: fmpq) -> Answer | None:
        try:
            return task(p)
        except RcoreError as error:
            if not optional or isinstance(error, FormulaError):
                raise
            missed.append(error)
            return None

    found = {p: x for p, x in zip(points, at_each(definition, points, 30, attempt)) if x is not None}
    if not missed:
        return found, []
    left_out = ", ".join(f"{to_double(p):.3g}" for p in points if p not in found)
    return found, [f"Left out, as they have no certified value: p = {left_out}. First cause: {missed[0]}"]


@public
def verify(
    function: Callable[..., object],
    quantity: Reference,
    points: Iterable[Any] | None = None,
    *,
    max_ulps: Number = None,
    rtol: Number = None,
    atol: Number = None,
    seed: Whole = 0,
    bits: Whole | None = None,
    log: bool = False,
    given_edges: Iterable[Whole] | None = None,
) -> Report:
    """Check your own floating-point function against the certified values of a quantity.

    It calls ``function(p)`` at each point, and judges the result against the true value at exactly the double that the
    function was given. Errors are counted in ulps (units in the last place), which are the steps from one
    floating-point number to the next. A correctly rounded result has an error of 0 ulps, and always passes.

    Any other result passes if it meets each of `max_ulps` and `rtol` that you give, or if it is within `atol` of the
    true value. If you give none of the three, the limit is 4 ulps. NaN and an exception fail at any tolerance. So do
    infinity and a probability outside [0, 1], unless the true value is infinite or outside too.

    Parameters
    ----------
    function : callable
        Your code. It takes p as a float, and returns a real number. An exception that it raises is recorded as a
        failure at that point.
    quantity : Quantity, SymPy expression, failure rate or callable
        What `function` is meant to compute. For IBLTs, give a result of `iblt.failure` or a list of them, and your
        code is called as ``function(items, cells, k)``. Or give a function that returns such a result, and `points`.
        Both functions are then called with each point, which may be a tuple of arguments.
    points : iterable of numbers, optional
        The values of p to try. Each is first rounded to the nearest double. By default there are about 140, which cover
        the region of the threshold, tiny p, p near 1, and both 0 and 1. A default point that has no certified value is
        left out, and the report says so.
    max_ulps : number, optional
        The largest error to allow, in ulps from the correctly rounded value.
    rtol : number, optional
        The largest error to allow, relative to the true value. Below the smallest normal floating-point number, the
        error is taken relative to that number.
    atol : number, optional
        An absolute error that is small enough to pass, whatever `max_ulps` and `rtol` are.
    seed : int, default 0
        The seed from which the default points are drawn.
    bits : int, optional
        The precision in which to judge the results, which is at least 2 bits. By default, NumPy and mpmath results are
        judged in their own precision, and others as doubles. Give `bits` if your function sets mpmath's precision
        for itself.
    log : bool, default False
        Whether `function` returns the natural logarithm of the quantity, as it must where that is too small for a
        float. The logarithm of 0 is ``-inf``.
    given_edges : iterable of ints, optional
        Exact numbers of edges to try, in place of `points`. Your code is then called with each of them, and not with p.

    Returns
    -------
    Report
        The verdict at each point, the worst cases, and summaries of the errors. It is true if the function passed.

    Raises
    ------
    InputError
        If `function` is not callable, `quantity` is not a quantity, a tolerance is negative, or another argument is out
        of its range. It is also raised if the quantity is undefined at one of the `points` that you give.
    TooLargeError
        If the certified values are estimated to pass the `rc.limits`.
    PrecisionError
        If the true value at one of the `points` that you give cannot be proved within the limits, or the bounds on a
        failure rate are too far apart to judge a result.

    See Also
    --------
    testing.assert_accurate : Make the same check in a test suite.
    diagnose : Find the line on which a function loses its digits.
    sweep : Find the size at which a function stops being accurate.

    Examples
    --------
    The quantity here is ``1 - (1 - p)**10``. Written in that way, it loses every digit at tiny p.

    >>> quantity = rc.core(5, 3, 1)
    >>> report = rc.verify(lambda p: 1 - (1 - p) ** 10, quantity)
    >>> report.passed, report.min_digits
    (False, 0.0)

    A formula that does not cancel passes.

    >>> import math
    >>> def any_edge(p):
    ...     return -math.expm1(10 * math.log1p(-p)) if p < 1 else 1.0
    >>> rc.verify(any_edge, quantity).passed
    True
    """
    checked_function("function", function)
    tolerance, seed, log = Tolerance.of(max_ulps, rtol, atol), whole("seed", seed), flag("log", log)
    asked = None if bits is None else Format("mpf", whole("bits", bits, 2))
    if given_edges is not None:
        if points is not None:
            raise InputError("give at most one of points and given_edges")
        definition = definition_of(quantity)
        cases = references.given_edge_counts(definition, given_edges, log)
        return _of_cases(function, cases, label_of(definition.label(), log), "edges", asked, tolerance)
    if _gives_rates(quantity):
        cases, label = references.rates(quantity, points, log), label_of("the failure rate", log)
        return _of_cases(function, cases, label, "argument" if callable(quantity) else "items", asked, tolerance)

    definition = definition_of(quantity)
    if points is None:
        # Code in float32 would round a double on entry, and be blamed for an error that is ours.
        chosen = default_points(definition, seed, common_format(call(function, p) for p in (0.5, 2**-5, 2**-10)))
    else:
        given = (probability("points", near_number("points", p)) for p in listed("points", points))
        chosen = [rational("p", to_double(p)) for p in given]
    label, scale = label_of(definition.label(), log), Scale(definition.is_chance, log)
    with progress_bar(f"verifying {label}"):
        outcomes = [call(function, to_double(p)) for p in steps(chosen)]
        form = asked or common_format(outcomes)
        found, notes = wherever_possible(
            definition, chosen, lambda p: truth_at(definition, p, form, log), optional=points is None
        )
        judged = [
            (definition, p, judge(scale, to_double(p), in_format(result, form), found[p], form, tolerance))
            for p, (result, _) in zip(chosen, outcomes)
            if p in found
        ]
        checks, worst = [check for _, _, check in judged], worst_checks(judged, log)
    report = Report(label, precision_name(form), str(tolerance), checks, worst, notes)
    return with_its_code(report, function, Quantity(definition), log)


def _gives_rates(reference: object) -> bool:
    if isinstance(reference, list | tuple):
        return bool(reference) and all(map(references.is_a_rate, reference))
    is_a_function = callable(reference) and not (isinstance(reference, Combinable) or is_of_sympy(reference))
    return is_a_function or references.is_a_rate(reference)


def _of_cases(
    function: Callable[..., object],
    cases: list[references.Case],
    label: str,
    variable: str,
    asked: Format | None,
    tolerance: Tolerance,
) -> Report:
    with progress_bar(f"verifying {label}"):
        outcomes = [call(function, *case.arguments) for case in steps(cases)]
        form = asked or common_format(outcomes)
        pairs = steps(list(zip(cases, outcomes)))
        checks = [case.check(in_format(result, form), form, tolerance) for case, (result, _) in pairs]
    return Report(label, precision_name(form), str(tolerance), checks, worst_of(checks), [], variable=variable)


def in_format(result: arb | Exception, form: Format) -> arb | Exception:
    return form.nearest(result) if isinstance(result, arb) and result.is_finite() else result


VERSION = 1
VERSION_COLUMN = "vectors_version"
#: What a file of vectors holds besides p, value and the quantity's parameters.
COLUMNS = ("p_decimal", "value_decimal", "precision", VERSION_COLUMN, "quantity", "kind", "meaning")


def _hex(x: arb) -> str:
    return (to_double(dyadic(x)) if x.is_finite() else float(x)).hex()


def vectors(
    definition: Definition, points: list[fmpq] | None, precision: str, digits: Whole, seed: Whole
) -> tuple[list[dict[str, object]], list[str]]:
    """A row for each point, rounded into the format first; and a note on default points that were left out."""
    form, length = NAMED[choice("precision", precision, NAMED)], checked_digits(digits)
    given = points if points is not None else default_points(definition, whole("seed", seed), form)
    chosen = [dyadic(form.nearest(p)) for p in given]

    def row(p: fmpq) -> dict[str, object]:
        def settle(x: Result) -> dict[str, object] | None:
            truth, value = rounded_truth(x, form), settled(x, length)
            if truth is None or value is None:
                return None
            exact = {"p": to_double(p).hex(), "value": _hex(truth.rounded)}
            return {**exact, "p_decimal": repr(to_double(p)), "value_decimal": str(value)}

        return certified(definition, p, bits_for(length) + 32, settle)

    found, notes = wherever_possible(definition, chosen, row, optional=points is None)
    return [found[p] for p in chosen if p in found], notes


def stated_precision(table: TextTable) -> str:
    """That of a file of vectors, once its version is checked; float64 for any other file."""
    if VERSION_COLUMN not in table.columns:
        return "float64"
    stated = set()
    for where, cells in table.rows():
        if cells[VERSION_COLUMN].removesuffix(".0") not in ("", str(VERSION)):
            version = shown(cells[VERSION_COLUMN])
            raise InputError(f"{where}: this release reads vectors of version {VERSION}, not {version}; upgrade")
        stated.add(cells.get("precision") or "float64")
    if len(stated) > 1:
        raise InputError("the file mixes vectors of different precisions; verify them apart")
    return stated.pop().lower()
