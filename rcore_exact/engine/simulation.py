"""The price of a simulation, and the choice of its peeler and threads. Importing this loads NumPy, but not Numba.

Every choice gives the same hits. A price is that of one thread in a new process, so it is the same everywhere.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from ..arithmetic.arrays import Array
from ..arithmetic.compiling import can_compile
from ..arithmetic.rounding import to_double
from ..models import compiled_peeling, sampling
from ..models.counting import count_hits
from ..models.hypergraphs import Point, Symmetric
from ..models.sampling import MOST_VERTICES, Batch
from ..runtime.limits import current_limits
from ..runtime.threads import thread_count
from . import policy
from .costs import Cost, Job, affordable, clipped, log2_binomial
from .definitions import Event
from .output_costs import testing_cost
from .policy import by_the_tariff
from .prices import machine

_MOST_PRICED_BITS = 10**5


def compiler_cost() -> Cost:
    return Cost(machine.COMPILER_SECONDS, machine.COMPILER_BYTES)


@dataclass(frozen=True)
class Trials:
    """That many hypergraphs, with edges of k vertices and about that many entries each."""

    count: int
    k: int
    entries: float

    @property
    def at_once(self) -> int:
        return max(1, int(policy.ENTRIES_PER_BATCH / self.entries))

    def cost(self, entry_seconds: float, entry_bytes: float) -> Cost:
        slowdown = 1 if self.entries < policy.ENTRIES_PER_BATCH else machine.UNCACHED_SLOWDOWN
        seconds = clipped(self.count) * self.entries * (entry_seconds * slowdown)
        return Cost(seconds, entry_bytes * max(self.entries, policy.ENTRIES_PER_BATCH))

    @property
    def in_numpy(self) -> Cost:
        return self.cost(machine.ENTRY_SECONDS + machine.ENTRY_SORTING_SECONDS * clipped(self.k), machine.ENTRY_BYTES)

    def can_be_compiled(self, vertices: int) -> bool:
        return self.k <= compiled_peeling.MOST_UNROLLED_K and self.at_once * vertices <= MOST_VERTICES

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
    model = event.model
    drawn = clipped(to_double(model.edges_drawn(point)))
    work = Trials(trials, model.k, clipped(model.vertices_drawn) + clipped(model.k) * drawn + 1)
    cost = work.in_numpy + testing_cost(event, work.entries, point).repeated(clipped(trials))

    def holds_compiled(batch: Batch) -> Array:
        return event.holds(compiled_peeling.CompiledBatch(batch.trials, batch.v, batch.edges))

    def run() -> int:
        if not event.is_thread_safe:  # nor does it peel, so it has no use for a compiler
            return work.hits(model.sampler(point), event.holds, seed, threads=1)
        compiles = (
            cost.seconds * machine.PEELING_SHARE > machine.COMPILER_SECONDS
            and cost.memory + machine.COMPILER_BYTES <= current_limits().memory
            and work.can_be_compiled(model.vertices_drawn)
            and can_compile()
        )
        holds, other_bytes = (holds_compiled, machine.COMPILER_BYTES) if compiles else (event.holds, 0)
        return work.hits(model.sampler(point), holds, seed, work.threads(cost.memory, other_bytes))

    return Job(cost, run)


@by_the_tariff()
def default_event_trials(event: Event, point: Point) -> int:
    """The most that are quick. It does not depend on the limits, so that a seed gives one result."""
    for trials in policy.EVENT_TRIALS:
        if event_hits(event, point, trials, 0).cost.seconds <= policy.EVENT_SECONDS:
            break
    return trials


def can_simulate(event: Event, point: Point) -> bool:
    """With the default trials, within the limits. It does not wait for a long C(v,k) to find out."""
    if isinstance(event.model, Symmetric) and log2_binomial(event.v, event.k) > _MOST_PRICED_BITS:
        return False
    return affordable(event_hits(event, point, default_event_trials(event, point), 0).cost)
