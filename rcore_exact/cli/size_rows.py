"""A row of a size table: its columns, and the checks that it must pass when it is read back."""

from __future__ import annotations

from typing import Any

from flint import fmpq

from ..arithmetic.conversions import rational, try_rational
from ..definitions.iblt import LARGEST_K, Table
from ..iblt import Size
from ..iblt._failure import proved
from ..routes import iblt as routes
from ..routes.budget import require
from ..runtime.errors import InputError, shown
from .output import exact_text

VERSION = 1

Row = dict[str, Any]
#: The type of each column, and its width as text. The version is last, so a row that has it is whole.
COLUMNS: dict[str, tuple[type, int]] = {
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
# A spreadsheet may have rounded the failure rates to three digits.
_ROUNDING = fmpq(101, 100)


class BadCell(Exception):
    def __init__(self, column: str, problem: str) -> None:
        super().__init__(f"column {column} {problem}")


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
    return {name: others[name] if name in others else getattr(size, name) for name in COLUMNS}


def _typed(name: str, text: str) -> Any:
    kind = COLUMNS[name][0]
    if kind is bool:
        if text.lower() not in ("true", "false"):
            raise BadCell(name, f"is {shown(text)}, not true or false")
        return text.lower() == "true"
    if kind is int:
        if not (digits := text.removesuffix(".0")).isdecimal() or len(digits) > 1000:
            raise BadCell(name, f"is {shown(text)}, not a whole number")
        return int(digits)
    if name not in ("failure_lower", "failure_upper", "target"):
        return text
    if try_rational(name, number := text.replace(",", ".")) is None:
        raise BadCell(name, f"is {shown(text)}, not a number")
    return number


def typed(cells: dict[str, str]) -> Row:
    return {name: _typed(name, cells[name]) for name in COLUMNS}


def _table_of(row: Row) -> Table:
    if not 2 <= row["k"] <= LARGEST_K:
        raise BadCell("k", f"is {shown(row['k'])}, not from 2 to {LARGEST_K}")
    try:
        return Table.checked(row["items"], row["cells"], row["k"], row["layout"])
    except InputError as error:
        raise BadCell("cells", f"is impossible: {error}") from None


def check(row: Row) -> None:
    """Prove its failure rate again, and hold its other columns to that. Smaller tables are not tried again."""
    table, target = _table_of(row), rational("target", row["target"])
    methods = [name for name in routes.METHODS if not (name == "enclosure" and table.layout == "partitioned")]
    if row["method"] not in methods:
        raise BadCell("method", f"is {shown(row['method'])}, not one of {', '.join(methods)}")
    described = f"{shown(table.items)} items in {shown(table.cells)} cells with k = {table.k}"
    failure = proved(table, "bounds")
    if row["method"] != "bounds" and not (row["proved_sufficient"] and failure.lower > target):
        what = f"checking the row for {described}"
        require(routes.failure_range(table, row["method"]).cost, what, "Delete that row")
        failure = proved(table, row["method"])
    if row["proved_sufficient"] and failure.upper > target:
        raise BadCell("cells", f"is not proved to meet the target: {described} fail with chance {failure}")
    if rational("failure_lower", row["failure_lower"]) > failure.lower * _ROUNDING:
        raise BadCell("failure_lower", f"is too high: {described} fail with chance {failure}")
    if rational("failure_upper", row["failure_upper"]) * _ROUNDING < failure.upper:
        raise BadCell("failure_upper", f"is too low: {described} fail with chance {failure}")
    if row["at_least"] > row["cells"]:
        raise BadCell("at_least", "is more than the cells")
    if row["proved_minimal"] != (row["proved_sufficient"] and row["at_least"] == row["cells"]):
        raise BadCell("proved_minimal", "contradicts at_least and proved_sufficient")
