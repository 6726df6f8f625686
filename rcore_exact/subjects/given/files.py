"""Reading a hypergraph from an edge list, an alist or HIF JSON. Nothing that could be read in two ways is guessed."""

from __future__ import annotations

import csv
import json
import os
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Sequence
from itertools import accumulate, chain, pairwise
from typing import Any, NamedTuple

from ...arithmetic.conversions import flag
from ...models.listed import incidence
from ...runtime.errors import InputError, choice, shown, worded

LARGEST_FILE = 16 * 2**20


class Contents(NamedTuple):
    edges: list[tuple[str, ...]]
    vertices: list[str]


def read(path: Any, third_column: str | None, header: bool | None) -> Contents:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must be the name of a file; got {shown(path)}")
    has_weights = None if third_column is None else choice("third_column", third_column, _THIRD_COLUMNS) == "weight"
    header = None if header is None else flag("header", header)
    with open(path, "rb") as file:
        raw = file.read(LARGEST_FILE + 1)
    try:
        text = _text(raw)
        if (lines := _without_comments(text)) and lines[0][1].startswith(("{", "[")):
            return _hif("\n".join(line for _, line in lines))
        if os.fspath(path).lower().endswith(".alist"):
            return _alist(text)
        if has_weights is None and header is None and _starts_like_an_alist(text):
            return _alist(text)
        return _edge_list(text, has_weights, header)
    except InputError as error:
        raise InputError(f"{os.fspath(path)}: {error}") from None


def _text(raw: bytes) -> str:
    if len(raw) > LARGEST_FILE:
        raise InputError(f"the file is over {LARGEST_FILE >> 20} MiB; in Python, give its edges to rc.Hypergraph()")
    try:
        text = raw.decode(json.detect_encoding(raw))
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text:
        raise InputError("the file is not Unicode text; unpack it if it is compressed, or save it as UTF-8")
    if text.lstrip().startswith(("<", "%%MatrixMarket", "graph [", "graph {", "*Vertices", "*vertices")):
        raise InputError("the file is no edge list, alist or HIF JSON; read it with networkx or SciPy, and give that")
    return unicodedata.normalize("NFC", text)


# The Hypergraph Interchange Format.


def _hif(text: str) -> Contents:
    not_hif = InputError('HIF JSON needs a list "incidences", each with an "edge" and a "node" that is text or whole')

    def identities(records: Any, key: str) -> list[str]:
        if not (isinstance(records, list) and all(isinstance(each, dict) for each in records)):
            raise not_hif
        found = [each.get(key) for each in records]
        if not all(type(each) in (str, int) for each in found):
            raise not_hif
        if twice := {str(each) for each in found if type(each) is int}.intersection(found):
            raise InputError(f"the {key} {min(twice)} is both a number and text; write it in one way")
        return list(map(str, found))

    try:
        whole = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"the file starts like JSON, but is not valid: {error}") from None
    if not isinstance(whole, dict):
        raise not_hif
    if whole.get("network-type") == "directed":
        raise InputError('the hypergraph is directed; if direction does not matter, set its type to "undirected"')
    incidences = whole.get("incidences")
    edges: dict[str, list[str]] = {edge: [] for edge in identities(whole.get("edges", []), "edge")}
    for edge, node in zip(identities(incidences, "edge"), nodes := identities(incidences, "node")):
        edges.setdefault(edge, []).append(node)
    if empty := [edge for edge, members in edges.items() if not members]:
        raise InputError(f"the edge {shown(empty[0])} has no node; remove it")
    return Contents(list(map(tuple, edges.values())), [*identities(whole.get("nodes", []), "node"), *nodes])


# MacKay's alist: the sizes, the largest weights, each column's and row's weight, and then their ones.


def require_checked_bits(columns: Sequence[Sequence[int]], first: int) -> None:
    if not all(columns):
        column = first + [bool(each) for each in columns].index(False)
        raise InputError(f"column {column} has no 1, so no check can recover its bit; remove that column")


def _without_comments(text: str) -> list[tuple[int, str]]:
    """The lines that hold anything, with their numbers."""
    lines = enumerate((line.strip() for line in re.split(r"\r\n?|\n", text)), start=1)
    return [(number, line) for number, line in lines if line and not line.startswith(("#", "%", "//", "```"))]


def _starts_like_an_alist(text: str) -> bool:
    rows = [line.split() for _, line in _without_comments(text)[:4]]
    if len(rows) < 4 or not all(map(_WHOLE.fullmatch, chain(*rows))):
        return False
    sizes, largest, *weights = ([int(word) for word in row] for row in rows)
    return sizes == list(map(len, weights)) and largest == list(map(max, weights)) and max(sizes) > 2


def _alist(text: str) -> Contents:
    words = [word for _, line in _without_comments(text) for word in line.split()]
    if strange := [word for word in words if not _WHOLE.fullmatch(word)]:
        raise InputError(f"an alist has only whole numbers; got {shown(strange[0])}")
    numbers = list(map(int, words))
    bits, checks = [*numbers, 0, 0][:2]
    weights, rest = numbers[4 : 4 + bits + checks], numbers[4 + bits + checks :]
    ones = [number - 1 for number in rest if number]  # zeros only pad a short list
    if not bits or len(weights) < bits + checks or len(ones) != sum(weights):
        raise InputError("the alist is cut short, or has more or fewer entries than its first four lines announce")
    lists = [ones[start:stop] for start, stop in pairwise(accumulate(weights, initial=0))]
    columns, rows = lists[:bits], lists[bits:]
    is_in_range = all(len(set(column)) == len(column) and max(column, default=-1) < checks for column in columns)
    if not is_in_range or incidence(columns, checks) != list(map(sorted, rows)):
        raise InputError("the alist's columns and rows do not describe the same matrix")
    require_checked_bits(columns, first=1)
    names = [str(row) for row in range(1, checks + 1)]
    return Contents([tuple(names[row] for row in column) for column in columns], names)


# An edge list.

_THIRD_COLUMNS = ("vertex", "weight")
_WHOLE, _NUMBER = re.compile(r"[0-9]{1,18}"), re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?%?", re.IGNORECASE)
# The heading of a column of vertices, such as "Source", "to_id" or "node 2".
_VERTEX_HEADING = re.compile(
    r"(source|target|src|dst|dest|destination|origin|from|to|start|end|head|tail)[ _-]?(node|vertex)?[ _-]?(id)?"
    r"|(node|vertex|endpoint|end|member|id)[ _-]?(\d+|[a-c])?",
    re.IGNORECASE,
)
# A comment at the end of a line, or the attributes that networkx writes there.
_TRAILER = re.compile(r"\s+(#\s.*|\{.*\})$")
# A header may come after this many lines of titles.
_MOST_TITLES = 5


class _Row(NamedTuple):
    line: int
    fields: list[str]

    def __str__(self) -> str:
        return f"line {self.line}, {shown(' '.join(self.fields))},"


def _rows(text: str) -> list[_Row]:
    lines = [(number, _TRAILER.sub("", line)) for number, line in _without_comments(text)]
    lines = [(number, line) for number, line in lines if not re.fullmatch(r"sep=.", line)]  # for Excel
    unquoted = [re.sub(r'"[^"]*"', "x", line) for _, line in lines]
    having = {mark: sum(mark in line for line in unquoted) for mark in ";\t,|"}
    only_spaces = sum(" " in line and not any(mark in line for mark in having) for line in unquoted)
    mark = max(having, key=having.__getitem__)
    is_aligned = mark == "\t" and only_spaces > _MOST_TITLES
    mark = " " if having[mark] <= only_spaces or is_aligned or not having[mark] else mark
    rows = []
    for number, line in lines:
        try:
            [fields] = csv.reader([line.expandtabs(1) if mark == " " else line], delimiter=mark, skipinitialspace=True)
            if line.count('"') % 2:
                raise csv.Error("a double quote is not closed")
        except csv.Error as error:
            raise InputError(f"line {number} cannot be read: {error}") from None
        fields = [field.strip() for field in fields]
        while fields and not fields[-1]:
            fields.pop()
        rows += [_Row(number, fields)] * bool(fields)
    return rows


def _are_numbers(fields: Sequence[str]) -> bool:
    return all(map(_NUMBER.fullmatch, fields))


def _header_at(rows: list[_Row]) -> int | None:
    """Its place among the rows."""
    uses = Counter(field for row in rows for field in row.fields)

    def is_alone(row: _Row) -> bool:
        return all(uses[field] == row.fields.count(field) for field in row.fields[:2])

    for place, row in enumerate(rows[: _MOST_TITLES + 1]):
        headings = list(filter(_VERTEX_HEADING.fullmatch, row.fields))
        if len(headings) >= 2 and all(uses[each] == 1 for each in headings):
            if not any(any(map(_VERTEX_HEADING.fullmatch, later.fields)) for later in rows[place + 1 : place + 3]):
                return place
            break
    first, others = rows[0], [row for row in rows[1:] if len(row.fields) > 1]
    if not others:
        return None
    if (
        not any(map(_NUMBER.fullmatch, first.fields))
        and len(first.fields) > 1
        and all(_are_numbers(row.fields[:2]) for row in others)
    ):
        return 0
    gives_the_sizes = first.fields[1:2] == [str(len(others))] and _are_numbers(first.fields)
    gives_the_sizes &= first.fields[0] == str(len({field for row in others for field in row.fields[:2]}))
    if gives_the_sizes or (is_alone(first) and not any(map(is_alone, others))):
        say = worded("header=True or header=False", "--header yes or --header no")
        raise InputError(f"{first} could be a header or part of the graph; give {say}")
    return None


def _has_weights(rows: list[_Row]) -> bool:
    """Whether the columns after the second are no vertices."""
    longer = [row for row in rows if len(row.fields) > 2]
    thirds, ends = {row.fields[2] for row in longer}, {field for row in rows for field in row.fields[:2]}
    if not longer or len({len(row.fields) for row in longer}) > 1:
        return False
    if not _are_numbers(list(thirds)):
        if len(longer) == 1 or thirds & ends:
            return False
    elif not all(_WHOLE.fullmatch(third) or third in ends for third in thirds):
        return True
    say = worded('third_column="weight" or third_column="vertex"', "--third-column weight or --third-column vertex")
    raise InputError(f"in {longer[0]} the third column could be a weight or a vertex; give {say}")


def _vertex_columns(headings: list[str], rows: list[_Row], has_weights: bool | None) -> list[int] | None:
    """None for all of them."""
    named = [column for column, heading in enumerate(headings) if _VERTEX_HEADING.fullmatch(heading)]
    named = [column for column in named if headings[column].lower() != "id"]  # that of the edge
    if has_weights is False:
        return None
    if len(named) >= 2 and all(len(row.fields) <= len(headings) for row in rows):
        return named[:2] if has_weights else named
    is_named_so = len(headings) > 2 and headings[2].lower().startswith("weight")
    return [0, 1] if has_weights or is_named_so or _has_weights(rows) else None


def _refuse_strange_names(vertices: Collection[str]) -> None:
    for name in vertices:
        if re.fullmatch(r"[-<>=:]+|[^:]+:", name):
            raise InputError(f"{shown(name)} seems to be no vertex; write just the vertices of one edge on each line")
        if name.endswith(".0") and name[:-2] in vertices:
            raise InputError(f"{name[:-2]} and {name} would be different vertices; write them alike")


def _refuse_doubled_links(edges: list[tuple[str, ...]]) -> None:
    links = Counter(edge for edge in edges if len(set(edge)) > 1)
    if len(links) > 2 and all(len(edge) == 2 and links[edge[::-1]] == count for edge, count in links.items()):
        raise InputError(
            "every edge is listed in both directions, which could mean one link or two. Keep one line of each pair; "
            "or for two links, write both in the same order"
        )


def _edge_list(text: str, has_weights: bool | None, header: bool | None) -> Contents:
    rows = _rows(text)
    place = 0 if header else None if header is False or not rows else _header_at(rows)
    headings, rows = (rows[place].fields, rows[place + 1 :]) if rows and place is not None else ([], rows)
    if not rows:
        raise InputError("the file lists no edge")
    columns = _vertex_columns(headings, rows, has_weights)
    edges, vertices = [], {}
    for row in rows:
        chosen = row.fields if columns is None else [row.fields[i] for i in columns if i < len(row.fields)]
        if not (names := list(filter(None, chosen))):
            raise InputError(f"{row} has no vertex in the columns that hold them; remove it")
        vertices.update(dict.fromkeys(names))
        edges += [tuple(names)] * (len(names) > 1)
    for row in (row for row in rows if len(row.fields) == 1):
        if len(parts := re.split(r"[\s,;|]+", row.fields[0])) > 1 and all(part in vertices for part in parts[:2]):
            raise InputError(f"{row} has another separator than the other lines; use the same one throughout")
    _refuse_strange_names(vertices)
    _refuse_doubled_links(edges)
    if not edges:
        raise InputError("the file lists no edge; put spaces, tabs, commas or semicolons between an edge's vertices")
    return Contents(edges, list(vertices))
