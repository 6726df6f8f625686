"""Lists of results, as a notebook typesets them."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Mapping
from functools import cache, partial
from itertools import islice
from typing import Any

from ..symbolic import text
from ..symbolic.line_breaks import for_a_notebook

# A longer list shows only this many entries.
_MOST_ENTRIES = 25


def typeset_entries(entries: Iterable[tuple[object, Any]], count: int) -> str:
    """Each is a key, and a result whose `_in_a_list` gives it in LaTeX."""
    lines = [rf"{text.words(str(key))}: \quad {each._in_a_list()}" for key, each in islice(entries, _MOST_ENTRIES)]
    more = [text.words(f"and {count - len(lines):,} more")] * (count > len(lines))
    return for_a_notebook(*lines, *more)


class Quotient(tuple[Any, Any]):
    """A numerator and a denominator."""

    __slots__ = ()

    def _repr_latex_(self) -> str:
        top, bottom = (part._in_a_list() for part in self)
        return for_a_notebook(rf"\frac{{{top}}}{{{bottom}}}")

    def __reduce__(self) -> tuple[Any, ...]:
        return tuple, (tuple(self),)


class PolynomialList(list[Any]):
    def _repr_latex_(self) -> Any:
        return _typeset(None, list(self))

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (list(self),)


def _typeset(otherwise: Callable[[Any], Any] | None, container: Any) -> Any:
    """IPython asks this about every list, tuple and dict. It leaves all but those of our own results as they were."""
    entries = container.values() if isinstance(container, Mapping) else container
    if type(container) in (list, tuple, dict) and container and all(hasattr(type(x), "_in_a_list") for x in entries):
        return typeset_entries(container.items() if type(container) is dict else enumerate(container), len(container))
    own = getattr(container, "_repr_latex_", None)
    return own() if own is not None else None if otherwise is None else otherwise(container)


@cache
def _register_with(formatter: Any) -> None:
    for kind in (list, tuple, dict):
        formatter.for_type(kind, partial(_typeset, formatter.type_printers.get(kind)))


def typeset_plain_lists() -> None:
    """In a running IPython, a list that the user makes of polynomials or quantities is then typeset too."""
    shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()
    if shell is not None:
        _register_with(shell.display_formatter.formatters["text/latex"])
