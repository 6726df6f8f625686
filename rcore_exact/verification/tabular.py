"""Reading a table as people save it. It deals in text; nothing is dropped without a note or an error."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import IO

from ..runtime.errors import InputError, shown
from . import json_tables
from .table import LONGEST_LINE, Required, Row, TextTable, column_name, lines_of

_DELIMITERS = ("\t", ";", ",", "|", " ")
_NUMBERS_ONLY = re.compile(r"[\s\"']*([-+]?\.?\d[\w.+-]*[\s\"',;|]+)+[-+]?\.?\d[\w.+-]*[\s\"',;|]*")
_SPREADSHEET_ERROR = re.compile(r"\s*#(N/A|[A-Z]+(/0)?[!?]|#+[\t;,|])")
# The header is looked for in this many lines.
_HEAD = 10_000
_SKIPPED_SHOWN = 10


def _is_comment(line: str) -> bool:
    return line.lstrip().startswith("#") and not _SPREADSHEET_ERROR.match(line)


def _records(lines: Iterable[str], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Each record's first line, counted from 0, and its cells. Comments have one cell."""
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    lines = ("#\n" if _is_comment(line) else line + "\n" for line in lines)
    reader, start = csv.reader(lines, delimiter=delimiter, skipinitialspace=True), 0
    for cells in reader:
        yield start, [cell.strip() for cell in cells]
        start = reader.line_num


def _as_header(line: str, required: Required) -> tuple[str, list[str]] | None:
    for delimiter in _DELIMITERS if len(line) < 100_000 else ():
        _, cells = next(_records([line.lstrip("#% ")], delimiter), (0, []))
        names = list(map(column_name, cells))
        if all(set(group) & set(names) for group in required):
            return delimiter, names
    return None


def _delimiter_without_header(lines: list[str], width: int) -> str | None:
    """If the first line of data is just that many cells, and starts with a number."""
    first = next((line for line in lines if line.strip() and not _is_comment(line)), "")
    for delimiter in _DELIMITERS if len(first) < 100_000 else ():
        cells = [cell for _, cells in _records([first], delimiter) for cell in cells if cell]
        if len(cells) == width and re.match(r"[-+]?\.?\d", cells[0]) and not re.search(r"\s", "".join(cells)):
            return delimiter
    return None


def _header(lines: list[str], required: Required, unnamed: Sequence[str]) -> tuple[int, str, list[str]]:
    """Its index, which is -1 for none; the delimiter; and the columns.

    A title can hold the same words as a header, so this takes the last such line before the data.
    """
    found: tuple[int, str, list[str]] | None = None
    for index, line in enumerate(lines):
        is_comment = line.lstrip().startswith("#")
        if header := _as_header(line, required):
            if not (is_comment and found and not lines[found[0]].lstrip().startswith("#")):
                found = index, *header
        elif found and not is_comment and re.search(r"\d", line) and (found[1] != " " or _NUMBERS_ONLY.match(line)):
            break
    wanted = " and ".join(" or ".join(group) for group in required)
    if found is None and unnamed and (delimiter := _delimiter_without_header(lines, len(unnamed))):
        return -1, delimiter, list(unnamed)
    if found is None:
        first = next(((n, line) for n, line in enumerate(lines, start=1) if line.strip()), None)
        seen = f"line {first[0]} is {shown(first[1])}" if first else "the file is empty"
        raise InputError(f"no header names the columns {wanted}; {seen}")
    for index, line in enumerate(lines[: found[0]]):
        if _NUMBERS_ONLY.fullmatch(line) and not re.fullmatch(r"\W*[\d-]+( [\d:]+)?\W*", line):
            raise InputError(f"line {index + 1} looks like data, but comes before the header")
    return found


def _fitted(cells: list[str], columns: list[str], delimiter: str, where: str) -> list[str]:
    named = max(index for index, name in enumerate(columns, start=1) if name)
    if any(cells[named:]) or (delimiter == " " and len(cells) < named):
        hint = "; with decimal commas, separate the columns by semicolons" * (delimiter == ",")
        raise InputError(f"{where} has {len(cells)} cells, and the table has {named} columns{hint}")
    return cells + [""] * (len(columns) - len(cells))


def _swallows_rows(cells: list[str], delimiter: str) -> bool:
    quoted_lines = (line for cell in cells for line in cell.split("\n")[1:])
    return any(sum(bool(re.match(r"\s*[-+.]?\d", x)) for x in line.split(delimiter)) > 1 for line in quoted_lines)


def _delimited(text: IO[str], required: Required, unnamed: Sequence[str]) -> TextTable:
    head = list(islice(lines_of(text), _HEAD))
    top, delimiter, columns = _header(head, required, unnamed)

    def rows_or_skips() -> Iterator[Row | int]:
        """A line that is skipped gives its number."""
        yield from (n + 1 for n, line in enumerate(head[: max(0, top)]) if line.removeprefix("sep=").strip(" \t,;"))
        number = top + 1
        try:
            for offset, cells in _records(islice(lines_of(text), top + 1, None), delimiter):
                number = top + 2 + offset
                is_header = len(cells) == len(columns) and all(column_name(a) == b for a, b in zip(cells, columns))
                if cells == ["#"] or is_header:
                    yield number
                elif any(cells):
                    if _swallows_rows(cells, delimiter):
                        raise InputError(f"line {number} opens a quotation that swallows the rows after it")
                    yield f"line {number}", dict(zip(columns, _fitted(cells, columns, delimiter, f"line {number}")))
        except csv.Error as error:
            raise InputError(f"the row after line {number} cannot be read: {error}") from None

    table = TextTable(columns, lambda: (row for row in rows_or_skips() if not isinstance(row, int)), 0)
    skipped, first_skipped = 0, []
    for row in rows_or_skips():
        if not isinstance(row, int):
            table.length += 1
        elif (skipped := skipped + 1) <= _SKIPPED_SHOWN:
            first_skipped.append(str(row))
    if top < 0:
        table.notes.append(f"There is no header, so the columns are read as {' and '.join(columns)}.")
    if skipped:
        listed = ", ".join(first_skipped) + f" and {skipped - _SKIPPED_SHOWN} more" * (skipped > _SKIPPED_SHOWN)
        table.notes.append(f"Skipped as a title, comment or repeated header: line {listed}.")
    return table


def read(text: IO[str], required: Required, unnamed: Sequence[str] = ()) -> TextTable:
    """`unnamed` are the columns of a table without a header, if that is allowed."""
    text.seek(0)
    is_json = re.match(r'\s*(\[\s*[{\[\]]|\{\s*")', text.read(LONGEST_LINE))
    return json_tables.read(text, required, unnamed) if is_json else _delimited(text, required, unnamed)
