"""Test vectors: exact inputs with their correctly rounded results."""

from __future__ import annotations

from flint import arb, fmpq

from ..arithmetic.conversions import Whole, dyadic, whole
from ..arithmetic.rounding import to_double
from ..definitions.base import Definition
from ..quantities.value import bits_for, checked_digits, settled
from ..routes.certifying import certified
from ..routes.precision_loop import Result
from ..runtime.errors import InputError, choice, shown
from .formats import NAMED
from .judge import rounded_truth
from .points import default_points
from .table import TextTable
from .verify import wherever_possible

VERSION = 1
VERSION_COLUMN = "vectors_version"
#: What a file of vectors holds besides p, value and the quantity's parameters.
COLUMNS = ("p_decimal", "value_decimal", "precision", VERSION_COLUMN, "quantity", "kind", "meaning")


def _hex(x: arb) -> str:
    return (to_double(dyadic(x)) if x.is_finite() else float(x)).hex()


def vectors(
    definition: Definition, points: list[fmpq] | None, precision: str, digits: Whole, seed: Whole
) -> tuple[list[dict[str, object]], list[str]]:
    """A row for each point, rounded into the format first; and a note on default points that were left out."""
    form, length = NAMED[choice("precision", precision, NAMED)], checked_digits(digits)
    given = points if points is not None else default_points(definition, whole("seed", seed), form)
    chosen = [dyadic(form.nearest(p)) for p in given]

    def row(p: fmpq) -> dict[str, object]:
        def settle(x: Result) -> dict[str, object] | None:
            truth, value = rounded_truth(x, form), settled(x, length)
            if truth is None or value is None:
                return None
            exact = {"p": to_double(p).hex(), "value": _hex(truth.rounded)}
            return {**exact, "p_decimal": repr(to_double(p)), "value_decimal": str(value)}

        return certified(definition, p, bits_for(length) + 32, settle)

    found, notes = wherever_possible(definition, chosen, row, optional=points is None)
    return [found[p] for p in chosen if p in found], notes


def stated_precision(table: TextTable) -> str:
    """That of a file of vectors, once its version is checked; float64 for any other file."""
    if VERSION_COLUMN not in table.columns:
        return "float64"
    stated = set()
    for where, cells in table.rows():
        if cells[VERSION_COLUMN].removesuffix(".0") not in ("", str(VERSION)):
            version = shown(cells[VERSION_COLUMN])
            raise InputError(f"{where}: this release reads vectors of version {VERSION}, not {version}; upgrade")
        stated.add(cells.get("precision") or "float64")
    if len(stated) > 1:
        raise InputError("the file mixes vectors of different precisions; verify them apart")
    return stated.pop().lower()
