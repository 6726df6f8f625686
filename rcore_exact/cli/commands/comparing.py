"""compare."""

from typing import Annotated

from ...runtime.errors import choice
from .. import names, options
from ..options import Option, integer
from ..output import print_json


def compare(
    a: Annotated[str, Option(metavar="A", help=f"This is the first quantity, or a number. {options.NAMING}")],
    b: Annotated[str, Option(metavar="B", help="This is the second quantity, or a number, written in the same way.")],
    parameters: names.OneSize,
    grid: Annotated[
        str | None,
        Option(
            "--grid",
            metavar="N",
            help="Compare only at N evenly spaced values of p, or at a list or range of p such as 0.1:0.5:0.1. This "
            "reaches larger hypergraphs, but proves nothing between the points.",
        ),
    ] = None,
    digits: Annotated[
        str, Option("--digits", metavar="N", help="Print the ends of each interval to N significant digits.")
    ] = "15",
    form: options.TextOrJson = "text",
) -> None:
    """Prove for which p one quantity lies below another.

    The output cuts the range of p from 0 to 1 into intervals, and says for each whether A is below, above or equal to
    B.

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
