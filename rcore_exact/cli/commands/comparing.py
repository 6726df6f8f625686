"""compare."""

from typing import Annotated

from ...runtime.errors import choice
from .. import names, options
from ..options import Option, integer
from ..output import print_json


def compare(
    a: Annotated[str, Option(metavar="A", help="A quantity as for eval, or a number.")],
    b: Annotated[str, Option(metavar="B", help="Another.")],
    parameters: names.Parameters,
    grid: Annotated[
        str | None, Option("--grid", metavar="N", help="Only at N even points, or at a list or range of p.")
    ] = None,
    digits: options.Digits = "15",
    form: options.TextOrJson = "text",
) -> None:
    """Prove where one quantity lies below another.

    Examples:
      rcore compare interleaving-bounds.lower core -v 5 -k 3 -r 2
      rcore compare algorithm1 one-core -v 20 -k 3 -r 2 --grid 0.001:0.02:0.001
    """
    from ...quantities.comparison import compare as compare_quantities

    form = choice("format", form, ("text", "json"))
    left, right = (names.one(names.build(name, parameters)) for name in (a, b))
    parameters.require_all_used()
    points = grid if grid is None else integer(grid) if grid.isdigit() else options.numbers("grid", [grid])
    comparison = compare_quantities(left, right, digits=integer(digits), grid=points)
    if form == "json":
        print_json(comparison.as_dict())
    else:
        print(comparison)
