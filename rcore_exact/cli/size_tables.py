"""Tables of IBLT sizes as text, CSV or JSON, streamed or kept in a file that can be resumed."""

from __future__ import annotations

import io
import json
import os
from collections.abc import Iterable
from pathlib import Path

from ..arithmetic.conversions import try_rational
from ..iblt import Size
from ..iblt._tables import Request
from ..runtime.errors import InputError, shown
from ..runtime.limits import Limits
from ..runtime.progress import activity, steps
from ..verification import tabular
from ..verification.decoding import decoded
from . import size_rows
from .output import cell_text, csv_line
from .size_rows import COLUMNS, VERSION, BadCell, Row, row_of

_RECORD_VERSION = 1
_UNRECORDED = {"efforts": 0.0, "trials": 0.0, "seconds": Limits().seconds}


def _aligned(cells: Iterable[object]) -> str:
    widths = (max(len(name), width) for name, (_, width) in COLUMNS.items())
    return "  ".join(cell_text(cell).ljust(width) for cell, width in zip(cells, widths)).rstrip() + "\n"


def _opening(form: str) -> str:
    return "[" if form == "json" else csv_line(COLUMNS) if form == "csv" else _aligned(COLUMNS)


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
    is_torn = own_header and len(last.replace(",", " ").split()) < len(COLUMNS)
    return whole if is_torn else text


def _replace(path: Path, pieces: Iterable[str]) -> None:
    """In one step, so that an interruption leaves the last complete version."""
    draft = path.with_name(f".{path.name}.part")
    with draft.open("w", encoding="utf-8", newline="") as file:
        file.writelines(pieces)
        file.flush()
        os.fsync(file.fileno())
    draft.replace(path)


def _key(row: Row) -> str:
    return ",".join(map(cell_text, row.values()))


class TableFile:
    """A table that is saved after each row.

    A hidden record beside it lists the rows that were computed or checked here, and what each search was allowed.
    Without the record nothing is lost but time: rows are checked, and searched for, again.
    """

    def __init__(self, path: Path, form: str, request: Request) -> None:
        self.path, self.form, self.request = path.resolve(), form, request
        self.rows: dict[int, Row] = {}
        if self.path.exists() and not self.path.is_file():
            raise InputError(f"--output must be a regular file; {path} is not one")
        self.path.parent.stat()
        self._record = self.path.with_name(f".{self.path.name}.effort")
        #: What this request allows a search; and for each of those, what the rows were allowed.
        self._allowed = {
            "efforts": request.effort,
            "trials": request.trials or 0,
            "seconds": request.settings.budget.seconds,
        }
        self._had = {name: self._recorded(name) for name in self._allowed}
        try:
            if self.path.exists():
                with self.path.open("rb") as file, decoded(file) as text:
                    self._load(text.read())
        except InputError as error:
            raise InputError(
                f"cannot resume {path}: {error}. It is unchanged; mend it, or use another --output"
            ) from None

    def _recorded(self, name: str) -> dict[str, float]:
        try:
            record = json.loads(self._record.read_text("utf-8"))
            amounts = record[name] if record["version"] == _RECORD_VERSION else {}
            return {key: float(amount) for key, amount in amounts.items()}
        except (OSError, ValueError, TypeError, KeyError, AttributeError):
            return {}

    def _load(self, text: str) -> None:
        if not text.strip() or _opening(self.form).startswith(text):
            return
        table = tabular.read(io.StringIO(_without_torn_row(text)), [["items"], ["cells"], ["version"]])
        rows = list(table.rows())
        if rows and (table.notes or set(table.columns) - {""} != set(COLUMNS) or any(c.get("") for _, c in rows)):
            raise InputError("its lines or columns differ from those of a size table, and would be lost")
        with activity(f"checking {self.path.name}"):
            for where, cells in steps(rows):
                try:
                    self._take(where, cells)
                except BadCell as fault:
                    raise InputError(f"{where} is not a row that can be trusted: {fault}") from None

    def _take(self, where: str, cells: dict[str, str]) -> None:
        if cells["version"].removesuffix(".0") not in ("", str(VERSION)):
            raise InputError(f"{where} has version {shown(cells['version'])}, and this release reads {VERSION}")
        row = size_rows.typed(cells)
        asked, k = self.request, None if row["best_k"] else row["k"] or None
        stored_and_asked = {
            "target": (try_rational("target", row["target"]), asked.target),
            "layout": (row["layout"], size_rows.layout_text(asked.layout, asked.segment)),
            "k": (k, asked.k),
        }
        for column, (stored, wanted) in stored_and_asked.items():
            if stored != wanted:
                raise InputError(f"{where} was made for another {column}")
        if _key(row) not in self._had["efforts"]:
            row = size_rows.checked(row)
            self._had["efforts"].setdefault(_key(row), 0.0)
        if self.rows.setdefault(row["items"], row) != row:
            raise InputError(f"{where} contradicts an earlier row")

    def can_improve(self, items: int) -> bool:
        """Whether its row is not proved minimal, and was allowed less than this. A simulated row is left be."""
        row = self.rows[items]
        is_open = row["proved_sufficient"] and not row["proved_minimal"]
        had = {name: amounts.get(_key(row), _UNRECORDED[name]) for name, amounts in self._had.items()}
        return is_open and any(had[name] < amount for name, amount in self._allowed.items())

    def add(self, result: Size) -> None:
        """It replaces an earlier row for as many items, unless that is the better one."""
        rows = [row_of(result), *([self.rows[result.items]] if result.items in self.rows else [])]
        self.rows[result.items] = row = min(rows, key=lambda row: (row["cells"], -row["at_least"]))
        for name, amount in self._allowed.items():
            self._had[name][_key(row)] = max(amount, self._had[name].get(_key(row), 0))
        self.save()

    def save(self) -> None:
        rows = [self.rows[items] for items in sorted(self.rows)]
        keys = set(map(_key, rows))
        record = {name: {key: x for key, x in amounts.items() if key in keys} for name, amounts in self._had.items()}
        _replace(self._record, [json.dumps({"version": _RECORD_VERSION} | record)])
        lines = (_line(row, self.form, index == 0) for index, row in enumerate(rows))
        _replace(self.path, [_opening(self.form), *lines, _closing(self.form)])
