"""The counts of keys that an audit covers, grouped by the table that a library gives them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from ..arithmetic.conversions import Whole, listed, whole
from ..arithmetic.roots import last_where_above
from ..models.tables import Hashed
from ..runtime.errors import InputError, shown
from ._catalogue import CATALOGUE, checked_keys

_SAMPLES_FOR_A_PRICE = 64


def checked_counts(name: str, items: Iterable[Whole]) -> Sequence[int]:
    """In rising order."""
    if isinstance(items, tuple) and len(items) == 2:
        items = range(checked_keys(name, items[0]), checked_keys(name, items[1]) + 1)
    counts: Sequence[int]
    if isinstance(items, range):
        counts = items if items.step > 0 else items[::-1]
    else:
        counts = sorted({whole("items", count) for count in listed("items", items)})
    if not counts:
        raise InputError(f"items must hold at least one count of keys; got {shown(items)}")
    for end in (counts[0], counts[-1]):
        checked_keys(name, end)
    return counts


def _sharing_a_table(name: str, counts: Sequence[int], start: int) -> Sequence[int]:
    """The counts from that index on."""
    table = CATALOGUE[name].table
    shape = table(counts[start]).shape
    return counts[start : 1 + last_where_above(lambda index: table(counts[index]).shape == shape, start, len(counts))]


def by_table(name: str, counts: Sequence[int]) -> Iterator[Sequence[int]]:
    start = 0
    while start < len(counts):
        yield (sharing := _sharing_a_table(name, counts, start))
        start += len(sharing)


def sampled_tables(name: str, counts: Sequence[int]) -> list[tuple[Hashed, float]]:
    """A few tables, each with the number of tables that it stands for."""
    stride, samples = -(-len(counts) // _SAMPLES_FOR_A_PRICE), []
    for start in range(len(counts) - 1, -1, -stride):
        later, earlier = _sharing_a_table(name, counts, start), _sharing_a_table(name, counts[start::-1], 0)
        samples.append((CATALOGUE[name].table(later[-1]), stride / (len(later) + len(earlier) - 1)))
    return samples
