"""The numbers that `Generator.integers` gives, in little more than half its time.

Only one thread can draw at a time, so this bounds what threads gain. NumPy uses Lemire's method on each half of a raw
64-bit word, the low half first, and keeps an unused half for the next call. A test holds this file to that.
"""

from __future__ import annotations

import numpy as np

from ..arithmetic.arrays import Array
from ..arithmetic.compiling import compiled

_HALF_BITS, _HALF_RANGE = np.uint64(32), np.uint64(2**32)
# Few enough to stay in the processor's cache.
_WORDS_AT_ONCE = 2**16


@compiled
def _scale(halves: Array, bound: np.uint32, out: Array) -> int:
    """Write a number below the bound for each half that is not rejected as biased. How many there are."""
    least_fair = np.uint32(_HALF_RANGE % np.uint64(bound))
    # Rejections are rare, and a loop that only notices them is vectorised.
    least = least_fair
    for index in range(len(halves)):
        product = np.uint64(halves[index]) * np.uint64(bound)
        out[index] = product >> _HALF_BITS
        least = min(least, np.uint32(product))
    if least == least_fair:
        return len(halves)
    kept = np.uint64(0)
    for index in range(len(halves)):
        out[kept] = out[index]
        kept += np.uint64(np.uint32(halves[index] * bound) >= least_fair)
    return int(np.int64(kept))


def fill_below(rng: np.random.Generator, bound: int, out: Array) -> None:
    """`out[:] = rng.integers(bound, size=len(out))`, which also leaves the generator in the same state."""
    if bound == 1 or out.dtype != np.uint32:  # NumPy then takes no bits, or may take whole words
        out[:] = rng.integers(bound, size=len(out))
        return
    filled = 0
    while missing := len(out) - filled:
        if missing == 1 or rng.bit_generator.state["has_uint32"]:
            out[filled] = rng.integers(bound)
            filled += 1
        else:
            words = rng.bit_generator.random_raw(min(missing // 2, _WORDS_AT_ONCE))
            halves = words.astype("<u8", copy=False).view("<u4").astype(np.uint32, copy=False)
            filled += _scale(halves, np.uint32(bound), out[filled:])
