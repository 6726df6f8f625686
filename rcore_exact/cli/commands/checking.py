"""compare, vectors and verify."""

import sys
from pathlib import Path
from typing import Annotated, Any

from ...quantities.evaluation import point
from ...quantities.quantity import Quantity, definition_of
from ...runtime.errors import choice
from .. import names, options
from ..options import Option, integer
from ..output import described, note, note_meanings, print_csv, print_json

CHECK_FAILED = 1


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


def vectors(
    name: options.Name,
    parameters: names.Parameters,
    ps: options.Ps = None,
    edges: options.Edges = None,
    precision: Annotated[str, Option("--precision", metavar="float64|float32", help="Of the code.")] = "float64",
    digits: options.Digits = "40",
    seed: options.Seed = "0",
    form: Annotated[str, Option("--format", metavar="csv|json", help="Output format.")] = "csv",
) -> None:
    """Test vectors for floating-point code in any language.

    Without -p or --edges, the points cover the threshold region, tiny p, p near 1 and both ends.

    Examples:
      rcore vectors connectivity -u 20 -k 3
      rcore vectors core -v 12 -k 3 -r 2 --edges 1:12:1 --precision float32 --format json
    """
    from ...verification import vectors as source

    form, quantity = choice("format", form, ("csv", "json")), names.one(names.only(name, parameters))
    definition, chosen = definition_of(quantity), None
    if ps or edges:
        axis, xs = options.points(ps, edges)
        chosen = [point(definition, **{axis: x}) for x in xs]
    rows, notes = source.vectors(definition, chosen, precision, integer(digits), integer(seed))
    note_meanings([quantity])
    for text in notes:
        note(text)
    arguments = {parameters.wanted[key]: value for key, value in parameters.given.items()}
    tail = {"precision": precision, source.VERSION_COLUMN: source.VERSION}
    if form == "json":
        print_json({**described(quantity), **arguments, **tail, "vectors": rows})
    else:
        print_csv([{**row, **arguments, **tail, "quantity": quantity.label} for row in rows])


def verify(
    name: options.Name,
    file: Annotated[str, Option(metavar="FILE", help="Columns p (or edges) and value; - reads stdin.")],
    parameters: names.Parameters,
    max_ulps: Annotated[str | None, Option("--max-ulps", metavar="N", help="Tolerance; 4 by default.")] = None,
    rtol: Annotated[str | None, Option("--rtol", metavar="X", help="Relative tolerance.")] = None,
    precision: Annotated[
        str | None, Option("--precision", metavar="float64|float32|BITS", help="Of the code; float64.")
    ] = None,
    form: Annotated[str, Option("--format", metavar="text|json|csv|html", help="Output format.")] = "text",
) -> int:
    """Judge a file of floating-point results. The status is 1 if any fails.

    The quantity's parameters come from flags, or from columns of the same names.

    Examples:
      rcore verify connectivity results.csv -u 20 -k 3 --max-ulps 4
      ./my_program | rcore verify core - -k 3 -r 2 --rtol 1e-9
    """
    from ...verification.judge import Tolerance
    from ...verification.results import verify_file

    form, tolerance = choice("format", form, ("text", "json", "csv", "html")), Tolerance.of(max_ulps, rtol)
    parameters.wanted = names.arguments_of(name)
    parameters.require_all_used()

    def quantity_for(given: dict[str, Any]) -> Quantity:
        return names.one(names.build(name, names.Parameters(given)))

    data = sys.stdin.buffer.read() if file == "-" else Path(file).read_bytes()
    report = verify_file(data, quantity_for, parameters.wanted, parameters.given, tolerance, integer(precision))
    if form == "json":
        print_json(report.as_dict())
    elif form == "csv":
        print_csv([check.as_dict() for check in report.checks])
        for text in report.notes:
            note(text)
    else:
        print(f'<!doctype html><meta charset="utf-8">{report._repr_html_()}' if form == "html" else report)
    return 0 if report.passed else CHECK_FAILED
