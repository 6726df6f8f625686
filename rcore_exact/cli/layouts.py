"""What --layout accepts: the name of a layout, or a function in one of the user's files."""

from __future__ import annotations

import sys
from pathlib import Path
from types import ModuleType

from ..models.layouts import Layout, named_layouts
from ..runtime.errors import InputError, choice, shown

_MEANINGS = {
    "partitioned": "one cell in each of k equal parts of the table",
    "distinct": "k different cells",
    "independent": "k cells that may repeat",
    "fuse": "one cell in each of k segments in a row",
    "rateless": "a stream of cells, called symbols, with no fixed k",
}


def layout_help() -> str:
    *others, last = (f"{name} ({_MEANINGS[name]})" if name in _MEANINGS else name for name in named_layouts())
    return f"Choose how an item's cells are picked. The layouts are {', '.join(others)} and {last}."


def layout_or_function_help() -> str:
    return (
        f"{layout_help()} To simulate your own hashing, give FILE.py:FUNCTION. That file is run, and the function "
        "must map a 64-bit key to its cells, numbered from 0."
    )


def _run(path: Path) -> ModuleType:
    """As Python runs a script, so that it can import its neighbours; but not as __main__."""
    source, module = path.read_bytes(), ModuleType("rcore_layout")
    module.__file__, sys.modules[module.__name__] = str(path), module
    sys.path.insert(0, folder := str(path.resolve().parent))
    try:
        exec(compile(source, path, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        raise InputError(f"running {path} raised {error!r}") from error
    finally:
        sys.path.remove(folder)
    return module


def layout_from(text: str) -> Layout:
    file, _, name = text.rpartition(":")
    if text.endswith(".py"):
        raise InputError(f"--layout needs the function's name too, as in {text}:cells")
    if not file.endswith(".py"):
        return text
    names = vars(_run(Path(file)))
    functions = [key for key, thing in names.items() if callable(thing) and not key.startswith("__")]
    if not functions:
        raise InputError(f"{file} defines no function, so it has no {shown(name)}")
    function: Layout = names[choice(f"the function in {file}", name, functions)]
    return function
