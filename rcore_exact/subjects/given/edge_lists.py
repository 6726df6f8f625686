"""Reading an edge list as people save it. Where it sees two ways to read one, it asks."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Collection, Sequence
from typing import NamedTuple

from ...runtime.errors import InputError, shown, worded

WHOLE = re.compile(r"[0-9]{1,18}")
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?%?", re.IGNORECASE)
# The headings of columns: for one end of a link, such as "Source" or "to_id"; for one of any number of vertices; and
# for the rows' own numbers.
_END = re.compile(
    r"(source|target|src|dst|dest|destination|origin|from|to|start|end|head|tail)[ _-]?(node|vertex)?[ _-]?(id)?",
    re.IGNORECASE,
)
_MEMBER = re.compile(r"(node|vertex|endpoint|end|member|id)[ _-]?(\d+|[a-c])", re.IGNORECASE)
_INDEX = re.compile(r"|id|index|#|no\.?|(edge|link)[ _-]?(id)?", re.IGNORECASE)
_ARROW = re.compile(r"[-<>=:]+")
# A comment at the end of a line, or the attributes that networkx writes there.
_TRAILER = re.compile(r"(?<![,;\s])\s+((#|%|//)[^\"]*|\{.*\})$")
#: A header may come after this many lines of titles.
MOST_TITLES = 5


class Contents(NamedTuple):
    edges: list[tuple[str, ...]]
    vertices: list[str]


def without_comments(text: str) -> list[tuple[int, str]]:
    """The lines that hold anything, with their numbers."""
    lines = enumerate((line.strip() for line in re.split(r"\r\n?|\n", text)), start=1)
    return [(number, line) for number, line in lines if line and not line.startswith(("#", "%", "//", "```"))]


class _Row(NamedTuple):
    line: int
    fields: list[str]

    def __str__(self) -> str:
        return f"line {self.line}, {shown(' '.join(self.fields))},"


def _rows(lines: list[tuple[int, str]]) -> list[_Row]:
    lines = [(number, _TRAILER.sub("", line)) for number, line in lines]
    lines = [(number, line) for number, line in lines if not re.fullmatch(r"sep=.", line)]  # for Excel
    unquoted = [re.sub(r'"[^"]*"', "x", line) for _, line in lines]
    having = {mark: sum(mark in line for line in unquoted) for mark in ";\t,|"}
    only_spaces = sum(" " in line and not any(mark in line for mark in having) for line in unquoted)
    mark = max(having, key=having.__getitem__)
    is_aligned = mark == "\t" and only_spaces > MOST_TITLES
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


def _is_a_header(row: _Row, next_rows: list[_Row]) -> bool:
    """By its words, unless the next rows have such words too."""

    def headings(each: _Row) -> int:
        return sum(bool(_END.fullmatch(field) or _MEMBER.fullmatch(field)) for field in each.fields)

    return headings(row) >= 2 and not any(map(headings, next_rows))


def _titles_and_header(rows: list[_Row], header: bool | None) -> int:
    """How many rows they take."""
    for place, row in enumerate(rows[: MOST_TITLES + 1] if header is not False else ()):
        if _is_a_header(row, rows[place + 1 : place + 3]):
            return place + 1
    lone = next((place for place, row in enumerate(rows) if len(row.fields) > 1), 0)
    if header is not None:
        return max(1, lone) * header
    first, others = rows[0].fields, [row.fields for row in rows[1:] if len(row.fields) > 1]
    if not others:
        return 0
    is_text_over_numbers = not any(map(_NUMBER.fullmatch, first)) and all(_are_numbers(each[:2]) for each in others)
    if not lone and (is_text_over_numbers or not first[0]):
        return 1
    uses = Counter(field for row in rows for field in set(row.fields))

    def is_alone(fields: list[str]) -> bool:
        return all(uses[field] == 1 for field in fields[:2])

    vertices = len({field for each in others for field in each[:2]})
    sizes = list(map(int, first[:2])) if all(map(WHOLE.fullmatch, first)) else []
    sizes = [] if len(first) == len(others[0]) > 2 else sizes
    gives_the_sizes = len(sizes) == 2 and any(m == len(others) and v >= vertices for v, m in (sizes, sizes[::-1]))
    if gives_the_sizes or (is_alone(first) and (lone or 2 * sum(map(is_alone, others)) < len(others))):
        say = worded("header=True or header=False", "--header yes or --header no")
        raise InputError(f"{rows[0]} could be a header or part of the graph; give {say}")
    return 0


def _third_column_is(*answers: str) -> str:
    return " or ".join(worded(f'third_column="{answer}"', f"--third-column {answer}") for answer in answers)


def _has_weights(rows: list[_Row], *, is_a_table: bool) -> bool:
    """Whether the columns after the second are no vertices."""
    longer = [row for row in rows if len(row.fields) > 2]
    thirds, ends = {row.fields[2] for row in longer}, {field for row in rows for field in row.fields[:2]}
    are_numbers = _are_numbers(list(thirds))
    if are_numbers and not all(WHOLE.fullmatch(third) or third in ends for third in thirds):
        return True
    if not longer:
        return False
    if len({row.fields[0] for row in rows}) == len(rows) >= len(ends | thirds) > 3 and len(longer) < len(rows):
        raise InputError(
            "each vertex starts one line, as in a list of neighbours. Write one edge on each line; or if those are the "
            f"edges, give {_third_column_is('vertex')}"
        )
    are_alike = len({len(row.fields) for row in longer}) == 1
    middles = {row.fields[1] for row in longer}
    is_text_apart = len(longer) > 1 and (len(middles) == 1 or not thirds & ends)
    if is_a_table or (are_alike and (are_numbers or is_text_apart)):
        answers = _third_column_is("weight", "vertex")
        raise InputError(f"in {longer[0]} the third column could be a weight or a vertex; give {answers}")
    return False


def _vertex_columns(headings: list[str], rows: list[_Row], has_weights: bool | None) -> list[int]:
    width = max(len(row.fields) for row in rows)
    if headings and all(len(row.fields) == len(headings) + 1 for row in rows):  # R names its rows
        headings = ["", *headings]
    ends, members = ([i for i, each in enumerate(headings) if kind.fullmatch(each)] for kind in (_END, _MEMBER))
    if has_weights is not False and width <= len(headings) and max(len(ends), len(members)) >= 2:
        return ends[:2] if len(ends) >= 2 else members[: 2 if has_weights else None]
    first = int(len(headings) > 2 and bool(_INDEX.fullmatch(headings[0])))
    if len(headings) == 2 and _INDEX.fullmatch(headings[0]):
        raise InputError("each line seems to pair an edge with one vertex; write all of an edge's vertices on one line")
    if has_weights is None:
        is_named_so = "".join(headings[first + 2 : first + 3]).lower().startswith("weight")
        rest = [row._replace(fields=row.fields[first:]) for row in rows if row.fields[first:]]
        has_weights = is_named_so or _has_weights(rest, is_a_table=len(headings) > 2)
    return list(range(first, first + 2 if has_weights else width))


def _refuse_other_formats(rows: list[_Row]) -> None:
    for row in rows[: 10 * MOST_TITLES]:
        if row.fields[0] == "p" and len(row.fields) == 4 and _are_numbers(row.fields[2:]) and len(row.fields[1]) > 1:
            raise InputError(f"{row} starts a DIMACS file; keep only the vertices of each edge")
        _refuse_strange_names([field for field in row.fields[1:2] if _ARROW.fullmatch(field)])
    entries = {field for row in rows for field in row.fields}
    is_binary = _are_numbers(list(entries)) and all(re.fullmatch(r"[01]([.,]0*)?(e\+00)?", each) for each in entries)
    if is_binary and len(rows[-1].fields) > 2:
        raise InputError("the file seems to hold a matrix; load it, and give it to rc.Hypergraph.from_parity_check()")


def _refuse_strange_names(vertices: Collection[str]) -> None:
    for name in vertices:
        is_cut = name.count("(") != name.count(")") or name.count("[") != name.count("]") or name.startswith(")")
        if is_cut or _ARROW.fullmatch(name) or re.fullmatch(r"[^:]+:|#.*|[^(]*\) \(.*", name):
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


def read(lines: list[tuple[int, str]], has_weights: bool | None, header: bool | None) -> Contents:
    """From what `without_comments` gives."""
    rows = _rows(lines)
    if rows:
        _refuse_other_formats(rows)
    skipped = _titles_and_header(rows, header) if rows else 0
    headings, rows = rows[skipped - 1].fields if skipped else [], rows[skipped:]
    if not any(len(row.fields) > 1 for row in rows):
        raise InputError("the file lists no edge; put spaces, tabs, commas or semicolons between an edge's vertices")
    columns = _vertex_columns([] if _are_numbers(headings) or len(headings) == 1 else headings, rows, has_weights)
    edges, vertices = [], {}
    for row in rows:
        chosen = (row.fields[i] for i in columns[: len(row.fields)] if i < len(row.fields))
        if not (names := list(filter(None, chosen))):
            raise InputError(f"{row} has no vertex in the columns that hold them; remove it")
        vertices.update(dict.fromkeys(names))
        edges += [tuple(names)] * (len(names) > 1)
    for row in (row for row in rows if len(row.fields) == 1):
        if len(parts := re.split(r"[\s,;|]+", row.fields[0])) > 1 and all(part in vertices for part in parts[:2]):
            raise InputError(f"{row} has another separator than the other lines; use the same one throughout")
    if not edges:
        raise InputError("no line has two vertices; fill in the columns that hold them")
    _refuse_strange_names(vertices)
    _refuse_doubled_links(edges)
    return Contents(edges, list(vertices))
