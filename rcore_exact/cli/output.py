"""Results go to standard output, and notes to standard error."""

from __future__ import annotations

import csv
import io
import json
import re
import sys
from collections.abc import Iterable, Mapping, Sequence

from flint import fmpq

from ..arithmetic.rounding import round_decimal
from ..quantities.quantity import Quantity
from ..symbolic.long_integers import long_integers

_SIGNED_NUMBER = re.compile(r"[-+](inf|[\d./]+(e[-+]?\d+)?|0x[\da-f.]+p[-+]?\d+)")


def note(text: str) -> None:
    print(f"rcore: {text}", file=sys.stderr)


def note_meanings(quantities: Iterable[Quantity]) -> None:
    for meaning in dict.fromkeys(quantity.meaning for quantity in quantities):
        note(meaning)


def described(quantity: Quantity) -> dict[str, object]:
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


def print_csv(rows: Sequence[Mapping[str, object]]) -> None:
    sys.stdout.writelines(map(csv_line, [*rows[:1], *(row.values() for row in rows)]))
