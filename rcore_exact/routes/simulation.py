"""The price of a simulation. Importing this loads NumPy."""

from __future__ import annotations

from collections.abc import Callable

from flint import fmpq

from ..arithmetic.arrays import Array
from ..arithmetic.rounding import to_double
from ..definitions.event import Event
from ..definitions.iblt import Table
from ..simulation import hashing, sampling
from ..simulation.batches import Batch
from . import machine
from .budget import Job
from .costs import Cost, clipped

# An IBLT's default simulation: about this many seconds by the estimate, so that it depends on the table alone.
_DEFAULT_SECONDS, _FEWEST_TRIALS, _MOST_TRIALS = 4.0, 5, 100_000


def _hits(
    sampler: Callable[[], sampling.Sampler],
    holds: Callable[[Batch], Array],
    entries: float,
    k: int,
    trials: int,
    seed: int,
) -> Job[int]:
    """Of trials that each have about that many entries."""
    slowdown = 1 if entries < machine.ENTRIES_PER_BATCH else machine.UNCACHED_SLOWDOWN
    per_entry = (machine.ENTRY_SECONDS + machine.ENTRY_SORTING_SECONDS * clipped(k)) * slowdown
    cost = Cost(clipped(trials) * entries * per_entry, machine.ENTRY_BYTES * max(entries, machine.ENTRIES_PER_BATCH))
    at_once = max(1, int(machine.ENTRIES_PER_BATCH / entries))
    return Job(cost, lambda: sampling.count_hits(sampler(), holds, trials, seed, at_once=at_once))


def event_hits(event: Event, p: fmpq, trials: int, seed: int) -> Job[int]:
    drawn = clipped(to_double(event.edges * min(fmpq(1), p * 3 / 2)))  # repeats are drawn too
    entries = clipped(event.v) + clipped(event.k) * drawn + 1
    return _hits(
        lambda: sampling.binomial_hypergraphs(event.v, event.k, p), event.holds, entries, event.k, trials, seed
    )


def table_failures(table: Table, trials: int, seed: int) -> Job[int]:
    sampler = hashing.hashed_tables(table.items, table.cells, table.k, table.layout)
    entries = 2 * clipped(table.k * table.items) + 1
    return _hits(lambda: sampler, hashing.fails_to_decode, entries, table.k, trials, seed)


def default_trials(table: Table) -> int:
    one_digit = float(f"{_DEFAULT_SECONDS / table_failures(table, 1, 0).cost.seconds:.0e}")
    return int(max(_FEWEST_TRIALS, min(_MOST_TRIALS, one_digit)))
