"""The chance that a library gives up, from the chance that one attempt fails."""

from __future__ import annotations

from dataclasses import dataclass
from math import comb

from flint import fmpq

from ..arithmetic.rounding import to_double
from ..quantities.exact_value import ExactValue
from ..runtime.errors import shown
from ..runtime.public import public_in
from ..symbolic.tables import html_table
from ._result import Failure, Rate, Summary, outwards, proved_text


def giving_up(rate: fmpq, attempts: int | None, seeds: int | None) -> fmpq:
    """It rises with the rate. With few seeds, each is bad with that chance, and every attempt must draw a bad one."""
    if attempts is None:
        return fmpq(0)
    if seeds is None:
        return rate**attempts
    chances = (comb(seeds, bad) * rate**bad * (1 - rate) ** (seeds - bad) for bad in range(seeds + 1))
    return sum((chance * fmpq(bad, seeds) ** attempts for bad, chance in enumerate(chances)), fmpq(0))


@public_in("rcore_exact.iblt")
@dataclass(frozen=True, repr=False, eq=False)
class BuildFailure(Rate):
    """The chance that a library gives up on a build because all its attempts have failed.

    `Library.build_failure` returns one. The true chance lies between `lower` and `upper`, with proof. Where those
    bounds are far apart, `estimate` and `interval` may give a simulated figure. You can convert, compare, round and
    format the result as you can a `Failure`.

    Attributes
    ----------
    library : str
        The name of the library.
    attempt : Failure
        The chance that one attempt fails.
    attempts : int or None
        The number of attempts that the library makes before it gives up, or None if it tries until it succeeds.
    seeds : int or None
        The number of different hash seeds that the attempts draw from, or None if each attempt gets a fresh one. A
        seed that has failed once fails again, so having few seeds limits the benefit of retrying.

    Examples
    --------
    This library makes 1000 attempts, but with only 15 seeds, so its build fails about as often as 15 attempts do.

    >>> build = rc.iblt.library("cmph-bdz").build_failure(12)
    >>> build.attempts, build.seeds
    (1000, 15)
    >>> round(build.attempt, 4), round(build, 4)
    (0.8387, 0.0715)
    """

    library: str
    attempt: Failure
    attempts: int | None
    seeds: int | None

    def _from(self, rate: fmpq) -> fmpq:
        return ExactValue(giving_up(fmpq(rate), self.attempts, self.seeds))

    @property
    def method(self) -> str:
        """How the chance was proved: ``"exact"``, ``"enclosure"`` or ``"bounds"``, as for a `Failure`.

        It is the method of `attempt`, except that a library that never gives up has a chance of exactly 0.
        """
        return "exact" if self.attempts is None else self.attempt.method

    @property
    def lower(self) -> fmpq:
        """The proved lower bound on the chance that the build fails, as an `rc.ExactValue`."""
        return self._from(self.attempt.lower)

    @property
    def upper(self) -> fmpq:
        """The proved upper bound on the chance that the build fails, as an `rc.ExactValue`."""
        return self._from(self.attempt.upper)

    @property
    def exact(self) -> fmpq | None:
        """The chance that the build fails as an `rc.ExactValue`, or None unless `method` is ``"exact"``."""
        return self.lower if self.method == "exact" else None

    @property
    def estimate(self) -> float | None:
        """The chance that the build fails, as estimated from the simulation of one attempt.

        It is not proved. It is None unless there is a simulation that says more than the proved bounds do.
        """
        summary = summary_of(self)
        return None if summary.is_proved else to_double(summary.middle)

    @property
    def interval(self) -> tuple[float, float] | None:
        """The two ends of the 95% confidence interval around `estimate`, or None if there is no estimate."""
        summary = summary_of(self)
        return None if summary.is_proved else (to_double(summary.low), to_double(summary.high))

    def as_dict(self) -> dict[str, object]:
        """Return the chance that the build fails as plain data for JSON.

        Returns
        -------
        dict
            The keys are as follows.

            - ``library``: the name of the library.
            - ``attempts``: the number of attempts before it gives up, or None if it never does.
            - ``seeds``: the number of seeds that the attempts draw from, or None if each gets a fresh one.
            - ``method``: ``"exact"``, ``"enclosure"`` or ``"bounds"``.
            - ``lower``, ``upper``: the bounds as decimal strings, rounded outwards so that they remain bounds.
            - ``estimate``: the simulated chance as a float, or None.
            - ``interval``: a list of the two ends of its 95% confidence interval, or None.
            - ``attempt``: the failure rate of one attempt, as `Failure.as_dict` gives it.

        Examples
        --------
        >>> data = rc.iblt.library("cmph-bdz").build_failure(12).as_dict()
        >>> data["lower"], data["upper"], data["attempt"]["value"]
        ('0.0715126077669096', '0.0715126077669097', '0.838736431819925')
        """
        lower, upper = outwards(self.method, self.lower, self.upper)
        return {
            **{name: getattr(self, name) for name in ("library", "attempts", "seeds", "method")},
            "lower": lower,
            "upper": upper,
            "estimate": self.estimate,
            "interval": None if (ends := self.interval) is None else list(ends),
            "attempt": self.attempt.as_dict(),
        }

    def __repr__(self) -> str:
        if self.attempts is None:
            whole_build = "it tries until it succeeds, so it never gives up"
        elif self.attempts == 1:
            whole_build = "the same, since it makes one attempt"
        else:
            seeds = f" from {self.seeds} seeds" * (self.seeds is not None)
            whole_build = f"{proved_text(self.method, self.lower, self.upper)}, with {self.attempts} attempts{seeds}"
            if not (summary := summary_of(self)).is_proved:
                whole_build = f"{summary}\n{whole_build}"
        keys = shown(self.attempt.items) + (" key" if self.attempt.items == 1 else " keys")
        heading = f"{self.library}, {keys}: {self.attempt.shape}, {self.attempt.layout}"
        rates = f"one attempt fails: {self.attempt}", f"the whole build fails: {whole_build}"
        return "\n".join([heading, *(rate.replace("\n", "\n  ") for rate in rates)])

    def _repr_html_(self) -> str:
        return html_table(repr(self).splitlines(), [], [])


def summary_of(build: BuildFailure) -> Summary:
    attempt = Summary.of(build.attempt)
    middle, low, high = (giving_up(rate, build.attempts, build.seeds) for rate in attempt[:3])
    return Summary(middle, low, high, attempt.is_proved or build.attempts is None)
