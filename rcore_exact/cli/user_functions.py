"""Loading a function that the command line names as FILE.py:NAME. The file is the user's own, and is run."""

from __future__ import annotations

import sys
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any

from ..runtime.errors import InputError, choice, shown


def _run(path: Path) -> ModuleType:
    """As Python runs a script, so that it can import its neighbours; but not as __main__."""
    source, module = path.read_bytes(), ModuleType("rcore_layout")
    module.__file__, sys.modules[module.__name__] = str(path), module
    sys.path.insert(0, folder := str(path.resolve().parent))
    try:
        exec(compile(source, path, "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        raise InputError(f"running {path} raised {error!r}") from error
    finally:
        sys.path.remove(folder)
    return module


def function_in(file: str, name: str) -> Callable[..., Any]:
    names = vars(_run(Path(file)))
    functions = [key for key, thing in names.items() if callable(thing) and not key.startswith("__")]
    if not functions:
        raise InputError(f"{file} defines no function, so it has no {shown(name)}")
    function: Callable[..., Any] = names[choice(f"the function in {file}", name, functions)]
    return function
