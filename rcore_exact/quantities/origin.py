"""Where a value came from, so that a comparison which its digits leave open can be settled with more work."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress

from flint import arb, fmpq

from ..arithmetic.rings import Infinity
from ..arithmetic.spans import Span
from ..runtime.errors import PrecisionError, TooLargeError


class Origin:
    """By default nothing is known of it, as for a value from a pickle."""

    __slots__ = ("_key", "_tries", "span")

    def __init__(self, key: object = None, tries: Sequence[Callable[[], arb | fmpq | Infinity]] = ()) -> None:
        """Values with equal keys are the same number. Each try computes it more closely, or is refused."""
        self._key, self._tries = key, tries
        #: From the last try that succeeded.
        self.span: Span | None = None

    def is_that_of(self, other: Origin) -> bool:
        return self._key is not None and self._key == other._key

    def narrow(self) -> bool:
        """Make the next try. False if there is none."""
        if not (tries := self._tries):
            return False
        with suppress(TooLargeError, PrecisionError):
            if not isinstance(closer := tries[0](), Infinity):
                self.span = Span.exactly(closer) if isinstance(closer, fmpq) else Span.around(closer)
        self._tries = tries[1:]
        return True
