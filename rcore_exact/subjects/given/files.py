"""Reading a hypergraph from an edge list, an alist or HIF JSON."""

from __future__ import annotations

import json
import os
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from itertools import accumulate, chain, pairwise
from typing import Any

from ...arithmetic.conversions import flag
from ...models.listed import incidence
from ...runtime.errors import InputError, choice, shown
from . import edge_lists
from .edge_lists import MOST_TITLES, WHOLE, Contents, without_comments

LARGEST_FILE = 16 * 2**20


def read(path: Any, third_column: str | None, header: bool | None) -> Contents:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must be the name of a file; got {shown(path)}")
    has_weights = (
        None if third_column is None else choice("third_column", third_column, ("vertex", "weight")) == "weight"
    )
    header = None if header is None else flag("header", header)
    with open(path, "rb") as file:
        raw = file.read(LARGEST_FILE + 1)
    try:
        text = _text(raw)
        if (lines := without_comments(text)) and lines[0][1].startswith(("{", "[")):
            return _hif("\n".join(line for _, line in lines))
        words = _after_its_titles([line.split() for _, line in lines])
        if os.fspath(path).lower().endswith(".alist") or _starts_like_an_alist(words):
            return _alist(words)
        with suppress(InputError):  # it states each entry twice, so no edge list passes for one
            return _alist(words)
        return edge_lists.read(lines, has_weights, header)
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


def _after_its_titles(lines: list[list[str]]) -> list[list[str]]:
    are_numbers = [all(map(WHOLE.fullmatch, line)) for line in lines[: MOST_TITLES + 1]]
    return lines[are_numbers.index(True) :] if any(are_numbers) else lines


def _starts_like_an_alist(lines: list[list[str]]) -> bool:
    if len(lines) < 4 or not all(map(WHOLE.fullmatch, chain(*lines[:4]))):
        return False
    sizes, largest, *weights = ([int(word) for word in line] for line in lines[:4])
    return sizes == list(map(len, weights)) and len(largest) == 2 and max(sizes) > 2 and largest[0] >= max(weights[0])


def _alist(lines: list[list[str]]) -> Contents:
    words = list(chain.from_iterable(lines))
    if strange := [word for word in words if not WHOLE.fullmatch(word)]:
        raise InputError(f"an alist has only whole numbers; got {shown(strange[0])}")
    numbers = list(map(int, words))
    bits, checks = [*numbers, 0, 0][:2]
    weights, rest = numbers[4 : 4 + bits + checks], numbers[4 + bits + checks :]
    ones = [number - 1 for number in rest if number]  # zeros only pad a short list
    if not (bits and ones) or len(weights) < bits + checks or len(ones) != sum(weights):
        raise InputError("the alist is cut short, or has more or fewer entries than its first four lines announce")
    lists = [ones[start:stop] for start, stop in pairwise(accumulate(weights, initial=0))]
    columns, rows = lists[:bits], lists[bits:]
    is_in_range = all(len(set(column)) == len(column) and max(column, default=-1) < checks for column in columns)
    if not is_in_range or incidence(columns, checks) != list(map(sorted, rows)):
        raise InputError("the alist's columns and rows do not describe the same matrix")
    require_checked_bits(columns, first=1)
    names = [str(row) for row in range(1, checks + 1)]
    return Contents([tuple(names[row] for row in column) for column in columns], names)
