"""Places in the user's code."""

from __future__ import annotations

import linecache
import os
import sys
import traceback
from collections.abc import Iterable
from functools import cache
from types import CodeType, FrameType, FunctionType, ModuleType
from typing import NamedTuple

_PACKAGE = os.path.dirname(os.path.dirname(os.path.dirname(__file__))) + os.sep
_STANDARD_LIBRARY = os.path.dirname(traceback.__file__) + os.sep
_LIBRARIES = frozenset({"numpy", "scipy", "sympy", "mpmath", "flint", "numba", "pandas"})
_LONGEST_SOURCE = 100
_IS_DEFINED_IN_PYTHON = 1 << 9  # Py_TPFLAGS_HEAPTYPE


class Site(NamedTuple):
    file: str
    line: int

    @property
    def source(self) -> str:
        """It is empty where Python keeps none, as at its own prompt."""
        linecache.checkcache(self.file)  # it may have been edited and loaded again
        return linecache.getline(self.file, self.line).strip()

    @property
    def place(self) -> str:
        folder, name = os.path.split(self.file)
        is_a_cell = name.startswith("<ipython-input") or os.path.basename(folder).startswith("ipykernel")
        return f"line {self.line} of {'its cell' if is_a_cell else name}"

    def __str__(self) -> str:
        source = self.source if len(self.source) <= _LONGEST_SOURCE else f"{self.source[:_LONGEST_SOURCE]} ..."
        return f"{self.place} (`{source}`)" if source else self.place


@cache
def is_a_library(module: str | None, file: str | None) -> bool:
    """Whether code from there is ours, Python's or a numerical library's. A user's module may be called `test`."""
    top = str(module).partition(".")[0]
    is_standard = top in sys.stdlib_module_names and (file is None or file.startswith((_STANDARD_LIBRARY, "<frozen")))
    return is_standard or top in _LIBRARIES or (file or "").startswith(_PACKAGE)


def _is_an_installed_file(file: str | None) -> bool:
    return any(folder in (file or "") for folder in ("site-packages", "dist-packages"))


def is_installed(code: CodeType) -> bool:
    return _is_an_installed_file(code.co_filename)


def is_the_users(thing: FunctionType | ModuleType | type) -> bool:
    """A class of an installed package is not, since it may lead to all the rest of that package."""
    if isinstance(thing, FunctionType):
        return not is_a_library(thing.__globals__.get("__name__"), thing.__code__.co_filename)
    if isinstance(thing, ModuleType):
        return not is_a_library(thing.__name__, vars(thing).get("__file__"))
    if (module := sys.modules.get(thing.__module__)) is None or thing.__module__ == "__main__":
        return bool(thing.__flags__ & _IS_DEFINED_IN_PYTHON)
    return is_the_users(module) and not _is_an_installed_file(vars(module).get("__file__"))


def _first_of_the_user(places: Iterable[tuple[FrameType, int]]) -> Site | None:
    for frame, line in places:
        if frame.f_code.co_name == "run_with" and frame.f_code.co_filename.startswith(_PACKAGE):
            break  # what lies beyond it called us
        if not is_a_library(frame.f_globals.get("__name__"), file := frame.f_code.co_filename):
            return Site(file, line)
    return None


def current_site() -> Site | None:
    """The line of the user's code that is running."""
    return _first_of_the_user(traceback.walk_stack(sys._getframe(1)))


def site_of(error: BaseException) -> Site | None:
    """The last line of the user's code that it passed through."""
    return _first_of_the_user(reversed(list(traceback.walk_tb(error.__traceback__))))


def on(site: Site | None) -> str:
    return "" if site is None else f" on {site}"


def nested_code(code: CodeType) -> Iterable[CodeType]:
    """It, and that of every function, lambda and comprehension within it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from nested_code(constant)


def name_of(function: object) -> str:
    """For a label."""
    name = getattr(getattr(function, "func", function), "__name__", type(function).__name__)
    return "lambda" if name == "<lambda>" else str(name)
