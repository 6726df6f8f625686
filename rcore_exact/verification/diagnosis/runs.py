"""Two ways to run float code: exactly, as its author meant it; and in floats, with every step recorded."""

from __future__ import annotations

import random
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

from flint import fmpq

from ...arithmetic.conversions import rational
from ...subjects.own import tape
from ...subjects.own.programs import PythonProgram, undecidable
from ...subjects.own.rebinding import Rebinder
from ...subjects.own.recording import Concrete, Decide, Recorder, Traced, is_short_in_binary, is_short_in_decimal
from ...subjects.own.replaying import Relation
from ...subjects.own.sites import Site, current_site, name_of
from ...subjects.own.tape import Step
from .rewriting import Rewriting

# A float that is the nearest to a fraction with so small a denominator was meant as that fraction.
_SIMPLE_DENOMINATOR = 10**5
_JITTER = fmpq(1, 2**46)


class AsMeant(Recorder):
    """It takes 0.1 for one tenth, and a conversion to a float for nothing at all."""

    def __init__(self, decide: Decide, program: ExactRun) -> None:
        super().__init__(decide)
        self._program = program

    def value_of_float(self, x: Any, exact: fmpq) -> fmpq:
        if is_short_in_binary(exact):
            return exact
        self._program.has_inexact_floats = True
        if is_short_in_decimal(x):
            return rational("a float", repr(float(x)))
        if x and float(simple := Fraction(float(x)).limit_denominator(_SIMPLE_DENOMINATOR)) == x:
            return rational("a float", simple)
        self.rounded = self.rounded or (float(x), current_site())
        return exact * (1 + self._program.jitter * rational("a factor", random.Random(float(x)).uniform(-1, 1)))

    def convert_a_variable(self, x: Traced, kind: str) -> None:
        """That is allowed."""


class ExactRun(PythonProgram):
    """A float that was rounded unseen, as by a library, is moved by up to `jitter` of itself."""

    def __init__(self, source: Callable[[Any], Any], rebinder: Rebinder, jitter: fmpq | int = 0) -> None:
        super().__init__(source, rebinder)
        self.label, self.jitter = name_of(source), jitter
        self.has_inexact_floats = False
        #: Where the first float that was rounded unseen came in.
        self.unseen: Site | None = None

    @property
    def has_source(self) -> bool:
        """Whether it sees all the arithmetic of the user's own that does not involve p."""
        return isinstance(self._rebinder, Rewriting) and self._rebinder.is_complete

    def jittered(self) -> ExactRun:
        """To see how much those floats matter."""
        return ExactRun(self.source, self._rebinder, _JITTER)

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

    def __init__(self, program: ExactRun, p: float) -> None:
        super().__init__(undecidable, program)
        #: By the index of each step.
        self.floats: dict[int, Any] = {tape.P: p, tape.ONE: 1}
        self.sites: dict[int, Site | None] = {}
        self.branches: list[Branch] = []
        #: The last step that raised an exception, and that exception.
        self.failure: tuple[int, Exception] | None = None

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
            raise

    def simplified(self, constant: Concrete) -> Traced:
        return constant

    def compare_with_no_number(self, relation: Relation, x: Traced, other: float) -> bool:
        return bool(relation(self.floats[x.index], other))

    def outcome(self, relation: Relation, a: Traced, b: Traced) -> bool:
        outcome = bool(relation(self.floats[a.index], self.floats[b.index]))
        self.branches.append(Branch(relation, a.index, b.index, outcome))
        return outcome
