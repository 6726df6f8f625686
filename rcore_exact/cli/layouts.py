"""What --layout accepts: the name of a layout, or a function in one of the user's files."""

from __future__ import annotations

import sys
from pathlib import Path
from types import ModuleType

from ..definitions.layouts import Layout, named_layouts
from ..runtime.errors import InputError, choice, shown


def layout_help() -> str:
    return f"How an item's cells are chosen: {', '.join(named_layouts())}."


def layout_or_function_help() -> str:
    return layout_help() + " Or FILE.py:FUNCTION, to simulate your own function from a 64-bit key to its cells."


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
