"""solve and threshold: the point at which something happens."""

from dataclasses import replace
from typing import Annotated

from ...arithmetic.conversions import rational
from ...quantities.threshold import threshold as asymptotic_threshold
from ...runtime.errors import InputError, choice
from .. import names, options
from ..options import Option, integer
from ..output import described, exact_text, note_advice, note_estimates, print_json


def solve(
    name: options.Name,
    parameters: names.Parameters,
    target: Annotated[str, Option("--target", metavar="X", help="The value to reach.")],
    between: Annotated[str, Option("--between", metavar="LOW:HIGH", help="Where the answer may lie.")] = "0:1",
    any_root: Annotated[bool, Option("--any", help="Do not prove that the root is unique.")] = False,
    in_edges: Annotated[bool, Option("--in-edges", help="Answer in expected edges, and not in p.")] = False,
    bounds: Annotated[
        bool, Option("--enclose", help="Give proved bounds on the answer, which works at every size.")
    ] = False,
    effort: options.Effort = None,
    digits: options.Digits = "15",
    form: options.TextOrJson = "text",
) -> None:
    """The certified p at which a quantity equals a target.

    Examples:
      rcore solve core -v 60 -k 3 -r 2 --target 1/2
      rcore solve core-size -v 6 -k 3 -r 2 --size 5 --target 0.05 --between 0:0.2
      rcore solve connectivity -u 1e6 -k 3 --target 0.99 --in-edges
      rcore solve core -v 1e6 -k 3 -r 3 --target 1/2 --in-edges --enclose
    """
    form, quantity = choice("format", form, ("text", "json")), names.one(names.only(name, parameters))
    unit, found = "edges" if in_edges else "p", described(quantity) | {"target": exact_text(rational("target", target))}
    if bounds:
        if any_root or between != "0:1":
            raise InputError("--enclose is for a monotone quantity, so it takes neither --any nor --between")
        enclosure = quantity.enclose_root(target, digits=integer(digits), in_edges=in_edges, effort=effort)
        note_advice([enclosure])
        text, found = str(replace(enclosure, advice=None)), found | {unit: enclosure.as_dict()}
    elif effort is not None:
        raise InputError("--effort goes with --enclose")
    else:
        ends = options.pair("between", between)
        text = str(quantity.solve(target, digits=integer(digits), between=ends, unique=not any_root, in_edges=in_edges))
        found |= {unit: text}
    note_estimates([quantity])
    if form == "json":
        print_json(found | {"proved_unique": not any_root})
    else:
        print(text)


def threshold(
    k: Annotated[str, Option("-k", metavar="K", help="Vertices in an edge.")],
    r: Annotated[str, Option("-r", metavar="R", help="Least degree in the core.")],
    digits: options.Digits = "15",
    form: options.TextOrJson = "text",
) -> None:
    """The edges per vertex at which a large hypergraph gains an r-core.

    Examples:
      rcore threshold -k 3 -r 2
    """
    form = choice("format", form, ("text", "json"))
    value = asymptotic_threshold(integer(k), integer(r), digits=integer(digits))
    if form == "json":
        print_json({"k": integer(k), "r": integer(r), "value": str(value)})
    else:
        print(value)
