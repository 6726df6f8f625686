"""Whether one table fails more often than a limit: by a proof where that is quick, and else by just enough trials."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from flint import fmpq

from ...arithmetic.rounding import to_double
from ...arithmetic.spans import Span
from ...engine import policy
from ...engine.costs import Job
from ...engine.narrowing import Aim, bounded
from ...engine.policy import by_the_tariff
from ...models.tables import Hashed, Table
from ...subjects.tables import proving
from ...subjects.tables.lower_methods import failure_chance, least_rate
from ...subjects.tables.simulation import table_failures, usual_seconds
from .._result import Failure, failure_of, proved, quickly, simulation_job
from .findings import Verdict

#: The trials stop once a rate at the limit would stray so far with no more than this chance.
_DOUBT = 1e-4
_USUAL_BOUNDS_SECONDS = 0.1
# Where the quickest lower bound is this share of a rate, small stopping sets decide it, and the bounds are close.
_ON_THE_FLOOR = fmpq(1, 4)
# No other run has this number, since theirs are counts of trials.
_RANKING_RUN = 2**62


def _trials_for(keys: int, table: Table, bounds: tuple[int, int]) -> int:
    return max(bounds[0], min(bounds[1], keys // max(1, table.items)))


def _surprise(hits: int, trials: int, rate: float) -> float:
    """By Chernoff's bound, so many hits, or any further from the mean, have chance at most exp(-this) at that rate."""
    outcomes = (hits, rate), (trials - hits, 1 - rate)
    return sum(count * math.log(count / (trials * chance)) for count, chance in outcomes if count)


@dataclass(frozen=True)
class Judge:
    limit: fmpq
    #: The most for one table, or None for as many as place `keys`.
    trials: int | None
    seed: int
    #: About how many tables it will judge. They share the wait for the compiler.
    tables: float = 1
    keys: int = policy.AUDIT_KEYS

    def with_more_keys(self, keys: int) -> Judge:
        return replace(self, keys=max(self.keys, keys))

    def most_trials(self, table: Table) -> int:
        return self.trials or _trials_for(self.keys, table, policy.AUDIT_TRIALS)

    def first_trials(self, table: Table) -> int:
        return min(self.most_trials(table), _trials_for(policy.FIRST_AUDIT_KEYS, table, policy.FIRST_AUDIT_TRIALS))

    def failures(self, table: Table, trials: int, run: int) -> Job[int]:
        """Each run of each count of items has a seed of its own, so the order of the work does not matter."""
        seed = int(np.random.SeedSequence([self.seed, table.items, run]).generate_state(1, np.uint64)[0])
        return table_failures(table, trials, seed, among=self.tables)

    def _could_clear(self, table: Table) -> bool:
        """Whether its trials would show it to be under the limit if none failed."""
        return _surprise(0, self.most_trials(table), to_double(self.limit)) > -math.log(_DOUBT)

    def seconds(self, table: Hashed) -> float:
        """Of a verdict that is soon clear."""
        return usual_seconds(table, self.first_trials(table)) + (
            0 if self._could_clear(table) else _USUAL_BOUNDS_SECONDS
        )

    def _by_proof(self, table: Table, proved_rate: Span, estimate: float) -> Verdict | None:
        if (is_within := proved_rate.is_at_most(self.limit)) is None:
            return None
        rate = max(to_double(proved_rate.lower), min(to_double(proved_rate.upper), estimate))
        return Verdict(table.items, not is_within, "proved", rate)

    def _by_a_tight_method(self, table: Table, seconds: float) -> Verdict | None:
        if (method := proving.method_within(table, seconds)) == "bounds":
            return None
        return self._by_proof(table, proving.prove(failure_chance(table), method), estimate=0)

    def _by_bounds(self, table: Table, estimate: float) -> Verdict | None:
        return self._by_proof(table, bounded(failure_chance(table), Aim(self.limit)), estimate)

    @by_the_tariff()
    def verdict(self, table: Table) -> Verdict:
        """The trials double until they are clear. A proof takes over once it costs no more than they have."""
        limit, most, clear = to_double(self.limit), self.most_trials(table), -math.log(_DOUBT)
        hits = trials = 0
        spent, more = 0.0, self.first_trials(table)
        while more:
            if proof := self._by_a_tight_method(table, max(policy.VERDICT_PROOF_SECONDS, 2 * spent)):
                return proof
            job, is_first = self.failures(table, more, trials), not trials
            hits, trials, spent = hits + job.run(), trials + more, spent + job.cost.seconds
            is_above, estimate = fmpq(hits, trials) > self.limit, hits / trials
            if _surprise(hits, trials, limit) > clear:
                proof = self._by_proof(table, Span(least_rate(table), fmpq(1)), estimate) if is_above else None
                return proof or Verdict(table.items, is_above, "simulated", estimate)
            if is_first and not self._could_clear(table) and (proof := self._by_bounds(table, estimate)):
                return proof
            more = min(trials, most - trials)
        proof = self._by_bounds(table, estimate) if least_rate(table) >= _ON_THE_FLOOR * self.limit else None
        return proof or Verdict(table.items, is_above, "unclear", estimate)

    def rough_rate(self, table: Table) -> float:
        """For choosing the worst of a few tables."""
        if (method := proving.method_within(table, policy.FIGURE_PROOF_SECONDS)) != "bounds":
            return float(proved(table, method))
        trials = self.most_trials(table)
        return max(to_double(least_rate(table)), self.failures(table, trials, _RANKING_RUN).run() / trials)

    def figure(self, table: Table, rough_rate: float) -> Failure:
        """From the seed itself, which no other run uses. The slow bounds are left out where they would be loose."""
        trials, least = self.most_trials(table), least_rate(table)
        has_a_tight_method = proving.method_within(table, policy.FIGURE_PROOF_SECONDS) != "bounds"
        if has_a_tight_method or to_double(least / _ON_THE_FLOOR) >= rough_rate:
            return quickly(table, policy.FIGURE_PROOF_SECONDS, trials, self.seed)
        return failure_of(table, "bounds", Span(least, fmpq(1)), simulation_job(table, trials, self.seed).run())
