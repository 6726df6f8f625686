"""Tables of IBLT sizes as text, CSV or JSON, streamed or kept in a file that can be resumed."""

from __future__ import annotations

import errno
import io
import json
import os
import re
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from ..arithmetic.conversions import try_rational
from ..iblt import Size
from ..iblt._tables import Request
from ..runtime.errors import InputError, shown
from ..runtime.limits import Limits
from ..runtime.progress import progress_bar, steps
from ..verification import tabular
from ..verification.decoding import MOST_BYTES, decoded
from ..verification.table import TextTable
from . import size_rows
from .output import cell_text, csv_line, note
from .size_rows import COLUMNS, VERSION, BadCell, Row, row_of

_RECORD_VERSION = 1
_UNRECORDED = {"efforts": 0.0, "trials": 0.0, "seconds": Limits().seconds}
# Another run holds the lock for longer than this only while it checks rows.
_QUIET_WAIT_SECONDS = 2
# What a cut leaves after the last whole row of JSON; and of a row of text or CSV.
_TORN_ENTRY = re.compile(r"\s*,?\s*(\{[^{}\n]*)?")
_TORN_LINE = re.compile(r"\d+([ ,]+\d+){0,2}[ ,]*|(\d+[ ,]+){3}[tf][-+\w.:/ ,]*")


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
    if text.startswith("[\n{"):
        end = max(1, text.rfind("}") + 1)
        return text[:end] + "]" if _TORN_ENTRY.fullmatch(text, end) else text
    whole, _, last = text.rpartition("\n")
    has_own_header = text.startswith((_opening("csv"), _opening("text")))
    is_short = len(last.replace(",", " ").split()) < len(COLUMNS)
    return whole if has_own_header and is_short and _TORN_LINE.fullmatch(last) else text


def _holds_only_rows(table: TextTable) -> bool:
    """Anything else would not be written back."""
    has_our_columns = not table.columns or set(table.columns) - {""} == set(COLUMNS)
    has_more = table.notes or table.unread or any(cells.get("") for _, cells in table.rows())
    return has_our_columns and not has_more


def _replace(path: Path, content: bytes, like: os.stat_result | None) -> None:
    """In one step, so that an interruption leaves the last complete version. It gets the owners and mode of `like`."""
    draft = path.with_name(f".{path.name}.part")
    draft.unlink(missing_ok=True)
    with draft.open("xb") as file:
        if like is not None:
            # Most users may set the group, but not the owner.
            for owner, group in ((-1, like.st_gid), (like.st_uid, -1)) if hasattr(os, "chown") else ():
                with suppress(OSError):
                    os.chown(draft, owner, group)
            with suppress(OSError):  # some file systems have no modes
                draft.chmod(stat.S_IMODE(like.st_mode))
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    draft.replace(path)


def _key(row: Row) -> str:
    return ",".join(map(cell_text, row.values()))


class TableFile:
    """A table that is saved after each row. Runs that share it take turns, and each keeps what the others added.

    A hidden record beside it lists the rows that were computed or checked here, and what each search was allowed.
    Without the record nothing is lost but time: rows are checked, and searched for, again.
    """

    def __init__(self, path: Path, form: str, request: Request) -> None:
        self.path, self.form, self.request, self._name = path.resolve(), form, request, path
        self.rows: dict[int, Row] = {}
        if path.exists() and not path.is_file():
            raise InputError(f"--output must be a regular file; {path} is not one")
        self.path.parent.stat()
        self._record = self.path.with_name(f".{self.path.name}.effort")
        #: What this request allows a search; and for each of those, what the rows were allowed.
        self._allowed = {
            "efforts": request.effort,
            "trials": request.trials or 0,
            "seconds": request.settings.budget.seconds,
        }
        self._had: dict[str, dict[str, float]] = {name: {} for name in self._allowed}
        if not (lock := self.path.with_name(f".{self.path.name}.lock")).exists():
            lock.touch()  # where it cannot be made, FileLock would wait for ever
        self._lock = FileLock(lock)
        #: The file as it was last read or written here.
        self._content = b""
        with self._turn():
            self._save()  # mends a torn file

    @contextmanager
    def _turn(self) -> Iterator[None]:
        """Lock the file, and take in whatever has been written to it meanwhile."""
        try:
            held = self._lock.acquire(_QUIET_WAIT_SECONDS)
        except Timeout:
            note(f"Waiting for another run that is using {self.path.name}.")
            held = self._lock.acquire()
        with held:
            for name, amounts in self._had.items():
                amounts |= {key: max(x, amounts.get(key, 0)) for key, x in self._recorded(name).items()}
            try:
                self._read()
            except InputError as error:
                raise InputError(
                    f"cannot resume {self._name}: {error}. It is unchanged; mend it, or use another --output"
                ) from None
            yield

    def _read(self) -> None:
        if not self.path.exists():
            self._content = b""
            return
        with self.path.open("rb") as file:
            if (content := file.read(MOST_BYTES + 1)) == self._content:
                return
        with decoded(io.BytesIO(content)) as text:
            for row in self._rows_in(text.read()):
                self._keep_the_better(row)
        self._content = content

    def _recorded(self, name: str) -> dict[str, float]:
        try:
            record = json.loads(self._record.read_text("utf-8"))
            amounts = record[name] if record["version"] == _RECORD_VERSION else {}
            return {key: float(amount) for key, amount in amounts.items()}
        except (OSError, ValueError, TypeError, KeyError, AttributeError):
            return {}

    def _rows_in(self, content: str) -> list[Row]:
        if not content.strip() or _opening(self.form).startswith(content):
            return []
        table = tabular.read(io.StringIO(_without_torn_row(content)), [["items"], ["cells"], ["version"]])
        if not _holds_only_rows(table):
            raise InputError("its lines or columns differ from those of a size table, and would be lost")
        rows: dict[int, Row] = {}
        with progress_bar(f"checking {self.path.name}"):
            for where, cells in steps(table.rows(), table.length):
                try:
                    row = self._trusted(where, cells)
                except BadCell as fault:
                    raise InputError(f"{where} is not a row that can be trusted: {fault}") from None
                if rows.setdefault(row["items"], row) != row:
                    raise InputError(f"{where} contradicts an earlier row")
        return list(rows.values())

    def _trusted(self, where: str, cells: dict[str, str]) -> Row:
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
        return row

    def _keep_the_better(self, row: Row) -> Row:
        """Of this row and an earlier one for as many items."""
        rivals = row, self.rows.get(row["items"], row)
        self.rows[row["items"]] = better = min(rivals, key=lambda each: (each["cells"], -each["at_least"]))
        return better

    def can_improve(self, items: int) -> bool:
        """Whether its row is not proved minimal, and was allowed less than this. A simulated row is left be."""
        row = self.rows[items]
        is_open = row["proved_sufficient"] and not row["proved_minimal"]
        had = {name: amounts.get(_key(row), _UNRECORDED[name]) for name, amounts in self._had.items()}
        return is_open and any(had[name] < amount for name, amount in self._allowed.items())

    def add(self, result: Size) -> None:
        with self._turn():
            key = _key(self._keep_the_better(row_of(result)))
            for name, amount in self._allowed.items():
                self._had[name][key] = max(amount, self._had[name].get(key, 0))
            self._save()

    def require_writable(self) -> None:
        """Renaming a draft over a read-only file would succeed."""
        if self.path.exists() and not os.access(self.path, os.W_OK):
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), self._name)

    def _save(self) -> None:
        rows = [self.rows[items] for items in sorted(self.rows)]
        keys, before = set(map(_key, rows)), self.path.stat() if self.path.exists() else None
        record = {name: {key: x for key, x in amounts.items() if key in keys} for name, amounts in self._had.items()}
        _replace(self._record, json.dumps({"version": _RECORD_VERSION} | record).encode(), before)
        lines = (_line(row, self.form, index == 0) for index, row in enumerate(rows))
        if (content := "".join([_opening(self.form), *lines, _closing(self.form)]).encode()) != self._content:
            self.require_writable()
            _replace(self.path, content, before)
            self._content = content
