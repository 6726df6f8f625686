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
    """The chance that a library gives up lies between `lower` and `upper`, with proof.

    `attempt` is the `Failure` of one attempt. It makes up to `attempts` of them, or any number if that is None, and
    draws their hash functions from `seeds` different ones, or afresh if that is None. It is a number as a `Failure` is.
    """

    library: str
    attempt: Failure
    attempts: int | None
    seeds: int | None

    def _from(self, rate: fmpq) -> fmpq:
        return ExactValue(giving_up(fmpq(rate), self.attempts, self.seeds))

    @property
    def method(self) -> str:
        """As for `Failure`."""
        return "exact" if self.attempts is None else self.attempt.method

    @property
    def lower(self) -> fmpq:
        """The proved lower bound."""
        return self._from(self.attempt.lower)

    @property
    def upper(self) -> fmpq:
        """The proved upper bound."""
        return self._from(self.attempt.upper)

    @property
    def exact(self) -> fmpq | None:
        """The chance as a fraction, or None."""
        return self.lower if self.method == "exact" else None

    @property
    def estimate(self) -> float | None:
        """From the attempt's simulation, and so not proved. None unless that says more than the bounds."""
        summary = summary_of(self)
        return None if summary.is_proved else to_double(summary.middle)

    @property
    def interval(self) -> tuple[float, float] | None:
        """The confidence interval of that estimate, or None."""
        summary = summary_of(self)
        return None if summary.is_proved else (to_double(summary.low), to_double(summary.high))

    def as_dict(self) -> dict[str, object]:
        """Plain data for JSON. The bounds are rounded outwards."""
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
