"""Decoding random rateless IBLTs, one symbol at a time.

An item finds its symbols by jumps, as the libraries do, so this shares nothing with the formula that it checks.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable

import numpy as np

from ..arithmetic.arrays import Array
from ..arithmetic.compiling import compiled

# SplitMix64, by Steele, Lea and Flood. It gives any of its numbers directly, so an item's jumps need not be stored.
_GOLDEN, _MIX, _MIX_AGAIN = (np.uint64(x) for x in (0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB))
# An item makes about 2 log(symbols) jumps.
_NUMBERS_AN_ITEM = 2**10
_FIRST_SYMBOLS_AN_ITEM, _SPARE_SYMBOLS = 1.5, 16


@compiled
def _decode(seeds: Array, items: int, needed: Array) -> None:
    """For each seed, how many symbols it takes. A trial that runs out starts again with twice as many."""

    def after(symbol: int, state: np.uint64) -> int:
        z = (state ^ (state >> np.uint64(30))) * _MIX
        z = (z ^ (z >> np.uint64(27))) * _MIX_AGAIN
        uniform = (np.int64((z ^ (z >> np.uint64(31))) >> np.uint64(11)) + 0.5) * 2.0**-53
        return symbol + 1 + int(min((symbol + 1.5) * (1 / np.sqrt(uniform) - 1), 2.0**60))

    for trial in range(len(seeds)):
        room, left = int(_FIRST_SYMBOLS_AN_ITEM * items) + _SPARE_SYMBOLS, items
        while left:
            # `owners` is the exclusive or of a symbol's items, which is its item once it has only one.
            counts, owners, singles = np.zeros(room, np.int64), np.zeros(room, np.int64), np.empty(room + 1, np.int64)
            for item in range(items):
                symbol, state = 0, seeds[trial] + np.uint64(item * _NUMBERS_AN_ITEM) * _GOLDEN
                while symbol < room:
                    counts[symbol] += 1
                    owners[symbol] ^= item
                    state += _GOLDEN
                    symbol = after(symbol, state)
            sent, left = 0, items
            while left and sent < room:
                singles[0], waiting = sent, 1
                sent += 1
                while waiting:
                    waiting -= 1
                    if counts[singles[waiting]] != 1:
                        continue
                    item, left = owners[singles[waiting]], left - 1
                    symbol, state = 0, seeds[trial] + np.uint64(item * _NUMBERS_AN_ITEM) * _GOLDEN
                    while symbol < room:
                        counts[symbol] -= 1
                        owners[symbol] ^= item
                        singles[waiting] = symbol
                        waiting += (counts[symbol] == 1) & (symbol < sent)
                        state += _GOLDEN
                        symbol = after(symbol, state)
            needed[trial], room = sent, 2 * room


def symbols_needed(items: int) -> Callable[[np.random.Generator, int], Callable[[], Counter[int]]]:
    """For a batch of trials: how many of them needed each number of symbols."""

    def sample(rng: np.random.Generator, trials: int) -> Callable[[], Counter[int]]:
        seeds = rng.integers(2**64, size=trials, dtype=np.uint64)

        def decode() -> Counter[int]:
            _decode(seeds, items, needed := np.zeros(trials, dtype=np.int64))
            values, counts = np.unique(needed, return_counts=True)
            return Counter(dict(zip(values.tolist(), counts.tolist())))

        return decode

    return sample
