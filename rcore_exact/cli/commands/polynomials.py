"""poly and iblt floor: formulas in p, or in a symbol for the size."""

import json
import sys
from collections.abc import Iterable
from typing import Annotated, Any

from flint import fmpq_poly

from ...arithmetic.conversions import whole
from ...engine.output_costs import printing_cost
from ...quantities import algebra
from ...quantities.family import Family
from ...quantities.quantity import Quantity, definition_of
from ...runtime.errors import InputError, choice
from ...symbolic import text
from ...symbolic.text import long_integers
from .. import names, options
from ..options import Option, integer
from ..output import described, note, note_estimates, print_json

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

    formula = iblt.floor(
        symbol_or_number(items), symbol_or_number(cells), integer(k), layout=layout, order=integer(order)
    )
    _print_formula(formula, form, {"items": items, "cells": cells, "k": integer(k), "layout": layout})


def _write_polynomial(f: fmpq_poly, variable: str, latex: bool) -> None:
    """Term by term, as the text can be far larger than the polynomial."""
    sys.stdout.writelines(["0"] if f.is_zero() else text.pieces(text.terms_of(f), variable, latex=latex))


def _coefficients(f: fmpq_poly) -> Iterable[str]:
    return (f'{", " if i else ""}"{f[i]}"' for i in range(f.length()))


def poly(
    name: options.Name,
    parameters: names.SizeOrName,
    variable: Annotated[
        str,
        Option(
            "--variable",
            metavar="p|q",
            help="Write the result in powers of p, or in powers of q = 1 - p. A series is always in p.",
        ),
    ] = "p",
    order: Annotated[
        str | None,
        Option(
            "--order",
            metavar="N",
            help="Print a series, with only the terms below p^N. This reaches far larger hypergraphs than the whole "
            "polynomial does.",
        ),
    ] = None,
    terms: Annotated[
        str | None,
        Option(
            "--terms", metavar="N", help="Instead of --order, print a series with the N lowest terms that are not zero."
        ),
    ] = None,
    asymptotic: Annotated[
        bool,
        Option(
            "--asymptotic",
            help="Expand in powers of 1/v instead of p, for a hypergraph with c*v expected edges. This needs a name "
            "for -v, and --order then counts the powers of 1/v.",
        ),
    ] = False,
    form: Format = "text",
) -> None:
    """Print a quantity as an exact polynomial in the edge probability p.

    Some quantities, such as geometric_bound, are a ratio of two polynomials instead. With --order or --terms you get
    only the lowest terms, as a series. With a name for -v, the coefficients of that series are formulas in the name.

    Examples:
      rcore poly connectivity -u 5 -k 3 --format latex
      rcore poly core -v 6 -k 3 -r 2 --variable q
      rcore poly algorithm1 -v 40 -k 3 -r 2 --order 6
      rcore poly core -v n -k 3 -r 2 --order 6 --format latex
      rcore poly core -v n -k 3 -r 2 --order 4 --asymptotic
    """
    variable = choice("variable", variable, ("p", "q"))
    if "vertices" in parameters.given:
        parameters.given["vertices"] = symbol_or_number(parameters.given["vertices"])
    if isinstance(built := names.only(name, parameters), Family):
        if terms is not None or variable == "q":
            raise InputError("a name for -v goes with --order, and not with --terms or --variable q")
        print_family(built, order, asymptotic, form)
    elif asymptotic:
        raise InputError("--asymptotic needs one quantity with a name for its vertices, such as -v n")
    else:
        _print_quantity(names.one(built), variable, order, terms, form)


def _print_quantity(quantity: Quantity, variable: str, order: str | None, terms: str | None, form: str) -> None:
    definition = definition_of(quantity)
    bottom, cut = fmpq_poly(1), None
    if order is None and terms is None:
        f = algebra.ratio(definition, variable, printing_cost(definition, algebra.basis(variable), copies=0))
        top, bottom = f.top, f.bottom
    elif variable == "q" or (order is not None and terms is not None):
        raise InputError("give at most one of --order, --terms and --variable q: a series is in powers of p")
    elif order is None:
        top, cut = algebra.lowest_terms(definition, whole("terms", integer(terms), 1))
    else:
        top, cut = quantity.series(integer(order)), integer(order)
    note_estimates([quantity])
    latex = form == "latex"
    if form == "json":
        sys.stdout.write(json.dumps({**described(quantity), "variable": variable, "order": cut})[:-1])
        for key, part in (("coefficients", top), ("denominator", bottom)):
            sys.stdout.write(f', "{key}": [')
            sys.stdout.writelines(_coefficients(part))
            sys.stdout.write("]")
        print("}")
    elif bottom.is_one():
        _write_polynomial(top, variable, latex)
        print(text.with_remainder("", cut, latex=latex))
    else:
        print(text.quotient(top, bottom, variable, latex=latex))
