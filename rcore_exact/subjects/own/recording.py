"""Recording what the user's function does with p, by giving it a number that notes each operation."""

from __future__ import annotations

import dis
import itertools
import math
import numbers
import operator
import sys
from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar
from fractions import Fraction
from functools import partial, partialmethod
from types import FrameType
from typing import Any, NoReturn

from flint import fmpq

from ...arithmetic.conversions import is_of_sympy, is_symbolic, try_rational
from ...arithmetic.precision import precision
from ...arithmetic.rings import Balls
from ...arithmetic.rings.functions import EXP, EXPM1, LOG, LOG1P, SQRT, Elementary, Root
from ...arithmetic.spans import Span
from ...engine.definitions import Definition
from ...runtime.errors import FormulaError, InputError, LimitReached, TooLargeError, Undecided, shown
from ...runtime.limits import check_clock, check_memory
from ...symbolic.constants import SymPyConstant, ball_of
from . import tape
from .composition import Called
from .floats import as_typed, is_a_float, is_no_number, is_short_in_binary
from .replaying import Relation, Replay
from .sites import Site, current_site, on
from .tape import Step

#: It says whether the step with that index stands in the relation to 0.
Decide = Callable[[list[Step], int, Relation], bool]
#: The recorder of the function that is running in this thread.
active: ContextVar[Recorder | None] = ContextVar("recorder", default=None)
_serial_numbers = itertools.count(1)

_STEPS_BETWEEN_CHECKS = 4096
# In the list of steps, in the index of them, and on the tape.
_STEP_BYTES = 400
# A constant's exact value is kept while it is this short. Otherwise it is compared in balls of as many bits.
_SHORT_BITS = 4096
# A step function, such as round(x, 6), jumps only at fractions with a denominator of at most this.
_TIE_DENOMINATOR = 10**20
WHAT_TO_USE = "use arithmetic, exp, log, log1p, expm1, sqrt, pow and lgamma, and give your own arrays dtype=object"

_ARITHMETIC = {tape.ADD: operator.add, tape.SUBTRACT: operator.sub, tape.MULTIPLY: operator.mul}
_ARITHMETIC[tape.DIVIDE] = operator.truediv
#: At and below these, Python raises an exception or gives a plain number: 0, an infinity or NaN.
_DOMAIN_STARTS: dict[Elementary, int] = {LOG: 0, LOG1P: -1, SQRT: 0}


def _is_at(frame: FrameType, *operations: str) -> bool:
    """Whether those are the last that it has begun."""
    begun = frame.f_code.co_code[: frame.f_lasti + 1 : 2]
    return tuple(dis.opname[each] for each in begun[-len(operations) :]) == operations


def _arithmetic(operation: str, *, is_reflected: bool = False) -> Callable[[Traced, Any], Any]:
    """The commonest cases come first, since a long recurrence spends its time here."""

    def method(self: Traced, other: Any) -> Any:
        recorder = self.recorder
        if type(other) is Traced and other.recorder is recorder:
            index = other.index
        elif type(other) is int:
            index = recorder.note((tape.NUMBER, other, None))
        else:
            return (
                recorder.combine(operation, other, self) if is_reflected else recorder.combine(operation, self, other)
            )
        step = (operation, index, self.index) if is_reflected else (operation, self.index, index)
        return Traced(recorder, recorder.note(step))

    return method


def _in_general(operation: str, *, is_reflected: bool = False) -> Callable[[Traced, Any], Any]:
    if is_reflected:
        return lambda self, other: self.recorder.combine(operation, other, self)
    return lambda self, other: self.recorder.combine(operation, self, other)


class _Outcome(int):
    """True or False, for code that may take it for one of NumPy's and negate it with ~."""

    def __invert__(self) -> _Outcome:
        return _Outcome(not self)

    def _combined(self, operation: Callable[[Any, Any], Any], other: Any) -> Any:
        if isinstance(other, bool | _Outcome):
            return _Outcome(operation(bool(self), bool(other)))
        return operation(bool(self), other)

    __and__ = __rand__ = partialmethod(_combined, operator.and_)
    __or__ = __ror__ = partialmethod(_combined, operator.or_)


def _comparison(relation: Relation) -> Callable[[Traced, Any], Any]:
    def method(self: Traced, other: Any) -> Any:
        outcome = self.recorder.compare(relation, self, other)
        if isinstance(outcome, bool) and dis.opmap["UNARY_INVERT"] in sys._getframe(1).f_code.co_code[::2]:
            return _Outcome(outcome)
        return outcome

    return method


def _method(function: Elementary) -> Callable[[Traced], Any]:
    """NumPy looks for it by name, on an object that it does not know."""
    return lambda self: self.recorder.apply(function, self, partial(_in_numpy, function.name))


def _in_numpy(name: str, x: Any) -> Any:
    import numpy as np

    return getattr(np, name)(float(x) if isinstance(x, numbers.Rational) else x)


def _only_for_a_constant(operation: Callable[..., Any], name: str) -> Callable[..., Any]:
    def method(self: Traced, *others: Any) -> Any:
        if not isinstance(self, Concrete) or self.varies:
            self.refuse_to_drop(name)
        others = tuple(map(plain_if_constant, others))
        return operation(self.plain, *others) if operation is float else self.recorder.stepwise(operation, self, others)

    return method


class Traced:
    """A number that depends on p. It has no value yet: it is the result of one step."""

    __slots__ = ("index", "recorder")
    varies = True

    def __init__(self, recorder: Recorder, index: int) -> None:
        self.recorder, self.index = recorder, index

    __add__, __radd__ = _arithmetic(tape.ADD), _arithmetic(tape.ADD, is_reflected=True)
    __sub__, __rsub__ = _arithmetic(tape.SUBTRACT), _arithmetic(tape.SUBTRACT, is_reflected=True)
    __mul__, __rmul__ = _arithmetic(tape.MULTIPLY), _arithmetic(tape.MULTIPLY, is_reflected=True)
    __truediv__, __rtruediv__ = _in_general(tape.DIVIDE), _in_general(tape.DIVIDE, is_reflected=True)
    __rpow__ = _in_general(tape.POWER, is_reflected=True)

    def __pow__(self, exponent: Any) -> Any:
        if type(exponent) is int and exponent >= 0 and type(self) is Traced:
            return Traced(self.recorder, self.recorder.note((tape.POWER, self.index, exponent)))
        return self.recorder.combine(tape.POWER, self, exponent)

    def __neg__(self) -> Any:
        return self * -1

    def __pos__(self) -> Traced:
        return self

    def __abs__(self) -> Any:
        return self if self >= 0 else -self

    __lt__, __le__, __gt__, __ge__ = map(_comparison, (operator.lt, operator.le, operator.gt, operator.ge))
    __eq__, __ne__ = _comparison(operator.eq), _comparison(operator.ne)

    def __bool__(self) -> bool:
        return bool(self != 0)

    def __hash__(self) -> int:
        """It differs from run to run, so no cache gives one run the values of another."""
        if _is_at(sys._getframe(1), "LOAD_CONST", "CONTAINS_OP"):
            self.recorder.refuse("looks p up in a set", "Use a tuple, as in `p in (0, 1)`")
        return hash((self.recorder, self.index))

    exp, expm1, log, log1p, sqrt = map(_method, (EXP, EXPM1, LOG, LOG1P, SQRT))

    def refuse_to_drop(self, cause: str) -> NoReturn:
        deed = f"turns a value that depends on p into a plain number, by {cause}"
        self.recorder.refuse(deed, f"That would lose its digits, so {WHAT_TO_USE}")

    __float__ = _only_for_a_constant(float, "a function or an array that needs a float")
    __int__, __trunc__ = _only_for_a_constant(int, "int()"), _only_for_a_constant(math.trunc, "trunc()")
    __floor__, __ceil__ = _only_for_a_constant(math.floor, "floor()"), _only_for_a_constant(math.ceil, "ceil()")
    __round__ = _only_for_a_constant(round, "round()")
    __floordiv__, __mod__ = _only_for_a_constant(operator.floordiv, "//"), _only_for_a_constant(operator.mod, "%")
    __rfloordiv__ = _only_for_a_constant(lambda self, other: other // self, "//")
    __rmod__ = _only_for_a_constant(lambda self, other: other % self, "%")

    real = property(__pos__)
    imag = 0
    conjugate = item = __copy__ = __pos__

    def __deepcopy__(self, memo: object) -> Traced:
        return self

    def _sympy_(self) -> NoReturn:
        """So that a SymPy number on the left leaves the operation to us."""
        import sympy

        raise sympy.SympifyError(self)

    def __repr__(self) -> str:
        """It differs from number to number, since a cache may use it as a key."""
        return f"<a function of p: step {self.index} of run {self.recorder.serial_number}>"

    def __format__(self, spec: str) -> str:
        return repr(self)


numbers.Real.register(Traced)


class Concrete(Traced):
    """One that also has the value that Python would give it: a constant such as math.log(2), or a diagnosed number."""

    __slots__ = ("exact", "plain", "varies")

    def __init__(self, recorder: Recorder, index: int, plain: Any, exact: fmpq | None, *, varies: bool) -> None:
        self.recorder, self.index, self.plain, self.exact, self.varies = recorder, index, plain, exact, varies

    __add__, __radd__ = _in_general(tape.ADD), _in_general(tape.ADD, is_reflected=True)
    __sub__, __rsub__ = _in_general(tape.SUBTRACT), _in_general(tape.SUBTRACT, is_reflected=True)
    __mul__, __rmul__ = _in_general(tape.MULTIPLY), _in_general(tape.MULTIPLY, is_reflected=True)

    def is_integer(self) -> bool:
        return float(self).is_integer()

    def __hash__(self) -> int:
        return hash((self.recorder, self.index)) if self.varies else hash(self.plain)

    def __repr__(self) -> str:
        return super().__repr__() if self.varies else repr(self.plain)

    def __format__(self, spec: str) -> str:
        return repr(self) if self.varies else format(self.plain, spec)


def plain_if_constant(x: Any) -> Any:
    return x.plain if type(x) is Concrete and not x.varies else x


def _short(x: fmpq | None) -> fmpq | None:
    return x if x is not None and x.height_bits() <= _SHORT_BITS else None


class Recorder:
    """Of one run. Equal steps are noted once."""

    #: Whether the run must go just as it does in floats.
    follows_floats = False

    def __init__(self, decide: Decide) -> None:
        self._decide = decide
        self.steps = list(tape.FIRST_STEPS)
        self._indices = {step: index for index, step in enumerate(self.steps)}
        self._until_a_check, self._checked, self._bytes = _STEPS_BETWEEN_CHECKS, 0, 0
        self._constants: Replay | None = None
        self.serial_number, self.is_finished = next(_serial_numbers), False
        #: Whether the code may act on an undefined result, so that each domain is a branch.
        self.is_guarded = False
        #: Why the run cannot go on. It is kept, since the user's code may catch the exception.
        self.fault: BaseException | None = None
        #: Where it first used each function, and its first branch.
        self.first_uses: dict[str, Site | None] = {}
        #: The first float that seems to have been rounded, and where it came in.
        self.rounded: tuple[float, Site | None] | None = None
        #: The steps that are floats such as 0.3, whose exact value is not the one that was meant.
        self._inexact: set[int] = set()
        #: The steps that a test has taken for finite. Where one is undefined, so is the result.
        self._taken_for_finite: dict[int, None] = {}

    def variable(self) -> Traced:
        return Traced(self, tape.P)

    def note(self, step: Step) -> int:
        self._until_a_check -= 1
        if not self._until_a_check:
            self._check_limits()
        count = len(self.steps)
        index = self._indices.setdefault(step, count)
        if index == count:
            self.steps.append(step)
        return index

    def _check_limits(self) -> None:
        new, self._checked = self.steps[self._checked :], len(self.steps)
        self._bytes += _STEP_BYTES * len(new) + sum([a.bit_length() for _, a, _ in new if type(a) is int]) // 4
        self._until_a_check = _STEPS_BETWEEN_CHECKS
        try:
            check_clock()
            check_memory(self._bytes)
        except LimitReached as stop:
            self.stop(stop)

    def stop(self, fault: BaseException) -> NoReturn:
        self.fault = self.fault or fault
        raise fault

    def refuse(self, deed: str, instead: str) -> NoReturn:
        (active.get() or self).stop(FormulaError(f"the function {deed}{on(current_site())}. {instead}"))

    def _refuse_a_leftover(self) -> NoReturn:
        self.refuse(
            "uses a value that it kept from an earlier run",
            "Keep such a table inside the function, or make p part of its key",
        )

    # Numbers that come in.

    def value_of_float(self, x: Any, exact: fmpq) -> fmpq:
        """What it stands for."""
        if self.rounded is None and not (is_short_in_binary(x) or as_typed(x)):
            self.rounded = float(x), current_site()
        return exact

    def _sympy_constant(self, constant: Any) -> Any:
        with precision(_SHORT_BITS):
            if not (ball := ball_of(constant)).is_finite():
                raise FormulaError(f"{shown(constant)} is not a real number")
        return self.apply(SymPyConstant(constant), 1, lambda _: float(ball))

    def lift(self, x: Any) -> Traced | None:
        """None for what is no number."""
        if isinstance(x, Traced):
            if x.recorder is self:
                return x
            return self._refuse_a_leftover() if x.varies else self.lift(plain_if_constant(x))
        if isinstance(definition := getattr(x, "_definition", None), Definition):
            return self.call(definition, self.variable())
        if getattr(x, "shape", None) == () and hasattr(x, "dtype") and x.dtype.kind != "f":
            return self.lift(x.item())
        if isinstance(x, str) or (exact := try_rational("a number", int(x) if isinstance(x, bool) else x)) is None:
            if is_a_float(x):
                self.stop(InputError(f"the formula is undefined there: it comes to {x}{on(current_site())}"))
            if is_of_sympy(x) and not is_symbolic(x):
                return self.lift(self._sympy_constant(x))
            return self.lift(x[()]) if getattr(x, "ndim", None) == 0 and hasattr(x, "dtype") else None
        if is_a_float(x):
            if (exact := self.value_of_float(x, binary := exact)) == binary and not is_short_in_binary(x):
                self._inexact.add(self._note_a_number(exact))
        elif type(x) not in (int, Fraction):
            x = Fraction(int(exact.p), int(exact.q))
        return self.made(self._note_a_number(exact), x, exact, varies=False)

    def _note_a_number(self, x: fmpq) -> int:
        """A long fraction is slow to hash, so it is noted by its two parts."""
        return self.note((tape.NUMBER, int(x.p), None if x.q == 1 else int(x.q)))

    def convert(self, kind: Callable[[Any], Any], x: Any) -> Any:
        """To a type of float. In a formula, that rounds no constant."""
        if isinstance(x, str) or is_no_number(x) or (number := self.lift(x)) is None:
            return kind(x)
        if number.varies:
            self.convert_a_variable(number, kind.__name__)
        return self._result((tape.CONVERT, number.index, kind.__name__), kind, lambda exact: exact, number)

    def convert_a_variable(self, x: Traced, kind: str) -> None:
        x.refuse_to_drop(f"a conversion to {kind}")

    # Results.

    def made(self, index: int, plain: Any, exact: fmpq | None, *, varies: bool) -> Concrete:
        return Concrete(self, index, plain, exact, varies=varies)

    def in_floats(self, index: int, operation: Callable[..., Any], operands: list[Concrete]) -> Any:
        """What Python would compute. A fault that is only due to its rounding does not stop an exact run."""
        try:
            return operation(*[x.plain for x in operands])
        except (ArithmeticError, ValueError) as error:
            is_exact = all(x.exact is not None and x.exact == try_rational("a number", x.plain) for x in operands)
            if is_exact and not isinstance(error, OverflowError):
                raise
            return math.nan

    def _result(
        self, step: Step, in_floats: Callable[..., Any], exactly: Callable[..., fmpq | None], *operands: Traced
    ) -> Traced:
        index = self.note(step)
        known = [x for x in operands if isinstance(x, Concrete)]
        if len(known) < len(operands):
            return Traced(self, index)
        plain, exact = self.in_floats(index, in_floats, known), None
        if all(x.exact is not None for x in known):
            with suppress(ZeroDivisionError, InputError):
                exact = exactly(*[x.exact for x in known])
        return self.made(index, plain, exact, varies=any(x.varies for x in known))

    def as_one(self, whole: Callable[..., Any], result: Any, *arguments: Any) -> Any:
        """The result of several steps, with the value that Python's one function gives."""
        known = [x for x in map(self.lift, arguments) if isinstance(x, Concrete)]
        if not isinstance(result, Concrete) or len(known) < len(arguments):
            return result
        plain = self.in_floats(result.index, whole, known)
        return self.made(result.index, plain, result.exact, varies=result.varies)

    # Operations.

    def _outside_a_run(self, operation: Callable[[Any, Any], Any], a: Any, b: Any) -> Any:
        """A constant that the user's code has kept is a plain number again."""
        a, b = plain_if_constant(a), plain_if_constant(b)
        if any(isinstance(x, Traced) and x.recorder is self for x in (a, b)):
            self._refuse_a_leftover()
        return operation(a, b)

    def combine(self, operation: str, left: Any, right: Any) -> Any:
        in_floats = _ARITHMETIC.get(operation, operator.pow)
        if self.is_finished:
            return self._outside_a_run(in_floats, left, right)
        if is_no_number(left) or is_no_number(right):
            return self.with_no_number(operation, left, right)
        if (a := self.lift(left)) is None or (b := self.lift(right)) is None:
            return NotImplemented
        if operation == tape.POWER:
            return self._power(a, b)
        if operation == tape.DIVIDE and self._is_tested(b) and b == 0:
            raise ZeroDivisionError("float division by zero")
        step = tape.SCALE if operation == tape.DIVIDE and not b.varies else operation, a.index, b.index
        return self._result(step, in_floats, lambda x, y: _short(in_floats(x, y)), a, b)

    def with_no_number(self, operation: str, left: Any, right: Any) -> Any:
        """With an infinity or NaN, as code in logarithms has for log(0). Only the other operand's sign matters."""
        if operation == tape.POWER:
            self.stop(
                InputError(f"the formula is undefined there: it has a power with an infinity{on(current_site())}")
            )
        is_a_sum = operation in (tape.ADD, tape.SUBTRACT)
        signs = [x if is_no_number(x) else 1.0 if is_a_sum else float(int(x > 0) - int(x < 0)) for x in (left, right)]
        return _ARITHMETIC[operation](*signs)

    def _is_tested(self, x: Traced) -> bool:
        """Whether to branch on its being in a domain. A number that has a float raises Python's own exceptions."""
        return self.is_guarded and not isinstance(x, Concrete)

    def _power(self, base: Traced, exponent: Traced) -> Any:
        n = exponent.exact if isinstance(exponent, Concrete) else None
        if n is None:
            step: Step = tape.REAL_POWER, base.index, exponent.index
            self._use("log")
        elif n.q > 1:
            if self._is_tested(base) and base < 0:
                return math.nan
            step = tape.FUNCTION, base.index, Root(n)
            self._use(Root(n).name)
            if not base.varies and self._is_inexact(exponent.index):  # the step does not lead back to its exponent
                self._inexact.add(self.note(step))
        elif n < 0:
            return self.as_one(operator.pow, (1 / base) ** -int(n), base, exponent)
        else:
            step = tape.POWER, base.index, int(n)

        def exactly(x: fmpq, n: fmpq) -> fmpq | None:
            return x ** int(n) if n.q == 1 and n * x.height_bits() <= _SHORT_BITS else None

        return self._result(step, operator.pow, exactly, base, exponent)

    def _use(self, name: str) -> None:
        if name not in self.first_uses:
            self.first_uses[name] = current_site()

    def apply(self, function: Elementary, argument: Any, in_floats: Callable[[Any], Any]) -> Any:
        if self.is_finished:
            return self._outside_a_run(lambda x, _: in_floats(x), argument, None)
        if (x := self.lift(argument)) is None:
            return in_floats(argument)
        if function in _DOMAIN_STARTS:
            start, exact = _DOMAIN_STARTS[function], x.exact if isinstance(x, Concrete) else None
            if exact is not None and exact <= start and not self.follows_floats:
                return in_floats(float(exact))
            if self._is_tested(x) and (x < start if function is SQRT else x <= start):
                return in_floats(float(start if x == start else start - 1))
        result = self._result((tape.FUNCTION, x.index, function), in_floats, function.exact, x)
        if isinstance(result, Concrete) and result.exact is not None and not self.follows_floats:
            index = self._note_a_number(result.exact)  # so that sqrt(4) stands in the way of no polynomial
            return self.made(index, result.plain, result.exact, varies=False)
        self._use(function.name)
        return result

    def call(self, definition: Definition, x: Traced) -> Traced:
        """A quantity, at x."""
        if self.is_finished:
            self._refuse_a_leftover()
        in_floats = partial(_as_a_float, definition)
        if x.index == tape.P:
            return self._result((tape.QUANTITY, definition, None), in_floats, lambda _: None, x)
        return self._result((tape.FUNCTION, x.index, Called(definition)), in_floats, lambda _: None, x)

    # Branches.

    def compare(self, relation: Relation, left: Any, right: Any) -> Any:
        if self.is_finished:
            return self._outside_a_run(relation, left, right)
        if is_no_number(right):
            return self.test_of_finiteness(lambda x: relation(x, float(right)), left)
        if (a := self.lift(left)) is None or (b := self.lift(right)) is None:
            return NotImplemented
        return self.outcome(relation, a, b)

    def test_of_finiteness(self, test: Callable[[Any], Any], x: Traced) -> bool:
        """Such as isnan, or a comparison with an infinity. Its outcome is the same for every finite number."""
        self._taken_for_finite[x.index] = None
        return bool(test(0.0))

    def outcome(self, relation: Relation, a: Traced, b: Traced) -> bool:
        if a.index == b.index:
            return relation(0, 0)
        if (plainly := _at_every_p(relation, a, b)) is not None:
            return plainly
        gap = self.note((tape.SUBTRACT, a.index, b.index))
        if isinstance(a, Concrete) and isinstance(b, Concrete):
            return self._between_constants(relation, a, b, gap)
        self._use("branch")
        try:
            outcome = self._decide(self.steps, gap, relation)
        except Exception as error:
            self.stop(error)
        self.note((tape.BRANCH, gap, (relation, outcome)))
        return outcome

    def _span_of(self, constant: int) -> Span | None:
        replay = self._constants = self._constants or Replay(Balls(fmpq(0), _SHORT_BITS), "a constant")
        with suppress(Undecided, InputError, TooLargeError), replay.ring.working():
            return Span.around(replay.value_of(self.steps, constant))
        return None

    def _between_constants(self, relation: Relation, a: Concrete, b: Concrete, gap: int) -> bool:
        exact = None if a.exact is None or b.exact is None else a.exact - b.exact
        return bool(self._settled(lambda x: relation(x, 0), gap, exact, bool(relation(a.plain, b.plain))))

    def stepwise(self, operation: Callable[..., Any], constant: Concrete, others: tuple[Any, ...]) -> Any:
        """Such as floor, of a constant."""
        if self.follows_floats or self.is_finished:
            return operation(constant.plain, *others)
        in_floats = operation(constant.plain, *others) if math.isfinite(constant.plain) else None
        result = self._settled(lambda x: operation(x, *others), constant.index, constant.exact, in_floats)
        if isinstance(result, Fraction) and is_a_float(constant.plain):  # as round(x, 2) gives
            return self.convert(float, result)
        return result

    def _settled(self, operation: Callable[[Fraction], Any], index: int, exact: fmpq | None, in_floats: Any) -> Any:
        """A step function of a constant goes by the true value, unless a float such as 0.3 has falsified that."""
        if (span := self._span_of(index) if exact is None else Span.exactly(exact)) is None:
            return in_floats
        low, high = (Fraction(int(end.p), int(end.q)) for end in (span.lower, span.upper))
        if (at_low := operation(low)) == operation(high) and not low < 0 < high:
            return at_low if at_low == in_floats or not self._is_inexact(index) else in_floats
        tie = low.limit_denominator(_TIE_DENOMINATOR)
        if low <= tie <= high and (at_the_tie := operation(tie)) != in_floats:
            deed = f"gets {in_floats} in floats, but {at_the_tie} at the exact tie that its constants seem to have"
            self.refuse(deed, "Use round(), or whole numbers")
        return in_floats

    def _is_inexact(self, index: int) -> bool:
        needed = tape.needed_for(self.steps, [index], {})
        return bool(self._inexact) and any(step in self._inexact for _, step, _, _ in needed)

    def result_of(self, returned: Any) -> int:
        if (result := self.lift(returned)) is None:
            raise FormulaError(f"the function must return one real number; got {shown(returned)}")
        index = result.index
        for tested in self._taken_for_finite:
            zero = self.note((tape.MULTIPLY, self._note_a_number(fmpq(0)), tested))
            index = self.note((tape.ADD, index, zero))
        return index


def _at_every_p(relation: Relation, a: Traced, b: Traced) -> bool | None:
    """The outcome of a check such as 0 <= p, if it is the same from 0 to 1."""
    for variable, constant, sign in ((a, b, 1), (b, a, -1)):
        if variable.index in (tape.P, tape.Q) and isinstance(constant, Concrete) and constant.exact is not None:
            outcomes = {bool(relation(sign * (x - constant.exact), 0)) for x in (0, fmpq(1, 2), 1)}
            return outcomes.pop() if len(outcomes) == 1 and not 0 < constant.exact < 1 else None
    return None


def _as_a_float(definition: Definition, p: Any) -> float:
    import rcore_exact as rc

    return float(rc.Quantity(definition)(p))
