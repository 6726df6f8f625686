"""The diagnosis of one function at one p."""

from __future__ import annotations

import linecache
import math
import textwrap
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, cast

from flint import arb, fmpq

from ...arithmetic.conversions import Number, flag, rational
from ...arithmetic.rings.functions import LOG
from ...arithmetic.rounding import BITS_PER_DIGIT, to_double
from ...engine.definitions import Definition
from ...quantities import evaluation
from ...quantities.naive import fewest_bits, naive
from ...quantities.quantity import Quantity, definition_of
from ...runtime.errors import FormulaError, InputError, TooLargeError, Undecided, unless_undefined
from ...runtime.progress import activity
from ...runtime.public import public
from ...subjects.own import tape
from ...subjects.own.definitions import Formula, Variable
from ...subjects.own.floats import bits_of, is_a_float
from ...subjects.own.programs import Program
from ...subjects.own.recording import Traced
from ...subjects.own.sites import Site, name_of, site_of
from ..formats import DOUBLE, Format
from ..judge import exception_text
from ..verify import call, checked_function, verify
from . import findings
from .agreement import Agreement, agreement, distance, known_value
from .blame import Blame, Cause, Loss, Trail, as_ball
from .result import DIGITS, Diagnosis, listing
from .runs import ExactRun, InFloats
from .shadow import MOST_BITS, Shadow

#: The roundings of a sound method may cost this many bits.
_ORDINARY_BITS = 4
_LINES_AROUND = 2
_NO_QUANTITY = Agreement(None, False, "No quantity was given, so the code is compared with its own exact run.")
_SOME_P = 0.3


@dataclass
class _Followed:
    """A run in floats."""

    program: ExactRun
    recorder: InFloats
    #: The index of its result, or of the step that raised an exception. None if something else raised one.
    last: int | None
    error: Exception | None = None


def _follow(program: ExactRun, p: float, outcome: object) -> _Followed:
    """`outcome` is that of the plain call. An exception that it does not share comes from following the code."""
    recorder = InFloats(program, p)
    try:
        last = program.run_with(recorder)
        return _Followed(program, recorder, last if recorder.has_a_result else None)
    except InputError as error:
        cause = error.__cause__
        if recorder.failure is not None and recorder.failure[1] is cause:
            return _Followed(program, recorder, *recorder.failure)
        if isinstance(cause, Exception) and type(cause) is type(outcome) and site_of(cause) is not None:
            return _Followed(program, recorder, None, cause)
        raise


def _followed(function: Callable[[float], object], p: float, outcome: object) -> _Followed:
    """The rewritten source hands traced constants to every library, and some take only floats."""
    with suppress(FormulaError):
        return _follow(ExactRun(function, is_rewritten=True), p, outcome)
    return _follow(ExactRun(function, is_rewritten=False), p, outcome)


def _logarithm(definition: Definition) -> Definition:
    def function(p: Traced) -> Any:
        return p.recorder.apply(LOG, p.recorder.call(definition, p), math.log)

    return Formula(Program(function, f"log({definition.label()})"), None)


def _worst_point(function: Callable[[float], object], reference: Definition, log: bool) -> fmpq:
    report = verify(function, Quantity(reference), log=log)
    if not report.worst:
        raise InputError(f"no p was found at which to diagnose {name_of(function)}; give one. {' '.join(report.notes)}")
    return rational("p", report.worst[0].p)


def _source_around(site: Site) -> dict[int, str]:
    """Within its own block, and as far as the nearest empty line on each side."""

    def is_indented(number: int) -> bool:
        return bool((line := linecache.getline(site.file, number)).strip()) and line[0].isspace()

    first = last = site.line
    while first > site.line - _LINES_AROUND and is_indented(first) and linecache.getline(site.file, first - 1).strip():
        first -= 1
    while last < site.line + _LINES_AROUND and is_indented(last + 1):
        last += 1
    text = textwrap.dedent("".join(linecache.getline(site.file, number) for number in range(first, last + 1)))
    return dict(enumerate(text.splitlines(), first))


@dataclass
class _Guilt:
    site: Site | None = None
    operation: str | None = None
    cause: str | None = None
    operands: list[str] = field(default_factory=list)
    bits: float = 0.0
    explanation: list[str] = field(default_factory=list)
    remedies: list[str] = field(default_factory=list)


def _guilt(run: InFloats, shadow: Shadow, blame: Blame) -> _Guilt:
    index, cause, bits = blame.worst
    site, explanation = run.sites.get(index), findings.annotation(run, shadow, blame)
    if (origin := run.sites.get(blame.origin)) not in (site, None):
        explanation.append(f"The error began in the {findings.operation_of(run.steps[blame.origin])} on {origin}.")
    operation, operands = findings.operation_of(run.steps[index]), findings.operands_of(run, index)
    remedies = list(filter(None, [findings.remedy(run.steps, blame)]))
    return _Guilt(site, operation, cause.value, operands, bits, explanation, remedies)


def _traced_back(followed: _Followed, shadow: Shadow, exact: arb | None, form: Format) -> _Guilt:
    """Where the run's own steps are sound, a branch or an exception must have taken it the wrong way."""
    run, last = followed.recorder, followed.last
    trail = Trail(run, shadow, form)
    if exact is None and last is not None and (undefined := trail.first_undefined(last)) is not None:
        return _guilt(run, shadow, Blame(Loss(undefined, Cause.DOMAIN, 0), 1, undefined))
    has_strayed = last is None or (exact is not None and distance(shadow.value(last), exact) > -form.bits / 2)
    if has_strayed and (turn := trail.first_wrong_turn()) is not None:
        guilt = _guilt(run, shadow, trail.blame(turn))
        guilt.explanation.append("A comparison then comes out the wrong way.")
        return guilt
    if has_strayed and run.first_caught is not None:
        return _guilt(run, shadow, trail.blame(run.first_caught))
    if last is not None and exact is not None:
        return _guilt(run, shadow, trail.blame(last))
    if followed.error is not None:
        explanation = ["It does so in exact arithmetic too."] * (exact is None)
        return _Guilt(site_of(followed.error), "raise", "exception", explanation=explanation)
    return _Guilt(run.first_infinity, "arithmetic", Cause.OVERFLOW.value, explanation=["An operand here is infinite."])


def _general_remedies(run: InFloats, cause: str | None, needed: int | None) -> Iterator[str]:
    if cause in (None, "exception", Cause.DOMAIN.value):
        return
    if (fewest := min(bits_of(x) for x in run.floats.values() if is_a_float(x))) < DOUBLE.bits:
        yield f"Compute in doubles. Some of its floats have only {fewest} bits."
    if needed is not None:
        yield f"Run it in mpmath with mp.prec = {needed}. Make an mpf of p, and of each fraction such as k / u."


def _precision_needed(code: Formula, p: fmpq, exact: arb) -> int | None:
    """By trial in mpmath. An estimate to first order would fall far short for a recurrence that has broken down."""

    def keeps(bits: int) -> bool:
        if bits > MOST_BITS:
            raise Undecided
        with unless_undefined():
            return distance(arb(naive(code, p, bits)), exact) <= -DIGITS * BITS_PER_DIGIT
        return False

    with suppress(Undecided, TooLargeError):
        return fewest_bits(keeps, DIGITS)
    return None


def _bits_lost(result: object, exact: arb | None, form: Format) -> float:
    if not isinstance(result, arb) or exact is None:
        return form.bits
    if result == form.nearest(exact.mid()):
        return 0.0
    return max(0.0, form.bits + distance(result, exact)) if result.is_finite() else form.bits


def _judged(followed: _Followed, target: Definition | None, p: fmpq) -> tuple[Agreement, arb | None]:
    """Whether its formula is right, and its exact result."""
    try:
        exact = known_value(Formula(followed.program, None), p)
        return _NO_QUANTITY if target is None else agreement(followed.program, target, p), exact
    except FormulaError as error:
        if followed.error is None or type(error.__cause__) is not type(followed.error):
            raise
        return Agreement(False, True, "It raises that exception in exact arithmetic too."), None


def _notes(followed: _Followed, result: object, form: Format) -> Iterator[str]:
    program, again = followed.program, None if followed.last is None else followed.recorder.floats.get(followed.last)
    is_comparable = isinstance(result, arb) and result.is_finite() and (ball := as_ball(again)) is not None
    if is_comparable and _bits_lost(ball, cast(arb, result), form) > _ORDINARY_BITS:
        yield f"The listing describes a run that gave {again}, since NumPy and sum() may add in another order."
    if program.rounded is not None:
        place = "" if program.unseen is None else f" on {program.unseen.place}"
        yield f"The float {program.rounded!r}{place} was rounded out of sight, so it is taken as it stands."


def _exact_text(exact: arb | None, form: Format) -> str:
    if exact is None:
        return "no value"
    return form.text(rounded) if (rounded := form.nearest(exact.mid())).is_finite() else findings.true_text(exact)


def _diagnosis(function: Callable[[float], object], target: Definition | None, p: fmpq) -> Diagnosis:
    result, found_form = call(function, double := to_double(p))
    form = found_form or call(function, _SOME_P)[1] or DOUBLE
    followed = _followed(function, double, result)
    verdict, exact = _judged(followed, target, p)
    # Where the exact run has no value, as at log(0), a number may yet come out right.
    is_unjudged = exact is None and isinstance(result, arb) and not result.is_nan()
    lost, guilt = 0.0 if is_unjudged else _bits_lost(result, exact, form), _Guilt()
    if lost > _ORDINARY_BITS:
        shadow = Shadow(followed.recorder.steps, followed.last or tape.P, p, followed.program.label)
        with shadow.ring.working():
            guilt = _traced_back(followed, shadow, exact, form)
    needed = None if exact is None else _precision_needed(Formula(followed.program, None), p, exact)
    guilt.remedies += _general_remedies(followed.recorder, guilt.cause, needed)
    notes = list(_notes(followed, result, form))
    if guilt.site is not None and p in (0, 1):
        notes.append(
            "This p is an end of the range. Once it is mended, diagnose again: other points may have other faults."
        )
    site = guilt.site
    return Diagnosis(
        function=name_of(function),
        p=double,
        result=f"raised {exception_text(result)}" if isinstance(result, Exception) else form.text(result),
        exact_result=_exact_text(exact, form),
        formula_agrees=verdict.agrees,
        proved=verdict.is_proved,
        evidence=verdict.text,
        bits_lost=lost,
        precision_needed=needed,
        file=None if site is None else site.file,
        line=None if site is None else site.line,
        operation=guilt.operation,
        cause=guilt.cause,
        operands=guilt.operands,
        bits_cancelled=guilt.bits,
        listing=[] if site is None else listing(_source_around(site), site.line, guilt.explanation),
        remedies=guilt.remedies,
        notes=notes,
    )


@public
def diagnose(
    function: Callable[[float], object],
    quantity: Quantity | None = None,
    p: Number = None,
    *,
    edges: Number = None,
    log: bool = False,
) -> Diagnosis:
    """Find out why your floating-point function is wrong, and on which line it loses its digits.

    It runs the function in floats, beside a certified value for every intermediate result. It answers three questions.
    Is the formula right, so that only rounding is at fault? Which operation, on which line, loses the digits? And how
    many bits would the code need as it stands? It also suggests the known remedies.

    The function may use all that `formula` accepts, and conversions such as ``float(x)`` too. In its exact run, each
    float stands for what you meant by it, so ``0.1`` is one tenth and ``k / u`` is a fraction.

    Parameters
    ----------
    function : callable
        Your code. It takes p as a float, and returns a real number.
    quantity : Quantity or SymPy expression, optional
        The quantity that `function` is meant to compute. Without it, the code is compared only with its own exact run.
    p : number, optional
        The edge probability, which is first rounded to a double. By default it is the worst point that `verify` finds.
    edges : number, optional
        The expected number of edges, in place of `p`. It needs a `quantity`.
    log : bool, default False
        Whether `function` returns the natural logarithm of `quantity`.

    Returns
    -------
    Diagnosis
        The three answers. It prints as a short annotated listing.

    Raises
    ------
    InputError
        If `function` is not callable, `quantity` is not a quantity, or the point is invalid.
    FormulaError
        If the function hands a value that depends on p to code that cannot be followed, such as ``math.sin``.
    TooLargeError
        If the certified values are estimated to pass the `limits`.

    See Also
    --------
    verify : Find the values of p at which a function is inaccurate.

    Examples
    --------
    >>> def any_edge(p):
    ...     none = (1 - p) ** 10
    ...     return 1 - none
    >>> found = rc.diagnose(any_edge, rc.core(5, 3, 1))
    >>> found.formula_agrees, found.line, found.operation, found.operands
    (True, 3, 'subtraction', ['1', '1.0'])

    An error of logic is told from one of rounding.

    >>> rc.diagnose(lambda p: 1 - (1 - p) ** 9, rc.core(5, 3, 1), 0.25).formula_agrees
    False
    """
    checked_function("function", function)
    definition, log = None if quantity is None else definition_of(quantity), flag("log", log)
    if definition is None and edges is not None:
        raise InputError("edges has no meaning without a quantity; give p")
    with warnings.catch_warnings(), activity(f"diagnosing {name_of(function)}"):
        warnings.simplefilter("ignore", RuntimeWarning)  # NumPy's, of the overflow that is being explained
        if p is not None or edges is not None:
            point = rational("p", to_double(evaluation.near(evaluation.place(definition or Variable(), p, edges))))
        elif definition is not None:
            point = _worst_point(function, definition, log)
        else:
            own = _followed(function, _SOME_P, call(function, _SOME_P)[0]).program
            point = _worst_point(function, Formula(own, None), log=False)
        return _diagnosis(function, _logarithm(definition) if log and definition is not None else definition, point)
