"""The chance that a library gives up, from the chance that one attempt fails."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cache
from itertools import combinations_with_replacement, product
from math import comb, perm

import numpy as np
from flint import fmpq, fmpz

from ...arithmetic.rounding import to_double
from ...arithmetic.spans import Span
from ...engine import policy
from ...engine.costs import affordable
from ...results.exact import ExactValue
from ...results.simulation import Simulation, expected_width
from ...runtime.errors import shown
from ...runtime.public import public_in
from ...subjects.tables.simulation import attempts_fail, chm_failures
from ...symbolic.text import html_table
from .._result import (
    CONFIDENCE,
    ON_FIRST_USE,
    Failure,
    Rate,
    Summary,
    figures_of,
    on_first_use,
    outwards,
    simulation_to_show,
    with_caveat,
)
from .catalogue import CATALOGUE, caveat_for

# The chance that every attempt at a build fails, from the chance that one does. docs/mathematics/layouts-method.md has
# the proofs. Each function here rises with the rate.


def giving_up(rate: fmpq, attempts: int | None, seeds: int | None) -> fmpq:
    """With few seeds, each is bad with that chance, and every seed that the attempts draw must be bad."""
    if attempts is None:
        return fmpq(0)
    if seeds is None:
        return rate**attempts
    different = range(min(attempts, seeds) + 1)
    ways = (perm(seeds, j) * fmpz.stirling_s2(attempts, j) * rate**j for j in different)
    return sum(ways, fmpq(0)) / fmpq(seeds) ** attempts


def _some_pair_agrees(keys: int, values: int) -> fmpq:
    """At most the chance that two of the keys draw the same of that many values."""
    pairs = comb(keys, 2)
    return fmpq(pairs, values + pairs)


def _effect_of_moves(keys: int, cells: int) -> fmpq:
    """At least the difference between the distinct layout's rate, and that of CHM with two different seeds."""
    return fmpq(4 * comb(keys, 2), cells**3)


def chm_at_least(rate: fmpq, keys: int, cells: int, attempts: int) -> fmpq:
    """Each attempt draws two of as many seeds as there are cells. The rate is that of the distinct layout."""
    same_seed, two_seeds = fmpq(1, cells), max(fmpq(0), rate - _effect_of_moves(keys, cells))
    one_attempt = same_seed * _some_pair_agrees(keys, cells) + (1 - same_seed) * two_seeds
    alike_under_every_seed = _some_pair_agrees(keys, cells ** min(cells, 2 * attempts))
    return max(one_attempt**attempts, alike_under_every_seed)


def chm_at_most(rate: fmpq, keys: int, cells: int, attempts: int) -> fmpq:
    """As if the seeds came in fixed pairs, and an attempt that draws one seed twice always failed."""
    same_seed, two_seeds = fmpq(1, cells), min(fmpq(1), rate + _effect_of_moves(keys, cells))
    chances = (comb(attempts, a) * (1 - same_seed) ** a * same_seed ** (attempts - a) for a in range(attempts + 1))
    return sum((chance * giving_up(two_seeds, a, cells // 2) for a, chance in enumerate(chances)), fmpq(0))


# The whole build of cmph's CHM, whose attempts each draw two of as many seeds as the table has cells.

#: Up to this many keys, every choice of the seeds' hash functions is counted.
MOST_COUNTED = 2
# An exact rate may be very long, and the bounds need only this much of it.
_RATE_UNITS = 2**64


@cache
def _counted(keys: int, cells: int, attempts: int) -> fmpq:
    """The mean of (the share of pairs of seeds that fail) ** attempts. The order of the seeds does not matter."""
    functions = np.array(list(product(range(cells), repeat=keys)))
    count = len(functions)
    fails = attempts_fail(functions.repeat(count, axis=0), np.tile(functions, (count, 1)), cells).reshape(count, count)
    chosen = np.array(list(combinations_with_replacement(range(count), cells)), dtype=np.uint8)
    failing_pairs = fails[chosen[:, :, None], chosen[:, None, :]].sum(axis=(1, 2))
    copies_so_far = np.tril(chosen[:, :, None] == chosen[:, None, :]).sum(axis=2)
    orders = math.factorial(cells) // copies_so_far.prod(axis=1)
    ways = (int(orders[failing_pairs == pairs].sum()) * pairs**attempts for pairs in range(cells**2 + 1))
    return fmpq(sum(ways), count**cells * cells ** (2 * attempts))


def chm_bounds(rate: Span, keys: int, cells: int, attempts: int) -> Span:
    """On the chance that it gives up, from bounds on the failure rate of the distinct layout."""
    if keys <= MOST_COUNTED:
        return Span.exactly(_counted(keys, cells, attempts))
    lower, upper = (rate.lower * _RATE_UNITS).floor(), (rate.upper * _RATE_UNITS).ceil()
    return Span(
        chm_at_least(fmpq(lower, _RATE_UNITS), keys, cells, attempts),
        chm_at_most(fmpq(upper, _RATE_UNITS), keys, cells, attempts),
    )


def _chm_simulation(
    proved: Span, keys: int, cells: int, attempts: int, trials: int | None, seed: int
) -> Simulation | None:
    """Of whole builds. By default it runs on first use, and only where it may say more than the proof."""
    count = policy.CHM_KEYS // keys if trials is None else trials
    if not count or (trials is None and to_double(proved.width) < expected_width(0, count)):
        return None
    job = chm_failures(keys, cells, attempts, count, seed).then(lambda hits: Simulation(hits, count, seed, CONFIDENCE))
    if trials is None:
        return on_first_use(job, is_informative=True) if affordable(job.cost) else None
    return job.start("simulating whole builds", "Use fewer trials")


@public_in("rcore_exact.iblt")
@dataclass(frozen=True, repr=False, eq=False)
class BuildFailure(Rate):
    """The chance that a library gives up on a build because all its attempts have failed.

    `Library.build_failure` returns one. The true chance lies between `lower` and `upper`, with proof, if the
    hashing is ideal. Where the library is known to differ from that model, `caveat` says how. Where the bounds are far
    apart, `estimate` and `interval` may give a simulated figure. You can convert, compare, round and format the result
    as you can a `Failure`.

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
    simulation : Simulation or None
        A simulation of whole builds. Only cmph-chm has one, since its attempts depend on each other in a way that
        the rate of one attempt does not settle. By default it runs when it is first needed.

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
    simulation: Simulation | None = ON_FIRST_USE

    @property
    def _has_paired_seeds(self) -> bool:
        return self.library in CATALOGUE and CATALOGUE[self.library].has_paired_seeds

    def _end(self, side: str) -> fmpq:
        """Its "lower" or "upper" bound. A power of an exact rate is long, so only that one is worked out."""
        attempt = self.attempt
        if self._has_paired_seeds and self.attempts:
            return ExactValue(getattr(chm_bounds(attempt._span(), attempt.items, attempt.cells, self.attempts), side))
        return ExactValue(giving_up(fmpq(getattr(attempt, side)), self.attempts, self.seeds))

    @property
    def caveat(self) -> str | None:
        """How the library differs from the model at this number of keys, or None if no difference is known."""
        return caveat_for(self.library, self.attempt.items)

    @property
    def method(self) -> str:
        """How the chance was proved: ``"exact"``, ``"enclosure"`` or ``"bounds"``, as for a `Failure`.

        It is usually the method of `attempt`, but a library that never gives up has a chance of exactly 0. It is never
        ``"exact"`` if there is a `caveat`.
        """
        if self._has_paired_seeds:
            return "enclosure" if self.attempt.items <= MOST_COUNTED else "bounds"
        method = "exact" if self.attempts is None else self.attempt.method
        return "enclosure" if method == "exact" and self.caveat else method

    @property
    def lower(self) -> fmpq:
        """The proved lower bound on the chance that the build fails, as an `rc.ExactValue`."""
        return self._end("lower")

    @property
    def upper(self) -> fmpq:
        """The proved upper bound on the chance that the build fails, as an `rc.ExactValue`."""
        return self._end("upper")

    @property
    def exact(self) -> fmpq | None:
        """The chance that the build fails as an `rc.ExactValue`, or None unless `method` is ``"exact"``."""
        return self.lower if self.method == "exact" else None

    @property
    def estimate(self) -> float | None:
        """The chance that the build fails, as estimated from `simulation`, or else from that of one attempt.

        It is not proved. It is None unless there is a simulation that says more than the proved bounds do. If no
        trial failed, it is only the lower end of `interval`.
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
            - ``simulation``: the simulation of whole builds as `rc.Simulation.as_dict` gives it, or None.
            - ``caveat``: how the library differs from the model, or None.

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
            "simulation": None if self.simulation is None else self.simulation.as_dict(),
            "caveat": self.caveat,
        }

    def _figures(self) -> list[str]:
        if self.attempts is None:
            return ["it tries until it succeeds, so it never gives up"]
        if self.attempts == 1:
            return ["the same, since it makes one attempt"]
        seeds = f" from {self.seeds} seeds" * (self.seeds is not None)
        figures = figures_of(self, f", with {self.attempts} attempts{seeds}")
        is_from_one_attempt = simulation_to_show(self) is None and not summary_of(self).is_proved
        return [str(summary_of(self)), *figures] if is_from_one_attempt else figures

    def __repr__(self) -> str:
        keys = shown(self.attempt.items) + (" key" if self.attempt.items == 1 else " keys")
        lines = [
            f"{self.library}, {keys}: {self.attempt.shape}, {self.attempt.layout}",
            "one attempt fails: " + "\n  ".join(figures_of(with_caveat(self.attempt, self.caveat))),
            "the whole build fails: " + "\n  ".join(self._figures()),
        ]
        return "\n".join(filter(None, [*lines, self.attempt.advice, self.caveat]))

    def _repr_html_(self) -> str:
        return html_table(repr(self).splitlines(), [], [])


def summary_of(build: BuildFailure) -> Summary:
    if build._has_paired_seeds:
        return Summary.of(build)
    attempt = Summary.of(build.attempt)
    middle, low, high = (giving_up(rate, build.attempts, build.seeds) for rate in attempt[:3])
    return Summary(middle, low, high, attempt.is_proved or build.attempts is None)


def build_failure(name: str, attempt: Failure, trials: int | None = 0, seed: int = 0) -> BuildFailure:
    """`trials` and `seed` are for a library whose whole builds are simulated."""
    entry, keys, cells = CATALOGUE[name], attempt.items, attempt.cells
    attempt = with_caveat(attempt, caveat_for(name, keys))
    if not (entry.has_paired_seeds and entry.attempts):
        return BuildFailure(name, attempt, entry.attempts, entry.seeds)
    proved = chm_bounds(attempt._span(), keys, cells, entry.attempts)
    run = _chm_simulation(proved, keys, cells, entry.attempts, trials, seed)
    return BuildFailure(name, attempt, entry.attempts, cells, run)
