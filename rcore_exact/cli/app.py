"""The list of commands, and the turning of errors into one line and a status."""

from __future__ import annotations

import inspect
from collections.abc import Mapping, Sequence
from typing import Any

from .. import __version__
from ..runtime.errors import RcoreError, choice
from ..runtime.wording import advising
from .commands import comparing, drawing, formulas, iblt, libraries, polynomials, solving, values, verifying
from .output import note
from .parsing import call

BAD_INPUT = 2

COMMANDS: dict[str, Any] = {
    "eval": values.evaluate,
    "enclose": values.enclose,
    "poly": polynomials.poly,
    "solve": solving.solve,
    "simulate": values.simulate,
    "threshold": solving.threshold,
    "compare": comparing.compare,
    "vectors": verifying.vectors,
    "verify": verifying.verify,
    "plot": drawing.plot,
    "iblt": {
        "failure": iblt.failure,
        "size": iblt.size,
        "capacity": iblt.capacity,
        "table": iblt.table,
        "floor": formulas.floor,
        "libraries": libraries.libraries,
        "library": libraries.library,
        "audit": libraries.audit,
    },
}


def _summaries(commands: Mapping[str, Any], prefix: str = "") -> list[str]:
    lines = []
    for name, command in commands.items():
        if isinstance(command, Mapping):
            lines += _summaries(command, f"{name} ")
        else:
            lines.append(f"  {prefix + name:16}{str(inspect.getdoc(command)).splitlines()[0]}")
    return lines


def _dispatch(program: str, command: Any, words: Sequence[str]) -> int:
    if not isinstance(command, Mapping):
        return call(command, program, words)
    if words and words[0] == "--version":
        print(__version__)
    elif words and words[0] not in ("-h", "--help"):
        name = choice("the command", words[0], command)
        return _dispatch(f"{program} {name}", command[name], words[1:])
    else:
        print(f"usage: {program} COMMAND ...\n")
        print("Exact and certified chances that a random hypergraph is connected or has an r-core.\n")
        print("\n".join(["commands:", *_summaries(command)]))
        print("\nEach command has --help, with examples. For a start:")
        print("  rcore eval core -v 96 -k 3 -r 2 --edges 60 --digits 25")
    return 0


def run(words: Sequence[str]) -> int:
    try:
        with advising(the_command=True):
            return _dispatch("rcore", COMMANDS, words)
    except BrokenPipeError:
        raise
    except (RcoreError, OSError) as error:
        is_file = isinstance(error, OSError) and error.filename
        message = f"{error.filename}: {error.strerror}" if is_file else str(error)  # type: ignore[union-attr]
        note("error: " + " ".join(message.splitlines()))
        return BAD_INPUT
