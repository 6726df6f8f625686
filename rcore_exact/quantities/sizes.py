"""What a constructor accepts for its number of vertices: either letter, and a symbol."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, Protocol, TypeVar, cast, overload

from ..arithmetic.conversions import is_symbol, is_symbolic
from ..definitions.base import Named
from ..definitions.varying import Varying
from ..runtime.errors import InputError, shown
from .family import Family
from .quantity import Quantity, definition_of

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

# A constructor checks its other arguments on this many vertices, which leaves room for any size or i.
_AMPLE = 10**18


class _Symbol(Protocol):
    is_Symbol: bool


class Constructor(Protocol[Arguments]):
    @overload
    def __call__(self, *given: Arguments.args, **named: Arguments.kwargs) -> Quantity: ...  # type: ignore[overload-overlap]
    @overload
    def __call__(self, symbol: _Symbol, /, *given: Any, **named: Any) -> Family: ...


def _letter_of(constructor: Callable[..., Any]) -> str:
    return next(iter(inspect.signature(constructor).parameters))


def either_letter(constructor: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """The paper calls the number of vertices u in some formulas and v in others. Accept both."""
    letter = _letter_of(constructor)
    other = "u" if letter == "v" else "v"

    @wraps(constructor)
    def with_either(*arguments: Any, **options: Any) -> Result:
        if other in options:
            if arguments or letter in options:
                raise InputError("u and v both name the number of vertices; give it once")
            options[letter] = options.pop(other)
        return constructor(*arguments, **options)

    return with_either


def number_or_symbol(constructor: Callable[Arguments, Quantity]) -> Constructor[Arguments]:
    """With a SymPy symbol for the number of vertices, it gives a Family."""
    letter, build = _letter_of(constructor), cast(Callable[..., Quantity], constructor)

    @wraps(constructor)
    def with_a_symbol(*arguments: Any, **options: Any) -> Quantity | Family:
        size = arguments[0] if arguments else options.get(letter)
        if not is_symbolic(size):
            return build(*arguments, **options)
        if not is_symbol(size):
            raise InputError(f"{letter} must be a whole number or one SymPy symbol; got {shown(size)}")
        if callable(options.get("local")):
            raise InputError(f"with a symbol for {letter}, local must be a name; a function needs every size")
        example = build(_AMPLE, *arguments[1:], **options) if arguments else build(**options | {letter: _AMPLE})
        return Family(Varying(cast(Named, definition_of(example)), size))

    return cast(Constructor[Arguments], either_letter(with_a_symbol))
