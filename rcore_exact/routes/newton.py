"""Series in p at any number of vertices, from those at the first few."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from flint import fmpq_poly

from ..arithmetic.rings import Truncated, TruncatedSeries
from ..definitions.algorithm1 import Algorithm1
from ..definitions.base import Definition, Named
from ..definitions.growth import Growth
from ..definitions.varying import on_vertices
from ..formulas.newton import forward_differences, newton_sum, one_step_earlier
from ..runtime.progress import steps
from .budget import Job
from .costs import Cost, Work, clipped
from .guesses import extent
from .machine import machine
from .planning import finite_plan, plan
from .ring_costs import ring_cost
from .ways import Route, every_size, value


class SeriesInV(NamedTuple):
    """The sum of differences[j] * C(v - fewest, j), and what `exceptions` adds at some v. Each is a series in p."""

    fewest: int
    differences: list[fmpq_poly]
    exceptions: dict[int, fmpq_poly]


def _one_by_one(on: Callable[[int], Definition], sizes: range, ring: TruncatedSeries) -> Job[list[Truncated]]:
    """Priced from the largest alone."""
    count, last = clipped(sizes.stop - sizes.start), finite_plan(on(sizes[-1]), ring).cost
    seconds = last.seconds * (1 + count / 3) + count * machine.SIZE_PLANNING_SECONDS
    return Job(Cost(seconds, last.memory), lambda: [finite_plan(on(v), ring).run() for v in steps(sizes)])


def _at_each_size(on: Callable[[int], Definition], sizes: range, ring: TruncatedSeries) -> Job[list[fmpq_poly]]:
    """Its price includes the differences that follow."""
    count, largest = clipped(sizes.stop - sizes.start), on(sizes[-1])
    if isinstance(largest, Algorithm1) and largest.constant is None:  # its rows are the smaller sizes
        job = plan(every_size.of(largest, ring)).then(lambda every: every[sizes.start :])
    else:
        job = _one_by_one(on, sizes, ring)
    differences = ring_cost(ring, Work(count * count / 2, stored=3 * count), extent(largest))
    return job.then(lambda found: [each.terms for each in found], differences)


@value.method("Newton's series in v", Named, TruncatedSeries)
def newtons_series(f: Named, ring: TruncatedSeries) -> Route | None:
    if f.growth is None or f.v < (sizes := f.growth.sizes(ring.order)).stop:
        return None
    small = _at_each_size(f.on, sizes, ring)
    return Route(small.cost, lambda: ring.element(newton_sum(small.run(), f.v - sizes.start)))


def series_in_v(family: Definition, growth: Growth, order: int) -> Job[SeriesInV]:
    """For order >= 1."""
    sizes = growth.sizes(order)
    irregular = range(growth.fewest, sizes.start)

    def interpolated(values: list[fmpq_poly]) -> SeriesInV:
        differences, exceptions = forward_differences(values[len(irregular) :]), {}
        for v in reversed(irregular):
            differences = one_step_earlier(differences)
            if excess := values[v - growth.fewest] - differences[0]:
                exceptions[v] = excess
        return SeriesInV(growth.fewest, differences, exceptions)

    needed = range(growth.fewest, sizes.stop)
    return _at_each_size(partial(on_vertices, family), needed, TruncatedSeries(order)).then(interpolated)
