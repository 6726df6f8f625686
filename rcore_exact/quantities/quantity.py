"""The Quantity class: a thin face over the modules that answer each question."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING, Any

from flint import fmpq

import rcore_exact as rc

from ..arithmetic.conversions import (
    Number,
    Whole,
    flag,
    is_of_sympy,
    is_symbolic,
    listed,
    rational,
    try_rational,
    whole,
)
from ..engine import combinations, methods, output_costs, policy
from ..engine.combinations import Constant
from ..engine.costs import require
from ..engine.definitions import Definition
from ..models.hypergraphs import EdgeCount
from ..results.enclosure import Enclosure
from ..results.exact import ExactValue, Polynomial
from ..results.notebooks import Quotient, typeset_plain_lists
from ..results.value import Value, checked_digits
from ..runtime.errors import InputError, shown
from ..runtime.executors import checked_executor
from ..runtime.public import public
from ..subjects.own.definitions import composed, of_sympy
from ..subjects.own.recording import Traced
from ..symbolic import text
from . import algebra, display, enclosing, evaluation, naive, operators, solving
from .operators import Combinable
from .pickling import from_state, state_of

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from .explanation import Explanation


@public
class Quantity(Combinable):
    """An exact function of the edge probability p, such as the chance that a random hypergraph is connected.

    A k-uniform hypergraph has v vertices, and each of its edges is a set of k of them. So there are C(v,k), or "v
    choose k", possible edges, and k = 2 gives an ordinary graph. In the random hypergraph, each possible edge is
    present with probability p, independently of the others.

    Make a quantity with a constructor such as `connectivity` or `core`, which fixes v, k and the event. Nothing is
    computed until you ask for a result: `evaluate` gives proved digits, `exact` a fraction, `polynomial` the whole
    formula, and calling the quantity gives a float. A quantity is immutable, hashable and picklable.

    To say where you want a value, give exactly one of these three arguments:

    - ``p`` is the edge probability, from 0 to 1.
    - ``edges`` is the expected number of edges, and need not be whole. It is another way to give p, which is then
      ``edges / C(v,k)``. The actual number of edges is still random.
    - ``given_edges`` is the exact number of edges. This is a different model, in which that many different edges are
      chosen uniformly at random. It applies only to true events (quantities whose `kind` is "probability") and to
      arithmetic on them.

    A parameter of type "number" accepts an int, a Python or NumPy float, a `Fraction`, a `Decimal`, a FLINT `fmpq`, a
    SymPy rational, an mpmath `mpf`, or text such as ``"0.1"``, ``"1/3"``, ``"1e-6"`` or ``"5%"``. Each is taken
    exactly. A float stands for its exact binary value, so write ``"0.1"`` for one tenth. A parameter of type "int" also
    accepts a whole float such as ``1e6``. A point may also be a real constant, such as ``sympy.log(100) / 100`` or
    ``100 * rc.threshold(3, 2)``, except where the result must be an exact fraction.

    Quantities combine with each other and with numbers by ``+``, ``-``, ``*``, ``/`` and whole powers. The operands
    share p, so ``edges`` and ``given_edges`` work on a combination only when all its operands have the same number of
    possible edges. ``rc.p`` is the quantity p itself, and `formula` makes one from a function of your own. Wherever a
    quantity is taken, so is a SymPy expression in one symbol, which then stands for p.

    Examples
    --------
    Take 4 vertices and edges of 3 vertices each, so that there are 4 possible edges. The hypergraph is connected if at
    least two of them are present.

    >>> f = rc.connectivity(4, 3)
    >>> f.exact("1/2")
    11/16
    >>> f(0.5)
    0.6875

    Two expected edges mean p = 1/2. Exactly two edges are another matter, since they always connect it.

    >>> f.evaluate(edges=2, digits=4), f.evaluate(given_edges=2, digits=4)
    (0.6875, 1.000)

    Arithmetic gives a new quantity.

    >>> (1 - f**2).exact("1/2")
    135/256
    """

    __slots__ = ()

    def __init__(self, definition: Definition) -> None:
        definition = getattr(definition, "migrated", definition)  # from a pickle of version 1
        if not isinstance(definition, Definition):
            raise InputError("make a Quantity with a constructor, such as rc.connectivity(u, k) or rc.core(v, k, r)")
        self._definition = definition
        typeset_plain_lists()

    # The reference lists a class's own members.
    label, kind, meaning = Combinable.label, Combinable.kind, Combinable.meaning

    @property
    def possible_edges(self) -> int:
        """The number of possible edges, C(v,k).

        The argument ``edges`` stands for ``p = edges / possible_edges``. This property raises `InputError` for a
        combination whose operands differ in their number of possible edges.
        """
        return evaluation.common_model(self._definition).possible

    def __call__(self, p: Any = None, *, edges: Any = None, given_edges: Any = None) -> Any:
        """Return the value as a correctly rounded float, or as an array of such floats.

        This lets you pass a quantity to NumPy, SciPy, mpmath or SymPy as an ordinary function. The type of the result
        follows the type of the argument.

        Parameters
        ----------
        p : number, array-like or SymPy expression, optional
            The edge probability, from 0 to 1.
        edges : number, array-like or SymPy expression, optional
            The expected number of edges, from 0 to `possible_edges`.
        given_edges : int or array-like, optional
            The exact number of edges. Give exactly one of `p`, `edges` and ``given_edges``.

        Returns
        -------
        float, numpy.ndarray, mpmath.mpf or SymPy expression
            A number gives the float nearest to the true value, and a list or array gives an array of the same shape. An
            mpmath number gives an mpmath number at mpmath's current precision. A SymPy symbol, or an expression in
            symbols, gives the expanded expression, as `to_sympy` does. Another quantity gives the composition of the
            two, and within a `formula` the call is exact.

        Raises
        ------
        InputError
            An argument is invalid, or the quantity is undefined at this point, as when it divides by zero. It is also
            raised if `edges` or ``given_edges`` does not apply to this quantity (see `Quantity`).
        TooLargeError
            The work is estimated to need more time or memory than `limits` allows.
        PrecisionError
            The result cannot be proved within the limits, as can happen at or very near a pole.

        See Also
        --------
        evaluate : Any number of digits, also for values too small for a float.

        Examples
        --------
        >>> f = rc.connectivity(4, 3)
        >>> f(0.5)
        0.6875
        >>> f(edges=[0, 2, 4]).tolist()
        [0.0, 0.6875, 1.0]
        >>> import sympy
        >>> f(sympy.Symbol("x"))
        3*x**4 - 8*x**3 + 6*x**2
        """
        if given_edges is None and (p is None) != (edges is None):
            x = edges if p is None else p
            if is_symbolic(x) or isinstance(x, Traced | Quantity):
                return self._of(edges / self.possible_edges if p is None else p)
        return evaluation.call(self._definition, p=p, edges=edges, given_edges=given_edges)

    def evaluate(
        self, p: Number = None, *, edges: Number = None, given_edges: Whole | None = None, digits: Whole = 15
    ) -> Value:
        """Return the value at one point, with every digit proved.

        The working precision is raised until the digits are certain. That is slower at very small p, where more bits
        cancel. For large hypergraphs the method uses the bounds of `enclose`, where they are close enough to settle the
        digits. They may then be too far apart to settle a float.

        Parameters
        ----------
        p : number, optional
            The edge probability, from 0 to 1.
        edges : number, optional
            The expected number of edges, from 0 to `possible_edges`.
        given_edges : int, optional
            The exact number of edges. Give exactly one of `p`, `edges` and ``given_edges``.
        digits : int, default 15
            The number of significant digits, at least 1.

        Returns
        -------
        Value
            The value, which prints as the true value correctly rounded to `digits` digits.

        Raises
        ------
        InputError
            An argument is invalid, or the quantity is undefined at this point, as when it divides by zero. It is also
            raised if `edges` or ``given_edges`` does not apply to this quantity (see `Quantity`).
        TooLargeError
            The work is estimated to need more time or memory than `limits` allows.
        PrecisionError
            The digits cannot be proved within the limits. That can happen at or very near a zero, a rounding tie or a
            pole.

        See Also
        --------
        evaluate_many : Values at many points.
        enclose : Proved bounds, where a value is out of reach.
        explain : The estimated time and memory of this call.

        Examples
        --------
        >>> print(rc.connectivity(200, 3).evaluate(edges=200, digits=25))
        0.0001318006541749733079528934
        >>> print(rc.connectivity(300, 2).evaluate(given_edges=900))
        0.498516022009340

        A float stands for its exact binary value, so write ``"0.1"`` if you mean one tenth.

        >>> f = rc.connectivity(4, 3)
        >>> f.evaluate("0.1", digits=20), f.evaluate(0.1, digits=20)
        (0.052300000000000000000, 0.052300000000000005396)
        """
        where, digits = self._where(p, edges, given_edges), checked_digits(digits)
        if isinstance(where, EdgeCount):
            return evaluation.evaluate_given(self._definition, where, digits)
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
        """Return proved lower and upper bounds on the value at one point.

        Use it where the hypergraph is too large for `evaluate`. `core`, `connectivity`, `min_degree` and their
        combinations have bounds at every size, and the other true probabilities borrow those where they can. An
        estimate such as `algorithm1` is evaluated, or refused if that is past the limits. If the work takes three times
        as long as the limits allow, the result holds what is proved by then, and its advice says so.

        Parameters
        ----------
        p : number, optional
            The edge probability, from 0 to 1.
        edges : number, optional
            The expected number of edges, from 0 to `possible_edges`.
        given_edges : int, optional
            The exact number of edges. Give exactly one of `p`, `edges` and ``given_edges``.
        digits : int, default 15
            The number of significant digits in which the two bounds aim to agree. They may agree in fewer.
        effort : number, optional
            The time to spend on narrowing the bounds, in estimated seconds. The default is 10, but a few minutes near
            the `threshold` of a 2-core on up to 100,000 vertices. The quickest bounds run even with an effort of 0.

        Returns
        -------
        Enclosure
            The two bounds, with the name of the method that proved them.

        Raises
        ------
        InputError
            An argument is invalid, or the quantity is infinite or undefined at this point. It is also raised if `edges`
            or ``given_edges`` does not apply to this quantity (see `Quantity`).
        TooLargeError
            The quantity has no bounds of its own, and evaluating it would need more than `limits` allows.
        PrecisionError
            No finite bounds were found, for example because the bounds on a divisor include 0.

        Examples
        --------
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
        """Return the values at many points, with every digit proved.

        The results are those of `evaluate`, but work that the points have in common is done only once.

        Parameters
        ----------
        ps : iterable of numbers, optional
            The edge probabilities, each from 0 to 1.
        edges : iterable of numbers, optional
            The expected numbers of edges, each from 0 to `possible_edges`.
        given_edges : iterable of ints, optional
            The exact numbers of edges. Give exactly one of `ps`, `edges` and ``given_edges``.
        digits : int, default 15
            The number of significant digits, at least 1.
        executor : concurrent.futures.Executor, optional
            An executor to spread the points over. Only processes make the work faster; threads do not. It cannot be
            used with ``given_edges``.

        Returns
        -------
        list of Value
            One value for each point, in the order given.

        Raises
        ------
        InputError
            An argument is invalid, or the quantity is undefined at one of the points. It is also raised if `edges` or
            ``given_edges`` does not apply to this quantity (see `Quantity`).
        TooLargeError
            The points together are estimated to need more time or memory than `limits` allows.
        PrecisionError
            The digits cannot be proved within the limits. That can happen at or very near a zero, a rounding tie or a
            pole.

        Examples
        --------
        >>> rc.core(16, 3, 2).evaluate_many(edges=[5, 10, 15], digits=3)
        [0.0205, 0.318, 0.786]
        """
        if given_edges is not None:
            if not (ps is None and edges is None and executor is None):
                raise InputError("given_edges goes with none of ps, edges and executor")
            counts = [evaluation.checked_count(self._definition, m) for m in listed("given_edges", given_edges)]
            return evaluation.evaluate_many_given([(self._definition, m) for m in counts], checked_digits(digits))
        if (ps is None) == (edges is None):
            raise InputError("give exactly one of ps (edge probabilities) and edges (expected numbers)")
        given = listed("ps", ps) if edges is None else listed("edges", edges)
        require(output_costs.points_cost(len(given)), f"finding {len(given):,} values", "Use fewer points")
        points = [evaluation.place(self._definition, **{"p" if edges is None else "edges": x}) for x in given]
        checked_executor(executor)
        fractions = [p for p in points if isinstance(p, fmpq)]
        if executor is None or len(fractions) < len(points):  # a real constant cannot be sent to another process
            return evaluation.evaluate_many(self._definition, points, checked_digits(digits))
        return evaluation.evaluate_on(
            executor, self._definition, partial(self.evaluate_many, digits=checked_digits(digits)), fractions
        )

    def explain(
        self, p: Number = None, *, edges: Number = None, given_edges: Whole | None = None, digits: Whole = 15
    ) -> Explanation:
        """Return the estimated time and memory of `evaluate`, without running it.

        A value can often be computed by several algorithms, which are called routes. The explanation lists the routes
        that `evaluate` could take with these arguments, and says which one it would choose.

        Parameters
        ----------
        p : number, optional
            The edge probability, from 0 to 1.
        edges : number, optional
            The expected number of edges, from 0 to `possible_edges`.
        given_edges : int, optional
            The exact number of edges. Give exactly one of `p`, `edges` and ``given_edges``.
        digits : int, default 15
            The number of significant digits, at least 1.

        Returns
        -------
        Explanation
            The routes with their estimates, the chosen route, and whether it fits within `limits`.

        Raises
        ------
        InputError
            An argument is invalid, or `edges` or ``given_edges`` does not apply to this quantity (see `Quantity`).
        TooLargeError
            An argument is itself past the limits, as a trillion `digits` would be. A hypergraph that is too large
            raises no error here; the explanation reports it.

        Examples
        --------
        >>> explanation = rc.core(1000, 3, 2).explain(edges=800)
        >>> explanation.route, explanation.within_limits
        ('merged recurrence', True)
        """
        from .explanation import explain, explain_given_edges

        where, digits = self._where(p, edges, given_edges), checked_digits(digits)
        if isinstance(where, EdgeCount):
            return explain_given_edges(self._definition, where, digits)
        return explain(self._definition, evaluation.near(where), digits)

    def exact(self, p: Number = None, *, edges: Number = None) -> ExactValue:
        """Return the value at one point as an exact fraction.

        The fraction can be very long: about the degree of the quantity's polynomial times the length of p. So prefer a
        short p such as ``"1/10"`` to a float, whose exact value is a long fraction.

        Parameters
        ----------
        p : number, optional
            The edge probability, from 0 to 1.
        edges : number, optional
            The expected number of edges, from 0 to `possible_edges`. Give exactly one of `p` and `edges`.

        Returns
        -------
        ExactValue
            The value as a rational number in lowest terms.

        Raises
        ------
        InputError
            An argument is invalid, or the quantity is infinite or undefined at this point. It is also raised if `edges`
            is given for a combination whose operands differ in their number of possible edges.
        TooLargeError
            The work is estimated to need more time or memory than `limits` allows.

        See Also
        --------
        given_edges : The exact fraction for an exact number of edges.

        Examples
        --------
        >>> f = rc.connectivity(4, 3)
        >>> f.exact("0.1"), f.exact(edges=1)
        (523/10000, 67/256)
        """
        return ExactValue(algebra.exact(self._definition, evaluation.point(self._definition, p, edges)))

    def polynomial(self, variable: str = "p") -> Polynomial:
        """Return the quantity as a polynomial with exact coefficients.

        The polynomial in q = 1 - p is often far smaller than the polynomial in p.

        Parameters
        ----------
        variable : {"p", "q"}, default "p"
            The variable to write it in: the edge probability p, or q = 1 - p.

        Returns
        -------
        Polynomial
            The whole polynomial. It prints with the letter x, whichever variable it is in.

        Raises
        ------
        InputError
            The variable is neither "p" nor "q", or the quantity is not a polynomial, as a `geometric_bound` and most
            quotients are not.
        TooLargeError
            The work is estimated to need more time or memory than `limits` allows.

        See Also
        --------
        series : Only the lowest powers, which are within reach at far larger sizes.
        rational_function : The same for a quotient.

        Examples
        --------
        >>> f = rc.connectivity(4, 3)
        >>> f.polynomial()
        3*x^4 + (-8)*x^3 + 6*x^2
        >>> f.polynomial("q")
        3*x^4 + (-4)*x^3 + 1
        """
        return Polynomial(algebra.polynomial(self._definition, variable), variable)

    def rational_function(self, variable: str = "p") -> tuple[Polynomial, Polynomial]:
        """Return the quantity as a quotient of two polynomials in lowest terms.

        A `geometric_bound` equals this quotient only where its series converges. Elsewhere it is infinite.

        Parameters
        ----------
        variable : {"p", "q"}, default "p"
            The variable to write it in: the edge probability p, or q = 1 - p.

        Returns
        -------
        numerator : Polynomial
            The numerator.
        denominator : Polynomial
            The denominator, scaled so that its lowest non-zero coefficient is 1.

        Raises
        ------
        InputError
            The variable is neither "p" nor "q", or the quantity divides by something that is zero for every p.
        TooLargeError
            The work is estimated to need more time or memory than `limits` allows.

        Examples
        --------
        These are the odds that a graph on 3 vertices is connected. Polynomials print their variable as x.

        >>> f = rc.connectivity(3, 2)
        >>> (f / (1 - f)).rational_function()
        ((-2)*x^3 + 3*x^2, 2*x^3 + (-3)*x^2 + 1)
        """
        f = algebra.ratio(self._definition, variable)
        return Quotient((Polynomial(f.top, variable), Polynomial(f.bottom, variable)))

    def series(self, order: Whole, variable: str = "p") -> Polynomial:
        """Return the power series about p = 0 or p = 1, up to but not including the power `order`.

        The series in p describes the quantity at small p. It can be found even where the whole polynomial is far too
        large. The series in q = 1 - p describes it near p = 1, and has that reach for `connectivity`.

        Parameters
        ----------
        order : int
            The first power to leave out, at least 0.
        variable : {"p", "q"}, default "p"
            The variable of the series: the edge probability p, or q = 1 - p.

        Returns
        -------
        Polynomial
            The terms of lower degree than `order`, with exact coefficients.

        Raises
        ------
        InputError
            An argument is invalid, or the quantity has no series because it, or a part of it, is infinite at that end.
        TooLargeError
            The work is estimated to need more time or memory than `limits` allows.

        See Also
        --------
        lowest_terms : A given number of non-zero terms.

        Examples
        --------
        >>> rc.algorithm1(40, 3, 2).series(3)
        9880*p^2 + O(p^3)
        >>> rc.connectivity(6, 2).series(9, "q")
        1 - 6*q^5 - 15*q^8 + O(q^9)
        """
        order = whole("order", order)
        return Polynomial(methods.series(self._definition, order, line=algebra.basis(variable).line), variable, order)

    def lowest_terms(self, count: Whole, variable: str = "p") -> Polynomial:
        """Return the first non-zero terms of the power series about p = 0 or p = 1.

        Use it in place of `series` when you do not know at which power the series starts.

        Parameters
        ----------
        count : int
            The number of non-zero terms, at least 1.
        variable : {"p", "q"}, default "p"
            The variable of the series: the edge probability p, or q = 1 - p.

        Returns
        -------
        Polynomial
            The first `count` non-zero terms, or all of them if there are fewer.

        Raises
        ------
        InputError
            An argument is invalid, or the quantity has no series because it, or a part of it, is infinite at that end.
        TooLargeError
            The work is estimated to need more time or memory than `limits` allows.

        Examples
        --------
        The smallest 2-core here has three edges, so the series starts at the third power.

        >>> rc.core(60, 3, 2).lowest_terms(2)
        1950540*p^3 + 4217555115*p^4 + O(p^5)

        A dense graph is most likely to be disconnected by one isolated vertex, and next by one isolated edge.

        >>> (1 - rc.connectivity(1000, 2)).lowest_terms(2, "q")
        1000*q^999 + 499500*q^1996 + O(q^1997)
        """
        terms, order = algebra.lowest_terms(self._definition, whole("count", count, 1), variable)
        return Polynomial(terms, variable, order)

    def counts(self) -> list[int]:
        """Return how many hypergraphs have the event, for each number of edges.

        It applies only to a true event, which is a quantity whose `kind` is "probability".

        Returns
        -------
        list of int
            Entry m is the number of hypergraphs with m edges in which the event holds, for m from 0 to C(v,k). The
            vertices are labelled, so hypergraphs of the same shape are counted separately.

        Raises
        ------
        InputError
            The quantity is not a true event.
        TooLargeError
            The work is estimated to need more time or memory than `limits` allows.

        Examples
        --------
        There are 16 connected graphs with 4 vertices and 3 edges, which are the trees.

        >>> rc.connectivity(4, 2).counts()
        [0, 0, 0, 16, 15, 6, 1]
        """
        return algebra.counts(self._definition)

    def given_edges(self, m: Whole) -> ExactValue:
        """Return the probability of the event with exactly m edges, as an exact fraction.

        The m edges are different, and are chosen uniformly at random. This method applies only to a true event, which
        is a quantity whose `kind` is "probability". If you need only digits, ``evaluate(given_edges=m)`` is usually far
        faster.

        Parameters
        ----------
        m : int
            The number of edges, from 0 to `possible_edges`.

        Returns
        -------
        ExactValue
            The share of the hypergraphs with m edges in which the event holds.

        Raises
        ------
        InputError
            The quantity is not a true event, or `m` is not a whole number in its range.
        TooLargeError
            The work is estimated to need more time or memory than `limits` allows.

        Examples
        --------
        Of the 20 graphs with 4 vertices and 3 edges, 16 are connected.

        >>> rc.connectivity(4, 2).given_edges(3)
        4/5
        """
        event = algebra.event(self._definition, "given_edges()")
        return ExactValue(algebra.given_edges(event, whole("m", m, 0, event.model.possible)))

    def solve(
        self,
        target: Number,
        *,
        digits: Whole = 15,
        between: tuple[Number, Number] = (0, 1),
        unique: bool = True,
        in_edges: bool = False,
    ) -> Value:
        """Return the p at which the quantity equals a target, with every digit proved.

        A quantity that is known to be monotone, such as `core`, `connectivity` or `min_degree`, can be solved at any
        size at which it can be evaluated near the answer. Any other quantity needs its whole polynomial to prove that
        there is only one solution. If the polynomial is too large, use ``unique=False``.

        Parameters
        ----------
        target : number
            The value that the quantity should have.
        digits : int, default 15
            The number of significant digits, at least 1.
        between : pair of numbers, default (0, 1)
            The range ``(low, high)`` of p to search, with its ends. If `in_edges` is true, the ends are expected
            numbers of edges, except that ``(0, 1)`` always means the whole range.
        unique : bool, default True
            Whether to prove that the range holds only one solution. If false, some solution is returned, provided that
            the quantity is above the target at one end of the range and below it at the other, or equals it at an end.
        in_edges : bool, default False
            Whether to give the answer as an expected number of edges instead of as p.

        Returns
        -------
        Value
            The solution, as p or as an expected number of edges.

        Raises
        ------
        InputError
            An argument is invalid, or the range holds no solution. It is also raised if `unique` is true and there are
            several solutions, or if `unique` is false and the quantity is on the same side of the target at both ends.
        TooLargeError
            The work is estimated to need more time or memory than `limits` allows.
        PrecisionError
            At a point that the search tries, the quantity cannot be told from the target within the limits.

        See Also
        --------
        enclose_root : Proved bounds on the solution, where its digits are out of reach.

        Examples
        --------
        >>> rc.connectivity(4, 3).solve("11/16", digits=5)
        0.50000

        How many expected edges connect a million vertices half of the time?

        >>> rc.connectivity(10**6, 3).solve("1/2", digits=10, in_edges=True)
        4727337.998
        """
        ends = solving.checked_range(self._definition, between, flag("in_edges", in_edges))
        goal, digits = rational("target", target), checked_digits(digits)
        return solving.solve(self._definition, goal, digits, ends, flag("unique", unique), self._unit(in_edges))

    def enclose_root(
        self, target: Number, *, digits: Whole = 15, in_edges: bool = False, effort: Number = None
    ) -> Enclosure:
        """Return proved bounds on the p at which a monotone quantity equals a target.

        The search uses the bounds of `enclose`. So for `core`, `connectivity` and `min_degree` it works at every size.
        That includes a large hypergraph near the `threshold` of a core, where `solve` cannot prove its digits.

        Parameters
        ----------
        target : number
            The value that the quantity should have.
        digits : int, default 15
            The number of significant digits in which the two bounds aim to agree. They may agree in fewer.
        in_edges : bool, default False
            Whether to give the bounds as expected numbers of edges instead of as p.
        effort : number, optional
            The estimated seconds to spend on each of the few dozen points that the search tries. The default is 5.

        Returns
        -------
        Enclosure
            A lower and an upper bound on the solution.

        Raises
        ------
        InputError
            An argument is invalid, the quantity is not known to be monotone, or there is not exactly one solution.
        TooLargeError
            An argument is itself past the limits, as a trillion `digits` would be.
        PrecisionError
            The bounds cannot tell the quantity from the target at p = 0 or p = 1.

        Examples
        --------
        >>> rc.connectivity(10**6, 3).enclose_root("1/2", digits=4, in_edges=True)
        between 4.727e+6 and 4.728e+6 (proved: bisection on enclosures)
        """
        goal, digits = rational("target", target), checked_digits(digits)
        each = enclosing.checked_effort(effort, solving.ROOT_EFFORT)
        return solving.enclose_root(self._definition, goal, digits, self._unit(in_edges), each)

    def naive(self, p: Number = None, *, edges: Number = None, bits: Whole | None = None) -> Any:
        """Return what the formula gives when it is run as written in floating point.

        Nothing in the result is certified, and it can be wildly wrong. It shows how much rounding errors would harm a
        direct implementation of the formula.

        Parameters
        ----------
        p : number, optional
            The edge probability, from 0 to 1.
        edges : number, optional
            The expected number of edges, from 0 to `possible_edges`. Give exactly one of `p` and `edges`.
        bits : int, optional
            The precision at which to run the formula in mpmath, at least 2. By default it runs in ordinary doubles.

        Returns
        -------
        float or mpmath.mpf
            The uncertified result, which is an mpmath number if `bits` is given.

        Raises
        ------
        InputError
            An argument is invalid.
        TooLargeError
            The work is estimated to need more time or memory than `limits` allows.

        See Also
        --------
        precision_needed : The precision at which this result becomes accurate.

        Examples
        --------
        The true probability here is 0.00013, but doubles give a huge number.

        >>> f = rc.connectivity(200, 3)
        >>> abs(f.naive(edges=200)) > 1e10
        True
        """
        return naive.naive(self._definition, self._near(p, edges), None if bits is None else whole("bits", bits, 2))

    def precision_needed(self, p: Number = None, *, edges: Number = None, digits: Whole = 15) -> int:
        """Return the bits of precision that `naive` needs to be accurate at one point.

        The answer is found by trial against the certified value. It is not a proved bound, and another point may need
        more bits.

        Parameters
        ----------
        p : number, optional
            The edge probability, from 0 to 1.
        edges : number, optional
            The expected number of edges, from 0 to `possible_edges`. Give exactly one of `p` and `edges`.
        digits : int, default 15
            The number of significant digits that `naive` must keep, at least 1.

        Returns
        -------
        int
            A number of bits at which the relative error of `naive` is at most ``10**-digits``.

        Raises
        ------
        InputError
            An argument is invalid, or the quantity is undefined at this point. It is also raised if the value is
            exactly 0 and `naive` gives rounding noise, since no precision then keeps a significant digit.
        TooLargeError
            The work is estimated to need more time or memory than `limits` allows.
        PrecisionError
            The certified value cannot be proved within the limits.

        Examples
        --------
        A double has 53 bits, which are too few for 15 digits here.

        >>> rc.connectivity(50, 3).precision_needed(edges=50)
        60
        """
        return naive.precision_needed(self._definition, self._near(p, edges), checked_digits(digits))

    def to_sympy(self, symbol: Any = None, *, form: str = "expanded") -> Any:
        """Return the quantity as one SymPy expression.

        ``sympy.sympify(quantity)`` gives the same as this method does by default.

        The expanded form has huge terms of opposite signs, which cancel ruinously in floats. So do not pass it to
        ``lambdify``, plot it or substitute a float in it. Use ``form="function"`` for those purposes.

        Parameters
        ----------
        symbol : SymPy symbol or str, optional
            The symbol for the edge probability, or its name. The default is a symbol named p.
        form : {"expanded", "q", "factored", "counts", "function"}, default "expanded"
            How to write the expression.

            - "expanded" is a sum of powers of p.
            - "q" is a sum of powers of 1 - p.
            - "factored" is a product of factors.
            - "counts" is a sum with one term for each number of edges.
            - "function" is an unexpanded SymPy function of p, which exists at any size. Its ``evalf``, ``subs``,
              ``diff``, ``lambdify`` and plots all use certified evaluation.

        Returns
        -------
        sympy.Expr
            The expression, with exact coefficients.

        Raises
        ------
        InputError
            The symbol or the form is invalid, or the quantity divides by something that is zero for every p.
        TooLargeError
            Expanding the quantity is estimated to need more time or memory than `limits` allows.

        Examples
        --------
        >>> rc.connectivity(4, 3).to_sympy(form="factored")
        p**2*(3*p**2 - 8*p + 6)

        In floats, the expanded form of this probability is off by more than 1000. The function form is right.

        >>> import sympy
        >>> p, f = sympy.Symbol("p"), rc.core(10, 3, 2)
        >>> abs(sympy.lambdify(p, f.to_sympy())(0.45)) > 1000
        True
        >>> sympy.lambdify(p, f.to_sympy(form="function"))(0.45)
        1.0
        """
        return display.to_sympy(self._definition, symbol, form)

    def to_equations(self, symbol: Any = None, *, indexed: bool | None = None) -> list[Any]:
        """Return the equations that define the quantity, without expanding them.

        Parameters
        ----------
        symbol : SymPy symbol or str, optional
            The symbol for the edge probability, or its name. The default is a symbol named p.
        indexed : bool, optional
            If false, each equation gives one intermediate result in terms of earlier ones, so the list grows with the
            hypergraph. If true, each named quantity, such as `core`, is written as a few recurrences with their base
            cases, whatever its size. By default the first form is used where it is short enough to write down.

        Returns
        -------
        list of sympy.Eq
            The equations. The last one defines the quantity.

        Raises
        ------
        InputError
            An argument is invalid.
        TooLargeError
            Writing the equations is estimated to need more time or memory than `limits` allows.

        Examples
        --------
        >>> rc.connectivity(4, 3).to_equations()
        [Eq(f_{3}, p), Eq(f_{4}, -3*f_{3}*(1 - p)**3 - (1 - p)**3 + 1)]
        """
        return display.to_equations(self._definition, symbol, None if indexed is None else flag("indexed", indexed))

    def latex(self, variable: str = "p") -> str:
        """Return the whole polynomial or rational function as LaTeX, on one line.

        For lines that fit a page, use `rc.latex`.

        Parameters
        ----------
        variable : {"p", "q"}, default "p"
            The variable to write it in: the edge probability p, or q = 1 - p.

        Returns
        -------
        str
            The LaTeX source, with the lowest power first and no dollar signs around it.

        Raises
        ------
        InputError
            The variable is neither "p" nor "q", or the quantity divides by something that is zero for every p.
        TooLargeError
            The work is estimated to need more time or memory than `limits` allows.

        Examples
        --------
        >>> rc.connectivity(4, 3).latex()
        '6 p^{2} - 8 p^{3} + 3 p^{4}'
        """
        printing = output_costs.printing_cost(self._definition, algebra.basis(variable), copies=3)
        f = algebra.ratio(self._definition, variable, printing)
        return text.quotient(f.top, f.bottom, variable, latex=True)

    def to_code(
        self,
        language: str,
        *,
        name: str = "f",
        rtol: Number = policy.CODE_RTOL,
        log: bool = False,
        atol: Number = None,
        between: tuple[Number, Number] = (0, 1),
    ) -> str:
        """Return the quantity as source text: a function in doubles that does not cancel, or an exact definition.

        For C and Python the text is one standalone function of p, which needs only the standard mathematics library.
        Its header states its guarantee. For the true probabilities and `covering`, the relative error is proved to be
        at most `rtol` at every double in the range, rounding included, down to underflow. Any other quantity gets that
        proof where it is within reach, and otherwise its header says that it is only tested.

        For Mathematica and Sage the text defines the exact polynomial or rational function.

        Parameters
        ----------
        language : {"c", "python", "mathematica", "sage"}
            The language to write. The other arguments, apart from `name`, are for C and Python.
        name : str, default "f"
            The name of the function.
        rtol : number, default 1e-12
            The largest relative error, from 1e-15 to 0.1. With `log` it is at least 1e-14.
        log : bool, default False
            Whether the function returns the natural logarithm, which does not underflow. The tolerances then apply to
            the logarithm.
        atol : number, optional
            An absolute error that is acceptable too. Without it, a range with a pole or a change of sign is refused.
        between : pair of numbers, default (0, 1)
            The range of p that the function serves, with its ends. Elsewhere it returns NaN.

        Returns
        -------
        str
            The source text, which ends in a newline.

        Raises
        ------
        InputError
            An argument is invalid. It is also raised if the range has a pole or a change of sign and there is no
            `atol`, or if the quantity is undefined or too large for a double on a part of it.
        TooLargeError
            The work is estimated to need more time or memory than `limits` allows.

        See Also
        --------
        rcore_exact.to_code : The same for series, expansions and recurrences.

        Examples
        --------
        The paper's recurrence gives 7.7e27 in doubles at this point.

        >>> f, namespace = rc.connectivity(200, 3), {}
        >>> exec(f.to_code("python", between=(1e-4, 2e-4)), namespace)
        >>> print(f"{namespace['f'](200 / f.possible_edges):.10g}")
        0.0001318006542
        >>> print(rc.connectivity(4, 3).to_code("mathematica"))
        (* connectivity(u=4, k=3). The exact probability that the hypergraph is connected. *)
        f[p_] := 6*p^2 - 8*p^3 + 3*p^4
        """
        return rc.to_code(self, language, name=name, rtol=rtol, log=log, atol=atol, between=between)

    def plot(self, p: Iterable[Number] | None = None, **options: Any) -> Any:
        """Draw the quantity's certified values with matplotlib.

        This is `rc.plot` for a single quantity.

        Parameters
        ----------
        p : tuple or list of numbers, optional
            The edge probabilities to draw: a tuple ``(low, high)`` for a range, or a list of points. If you give none
            of `p`, ``edges`` and ``given_edges``, a range of p is chosen for you.
        **options : dict
            Any other options of `rc.plot`, such as ``edges``, ``points``, ``log`` or ``ax``.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that hold the curve.

        Raises
        ------
        InputError
            A point or an option is invalid.
        TooLargeError
            The values would need more than `limits` allows, and no bounds can be drawn in their place.
        MissingExtraError
            The package matplotlib, which comes with the ``plot`` extra, is not installed.

        Examples
        --------
        >>> ax = rc.core(20, 3, 2).plot(edges=(0, 20), points=21)
        >>> ax.get_xlabel()
        'expected edges'
        """
        return rc.plot(self, p=p, **options)

    def derivative(self, order: Whole = 1) -> Quantity:
        """Return the derivative with respect to p, as a new quantity.

        A value of the derivative takes about ``order**2 / 2`` times the work of the quantity's plain formula. So a
        derivative can be evaluated only on fewer vertices than the quantity itself can. A faster algorithm is used for
        the first derivative of a named probability, such as `core`.

        Parameters
        ----------
        order : int, default 1
            How many times to differentiate. Order 0 gives the quantity itself.

        Returns
        -------
        Quantity
            The derivative. It is with respect to p even if you evaluate it with ``edges``.

        Raises
        ------
        InputError
            The order is not a whole number of at least 0.

        Examples
        --------
        >>> f = rc.core(4, 3, 2)
        >>> f.to_sympy()
        -3*p**4 + 4*p**3
        >>> f.derivative(3).to_sympy()
        24 - 72*p
        """
        return Quantity(combinations.derivative(self._definition, whole("order", order)))

    def rescale(self, factor: Number) -> Quantity:
        """Return the quantity whose value at p is this quantity's value at ``factor * p``.

        On the new quantity, the argument ``edges`` still sets p, and the factor is applied afterwards.

        Parameters
        ----------
        factor : number
            The number to multiply p by. It must be above 0 and at most 1, so that the product is a probability.

        Returns
        -------
        Quantity
            The rescaled quantity.

        Raises
        ------
        InputError
            The factor is not a number above 0 and at most 1.

        Examples
        --------
        >>> f = rc.connectivity(4, 3)
        >>> f.rescale("1/2").exact(1), f.exact("1/2")
        (11/16, 11/16)
        """
        scale = try_rational("factor", factor)
        if scale is None or not 0 < scale <= 1:
            raise InputError(f"factor must be above 0 and at most 1, to keep p a probability; got {shown(factor)}")
        return Quantity(combinations.Rescaled(self._definition, scale))

    def _of(self, p: Any) -> Any:
        """At a p that is itself a function: within a formula, as a quantity, or as a SymPy expression."""
        if isinstance(p, Traced):
            return p.recorder.call(self._definition, p)
        if isinstance(p, Quantity):
            return self if p == rc.p else Quantity(composed(self._definition, p._definition))
        return self.to_sympy(p)

    def _operand(self, other: object) -> Definition | None:
        is_a_formula = is_symbolic(other) or (is_of_sympy(other) and try_rational("a constant", other) is None)
        return definition_of(other) if is_a_formula else super()._operand(other)

    def _near(self, p: Number, edges: Number) -> fmpq:
        return evaluation.near(evaluation.place(self._definition, p, edges))

    def _where(self, p: Number, edges: Number, given_edges: Whole | None) -> evaluation.Place:
        return evaluation.place_or_count(self._definition, p, edges, given_edges)

    def _unit(self, in_edges: bool) -> int:
        return self.possible_edges if flag("in_edges", in_edges) else 1

    if not TYPE_CHECKING:

        def __getattr__(self, name):
            raise operators.missing(self, name, operators.OF_A_QUANTITY)

    def __copy__(self) -> Quantity:
        """It never changes, and a copy of your own formula would have to run it again."""
        return self

    def __deepcopy__(self, memo: object) -> Quantity:
        return self

    def __getstate__(self) -> Any:
        return state_of(self._definition)

    def __setstate__(self, state: Any) -> None:
        self._definition = definition_of(from_state(state))

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(display.plain(self._definition))

    def _in_a_list(self) -> str:
        return display.in_brief(self._definition)

    def _repr_latex_(self) -> str:
        return display.typeset(self._definition)

    def _latex(self, printer: Any) -> str:
        return self.latex()

    def _sympy_(self) -> Any:
        return self.to_sympy()


def _hinted(thing: object) -> str:
    return shown(thing) + ". rc.formula() makes a Quantity of a function" * callable(thing)


def definition_of(quantity: object, name: str = "quantity") -> Definition:
    """Of a quantity, or of a SymPy expression."""
    if isinstance(quantity, Combinable) and not isinstance(quantity, Quantity):
        raise InputError(f"{name} needs a number of vertices; got {quantity}. Use its subs() first")
    if is_of_sympy(quantity) or is_symbolic(quantity):
        return of_sympy(quantity)
    if not isinstance(quantity, Quantity):
        raise InputError(
            f"{name} must be a Quantity, such as rc.core(96, 3, 2), or a SymPy expression in p; got {_hinted(quantity)}"
        )
    return quantity._definition


def operand(name: str, value: Quantity | Number) -> Quantity:
    """A quantity, a SymPy expression as a formula, or a number as a constant."""
    if (number := try_rational(name, value)) is not None:
        return Quantity(Constant(number))
    if not (isinstance(value, Combinable) or is_of_sympy(value) or is_symbolic(value)):
        raise InputError(f"{name} must be a Quantity, a SymPy expression in p or a number; got {_hinted(value)}")
    return Quantity(definition_of(value, name))
