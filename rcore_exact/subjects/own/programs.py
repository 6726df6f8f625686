"""A function of p that can be run in any ring. It is recorded once, or once for each path through its branches."""

from __future__ import annotations

import numbers
import textwrap
import warnings
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager, suppress
from functools import cached_property, partial
from types import CodeType, FunctionType
from typing import Any

from flint import fmpq

from ...arithmetic.rings import Balls, LocalFunctions, Ratio, RationalFunctions, Rationals, Ring
from ...arithmetic.rings.functions import Elementary
from ...runtime.errors import (
    FormulaError,
    InputError,
    LimitReached,
    NoExactFormError,
    RcoreError,
    RoundedFloatWarning,
    TooLargeError,
    Undecided,
    shown,
)
from ...runtime.limits import limits
from ...runtime.progress import activity
from . import tape
from .patching import Place, patch
from .recording import WHAT_TO_USE, Decide, Recorder, Traced, active
from .replaying import AnotherPath, Relation, Replay, exact_twin, holds
from .sites import Site, name_of, on, site_of
from .tape import Instruction, Step, Tape

# A tie is settled in exact arithmetic if that fits in this many bytes.
_TIE_BYTES = 2**24
_LONGEST_CAUSE = 200
# A function that branches is priced by its path at a p that is seldom special.
_SAMPLE = Balls(fmpq(2, 7), 256)


class _Branches(Exception):
    """The function branches on p, so it can only be recorded in a ring."""


def undecidable(steps: list[Step], index: int, relation: Relation) -> bool:
    raise _Branches


@contextmanager
def recording(recorder: Recorder) -> Iterator[None]:
    token = active.set(recorder)
    try:
        yield
    finally:
        recorder.is_finished = True
        active.reset(token)


class Program:
    """Programs with equal keys are the same function."""

    def __init__(self, function: Callable[[Any], Any], label: str, key: Hashable = None) -> None:
        self._function, self.label, self._key = function, label, object() if key is None else key
        #: The path that was last recorded. Until one is, it is empty.
        self._latest = Tape([], tape.P, len(tape.FIRST_STEPS))
        self._first_uses: dict[str, Site | None] = {}
        #: The first float that seemed to have been rounded before it met p.
        self.rounded: float | None = None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Program) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    def recorder(self, decide: Decide) -> Recorder:
        return Recorder(decide)

    def called_with(self, p: Traced) -> Any:
        return self._function(p)

    def run_with(self, recorder: Recorder) -> int:
        """The index of its result."""
        try:
            with activity(f"running {self.label}"), recording(recorder):
                result = recorder.result_of(self.called_with(recorder.variable()))
        except Exception as error:
            fault = recorder.fault or error
            if isinstance(fault, LimitReached) and isinstance(error, TooLargeError):
                raise
            if isinstance(fault, RcoreError | Undecided | LimitReached | _Branches):
                raise fault from None
            raise self._failure(error, has_branched="branch" in recorder.first_uses) from error
        finally:
            self._first_uses = recorder.first_uses | self._first_uses
        if recorder.fault is not None:
            raise recorder.fault
        return result

    def _failure(self, error: Exception, *, has_branched: bool) -> InputError:
        deed = f"raised {type(error).__name__}{on(site_of(error))}: {textwrap.shorten(str(error), _LONGEST_CAUSE)}"
        if has_branched and isinstance(error, ValueError | ArithmeticError | AssertionError):
            return InputError(f"{self.label} is undefined there: it {deed}")
        if isinstance(error, TypeError) and site_of(error) is None and "missing" in str(error):
            return FormulaError(f"{self.label} {deed}. It must take p alone, as `lambda p: function(p, 10)` does")
        advice = f". If that works with a float, p has reached a function that cannot keep its digits; {WHAT_TO_USE}"
        return FormulaError(f"{self.label} {deed}{advice * isinstance(error, TypeError | AttributeError)}")

    def _record(self, decide: Decide) -> tuple[list[Step], int]:
        recorder = self.recorder(decide)
        result = self.run_with(recorder)
        if recorder.rounded is not None and self.rounded is None:
            self.warn_of(*recorder.rounded)
            self.rounded = recorder.rounded[0]
        self._latest = Tape.of(recorder.steps, result)
        return recorder.steps, result

    def warn_of(self, rounded: float, site: Site | None) -> None:
        message = (
            f"{self.label} uses the float {rounded!r}, which seems to have been rounded. It stands for its exact "
            "binary value, so the digits are those of a slightly different formula. Write Fraction(a, b) for a / b"
        )
        warnings.warn_explicit(message, RoundedFloatWarning, *(site or Site(self.label, 1)))

    @cached_property
    def straight(self) -> Tape | None:
        """Its tape at every p; None if it branches on p."""
        try:
            self._record(undecidable)
        except _Branches:
            return None
        return self._latest

    @cached_property
    def _sample(self) -> Tape:
        with suppress(Undecided, InputError), _SAMPLE.working():
            self.record_in(_SAMPLE)
        return self._latest

    @property
    def typical(self) -> Tape:
        """A tape to price it by."""
        if self.straight is not None:
            return self.straight
        return max(self._sample, self._latest, key=lambda each: len(each.code))

    def record_in(self, ring: Ring[Any]) -> tuple[list[Step], int, Replay]:
        """Its steps on the path that it takes there, the index of its result, and the values found on the way."""
        replay, twin = Replay(ring, self.label), exact_twin(ring)
        exactly = None if twin is None else Replay(twin, self.label)

        def decide(steps: list[Step], index: int, relation: Relation) -> bool:
            try:
                return holds(ring, replay.value_of(steps, index), relation)
            except Undecided:
                if exactly is not None:
                    with suppress(NoExactFormError, TooLargeError), limits(memory=_TIE_BYTES):
                        return holds(exactly.ring, exactly.value_of(steps, index), relation)
                raise

        return *self._record(decide), replay

    def _along_its_path(self, ring: Ring[Any]) -> Any:
        if self.straight is not None:
            return Replay(ring, self.label).whole(self.straight)
        if (latest := self._latest).has(tape.BRANCH):
            with suppress(AnotherPath, Undecided, InputError):  # a step that fails may lie on that path alone
                return Replay(ring, self.label).whole(latest)
        steps, result, replay = self.record_in(ring)
        return replay.value_of(steps, result)

    def _require_the_same_at_the_ends(self, ring: RationalFunctions, f: Ratio) -> None:
        """Its branches were decided strictly between them."""
        for end in (fmpq(0), fmpq(1)):
            try:
                own = self._along_its_path(Rationals(ring.polynomials.line(end)))
            except FormulaError:
                raise
            except InputError:
                continue
            if own * f.bottom(end) != f.top(end):
                raise NoExactFormError("its branch makes it jump at p = 0 or 1")

    def run(self, ring: Ring[Any]) -> Any:
        try:
            if isinstance(ring, RationalFunctions) and (function := self.transcendental) is not None:
                raise function.not_exact()
            result = self._along_its_path(ring)
            if self.straight is None and isinstance(ring, RationalFunctions) and not isinstance(ring, LocalFunctions):
                self._require_the_same_at_the_ends(ring, result.reduced())
        except NoExactFormError as reason:
            raise self._explained(reason) from None
        return result

    @property
    def transcendental(self) -> Elementary | None:
        """A function on its one tape that no quotient of polynomials gives, if that is plain without computing."""
        functions = () if self.straight is None else self.straight.arguments_of(tape.FUNCTION)
        return next((each for each in functions if isinstance(each, Elementary)), None)

    def _explained(self, reason: NoExactFormError) -> NoExactFormError:
        if not str(reason).startswith(("it ", "its ")):  # a formula that it calls has explained it
            return reason
        site = next((site for name, site in self._first_uses.items() if name in str(reason)), None)
        return NoExactFormError(
            f"{self.label} has no exact form of that kind, since {reason}{on(site)}. Use evaluate() for its digits, or "
            'to_sympy(form="function") for a SymPy function'
        )


def _again(code: list[Instruction], result: int, p: Traced) -> Traced:
    recorder, index_in = p.recorder, {index: index for index in range(len(tape.FIRST_STEPS))}
    for operation, target, a, b in code:
        first = a if operation in tape.LEAVES else index_in[a]
        index_in[target] = recorder.note((operation, first, index_in[b] if operation in tape.BINARY else b))
    return Traced(recorder, index_in[result])


def from_a_tape(code: list[Instruction], result: int, label: str) -> Program:
    """For one that has no branch."""
    return Program(partial(_again, code, result), label)


def _is_the_same(a: Any, b: Any) -> bool:
    if type(a) is type(b) is tuple:
        return len(a) == len(b) and all(map(_is_the_same, a, b))
    return a is b or (type(a) is type(b) and isinstance(a, numbers.Number | str) and a == b)


class PythonProgram(Program):
    """The user's function."""

    #: It gives the code to run in place of a function's own.
    rewrite: Callable[[FunctionType], CodeType] | None = None

    def __init__(self, source: Callable[[Any], Any]) -> None:
        super().__init__(source, f"formula({name_of(source)})")
        self.source = source
        self._settings: dict[Place, Any] | None = None

    def _require_the_same(self, settings: dict[Place, Any]) -> None:
        """A function that branches is run again for later requests, and must still be the same function."""
        self._settings = settings if self._settings is None else self._settings
        for place, before in self._settings.items():
            if not _is_the_same(settings.get(place, before), before):
                name, _ = place
                raise FormulaError(
                    f"{self.label} has to be run again, but {name} has changed from {shown(before)} since its first "
                    f"run. Call rc.formula() again, or bind it for good, as in `lambda p, {name}={name}: ...`"
                )

    def require_unchanged(self) -> None:
        with patch() as patched:
            patched.applied_to(self.source)
            self._require_the_same(patched.settings)

    def called_with(self, p: Traced) -> Any:
        with patch(self.rewrite) as patched:
            function = patched.applied_to(self.source)
            self._require_the_same(patched.settings)
            p.recorder.is_guarded = patched.is_guarded
            return function(p)
