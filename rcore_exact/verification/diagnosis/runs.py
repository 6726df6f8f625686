"""Two ways to run float code: exactly, as its author meant it; and in floats, with every step recorded."""

from __future__ import annotations

import random
from collections.abc import Callable
from fractions import Fraction
from types import CodeType, FunctionType
from typing import Any, NamedTuple

from flint import fmpq

from ...arithmetic.conversions import rational
from ...subjects.own import tape
from ...subjects.own.floats import as_typed, bits_of, is_no_number, is_short_in_binary
from ...subjects.own.programs import PythonProgram, undecidable
from ...subjects.own.recording import Concrete, Decide, Recorder, Traced
from ...subjects.own.replaying import Relation
from ...subjects.own.sites import Site, current_site, name_of
from ...subjects.own.tape import Step
from .rewriting import rewritten

# A float was meant as the fraction that it is nearest to, if that has a small denominator and takes far fewer bits.
_SIMPLE_DENOMINATOR, _SIMPLE_SHARE = 10**5, 2 / 3
_JITTER_ULPS = 128


class AsMeant(Recorder):
    """It takes 0.1 for one tenth, and a conversion to a float for nothing at all."""

    def __init__(self, decide: Decide, program: ExactRun) -> None:
        super().__init__(decide)
        self._program = program

    def value_of_float(self, x: Any, exact: fmpq) -> fmpq:
        if is_short_in_binary(x):
            return exact
        self._program.has_inexact_floats = True
        if (typed := as_typed(x)) is not None:
            return rational("a float", typed)
        simple = Fraction(float(x)).limit_denominator(_SIMPLE_DENOMINATOR)
        bits = bits_of(x)
        is_simple = (abs(simple.numerator) * simple.denominator).bit_length() < _SIMPLE_SHARE * bits
        if is_simple and type(x)(simple) == x:
            return rational("a float", simple)
        self.rounded = self.rounded or (float(x), current_site())
        ulps = self._program.jitter * rational("a factor", random.Random(float(x)).uniform(-1, 1))
        return exact * (1 + ulps / fmpq(2) ** bits)

    def convert_a_variable(self, x: Traced, kind: str) -> None:
        """That is allowed."""


class ExactRun(PythonProgram):
    """A float that was rounded unseen, as by a library, is moved by up to `jitter` ulps."""

    def __init__(self, source: Callable[[Any], Any], *, is_rewritten: bool, jitter: int = 0) -> None:
        super().__init__(source)
        self.label, self.jitter, self.rewrite = name_of(source), jitter, self._seeing if is_rewritten else None
        #: Whether it sees all the arithmetic of the user's own that does not involve p.
        self.has_source = is_rewritten
        self.has_inexact_floats = False
        #: Where the first float that was rounded unseen came in.
        self.unseen: Site | None = None

    def _seeing(self, function: FunctionType) -> CodeType:
        code = rewritten(function)
        self.has_source &= code is not None
        return code or function.__code__

    def jittered(self) -> ExactRun:
        """To see how much those floats matter."""
        return ExactRun(self.source, is_rewritten=self.rewrite is not None, jitter=_JITTER_ULPS)

    def recorder(self, decide: Decide) -> Recorder:
        return AsMeant(decide, self)

    def warn_of(self, rounded: float, site: Site | None) -> None:
        self.unseen = site


class Branch(NamedTuple):
    """A comparison, and how it came out in floats."""

    relation: Relation
    left: int
    right: int
    outcome: bool


class InFloats(AsMeant):
    """Every number has its float too, and branches go by those."""

    follows_floats = True

    def __init__(self, program: ExactRun, p: float) -> None:
        super().__init__(undecidable, program)
        #: By the index of each step.
        self.floats: dict[int, Any] = {tape.P: p, tape.ONE: 1}
        self.sites: dict[int, Site | None] = {}
        self.branches: list[Branch] = []
        #: The last step that raised an exception, and that exception.
        self.failure: tuple[int, Exception] | None = None
        #: The first step that raised an exception, or that a test found to be an infinity or NaN.
        self.first_caught: int | None = None
        #: Where it first computed with an infinity or NaN that no step gave; and whether it returned something else.
        self.first_infinity: Site | None = None
        self.has_a_result = False

    def variable(self) -> Traced:
        return self.made(tape.P, self.floats[tape.P], None, varies=True)

    def note(self, step: Step) -> int:
        if (index := super().note(step)) not in self.sites:
            self.sites[index] = current_site()
        return index

    def made(self, index: int, plain: Any, exact: fmpq | None, *, varies: bool) -> Concrete:
        self.floats[index] = plain
        return super().made(index, plain, exact, varies=varies)

    def in_floats(self, index: int, operation: Callable[..., Any], operands: list[Concrete]) -> Any:
        try:
            return operation(*[x.plain for x in operands])
        except (ArithmeticError, ValueError) as error:
            self.failure = index, error
            self.first_caught = index if self.first_caught is None else self.first_caught
            raise

    def with_no_number(self, operation: str, left: Any, right: Any) -> Any:
        self.first_infinity = self.first_infinity or current_site()
        return super().with_no_number(operation, left, right)

    def result_of(self, returned: Any) -> int:
        self.has_a_result = not is_no_number(returned)
        return super().result_of(returned) if self.has_a_result else tape.P

    def test_of_finiteness(self, test: Callable[[Any], Any], x: Traced) -> bool:
        if is_no_number(plain := self.floats[x.index]) and self.first_caught is None:
            self.first_caught = x.index
        return bool(test(plain))

    def outcome(self, relation: Relation, a: Traced, b: Traced) -> bool:
        outcome = bool(relation(self.floats[a.index], self.floats[b.index]))
        self.branches.append(Branch(relation, a.index, b.index, outcome))
        return outcome
