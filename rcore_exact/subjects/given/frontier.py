"""The frontier method. Importing this loads NumPy.

The edges are decided one at a time. A *state* holds all that the later edges need to know of the earlier ones, with an
entry for each vertex of the frontier. In an array of states, each row is such a vertex and each column is a state. The
vertices that leave the frontier last come first.
"""

from __future__ import annotations

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from ...arithmetic.arrays import Array
from ...arithmetic.compiling import compiled, is_worth_compiling
from ...models.listed import Edges
from .rules import Connected, Coreless, Covered, Rule

#: The two states in which the outcome is settled. The others are numbered from `OPEN` on.
FAILS, HOLDS, OPEN = range(3)
#: The two ways to decide an edge.
ABSENT, PRESENT = range(2)

_MOST_SORTED, _MOST_SORTED_ONCE_LOADED = 3 * 10**5, 2000
# Times 2**64, for Fibonacci hashing.
_GOLDEN_RATIO = np.uint64(0x9E3779B97F4A7C15)


class Limit(NamedTuple):
    """Only the outcomes are wanted in which fewer than `order` edges are decided in that way."""

    way: int
    order: int
    #: Where a state leads once every way to it has that many.
    beyond: int = FAILS


class _Step(NamedTuple):
    """The frontier at one edge."""

    #: Each vertex that is new, with its row, in rising order.
    entering: list[tuple[int, int]]
    #: The row of each vertex of the edge, and the edges that it has after this one.
    rows: list[int]
    edges_left: list[int]
    #: The rows that stay afterwards.
    staying: int


def _steps(edges: Edges) -> Iterator[_Step]:
    key = {vertex: (-place, vertex) for place, edge in enumerate(edges) for vertex in edge}
    left, frontier, seen = Counter(chain.from_iterable(edges)), list[tuple[int, int]](), set[int]()
    for edge in edges:
        entering = []
        for vertex in sorted(set(edge) - seen, key=key.__getitem__):
            frontier.insert(row := bisect_left(frontier, key[vertex]), key[vertex])
            entering.append((row, vertex))
        seen.update(edge)
        left.subtract(edge)
        rows, edges_left = [bisect_left(frontier, key[vertex]) for vertex in edge], [left[vertex] for vertex in edge]
        del frontier[len(frontier) - edges_left.count(0) :]
        yield _Step(entering, rows, edges_left, len(frontier))


def _with_row(states: Array, row: int, entry: int) -> Array:
    return np.concatenate([states[:row], np.full((1, states.shape[1]), entry, states.dtype), states[row:]])


class _Decided(NamedTuple):
    """The states with the edge absent, and then the same with it present; and those whose outcome is now settled."""

    states: Array
    fails: Array
    holds: Array | bool = False


class _Partitions:
    """A state says which vertices are joined. The *leader* of a block is its first vertex, which leaves last.

    An entry is twice the row of the leader, plus 1 if the block has no terminal.
    """

    def __init__(self, terminals: frozenset[int]) -> None:
        self._terminals, self._terminals_to_come = terminals, len(terminals)

    def _both_ways(self, states: Array, step: _Step) -> Array:
        for row, vertex in step.entering:
            moved = (states >= 2 * row).astype(states.dtype)
            states = _with_row(states + moved + moved, row, 2 * row + (vertex not in self._terminals))
            self._terminals_to_come -= vertex in self._terminals
        blocks, both = states[step.rows], np.concatenate([states, states], axis=1)
        merged = blocks.min(axis=0) >> 1 << 1 | np.bitwise_and.reduce(blocks) & 1
        joined = both[:, states.shape[1] :]
        for block in blocks:
            joined += (joined == block) * (merged - block)  # unsigned, so it wraps around
        return both


class _Connecting(_Partitions):
    def __call__(self, states: Array, step: _Step) -> _Decided:
        both = self._both_ways(states, step)
        leads_terminals = both == 2 * np.arange(len(both), dtype=both.dtype)[:, None]
        is_cut_off = leads_terminals[step.staying :].any(axis=0)
        if self._terminals_to_come:
            return _Decided(both, is_cut_off)
        return _Decided(both, is_cut_off, leads_terminals.sum(axis=0, dtype=both.dtype) == 1)


class _AvoidingCycles(_Partitions):
    def __call__(self, states: Array, step: _Step) -> _Decided:
        both, count = self._both_ways(states, step), states.shape[1]
        closes_a_cycle = np.equal(*both[step.rows, :count])
        return _Decided(both, np.concatenate([np.zeros(count, dtype=bool), closes_a_cycle]))


class _Covering:
    """An entry is the number of edges that its vertex still needs."""

    def __init__(self, r: int) -> None:
        self._r = r

    def __call__(self, states: Array, step: _Step) -> _Decided:
        for row, _ in step.entering:
            states = _with_row(states, row, self._r)
        both = np.concatenate([states, states], axis=1)
        both[step.rows, states.shape[1] :] -= states[step.rows] > 0
        return _Decided(both, np.asarray((both[step.rows] > np.array(step.edges_left)[:, None]).any(axis=0)))


def _number_by_sorting(keys: Array) -> tuple[Array, Array]:
    order = keys.argsort()
    is_new, numbers = np.diff(keys.take(order), prepend=-1) != 0, np.empty(len(keys), dtype=np.int32)
    numbers[order] = is_new.cumsum() - 1
    return order[is_new], numbers


@compiled
def _number_by_hashing(keys: Array) -> tuple[Array, Array]:
    bits = int(np.log2(len(keys) + 1)) + 2
    table, examples, numbers = (
        np.full(1 << bits, -1, np.int32),
        np.empty(len(keys), np.int64),
        np.empty(len(keys), np.int32),
    )
    found = 0
    for place, key in enumerate(keys):
        slot = np.int64(np.uint64(key) * _GOLDEN_RATIO >> np.uint64(64 - bits))
        while table[slot] >= 0 and keys[table[slot]] != key:
            slot = (slot + 1) & (len(table) - 1)
        if table[slot] < 0:
            table[slot], examples[found], numbers[place] = place, place, found
            found += 1
        else:
            numbers[place] = numbers[table[slot]]
    return examples[:found], numbers


def _numbered(keys: Array) -> tuple[Array, Array]:
    """Where one of each different key lies; and for each key, the place of its like among those."""
    is_long = is_worth_compiling(len(keys), _MOST_SORTED, _MOST_SORTED_ONCE_LOADED)
    return _number_by_hashing(keys) if is_long else _number_by_sorting(keys)


def _alike(states: Array, chosen: Array) -> tuple[Array, Array]:
    """As `_numbered`, for the chosen columns. A key has a digit for each row, and is renumbered when it is full."""
    keys, bound = np.zeros(states.shape[1], dtype=np.int32), 1
    for row, largest in zip(states, states.max(axis=1, initial=0).tolist()):
        if bound * (largest + 1) >= 2**63:
            keys, bound = _numbered(keys)[1], len(keys)
        if bound * (largest + 1) >= 2**31:  # until then, half the width takes half the time
            keys = keys.astype(np.int64, copy=False)
        if largest:
            keys *= largest + 1
            keys += row
            bound *= largest + 1
    examples, numbers = _numbered(keys.take(chosen).astype(np.int64, copy=False))
    return chosen.take(examples), numbers


def layers(edges: Edges, rule: Rule, widest: int, limit: Limit | None = None) -> Iterator[Array]:
    """For each edge: the state that each state leads to, in a row for `ABSENT` and one for `PRESENT`.

    The first has one open state. Any that is open after the last has the event. `widest` bounds the frontier.
    """
    decide: _Connecting | _AvoidingCycles | _Covering
    match rule:
        case Connected(terminals):
            decide, largest = _Connecting(terminals), 0
        case Covered(r):
            decide, largest = _Covering(r), r
        case Coreless():
            decide, largest = _AvoidingCycles(frozenset()), 0
    kind = np.min_scalar_type(max(largest, 2 * (widest + max(map(len, edges)))))
    states, spent, may_hold = np.zeros((0, 1), dtype=kind), np.zeros(1, dtype=np.int64), False
    for step in _steps(edges):
        both, fails, holds = decide(states, step)
        if limit is not None:
            spent = np.concatenate([spent + (limit.way == way) for way in (ABSENT, PRESENT)])
            is_beyond = (spent >= limit.order) & ~(fails | holds)
            fails, holds = (fails | is_beyond, holds) if limit.beyond == FAILS else (fails, holds | is_beyond)
        is_open = np.flatnonzero(~(fails | holds))
        examples, places = _alike(both[: step.staying], is_open)
        successors = np.full(both.shape[1], HOLDS, dtype=np.int32) * holds
        successors[is_open] = OPEN + places
        # While no state can be in HOLDS, it counts nothing, which keeps the polynomials short.
        settled = np.array([[FAILS, HOLDS if may_hold else FAILS]] * 2, dtype=np.int32)
        yield np.concatenate([settled, successors.reshape(2, -1)], axis=1)
        states, may_hold = both[: step.staying].take(examples, axis=1), may_hold or bool(np.any(holds))
        if limit is not None:
            least = np.full(len(examples), limit.order)
            np.minimum.at(least, places, spent.take(is_open))
            spent = least
