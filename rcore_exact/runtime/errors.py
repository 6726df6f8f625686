"""The errors that the package raises, and helpers that word them in the reader's terms: Python's, or the command's."""

from __future__ import annotations

import difflib
import importlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import ModuleType

from flint import fmpz

from .public import public


@public
class RcoreError(Exception):
    """The base class of this package's own errors.

    Catch it to handle `InputError`, `TooLargeError`, `PrecisionError` and `MissingExtraError` in one place.

    Examples
    --------
    >>> try:
    ...     rc.core(10, 3, 2).evaluate(1.5)
    ... except rc.RcoreError as error:
    ...     print(type(error).__name__)
    InputError
    """


@public
class InputError(RcoreError, ValueError):
    """An argument is not acceptable, or the quantity is undefined at the given point.

    It is also a `ValueError`.

    Examples
    --------
    >>> rc.core(10, 3, 2).evaluate(1.5)
    Traceback (most recent call last):
    rcore_exact.InputError: p must be a number from 0 to 1, such as 0.1, '1/3', '1e-6' or '5%'; got 1.5
    >>> (1 / rc.core(10, 3, 2)).evaluate(0)
    Traceback (most recent call last):
    rcore_exact.InputError: the quantity is undefined there: it divides by zero
    """


@public
class FormulaError(InputError):
    """Your own formula or predicate cannot be run as asked. The message names the line at fault.

    It is a kind of `InputError`. If your code raised an exception, that exception is its ``__cause__``.

    Examples
    --------
    >>> import math
    >>> rc.formula(lambda p: math.sin(p)).evaluate(0.5)
    Traceback (most recent call last):
    rcore_exact.FormulaError: the function turns a value that depends on p into a plain number, ... on line 1 of ...
    """


@public
class NoExactFormError(FormulaError):
    """Your own formula has digits, but not the exact form that you asked for, such as a polynomial or a fraction.

    The message names the function or the branch that stands in the way. It is a kind of `FormulaError`.

    Examples
    --------
    >>> import math
    >>> rc.formula(lambda p: math.exp(-p)).polynomial()
    Traceback (most recent call last):
    rcore_exact.NoExactFormError: formula(lambda) has no exact form of that kind, since it uses exp on line 1 of ...
    """


@public
class RoundedFloatWarning(UserWarning):
    """Your own formula uses a float that seems to have been rounded before it met p, such as ``1 / 3``.

    The float stands for its exact binary value. So every digit is right for a formula that differs slightly from the
    one that you meant. The warning points to the line on which the float came in, and is given once for a formula.

    Examples
    --------
    >>> import warnings
    >>> with warnings.catch_warnings(record=True) as caught:
    ...     warnings.simplefilter("always")
    ...     print(rc.formula(lambda p: 1 / 3 * p).evaluate(1, digits=20))
    0.33333333333333331483
    >>> caught[0].category
    <class 'rcore_exact.RoundedFloatWarning'>
    """


@public
class TooLargeError(RcoreError):
    """The work is estimated to pass the limit on memory or time, or has run for three times as long as is allowed.

    The message gives the estimate, and suggests a cheaper request. To allow more, use `limits`.

    Examples
    --------
    >>> rc.algorithm1(12, 3, 2).polynomial()
    Traceback (most recent call last):
    rcore_exact.TooLargeError: the polynomial of algorithm1(v=12, k=3, r=2) needs about ... Use evaluate() ...
    """


@public
class PrecisionError(RcoreError):
    """The answer could not be proved, so none is given.

    This happens in two ways. A value may be so near zero, a pole or a tie in rounding that its digits cannot be proved
    within the `limits`. Or a result, such as a `Value` or an `Enclosure`, may be known too roughly to settle a
    comparison, a rounding, a format or a conversion that you ask of it.

    Examples
    --------
    These bounds agree in too few digits to settle a float.

    >>> chance = rc.connectivity(10**6, 3).enclose(edges=4_600_000, digits=6)
    >>> float(chance)
    Traceback (most recent call last):
    rcore_exact.PrecisionError: no one float is proved for a number between 0.362178 and 0.362179; ...
    """


@public
class MissingExtraError(RcoreError, ImportError):
    """An optional dependency is needed, but is not installed.

    Plots need matplotlib, which comes with the ``plot`` extra. Running the command's work on Dask needs the ``dask``
    extra. Simulating a rateless IBLT needs a Numba that can be imported. The message says how to install what is
    missing. This error is also an `ImportError`.

    Examples
    --------
    This example hides matplotlib, to show what happens without it.

    >>> from unittest import mock
    >>> with mock.patch.dict("sys.modules", {"matplotlib.pyplot": None}):
    ...     rc.core(4, 3, 2).plot(points=3)
    Traceback (most recent call last):
    rcore_exact.MissingExtraError: this needs matplotlib, which is not installed; run  pip install ".[plot]" ...
    """


@contextmanager
def unless_undefined() -> Iterator[None]:
    """Leave the block if the quantity is undefined at a point. A fault in the user's code is not that."""
    try:
        yield
    except FormulaError:
        raise
    except InputError:
        return


class ContradictionError(RcoreError):
    """Two proofs disagree, so one of them has a fault. Nothing catches this, and no result is given."""


class LimitReached(Exception):
    """Work that has begun must stop. An enclosure catches this; for any other request it becomes a TooLargeError."""

    def __init__(self, cause: str, remedy: str) -> None:
        super().__init__(cause, remedy)
        self.cause, self.remedy = cause, remedy

    @property
    def advice(self) -> str:
        """For an enclosure."""
        return f"The work was stopped {self.cause}. These bounds are those proved by then; to go on, {self.remedy}."


class Undecided(Exception):
    """A ball is too wide, or a series too short, to take a branch. The caller tries again with more."""


class Borderline(Undecided):
    """A branch, or a geometric series' convergence, is just at a tie. Taylor coefficients cannot tell the slope."""


def shown(value: object) -> str:
    """A short one-line repr that survives Python's limit on the digits of an int."""
    try:
        text = str(fmpz(value)) if type(value) is int else " ".join(repr(value).split())
    except ValueError:
        return f"a very long {type(value).__name__}"
    return text if len(text) <= 60 else f"{text[:28]}...{text[-28:]}"


def choice(name: str, value: object, accepted: Iterable[str], *, also: str = "") -> str:
    """Return value if it is one of the accepted words; otherwise name them, and the nearest."""
    words = list(accepted)
    if isinstance(value, str) and value in words:
        return value
    nearest = difflib.get_close_matches(value, words, n=1) if isinstance(value, str) else []
    hint = f". Did you mean {nearest[0]!r}?" if nearest else ""
    raise InputError(f"{name} must be one of {', '.join(map(repr, words))}{also}; got {shown(value)}{hint}")


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f"this needs {module.partition('.')[0]}, which is not installed; "
            f'run  pip install ".[{extra}]"  in the rcore-exact folder'
        ) from error


_for_the_command = ContextVar("for_the_command", default=False)


def worded(in_python: str, for_the_command: str) -> str:
    return for_the_command if _for_the_command.get() else in_python


def is_for_the_command() -> bool:
    return _for_the_command.get()


@contextmanager
def advising(*, the_command: bool) -> Iterator[None]:
    token = _for_the_command.set(the_command)
    try:
        yield
    finally:
        _for_the_command.reset(token)
