"""How real libraries size their tables.

Each rule was read from the file and commit named. It works in doubles, as its library does, since the rounding
decides where one table gives way to the next.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

from ...arithmetic.conversions import Whole, whole
from ...models.layouts import Distinct, Fuse, Partitioned
from ...models.tables import Hashed
from ...runtime.errors import InputError

_LONGEST_SEGMENT = 2**18
#: Up to this many keys, every rule here fits the 32 bits that most of the libraries count cells in.
_MOST_KEYS = 2 * 10**9


class Entry(NamedTuple):
    repository: str
    file: str
    version: str
    #: From a number of keys to the table that holds them. The counts that share a table must be consecutive.
    table: Callable[[int], Hashed]
    #: How many attempts a build makes before it gives up; None if it never does.
    attempts: int | None
    #: How many different hash functions the attempts are drawn from, where that is few.
    seeds: int | None = None
    keys: range = range(1, _MOST_KEYS + 1)
    note: str = ""
    #: From each of these numbers of keys on, the model only approximates the library, for that reason.
    departures: tuple[tuple[int, str], ...] = ()
    #: Whether each attempt draws two seeds, from as many as the table has cells.
    has_paired_seeds: bool = False


# It is said once at most half of the ways to place a key can occur.
_SHARED_BITS = "a key's cells share bits of one 64-bit hash"
# It is said once the difference reaches 1%.
_UNEVEN = "the remainder of a 32-bit hash makes some cells likelier than others"


def _xor(keys: int) -> Hashed:
    return Partitioned(keys, int(32 + 1.23 * keys) // 3 * 3, 3)


def _fuse(keys: int, k: int, segment_bits: float, room: int) -> Hashed:
    segment = min(2 ** math.floor(segment_bits), _LONGEST_SEGMENT)
    return Fuse(keys, max(k, -(-room // segment)) * segment, k, segment)


def _binary_fuse_3(keys: int) -> Hashed:
    if keys <= 1:
        return Fuse(keys, 12, 3, 4)
    factor = max(1.125, 0.875 + 0.25 * math.log(1_000_000) / math.log(keys))
    return _fuse(keys, 3, math.log(keys) / math.log(3.33) + 2.25, math.floor(keys * factor + 0.5))


def _binary_fuse_4(keys: int) -> Hashed:
    factor = max(1.075, 0.77 + 0.305 * math.log(600_000) / math.log(keys))
    return _fuse(keys, 4, math.log(keys) / math.log(2.91) - 0.5, int(keys * factor))


def _bdz(keys: int) -> Hashed:
    part = math.ceil(1.23 * keys / 3)
    return Partitioned(keys, 3 * (part if part % 2 else part + 1), 3)


def _chm(keys: int) -> Hashed:
    return Distinct(keys, math.ceil(2.09 * keys), 2)


def _half_again(k: int) -> Callable[[int], Hashed]:
    return lambda keys: Partitioned(keys, -(-(keys + keys // 2) // k) * k, k)


def _tensorflow_federated(keys: int) -> Hashed:
    return Partitioned(keys, 3 * int(1.1 * (1.222 * keys) / 3 + 10), 3)


CATALOGUE = {
    "xor": Entry(
        "FastFilter/xor_singleheader",
        "include/xorfilter.h",
        "c482686",
        _xor,
        100,
        keys=range(_MOST_KEYS + 1),
        departures=((8_119_540, _SHARED_BITS),),
    ),
    "binary-fuse-3": Entry(
        "FastFilter/xor_singleheader",
        "include/binaryfusefilter.h",
        "c482686",
        _binary_fuse_3,
        100,
        keys=range(_MOST_KEYS + 1),
        departures=((477_451_606, _SHARED_BITS),),
    ),
    "binary-fuse-4": Entry(
        "FastFilter/fastfilter_cpp",
        "src/xorfilter/4wise_xor_binary_fuse_filter_lowmem.h",
        "924e560",
        _binary_fuse_4,
        None,
        keys=range(2, _MOST_KEYS + 1),
        note="Its segment length is undefined for fewer than 2 keys.",
        departures=(
            (1_830_440, _SHARED_BITS),
            (131_258_461, "its segments are longer than the 16 bits that keep their offsets apart"),
            (1_997_659_209, "a cell's number overflows the int that holds it"),
        ),
    ),
    "cmph-bdz": Entry(
        "zvelo/cmph",
        "src/bdz.c",
        "312005b",
        _bdz,
        1000,
        seeds=15,
        note="bonitao/cmph at abd5e1e has the same 15 seeds, and gives 1 or 2 keys 9 cells instead of 3.",
        departures=((104_755_296, _UNEVEN),),
    ),
    "cmph-chm": Entry(
        "zvelo/cmph",
        "src/chm.c",
        "312005b",
        _chm,
        20,
        note="Each attempt draws two seeds, from as many as the table has cells.",
        departures=(
            (
                0,
                "the distinct layout leaves out that an attempt may draw one seed twice, and that it moves a key's "
                "repeated cell on by one. The whole build allows for both, and takes each seed for an ideal hash",
            ),
            (20_550_083, _UNEVEN),
        ),
        has_paired_seeds=True,
    ),
    "iblt-cplusplus": Entry(
        "gavinandresen/IBLT_Cplusplus", "iblt.cpp", "db28fd0", _half_again(4), 1, departures=((114_532_460, _UNEVEN),)
    ),
    "psync": Entry(
        "named-data/PSync", "PSync/detail/iblt.cpp", "410520d", _half_again(3), 1, departures=((85_899_345, _UNEVEN),)
    ),
    "tensorflow-federated": Entry(
        "google-parfait/tensorflow-federated",
        "tensorflow_federated/python/analytics/heavy_hitters/iblt/iblt_lib.py",
        "63f73da",
        _tensorflow_federated,
        1,
        keys=range(100_000),
        note="From 100,000 keys it uses a coupled layout of its own, which is not covered.",
    ),
}


def caveat_for(name: str, keys: int) -> str | None:
    reasons = [reason for first, reason in CATALOGUE[name].departures if keys >= first] if name in CATALOGUE else []
    return f"The model only approximates {name}: {'; '.join(reasons)}." if reasons else None


def checked_keys(name: str, items: Whole) -> int:
    entry = CATALOGUE[name]
    try:
        return whole(f"items, for {name},", items, entry.keys[0], entry.keys[-1])
    except InputError as error:
        is_explained = entry.keys[0] > 1 or entry.keys[-1] < _MOST_KEYS
        raise InputError(f"{error}. {entry.note}" if is_explained else str(error)) from None
