"""The ways in which an IBLT's items pick their cells. Each is a subclass of `Table` in a file of its own.

A file that is added here is found by itself.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import fields, replace
from functools import cache
from importlib import import_module
from typing import TypeAlias

from ...arithmetic.conversions import Whole, whole
from ...runtime.errors import InputError, choice, shown
from ...runtime.wording import worded
from .table import BY_NAME, Table
from .uniform import Uniform

LARGEST_K = 64

#: The name of a layout, or a function from a 64-bit key to its cells.
Layout: TypeAlias = str | Callable[[int], Iterable[Whole]]

#: For each option that a layout may have as a field: its meaning, its flag, and its least and greatest values.
_OPTIONS = {
    "k": ("the number of cells that an item takes", "-k", 2, LARGEST_K),
    "segment": ("the number of cells in a segment", "--segment", 1, None),
}


@cache
def _import_every_layout() -> None:
    from pkgutil import iter_modules

    for module in iter_modules(__path__):
        import_module(f"{__name__}.{module.name}")


def named_layouts() -> dict[str, type[Table]]:
    _import_every_layout()
    return dict(sorted(BY_NAME.items()))


def layout_named(name: object, argument: str = "layout") -> type[Table]:
    function = ", or " + worded("a function from a key to its cells", "FILE.py:FUNCTION")
    return named_layouts()[choice(argument, name, named_layouts(), also=function * (argument == "layout"))]


def checked_option(name: str, value: object) -> int:
    _, _, least, greatest = _OPTIONS[name]
    return whole(name, value, least, greatest)


def smallest_table(layout: Layout, k: Whole | None, segment: Whole | None) -> Table:
    """An empty one, from a user's arguments. Every other table of that layout is a `replace` away."""
    if callable(layout):
        from .own_hashing import OwnHashing

        if segment is not None:
            raise InputError("a function places its own cells, so it takes no segment")
        return OwnHashing(0, 1, layout, None if k is None else whole("k", k, 1, LARGEST_K))
    kind, options = layout_named(layout), {}
    its_own = [field.name for field in fields(kind)]
    for name, value in (("k", k), ("segment", segment)):
        meaning, flag, _, _ = _OPTIONS[name]
        if value is None and name in its_own:
            raise InputError(f"the {layout} layout needs {worded(name, flag)}, {meaning}")
        if value is not None and name not in its_own:
            raise InputError(f"the {layout} layout has no {name}; leave {worded(name, flag)} out")
        if value is not None:
            options[name] = checked_option(name, value)
    return kind.smallest(**options)


def uniform_layout(layout: Layout, segment: Whole | None) -> type[Uniform] | None:
    """Its class if it is uniform, for a search that may choose k. None for any other."""
    if callable(layout) or not issubclass(kind := layout_named(layout), Uniform):
        return None
    smallest_table(layout, LARGEST_K, segment)  # which refuses a segment
    return kind


def checked_table(items: Whole, cells: Whole, k: Whole | None, layout: Layout, segment: Whole | None = None) -> Table:
    smallest = smallest_table(layout, k, segment)
    step, fewest = smallest.step, smallest.cells
    cells = whole("cells", cells, fewest if step == 1 else 1)
    if cells % step or cells < fewest:
        below = cells - cells % step
        nearest = " or ".join(shown(n) for n in (below, max(fewest, below + step)) if n >= fewest)
        at_least = f", and at least {shown(fewest)}," * (fewest > step)
        raise InputError(
            f"cells must be a multiple of {smallest.step_name} = {shown(step)}{at_least} in the {layout} layout; "
            f"got {shown(cells)}. Use {nearest}, or another layout"
        )
    return replace(smallest, items=whole("items", items), cells=cells)
