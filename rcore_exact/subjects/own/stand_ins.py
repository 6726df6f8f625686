"""What the user's function gets in place of the parts of math, NumPy and SciPy that would turn p into a float."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from fractions import Fraction
from functools import cache, partial, reduce
from types import BuiltinFunctionType, FunctionType, ModuleType
from typing import Any

from ...arithmetic.rings.functions import EXP, EXPM1, LGAMMA, LOG, LOG1P, SQRT, Elementary
from .floats import is_no_number
from .recording import Concrete, Recorder, Traced, active, plain_if_constant

#: It is given the recorder, the function that it stands in for, and that function's arguments as traced numbers.
Rule = Callable[..., Any]


def _elementary(function: Elementary) -> Rule:
    return lambda recorder, real, x: recorder.apply(function, x, real)


def _in_steps(formula: Callable[..., Any]) -> Rule:
    return lambda recorder, real, *xs: recorder.as_one(real, formula(*xs), *xs)


def _lgamma(x: Traced) -> Any:
    return x.recorder.apply(LGAMMA, x, math.lgamma)


def _whole(x: Traced) -> int | None:
    """If it is a constant that is a whole number, and not negative."""
    is_whole = isinstance(x, Concrete) and x.exact is not None and x.exact.q == 1 and x.exact >= 0
    return int(x.exact) if is_whole else None  # type: ignore[attr-defined]


def _gamma(x: Traced) -> Any:
    return x.recorder.convert(float, math.factorial(n - 1)) if (n := _whole(x)) else _lgamma(x).exp()


def _binomial(n: Traced, k: Traced) -> Any:
    if (bottom := _whole(k)) is None:
        return n.recorder.lift(0) if _whole(-k) else (_lgamma(n + 1) - _lgamma(k + 1) - _lgamma(n - k + 1)).exp()
    if (top := _whole(n)) is None:
        share: Any = n.recorder.lift(Fraction(1, math.factorial(bottom)))
        return math.prod((n - j for j in range(bottom)), start=share)
    return n.recorder.lift(math.comb(top, bottom))


def _times_a_logarithm(logarithm: Callable[[Any], Any]) -> Rule:
    return _in_steps(lambda x, y: x if _whole(x) == 0 else x * logarithm(y))


def _log_of_a_sum(*terms: Any) -> Any:
    """Of their exponentials. An infinity stands for log(0)."""
    finite = [term for term in terms if not (is_no_number(term) and term < 0)]
    if len(finite) < 2 or any(map(is_no_number, finite)):
        return sum(finite) if finite else -math.inf
    return reduce(operator.add, (term.exp() for term in finite)).log()


def _log(recorder: Recorder, real: Callable[..., Any], x: Traced, base: Traced | None = None) -> Any:
    if base is None:
        return recorder.apply(LOG, x, real)
    return recorder.as_one(real, recorder.apply(LOG, x, real) / recorder.apply(LOG, base, real), x, base)


def _log_to_the_base(base: int) -> Rule:
    def rule(recorder: Recorder, real: Callable[..., Any], x: Traced) -> Any:
        natural = recorder.apply(LOG, x, math.log) if isinstance(real, BuiltinFunctionType) else x.log()
        return recorder.as_one(real, natural / recorder.apply(LOG, base, math.log), x)

    return rule


def _test(recorder: Recorder, real: Callable[..., Any], x: Traced) -> bool:
    return recorder.test_of_finiteness(real, x)


_RULES: dict[str, Rule] = {
    **{function.name: _elementary(function) for function in (EXP, EXPM1, LOG1P, SQRT, LGAMMA)},
    "gammaln": _elementary(LGAMMA),
    "log": _log,
    "log2": _log_to_the_base(2),
    "log10": _log_to_the_base(10),
    "exp2": _in_steps(lambda x: 2**x),
    "logaddexp": _in_steps(_log_of_a_sum),
    "gamma": _in_steps(_gamma),
    "factorial": _in_steps(lambda n: _gamma(n + 1)),
    "xlogy": _times_a_logarithm(Traced.log),
    "xlog1py": _times_a_logarithm(Traced.log1p),
    "binom": _in_steps(_binomial),
    **dict.fromkeys(("pow", "float_power"), _in_steps(operator.pow)),
    "fabs": _in_steps(abs),
    "isnan": _test,
    "isinf": _test,
    "isfinite": _test,
}


def _on_numbers(rule: Rule, real: Callable[..., Any], *arguments: Any) -> Any:
    recorder = active.get()
    if recorder is None:
        return real(*arguments)
    if any(map(is_no_number, arguments)):
        return _log_of_a_sum(*arguments) if real.__name__ == "logaddexp" else real(*map(plain_if_constant, arguments))
    traced = list(map(recorder.lift, arguments))
    return real(*arguments) if any(x is None for x in traced) else rule(recorder, real, *traced)


def _fsum(terms: Any) -> Any:
    """It rounds only its result."""
    if (recorder := active.get()) is None:
        return math.fsum(terms)
    total, unrounded = recorder.convert(float, 0), Fraction(0)
    for term in (each if is_no_number(each) else recorder.lift(each) for each in terms):
        total += term
        if isinstance(term, Concrete) and isinstance(total, Concrete) and math.isfinite(total.plain):
            unrounded += Fraction(term.plain)
            total = recorder.made(total.index, float(unrounded), total.exact, varies=total.varies)
    return total


class _Ufunc:
    def __init__(self, real: Any) -> None:
        self._real = real

    def _on_objects(self) -> Any:
        """None where the real one will do."""
        import numpy as np

        if active.get() is None or (rule := _RULES.get(self._real.__name__)) is None:
            return None
        return np.frompyfunc(partial(_on_numbers, rule, self._real), self._real.nin, 1)

    def __getattr__(self, name: str) -> Any:
        is_repeated = name in ("reduce", "accumulate", "outer")
        return getattr((is_repeated and self._on_objects()) or self._real, name)

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        import numpy as np

        real = self._real
        if not options and len(arguments) == real.nin and (on_objects := self._on_objects()) is not None:
            results = on_objects(*arguments)
            return np.asarray(results, dtype=bool)[()] if real.__name__.startswith("is") else results
        if real.__name__.startswith("logical_"):  # on objects it would give an operand, as `and` does
            arguments = tuple(np.asarray(x, dtype=bool) for x in arguments)
        try:
            return real(*arguments, **options)
        except TypeError:  # it has no loop for objects, but may have been given only constants
            return real(*map(_as_plain_floats, arguments[: real.nin]), *arguments[real.nin :], **options)


def _as_plain_floats(x: Any) -> Any:
    if isinstance(x, Traced):
        return float(x)
    return x.astype(float) if getattr(getattr(x, "dtype", None), "kind", None) == "O" else x


def _of_scipy(real: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    """comb, factorial and logsumexp, which are no ufuncs."""
    import numpy as np

    arguments += tuple(options.pop(name) for name in ("N", "n", "k", "a") if name in options)
    has_options = len(arguments) != 1 + (real.__name__ == "comb") or any(options.values()) or "axis" in options
    if (recorder := active.get()) is None or has_options:
        return real(*map(plain_if_constant, arguments), **options)
    if real.__name__ == "logsumexp":
        terms = [x if is_no_number(x) else recorder.lift(x) for x in np.ravel(np.array(arguments[0], dtype=object))]
        finite = [term for term in terms if not is_no_number(term)]
        return recorder.as_one(lambda *floats: real(floats), _log_of_a_sum(*terms), *finite)

    def one(*numbers: Any) -> Any:
        is_zero = any(x < 0 for x in numbers) or numbers[-1] > numbers[0]
        return 0.0 if is_zero else _on_numbers(_RULES["binom" if len(numbers) > 1 else "factorial"], real, *numbers)

    return np.frompyfunc(one, len(arguments), 1)(*arguments)


class _Module:
    """One of math, NumPy and SciPy. Its names get their stand-ins as they are asked for."""

    def __init__(self, module: ModuleType) -> None:
        self.__module = module

    def __getattr__(self, name: str) -> Any:
        real = getattr(self.__module, name)
        found = vars(self)[name] = real if (substitute := stand_in(real)) is None else substitute
        return found


# Types of float, and arrays of them.


class _FloatType(type):
    """As a type it is the real one. As a function it converts through the recorder."""

    real: Any

    def __call__(cls, x: Any = 0.0) -> Any:
        recorder = active.get()
        return cls.real(x) if recorder is None else recorder.convert(cls.real, x)

    def __instancecheck__(cls, x: Any) -> bool:
        return isinstance(x, cls.real) or (isinstance(x, Traced) and cls.real is float)

    def __getattr__(cls, name: str) -> Any:
        if name != "dtype":
            return getattr(cls.real, name)
        import numpy as np

        return np.dtype(cls.real)

    def __eq__(cls, other: object) -> bool:
        return other is cls or other is cls.real

    def __hash__(cls) -> int:
        return hash(cls.real)


@cache
def _float_type(real: type) -> type:
    return _FloatType(real.__name__, (), {"real": real})


def _asked_float_type(dtype: Any) -> Any:
    import numpy as np

    is_a_type = isinstance(dtype, type | np.dtype) or (isinstance(dtype, str) and dtype.startswith("float"))
    return np.dtype(dtype).type if is_a_type and np.dtype(dtype).kind == "f" else None


def _holding_any_number(real: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    """An array of objects in place of one of floats, so that a function of p can be stored in it."""
    import numpy as np

    if (recorder := active.get()) is None:
        return real(*arguments, **options)
    kind = next(filter(None, map(_asked_float_type, (*arguments[1:], options.get("dtype")))), None)
    is_kept = real.__name__ == "asarray" or options.get("copy", True) in (False, None)
    if is_kept and arguments and isinstance(given := arguments[0], np.ndarray):  # the caller may change it in place
        if given.dtype == object and kind is np.float64 and any(isinstance(x, Traced | float) for x in given.flat):
            given.flat[:] = [recorder.convert(kind, x) for x in given.flat]
            return given
        if given.dtype != object and real(*arguments, **options) is given:
            return given
    if kind is not None and real.__name__ in _FROM_DATA:
        arguments = (arguments[0], *(object if _asked_float_type(x) else x for x in arguments[1:]))
        array = real(*arguments, **options | ({"dtype": object} if "dtype" in options else {}))
    else:
        array = real(*(arguments if real.__name__ in _FROM_DATA else map(plain_if_constant, arguments)), **options)
        if not isinstance(array, np.ndarray) or array.dtype.kind != "f":
            return array
        kind = array.dtype.type
    convert = partial(recorder.convert, kind)
    converted = np.empty(array.shape, dtype=object)
    converted.flat[:] = list(map(convert if array.dtype.kind == "O" else cache(convert), array.flat))
    return converted


_FROM_DATA = frozenset({"array", "asarray", "fromiter", "full", "full_like"})
_OF_A_SHAPE = frozenset({"zeros", "ones", "zeros_like", "ones_like", "eye", "identity", "arange", "linspace"})
_OF_MATH = _RULES.keys() - {"factorial"}  # which is exact
_FLOAT_TYPES = frozenset({"float16", "float32", "float64", "longdouble"})


def is_a_stand_in(thing: Any) -> bool:
    return getattr(thing.func if isinstance(thing, partial) else thing, "__module__", None) == __name__


def stand_in(thing: Any) -> Any:
    """None if it needs none. Things are known by name, so that nothing is imported for them."""
    if isinstance(thing, ModuleType):
        return _Module(thing) if thing.__name__.partition(".")[0] in ("math", "numpy", "scipy") else None
    kind = type(thing).__name__
    if kind == "ufunc":
        return _Ufunc(thing)
    if kind == "CPUDispatcher":  # a function that Numba compiles
        return thing.py_func
    if not (isinstance(thing, type | FunctionType | BuiltinFunctionType) or kind == "_ArrayFunctionDispatcher"):
        return None
    name, library = thing.__name__, str(getattr(thing, "__module__", None)).partition(".")[0]
    if thing is float or (library == "numpy" and name in _FLOAT_TYPES):
        return _float_type(thing)
    if library == "math":
        return _fsum if name == "fsum" else partial(_on_numbers, _RULES[name], thing) if name in _OF_MATH else None
    if library == "numpy" and name in ("empty", "empty_like"):
        import numpy as np

        return stand_in(getattr(np, name.replace("empty", "zeros")))
    if library == "numpy" and name in _FROM_DATA | _OF_A_SHAPE:
        return partial(_holding_any_number, thing)
    return partial(_of_scipy, thing) if library == "scipy" and name in ("comb", "factorial", "logsumexp") else None
