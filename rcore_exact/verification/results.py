"""Checking a file of results."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from tempfile import TemporaryFile
from typing import IO, Any

from flint import arb, fmpq

from ..arithmetic.conversions import dyadic, rational
from ..arithmetic.rounding import to_double
from ..engine import certifying
from ..engine.costs import require
from ..engine.definitions import Definition
from ..engine.output_costs import verdicts_cost
from ..quantities.evaluation import point
from ..quantities.quantity import Quantity, definition_of
from ..runtime.errors import InputError, TooLargeError, shown
from ..runtime.progress import progress_bar, steps
from . import formats, tables, verify
from .checks import Check, StoredChecks
from .formats import Format, format_named
from .judge import Scale, Tolerance, Truth, bits_to_judge, judge, label_of, precision_name, truth_at, worst_checks
from .report import Report
from .tables import TextTable, decoded

# The true values that a file of results calls for: priced as a whole before any is computed.

# So many different rows are remembered, so that a repeat of one is free.
_REMEMBERED = 20_000
_SAMPLE = 64
_FIRST_LOOK = 1024


@dataclass(slots=True)
class _Points:
    """How many different p in (0,1) one quantity has, and an even sample of them."""

    count: int = 0
    stride: int = 1
    sample: list[fmpq] = field(default_factory=list)

    def add(self, p: fmpq) -> None:
        if self.count % self.stride == 0:
            self.sample.append(p)
        if len(self.sample) > _SAMPLE:
            self.sample, self.stride = self.sample[::2], 2 * self.stride
        self.count += 1


class Workload:
    """Announce every row with `expect`, then call `require`, and only then ask for `truth`."""

    def __init__(self, form: Format, rows: int, log: bool = False) -> None:
        self._log = log
        self._form, self._rows, self._bits = form, rows, bits_to_judge(form)
        self._points: dict[Definition, _Points] = {}
        self._truths: dict[tuple[Definition, fmpq], Truth | None] = {}
        self._announced, self._next_look = 0, _FIRST_LOOK
        self.require()

    def expect(self, definition: Definition, p: fmpq) -> None:
        if 0 < p < 1 and (definition, p) not in self._truths:
            self._points.setdefault(definition, _Points()).add(p)
            if len(self._truths) < _REMEMBERED:
                self._truths[definition, p] = None
        self._announced += 1
        if self._announced == self._next_look:  # so that a refusal does not wait for the end of a long file
            self._next_look *= 2
            self.require()

    def require(self) -> None:
        cost = verdicts_cost(self._rows)
        for definition, points in self._points.items():
            cost = cost.then(certifying.price(definition, points.sample, self._bits, points.count))
        part = f"the first {self._announced:,} of " * (0 < self._announced < self._rows)
        require(cost, f"judging {part}the {self._rows:,} rows of this file", "Use fewer rows or vertices")

    def truth(self, definition: Definition, p: fmpq) -> Truth:
        if (points := self._points.pop(definition, None)) is not None and points.count > 1:
            certifying.share(definition, certifying.typical_plan(definition, points.sample, self._bits), points.count)
        if (truth := self._truths.get((definition, p))) is None:
            truth = truth_at(definition, p, self._form, self._log)
            if (definition, p) in self._truths:
                self._truths[definition, p] = truth
        return truth


MOST_QUANTITIES = 100_000
# A p with fewer digits than this was probably typed, not rounded.
_SHORTEST_ROUNDED_P = 5

_WORDS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_THOUSANDS = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_SHORT_VALUES = (
    "Print values with 17 digits or in hex (%.17g or %a), or ask for a looser --rtol. "
    "pandas keeps every digit in CSV, but not in JSON."
)
_SHORT_INPUTS = "Each p stands for the nearest float to its text. If it was rounded for printing, use %a."
_OWN_ANSWERS = (
    "These are test vectors, and every value equals the answer that they came with. "
    "If your results are in another column, they were not judged; put them under the name value."
)


@dataclass(frozen=True)
class _Row:
    where: str
    definition: Definition
    p: fmpq
    digits_of_p: int
    result: formats.Printed


@contextmanager
def _at(where: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{where}: {error}") from None


def _parameter_columns(table: TextTable, arguments: Mapping[str, str]) -> dict[str, str]:
    """The column of each parameter that has one. The vertices may go by either letter."""
    columns = {}
    for key, argument in arguments.items():
        names = (argument, "vertices", "u", "v") if key == "vertices" else (argument,)
        if column := next((name for name in names if name in table.columns), None):
            columns[key] = column
    return columns


def _finite(name: str, cell: str, decimal_mark: str | None) -> tuple[fmpq, int]:
    """The number, and how many digits it was printed with."""
    if name != "p" and (match := _THOUSANDS.fullmatch(cell)) and match[1] != (decimal_mark or "."):
        raise InputError(f"{name} {shown(cell)} is ambiguous; write it without a thousands separator")
    number = formats.parse(name, cell)
    if isinstance(number.value, float):
        raise InputError(f"{name} must be finite; got {shown(cell)}")
    return number.value, number.digits


def _parameter(name: str, cell: str, decimal_mark: str | None) -> Any:
    if name == "printed":
        return _WORDS.get(cell.lower(), cell)
    if name in ("local", "reading"):
        return cell.lower()
    number, _ = _finite(name, cell, decimal_mark)
    return int(number.p) if number.q == 1 else cell


@dataclass(frozen=True, repr=False)
class _Shown:
    """A number that errors quote as it stood in the file."""

    number: fmpq
    cell: str

    def as_integer_ratio(self) -> tuple[int, int]:
        return int(self.number.p), int(self.number.q)

    def __repr__(self) -> str:
        return repr(self.cell)


@dataclass(frozen=True)
class Examiner:
    """Judges files of results. It reads each several times over, and keeps no more than a few rows in memory."""

    quantity_for: Callable[[dict[str, Any]], Quantity]
    #: From the key of each of the quantity's parameters to its name.
    arguments: Mapping[str, str]
    #: The values of some of them.
    flags: dict[str, Any]
    tolerance: Tolerance
    #: None leaves it to the file.
    precision: str | int | None
    #: Whether the results are natural logarithms.
    log: bool = False

    def form(self, stated: str = "float64") -> Format:
        return format_named(stated if self.precision is None else self.precision)

    @contextmanager
    def report_on(self, source: IO[bytes]) -> Iterator[Report]:
        """Its checks are on disk, and last as long as the block."""
        with decoded(source) as text, TemporaryFile() as store:
            with progress_bar("verifying"):
                table = tables.read(text, [["p", "edges"], ["value"]], unnamed=["p", "value"])
                found = self._report(_Results(self, table), StoredChecks(store))
            yield found

    def _report(self, results: _Results, checks: StoredChecks) -> Report:
        form, length = results.form, results.table.length
        workload, values, longest_p = Workload(form, length, self.log), formats.Column(form.round_trip_digits), 0
        for row in results.rows():
            workload.expect(row.definition, row.p)
            values.add(row.result)
            longest_p = max(longest_p, row.digits_of_p)
        workload.require()

        def judged(row: _Row) -> tuple[Definition, fmpq, Check]:
            result = arb(row.result.value) if isinstance(row.result.value, float) else form.nearest(row.result.value)
            with _at(row.where):
                truth = workload.truth(row.definition, row.p)
            scale = Scale(row.definition.is_chance, self.log)
            check = judge(scale, to_double(row.p), result, truth, form, self.tolerance, values.spread(row.result))
            checks.append(check := replace(check, where=row.where))
            return row.definition, row.p, check

        worst = worst_checks(map(judged, steps(results.rows(), length)), self.log)
        found = Report(
            label_of(results.label, self.log), precision_name(form), str(self.tolerance), checks, worst, results.notes()
        )
        failures = found.failures
        if failures["too_few_digits"]:
            found.notes.append(_SHORT_VALUES)
        if failures["inaccurate"] and _SHORTEST_ROUNDED_P <= longest_p < form.round_trip_digits - 1:
            found.notes.append(_SHORT_INPUTS)
        if "value_decimal" in results.table.columns and found.passed and found.max_ulps == 0:
            found.notes.append(_OWN_ANSWERS)
        return found

    def empty_report(self, quantity: Quantity) -> Report:
        return Report(label_of(quantity.label, self.log), precision_name(self.form()), str(self.tolerance), [], [], [])

    def unanswered(self, report: Report, asked: list[float]) -> str:
        """A sentence on the points that were asked for and have no row, if there are any."""
        form = self.form()
        left = dict.fromkeys(to_double(dyadic(form.nearest(rational("p", p)))) for p in asked)
        count = len(left)
        for check in report.checks:
            left.pop(check.p, None)
        if not left:
            return ""
        first = next(iter(left))
        hint = " Print each p as it was given." * (len(report.checks) >= count)
        return f"The program left {len(left)} of {count} points unanswered, the first at p = {first!r}.{hint}"


class _Results:
    """A table, read as results for a quantity."""

    def __init__(self, examiner: Examiner, table: TextTable) -> None:
        if not table.length:
            raise InputError("the file has a header but no rows, and checking nothing is never a pass")
        self.examiner, self.table = examiner, table
        self.columns = _parameter_columns(table, examiner.arguments)
        self.used = ["p", "edges", "value", *self.columns.values()]
        if repeated := [name for name in self.used if table.columns.count(name) > 1]:
            raise InputError(f"the header is ambiguous: it has two columns named {repeated[0]}")
        self.form = examiner.form(verify.stated_precision(table))
        self.decimal_mark = "," if any("," in cells["value"] for _, cells in table.rows()) else None
        self._built: dict[tuple[Any, ...], Definition] = {}

    def _definition(self, cells: dict[str, str]) -> Definition:
        flags, columns = self.examiner.flags, self.columns
        own = {key: _parameter(name, cells[name], self.decimal_mark) for key, name in columns.items() if cells[name]}
        for key in own.keys() & flags.keys():
            if own[key] != flags[key]:
                raise InputError(f"{columns[key]} is {shown(own[key])}, but its flag is {shown(flags[key])}")
        if (given := tuple(own.items())) not in self._built:
            if len(self._built) == MOST_QUANTITIES:
                raise TooLargeError(f"the file has more than {MOST_QUANTITIES:,} different quantities; split it")
            self._built[given] = definition_of(self.examiner.quantity_for(flags | own))
        return self._built[given]

    def rows(self) -> Iterator[_Row]:
        for where, cells in self.table.rows():
            with _at(where):
                definition = self._definition(cells)
                axis = "p" if "p" in cells and (cells["p"] or not cells.get("edges")) else "edges"
                x, digits = _finite(axis, cells[axis], self.decimal_mark)
                p = dyadic(self.form.nearest(point(definition, **{axis: _Shown(x, cells[axis])})))
                row = _Row(where, definition, p, digits * (axis == "p"), formats.parse("value", cells["value"]))
            yield row

    @property
    def label(self) -> str:
        first, *others = dict.fromkeys(self._built.values())
        return first.label() + f" and {len(others)} more" * bool(others)

    def notes(self) -> list[str]:
        ignored = [shown(name) for name in self.table.columns if name and name not in (*self.used, *verify.COLUMNS)]
        return [*self.table.notes, *[f"Ignored columns: {', '.join(ignored)}."] * bool(ignored)]
