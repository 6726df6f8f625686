"""Tables of IBLT sizes as text, CSV or JSON, streamed or kept in a file that can be resumed."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ..arithmetic.conversions import try_rational
from ..iblt import Size
from ..iblt._tables import Request
from ..runtime.errors import InputError, shown
from ..verification import tabular
from .output import cell_text, csv_line, exact_text

VERSION = 1

Row = dict[str, Any]
# The type of each column, and its width as text. The version is last, so a row that has it is whole.
_COLUMNS: dict[str, tuple[type, int]] = {
    "items": (int, 7),
    "cells": (int, 7),
    "k": (int, 2),
    "proved_sufficient": (bool, 0),
    "proved_minimal": (bool, 0),
    "at_least": (int, 0),
    "failure_lower": (str, 21),
    "failure_upper": (str, 21),
    "method": (str, 9),
    "layout": (str, 11),
    "target": (str, 7),
    "best_k": (bool, 0),
    "version": (int, 0),
}


def row_of(size: Size) -> Row:
    failure = size.failure.as_dict()
    others = {
        "failure_lower": failure["lower"],
        "failure_upper": failure["upper"],
        "method": size.failure.method,
        "target": exact_text(size.target),
        "best_k": len(size.ks) > 1,
        "version": VERSION,
    }
    return {name: others[name] if name in others else getattr(size, name) for name in _COLUMNS}


def _aligned(cells: Iterable[object]) -> str:
    widths = (max(len(name), width) for name, (_, width) in _COLUMNS.items())
    return "  ".join(cell_text(cell).ljust(width) for cell, width in zip(cells, widths)).rstrip() + "\n"


def _opening(form: str) -> str:
    return "[" if form == "json" else csv_line(_COLUMNS) if form == "csv" else _aligned(_COLUMNS)


def _line(row: Row, form: str, first: bool) -> str:
    if form == "json":
        return ("\n" if first else ",\n") + json.dumps(row)
    return csv_line(row.values()) if form == "csv" else _aligned(row.values())


def _closing(form: str) -> str:
    return "\n]\n" if form == "json" else ""


def stream(results: Iterable[Size], counts: list[int], form: str) -> None:
    """Print in the order of `counts`, each row as soon as those before it are done."""
    print(_opening(form), end="", flush=True)
    waiting, printed = {}, 0
    for result in results:
        waiting[result.items] = row_of(result)
        while printed < len(counts) and counts[printed] in waiting:
            print(_line(waiting.pop(counts[printed]), form, printed == 0), end="", flush=True)
            printed += 1
    print(_closing(form), end="")


def _without_torn_row(text: str) -> str:
    """A copy that was cut short loses its last, partial row, which is then computed again."""
    if text.startswith("[\n{") and not text.rstrip().endswith("]"):
        return text[: max(1, text.rfind("}") + 1)] + "]"
    whole, _, last = text.rpartition("\n")
    own_header = text.startswith((_opening("csv"), _opening("text")))
    is_torn = own_header and len(last.replace(",", " ").split()) < len(_COLUMNS)
    return whole if is_torn else text


def _typed(name: str, text: str) -> Any:
    kind = _COLUMNS[name][0]
    if kind is bool:
        return {"true": True, "false": False}[text.lower()]
    if name in ("failure_lower", "failure_upper", "target"):
        text = text.replace(",", ".")
        if try_rational(name, text) is None:
            raise ValueError
    return int(text.removesuffix(".0")) if kind is int else text


class TableFile:
    """It is replaced whole after each row, so an interruption leaves the last complete version."""

    def __init__(self, path: Path, form: str, request: Request) -> None:
        self.path, self.form, self.request = path.resolve(), form, request
        self.rows: dict[int, Row] = {}
        if self.path.exists() and not self.path.is_file():
            raise InputError(f"--output must be a regular file; {path} is not one")
        self.path.parent.stat()
        try:
            text = tabular.decoded(self.path.read_bytes()) if self.path.exists() else ""
            if text.strip() and not _opening(form).startswith(text):
                self._load(_without_torn_row(text))
        except InputError as error:
            raise InputError(f"cannot resume {path}: {error}. It is unchanged; use another --output") from None

    def _load(self, text: str) -> None:
        table = tabular.read(text, [["items"], ["cells"], ["version"]])
        if table.rows and (
            table.notes or set(table.columns) - {""} != set(_COLUMNS) or any(c.get("") for _, c in table.rows)
        ):
            raise InputError("its lines or columns differ from those of a size table, and would be lost")
        for where, cells in table.rows:
            if cells["version"].removesuffix(".0") not in ("", str(VERSION)):
                raise InputError(f"{where} has version {shown(cells['version'])}, and this release reads {VERSION}")
            try:
                row = {name: _typed(name, cells[name]) for name in _COLUMNS}
            except (KeyError, ValueError):
                raise InputError(f"{where} is not a row of a size table") from None
            asked = try_rational("target", row["target"]), None if row["best_k"] else row["k"], row["layout"]
            if asked != (self.request.target, self.request.k, self.request.layout):
                raise InputError(f"{where} was made for another target, k or layout")
            if self.rows.setdefault(row["items"], row) != row:
                raise InputError(f"{where} contradicts an earlier row")

    def add(self, result: Size) -> None:
        self.rows[result.items] = row_of(result)
        self.save()

    def save(self) -> None:
        lines = (_line(self.rows[items], self.form, index == 0) for index, items in enumerate(sorted(self.rows)))
        draft = self.path.with_name(f".{self.path.name}.part")
        with draft.open("w", encoding="utf-8", newline="") as file:
            file.writelines([_opening(self.form), *lines, _closing(self.form)])
            file.flush()
            os.fsync(file.fileno())
        draft.replace(self.path)
