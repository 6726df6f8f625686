"""Where a value came from, so that a comparison which its digits leave open can be settled with more work."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import cache

from flint import arb, fmpq

from ..arithmetic.rings import Infinity
from ..arithmetic.spans import Span
from ..runtime.errors import PrecisionError, TooLargeError

#: A value is computed again with these multiples of its bits, in turn. None stands for exact arithmetic.
_TRIES = (4, 16, 64, None)


class Origin:
    """By default nothing is known of it, as for a value from a pickle."""

    __slots__ = ("_again", "_as_double", "_key", "_tried", "span")

    def __init__(
        self,
        key: object = None,
        again: Callable[[int | None], arb | fmpq | Infinity] | None = None,
        as_double: Callable[[], float] | None = None,
    ) -> None:
        """Values with equal keys are the same number. `again` makes one of the tries, or refuses it."""
        self._key, self._again, self._tried = key, again, 0
        self._as_double = None if as_double is None else cache(as_double)
        #: From the last try that succeeded.
        self.span: Span | None = None

    def is_that_of(self, other: Origin) -> bool:
        return self._key is not None and self._key == other._key

    def double(self) -> float:
        """The correctly rounded one, however long it takes within the limits."""
        if self._as_double is None:
            raise TooLargeError("call the quantity at that point")
        return self._as_double()

    def narrow(self) -> bool:
        """Make the next try. False if there is none."""
        if self._again is None or (tried := self._tried) == len(_TRIES):
            return False
        with suppress(TooLargeError, PrecisionError):
            if not isinstance(closer := self._again(_TRIES[tried]), Infinity):
                self.span = Span.exactly(closer) if isinstance(closer, fmpq) else Span.around(closer)
        self._tried = tried + 1
        return True
