"""iblt floor, and the part of poly that has a symbol for the vertices."""

from typing import Annotated, Any

from ...quantities.family import Family
from ...runtime.errors import InputError, choice
from ...symbolic.long_integers import long_integers
from ..options import Option, integer
from ..output import described, note, note_estimates, print_json

FORMATS = ("text", "latex", "json")
Format = Annotated[str, Option("--format", metavar="text|latex|json", help="Output format.")]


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
    k: Annotated[str, Option("-k", metavar="K", help="The number of cells that an item takes.")],
    items: Annotated[str, Option("--items", "-m", metavar="NAME", help="A name for the items, or their number.")] = "m",
    cells: Annotated[str, Option("--cells", metavar="NAME", help="A name for the cells.")] = "n",
    layout: Annotated[
        str, Option("--layout", metavar="NAME", help="partitioned, distinct or independent.")
    ] = "partitioned",
    order: Annotated[str | None, Option("--order", metavar="N", help="Only the terms above 1/cells^N.")] = None,
    form: Format = "text",
) -> None:
    """The failure rate of a roomy table, as a formula in its items and cells.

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
