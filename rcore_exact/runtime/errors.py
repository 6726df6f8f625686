"""The errors the package raises, and helpers that word them."""

from __future__ import annotations

import difflib
import importlib
from collections.abc import Iterable
from types import ModuleType

from flint import fmpz

from .public import public


@public
class RcoreError(Exception):
    """The base of every error this package raises on purpose."""


@public
class InputError(RcoreError, ValueError):
    """An argument is not acceptable, or the quantity is undefined there."""


@public
class TooLargeError(RcoreError):
    """The request is estimated to pass the memory or time limit, so it was not started."""


@public
class PrecisionError(RcoreError):
    """The digits could not be proved within the limits."""


@public
class MissingExtraError(RcoreError, ImportError):
    """An optional dependency is not installed."""


class Undecided(Exception):
    """A ball is too wide, or a series too short, to take a branch. The caller tries again with more."""


class Borderline(Undecided):
    """A geometric series has a ratio of exactly 1 or -1, so Taylor coefficients cannot tell its slope."""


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
