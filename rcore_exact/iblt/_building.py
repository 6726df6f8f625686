"""The chance that a library gives up, from the chance that one attempt fails."""

from __future__ import annotations

from dataclasses import dataclass

from flint import fmpq

from ..arithmetic.rounding import to_double
from ..formulas.retries import giving_up
from ..quantities.exact_value import ExactValue
from ..runtime.errors import shown
from ..runtime.public import public_in
from ..simulation.result import Simulation
from ..symbolic.tables import html_table
from . import _chm
from ._catalogue import CATALOGUE, caveat_for
from ._result import Failure, Rate, Summary, figures_of, outwards, simulation_to_show, with_caveat
from ._simulating import ON_FIRST_USE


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
            return ExactValue(getattr(_chm.bounds(attempt._span(), attempt.items, attempt.cells, self.attempts), side))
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
            return "enclosure" if self.attempt.items <= _chm.MOST_COUNTED else "bounds"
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
        return "\n".join(filter(None, [*lines, self.caveat]))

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
    proved = _chm.bounds(attempt._span(), keys, cells, entry.attempts)
    run = _chm.simulation(proved, keys, cells, entry.attempts, trials, seed)
    return BuildFailure(name, attempt, entry.attempts, cells, run)
