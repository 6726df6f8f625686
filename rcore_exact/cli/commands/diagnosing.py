"""diagnose."""

import sys
from contextlib import redirect_stdout
from typing import Annotated

from ...runtime.errors import InputError, shown
from .. import names, options
from ..options import Option
from ..output import note_estimates, print_json
from ..user_functions import function_in
from .verifying import CHECK_FAILED, Log


def diagnose(
    code: Annotated[
        str,
        Option(
            metavar="FILE.py:NAME",
            help="This is your Python function of p, as a file and the function's name in it. The file is run.",
        ),
    ],
    parameters: names.OneSize,
    name: Annotated[
        str | None,
        Option(
            metavar="QUANTITY",
            help="This is the quantity that the function is meant to compute. Without one, the code is compared only "
            f"with its own exact run. {options.NAMING}",
        ),
    ] = None,
    p: Annotated[
        str | None,
        Option(
            "-p",
            "--p",
            metavar="P",
            help="Diagnose it at this edge probability. By default it is the worst point that a verification finds.",
        ),
    ] = None,
    edges: Annotated[
        str | None, Option("--edges", metavar="M", help="Instead of -p, choose p so that M edges are expected.")
    ] = None,
    log: Log = False,
    form: options.TextOrJson = "text",
) -> int:
    """Find the line on which a Python function loses its digits.

    It says whether the formula is right, which operation loses the digits, and how many bits the code would need. The
    exit status is 1 if the formula is wrong, or if a line is to blame.

    Examples:
      rcore diagnose mine.py:any_edge core -v 5 -k 3 -r 1
      rcore diagnose mine.py:any_edge -p 1e-12 --format json
    """
    from ...verification.diagnosis.diagnose import diagnose

    file, _, function = code.rpartition(":")
    if not file.endswith(".py"):
        raise InputError(f"the function must be given as FILE.py:NAME, such as mine.py:any_edge; got {shown(code)}")
    quantity = None if name is None else names.one(names.build(name, parameters))
    parameters.require_all_used()
    with redirect_stdout(sys.stderr):  # whatever the user's code prints is no part of the result
        found = diagnose(function_in(file, function), quantity, p, edges=edges, log=log)
    note_estimates([] if quantity is None else [quantity])
    print_json(found.as_dict()) if form == "json" else print(found)
    return CHECK_FAILED if found.formula_agrees is False or found.line is not None else 0
