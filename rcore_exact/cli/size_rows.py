"""A row of a size table: its columns, and the checks that it must pass when it is read back."""

from __future__ import annotations

from typing import Any

from flint import fmpq

from ..arithmetic.conversions import rational, try_rational
from ..iblt import Failure, Size
from ..iblt._result import proved
from ..models.layouts import LARGEST_K, checked_table, layout_named
from ..models.tables import Hashed, Table
from ..routes import iblt as routes
from ..routes.budget import require
from ..routes.iblt_lower import least_rate
from ..runtime.errors import InputError, shown
from ..verification import printed
from .output import exact_text

VERSION = 1
# For a layout that has no k. An empty cell would be lost in a table of text.
_NO_K = 0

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


class BadCell(Exception):
    def __init__(self, column: str, problem: str) -> None:
        super().__init__(f"column {column} {problem}")


def layout_text(layout: str, segment: int | None) -> str:
    """The layout's column holds its segment too, as in fuse:1024."""
    return layout if segment is None else f"{layout}:{segment}"


def row_of(size: Size) -> Row:
    failure = size.failure.as_dict()
    others = {
        "k": size.k or _NO_K,
        "layout": layout_text(size.layout, size.failure.segment),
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
    layout, _, segment = row["layout"].partition(":")
    if issubclass(layout_named(layout), Hashed) and not 2 <= row["k"] <= LARGEST_K:
        raise BadCell("k", f"is {shown(row['k'])}, not from 2 to {LARGEST_K}")
    try:
        return checked_table(row["items"], row["cells"], row["k"] or None, layout, int(segment) if segment else None)
    except InputError as error:
        raise BadCell("cells", f"is impossible: {error}") from None


def _proved_again(row: Row, table: Table, target: fmpq) -> Failure:
    methods = routes.methods_for(table)
    if row["method"] not in methods:
        raise BadCell("method", f"is {shown(row['method'])}, not one of {', '.join(methods)}")
    if row["method"] == "bounds" or least_rate(table) > target:
        return proved(table, "bounds")
    cost = routes.method_cost(table, row["method"])
    require(cost, f"checking the row for {shown(table.items)} items", "Delete that row")
    return proved(table, row["method"])


def checked(row: Row) -> Row:
    """Prove its failure rate again, and hold its other columns to that. Smaller tables are not tried again.

    A bound that a spreadsheet has rounded inwards comes back as it was proved.
    """
    table, target = _table_of(row), rational("target", row["target"])
    failure, mended = _proved_again(row, table, target), dict(row)
    truth = f"{shown(table.items)} items in {table.shape}, fail with chance {failure}"
    if (failure.upper if row["proved_sufficient"] else failure.lower) > target:
        raise BadCell("cells", f"is not proved to meet the target: {truth}")
    for end, side in (("lower", -1), ("upper", 1)):
        stated = printed.parse(column := f"failure_{end}", row[column])
        excess = side * (getattr(failure, end) - stated.value)
        # Enclosures from other releases differ in their last digits.
        if excess > stated.unit + (failure.upper - failure.lower) * (failure.method == "enclosure"):
            raise BadCell(column, f"is too {'high' if end == 'lower' else 'low'}: {truth}")
        if excess > 0:
            mended[column] = failure.as_dict()[end]
    if row["at_least"] > row["cells"]:
        raise BadCell("at_least", "is more than the cells")
    if row["proved_minimal"] != (row["proved_sufficient"] and row["at_least"] == row["cells"]):
        raise BadCell("proved_minimal", "contradicts at_least and proved_sufficient")
    return mended
