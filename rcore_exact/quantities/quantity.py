"""The Quantity class: a thin face over the modules that answer each question."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from flint import fmpq

from ..arithmetic.conversions import (
    Number,
    Whole,
    flag,
    is_symbolic,
    listed,
    probability,
    rational,
    try_rational,
    whole,
)
from ..definitions import transforms
from ..definitions.base import Definition
from ..definitions.combinations import Constant
from ..routes import finishing, series
from ..routes.budget import require
from ..routes.large.narrowing import EdgeCount
from ..runtime.errors import InputError, shown
from ..runtime.public import public
from ..symbolic import text
from . import (
    algebra,
    calling,
    display,
    enclosing,
    evaluation,
    given_edges as with_given_edges,
    naive,
    near_misses,
    solving,
)
from .enclosure import Enclosure
from .exact_value import ExactValue
from .operators import Combinable
from .polynomial import Polynomial
from .value import Value, checked_digits

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from .explanation import Explanation


@public
class Quantity(Combinable):
    """An exact function of the edge probability p. It is lazy, immutable, hashable and picklable.

    Make one with a constructor such as `connectivity` or `core`. Quantities combine with each other and with
    rational numbers by +, -, *, / and whole powers. The operands share p, so `edges=` works on a combination
    only when they all have the same number of possible edges.

    A quantity can be called, with `p`, `edges` or `given_edges`. A number gives the correctly rounded float, an array
    or a list gives an array of them, and an mpmath number gives one at mpmath's precision. A SymPy symbol gives
    the expression, as `to_sympy` does.

    >>> f = rc.connectivity(4, 3)
    >>> (1 - f**2).exact("1/2")
    135/256
    >>> f(0.5), f([0, 0.5, 1]).tolist()
    (0.6875, [0.0, 0.6875, 1.0])
    """

    __slots__ = ()

    def __init__(self, definition: Definition) -> None:
        definition = getattr(definition, "migrated", definition)  # from a pickle of version 1
        if not isinstance(definition, Definition):
            raise InputError("make a Quantity with a constructor, such as rc.connectivity(u, k) or rc.core(v, k, r)")
        self._definition = definition

    # The reference lists a class's own members.
    label, kind, meaning = Combinable.label, Combinable.kind, Combinable.meaning

    @property
    def possible_edges(self) -> int:
        """C(v,k): `edges=` stands for p = edges / possible_edges."""
        return evaluation.edge_count(self._definition)

    def __call__(self, p: Any = None, *, edges: Any = None, given_edges: Any = None) -> Any:
        if given_edges is None and (p is None) != (edges is None) and is_symbolic(edges if p is None else p):
            return self.to_sympy(edges / self.possible_edges if p is None else p)
        return calling.call(self._definition, p=p, edges=edges, given_edges=given_edges)

    def evaluate(
        self, p: Number = None, *, edges: Number = None, given_edges: Whole | None = None, digits: Whole = 15
    ) -> Value:
        """The value at p, at that many expected `edges`, or with exactly `given_edges` edges. Every digit is proved.

        A float p stands for its exact binary value; write "0.1" for one tenth. It is slower at very small p,
        where more bits cancel. At large sizes it uses the bounds of `enclose`, where those settle the digits.

        >>> print(rc.connectivity(200, 3).evaluate(edges=200, digits=25))
        0.0001318006541749733079528934
        >>> print(rc.connectivity(300, 2).evaluate(given_edges=900))
        0.498516022009340
        """
        where, digits = self._where(p, edges, given_edges), checked_digits(digits)
        if isinstance(where, EdgeCount):
            return with_given_edges.evaluate(self._definition, where, digits)
        return evaluation.evaluate(self._definition, where, digits)

    def enclose(
        self,
        p: Number = None,
        *,
        edges: Number = None,
        given_edges: Whole | None = None,
        digits: Whole = 15,
        effort: Number = None,
    ) -> Enclosure:
        """Proved lower and upper bounds at p, at that many expected `edges`, or with exactly `given_edges` edges.

        `core`, `connectivity`, `min_degree` and their combinations have bounds at every size. Any other quantity
        is evaluated. The bounds aim to agree in `digits` digits, within `effort` estimated seconds. By default that
        is 10, and a few minutes for the threshold of a 2-core on up to 10,000 vertices.

        >>> rc.core(10**9, 3, 3).enclose(edges=1_500_000_000, digits=6)
        between 2.73375e-34 and 2.73376e-34 (proved: Newton's series and the martingale)
        """
        where, digits = self._where(p, edges, given_edges), checked_digits(digits)
        return enclosing.enclose(self._definition, where, digits, enclosing.checked_effort(effort))

    def evaluate_many(
        self,
        ps: Iterable[Number] | None = None,
        *,
        edges: Iterable[Number] | None = None,
        given_edges: Iterable[Whole] | None = None,
        digits: Whole = 15,
        executor: Executor | None = None,
    ) -> list[Value]:
        """The values at many p, or many expected or exact edge counts, sharing the work that they have in common.

        `executor` is any `concurrent.futures` executor; only processes, not threads, make it faster.
        It does not go with `given_edges`.

        >>> rc.core(16, 3, 2).evaluate_many(edges=[5, 10, 15], digits=3)
        [0.0205, 0.318, 0.786]
        """
        if given_edges is not None:
            if not (ps is None and edges is None and executor is None):
                raise InputError("given_edges goes with none of ps, edges and executor")
            counts = [with_given_edges.checked(self._definition, m) for m in listed("given_edges", given_edges)]
            return with_given_edges.evaluate_many([(self._definition, m) for m in counts], checked_digits(digits))
        if (ps is None) == (edges is None):
            raise InputError("give exactly one of ps (edge probabilities) and edges (expected numbers)")
        given = listed("ps", ps) if edges is None else listed("edges", edges)
        require(finishing.points_cost(len(given)), f"finding {len(given):,} values", "Use fewer points")
        points = [probability("p", x) if edges is None else self._point(None, x) for x in given]
        evaluation.checked_executor(executor)
        if executor is None:
            return evaluation.evaluate_many(self._definition, points, checked_digits(digits))
        return evaluation.evaluate_on(executor, self, points, checked_digits(digits))

    def explain(
        self, p: Number = None, *, edges: Number = None, given_edges: Whole | None = None, digits: Whole = 15
    ) -> Explanation:
        """The routes that `evaluate` could take, their estimated time and memory, and its choice. None is run.

        >>> explanation = rc.core(1500, 3, 2).explain(edges=1200)
        >>> explanation.route, explanation.within_limits
        ('merged recurrence', True)
        """
        from .explanation import explain, explain_given_edges

        where, digits = self._where(p, edges, given_edges), checked_digits(digits)
        if isinstance(where, EdgeCount):
            return explain_given_edges(self._definition, where, digits)
        return explain(self._definition, where, digits)

    def exact(self, p: Number = None, *, edges: Number = None) -> ExactValue:
        """The value as a rational number. Its length is about the degree times the length of p."""
        return ExactValue(algebra.exact(self._definition, self._point(p, edges)))

    def polynomial(self, variable: str = "p") -> Polynomial:
        """The polynomial in "p", or in "q" = 1 - p, where it is often far smaller. FLINT prints either as x.

        >>> rc.connectivity(4, 3).polynomial()
        3*x^4 + (-8)*x^3 + 6*x^2
        """
        return Polynomial(algebra.polynomial(self._definition, variable), variable)

    def rational_function(self, variable: str = "p") -> tuple[Polynomial, Polynomial]:
        """Numerator and denominator in lowest terms; the denominator's lowest coefficient is 1.

        A geometric bound equals this quotient only where its series converges.
        """
        f = algebra.ratio(self._definition, variable)
        return Polynomial(f.top, variable), Polynomial(f.bottom, variable)

    def series(self, order: Whole) -> Polynomial:
        """The expansion about p = 0, modulo p**order. It works where the whole polynomial is far too large.

        >>> rc.algorithm1(40, 3, 2).series(3)
        9880*x^2
        """
        order = whole("order", order)
        return Polynomial(series.series(self._definition, order), order=order)

    def lowest_terms(self, count: Whole) -> Polynomial:
        """The first `count` non-zero terms of the series, or all of them if there are fewer."""
        terms, order = algebra.lowest_terms(self._definition, whole("count", count, 1))
        return Polynomial(terms, order=order)

    def counts(self) -> list[int]:
        """For a true event: how many hypergraphs with 0, 1, ..., C(v,k) edges have it.

        >>> rc.connectivity(4, 2).counts()
        [0, 0, 0, 16, 15, 6, 1]
        """
        return algebra.counts(self._definition)

    def given_edges(self, m: Whole) -> ExactValue:
        """For a true event: its exact probability given exactly m different edges.

        >>> rc.connectivity(4, 2).given_edges(3)
        4/5
        """
        event = algebra.event(self._definition, "given_edges()")
        return ExactValue(algebra.given_edges(event, whole("m", m, 0, event.edges)))

    def solve(
        self,
        target: Number,
        *,
        digits: Whole = 15,
        between: tuple[Number, Number] = (0, 1),
        unique: bool = True,
        in_edges: bool = False,
    ) -> Value:
        """The p in `between` where the quantity equals `target`; InputError if there is none or more than one.

        Monotone quantities solve at any size that they evaluate at. Others need their polynomial to prove the
        root unique; `unique=False` skips that, and returns some root where the sign differs across `between`.
        With `in_edges` the answer is an expected number of edges, and so is any `between` but the default.

        >>> rc.connectivity(4, 3).solve("11/16", digits=5)
        0.50000
        >>> rc.connectivity(10**6, 3).solve("1/2", digits=10, in_edges=True)
        4727337.998
        """
        ends = solving.checked_range(self._definition, between, flag("in_edges", in_edges))
        goal, digits = rational("target", target), checked_digits(digits)
        return solving.solve(self._definition, goal, digits, ends, flag("unique", unique), self._unit(in_edges))

    def enclose_root(
        self, target: Number, *, digits: Whole = 15, in_edges: bool = False, effort: Number = None
    ) -> Enclosure:
        """Proved bounds on the p, or the expected edges, at which a monotone quantity equals `target`.

        It works at every size, also near a threshold, where `solve` cannot prove its digits. `effort` is the
        estimated seconds for each of the few dozen points that it tries, and is 5 by default.

        >>> "818469" in rc.core(10**6, 3, 2).enclose_root("1/2", in_edges=True)
        True
        """
        goal, digits = rational("target", target), checked_digits(digits)
        each = enclosing.checked_effort(effort, solving.ROOT_EFFORT)
        return solving.enclose_root(self._definition, goal, digits, self._unit(in_edges), each)

    def naive(self, p: Number = None, *, edges: Number = None, bits: Whole | None = None) -> Any:
        """The formula run as written in doubles, or in mpmath at `bits` of precision. Nothing in it is certified.

        >>> abs(rc.connectivity(200, 3).naive(edges=200)) > 1e10   # the truth is 0.00013
        True
        """
        return naive.naive(self._definition, self._point(p, edges), None if bits is None else whole("bits", bits, 2))

    def precision_needed(self, p: Number = None, *, edges: Number = None, digits: Whole = 15) -> int:
        """The bits at which `naive` keeps `digits` digits at this point, found by trial. It is no bound."""
        return naive.precision_needed(self._definition, self._point(p, edges), checked_digits(digits))

    def to_sympy(self, symbol: Any = None, *, form: str = "expanded") -> Any:
        """One SymPy expression in `symbol` (by default p). `sympy.sympify(quantity)` gives the same.

        `form` is "expanded", "q" (powers of 1 - p), "factored", "counts" (a sum over the number of edges), or
        "function". The expanded form cancels ruinously in floats, so do not `lambdify` it, plot it or give it a float.
        The "function" form exists at any size, and its `evalf`, `subs`, `diff`, `lambdify` and plots all use certified
        evaluation.

        >>> rc.connectivity(4, 3).to_sympy(form="factored")
        p**2*(3*p**2 - 8*p + 6)
        >>> import sympy
        >>> p, f = sympy.Symbol("p"), rc.core(10, 3, 2)
        >>> abs(sympy.lambdify(p, f.to_sympy())(0.45)) > 1000   # the trap: this is a probability
        True
        >>> sympy.lambdify(p, f.to_sympy(form="function"))(0.45)
        1.0
        """
        return display.to_sympy(self._definition, symbol, form)

    def to_equations(self, symbol: Any = None, *, indexed: bool | None = None) -> list[Any]:
        """The unexpanded system, as a list of `sympy.Eq`. The last one defines the quantity.

        With `indexed=False` each equation names one part in terms of earlier ones. With `indexed=True`
        every named quantity is a few recurrences with their base cases, whatever its size. The default is the
        first where that is short enough to write down.

        >>> rc.connectivity(4, 3).to_equations()
        [Eq(f_{3}, p), Eq(f_{4}, -3*f_{3}*(1 - p)**3 - (1 - p)**3 + 1)]
        """
        return display.to_equations(self._definition, symbol, None if indexed is None else flag("indexed", indexed))

    def latex(self, variable: str = "p") -> str:
        """The whole polynomial or rational function as LaTeX, lowest power first.

        >>> rc.connectivity(4, 3).latex()
        '6 p^{2} - 8 p^{3} + 3 p^{4}'
        """
        printing = finishing.printing_cost(self._definition, algebra.basis(variable), copies=3)
        f = algebra.ratio(self._definition, variable, printing)
        return text.quotient(f.top, f.bottom, variable, latex=True)

    def plot(self, p: Iterable[Number] | None = None, **options: Any) -> Any:
        """Draw its certified values, and return the matplotlib Axes. It takes the options of `rc.plot`.

        >>> rc.core(20, 3, 2).plot(edges=(0, 20), points=21).get_xlabel()
        'expected edges'
        """
        from ..plots import plot

        return plot(self, p=p, **options)

    def derivative(self, order: Whole = 1) -> Quantity:
        """The derivative of that order with respect to p. Order 0 gives the quantity itself.

        A value takes about order**2 / 2 times the work of the plain formula, so it reaches fewer vertices than the
        quantity's own values do. The first derivative of a named probability has a faster route.

        >>> rc.core(4, 3, 2).derivative(3).to_sympy()
        24 - 72*p
        """
        return Quantity(transforms.derivative(self._definition, whole("order", order)))

    def rescale(self, factor: Number) -> Quantity:
        """The quantity at factor * p, for 0 < factor <= 1. `edges=` still sets p, before the factor."""
        scale = try_rational("factor", factor)
        if scale is None or not 0 < scale <= 1:
            raise InputError(f"factor must be above 0 and at most 1, to keep p a probability; got {shown(factor)}")
        return Quantity(transforms.Rescaled(self._definition, scale))

    def _point(self, p: Number, edges: Number) -> fmpq:
        return evaluation.point(self._definition, p, edges)

    def _where(self, p: Number, edges: Number, given_edges: Whole | None) -> fmpq | EdgeCount:
        return with_given_edges.where(self._definition, p, edges, given_edges)

    def _unit(self, in_edges: bool) -> int:
        return self.possible_edges if flag("in_edges", in_edges) else 1

    if not TYPE_CHECKING:

        def __getattr__(self, name):
            raise near_misses.missing(self, name, near_misses.OF_A_QUANTITY)

    def __getstate__(self) -> Any:
        from .pickling import state_of

        return state_of(self._definition)

    def __setstate__(self, state: Any) -> None:
        from .pickling import from_state

        self._definition = definition_of(from_state(state))

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(display.plain(self._definition))

    def _repr_latex_(self) -> str:
        return display.typeset(self._definition)

    def _latex(self, printer: Any) -> str:
        return self.latex()

    def _sympy_(self) -> Any:
        return self.to_sympy()


def definition_of(quantity: object, name: str = "quantity") -> Definition:
    if isinstance(quantity, Combinable) and not isinstance(quantity, Quantity):
        raise InputError(f"{name} needs a number of vertices; got {quantity}. Use its subs() first")
    if not isinstance(quantity, Quantity):
        raise InputError(f"{name} must be a Quantity, such as rc.core(96, 3, 2); got {shown(quantity)}")
    return quantity._definition


def operand(name: str, value: Quantity | Number) -> Quantity:
    """A quantity, or a number as a constant one."""
    if isinstance(value, Combinable):
        return Quantity(definition_of(value, name))
    if (number := try_rational(name, value)) is None:
        raise InputError(f"{name} must be a Quantity or a number; got {shown(value)}")
    return Quantity(Constant(number))
