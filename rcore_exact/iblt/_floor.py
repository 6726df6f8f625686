"""The floor of the failure rate, as a formula in the items and the cells."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..arithmetic.conversions import Whole, is_symbol, is_symbolic, whole
from ..models.layouts import smallest_table, uniform_layout
from ..models.tables import Uniform
from ..runtime.errors import InputError, shown
from ..runtime.public import public_in
from ..runtime.wording import worded

if TYPE_CHECKING:
    from ..quantities.expansion import Expansion

# By default the formula reaches the stopping sets of this many items.
_DEFAULT_ITEMS = 4


@public_in("rcore_exact.iblt")
def floor(items: Any, cells: Any, k: Whole, *, layout: str = "partitioned", order: Whole | None = None) -> Expansion:
    """Return a formula for the failure rate of an IBLT that has plenty of cells.

    A roomy table fails only when a few items block each other, as two items do if they share all their cells. The
    chance of that is called the *floor* of the failure rate, and this function gives it as a series in ``1/cells``
    for a fixed number of items. The series ignores the large sets of items that make a crowded table fail, so size a
    table with `size` and not with this formula.

    Parameters
    ----------
    items : int or SymPy expression
        The number of items, usually as a symbol. It must not contain the symbol `cells`.
    cells : sympy.Symbol
        The symbol for the number of cells. In the partitioned layout it stands for a multiple of `k`.
    k : int
        The number of cells that each item is hashed into, from 2 to 64.
    layout : str, default "partitioned"
        How an item's cells are chosen: ``"partitioned"``, ``"distinct"`` or ``"independent"``. See `failure`.
    order : int, optional
        Where the series stops: its remainder is ``O(cells**-order)``. It must be at least 1. The default is
        ``2*k + 1``, which reaches the first term that comes from four items.

    Returns
    -------
    Expansion
        A SymPy series whose coefficients are exact polynomials in `items`, written in binomials. A term in
        ``binomial(items, u)`` comes from the sets of u items that block each other.

    Raises
    ------
    InputError
        If `cells` is not a symbol, if `items` depends on it, if the layout is not one of the three above, or if a
        number is out of range.
    TooLargeError
        If `order` is so high that the series would exceed the time or memory allowed by `rc.limits`.

    Examples
    --------
    >>> import sympy
    >>> m, n = sympy.symbols("m n")
    >>> series = rc.iblt.floor(m, n, 3, order=6)
    >>> series
    27*binomial(m, 2)/n**3 + O(n**(-6), (n, oo))

    Drop the remainder before you put numbers in. For 10 items in 300 cells, one term is already close to the truth.

    >>> float(series.removeO().subs({m: 10, n: 300}))
    4.5e-05
    >>> rc.iblt.failure(10, 300, 3)
    4.50040577685676e-5 (exact)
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
