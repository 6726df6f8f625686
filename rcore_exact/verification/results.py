"""Checking a file of results."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from flint import arb, fmpq

from ..arithmetic.conversions import dyadic
from ..definitions.base import Definition
from ..quantities.evaluation import point
from ..quantities.quantity import Quantity, definition_of
from ..runtime.errors import InputError, shown
from . import printed, tabular, vectors
from .formats import Format, format_named
from .judge import Tolerance, judge, report
from .report import Report
from .verify import truths

_WORDS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_THOUSANDS = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_SHORT_VALUES = "Print values with 17 digits or in hex (%.17g or %a), or ask for a looser --rtol."
_SHORT_INPUTS = "Each p stands for the nearest float to its text. If it was rounded for printing, use %a."


@dataclass(frozen=True)
class _Row:
    where: str
    definition: Definition
    p: fmpq
    result: printed.Printed


@contextmanager
def _at(where: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{where}: {error}") from None


def _parameter_columns(table: tabular.Table, arguments: Mapping[str, str]) -> dict[str, str]:
    """The column of each parameter that has one. The vertices may go by either letter."""
    columns = {}
    for key, argument in arguments.items():
        names = (argument, "vertices", "u", "v") if key == "vertices" else (argument,)
        if column := next((name for name in names if name in table.columns), None):
            columns[key] = column
    return columns


def _finite(name: str, cell: str, decimal_mark: str | None) -> fmpq:
    if name != "p" and (match := _THOUSANDS.fullmatch(cell)) and match[1] != (decimal_mark or "."):
        raise InputError(f"{name} {shown(cell)} is ambiguous; write it without a thousands separator")
    number = printed.parse(name, cell).value
    if isinstance(number, float):
        raise InputError(f"{name} must be finite; got {shown(cell)}")
    return number


def _parameter(name: str, cell: str, decimal_mark: str | None) -> Any:
    if name == "printed":
        return _WORDS.get(cell.lower(), cell)
    if name in ("local", "reading"):
        return cell.lower()
    number = _finite(name, cell, decimal_mark)
    return int(number.p) if number.q == 1 else cell


def _rows(
    table: tabular.Table,
    quantity_for: Callable[[dict[str, Any]], Quantity],
    columns: dict[str, str],
    flags: dict[str, Any],
    form: Format,
) -> Iterator[_Row]:
    decimal_mark = "," if any("," in cells["value"] for _, cells in table.rows) else None
    built: dict[tuple[Any, ...], Definition] = {}
    for where, cells in table.rows:
        with _at(where):
            own = {key: _parameter(name, cells[name], decimal_mark) for key, name in columns.items() if cells[name]}
            for key in own.keys() & flags.keys():
                if own[key] != flags[key]:
                    raise InputError(f"{columns[key]} is {shown(own[key])}, but its flag is {shown(flags[key])}")
            if (given := tuple(own.items())) not in built:
                built[given] = definition_of(quantity_for(flags | own))
            axis = "p" if "p" in cells and (cells["p"] or not cells.get("edges")) else "edges"
            x = _Shown(_finite(axis, cells[axis], decimal_mark), cells[axis])
            p = point(built[given], **{axis: x})
            yield _Row(where, built[given], dyadic(form.nearest(p)), printed.parse("value", cells["value"]))


@dataclass(frozen=True, repr=False)
class _Shown:
    """A number that errors quote as it stood in the file."""

    number: fmpq
    cell: str

    def as_integer_ratio(self) -> tuple[int, int]:
        return int(self.number.p), int(self.number.q)

    def __repr__(self) -> str:
        return repr(self.cell)


def verify_file(
    data: bytes,
    quantity_for: Callable[[dict[str, Any]], Quantity],
    arguments: Mapping[str, str],
    flags: dict[str, Any],
    tolerance: Tolerance,
    precision: str | int | None,
) -> Report:
    """`arguments` maps the key of each of the quantity's parameters to its name; `flags` holds some values."""
    table = tabular.read(tabular.decoded(data), [["p", "edges"], ["value"]])
    if not table.rows:
        raise InputError("the file has a header but no rows, and checking nothing is never a pass")
    columns = _parameter_columns(table, arguments)
    used = ["p", "edges", "value", *columns.values()]
    if repeated := [name for name in used if table.columns.count(name) > 1]:
        raise InputError(f"the header is ambiguous: it has two columns named {repeated[0]}")
    stated = vectors.stated_precision(table)
    form = format_named(stated if precision is None else precision)
    rows = list(_rows(table, quantity_for, columns, flags, form))

    points: dict[Definition, list[fmpq]] = defaultdict(list)
    for row in rows:
        points[row.definition].append(row.p)
    found = {d: truths(d, list(dict.fromkeys(ps)), form, optional=False)[0] for d, ps in points.items()}
    judged = []
    for row, spread in zip(rows, printed.spreads([row.result for row in rows], form.round_trip_digits)):
        value = row.result.value
        result = arb(value) if isinstance(value, float) else form.nearest(value)
        check = judge(row.p, result, found[row.definition][row.p], form, tolerance, spread)
        judged.append((row.definition, row.p, replace(check, where=row.where)))

    notes, verdicts = list(table.notes), {check.verdict for _, _, check in judged}
    if ignored := [shown(name) for name in table.columns if name and name not in (*used, *vectors.COLUMNS)]:
        notes.append(f"Ignored columns: {', '.join(ignored)}.")
    if "too_few_digits" in verdicts:
        notes.append(_SHORT_VALUES)
    lengths = [printed.parse("p", cells["p"]).digits for _, cells in table.rows if cells.get("p")]
    if "inaccurate" in verdicts and 5 <= max(lengths, default=0) < form.round_trip_digits - 1:
        notes.append(_SHORT_INPUTS)
    label = rows[0].definition.label() + f" and {len(points) - 1} more" * (len(points) > 1)
    return report(label, judged, form, tolerance, notes)
