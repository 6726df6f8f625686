"""plot."""

from pathlib import Path
from typing import Annotated, Any

from ...runtime.errors import choice, import_extra
from .. import names, options
from ..options import Option, integer
from ..output import described, note_estimates, print_json

_SPAN = "a span LOW:HIGH, a range LOW:HIGH:STEP or a list"
Span = Annotated[str | None, Option("-p", "--p", metavar="LOW:HIGH", help=f"Edge probability: {_SPAN}.")]
EdgeSpan = Annotated[str | None, Option("--edges", metavar="LOW:HIGH", help=f"Expected edges: {_SPAN}.")]


def _axis(name: str, text: str | None) -> Any:
    if text is None:
        return None
    return options.pair(name, text) if text.count(":") == 1 and "," not in text else options.numbers(name, [text])


def blank_figure(file: str, flag: str) -> Any:
    """To be saved there. A wrong ending, a missing extra or a missing folder fails now, before the work."""
    from ... import plots

    choice(f"the ending of {flag}", Path(file).suffix.lower(), (".png", ".svg", ".pdf"))
    figure = import_extra("matplotlib.figure", "plot").Figure(**plots.FIGURE)
    Path(file).parent.stat()
    return figure


def save(figure: Any, file: str) -> None:
    figure.savefig(Path(file), dpi=150)


def plot(
    given: Annotated[list[str], Option(metavar="QUANTITY", help="As for eval; one or more.", many=True)],
    parameters: names.Parameters,
    file: Annotated[str, Option("-o", "--output", metavar="FILE", help="A .png, .svg or .pdf file.")],
    p: Span = None,
    edges: EdgeSpan = None,
    given_edges: Annotated[
        str | None, Option("--given-edges", metavar="LOW:HIGH", help=f"Exactly that many edges: {_SPAN}.")
    ] = None,
    points: Annotated[str, Option("--points", metavar="N", help="Points in a span.")] = "101",
    log: Annotated[bool, Option("--log", help="Logarithmic values.")] = False,
    log_x: Annotated[bool, Option("--log-x", help="Logarithmic p or edges.")] = False,
    band: Annotated[
        bool, Option("--band", help="Draw the band between proved bounds, even where values exist.")
    ] = False,
    trials: Annotated[str | None, Option("--trials", metavar="N", help="Add simulations.")] = None,
    seed: options.Seed = "0",
    form: options.TextOrJson = "text",
) -> None:
    """Draw certified curves. It needs the plot extra.

    Examples:
      rcore plot core algorithm1 -v 30 -k 3 -r 2 --edges 0:30 --trials 2000 -o cores.png
      rcore plot 'core(20,3,2)' 'core(40,3,2)' --edges 1:40 --log -o sizes.svg
    """
    from ... import plots

    form, output = choice("format", form, ("text", "json")), Path(file)
    quantities = names.members([each for name in given for each in names.at_each_size(name, parameters)])
    parameters.require_all_used()
    figure = blank_figure(file, "--output")
    plots.plot(
        quantities,
        p=_axis("p", p),
        edges=_axis("edges", edges),
        given_edges=_axis("given-edges", given_edges),
        points=integer(points),
        log=log,
        log_x=log_x,
        trials=integer(trials),
        seed=integer(seed),
        ax=figure.subplots(),
        band=band or None,
    )
    save(figure, file)
    note_estimates(quantities)
    if form == "json":
        print_json({"output": str(output), "quantities": list(map(described, quantities))})
    else:
        print(output)
