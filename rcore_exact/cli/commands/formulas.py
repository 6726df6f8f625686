"""iblt floor, and the part of poly that has a symbol for the vertices."""

from typing import Annotated, Any

from ...quantities.family import Family
from ...runtime.errors import InputError, choice
from ...symbolic.long_integers import long_integers
from ..options import Option, integer
from ..output import described, note, note_estimates, print_json

FORMATS = ("text", "latex", "json")
Format = Annotated[
    str, Option("--format", metavar="text|latex|json", help="Print the formula as plain text, as LaTeX or as JSON.")
]


def symbol_or_number(text: Any) -> Any:
    """A SymPy symbol where the text is a name. SymPy loads only then."""
    if not (isinstance(text, str) and text.isidentifier()):
        return integer(text)
    import sympy

    return sympy.Symbol(text)


def _print_formula(formula: Any, form: str, facts: dict[str, object]) -> None:
    import sympy

    with long_integers():
        if form == "json":
            print_json(facts | {"sympy": sympy.sstr(formula), "latex": sympy.latex(formula)})
        else:
            print(sympy.latex(formula) if form == "latex" else sympy.sstr(formula).replace("**", "^"))


def print_family(family: Family, order: str | None, asymptotic: bool, form: str) -> None:
    import sympy

    v, facts = family.symbol, described(family) | {"vertices": str(family.symbol), "order": integer(order)}
    if order is None:
        raise InputError(f"with the symbol {v} for the vertices, give --order for the length of the series")
    if not asymptotic:
        formula, facts["variable"] = family.series(integer(order)), "p"
    elif str(v) == "c":
        raise InputError("c stands for the edges a vertex; give -v another name")
    else:
        formula = family.asymptotic(edges=sympy.Symbol("c") * v, order=integer(order))
        facts["holds_for"] = str(formula.holds_for)
        note(f"This is at c*{v} expected edges, and holds for {formula.holds_for}.")
    note_estimates([family])
    _print_formula(formula, form, facts)


def floor(
    k: Annotated[str, Option("-k", metavar="K", help="Each item is stored in K cells.")],
    items: Annotated[
        str,
        Option(
            "--items",
            "-m",
            metavar="NAME",
            help="Use this name for the number of items in the formula, or give the number itself.",
        ),
    ] = "m",
    cells: Annotated[
        str,
        Option(
            "--cells",
            metavar="NAME",
            help="Use this name for the number of cells in the formula. It cannot be a number.",
        ),
    ] = "n",
    layout: Annotated[
        str,
        Option(
            "--layout",
            metavar="NAME",
            help="Choose how an item's cells are picked. The layouts with a formula are partitioned (one cell in "
            "each of k equal parts of the table), distinct (k different cells) and independent (k cells that "
            "may repeat).",
        ),
    ] = "partitioned",
    order: Annotated[
        str | None,
        Option(
            "--order",
            metavar="N",
            help="Keep the powers of 1/cells below the Nth. The default is 2K + 1, which reaches the first term for "
            "four items.",
        ),
    ] = None,
    form: Format = "text",
) -> None:
    """Print a formula for the failure rate of an IBLT with cells to spare.

    Such a table fails only when a few items block each other, and that chance is called its floor. The formula is a
    series in 1/cells. It does not describe a crowded table, so use 'rcore iblt size' to choose a size.

    Examples:
      rcore iblt floor -k 3
      rcore iblt floor -k 4 --layout distinct --order 7 --format latex
    """
    from ... import iblt

    form = choice("format", form, FORMATS)
    formula = iblt.floor(
        symbol_or_number(items), symbol_or_number(cells), integer(k), layout=layout, order=integer(order)
    )
    _print_formula(formula, form, {"items": items, "cells": cells, "k": integer(k), "layout": layout})
