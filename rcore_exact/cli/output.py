"""Results go to standard output, and notes to standard error."""

from __future__ import annotations

import csv
import io
import json
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from flint import fmpq

from ..arithmetic.rounding import round_decimal
from ..engine.definitions import Definition, outermost
from ..quantities.family import Family
from ..quantities.quantity import Quantity
from ..results.enclosure import Enclosure
from ..runtime.errors import InputError, choice
from ..symbolic.text import long_integers

_SIGNED_NUMBER = re.compile(r"[-+](inf|[\d./]+(e[-+]?\d+)?|0x[\da-f.]+p[-+]?\d+)")
# File endings that promise a format which no command writes.
_BINARY_ENDINGS = {
    *("xlsx", "xls", "xlsm", "xlsb", "ods", "numbers", "doc", "docx", "odt", "pdf", "png", "svg", "jpg"),
    *("parquet", "feather", "arrow", "npy", "npz", "h5", "hdf5", "mat", "rds", "pkl", "pickle", "db", "sqlite"),
    *("zip", "gz", "bz2", "xz", "zst", "tar"),
}
_OTHER_TEXT_ENDINGS = {"tsv", "jsonl", "ndjson", "html", "htm", "xml", "yaml", "yml", "toml", "tex"}


def note(*texts: str | None) -> None:
    """A line for each that is not empty."""
    for text in filter(None, texts):
        print(f"rcore: {text}", file=sys.stderr)


def note_estimates(quantities: Iterable[Quantity | Family]) -> None:
    """Warn of each estimate that the user named. Exact results need no note."""
    named = (part for quantity in quantities for part in outermost(quantity._definition, _is_estimate))
    for meaning, part in {part.meaning: part for part in named}.items():
        note(f"About {part.label()}: {meaning}")


def note_advice(enclosures: list[Enclosure]) -> None:
    for advice in dict.fromkeys(each.advice for each in enclosures if each.advice):
        note(advice if len(enclosures) == 1 else f"For some rows: {advice}")


def _is_estimate(definition: Definition) -> bool:
    return definition.kind == "estimate"


def described(quantity: Quantity | Family) -> dict[str, object]:
    return {"quantity": quantity.label, "kind": quantity.kind, "meaning": quantity.meaning}


def exact_text(x: fmpq) -> str:
    """A decimal if a short one is exact, and otherwise a fraction."""
    decimal = round_decimal(x, 60)
    if x.q == 1 or decimal.as_rational() != x:
        return str(x)
    return str(round_decimal(x, len(str(abs(decimal.mantissa)).rstrip("0"))))


def print_json(data: object) -> None:
    with long_integers():
        json.dump(data, sys.stdout, indent=1, allow_nan=False)
    print()


def cell_text(value: object) -> str:
    return "" if value is None else str(value).lower() if isinstance(value, bool) else str(value)


def csv_line(cells: Iterable[object]) -> str:
    """Text that a spreadsheet would run as a formula gets an apostrophe."""
    texts = map(cell_text, cells)
    safe = ["'" + t if re.match(r"\s*[-+=@]", t) and not _SIGNED_NUMBER.fullmatch(t) else t for t in texts]
    line = io.StringIO()
    csv.writer(line, lineterminator="\n").writerow(safe)
    return line.getvalue()


def csv_lines(rows: Iterable[Mapping[str, object]]) -> Iterator[str]:
    """Under a header of the first row's keys."""
    for index, row in enumerate(rows):
        yield (csv_line(row) if index == 0 else "") + csv_line(row.values())


def print_csv(rows: Iterable[Mapping[str, object]], header: Sequence[str] = ()) -> None:
    """`header` is printed if there are no rows to take one from."""
    lines = csv_lines(rows)
    sys.stdout.write(next(lines, csv_line(header) if header else ""))
    sys.stdout.writelines(lines)


def print_result(result: Any, form: str, as_row: Callable[[Any], Mapping[str, object]], *notes: str | None) -> None:
    """In any of the three formats. The notes say what a row of CSV has no column for."""
    if form == "json":
        print_json(result.as_dict())
    elif form == "csv":
        print_csv([as_row(result)])
        note(*notes)
    else:
        print(result)


def format_for(output: str | None, asked: str | None, formats: Sequence[str], *, any_ending: bool = False) -> str:
    """The format that is asked for, or else the one that the file's ending names, or else text."""
    ending = Path(output).suffix.lower()[1:] if output else ""
    is_misleading = ending in _BINARY_ENDINGS or (ending in _OTHER_TEXT_ENDINGS and asked is None)
    if is_misleading and ending not in formats and not any_ending:
        endings = ", ".join(f".{name}" for name in formats if name != "text")
        raise InputError(f"--output cannot be written as .{ending}; use {endings} or .txt. Spreadsheets open .csv")
    return choice("format", asked or (ending if ending in formats else "text"), formats)
