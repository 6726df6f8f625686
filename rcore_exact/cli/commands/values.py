"""eval, enclose and simulate: a quantity at some points."""

from dataclasses import replace
from itertools import islice, product
from typing import Annotated, Any

from ...arithmetic.conversions import rational
from ...quantities import evaluation, simulating
from ...quantities.distribution import Distribution
from ...quantities.evaluation import point
from ...quantities.quantity import Quantity, definition_of
from ...results.value import Value, checked_digits, is_a_stray_chance
from ...runtime.errors import InputError
from ...symbolic.text import text_table
from .. import names, options
from ..options import Option, integer
from ..output import described, exact_text, note, note_advice, note_estimates, print_csv, print_json
from . import executor_for

_MOST_ROWS = 100_000


def _place(quantity: Quantity, axis: str, x: Any) -> dict[str, object]:
    if axis == "given_edges":
        evaluation.checked_count(definition_of(quantity), x)  # a bad count is refused before any work
        return {"quantity": quantity.label, "given_edges": exact_text(rational(axis, x))}
    p = point(definition_of(quantity), **{axis: x})
    try:
        edges = exact_text(p * quantity.possible_edges)
    except InputError:  # the operands differ in size
        edges = None
    return {"quantity": quantity.label, "p": exact_text(p), "edges": edges}


def _print_table(rows: list[dict[str, object]], axis: str, columns: list[str]) -> None:
    header = ["quantity"] * (len({row["quantity"] for row in rows}) > 1) + [axis, *columns]
    print("\n".join(text_table(header, ([row[name] for name in header] for row in rows))))


def _note_outliers(values: list[Value]) -> None:
    if any(not value.ball.is_finite() for value in values):
        note("An infinite value means that the geometric series diverges.")
    if count := sum(value.ball.is_finite() and is_a_stray_chance(value) for value in values):
        note(f"{'The value lies' if len(values) == 1 else f'{count} values lie'} outside [0, 1], unclamped.")


def _explain(built: list[Any], axis: str, xs: list[Any], form: str, **options: Any) -> None:
    is_distribution, digits = isinstance(built[0], Distribution), options["digits"]
    subjects: list[Any] = built if is_distribution else names.members(built)
    explained = [
        (_place(subject[0] if is_distribution else subject, axis, x), subject.explain(**{axis: x}, **options))
        for subject in subjects
        for x in xs
    ]
    if len(xs) > 1:
        note("Each point is priced alone. Together they may share work, and cost less.")
    if form == "json":
        print_json({"digits": digits, "explanations": [place | each.as_dict() for place, each in explained]})
    elif form == "csv":
        places = [(place | {"quantity": each.label}, each.routes) for place, each in explained]
        print_csv([place | route._asdict() for place, routes in places for route in routes])
    else:
        print("\n\n".join(f"At {axis} = {place[axis]}: {each}" for place, each in explained))


def _of_distributions(
    built: list[Distribution], axis: str, xs: list[Any], **options: Any
) -> tuple[list[Quantity], list[tuple[Value, ...]]]:
    """Their entries, and the values of each. The values come first, as they may be refused."""
    for each in built:
        names.require_few(each, _MOST_ROWS, "give --up-to", options.get("up_to"))
    by_point = [[each.evaluate(**{axis: x}, **options) for x in xs] for each in built]
    entries = [entry for each, values in zip(built, by_point) for entry in each[: len(values[0])]]
    return entries, [column for values in by_point for column in zip(*values)]


def evaluate(
    name: options.Name,
    parameters: names.SeveralSizes,
    ps: options.Ps = None,
    edges: options.Edges = None,
    given_edges: options.GivenEdges = None,
    digits: options.Digits = "15",
    explain: Annotated[
        bool,
        Option(
            "--explain",
            help="Do not compute the value. List the ways to compute it, called routes, with the estimated time and "
            "memory of each, and say which one would be used.",
        ),
    ] = False,
    form: options.Tabular = "text",
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    up_to: options.UpTo = None,
) -> None:
    """Compute the value of a quantity, with every printed digit proved.

    Give the quantity and its parameters, and one of -p, --edges and --given-edges. If the hypergraph is too large for
    this command, try 'rcore enclose'.

    Examples:
      rcore eval connectivity -u 200 -k 3 --edges 200 --digits 25
      rcore eval core -v 96 -k 3 -r 2 --edges 40:80:10 --format csv
      rcore eval core -v 10:50:10 -k 3 -r 2 -p 1e-5:1e-2:log4 --format csv
      rcore eval connectivity -u 300 -k 2 --given-edges 900
      rcore eval interleaving-bounds -v 20 -k 3 -r 2 -p 1/200
      rcore eval 'algorithm1 - one_core' -v 16 -k 3 -r 2 --edges 10
      rcore eval core-edges-distribution -v 30 -k 3 -r 2 --edges 24 --up-to 10
      rcore eval 'component_count_distribution.mean()' -v 50 -k 2 --edges 60
      rcore eval satisfiable -v 100 -k 2 --edges 100
      rcore eval core -v 100000 -k 3 -r 2 --edges 80000 --explain
    """
    built = names.each(name, parameters)
    is_count = isinstance(built[0], int)
    if is_count and not (ps or edges or given_edges):  # crossing_edges does not depend on p
        ps = ["0"]
        digits = str(max(len(exact_text(rational("a count", count))) for count in built))
    axis, xs = options.points(ps, edges, given_edges)
    if axis == "given_edges" and (jobs or scheduler):
        raise InputError("--jobs and --scheduler take -p or --edges, and not --given-edges")
    is_distribution = isinstance(built[0], Distribution)
    if up_to is not None and not is_distribution:
        raise InputError("--up-to applies only to a distribution; leave it out")
    wanted = {"digits": integer(digits)} | ({} if up_to is None else {"up_to": integer(up_to)})
    if explain:
        _explain(built, axis, xs, form, **wanted)
        return
    quantities = [] if is_distribution else names.members(built)
    if is_distribution:
        quantities, columns = _of_distributions(built, axis, xs, **wanted)
    elif axis == "given_edges":
        asked = [(d, evaluation.checked_count(d, x)) for d in map(definition_of, quantities) for x in xs]
        found = iter(evaluation.evaluate_many_given(asked, checked_digits(integer(digits))))
        columns = [tuple(islice(found, len(xs))) for _ in quantities]
    else:
        points = {"ps": xs} if axis == "p" else {"edges": xs}
        with executor_for(jobs, scheduler) as executor:
            columns = [(*q.evaluate_many(**points, digits=integer(digits), executor=executor),) for q in quantities]
    rows = [
        {**_place(quantity, axis, x), "value": str(value), "out_of_range": value.out_of_range}
        for quantity, column in zip(quantities, columns)
        for x, value in zip(xs, column)
    ]
    if not is_count:
        note_estimates(quantities)
        _note_outliers([value for column in columns for value in column])
    if form == "json":
        print_json({"quantities": list(map(described, quantities)), "digits": integer(digits), "results": rows})
    elif form == "csv":
        print_csv(rows)
    elif len(rows) == 1:
        print(rows[0]["value"])
    else:
        _print_table(rows, axis, ["value"])


def enclose(
    name: options.Name,
    parameters: names.SeveralSizes,
    ps: options.Ps = None,
    edges: options.Edges = None,
    given_edges: options.GivenEdges = None,
    digits: Annotated[
        str,
        Option(
            "--digits",
            metavar="N",
            help="Aim for bounds that agree in N significant digits, and print at most that many, rounded outwards.",
        ),
    ] = "15",
    effort: Annotated[
        str | None,
        Option(
            "--effort",
            metavar="SECONDS",
            help="Spend up to this many estimated seconds on bringing each pair of bounds closer together. The "
            "default is 10, or up to 500 near the threshold of a 2-core "
            "on at most 10000 vertices.",
        ),
    ] = None,
    form: options.Tabular = "text",
) -> None:
    """Prove lower and upper bounds on a quantity, even for huge hypergraphs.

    Such a pair of bounds is called an enclosure. Give one of -p, --edges and --given-edges. The quantities core,
    connectivity and min_degree have bounds at any size, which the other true probabilities borrow where they can.
    An estimate is evaluated as by 'rcore eval', if the limits allow.

    Examples:
      rcore enclose core -v 1e9 -k 3 -r 3 --edges 1.5e9
      rcore enclose core -v 1e6 -k 3 -r 2 --edges 790000:850000:10000 --format csv
      rcore enclose min-degree -u 1e6 -k 2 -r 4 --given-edges 1.1e7
    """
    built = names.each(name, parameters)
    quantities = list(map(names.one, built)) if isinstance(built[0], Distribution) else names.members(built)
    axis, xs = options.points(ps, edges, given_edges)
    asked = [(quantity, x, _place(quantity, axis, x)) for quantity in quantities for x in xs]
    found = [quantity.enclose(**{axis: x}, digits=integer(digits), effort=effort) for quantity, x, _ in asked]
    rows = [place | enclosure.as_dict() for (_, _, place), enclosure in zip(asked, found)]
    note_estimates(quantities)
    note_advice(found)
    if form == "json":
        print_json({"quantities": list(map(described, quantities)), "digits": integer(digits), "results": rows})
    elif form == "csv":
        print_csv(rows)
    elif len(rows) == 1:
        print(replace(found[0], advice=None))
    else:
        _print_table(rows, axis, ["lower", "upper", "method"])


def simulate(
    name: Annotated[
        str,
        Option(
            metavar="QUANTITY",
            help="This is the probability to estimate. Name one of the exact probabilities below, with - or _ "
            "between its words, or give it with its parameters, as in 'core(9,3,2)'.",
        ),
    ],
    parameters: names.SeveralSizes,
    ps: options.Ps = None,
    edges: options.Edges = None,
    given_edges: options.GivenEdges = None,
    trials: Annotated[
        str, Option("--trials", metavar="N", help="Draw N random hypergraphs for each estimate.")
    ] = "100000",
    seed: options.Seed = "0",
    confidence: Annotated[
        str,
        Option(
            "--confidence", metavar="X", help="Give the interval this confidence level, which lies between 0 and 1."
        ),
    ] = "0.95",
    form: options.Tabular = "text",
) -> None:
    """Estimate a probability by drawing random hypergraphs.

    The estimate comes with a confidence interval, and is not proved. Give one of -p, --edges and --given-edges. Only a
    single exact probability can be simulated, and not an estimate from the paper or arithmetic on quantities.

    Examples:
      rcore simulate core -v 50 -k 3 -r 2 --edges 35 --trials 20000 --seed 1
    """
    built = names.each(name, parameters)
    axis, xs = options.points(ps, edges, given_edges)
    asked = list(product(map(names.one, built), xs))
    places = [_place(quantity, axis, x) for quantity, x in asked]
    runs = [
        simulating.simulate(quantity, **{axis: x}, trials=integer(trials), seed=integer(seed), confidence=confidence)
        for quantity, x in asked
    ]
    rows = [place | run.as_dict() for place, run in zip(places, runs)]
    if form == "json":
        print_json({"results": rows})
    elif form == "csv":
        flat = [{key: x for key, x in row.items() if key not in ("interval", "runs")} for row in rows]
        print_csv([row | dict(zip(("low", "high"), run.interval)) for row, run in zip(flat, runs)])
    elif len(runs) == 1:
        print(runs[0])
    else:
        _print_table([row | {"result": run} for row, run in zip(rows, runs)], axis, ["result"])
