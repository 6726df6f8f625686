"""iblt failure, iblt size, iblt capacity and iblt table."""

from pathlib import Path
from typing import Annotated, Any

from ...arithmetic.conversions import whole
from ...runtime.errors import choice
from .. import options
from ..iblt_notes import failure_row, note_a_missing_simulation, note_advice, note_simulated, with_advice
from ..layouts import layout_from, layout_help, layout_or_function_help
from ..options import Option, integer
from ..output import exact_text, format_for, note, print_csv, print_json
from . import executor_for

FORMATS = ("text", "json", "csv")

Items = Annotated[str, Option("--items", "-m", metavar="N", help="Entries in the table.")]
Cells = Annotated[str, Option("--cells", metavar="N", help="Cells in the table, or symbols sent.")]
Target = Annotated[str, Option("--target", metavar="X", help="Largest failure rate, such as 1/240.")]
AnyK = Annotated[str | None, Option("-k", metavar="K", help="Hashes; by default the best.")]
Layout = Annotated[str, Option("--layout", metavar="NAME", help=layout_help)]
AnyLayout = Annotated[str, Option("--layout", metavar="NAME", help=layout_or_function_help)]
Segment = Annotated[str | None, Option("--segment", metavar="N", help="The cells in a segment of the fuse layout.")]
Method = Annotated[str, Option("--method", metavar="auto|exact|enclosure|bounds", help="How to compute.")]
Trials = Annotated[str | None, Option("--trials", metavar="N", help="To simulate; 0 for none.")]
Effort = Annotated[str, Option("--effort", metavar="SECONDS", help="To spend on exact answers, a row.")]
SizingTrials = Annotated[
    str | None, Option("--trials", metavar="N", help="Simulate, to find a better answer without proof; 0 for none.")
]


def failure(
    items: Items,
    cells: Cells,
    k: Annotated[str | None, Option("-k", metavar="K", help="Hashes. The rateless layout has none.")] = None,
    layout: AnyLayout = "partitioned",
    segment: Segment = None,
    ideal: Annotated[
        str | None,
        Option("--ideal", metavar="NAME", help="The layout to compare a function with; by default its like."),
    ] = None,
    method: Method = "auto",
    trials: Trials = None,
    seed: options.Seed = "0",
    form: options.Tabular = "text",
) -> None:
    """The chance that a table does not decode.

    Examples:
      rcore iblt failure --items 10 --cells 16 -k 4
      rcore iblt failure --items 30 --cells 61 -k 3 --layout independent --format json
      rcore iblt failure --items 10 --cells 20 --layout rateless
      rcore iblt failure --items 1000 --cells 1408 -k 3 --layout fuse --segment 128 --trials 2000
    """
    from ... import iblt

    form, sizes = choice("format", form, FORMATS), map(integer, (items, cells, k))
    result = iblt.failure(
        *sizes,
        layout=layout_from(layout),
        segment=integer(segment),
        ideal=ideal,
        method=method,
        trials=integer(trials),
        seed=integer(seed),
    )
    if form == "json":
        print_json(result.as_dict())
    elif form == "csv":
        print_csv([failure_row(result)])
    else:
        print(result)
    note_a_missing_simulation(result, trials)


def _search_options(
    k: str | None, layout: str, segment: str | None, effort: str, trials: str | None, seed: str
) -> dict[str, Any]:
    """Those that a size and a capacity share."""
    numbers = {"k": k, "segment": segment, "trials": trials, "seed": seed}
    return {name: integer(text) for name, text in numbers.items()} | {"layout": layout_from(layout), "effort": effort}


def size(
    items: Items,
    target: Target,
    k: AnyK = None,
    layout: Layout = "partitioned",
    segment: Segment = None,
    effort: Effort = "30",
    trials: SizingTrials = None,
    seed: options.Seed = "0",
    form: options.Tabular = "text",
) -> None:
    """The fewest cells that meet a target.

    Examples:
      rcore iblt size --items 10 --target 1/240
      rcore iblt size --items 30 --target 5% -k 3 --layout independent
      rcore iblt size --items 10 --target 1% --layout rateless
    """
    from ... import iblt
    from ..size_rows import row_of

    form = choice("format", form, FORMATS)
    result = iblt.size(integer(items), target, **_search_options(k, layout, segment, effort, trials, seed))
    if form == "json":
        print_json(result.as_dict())
    elif form == "csv":
        print_csv([row_of(result)])
        note_simulated([result])
        note_advice(result.to_narrow)
    else:
        print(result)


def capacity(
    cells: Cells,
    target: Target,
    k: AnyK = None,
    layout: AnyLayout = "partitioned",
    segment: Segment = None,
    effort: Effort = "30",
    trials: SizingTrials = None,
    seed: options.Seed = "0",
    form: options.Tabular = "text",
) -> None:
    """The most items that fit and meet a target.

    Examples:
      rcore iblt capacity --cells 30 --target 1/240
      rcore iblt capacity --cells 61 --target 5% -k 3 --layout independent
    """
    from ... import iblt

    form = choice("format", form, FORMATS)
    result = iblt.capacity(integer(cells), target, **_search_options(k, layout, segment, effort, trials, seed))
    if form == "json":
        print_json(result.as_dict())
    elif form == "csv":
        row = {key: x for key, x in result.as_dict().items() if key not in ("ks", "failure", "to_narrow", "segment")}
        rate = result.failure.as_dict()
        row |= {"failure_lower": rate["lower"], "failure_upper": rate["upper"], "method": rate["method"]}
        print_csv([row if rate["segment"] is None else row | {"segment": rate["segment"]}])
        note_advice(result.to_narrow)
    else:
        print(result)


def table(
    items: Annotated[list[str], Option("--items", "-m", metavar="N", help="A range 1:20, or a list.", many=True)],
    target: Target,
    k: AnyK = None,
    layout: Layout = "partitioned",
    segment: Segment = None,
    effort: Effort = "30",
    trials: SizingTrials = None,
    seed: options.Seed = "0",
    output: Annotated[
        str | None, Option("-o", "--output", metavar="FILE", help="Write here, and resume from it.")
    ] = None,
    form: Annotated[
        str | None, Option("--format", metavar="text|json|csv", help="By default, as --output ends.")
    ] = None,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Sizes for a range of item counts, each written as it is done.

    With --output, the same command carries on after an interruption, and a greater --effort or --trials improves
    the rows that are not proved minimal.

    Examples:
      rcore iblt table --items 1:8 --target 1/240 -k 4
      rcore iblt table --items 2:12:2 --target 1e-3 --jobs 2 --output sizes.csv
    """
    from ...iblt._tables import Request
    from .. import size_tables

    # An earlier release wrote text under any name, and such a table still opens.
    is_resumed = output is not None and Path(output).is_file() and Path(output).stat().st_size > 0
    form = format_for(output, form, FORMATS, any_ending=is_resumed)
    request = Request.checked(
        target, integer(k), layout_from(layout), effort, integer(trials), integer(seed), integer(segment)
    )
    texts: list[Any] = [x if isinstance(x, str) else exact_text(x) for x in options.numbers("items", items, 1)]
    counts = list(dict.fromkeys(whole("items", integer(text)) for text in texts))
    if output is None:
        with executor_for(jobs, scheduler) as executor:
            size_tables.stream(with_advice(request.rows_as_done(counts, executor)), counts, form)
        return
    stored = size_tables.TableFile(Path(output), form, request)
    missing = [count for count in counts if count not in stored.rows]
    unproved = [count for count in counts if count in stored.rows and stored.can_improve(count)]
    stored.save()  # mends a torn file, and shows an unwritable one before the work
    if len(missing) < len(counts):
        note(f"{output} has {len(counts) - len(missing)} of the {len(counts)} rows; this command resumes it.")
    kept = [count for count in counts if count in stored.rows and not stored.rows[count]["proved_sufficient"]]
    if kept and request.trials == 0:
        note(f"Rows that rest on a simulation are kept: {len(kept)} of them. Delete them to get proved ones.")
    if unproved:
        means = "this effort and these trials" if request.trials else "this effort"
        note(f"Rows that are not proved minimal are searched again with {means}: {len(unproved)} of them.")
    with executor_for(jobs, scheduler) as executor:
        for result in with_advice(request.rows_as_done(missing + unproved, executor)):
            stored.add(result)
