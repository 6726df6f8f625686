"""A table of text cells, whatever form its file has."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import IO, TypeAlias

from ..runtime.errors import TooLargeError

LONGEST_LINE = 2**20

#: Groups of column names. A header has at least one name from each group.
Required: TypeAlias = Sequence[Sequence[str]]
#: Where a row is, such as "line 7", and its cells by column.
Row: TypeAlias = tuple[str, dict[str, str]]


@dataclass
class TextTable:
    columns: list[str]
    #: Each call reads the rows from the file again. Finish one reading before starting another.
    rows: Callable[[], Iterator[Row]]
    length: int
    notes: list[str] = field(default_factory=list)
    #: The keys of a JSON document that stand beside its rows, and are in none of them.
    unread: list[str] = field(default_factory=list)


def column_name(cell: str) -> str:
    return re.sub(r"[\s-]+", "_", cell.strip("#%\"' \t").lower())


def lines_of(text: IO[str]) -> Iterator[str]:
    """From the start, without their line feeds."""
    text.seek(0)
    for number, line in enumerate(iter(lambda: text.readline(LONGEST_LINE + 1), ""), start=1):
        if len(line) > LONGEST_LINE:
            raise TooLargeError(f"line {number} has more than {LONGEST_LINE:,} characters; write one row a line")
        yield line.removesuffix("\n")
