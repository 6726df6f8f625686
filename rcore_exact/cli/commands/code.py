"""code: a quantity as source text."""

from pathlib import Path
from typing import Annotated, Any

import rcore_exact as rc

from ...quantities.family import Family
from ...runtime.errors import InputError, choice, shown
from .. import names, options
from ..options import Option
from ..output import described, note_estimates, print_json
from .polynomials import Asymptotic, Order, Terms, Variable, each_built, expanded, family_formula

_BY_ENDING = {
    "": "c",
    ".c": "c",
    ".h": "c",
    ".py": "python",
    ".m": "mathematica",
    ".wl": "mathematica",
    ".sage": "sage",
}


def code(
    quantity: options.Name,
    parameters: names.SizeOrName,
    language: Annotated[
        str | None,
        Option(
            "--language",
            "-l",
            metavar="c|python|mathematica|sage",
            help="Write in this language. By default the ending of --output names it, and with none it is c.",
        ),
    ] = None,
    name: Annotated[str, Option("--name", metavar="NAME", help="Give the function this name.")] = "f",
    rtol: Annotated[str, Option("--rtol", metavar="X", help="In C and Python, allow this relative error.")] = "1e-12",
    atol: Annotated[
        str | None,
        Option(
            "--atol",
            metavar="X",
            help="In C and Python, also allow this absolute error. A range with a pole or a change of sign needs it.",
        ),
    ] = None,
    log: Annotated[
        bool, Option("--log", help="In C and Python, return the natural logarithm, which does not underflow.")
    ] = False,
    between: Annotated[
        str, Option("--between", metavar="LOW:HIGH", help="In C and Python, serve only this range of p.")
    ] = "0:1",
    variable: Variable = "p",
    order: Order = None,
    terms: Terms = None,
    asymptotic: Asymptotic = False,
    equations: Annotated[
        bool,
        Option(
            "--equations",
            help="In Mathematica and Sage, write the recurrences. A name for -v gives them too, without --order.",
        ),
    ] = False,
    output: Annotated[
        str | None, Option("-o", "--output", metavar="FILE", help="Save the code in this file instead of printing it.")
    ] = None,
    form: Annotated[
        str, Option("--format", metavar="text|json", help="Print the code as it is, or inside a JSON object.")
    ] = "text",
) -> None:
    """Write a quantity as a function in C or Python, or as an exact definition for Mathematica or Sage.

    The function in C or Python works in doubles and does not cancel. Its header states the bound on its error, and
    whether that bound is proved or only tested. The flags for a series apply to Mathematica and Sage.

    Examples:
      rcore code core -v 5 -k 3 -r 2
      rcore code connectivity -u 50 -k 3 --name connected -o connected.c
      rcore code connectivity -u 8 -k 2 --language python --log
      rcore code core -v n -k 3 -r 2 --language sage --order 5
      rcore code core -v n -k 3 -r 2 --language mathematica
    """
    from ...export.code import IN_FLOATS, LANGUAGES

    ending = Path(output or "").suffix.lower()
    if language is None and ending not in _BY_ENDING:
        raise InputError(f"the ending {shown(ending)} names no language; give --language")
    language = choice("--language", (language or _BY_ENDING[ending]).lower(), LANGUAGES)
    is_expanded = choice("variable", variable, ("p", "q")) == "q" or asymptotic or (order, terms) != (None, None)
    if language in IN_FLOATS and (is_expanded or equations):
        raise InputError("--variable, --order, --terms, --asymptotic and --equations are for Mathematica and Sage")
    if is_expanded and equations:
        raise InputError("--equations goes with none of --variable, --order, --terms and --asymptotic")
    if parameters.sizes is not None:
        raise InputError("this takes one number of vertices")
    (built,) = each_built(quantity, parameters, asymptotic)
    if language in IN_FLOATS and isinstance(built, Family):
        raise InputError("C and Python need a number for -v; for a name, give --language mathematica or sage")
    built = built if isinstance(built, Family) else names.one(built)
    thing: Any = built
    if output is not None:
        Path(output).parent.stat()  # so that a missing folder fails before the work
    if equations:
        thing = built.to_equations(indexed=True)
    elif is_expanded:
        if isinstance(built, Family):
            thing = family_formula(built, variable, order, terms, asymptotic)
        else:
            thing = expanded(built, variable, order, terms)
    text = rc.to_code(
        thing, language, name=name, rtol=rtol, log=log, atol=atol, between=options.pair("between", between)
    )
    note_estimates([built])
    if output is not None:
        Path(output).write_text(text, encoding="utf-8")
    if form == "json":
        print_json(described(built) | {"language": language, "name": name, "output": output, "code": text})
    else:
        print(text if output is None else f"{output}\n", end="")
