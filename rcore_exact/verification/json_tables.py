"""Tables in JSON: as JSON Lines, as a list of objects, and in the layouts that pandas writes."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator, Sequence
from typing import IO, Any

from ..runtime.errors import InputError, TooLargeError
from ..runtime.limits import memory_text
from .table import LONGEST_LINE, Required, Row, TextTable, column_name, lines_of

#: A single JSON document is held in memory whole.
LONGEST_DOCUMENT = 16 * 2**20

# The keys under which a document may hold its rows; and those with which pandas describes them.
_LISTS_OF_ROWS, _OF_PANDAS = ("vectors", "results", "data"), ("columns", "index", "schema")

Entry = dict[str, Any]
_decode = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str).decode


def _parsed(text: str, what: str) -> Any:
    try:
        return _decode(text)
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"{what}: {error}") from None


def _is_flat(entry: Any) -> bool:
    return isinstance(entry, dict) and not any(isinstance(x, list | dict) for x in entry.values())


def _has_columns(entry: Entry, required: Required) -> bool:
    return all(set(group) & set(map(column_name, entry)) for group in required)


def _is_json_lines(text: IO[str]) -> bool:
    """Whether its first line is a whole object, and either more follows or that object is a plain row."""
    text.seek(0)
    first, _, rest = text.read(2 * LONGEST_LINE).lstrip().partition("\n")
    try:
        entry = _decode(first)
    except (json.JSONDecodeError, RecursionError):
        return False
    return isinstance(entry, dict) and (bool(rest.strip()) or _is_flat(entry))


def _line_entries(text: IO[str]) -> Iterator[tuple[str, Entry]]:
    for number, line in enumerate(lines_of(text), start=1):
        if line.strip():
            entry = _parsed(line, f"line {number} is not JSON, as the first line is")
            if not isinstance(entry, dict):
                raise InputError(f"line {number} is not a JSON object, as the first line is")
            yield f"line {number}", entry


def _from_columns(document: Entry) -> list[Entry]:
    """Each column is a list, or an object from row labels to cells. A plain entry applies to every row."""
    columns = {
        name: dict(enumerate(cells)) if isinstance(cells, list) else cells
        for name, cells in document.items()
        if isinstance(cells, list | dict)
    }
    labels = dict.fromkeys(label for cells in columns.values() for label in cells)
    return [{name: cells.get(label) for name, cells in columns.items()} for label in labels]


def _from_lists(rows: list[Any], columns: Sequence[Any]) -> list[Entry]:
    for number, row in enumerate(rows, start=1):
        if not isinstance(row, list) or len(row) != len(columns):
            raise InputError(f"entry {number} does not have the {len(columns)} cells {', '.join(map(str, columns))}")
    return [dict(zip(map(str, columns), row)) for row in rows]


def _entries(document: Any, required: Required, unnamed: Sequence[str]) -> list[Entry]:
    shared: Entry = {}
    if isinstance(document, dict):
        shared = {key: x for key, x in document.items() if not isinstance(x, list | dict)}
        listed = next((document[key] for key in _LISTS_OF_ROWS if key in document), None)
        if isinstance(listed, list) and isinstance(document.get("columns"), list):
            document = _from_lists(listed, document["columns"])
        elif isinstance(listed, list):
            document = listed
        elif _has_columns(document, required):
            document = _from_columns(document)
        else:
            document = list(document.values())  # from row labels to rows
    elif unnamed and document and isinstance(document[0], list):
        document = _from_lists(document, unnamed)
    if not all(isinstance(entry, dict) for entry in document):
        raise InputError("JSON must be a list of objects, an object of columns, or one object a line")
    return [shared | entry for entry in document]


def _table(entries: Callable[[], Iterator[tuple[str, Entry]]], required: Required) -> TextTable:
    empty: dict[str, str] = {}
    length = 0
    for _, entry in entries():
        empty |= dict.fromkeys(map(column_name, entry), "")
        length += 1
    for group in required if length else ():
        if not set(group) & set(empty):
            raise InputError(f"the entries have no {' or '.join(group)}")

    def rows() -> Iterator[Row]:
        for where, entry in entries():
            yield where, empty | {column_name(key): "" if x is None else str(x) for key, x in entry.items()}

    return TextTable(list(empty), rows, length)


def read(text: IO[str], required: Required, unnamed: Sequence[str]) -> TextTable:
    if _is_json_lines(text):
        return _table(lambda: _line_entries(text), required)
    text.seek(0)
    if len(whole := text.read(LONGEST_DOCUMENT + 1)) > LONGEST_DOCUMENT:
        raise TooLargeError(f"a JSON document may have {memory_text(LONGEST_DOCUMENT)}; use CSV or JSON Lines for more")
    document = _parsed(whole, "the file starts like JSON, but is not")
    entries = _entries(document, required, unnamed)
    table = _table(lambda: ((f"entry {n}", entry) for n, entry in enumerate(entries, start=1)), required)
    if isinstance(document, dict) and (not entries or document.keys() & set(_LISTS_OF_ROWS)):
        table.unread = [key for key in document if key not in (*_LISTS_OF_ROWS, *_OF_PANDAS, *table.columns)]
    return table
