"""Sums over all the paths through the layers of the frontier method. Importing this loads NumPy."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import count, islice
from typing import Any, NamedTuple

import numpy as np
from flint import fmpz

from ...arithmetic.arrays import Array
from ...arithmetic.compiling import compiled, is_worth_compiling
from ...arithmetic.rings import E, Ring
from ...runtime.limits import check_memory, current_limits
from ...runtime.progress import steps
from ...runtime.threads import side_by_side, stop_if_abandoned, thread_count
from .frontier import ABSENT, OPEN, PRESENT, Limit

#: The sum of two residues fits a signed word.
MODULUS_BITS = 62
# Python's integers serve up to this many words in all the layers. A compiled call takes as long as that many.
_MOST_WORDS, _MOST_WORDS_ONCE_LOADED, _WORDS_A_CALL = 6 * 10**7, 3 * 10**6, 5000
# Each thread makes passes of its own, while they all fit in this much.
_MOST_BYTES_FOR_THREADS = 2**30
# For each state, while a layer is summed.
_INTEGERS_AT_ONCE = 4


def _primes() -> Iterator[int]:
    return (n for n in count(2**MODULUS_BITS - 1, -2) if fmpz(n).is_prime())


def _room(layers: list[Array], terms: list[int]) -> int:
    """The words that hold any one layer's residues."""
    return max(int(layer.shape[1]) * (each + 2) for layer, each in zip(layers, terms))


def _objects(*entries: Any) -> Array:
    return np.fromiter(entries, dtype=object, count=len(entries))


@compiled
def _add_rows(new: Array, old: Array, layer: Array, shape: tuple[int, ...], length: int, modulus: int) -> None:
    """For each state: its successor's row if the edge is absent, times the length, plus that if it is present.

    Both arrays are flat. A row that is read from its first zero on is multiplied by the variable.
    """
    new_width, old_width, absent_from, present_from = shape
    terms = np.uint64(new_width - 2)

    def add(into: int, left: Array, left_at: int, right_at: int, right: Array) -> None:
        target, a, b = np.uint64(into), np.uint64(left_at), np.uint64(right_at)
        for j in range(terms):
            total = left[a + j] + right[b + j]
            new[target + j] = total - modulus if total >= modulus else total

    for state in range(layer.shape[1]):
        row, absent = state * new_width + 1, layer[ABSENT, state] * old_width + absent_from
        new[row - 1] = new[row + new_width - 2] = 0
        if length == 1:
            add(row, old, absent, layer[PRESENT, state] * old_width + present_from, old)
            continue
        add(row, old, absent, 0, old)  # the row of FAILS is zero
        for digit in range(int(np.log2(length + 0.5)) - 1, -1, -1):
            add(row, new, row, row, new)
            if length >> digit & 1:
                add(row, new, row, absent, old)
        add(row, new, row, layer[PRESENT, state] * old_width + present_from, old)


class Diagram(NamedTuple):
    """An edge of length L stands for a chain of L edges. If it is absent, just one of those is."""

    layers: list[Array]
    lengths: Sequence[int]

    @classmethod
    def of(cls, layers: Iterator[Array], lengths: Sequence[int], watch: Callable[[list[int]], None] | None) -> Diagram:
        kept, states = [], []
        for layer in steps(layers, len(lengths)):
            kept.append(layer)
            states.append(layer.shape[1])
            if watch is not None:
                watch(states)
        return cls(kept, lengths)

    def _backwards(self, zero: Any, one: Any, combine: Callable[[Array, Array, int], Array]) -> Any:
        """`combine` takes the successors' values, with the edge absent and present, and the length of the edge."""
        values = _objects(zero, one, one)
        for layer, length in steps(list(zip(self.layers, self.lengths))[::-1]):
            values = combine(values.take(layer[ABSENT]), values.take(layer[PRESENT]), length)
        return values[OPEN]

    def chance(self, ring: Ring[E]) -> E:
        def combine(absent: Array, present: Array, length: int) -> Array:
            others = ring.power(ring.p, length - 1)
            return np.asarray(
                absent * _objects(ring.number(length) * others * ring.q) + present * _objects(others * ring.p)
            )

        chance: E = self._backwards(ring.zero, ring.one, combine)
        return chance

    def terms(self, limit: Limit) -> list[int]:
        """At least the length of any state's polynomial, for each layer. It grows by at most 1 towards the first."""
        never = -2 * len(self.layers)
        degrees, found = np.array([never, 0, 0], dtype=np.int32), []
        for layer in reversed(self.layers):
            degrees = np.maximum(degrees.take(layer[limit.way]) + 1, degrees.take(layer[1 - limit.way]))
            found.append(min(limit.order, max(0, int(degrees.max())) + 1))
        return found[::-1]

    def counts(self, limit: Limit) -> list[int]:
        """Of the outcomes with the event, by the number of edges that are decided in that way."""
        bits, terms = count_bits(self.lengths, limit.order), self.terms(limit)
        words = [layer.shape[1] * each * bits // MODULUS_BITS for layer, each in zip(self.layers, terms)]
        held = sum(layer.nbytes for layer in self.layers)
        calls = len(self.layers) * (bits // MODULUS_BITS + 1)
        if is_worth_compiling(sum(words) - _WORDS_A_CALL * calls, _MOST_WORDS, _MOST_WORDS_ONCE_LOADED):
            check_memory(held + (a_pass := 2 * 8 * _room(self.layers, terms)))
            fitting = min(current_limits().memory / 2 - held, _MOST_BYTES_FOR_THREADS) // a_pass
            return self.by_residues(limit.way, terms, bits, int(max(1, min(thread_count(), fitting))))
        check_memory(held + _INTEGERS_AT_ONCE * 8 * max(words))
        return self.by_integers(limit.way, terms[0], bits)

    def by_integers(self, way: int, terms: int, bits: int) -> list[int]:
        """A polynomial is one long number, with that many bits for each term."""
        wanted = (1 << bits * terms) - 1

        def combine(absent: Array, present: Array, length: int) -> Array:
            absent = absent * length if length > 1 else absent
            total = (absent << bits) + present if way == ABSENT else absent + (present << bits)
            return np.asarray(total & _objects(wanted))

        packed = self._backwards(0, 1, combine)
        return [packed >> bits * j & (1 << bits) - 1 for j in range(terms)]

    def by_residues(self, way: int, terms: list[int], bits: int, threads: int) -> list[int]:
        """One pass for each prime, joined by the Chinese remainder theorem."""
        primes, residues = list(islice(_primes(), bits // MODULUS_BITS + 1)), dict[int, list[int]]()
        pending = iter(primes)

        def passes() -> None:
            rooms = np.empty((2, _room(self.layers, terms)), dtype=np.int64)
            for prime in pending:
                residues[prime] = self._modulo(prime, way, terms, rooms)

        side_by_side([passes] * min(threads, len(primes)))
        counts, known = [0] * terms[0], 1
        for prime in steps(primes):
            inverse = pow(known, -1, prime)
            counts = [x + known * ((residue - x) * inverse % prime) for x, residue in zip(counts, residues[prime])]
            known *= prime
        return counts

    def _modulo(self, prime: int, way: int, terms: list[int], rooms: Array) -> list[int]:
        """Each state has a row, which holds its polynomial between two zeros."""
        (new, old), width, skipped = rooms, 3, (int(way != ABSENT), int(way != PRESENT))
        old[: 3 * width] = 0, 0, 0, 0, 1, 0, 0, 1, 0
        for layer, length, each in steps(list(zip(self.layers, self.lengths, terms))[::-1]):
            stop_if_abandoned()
            _add_rows(new, old, layer, (each + 2, width, *skipped), length, prime)
            new, old, width = old, new, each + 2
        return list(old[OPEN * width + 1 : (OPEN + 1) * width - 1].tolist())


def count_bits(lengths: Sequence[int], order: int) -> int:
    """More than any count has, in any state, that belongs to fewer than `order` edges decided in one way."""
    all_ways = sum(math.log2(1 + length) for length in lengths)
    few_ways = (order - 1) * math.log2(len(lengths)) + sum(map(math.log2, lengths))
    return math.ceil(min(all_ways, few_ways)) + 2
