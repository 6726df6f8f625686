"""The whole distribution of a statistic, such as the size of the core."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, overload

from flint import fmpq

from ..arithmetic.conversions import Number, Whole, flag, listed, whole
from ..arithmetic.rings import Rationals
from ..engine.costs import require
from ..engine.output_costs import sum_cost
from ..engine.statistics import AtLeast, AtMost, Moment, Outcome
from ..results.charts import bars
from ..results.exact import ExactValue, Polynomial
from ..results.notebooks import PolynomialList
from ..results.value import Value, checked_digits
from ..runtime.errors import InputError, choice
from ..runtime.public import public
from ..subjects.cores.events import CoreOutcome
from ..symbolic.labels import typeset_call
from . import algebra, display, evaluation, outcomes
from .family import either_letter
from .outcomes import OUTCOMES
from .quantity import Quantity

if TYPE_CHECKING:
    from .explanation import Explanation

_DRAWN_DIGITS = 6


@public
class Distribution(Sequence[Quantity]):
    """The exact distribution of a statistic of a random hypergraph, such as the number of vertices in its core.

    Get one from `core_size_distribution`, `core_edges_distribution`, `component_count_distribution` or
    `largest_component_distribution`. It is a sequence of quantities, in which entry j is the chance that the statistic
    equals j. The methods compute all the entries together, which is much faster than computing each one alone.
    ``CoreSizeDistribution`` is another name for this class.

    Examples
    --------
    >>> sizes = rc.core_size_distribution(5, 2, 2)
    >>> len(sizes), sizes[3]
    (6, core_size(v=5, k=2, r=2, size=3))
    >>> sizes.evaluate("1/2", digits=3)
    [0.284, 0, 0, 0.225, 0.244, 0.247]
    """

    def __init__(self, v: Whole, k: Whole, r: Whole | None = None, of: str = "core_size") -> None:
        family, arguments = OUTCOMES[choice("of", of, OUTCOMES)], {"v": whole("v", v), "k": whole("k", k, 2)}
        if issubclass(family, CoreOutcome):
            arguments["r"] = whole("r", r, 1)
        elif r is not None:
            raise InputError(f"r does not apply to {of}; leave it out")
        self._zero: Outcome = family(**arguments, **{family.value_name: 0})

    def __len__(self) -> int:
        return self._zero.highest + 1

    def __bool__(self) -> bool:
        """Its length may be too large for `len`."""
        return True

    @overload
    def __getitem__(self, index: int) -> Quantity: ...
    @overload
    def __getitem__(self, index: slice) -> list[Quantity]: ...
    def __getitem__(self, index: int | slice) -> Quantity | list[Quantity]:
        values = range(self._zero.highest + 1)[index]
        if isinstance(values, range):
            return [self[value] for value in listed("the slice", values)]
        return Quantity(self._zero.of_value(values))

    def __repr__(self) -> str:
        arguments = ", ".join(f"{name}={x}" for name, x in self._zero.shared_arguments.items())
        return f"{self._zero.name}_distribution({arguments})"

    def _repr_latex_(self) -> str:
        name = typeset_call(f"{self._zero.name}_distribution", self._zero.shared_arguments)
        return display.typeset_distribution(name, self._last(None))

    def __eq__(self, other: object) -> bool:
        return self._zero is other._zero if isinstance(other, Distribution) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._zero)

    def __reduce__(self) -> tuple[Any, ...]:
        zero = self._zero
        return Distribution, (zero.v, zero.k, zero.arguments.get("r"), zero.name)

    def __setstate__(self, state: dict[str, int]) -> None:
        """Pickles of version 1 hold the arguments of a core's size."""
        self._zero = Distribution(state["_v"], state["_k"], state["_r"])._zero

    def _last(self, up_to: Whole | None) -> Outcome:
        highest = self._zero.highest
        return self._zero.of_value(highest if up_to is None else min(highest, whole("up_to", up_to)))

    def evaluate(
        self,
        p: Number = None,
        *,
        edges: Number = None,
        given_edges: Whole | None = None,
        digits: Whole = 15,
        up_to: Whole | None = None,
    ) -> Sequence[Value]:
        """Return the probability of each value of the statistic, with every digit proved.

        Parameters
        ----------
        p : number, optional
            The edge probability, from 0 to 1.
        edges : number, optional
            The expected number of edges, from 0 to C(v,k).
        given_edges : int, optional
            The exact number of edges. Give exactly one of `p`, `edges` and `given_edges`.
        digits : int, default 15
            The number of significant digits, at least 1.
        up_to : int, optional
            The last value of the statistic that is wanted. By default it is the highest.

        Returns
        -------
        list of Value
            The probabilities of 0, 1, 2 and so on. If they are those of over 50,000 numbers of edges, they come as a
            read-only sequence, which rounds each one when it is read.

        Raises
        ------
        InputError
            An argument is invalid.
        TooLargeError
            The work is estimated to need more time or memory than `limits` allows.

        Examples
        --------
        >>> rc.core_size_distribution(5, 2, 2).evaluate(edges=5, digits=3)
        [0.284, 0, 0, 0.225, 0.244, 0.247]
        >>> rc.component_count_distribution(50, 2).evaluate(given_edges=100, digits=3, up_to=3)
        [0, 0.467, 0.372, 0.130]
        """
        point = evaluation.place_or_count(self._zero, p, edges, given_edges)
        return outcomes.evaluate(repr(self), self._last(up_to), point, checked_digits(digits))

    def explain(
        self,
        p: Number = None,
        *,
        edges: Number = None,
        given_edges: Whole | None = None,
        digits: Whole = 15,
        up_to: Whole | None = None,
    ) -> Explanation:
        """Return the estimated time and memory of `evaluate`, without running it.

        The explanation lists the routes, or algorithms, that `evaluate` could take with these arguments, and says which
        one it would choose.

        Parameters
        ----------
        p : number, optional
            The edge probability, from 0 to 1.
        edges : number, optional
            The expected number of edges, from 0 to C(v,k).
        given_edges : int, optional
            The exact number of edges. Give exactly one of `p`, `edges` and `given_edges`.
        digits : int, default 15
            The number of significant digits, at least 1.
        up_to : int, optional
            The last value of the statistic that is wanted. By default it is the highest.

        Returns
        -------
        Explanation
            The routes with their estimates, the chosen route, and whether it fits within `limits`.

        Raises
        ------
        InputError
            An argument is invalid.
        TooLargeError
            An argument is itself past the limits, as a trillion `digits` would be. A hypergraph that is too large
            raises no error here; the explanation reports it.

        Examples
        --------
        >>> rc.core_size_distribution(60, 3, 2).explain(edges=46).within_limits
        True
        >>> rc.core_size_distribution(100_000, 3, 3).explain(edges=150_000).within_limits
        False
        """
        from .explanation import of_plans

        ring = outcomes.first_ring(evaluation.place_or_count(self._zero, p, edges, given_edges), checked_digits(digits))
        return of_plans(repr(self), outcomes.shared_plan(self._last(up_to), ring))

    def exact(self, p: Number = None, *, edges: Number = None, up_to: Whole | None = None) -> list[ExactValue]:
        """Return the probability of each value of the statistic as an exact fraction.

        Parameters
        ----------
        p : number, optional
            The edge probability, from 0 to 1.
        edges : number, optional
            The expected number of edges, from 0 to C(v,k). Give exactly one of `p` and `edges`.
        up_to : int, optional
            The last value of the statistic that is wanted. By default it is the highest.

        Returns
        -------
        list of ExactValue
            The probabilities of 0, 1, 2 and so on. All of them together sum to 1.

        Raises
        ------
        InputError
            An argument is invalid.
        TooLargeError
            The work is estimated to need more time or memory than `limits` allows.

        Examples
        --------
        >>> rc.core_size_distribution(5, 2, 2).exact("1/2")
        [291/1024, 0, 0, 115/512, 125/512, 253/1024]
        """
        ring = Rationals(evaluation.point(self._zero, p, edges))
        return list(map(ExactValue, outcomes.together(repr(self), self._last(up_to), ring)))

    def given_edges(self, m: Whole, *, up_to: Whole | None = None) -> list[ExactValue]:
        """Return the probability of each value of the statistic with exactly m edges, as an exact fraction.

        Parameters
        ----------
        m : int
            The number of edges, from 0 to C(v,k). They are different, and are chosen uniformly at random.
        up_to : int, optional
            The last value of the statistic that is wanted. By default it is the highest.

        Returns
        -------
        list of ExactValue
            The probabilities of 0, 1, 2 and so on.

        Raises
        ------
        InputError
            An argument is invalid.
        TooLargeError
            The work is estimated to need more time or memory than `limits` allows.

        Examples
        --------
        Of the 20 graphs with 4 vertices and 3 edges, 16 are trees, and 4 are a triangle beside a vertex.

        >>> rc.component_count_distribution(4, 2).given_edges(3)
        [0, 4/5, 1/5, 0, 0]
        """
        last = self._last(up_to)
        found = list(map(ExactValue, outcomes.exact_given(repr(self), last, whole("m", m, 0, last.edges))))
        return found + [ExactValue(fmpq(0))] * len(listed("the values", range(len(found), last.value + 1)))

    def polynomials(self, variable: str = "p", *, up_to: Whole | None = None) -> list[Polynomial]:
        """Return the probability of each value of the statistic as a polynomial.

        Parameters
        ----------
        variable : {"p", "q"}, default "p"
            The variable to write them in: the edge probability p, or q = 1 - p.
        up_to : int, optional
            The last value of the statistic that is wanted. By default it is the highest.

        Returns
        -------
        list of Polynomial
            The polynomials of 0, 1, 2 and so on. They print with the letter x, whichever variable they are in.

        Raises
        ------
        InputError
            An argument is invalid.
        TooLargeError
            The work is estimated to need more time or memory than `limits` allows.

        Examples
        --------
        The 2-core of a graph on 3 vertices is either empty or the whole triangle.

        >>> rc.core_size_distribution(3, 2, 2).polynomials()
        [(-1)*x^3 + 1, 0, 0, x^3]
        """
        found = outcomes.together(repr(self), self._last(up_to), algebra.basis(variable))
        return PolynomialList(Polynomial(each, variable) for each in found)

    def _moment(self, power: int) -> Quantity:
        require(sum_cost(self._zero.v), f"a sum over the sizes of {self!r}", "Use fewer vertices")
        return Quantity(Moment.of(self._zero, power))

    def mean(self) -> Quantity:
        """Return the expected value of the statistic.

        A hypergraph with no core counts as having a core of size 0.

        Returns
        -------
        Quantity
            The mean as a function of the edge probability p. Its label calls it a moment of power 1.

        Raises
        ------
        TooLargeError
            There are so many vertices that even writing down the sum would need more than `limits` allows.

        Examples
        --------
        >>> rc.core_size_distribution(60, 3, 2).mean().evaluate(edges=46, digits=5)
        16.243
        """
        return self._moment(1)

    def variance(self) -> Quantity:
        """Return the variance of the statistic.

        Returns
        -------
        Quantity
            The variance as a function of the edge probability p.

        Raises
        ------
        TooLargeError
            There are so many vertices that even writing down the sum would need more than `limits` allows.

        Examples
        --------
        This core has 3 vertices with probability 1/8, and none otherwise.

        >>> rc.core_size_distribution(3, 2, 2).variance().exact("1/2")
        63/64
        """
        return self._moment(2) - self.mean() ** 2

    def at_least(self, bound: Whole) -> Quantity:
        """Return the probability that the statistic is at least a bound.

        Parameters
        ----------
        bound : int
            The lowest value that counts, at least 0.

        Returns
        -------
        Quantity
            The probability as a function of the edge probability p. It is a true event, so it can also be counted and
            simulated.

        Raises
        ------
        InputError
            The bound is not a whole number of at least 0.

        Examples
        --------
        Of the 8 graphs on 3 vertices, all but the empty one have a component of 2 vertices or more.

        >>> rc.largest_component_distribution(3, 2).at_least(2).exact("1/2")
        7/8
        """
        return Quantity(AtLeast.of(self._zero, whole("bound", bound)))

    def at_most(self, bound: Whole) -> Quantity:
        """Return the probability that the statistic is at most a bound.

        Parameters
        ----------
        bound : int
            The highest value that counts, at least 0.

        Returns
        -------
        Quantity
            The probability as a function of the edge probability p. It is a true event, so it can also be counted and
            simulated.

        Raises
        ------
        InputError
            The bound is not a whole number of at least 0.

        Examples
        --------
        >>> rc.component_count_distribution(3, 2).at_most(1).to_sympy()
        -2*p**3 + 3*p**2
        """
        return Quantity(AtMost.of(self._zero, whole("bound", bound)))

    def plot(
        self,
        p: Number = None,
        *,
        edges: Number = None,
        given_edges: Whole | None = None,
        up_to: Whole | None = None,
        log: bool = False,
        ax: Any = None,
    ) -> Any:
        """Draw the probability of each value of the statistic as a bar, with matplotlib.

        Parameters
        ----------
        p : number, optional
            The edge probability, from 0 to 1.
        edges : number, optional
            The expected number of edges, from 0 to C(v,k).
        given_edges : int, optional
            The exact number of edges. Give exactly one of `p`, `edges` and `given_edges`.
        up_to : int, optional
            The last value to draw. By default the picture ends where the bars become too low to see.
        log : bool, default False
            Whether to use a logarithmic scale for the probabilities.
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.

        Raises
        ------
        InputError
            An argument is invalid.
        TooLargeError
            The work is estimated to need more time or memory than `limits` allows.
        MissingExtraError
            The package's plot extra is not installed.

        Examples
        --------
        >>> rc.largest_component_distribution(30, 2).plot(edges=15).get_xlabel()
        'the number of vertices in the largest component'
        """
        point = evaluation.where(self._zero, p, edges, given_edges)
        is_cut = up_to is None
        last = self._last(outcomes.seldom_passed(self._zero, point) if is_cut else up_to)
        heights = list(map(float, outcomes.evaluate(repr(self), last, point, _DRAWN_DIGITS)))
        return bars(ax, heights, repr(self), last.statistic, log=flag("log", log), trims=is_cut)


CoreSizeDistribution = Distribution


@either_letter
def core_size_distribution(v: Whole, k: Whole, r: Whole) -> Distribution:
    """Return the exact distribution of the number of vertices in the r-core.

    The r-core is what is left after vertices that lie in fewer than r edges are removed, with their edges, again and
    again. The result holds `core_size` for every size, and shares the work between the sizes. See `Quantity` for the
    random model.

    Parameters
    ----------
    v : int
        The number of vertices, at least 0. As a keyword it may also be called ``u``. It cannot be a symbol.
    k : int
        The number of vertices in each edge, at least 2.
    r : int
        The least degree that a vertex of the core must have, at least 1.

    Returns
    -------
    Distribution
        A sequence with one quantity for each size from 0 to `v`. Its methods give all their values, and the mean,
        the variance and the tails.

    Raises
    ------
    InputError
        An argument is not a whole number in its range.

    Examples
    --------
    A 2-core of a graph contains a cycle, so it never has just 1 or 2 vertices.

    >>> rc.core_size_distribution(5, 2, 2).exact("1/2")
    [291/1024, 0, 0, 115/512, 125/512, 253/1024]
    """
    return Distribution(v, k, r)


@either_letter
def core_edges_distribution(v: Whole, k: Whole, r: Whole) -> Distribution:
    """Return the exact distribution of the number of edges in the r-core.

    These are the edges that are left after vertices that lie in fewer than r edges are removed, with their edges, again
    and again. The result holds `core_edges` for every size. See `Quantity` for the random model.

    Parameters
    ----------
    v : int
        The number of vertices, at least 0. As a keyword it may also be called ``u``. It cannot be a symbol.
    k : int
        The number of vertices in each edge, at least 2.
    r : int
        The least degree that a vertex of the core must have, at least 1.

    Returns
    -------
    Distribution
        A sequence with one quantity for each size from 0 to C(v,k). Give its methods ``up_to`` for the first few.

    Raises
    ------
    InputError
        An argument is not a whole number in its range.

    Examples
    --------
    >>> rc.core_edges_distribution(4, 2, 2).exact("1/2")
    [19/32, 0, 0, 1/4, 3/64, 3/32, 1/64]
    """
    return Distribution(v, k, r, of="core_edges")


@either_letter
def component_count_distribution(v: Whole, k: Whole) -> Distribution:
    """Return the exact distribution of the number of components.

    A vertex that lies in no edge is a component by itself. The result holds `component_count` for every count. See
    `Quantity` for the random model.

    Parameters
    ----------
    v : int
        The number of vertices, at least 0. As a keyword it may also be called ``u``. It cannot be a symbol.
    k : int
        The number of vertices in each edge, at least 2.

    Returns
    -------
    Distribution
        A sequence with one quantity for each count from 0 to `v`.

    Raises
    ------
    InputError
        An argument is not a whole number in its range.

    Examples
    --------
    >>> rc.component_count_distribution(3, 2).exact("1/2")
    [0, 1/2, 3/8, 1/8]
    """
    return Distribution(v, k, of="component_count")


@either_letter
def largest_component_distribution(v: Whole, k: Whole) -> Distribution:
    """Return the exact distribution of the number of vertices in the largest component.

    The result holds `largest_component` for every size. See `Quantity` for the random model.

    Parameters
    ----------
    v : int
        The number of vertices, at least 0. As a keyword it may also be called ``u``. It cannot be a symbol.
    k : int
        The number of vertices in each edge, at least 2.

    Returns
    -------
    Distribution
        A sequence with one quantity for each size from 0 to `v`.

    Raises
    ------
    InputError
        An argument is not a whole number in its range.

    Examples
    --------
    >>> rc.largest_component_distribution(3, 2).exact("1/2")
    [0, 1/8, 3/8, 1/2]
    """
    return Distribution(v, k, of="largest_component")
