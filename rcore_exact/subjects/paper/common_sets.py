"""The chance of no common set in the interleaved process. docs/mathematics/interleaved.md has the proof.

A *shape* lists the sizes of the blocks of a partition, in rising order. Blocks of 2 to k - 1 vertices never count.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from functools import cache
from math import comb, factorial, prod
from typing import Any, TypeAlias, TypeVar

from flint import fmpq

from ...arithmetic.polynomials import mean_given_edges
from ...arithmetic.rings import E, Jets, Ring, Truncated, TruncatedSeries
from ...arithmetic.rings.base import Element
from ...arithmetic.rings.jets import Jet
from ...runtime.limits import check_clock
from ...runtime.progress import steps
from ..connectivity.formulas import crossing_edges

Shape: TypeAlias = tuple[int, ...]
Joint = TypeVar("Joint", bound=Element)


def block_sizes(largest: int, k: int) -> list[int]:
    return [1, *range(k, largest + 1)] if largest else []


def shapes(vertices: int, largest: int, k: int) -> Iterator[Shape]:
    """Those of so many vertices, with no block above `largest`."""
    if vertices == 0:
        yield ()
        return
    for last in block_sizes(min(vertices, largest), k):
        yield from ((*rest, last) for rest in shapes(vertices - last, last, k))


def partitions_with(shape: Shape) -> int:
    """Of a set."""
    return factorial(sum(shape)) // prod(map(factorial, [*shape, *Counter(shape).values()]))


def _choices_of_blocks(shape: Shape) -> list[tuple[Shape, int, int]]:
    """Each shape that some of its blocks have, with its vertices and its number of choices. The whole one is last."""
    found: list[tuple[Shape, int, int]] = [((), 0, 1)]
    for size, count in Counter(shape).items():
        more = [((size,) * i, size * i, comb(count, i)) for i in range(count + 1)]
        found = [(blocks + new, n + added, ways * each) for blocks, n, ways in found for new, added, each in more]
    return found


class MergedConnectivity(dict[Shape, E]):
    """One round, with each block merged into a point. It holds the mean of (-1)**components for each shape so far."""

    def __init__(self, ring: Ring[E], k: int) -> None:
        super().__init__({(): ring.one})
        self._ring = ring
        self._uncrossed = cache(lambda n, i: ring.power(ring.q, crossing_edges(n, i, k)))

    def with_one_more_block(self, shape: Shape) -> Callable[[int], E]:
        """From the size of that block to the chance that all is connected. Ask for smaller shapes first."""
        ring, vertices, by_vertices = self._ring, sum(shape), dict[int, E]()
        for blocks, n, ways in _choices_of_blocks(shape)[:-1]:
            term = ring.number(ways) * self[blocks]
            by_vertices[n] = by_vertices[n] + term if n in by_vertices else term

        def signed_closed_sets(among: int) -> E:
            return ring.sum(total * self._uncrossed(among, n) for n, total in by_vertices.items())

        self[shape] = by_vertices[vertices] = ring.named("rho", shape, -signed_closed_sets(vertices))
        return lambda size: ring.named("g", (*shape, size), signed_closed_sets(vertices + size))


def no_common_set(ring: Ring[E], v: int, k: int, joint: Ring[Joint], in_every_round: Callable[[E], Joint]) -> Joint:
    """`ring` holds the chances in one round, and `joint` those in all the rounds together."""
    one_round, T = MergedConnectivity(ring, k), {1: joint.one}
    #: For n vertices and the size of the largest block: the sum over the partitions, without that block's T.
    splits: dict[int, dict[int, Joint]] = {n: {} for n in range(v + 1)}
    for others in steps(range(1, v + 1)):
        if others >= k:
            total = joint.sum(T[largest] * each for largest, each in splits.pop(others).items())
            T[others] = joint.named("T", (others,), -total)
        for shape in shapes(others, v - others, k):
            check_clock()
            connected = one_round.with_one_more_block(shape)
            inside = joint.product_of_powers((T[size], count) for size, count in Counter(shape).items() if size > 1)
            for largest in block_sizes(v - others, k):
                if largest >= shape[-1] and (n := others + largest) >= k:
                    ways = joint.number(partitions_with((*shape, largest)))
                    term = ways * inside * in_every_round(connected(largest))
                    splits[n][largest] = splits[n].get(largest, joint.zero) + term
    none = [joint.one]
    for n in range(1, v + 1):
        total = joint.sum(joint.binomial(n - 1, i - 1) * T[i] * none[n - i] for i in block_sizes(n, k))
        none.append(joint.named("A", (n,), total))
    return none[v]


def no_common_set_given(v: int, k: int, r: int, m: int) -> fmpq:
    """With just m edges in each round. Each round has a variable of its own, in which m + 1 terms are kept."""
    first = TruncatedSeries(m + 1)
    rounds: list[Ring[Any]] = [first]
    while len(rounds) < r:
        rounds.append(Jets(rounds[-1], m))

    def in_every_round(chance: Truncated) -> Any:
        product: Any = chance
        for earlier in rounds[:-1]:
            product = Jet([earlier.number(c) * product for c in chance.terms.coeffs()] or [earlier.zero], m)
        return product

    def mean(series: Any) -> fmpq:
        terms = series.terms.coeffs() if isinstance(series, Truncated) else list(map(mean, series.terms))
        return mean_given_edges(terms, m, comb(v, k))

    return mean(no_common_set(first, v, k, rounds[-1], in_every_round))
