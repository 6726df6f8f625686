"""The constructors of your own quantities: p, a formula in it, and an event."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from ..arithmetic.conversions import Whole, is_of_sympy, is_symbolic, try_rational, whole
from ..models.hypergraphs import Complete
from ..runtime.errors import InputError, RcoreError, shown
from ..runtime.public import public
from ..subjects.own.definitions import Formula, OwnEvent, Predicate, Variable, of_sympy
from ..subjects.own.programs import PythonProgram
from . import given
from .quantity import Quantity

#: The edge probability itself.
p: Quantity = Quantity(Variable())


@public
def formula(source: Any, *, v: Whole | None = None, k: Whole | None = None) -> Quantity:
    """Return the quantity that your own Python function, or SymPy expression, computes from p.

    The function is ordinary Python. It may use loops, recursion, lists, `sum`, `math.comb`, ints, fractions, floats
    and NumPy arrays, and it may call other quantities. It is run on a stand-in for p that records its arithmetic, so
    nothing in it is rounded. The result is a full quantity, with a polynomial, a series, certified digits, derivatives
    and the rest.

    A float stands for its exact binary value. Python rounds ``1 / 3`` or ``comb(n, k) / 2`` before it meets p, so
    write ``Fraction(1, 3)``, or divide last. A float that seems to have been rounded gives a `RoundedFloatWarning`.

    The functions exp, log, log1p, expm1, sqrt, pow and lgamma work, from `math` or NumPy, and so does a branch on p.
    The quantity then has digits, but may have no polynomial. Anything that would turn p into a plain float, such as
    ``float(p)`` or ``math.sin(p)``, raises `FormulaError` when you ask for a result.

    Parameters
    ----------
    source : callable or SymPy expression
        A function that takes p and returns one real number, and depends on nothing else that changes. Or else an
        expression in one symbol, which stands for p whatever its name.
    v : int, optional
        The number of vertices, at least 0. With `k`, it gives the argument ``edges`` its meaning. Without them, that
        meaning comes from the quantities that the function calls.
    k : int, optional
        The number of vertices in each edge, at least 2. Give both `v` and `k`, or neither.

    Returns
    -------
    Quantity
        The formula. The function is run at once, and again for later requests if it branches on p.

    Raises
    ------
    InputError
        If `source` is neither a function nor an expression in one symbol, or `v` or `k` is invalid.

    See Also
    --------
    diagnose : Find the line on which the same function loses its digits in floats.

    Examples
    --------
    >>> any_edge = rc.formula(lambda p: 1 - (1 - p) ** 10, v=5, k=3)
    >>> any_edge.evaluate("1e-30", digits=5), any_edge.exact(edges=5), any_edge.series(3)
    (1.0000e-29, 1023/1024, 10*p - 45*p^2 + O(p^3))

    For a short formula, arithmetic on ``rc.p`` does as well.

    >>> (1 - (1 - rc.p) ** 10).polynomial() == any_edge.polynomial()
    True
    """
    if (v is None) != (k is None):
        raise InputError("give both v and k, which give edges= its meaning, or neither")
    model = None if v is None else Complete(whole("v", v), whole("k", k, 2))
    if is_of_sympy(source) or is_symbolic(source):
        return Quantity(of_sympy(source, model))
    if not callable(source) or try_rational("source", source) is not None:
        raise InputError(f"source must be a function of p, or a SymPy expression in one symbol; got {shown(source)}")
    program = PythonProgram(source)
    with suppress(RcoreError):  # each request then raises it
        program.straight
    return Quantity(Formula(program, model))


@public
@given.or_on_a_graph(given.event)
def event(predicate: Callable[[list[tuple[int, ...]]], object], v: Whole, k: Whole) -> Quantity:
    """Return the exact probability that a random hypergraph passes a test of your own.

    Exact results come from trying every hypergraph, so they reach about 22 possible edges. That is 7 vertices for
    k = 2, and 6 for k = 3. `Quantity.series` and `Quantity.given_edges` try only the hypergraphs that they need, and so
    reach further. `simulate` works at any size.

    ``event(predicate, graph)`` tests the edges that are kept of a `Hypergraph`. The predicate then gets them in their
    own order, with their own vertices.

    Parameters
    ----------
    predicate : callable
        It takes a list of edges, and returns whether the event holds. Each edge is a tuple of `k` vertices, which are
        numbered from 0. The tuples and the list are sorted. Its answer must depend on that list alone.
    v : int
        The number of vertices, at least 0.
    k : int
        The number of vertices in each edge, at least 2.

    Returns
    -------
    Quantity
        The probability as a function of the edge probability p. If the predicate raises an exception, the request
        that called it raises `FormulaError`.

    Raises
    ------
    InputError
        If `predicate` is not callable, or `v` or `k` is not a whole number in its range.

    Examples
    --------
    >>> from itertools import combinations
    >>> def has_triangle(edges):
    ...     return any(len({*a, *b, *c}) == 3 for a, b, c in combinations(edges, 3))
    >>> triangle = rc.event(has_triangle, 4, 2)
    >>> triangle.counts(), triangle.exact("1/2")
    ([0, 0, 0, 4, 12, 6, 1], 23/64)
    """
    checked = Predicate.of(predicate)
    return Quantity(OwnEvent(whole("v", v), whole("k", k, 2), checked))
