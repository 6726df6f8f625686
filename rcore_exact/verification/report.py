"""What a verification found."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from statistics import median_high, median_low
from typing import Any

from ..plots import axes
from ..runtime.public import public
from . import error_chart, report_html
from .report_text import CAVEAT, FAILURES, as_text

_BINS = {
    "0": 0,
    "1": 1,
    "2-4": 4,
    "5-16": 16,
    "17-1e3": 1e3,
    "1e3-1e6": 1e6,
    "1e6-1e12": 1e12,
    "over 1e12": math.inf,
}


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
        The edge probability that your code was given.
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
        The place of this result in its file. It is empty for the result of a function.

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
        >>> [check] = rc.verify(lambda p: p, rc.connectivity(2, 2), [0.5]).checks
        >>> check.as_dict()["p_hex"], check.as_dict()["ulps"]
        ('0x1.0000000000000p-1', 0)
        """
        return {"p_hex": self.p_hex, **{name: finite(x) for name, x in asdict(self).items()}}


@public
@dataclass(frozen=True, repr=False)
class Report:
    """The outcome of verifying floating-point code.

    A report is true if the code passed. It prints as a summary, and a notebook also shows its chart and its failures.

    Attributes
    ----------
    label : str
        The quantity that the code was meant to compute.
    precision : str
        The floating-point format in which the results were judged, such as "float64".
    tolerance : str
        The tolerance that each result had to meet.
    checks : sequence of Check
        There is one check for each point.
    worst : list of Check
        Up to five checks with the largest errors, failures first.
    notes : list of str
        Remarks on what was left out or assumed.
    fault : str
        It is empty unless ``rcore verify --run`` saw the program fail, or leave a point unanswered.

    Examples
    --------
    >>> report = rc.verify(lambda p: 1 - (1 - p) ** 10, rc.core(5, 3, 1), [1e-20, 0.5])
    >>> report.passed, report.failures["inaccurate"], report.worst[0].p
    (False, 1, 1e-20)
    """

    label: str
    precision: str
    tolerance: str
    checks: Sequence[Check]
    worst: list[Check]
    notes: list[str]
    fault: str = ""

    @property
    def passed(self) -> bool:
        """Whether something was checked and nothing failed."""
        return bool(self.checks) and not self.fault and all(check.verdict == "ok" for check in self.checks)

    @property
    def failures(self) -> dict[str, int]:
        """The number of failures of each kind.

        The kinds are "inaccurate" (past the tolerance), "nan", "infinite", "exception", "outside" (a probability
        outside [0, 1]) and "too_few_digits" (printed too short in a file to be judged).
        """
        verdicts = Counter(check.verdict for check in self.checks)
        return {verdict: verdicts[verdict] for verdict in FAILURES}

    @property
    def _measured(self) -> Iterator[Check]:
        return (check for check in self.checks if check.verdict in ("ok", "inaccurate", "outside"))

    @property
    def max_ulps(self) -> float:
        """The largest error among the finite results, in ulps.

        It is 0 if they are all correctly rounded, and infinite if there are none.
        """
        return max((check.ulps for check in self._measured), default=math.inf)

    @property
    def median_ulps(self) -> float:
        """The median error among the finite results, in ulps."""
        return median_high([check.ulps for check in self._measured] or [math.inf])

    @property
    def min_digits(self) -> float:
        """The fewest correct significant digits among the finite results."""
        return min((check.digits for check in self._measured), default=0.0)

    @property
    def median_digits(self) -> float:
        """The median number of correct significant digits among the finite results."""
        return median_low([check.digits for check in self._measured] or [0.0])

    @property
    def histogram(self) -> dict[str, int]:
        """How many finite results have their error in each range of ulps, such as "2-4"."""
        bins = Counter(bisect_left(list(_BINS.values()), check.ulps) for check in self._measured)
        return {name: bins[index] for index, name in enumerate(_BINS)}

    def as_dict(self) -> dict[str, object]:
        """Return the report as plain data, ready for JSON.

        Returns
        -------
        dict
            The key "quantity" holds the label, and "checked" the number of checks. The key "worst" lists what
            `Check.as_dict` gives for each of the worst checks. The other keys hold the attributes and properties of
            the same names. An infinite error is None.

        Examples
        --------
        >>> data = rc.verify(lambda p: p, rc.connectivity(2, 2), [0.25, 0.5]).as_dict()
        >>> data["passed"], data["checked"], data["max_ulps"]
        (True, 2, 0)
        """
        names = "passed fault precision tolerance failures max_ulps median_ulps min_digits median_digits histogram"
        return {
            "quantity": self.label,
            "checked": len(self.checks),
            **{name: finite(getattr(self, name)) for name in names.split()},
            "worst": [check.as_dict() for check in self.worst],
            "notes": [*self.notes, CAVEAT],
        }

    def to_html(self) -> str:
        """Return the report as a web page, with its verdict, a chart of the errors and every failure.

        Returns
        -------
        str
            A whole HTML document, which needs no other file. Save it as UTF-8.

        Examples
        --------
        >>> page = rc.verify(lambda p: p, rc.connectivity(2, 2)).to_html()
        >>> "<title>Verification of connectivity(u=2, k=2)</title>" in page
        True
        """
        return "".join(report_html.page(self))

    def plot(self, ax: Any = None) -> Any:
        """Draw the error of each result against p, on a scale that spreads out the p near 0 and near 1.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that hold the chart.

        Raises
        ------
        InputError
            If `ax` is not a matplotlib Axes.
        MissingExtraError
            If matplotlib, which is the ``plot`` extra, is not installed.

        Examples
        --------
        >>> rc.verify(lambda p: 1 - (1 - p) ** 10, rc.core(5, 3, 1)).plot().get_ylabel()
        'error in ulps (float64)'
        """
        ax = axes(ax)
        error_chart.draw(self, ax)
        return ax

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        return as_text(self)

    def _repr_html_(self) -> str:
        return report_html.notebook_output(self)
