"""The outcome of a simulation, with its Clopper-Pearson interval."""

from __future__ import annotations

import math
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from ..arithmetic.conversions import Number, probability, rational
from ..arithmetic.rounding import round_decimal, to_double
from ..runtime.errors import InputError
from ..runtime.public import public

_DIGITS = 6


def _outwards(end: float, side: int) -> str:
    return f"{float(str(round_decimal(rational('an end', end), _DIGITS, side))):.{_DIGITS}g}"


def confidence_level(confidence: Number) -> float:
    level = to_double(probability("confidence", confidence))
    if not 0 < level < 1:
        raise InputError(f"confidence must lie strictly between 0 and 1, such as 0.95; got {level}")
    return level


def _lower_limit(hits: int, trials: int, tail: float) -> float:
    """The p at which `hits` or more has chance `tail`. Below hits/trials those terms fall quickly."""
    import numpy as np

    if hits == 0:
        return 0.0
    counts = np.arange(hits, min(trials, hits + 12 * math.isqrt(hits) + 60), dtype=float)
    log_ways = math.lgamma(trials + 1) - math.lgamma(hits + 1) - math.lgamma(trials - hits + 1)
    low, high = 0.0, hits / trials
    while low < (p := (low + high) / 2) < high:
        first = math.exp(log_ways + hits * math.log(p) + (trials - hits) * math.log1p(-p))
        later = np.cumprod((trials - counts) / (counts + 1) * (p / (1 - p))).sum()
        low, high = (p, high) if first * (1 + later) < tail else (low, p)
    return low


@public
@dataclass(frozen=True)
class Simulation:
    """A Monte Carlo result: `hits` of `trials` had the event. It is an estimate, and nothing in it is proved.

    Where it was picked from up to `runs` simulations, its interval is widened so that `confidence` holds for all.
    """

    hits: int
    trials: int
    seed: int
    confidence: float
    runs: int = 1

    @property
    def estimate(self) -> float:
        """hits / trials, which float() gives too."""
        return self.hits / self.trials

    @cached_property
    def interval(self) -> tuple[float, float]:
        """The two-sided Clopper-Pearson interval at `confidence`."""
        tail = (1 - self.confidence) / (2 * self.runs)
        misses = self.trials - self.hits
        return _lower_limit(self.hits, self.trials, tail), 1 - _lower_limit(misses, self.trials, tail)

    def as_dict(self) -> dict[str, object]:
        """Plain data for JSON."""
        return {
            "method": "simulation",
            "estimate": self.estimate,
            "interval": list(self.interval),
            "confidence": self.confidence,
            "hits": self.hits,
            "trials": self.trials,
            "seed": self.seed,
            "runs": self.runs,
        }

    def __float__(self) -> float:
        return self.estimate

    def __repr__(self) -> str:
        low, high = (_outwards(end, side) for end, side in zip(self.interval, (-1, 1)))
        estimate = f"{self.estimate:.{_DIGITS}g}"
        if estimate == "1" and self.hits < self.trials:
            estimate = f"{self.estimate:.{len(str(self.trials))}g}"
        percent = f"{(100 * Decimal(repr(float(self.confidence)))).normalize():f}"
        return (
            f"simulation: {estimate} ({self.hits} of {self.trials} trials, seed {self.seed}); "
            f"{percent}% interval [{low}, {high}]" + f", allowing for {self.runs} runs" * (self.runs > 1)
        )
