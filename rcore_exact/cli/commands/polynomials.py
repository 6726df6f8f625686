"""poly and iblt floor: formulas in p, or in a symbol for the size."""

import json
import sys
from collections.abc import Iterable
from typing import Annotated, Any

from flint import fmpq_poly

import rcore_exact as rc

from ...arithmetic.conversions import whole
from ...engine.output_costs import printing_cost
from ...quantities import algebra
from ...quantities.family import Family
from ...quantities.quantity import Quantity, definition_of
from ...results.exact import Polynomial
from ...results.notebooks import Quotient
from ...runtime.errors import InputError, choice
from ...symbolic import text
from ...symbolic.text import long_integers
from .. import names, options
from ..options import Option, integer
from ..output import described, note, note_estimates, print_json

Format = Annotated[
    str, Option("--format", metavar="text|latex|json", help="Print the formula as plain text, as LaTeX or as JSON.")
]

Variable = Annotated[
    str,
    Option(
        "--variable",
        metavar="p|q",
        help="Write the result in powers of p, or in powers of q = 1 - p. A series in q is the one about p = 1.",
    ),
]
Order = Annotated[
    str | None,
    Option(
        "--order",
        metavar="N",
        help="Print a series, with only the terms below the Nth power. This reaches far larger hypergraphs than the "
        "whole polynomial does.",
    ),
]
Terms = Annotated[
    str | None,
    Option(
        "--terms", metavar="N", help="Instead of --order, print a series with the N lowest terms that are not zero."
    ),
]
Asymptotic = Annotated[
    bool,
    Option(
        "--asymptotic",
        help="Expand in powers of 1/v instead of p, for a hypergraph with c*v expected edges. This needs a name for "
        "-v, and --order then counts the powers of 1/v.",
    ),
]
Width = Annotated[
    str | None,
    Option(
        "--width",
        metavar="LENGTH",
        help="With --format latex, break the lines to this width, such as 345pt or 8cm. By default one formula is "
        "printed on one line, and a table fits LaTeX's article class.",
    ),
]


def symbol_or_number(text: Any) -> Any:
    """A SymPy symbol where the text is a name. SymPy loads only then."""
    if not (isinstance(text, str) and text.isidentifier()):
        return integer(text)
    import sympy

    return sympy.Symbol(text)


def _print_formula(formula: Any, form: str, facts: dict[str, object], width: str | None) -> None:
    import sympy

    with long_integers():
        if form == "json":
            print_json(facts | {"sympy": sympy.sstr(formula), "latex": sympy.latex(formula)})
        elif width is not None:
            print(rc.latex(formula, width=width))
        else:
            print(sympy.latex(formula) if form == "latex" else sympy.sstr(formula).replace("**", "^"))


def _check_width(width: str | None, form: str) -> None:
    if width is not None:
        from ...export.latex import checked_width

        checked_width(width)
        if form != "latex":
            raise InputError("--width goes with --format latex")


def family_formula(family: Family, variable: str, order: str | None, terms: str | None, asymptotic: bool) -> Any:
    import sympy

    v = family.symbol
    if terms is not None or variable == "q":
        raise InputError("a name for -v goes with --order, and not with --terms or --variable q")
    if order is None:
        raise InputError(f"with the symbol {v} for the vertices, give --order for the length of the series")
    if not asymptotic:
        return family.series(integer(order))
    if str(v) == "c":
        raise InputError("c stands for the edges a vertex; give -v another name")
    formula = family.asymptotic(edges=sympy.Symbol("c") * v, order=integer(order))
    note(f"This is at c*{v} expected edges, and holds for {formula.holds_for}.")
    return formula


def each_built(name: str, parameters: names.Parameters, asymptotic: bool) -> list[Any]:
    """For each size that -v gives. A name there gives a family."""
    if "vertices" in parameters.given:
        parameters.given["vertices"] = symbol_or_number(parameters.given["vertices"])
    built = names.each(name, parameters)
    if asymptotic and not isinstance(built[0], Family):
        raise InputError("--asymptotic needs one quantity with a name for its vertices, such as -v n")
    return built


def expanded(quantity: Quantity, variable: str, order: str | None, terms: str | None) -> Quotient:
    """Its series or its rational function, as a numerator and a denominator."""
    if order is not None and terms is not None:
        raise InputError("give at most one of --order and --terms")
    if order is not None:
        return Quotient((quantity.series(integer(order), variable), Polynomial(1)))
    if terms is not None:
        return Quotient((quantity.lowest_terms(whole("terms", integer(terms), 1), variable), Polynomial(1)))
    definition = definition_of(quantity)
    f = algebra.ratio(definition, variable, printing_cost(definition, algebra.basis(variable), copies=1))
    return Quotient((Polynomial(f.top, variable), Polynomial(f.bottom, variable)))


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
    width: Width = None,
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

    _check_width(width, form)
    formula = iblt.floor(
        symbol_or_number(items), symbol_or_number(cells), integer(k), layout=layout, order=integer(order)
    )
    _print_formula(formula, form, {"items": items, "cells": cells, "k": integer(k), "layout": layout}, width)


def _coefficients(f: fmpq_poly) -> Iterable[str]:
    return (f'{", " if i else ""}"{f[i]}"' for i in range(f.length()))


def _write_json(quantity: Quantity, f: Quotient) -> None:
    top, bottom = f
    sys.stdout.write(json.dumps({**described(quantity), "variable": top.variable, "order": top.order})[:-1])
    for key, part in (("coefficients", top), ("denominator", bottom)):
        sys.stdout.write(f', "{key}": [')
        sys.stdout.writelines(_coefficients(part))
        sys.stdout.write("]")
    sys.stdout.write("}")


def _print_line(f: Quotient, *, latex: bool) -> None:
    """Term by term, as the text can be far larger than the polynomial."""
    top, bottom = f
    if not bottom.is_one():
        print(text.quotient(top, bottom, top.variable, latex=latex))
        return
    sys.stdout.writelines(["0"] if top.is_zero() else text.pieces(text.terms_of(top), top.variable, latex=latex))
    print(text.with_remainder("", top.variable, top.order, latex=latex))


def _print_table(sizes: list[Any], quantities: list[Quantity], found: list[Quotient], form: str) -> None:
    """As text or JSON."""
    for index, (size, quantity, f) in enumerate(zip(sizes, quantities, found)):
        if form == "json":
            sys.stdout.write(",\n" if index else "[")
            _write_json(quantity, f)
        else:
            sys.stdout.write(f"{size}: ")
            _print_line(f, latex=False)
    sys.stdout.write("]\n" * (form == "json"))


def poly(
    name: options.Name,
    parameters: names.SizesOrName,
    variable: Variable = "p",
    order: Order = None,
    terms: Terms = None,
    asymptotic: Asymptotic = False,
    width: Width = None,
    form: Format = "text",
) -> None:
    """Print a quantity as an exact polynomial in the edge probability p.

    Some quantities, such as geometric_bound, are a ratio of two polynomials instead. With --order or --terms you get
    only the lowest terms, as a series. With a name for -v, the coefficients of that series are formulas in the name.
    Several sizes give a table.

    Examples:
      rcore poly connectivity -u 5 -k 3 --format latex
      rcore poly core -v 6 -k 3 -r 2 --variable q
      rcore poly core -v 4:7 -k 3 -r 2 --format latex
      rcore poly connectivity -u 100 -k 2 --variable q --terms 3
      rcore poly algorithm1 -v 40 -k 3 -r 2 --order 6
      rcore poly core -v n -k 3 -r 2 --order 6 --format latex
      rcore poly core -v n -k 3 -r 2 --order 4 --asymptotic
    """
    variable = choice("variable", variable, ("p", "q"))
    _check_width(width, form)
    built = each_built(name, parameters, asymptotic)
    if isinstance(family := built[0], Family):
        formula = family_formula(family, variable, order, terms, asymptotic)
        facts = described(family) | {"vertices": str(family.symbol), "order": integer(order)}
        facts |= {"holds_for": str(formula.holds_for)} if asymptotic else {"variable": "p"}
        note_estimates([family])
        _print_formula(formula, form, facts, width)
        return
    quantities, sizes = list(map(names.one, built)), parameters.sizes
    found = [expanded(quantity, variable, order, terms) for quantity in reversed(quantities)][::-1]  # refusals first
    note_estimates(quantities)
    if sizes is not None and form == "latex":
        print(rc.latex(dict(zip(sizes, found)), width=width))
    elif sizes is not None:
        _print_table(sizes, quantities, found, form)
    elif form == "json":
        _write_json(quantities[0], found[0])
        print()
    elif width is not None:
        print(rc.latex(found[0], width=width))
    else:
        _print_line(found[0], latex=form == "latex")
