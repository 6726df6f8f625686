"""plot."""

from pathlib import Path
from typing import Annotated, Any

from ...quantities.distribution import Distribution
from ...results.charts import FIGURE
from ...runtime.errors import choice, import_extra
from .. import names, options
from ..options import Option, integer
from ..output import described, note_estimates, print_json

Span = Annotated[
    str | None,
    Option(
        "-p",
        "--p",
        metavar="LOW:HIGH",
        help="Plot against the edge probability p, from LOW to HIGH. A range LOW:HIGH:STEP or a list gives the "
        "points themselves. If you name no axis, a range of p is chosen for you.",
    ),
]
EdgeSpan = Annotated[
    str | None,
    Option("--edges", metavar="LOW:HIGH", help="Plot against the expected number of edges, written as for -p."),
]


def _axis(name: str, text: str | None) -> Any:
    if text is None:
        return None
    return options.pair(name, text) if text.count(":") == 1 and "," not in text else options.numbers(name, [text])


def _one_point_of_a_distribution(built: list[Any], points_on: dict[str, Any]) -> dict[str, Any]:
    """Empty, unless just that was asked for."""
    at = {axis: xs[0] for axis, xs in points_on.items() if len(xs) == 1 and axis != "edges_per_vertex"}
    if "given_edges" in at:
        at["given_edges"] = integer(str(at["given_edges"]))
    return at if len(built) == len(points_on) == 1 and isinstance(built[0], Distribution) else {}


def blank_figure(file: str, flag: str) -> Any:
    """To be saved there. A wrong ending, a missing extra or a missing folder fails now, before the work."""
    choice(f"the ending of {flag}", Path(file).suffix.lower(), (".png", ".svg", ".pdf"))
    figure = import_extra("matplotlib.figure", "plot").Figure(**FIGURE)
    Path(file).parent.stat()
    return figure


def save(figure: Any, file: str) -> None:
    figure.savefig(Path(file), dpi=150)


def plot(
    given: Annotated[
        list[str],
        Option(metavar="QUANTITY", help=f"These are the quantities to draw, one or more. {options.NAMING}", many=True),
    ],
    parameters: names.SeveralSizes,
    file: Annotated[
        str,
        Option(
            "-o",
            "--output",
            metavar="FILE",
            help="Save the picture in this file, which must end in .png, .svg or .pdf.",
        ),
    ],
    p: Span = None,
    edges: EdgeSpan = None,
    given_edges: Annotated[
        str | None,
        Option("--given-edges", metavar="LOW:HIGH", help="Plot against the exact number of edges, written as for -p."),
    ] = None,
    edges_per_vertex: Annotated[
        str | None,
        Option(
            "--edges-per-vertex",
            metavar="LOW:HIGH",
            help="Plot against the expected number of edges for each vertex, written as for -p. The curves of a core "
            "at several sizes then cross near its threshold.",
        ),
    ] = None,
    points: Annotated[
        str, Option("--points", metavar="N", help="Compute each curve at N points from LOW to HIGH.")
    ] = "101",
    log: Annotated[bool, Option("--log", help="Use a logarithmic scale on the vertical axis.")] = False,
    log_x: Annotated[bool, Option("--log-x", help="Use a logarithmic scale on the horizontal axis.")] = False,
    band: Annotated[
        bool,
        Option(
            "--band",
            help="Draw each quantity as the band between its proved lower and upper bounds. By default that is done "
            "only if its values are past the limits.",
        ),
    ] = False,
    trials: Annotated[
        str | None,
        Option(
            "--trials",
            metavar="N",
            help="Add simulated points with 95% confidence intervals to each exact probability, from N random "
            "hypergraphs a point.",
        ),
    ] = None,
    seed: options.Seed = "0",
    form: Annotated[
        str,
        Option(
            "--format",
            metavar="text|json",
            help="Print the file's name as plain text, or as JSON that also lists the quantities. The picture's own "
            "format comes from --output.",
        ),
    ] = "text",
) -> None:
    """Draw one or more quantities as curves, and save the picture.

    Estimates are drawn dashed. One distribution at one point is drawn as bars. This command needs matplotlib, which
    comes with the package's plot extra.

    Examples:
      rcore plot core algorithm1 -v 30 -k 3 -r 2 --edges 0:30 --trials 2000 -o cores.png
      rcore plot 'core(20,3,2)' 'core(40,3,2)' --edges 1:40 --log -o sizes.svg
      rcore plot core -v 20,40,80 -k 3 -r 2 --edges-per-vertex 0.4:1.2 -o threshold.png
      rcore plot largest-component-distribution -v 40 -k 2 --edges 25 -o largest.png
    """
    from ... import plots

    output = Path(file)
    built = [each for name in given for each in names.at_each_size(name, parameters)]
    parameters.require_all_used()
    axes = {"p": p, "edges": edges, "given_edges": given_edges, "edges_per_vertex": edges_per_vertex}
    points_on = {axis: _axis(axis.replace("_", "-"), text) for axis, text in axes.items() if text is not None}
    is_plain = trials is None and not band
    if is_plain and (at := _one_point_of_a_distribution(built, points_on)):
        figure = blank_figure(file, "--output")
        drawn = built[0].plot(**at, log=log, ax=figure.subplots()).patches
        quantities = [built[0][round(bar.get_center()[0])] for bar in drawn]
    else:
        quantities, figure = names.members(built), blank_figure(file, "--output")
        plots.plot(
            quantities,
            **points_on,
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
