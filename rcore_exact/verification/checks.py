"""The check of one result, and a store for the checks of a long file, which keeps them on disk."""

from __future__ import annotations

import math
import pickle
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from itertools import islice
from typing import IO, Any

from ..runtime.public import public


def finite(x: Any) -> Any:
    """JSON has no infinity."""
    return None if isinstance(x, float) and not math.isfinite(x) else x


@public
@dataclass(frozen=True)
class Check:
    """One result of your code, beside the correctly rounded value.

    Attributes
    ----------
    p : float
        The edge probability that your code was given, or its first argument if `Report.variable` is not "p".
    result : str
        What your code returned, or the exception that it raised.
    expected : str
        The true value at that p, rounded to the precision of your code.
    verdict : str
        It is "ok", or one of the kinds of failure that `Report.failures` counts.
    ulps : int or float
        The error in units in the last place: the number of floating-point numbers that you step through to get
        from `result` to `expected`. It is infinite for a NaN or an exception.
    relative_error : float
        The error as a share of the true value.
    digits : float
        The number of correct significant digits.
    condition : float or None
        The condition number, ``|p f'(p) / f(p)|``. Merely rounding p costs about that many ulps. Only the checks in
        `Report.worst` have one, and only where it is defined and quick to find.
    where : str
        The place of this result in its file, or the arguments of a function that takes several. Otherwise it is empty.

    Examples
    --------
    >>> [check] = rc.verify(lambda p: 1 - (1 - p) ** 10, rc.core(5, 3, 1), [1e-20]).checks
    >>> check.result, check.expected, check.verdict
    ('0.0', '1e-19', 'inaccurate')
    """

    p: float
    result: str
    expected: str
    verdict: str
    ulps: float
    relative_error: float
    digits: float
    condition: float | None = None
    where: str = ""

    @property
    def p_hex(self) -> str:
        """The input p as a hexadecimal float, which any language reads exactly."""
        return self.p.hex()

    def as_dict(self) -> dict[str, object]:
        """Return the check as plain data, ready for JSON.

        Returns
        -------
        dict
            It has `p_hex`, and each attribute under its own name. An infinite error is None.

        Examples
        --------
        >>> [check] = rc.verify(lambda p: p, rc.p, [0.5]).checks
        >>> check.as_dict()["p_hex"], check.as_dict()["ulps"]
        ('0x1.0000000000000p-1', 0)
        """
        return {"p_hex": self.p_hex, **{name: finite(x) for name, x in asdict(self).items()}}


_BATCH = 1000


class StoredChecks(Sequence[Check]):
    """It only ever unpickles what it wrote itself, to a temporary file of its own."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._ends = [0]  # of the batches in the file
        self._latest: list[Check] = []

    def append(self, check: Check) -> None:
        self._latest.append(check)
        if len(self._latest) == _BATCH:
            self._file.seek(self._ends[-1])
            pickle.dump(self._latest, self._file)
            self._ends.append(self._file.tell())
            self._latest = []

    def __len__(self) -> int:
        return _BATCH * (len(self._ends) - 1) + len(self._latest)

    def __iter__(self) -> Iterator[Check]:
        for start in self._ends[:-1]:
            self._file.seek(start)
            yield from pickle.load(self._file)
        yield from self._latest

    def __getitem__(self, index: Any) -> Any:
        places = range(len(self))[index]
        return next(islice(self, places, None)) if isinstance(places, int) else [self[place] for place in places]
