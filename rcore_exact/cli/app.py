"""The list of commands, and the turning of errors into one line and a status."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from .. import __version__
from ..runtime.errors import RcoreError, choice
from ..runtime.wording import advising
from .commands import comparing, drawing, formulas, iblt, libraries, polynomials, solving, values, verifying
from .help_pages import overview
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


def _dispatch(program: str, command: Any, words: Sequence[str]) -> int:
    if not isinstance(command, Mapping):
        return call(command, program, words)
    if words and words[0] == "--version":
        print(__version__)
    elif words and words[0] not in ("-h", "--help"):
        name = choice("the command", words[0], command)
        return _dispatch(f"{program} {name}", command[name], words[1:])
    else:
        print(overview(program, command))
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
