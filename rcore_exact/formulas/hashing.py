"""How an IBLT's item picks its k cells, in each layout."""

from __future__ import annotations

from math import perm

from flint import fmpq

from ..arithmetic.conversions import possible_edges


def hash_values(cells: int, k: int, layout: str) -> int:
    """The equally likely ways to place one item."""
    if layout == "distinct":
        return possible_edges(cells, k)
    return int((cells // k if layout == "partitioned" else cells) ** k)


def chance_of_no_repeat(cells: int, k: int) -> fmpq:
    """That k independent cells all differ."""
    return fmpq(perm(cells, k), cells**k)
