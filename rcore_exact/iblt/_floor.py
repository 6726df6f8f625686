"""The floor of the failure rate, as a formula in the items and the cells."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..arithmetic.conversions import Whole, is_symbol, is_symbolic, whole
from ..definitions.layouts import smallest_table, uniform_layout
from ..definitions.layouts.uniform import Uniform
from ..runtime.errors import InputError, shown
from ..runtime.public import public_in
from ..runtime.wording import worded

if TYPE_CHECKING:
    from ..quantities.expansion import Expansion

# By default the formula reaches the stopping sets of this many items.
_DEFAULT_ITEMS = 4


@public_in("rcore_exact.iblt")
def floor(items: Any, cells: Any, k: Whole, *, layout: str = "partitioned", order: Whole | None = None) -> Expansion:
    """The failure rate as an `Expansion` in 1/cells, up to O(cells**-order). `cells` is a SymPy symbol.

    Each coefficient is an exact polynomial in `items`, which is a symbol or a number, and is written in binomials.
    C(items, u) comes from the sets of u items that block each other, so the formula describes a roomy table, where
    only small sets do. By default it goes as far as the first term for four items. `layout` is "partitioned",
    "distinct" or "independent"; in the first, the cells are a multiple of k.

    >>> import sympy
    >>> m, n = sympy.symbols("m n")
    >>> rc.iblt.floor(m, n, 3, order=6)
    27*binomial(m, 2)/n**3 + O(n**(-6), (n, oo))
    """
    from ..quantities.expansion import expansion
    from ..routes.iblt_floor import floor_series
    from ..symbolic.series import in_binomials

    instead = worded("failure()", "rcore iblt failure")
    if not is_symbol(cells):
        raise InputError(f"cells must be a symbol; got {shown(cells)}. For a table of one size, use {instead}")
    if is_symbolic(items) and items.has(cells):
        raise InputError(f"items may not depend on {cells}; use a symbol of its own, and substitute after removeO()")
    items = items if is_symbolic(items) else whole("items", items)
    if uniform_layout(layout, None) is None:
        raise InputError(f"only the partitioned, distinct and independent layouts have a formula; use {instead}")
    table = smallest_table(layout, k, None)
    assert isinstance(table, Uniform)
    order = table.k * _DEFAULT_ITEMS // 2 + 1 if order is None else whole("order", order, 1)
    differences = floor_series(table, order).start(f"the floor of the {layout} layout", "Ask for a lower order")
    coefficients = [in_binomials((each[power] for each in differences), items) for power in range(order)]
    return expansion(coefficients, cells, order)
