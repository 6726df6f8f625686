"""The price of a simulation, and the choice of its peeler and threads. Importing this loads NumPy, but not Numba.

Every choice gives the same hits. A price is that of one thread in a new process, so it is the same everywhere.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass

from flint import fmpq

from ..arithmetic.arrays import Array
from ..arithmetic.rounding import to_double
from ..definitions.event import Event
from ..definitions.iblt import Table
from ..runtime.limits import current_limits
from ..runtime.thread_count import thread_count
from ..simulation import compiled_hashing, compiled_peeling, hashing, sampling
from ..simulation.batches import Batch
from ..simulation.counting import count_hits
from . import machine
from .budget import Job, affordable
from .costs import Cost, clipped
from .large.narrowing import EdgeCount, Point

#: The estimated seconds of an IBLT's default simulation. The short one is too short to wait for a compiler.
SHORT_SECONDS, LONG_SECONDS = machine.COMPILER_SECONDS, 45.0
_FEWEST_TRIALS, _MOST_TRIALS = 5, 100_000
_COMPILER = Cost(machine.COMPILER_SECONDS, machine.COMPILER_BYTES)

# The variants of table that this process has compiled. Small calls may use those without waiting.
_compiled_variants: set[Hashable] = set()


@dataclass(frozen=True)
class _Trials:
    """That many hypergraphs, with edges of k vertices and about that many entries each."""

    count: int
    k: int
    entries: float

    @property
    def at_once(self) -> int:
        return max(1, int(machine.ENTRIES_PER_BATCH / self.entries))

    def cost(self, entry_seconds: float, entry_bytes: float) -> Cost:
        slowdown = 1 if self.entries < machine.ENTRIES_PER_BATCH else machine.UNCACHED_SLOWDOWN
        seconds = clipped(self.count) * self.entries * (entry_seconds * slowdown)
        return Cost(seconds, entry_bytes * max(self.entries, machine.ENTRIES_PER_BATCH))

    @property
    def in_numpy(self) -> Cost:
        return self.cost(machine.ENTRY_SECONDS + machine.ENTRY_SORTING_SECONDS * clipped(self.k), machine.ENTRY_BYTES)

    def can_be_compiled(self, vertices: int) -> bool:
        return self.k <= compiled_peeling.LARGEST_K and self.at_once * vertices <= compiled_peeling.MOST_VERTICES

    def threads(self, batch_bytes: float, other_bytes: float) -> int:
        """Each holds a batch. The price counts one, so the others must fit in what the limit leaves."""
        if self.in_numpy.seconds < machine.THREADED_SIMULATION_SECONDS:
            return 1
        room = min(current_limits().memory - other_bytes, machine.THREADED_SIMULATION_BYTES)
        batches = -(-self.count // self.at_once)
        return max(1, min(thread_count(), batches, int(room / batch_bytes)))

    def hits(self, sample: sampling.Sampler, holds: Callable[[Batch], Array], seed: int, threads: int) -> int:
        return count_hits(sample, holds, self.count, seed, at_once=self.at_once, threads=threads)


def event_hits(event: Event, point: Point, trials: int, seed: int) -> Job[int]:
    expected = fmpq(point.m) if isinstance(point, EdgeCount) else event.edges * point
    drawn = clipped(to_double(min(fmpq(event.edges), expected * 3 / 2)))  # repeats are drawn too
    work = _Trials(trials, event.k, clipped(event.v) + clipped(event.k) * drawn + 1)
    cost = work.in_numpy

    def holds_compiled(batch: Batch) -> Array:
        return event.holds(compiled_peeling.CompiledBatch(batch.trials, batch.v, batch.edges))

    def run() -> int:
        compiles = (
            cost.seconds * machine.PEELING_SHARE > _COMPILER.seconds
            and cost.memory + _COMPILER.memory <= current_limits().memory
            and work.can_be_compiled(event.v)
        )
        holds, other_bytes = (holds_compiled, _COMPILER.memory) if compiles else (event.holds, 0)
        if isinstance(point, EdgeCount):
            sample = sampling.uniform_hypergraphs(event.v, event.k, point.m)
        else:
            sample = sampling.binomial_hypergraphs(event.v, event.k, point)
        return work.hits(sample, holds, seed, work.threads(cost.memory, other_bytes))

    return Job(cost, run)


def _table_trials(table: Table, trials: int) -> _Trials:
    return _Trials(trials, table.k, 2 * clipped(table.k * table.items) + 1)


def _failures_in_numpy(table: Table, trials: int, seed: int) -> Job[int]:
    work, sample = _table_trials(table, trials), hashing.hashed_tables(table.items, table.cells, table.k, table.layout)
    cost = work.in_numpy
    return Job(cost, lambda: work.hits(sample, hashing.fails_to_decode, seed, work.threads(cost.memory, 0)))


def _compiled_tables(table: Table) -> compiled_hashing.HashedTables:
    return compiled_hashing.HashedTables(table.items, table.cells, table.k, table.layout)


def _failures_compiled(table: Table, trials: int, seed: int) -> Job[int] | None:
    work, tables = _table_trials(table, trials), _compiled_tables(table)
    if not table.items or not work.can_be_compiled(tables.vertices):
        return None
    cost = work.cost(
        machine.COMPILED_ENTRY_SECONDS + machine.COMPILED_SORTING_SECONDS * table.k, machine.COMPILED_ENTRY_BYTES
    )
    if tables.is_sparse:
        cost += work.cost(machine.RENAMING_ENTRY_SECONDS, machine.RENAMING_ENTRY_BYTES)

    def run() -> int:
        threads = work.threads(cost.memory, _COMPILER.memory)
        hits = work.hits(tables.sample, compiled_hashing.fails_to_decode, seed, threads)
        if table.plain_answer is None:  # an overfull table may not have run every loop
            _compiled_variants.add(tables.variant)
        return hits

    return Job(cost + _COMPILER, run)


def table_failures(table: Table, trials: int, seed: int) -> Job[int]:
    """By the quicker way that is within the limits."""
    in_numpy, compiled = _failures_in_numpy(table, trials, seed), _failures_compiled(table, trials, seed)
    if compiled is None:
        return in_numpy
    best = min(in_numpy, compiled, key=lambda job: (not affordable(job.cost), job.cost.seconds))
    return Job(best.cost, compiled.run) if _compiled_tables(table).variant in _compiled_variants else best


def default_trials(table: Table, seconds: float) -> int:
    """The most, to one significant digit, that fit in that time by the estimate. No machine or limit changes it."""

    def too_many(trials: int) -> bool:
        jobs = _failures_in_numpy(table, trials, 0), _failures_compiled(table, trials, 0)
        return all(job is None or job.cost.seconds > seconds for job in jobs)

    trials = _FEWEST_TRIALS
    while trials < _MOST_TRIALS and not too_many(more := trials + 10 ** (len(str(trials)) - 1)):
        trials = more
    return trials
