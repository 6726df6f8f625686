"""Reading a table as people save it. It deals in text; nothing is dropped without a note or an error."""

from __future__ import annotations

import codecs
import csv
import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..runtime.errors import InputError, shown

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_DELIMITERS = ("\t", ";", ",", "|", " ")
_NUMBERS_ONLY = re.compile(r"[\s\"']*([-+]?\.?\d[\w.+-]*[\s\"',;|]+)+[-+]?\.?\d[\w.+-]*[\s\"',;|]*")
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\x1a")) | dict.fromkeys(map(ord, "\xa0\u202f"), " ")

#: Groups of column names. A header has at least one name from each group.
Required = Sequence[Sequence[str]]


@dataclass
class Table:
    columns: list[str]
    #: Where each row is, such as "line 7", and its cells by column.
    rows: list[tuple[str, dict[str, str]]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def decoded(data: bytes) -> str:
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")):
        raise InputError("the file is a workbook or an archive; save or unpack it as CSV")
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    if encoding is None and 4 * data.count(0) > len(data):
        encoding = "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"the file looks like {encoding} but is damaged; save it again as UTF-8") from None
        text = data.decode("cp1252", "replace")  # only titles and remarks can hold such bytes
    if "\0" in text:
        raise InputError("the file is not text; save it as CSV")
    return re.sub(r"\r+\n|\r", "\n", text.translate(_INVISIBLE))


def _name(cell: str) -> str:
    return re.sub(r"[\s-]+", "_", cell.strip("#%\"' \t").lower())


def _records(lines: list[str], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Each record's first line, counted from 0, and its cells. Comments have one cell."""
    if delimiter == " ":
        lines = [line.replace("\t", " ").strip() for line in lines]
    lines = ["#" if line.lstrip().startswith("#") and not line.startswith("#N") else line for line in lines]
    reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    start = 0
    for cells in reader:
        yield start, [cell.strip() for cell in cells]
        start = reader.line_num


def _as_header(line: str, required: Required) -> tuple[str, list[str]] | None:
    for delimiter in _DELIMITERS if len(line) < 100_000 else ():
        _, cells = next(_records([line.lstrip("#% ")], delimiter), (0, []))
        names = list(map(_name, cells))
        if all(set(group) & set(names) for group in required):
            return delimiter, names
    return None


def _header(lines: list[str], required: Required) -> tuple[int, str, list[str]]:
    """A title can hold the same words as a header, so this takes the last such line before the data."""
    found: tuple[int, str, list[str]] | None = None
    for index, line in enumerate(lines):
        is_comment = line.lstrip().startswith("#")
        if header := _as_header(line, required):
            if not (is_comment and found and not lines[found[0]].lstrip().startswith("#")):
                found = index, *header
        elif found and not is_comment and re.search(r"\d", line) and (found[1] != " " or _NUMBERS_ONLY.match(line)):
            break
    wanted = " and ".join(" or ".join(group) for group in required)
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
        raise InputError(f"{where} has {len(cells)} cells, and the header has {named}{hint}")
    return cells + [""] * (len(columns) - len(cells))


def _delimited(text: str, required: Required) -> Table:
    lines = text.split("\n")
    top, delimiter, columns = _header(lines, required)
    table = Table(columns)
    skipped = [n + 1 for n, line in enumerate(lines[:top]) if line.removeprefix("sep=").strip(" \t,;")]
    number = top + 1
    try:
        for offset, cells in _records(lines[top + 1 :], delimiter):
            number = top + 2 + offset
            if cells == ["#"] or list(map(_name, cells)) == columns:
                skipped.append(number)
            elif any(cells):
                quoted_lines = (line for cell in cells for line in cell.split("\n")[1:])
                if any(
                    sum(bool(re.match(r"\s*[-+.]?\d", x)) for x in line.split(delimiter)) > 1 for line in quoted_lines
                ):
                    raise InputError(f"line {number} opens a quotation that swallows the rows after it")
                where = f"line {number}"
                table.rows.append((where, dict(zip(columns, _fitted(cells, columns, delimiter, where)))))
    except csv.Error as error:
        raise InputError(f"the row after line {number} cannot be read: {error}") from None
    if skipped:
        listed = ", ".join(map(str, skipped[:10])) + f" and {len(skipped) - 10} more" * (len(skipped) > 10)
        table.notes.append(f"Skipped as a title, comment or repeated header: line {listed}.")
    return table


def _from_json(text: str, required: Required) -> Table:
    """A list of objects; or an object that holds one, whose plain entries then apply to every row."""
    try:
        document = json.loads(text, parse_float=str, parse_int=str, parse_constant=str)
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"the file starts like JSON, but is not: {error}") from None
    shared: dict[str, Any] = {}
    if isinstance(document, dict):
        shared = {key: x for key, x in document.items() if not isinstance(x, list | dict)}
        document = document.get("vectors", document.get("results"))
    if not isinstance(document, list) or not all(isinstance(entry, dict) for entry in document):
        raise InputError("JSON must be a list of objects, or hold one as 'vectors' or 'results'")
    rows = [{_name(key): "" if x is None else str(x) for key, x in (shared | entry).items()} for entry in document]
    columns = list(dict.fromkeys(name for row in rows for name in row))
    for group in required if rows else ():
        if not set(group) & set(columns):
            raise InputError(f"the entries have no {' or '.join(group)}")
    empty = dict.fromkeys(columns, "")
    return Table(columns, [(f"entry {n}", empty | row) for n, row in enumerate(rows, start=1)])


def read(text: str, required: Required) -> Table:
    is_json = re.match(r'\s*(\[\s*[{\]]|\{\s*")', text)
    return _from_json(text, required) if is_json else _delimited(text, required)
