"""Reading a table as people save it. It deals in text; nothing is dropped without a note or an error."""

from __future__ import annotations

import codecs
import csv
import json
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from tempfile import TemporaryFile
from typing import IO, Any, TypeAlias

from ..runtime.errors import InputError, TooLargeError, shown
from ..runtime.limits import memory_text

# From the bytes of a file or a pipe to plain text that can be read many times, without holding it in memory.

MOST_BYTES = 256 * 2**20
#: As many as a spreadsheet holds.
MOST_LINES = 2**20
_CHUNK = 2**18

_ARCHIVES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\x1a")) | dict.fromkeys(map(ord, "\xa0\u202f"), " ")


def _too_long(limit: str) -> TooLargeError:
    return TooLargeError(f"the file has more than {limit}, which is the most that is read; split it, or use a sample")


def _not_text() -> InputError:
    return InputError("the file is not text; save it as CSV")


def _wide_encoding(start: bytes) -> str | None:
    if start.startswith(_ARCHIVES):
        raise InputError("the file is a workbook or an archive; save or unpack it as CSV")
    if marked := next((name for mark, name in _MARKS.items() if start.startswith(mark)), None):
        return marked
    if b"\0" * 4 in start:
        raise _not_text()
    if 4 * start.count(0) > len(start):
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    return None


def _copy(source: IO[bytes], raw: IO[bytes]) -> str | None:
    """Stop as soon as a limit is passed. Return the encoding if it is UTF-16 or UTF-32."""
    chunk = source.read(_CHUNK)
    encoding, size, line_feeds = _wide_encoding(chunk), 0, 0
    while chunk:
        size, line_feeds = size + raw.write(chunk), line_feeds + chunk.count(b"\n")
        if size > MOST_BYTES:
            raise _too_long(memory_text(MOST_BYTES))
        if line_feeds > MOST_LINES:
            raise _too_long(f"{MOST_LINES:,} lines")
        chunk = source.read(_CHUNK)
    return encoding


def _transcode(raw: IO[bytes], text: IO[str], encoding: str, errors: str = "strict") -> None:
    raw.seek(0)
    text.seek(0)
    text.truncate()
    lines, held_return = 0, ""
    for piece in codecs.iterdecode(iter(partial(raw.read, _CHUNK), b""), encoding, errors):
        if "\0" in piece:
            raise _not_text()
        piece = held_return + piece.translate(_INVISIBLE)
        held_return = "\r" * piece.endswith("\r")  # its line feed may come with the next piece
        plain = re.sub(r"\r+\n|\r", "\n", piece.rstrip("\r"))
        if (lines := lines + plain.count("\n")) > MOST_LINES:
            raise _too_long(f"{MOST_LINES:,} lines")
        text.write(plain)
    text.write("\n" * len(held_return))


@contextmanager
def decoded(source: IO[bytes]) -> Iterator[IO[str]]:
    """A temporary file of the text, with plain line feeds and without invisible characters."""
    with TemporaryFile("w+", encoding="utf-8", newline="\n") as text:
        with TemporaryFile() as raw:
            encoding = _copy(source, raw)
            try:
                _transcode(raw, text, encoding or "utf-8")
            except UnicodeError:
                if encoding:
                    raise InputError(f"the file looks like {encoding} but is damaged; save it again as UTF-8") from None
                _transcode(raw, text, "cp1252", "replace")  # only titles and remarks can hold such bytes
        text.seek(0)
        yield text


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


# Tables in JSON: as JSON Lines, as a list of objects, and in the layouts that pandas writes.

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


def _in_json(text: IO[str], required: Required, unnamed: Sequence[str]) -> TextTable:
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


# Tables with a delimiter.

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
    return _in_json(text, required, unnamed) if is_json else _delimited(text, required, unnamed)
