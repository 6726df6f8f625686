"""vectors, verify and sweep."""

import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout
from dataclasses import replace
from pathlib import Path
from typing import IO, TYPE_CHECKING, Annotated, Any

from flint import fmpq

from ...arithmetic.conversions import rational, whole
from ...quantities.evaluation import point
from ...quantities.quantity import Quantity, definition_of
from ...runtime.errors import InputError, RcoreError
from ...runtime.limits import duration
from ...runtime.progress import progress_bar, steps
from .. import names, options
from ..options import Option, integer
from ..output import csv_lines, described, format_for, note, note_estimates, print_csv, print_json

if TYPE_CHECKING:
    from ...verification.report import Report
    from ...verification.results import Examiner
    from ...verification.sweep import SweepRow

CHECK_FAILED = 1
_VECTOR_DIGITS = "40"
# In place of the answers. Unlike an empty cell, it does not stop a program that reads every column as a number.
_WITHHELD = {"value": "nan", "value_decimal": "nan"}

Timeout = Annotated[
    str,
    Option(
        "--timeout",
        metavar="TIME",
        help="With --run, stop the program and fail the check after this long, given in seconds or as in 5min.",
    ),
]
Log = Annotated[bool, Option("--log", help="The code gives the natural logarithm of the quantity.")]


def _vector_rows(
    quantity: Quantity, ps: list[str] | None, edges: list[str] | None, precision: str, digits: str, seed: str
) -> list[dict[str, object]]:
    from ...verification.verify import vectors

    definition = definition_of(quantity)
    chosen: list[fmpq] | None = None
    if ps or edges:
        axis, xs = options.points(ps, edges)
        chosen = [point(definition, **{axis: x}) for x in xs]
    rows, notes = vectors(definition, chosen, precision, integer(digits), integer(seed))
    note(*notes)
    return rows


def _shared_fields(parameters: names.Parameters, precision: str) -> dict[str, object]:
    from ...verification.verify import VERSION, VERSION_COLUMN

    arguments = {parameters.wanted[key]: value for key, value in parameters.given.items()}
    return {**arguments, "precision": precision, VERSION_COLUMN: VERSION}


def _as_csv(rows: list[dict[str, object]], shared: dict[str, object], quantity: Quantity) -> str:
    return "".join(csv_lines({**row, **shared, "quantity": quantity.label} for row in rows))


def vectors(
    name: options.Name,
    parameters: names.OneSize,
    ps: options.Ps = None,
    edges: options.Edges = None,
    precision: Annotated[
        str,
        Option(
            "--precision",
            metavar="float64|float32",
            help="Round each p and each value to this floating-point format, which should be the one that your code "
            "uses.",
        ),
    ] = "float64",
    digits: Annotated[
        str, Option("--digits", metavar="N", help="Write N significant digits in the column value_decimal.")
    ] = _VECTOR_DIGITS,
    seed: Annotated[
        str,
        Option("--seed", metavar="N", help="Use this seed to pick the points, when neither -p nor --edges is given."),
    ] = "0",
    form: Annotated[str, Option("--format", metavar="csv|json", help="Print the vectors as CSV or as JSON.")] = "csv",
) -> None:
    """Print inputs and correct answers for testing floating-point code.

    Each test vector is a value of p with the quantity's correctly rounded value there. Without -p or --edges, the
    points cover the region where the quantity changes fastest, tiny p, p near 1, and both 0 and 1.

    Examples:
      rcore vectors connectivity -u 20 -k 3
      rcore vectors core -v 12 -k 3 -r 2 --edges 1:12:1 --precision float32 --format json
    """
    quantity = names.one(names.only(name, parameters))
    rows, shared = _vector_rows(quantity, ps, edges, precision, digits, seed), _shared_fields(parameters, precision)
    note_estimates([quantity])
    if form == "json":
        print_json({**described(quantity), **shared, "vectors": rows})
    else:
        sys.stdout.write(_as_csv(rows, shared, quantity))


def _misdirected(report: "Report", quantity: Quantity, output: IO[bytes], header: str) -> str:
    """A sentence if what was judged is not the program's own result for this quantity."""
    if report.label not in (quantity.label, f"log({quantity.label})"):
        return f"Its columns name {report.label}, but it was asked for {quantity.label}."
    output.seek(0)
    names, given = set(output.readline(2**16).decode(errors="replace").strip().split(",")), set(header.split(","))
    if names >= given and report.failures["nan"] == len(report.checks):
        return "It seems to have copied the column value, which it was given as nan. Print its own result as value."
    return ""


@contextmanager
def _from_a_program(
    examiner: "Examiner", quantity: Quantity, words: list[str], vectors_text: str, seconds: float
) -> Iterator["Report"]:
    from ..programs import output_of

    header, *lines = vectors_text.splitlines()
    asked = [float.fromhex(line.partition(",")[0]) for line in lines]
    with output_of(words, vectors_text, seconds) as (output, fault), ExitStack() as stack:
        try:
            report = stack.enter_context(examiner.report_on(output))
            faults = [fault, examiner.unanswered(report, asked), _misdirected(report, quantity, output, header)]
        except RcoreError as error:
            report, faults = examiner.empty_report(quantity), [fault, f"Its output cannot be judged: {error}."]
        yield replace(report, fault=" ".join(filter(None, faults)))


def _print_report(report: "Report", form: str) -> None:
    if form == "json":
        print_json(report.as_dict())
    elif form == "csv":
        print_csv(check.as_dict() for check in report.checks)
        note(report.fault, *report.notes)
    elif form == "html":
        from ...verification.report import page

        sys.stdout.writelines(page(report))  # piece by piece, since a long file's checks stay on disk
    else:
        print(report)


def verify(
    name: options.Name,
    parameters: names.OneSize,
    file: Annotated[
        str | None,
        Option(
            metavar="FILE",
            help="Read the results from this CSV, JSON or text file, which has the columns p (or edges) and value. "
            "Give - to read standard input.",
        ),
    ] = None,
    command: Annotated[
        str | None,
        Option(
            "--run",
            metavar="COMMAND",
            help="Instead of reading FILE, run this program, without a shell. It gets test vectors on its standard "
            "input, and must print the columns p and value.",
        ),
    ] = None,
    timeout: Timeout = "60",
    ps: Annotated[
        list[str] | None,
        Option(
            "-p",
            "--p",
            metavar="P",
            help=f"With --run, test at these edge probabilities instead of the default points. {options.SEVERAL}",
            many=True,
        ),
    ] = None,
    edges: Annotated[
        list[str] | None,
        Option(
            "--edges",
            metavar="M",
            help="With --run, test at these expected numbers of edges, written as for -p.",
            many=True,
        ),
    ] = None,
    seed: Annotated[
        str, Option("--seed", metavar="N", help="With --run, use this seed to pick the default points.")
    ] = "0",
    max_ulps: Annotated[
        str | None,
        Option(
            "--max-ulps",
            metavar="N",
            help="Allow an error of N ulps. An ulp is the step from one floating-point number to the next. The "
            "default is 4, unless you give --rtol or --atol.",
        ),
    ] = None,
    rtol: Annotated[
        str | None,
        Option(
            "--rtol",
            metavar="X",
            help="Allow a relative error of X, such as 1e-9. If you also give --max-ulps, a result must meet both.",
        ),
    ] = None,
    atol: Annotated[
        str | None,
        Option(
            "--atol",
            metavar="X",
            help="Pass any result that is within X of the true value, whatever the other tolerances say.",
        ),
    ] = None,
    precision: Annotated[
        str | None,
        Option(
            "--precision",
            metavar="float64|float32|BITS",
            help="Judge the results in this floating-point format, or with a significand of BITS bits. The default "
            "is float64, unless a file of vectors states its own precision.",
        ),
    ] = None,
    output: Annotated[
        str | None,
        Option("-o", "--output", metavar="FILE", help="Write the report to this file instead of standard output."),
    ] = None,
    form: Annotated[
        str | None,
        Option(
            "--format",
            metavar="text|json|csv|html",
            help="Write the report as plain text, JSON, CSV or HTML. The default is the format that the ending of "
            "--output names, or else text.",
        ),
    ] = None,
    log: Log = False,
) -> int:
    """Check a program, or a file of its results, against the proved values.

    Give either FILE or --run. The exit status is 1 if any result is outside the tolerance. A file may hold the
    quantity's parameters as columns, in place of flags.

    With --run, the program is given what 'rcore vectors' prints for the same -p, --edges and --seed, but with nan in
    place of each answer. Each p there is a hex float. The check also fails if the program ends with an error, or
    leaves a point unanswered.

    Examples:
      rcore verify connectivity results.csv -u 20 -k 3 --max-ulps 4
      rcore verify connectivity results.csv -u 20 -k 3 --rtol 1e-9 --atol 1e-300 -o report.html

    To test a program:  rcore verify core -v 9 -k 3 -r 2 --run ./my_program
    """
    from ...verification.judge import Tolerance
    from ...verification.results import Examiner
    from ..programs import require_no_input_at

    form, tolerance = format_for(output, form, ("text", "json", "csv", "html")), Tolerance.of(max_ulps, rtol, atol)
    if (file is None) == (command is None):
        raise InputError(f"give exactly one of FILE and --run COMMAND; got {'both' if file else 'neither'}")
    if file and (ps or edges):
        raise InputError("-p and --edges choose the points for --run; a file brings its own")
    if output:
        Path(output).resolve().parent.stat()  # a missing folder should fail before the work
        require_no_input_at(output, file, command)
    parameters.refuse_a_name()  # the quantity is built only once the file is open
    parameters.wanted = names.arguments_of(name, parameters)
    parameters.require_all_used()

    def quantity_for(given: dict[str, Any]) -> Quantity:
        return names.one(names.build(name, parameters.with_flags(given)))

    examiner = Examiner(quantity_for, parameters.wanted, parameters.given, tolerance, integer(precision), log)
    with ExitStack() as stack:
        if command is not None:
            from ..programs import words_of

            words, seconds, quantity = words_of(command), duration("timeout", timeout), quantity_for(parameters.given)
            examiner = replace(examiner, precision=examiner.precision or "float64")
            given_as = "float32" if examiner.form().bits < 53 else "float64"
            rows = _vector_rows(quantity, ps, edges, given_as, _VECTOR_DIGITS, seed)
            given = _as_csv([row | _WITHHELD for row in rows], _shared_fields(parameters, given_as), quantity)
            report = stack.enter_context(_from_a_program(examiner, quantity, words, given, seconds))
        else:
            source = sys.stdin.buffer if file == "-" else stack.enter_context(Path(str(file)).open("rb"))
            report = stack.enter_context(examiner.report_on(source))
            if file == "-":
                note("Only the rows that arrived are judged. Use --run to also fail when the program stops half-way.")
        if output:
            note(f"{'PASSED' if report.passed else 'FAILED'}; the report is in {output}.")
            stack.enter_context(redirect_stdout(stack.enter_context(Path(output).open("w", encoding="utf-8"))))
        _print_report(report, form)
        return 0 if report.passed else CHECK_FAILED


def _sweep_row(
    name: str, parameters: names.Parameters, words: list[str], seconds: float, precision: str, log: bool, **where: Any
) -> "SweepRow":
    """From one run of the program, at the one size that the parameters give."""
    from ...verification.judge import Tolerance
    from ...verification.results import Examiner
    from ...verification.sweep import SweepRow, point_for

    def quantity_for(given: dict[str, Any]) -> Quantity:
        return names.one(names.build(name, parameters.with_flags(given)))

    size, quantity = parameters.given["vertices"], names.one(names.only(name, parameters))
    p = point_for(definition_of(quantity), size, **where)
    [vector] = _vector_rows(quantity, [str(p)], None, precision, _VECTOR_DIGITS, "0")
    given = _as_csv([vector | _WITHHELD], _shared_fields(parameters, precision), quantity)
    examiner = Examiner(quantity_for, parameters.wanted, parameters.given, Tolerance(0, None), precision, log)
    command = [word.replace("{v}", str(size)).replace("{u}", str(size)) for word in words]
    with _from_a_program(examiner, quantity, command, given, seconds) as report:
        if report.fault:
            note(f"At size {size}: {report.fault}")
            return SweepRow(size, float.fromhex(str(vector["p"])), "failed", "", 0.0)
        worst = min(report.checks, key=lambda check: check.digits)
        return SweepRow(size, worst.p, worst.result, worst.expected, worst.digits)


def sweep(
    name: options.Name,
    parameters: names.SeveralSizes,
    command: Annotated[
        str,
        Option(
            "--run",
            metavar="COMMAND",
            help="Run this program once for each size, without a shell. Any {v} in it is replaced by the size. It "
            "gets one test vector on its standard input, and must print the columns p and value.",
        ),
    ],
    p: Annotated[str | None, Option("-p", "--p", metavar="P", help="Use this edge probability at every size.")] = None,
    edges: Annotated[
        str | None, Option("--edges", metavar="M", help="Instead of -p, expect M edges at every size.")
    ] = None,
    density: Annotated[
        str | None,
        Option(
            "--edges-per-vertex",
            metavar="C",
            help="Instead of -p, expect C edges for each vertex. Without any of these three flags, C is 1.",
        ),
    ] = None,
    digits: Annotated[
        str, Option("--digits", metavar="N", help="The program must keep N significant digits at every size.")
    ] = "6",
    precision: Annotated[
        str,
        Option(
            "--precision",
            metavar="float64|float32",
            help="Round each p to this floating-point format, and judge the results in it.",
        ),
    ] = "float64",
    log: Log = False,
    timeout: Timeout = "60",
    form: options.Tabular = "text",
) -> int:
    """Find the size at which a program stops being accurate.

    The program is one that 'rcore verify --run' could check. It is run once for each size that -v gives, at one p. The
    exit status is 1 if it keeps too few digits at some size, or fails there.

    Examples:
      rcore sweep connectivity -v 10:200:10 -k 3 --run "./my_program {v}"
      rcore sweep core -v 20,40,80 -k 3 -r 2 --edges-per-vertex 0.8 --digits 10 --run ./my_program
    """
    from ...verification.sweep import Sweep, checked_wanted_digits
    from ..programs import words_of

    if sum(x is not None for x in (p, edges, density)) > 1:
        raise InputError("give at most one of -p, --edges and --edges-per-vertex")
    if "vertices" not in parameters.given:
        raise InputError("sweep needs the sizes, as in -v 10:200:10")
    words, seconds, wanted = words_of(command), duration("timeout", timeout), checked_wanted_digits(digits)
    sizes = sorted({whole("-v", size) for size in parameters.sizes or [parameters.given["vertices"]]})
    note_estimates(names.members(names.each(name, parameters))[:1])
    rows = []
    with progress_bar("sweeping over size"):
        for size in steps(sizes):
            expected = edges if density is None else size * rational("--edges-per-vertex", density)
            one_size = parameters.with_flags(parameters.given | {"vertices": size})
            rows.append(_sweep_row(name, one_size, words, seconds, precision, log, p=p, edges=expected))
    found = Sweep(wanted, rows)
    if form == "csv":
        print_csv(row._asdict() for row in rows)
    else:
        print_json(found.as_dict()) if form == "json" else print(found)
    return 0 if found.first_failure is None else CHECK_FAILED
