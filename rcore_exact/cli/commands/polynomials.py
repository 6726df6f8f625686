"""poly."""

import json
import sys
from collections.abc import Iterable
from typing import Annotated

from flint import fmpq_poly

from ...arithmetic.conversions import whole
from ...quantities import algebra
from ...quantities.family import Family
from ...quantities.quantity import Quantity, definition_of
from ...routes.finishing import printing_cost
from ...runtime.errors import InputError, choice
from ...symbolic import text
from .. import names, options
from ..options import Option, integer
from ..output import described, note_estimates
from . import formulas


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
    form: formulas.Format = "text",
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
    form, variable = choice("format", form, formulas.FORMATS), choice("variable", variable, ("p", "q"))
    if "vertices" in parameters.given:
        parameters.given["vertices"] = formulas.symbol_or_number(parameters.given["vertices"])
    if isinstance(built := names.only(name, parameters), Family):
        if terms is not None or variable == "q":
            raise InputError("a name for -v goes with --order, and not with --terms or --variable q")
        formulas.print_family(built, order, asymptotic, form)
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
