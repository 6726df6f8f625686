"""The limits on memory and time. FLINT aborts the process when memory runs out, so we refuse first."""

from __future__ import annotations

import math
import numbers
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import NamedTuple

from .errors import InputError, LimitReached, TooLargeError, advising, is_for_the_command, shown, worded
from .public import public

#: More bytes or seconds than any machine has.
ASTRONOMICAL = 1e30


@public
@dataclass(frozen=True)
class Limits:
    """The most memory and time that one request may be estimated to need.

    ``with rc.limits(...) as budget`` gives you the limits that hold inside the block. They cannot be changed in place.

    Attributes
    ----------
    memory : float
        The limit on memory, in bytes. The default is 4 GiB.
    seconds : float
        The limit on time, in seconds. The default is 600.

    Examples
    --------
    >>> with rc.limits(seconds="2h") as budget:
    ...     print(budget)
    Limits(memory=4294967296.0, seconds=7200.0)
    """

    memory: float = 4.0 * 2**30
    seconds: float = 600.0


_DEFAULT = Limits()
# Nobody is advised to raise the limits past these.
_LARGEST_MACHINE = Limits(memory=2.0**40, seconds=1e6)
# A request that is admitted may need a second try, with more bits.
_MARGIN = 2
_current = ContextVar("limits", default=_DEFAULT)
# Prices are rough, so work that has begun may take this many times the limit; and always long enough to load NumPy.
_OVERRUN, _LEAST_SECONDS = 3, 2.0

_BYTES = {"": 1.0, "b": 1.0}
for _power, _prefix in enumerate("kmgt", start=1):
    _BYTES |= {_prefix: 1024.0**_power, f"{_prefix}ib": 1024.0**_power, f"{_prefix}b": 1000.0**_power}
_SECONDS = {"": 1.0, "ms": 1e-3, "s": 1.0, "m": 60.0, "min": 60.0, "h": 3600.0}


def _amount(name: str, value: object, units: dict[str, float], example: str) -> float:
    amount = math.nan
    if isinstance(value, str):
        match = re.fullmatch(r"\s*(inf|(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*([a-z]*)\s*", value.lower())
        if match and match[2] in units:
            amount = float(match[1]) * units[match[2]]
    elif isinstance(value, numbers.Real) and not isinstance(value, bool):
        amount = math.inf if value >= ASTRONOMICAL else float(value)  # type: ignore[operator]
    if not amount > 0:
        raise InputError(f"{name} must be a positive number, or text such as {example}; got {shown(value)}")
    return amount


def duration(name: str, value: object) -> float:
    return _amount(name, value, _SECONDS, "'30min'")


@public
@contextmanager
def limits(memory: float | str | None = None, seconds: float | str | None = None) -> Iterator[Limits]:
    """Change the limits on memory and time inside a ``with`` block.

    The cost of each request is estimated before its work starts, and the request raises `TooLargeError` if the
    estimate is past a limit. Work that has begun is stopped once it has taken three times the limit on time, or two
    seconds if that is longer. An enclosure then returns the bounds that it has, and says so in its advice. Any other
    request raises `TooLargeError`.

    Outside any block the limits are 4 GiB and 10 minutes. A block applies to the current thread, and to work that
    `Quantity.evaluate_many` sends to an executor.

    Parameters
    ----------
    memory : float or str, optional
        The limit on memory, as a number of bytes or as text such as "16GiB". The units KiB, MiB, GiB and TiB are
        powers of 1024, and kB, MB, GB and TB are powers of 1000. By default the limit stays as it is.
    seconds : float or str, optional
        The limit on time, as a number of seconds or as text such as "2h". The units are ms, s, min and h.
        By default the limit stays as it is.

    Yields
    ------
    Limits
        The limits that hold inside the block.

    Raises
    ------
    InputError
        If a limit is not positive, or is text that cannot be read. It is raised on entering the block.

    See Also
    --------
    Quantity.explain : See the estimated cost of a value without computing it.

    Examples
    --------
    >>> with rc.limits(memory="16GiB", seconds="2h") as budget:
    ...     budget.seconds
    7200.0

    A low limit refuses work that would otherwise be done.

    >>> with rc.limits(memory="1MiB"):
    ...     rc.connectivity(40, 3).polynomial()
    Traceback (most recent call last):
    rcore_exact.TooLargeError: the polynomial of connectivity(u=40, k=3) needs about ...
    """
    outer = _current.get()
    inner = Limits(
        outer.memory if memory is None else _amount("memory", memory, _BYTES, "'8GiB'"),
        outer.seconds if seconds is None else duration("seconds", seconds),
    )
    token = _current.set(inner)
    try:
        yield inner
    finally:
        _current.reset(token)


def current_limits() -> Limits:
    return _current.get()


def _in_units(amount: float, units: list[tuple[str, float]]) -> str:
    if amount >= ASTRONOMICAL:
        return f"{ASTRONOMICAL / units[-1][1]:.0e} {units[-1][0]} or more"
    name, size = next((unit for unit in reversed(units) if amount >= unit[1]), units[0])
    return f"{amount / size:.0f} {name}" if 100 <= amount / size < 1e4 else f"{amount / size:.3g} {name}"


def memory_text(amount: float) -> str:
    return _in_units(amount, [("KiB", 2**10), ("MiB", 2**20), ("GiB", 2**30), ("TiB", 2**40)])


def time_text(seconds: float) -> str:
    return _in_units(seconds, [("s", 1), ("min", 60), ("h", 3600), ("days", 86400), ("years", 3.15e7)])


def needs_text(memory: float, seconds: float) -> str:
    """An amount that is too small to matter is left out, unless it is past its limit."""
    budget = _current.get()
    has_memory, has_time = memory >= min(2**10, budget.memory), seconds > 0
    return " and ".join([memory_text(memory)] * has_memory + [time_text(seconds)] * (has_time or not has_memory))


def rounded_up(x: float) -> int:
    """To a greater whole number with one significant digit."""
    whole = int(x) + 1
    unit: int = 10 ** (len(str(whole)) - 1)
    return -(-whole // unit) * unit


def is_practical(memory: float, seconds: float) -> bool:
    return memory <= _LARGEST_MACHINE.memory and seconds <= _LARGEST_MACHINE.seconds


def limits_for(memory: float, seconds: float, margin: float = _MARGIN) -> str:
    """The call, or the flags, that admit work of that price with room to spare."""
    budget, memory, seconds = _current.get(), margin * memory, margin * seconds
    unit, size = ("GiB", 2**30) if memory >= 2**30 else ("MiB", 2**20)
    room, time = f"{rounded_up(memory / size)}{unit}", rounded_up(seconds)
    in_python = [f'memory="{room}"'] * (memory > budget.memory) + [f"seconds={time}"] * (seconds > budget.seconds)
    flags = [f"--memory {room}"] * (memory > budget.memory) + [f"--seconds {time}"] * (seconds > budget.seconds)
    return worded(f"rc.limits({', '.join(in_python)})", " ".join(flags))


def _raising(memory: float, seconds: float) -> str:
    """The end of a refusal's advice."""
    if is_practical(memory, seconds):
        return f", or raise the limits with {limits_for(memory, seconds)}."
    return f". Raising the limits with {worded('rc.limits()', '--memory and --seconds')} would not be practical."


def refusal(what: str, memory: float, seconds: float, instead: str) -> str:
    budget = _current.get()
    return (
        f"{what} needs about {needs_text(memory, seconds)}, past the limits of "
        f"{memory_text(budget.memory)} and {time_text(budget.seconds)}. {instead}{_raising(memory, seconds)}"
    )


def require_room(size: int, what: str, instead: str) -> None:
    """Refuse to build a number whose known length takes that many bytes, if they pass the memory limit."""
    if size > _current.get().memory:
        raise TooLargeError(refusal(what, min(size, ASTRONOMICAL), 0, instead))


def preparation_allowed() -> float:
    """The seconds for work that has to come before a price. A refusal is quick, unless the time limit is raised."""
    return max(1.0, _current.get().seconds / _DEFAULT.seconds)


def require_quick_preparation(seconds: float, what: str, instead: str) -> None:
    if seconds > preparation_allowed():
        slow = f"{what} needs about {time_text(seconds)} before anything can be priced, which is too long to wait"
        raise TooLargeError(f"{slow}. {instead}{_raising(0, seconds * _DEFAULT.seconds)}")


@dataclass
class _Clock:
    """Of one request. Its helper threads share it."""

    allowed: float
    started: float


_clock: ContextVar[_Clock | None] = ContextVar("clock", default=None)


@contextmanager
def timed(what: str) -> Iterator[None]:
    """Start the clock for a request, unless it is part of a larger one."""
    if _clock.get() is not None:
        yield
        return
    token = _clock.set(_Clock(max(_LEAST_SECONDS, _OVERRUN * _current.get().seconds), time.monotonic()))
    try:
        yield
    except LimitReached as stop:
        raise TooLargeError(f"{what} was stopped {stop.cause}. Ask for less, or {stop.remedy}.") from None
    finally:
        _clock.reset(token)


def check_clock() -> None:
    """Every long loop calls this. One call into FLINT or a compiled loop cannot be stopped."""
    if (clock := _clock.get()) is not None and (taken := time.monotonic() - clock.started) > clock.allowed:
        cause = f"after {time_text(taken)}, past the limit of {time_text(_current.get().seconds)}"
        raise LimitReached(cause, f"raise the limit, as with {limits_for(0, taken)}")


def check_memory(held: float) -> None:
    """For work that piles up results whose sizes no price foresees."""
    if held > (limit := _current.get().memory):
        cause = f"when its parts filled the limit of {memory_text(limit)}"
        raise LimitReached(cause, f"raise the limit, as with {limits_for(held, 0)}")


def excuse(seconds: float) -> None:
    """Take time that was spent on compiling off the clock, since a later request does not spend it."""
    if (clock := _clock.get()) is not None:
        clock.started += seconds


class Settings(NamedTuple):
    budget: Limits
    is_for_the_command: bool

    @classmethod
    def current(cls) -> Settings:
        return cls(current_limits(), is_for_the_command())

    @contextmanager
    def in_force(self) -> Iterator[None]:
        with limits(self.budget.memory, self.budget.seconds), advising(the_command=self.is_for_the_command):
            yield
