"""The whole distribution of the core's size."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, overload

from ..arithmetic.conversions import Number, Whole, listed, whole
from ..arithmetic.rings import Balls, E, Rationals, Ring
from ..engine.costs import require
from ..engine.guesses import loss
from ..engine.output_costs import sum_cost
from ..engine.planning import Plan, plan
from ..engine.precision_loop import GUARD_BITS, normalised
from ..engine.registry import every_size
from ..results.exact import ExactValue, Polynomial
from ..results.notebooks import PolynomialList
from ..results.value import Value, bits_for, checked_digits, settled
from ..runtime.public import public
from ..subjects.cores.events import CoreSize, CoreSizeMoment
from ..symbolic.labels import typeset_call
from . import algebra, display, evaluation
from .family import either_letter
from .quantity import Quantity
from .real_points import RealPoint

if TYPE_CHECKING:
    from .explanation import Explanation

_SHARED_ATTEMPTS = 3


@public
class CoreSizeDistribution(Sequence[Quantity]):
    """The exact distribution of the number of vertices in the r-core.

    Get one from `core_size_distribution`. It is a sequence of v + 1 quantities, in which entry ``size`` is
    ``core_size(v, k, r, size)``. Entry 0 is the chance that there is no core. The methods compute all the sizes
    together, which is much faster than computing each one alone.

    Examples
    --------
    >>> sizes = rc.core_size_distribution(5, 2, 2)
    >>> len(sizes), sizes[3]
    (6, core_size(v=5, k=2, r=2, size=3))
    >>> sizes.evaluate("1/2", digits=3)
    [0.284, 0, 0, 0.225, 0.244, 0.247]
    """

    def __init__(self, v: Whole, k: Whole, r: Whole) -> None:
        self._v, self._k, self._r = whole("v", v), whole("k", k, 2), whole("r", r, 1)

    def _size(self, size: int) -> CoreSize:
        return CoreSize(self._v, self._k, self._r, size)

    def __len__(self) -> int:
        return self._v + 1

    @overload
    def __getitem__(self, index: int) -> Quantity: ...
    @overload
    def __getitem__(self, index: slice) -> list[Quantity]: ...
    def __getitem__(self, index: int | slice) -> Quantity | list[Quantity]:
        sizes = range(self._v + 1)[index]
        return (
            [self[size] for size in listed("the slice", sizes)]
            if isinstance(sizes, range)
            else Quantity(self._size(sizes))
        )

    def __repr__(self) -> str:
        return f"core_size_distribution(v={self._v}, k={self._k}, r={self._r})"

    def _repr_latex_(self) -> str:
        name = typeset_call("core_size_distribution", {"v": self._v, "k": self._k, "r": self._r})
        return display.typeset_distribution(name, self._size(self._v))

    def __eq__(self, other: object) -> bool:
        return vars(self) == vars(other) if isinstance(other, CoreSizeDistribution) else NotImplemented

    def __hash__(self) -> int:
        return hash((self._v, self._k, self._r))

    def __reduce__(self) -> tuple[Any, ...]:
        return CoreSizeDistribution, (self._v, self._k, self._r)

    def _plan(self, ring: Ring[E]) -> Plan[list[E]]:
        return plan(every_size.of(self._size(self._v), ring))

    def _together(self, ring: Ring[E]) -> list[E]:
        other = "fewer digits" if isinstance(ring, Balls) else "evaluate() in place of the exact forms"
        return self._plan(ring).start(repr(self), f"Use fewer vertices, or {other}")

    def evaluate(self, p: Number = None, *, edges: Number = None, digits: Whole = 15) -> list[Value]:
        """Return the probability of each size of the core, with every digit proved.

        All the sizes together take about as long as one.

        Parameters
        ----------
        p : number, optional
            The edge probability, from 0 to 1.
        edges : number, optional
            The expected number of edges, from 0 to C(v,k). Give exactly one of `p` and `edges`.
        digits : int, default 15
            The number of significant digits, at least 1.

        Returns
        -------
        list of Value
            The probabilities of the sizes 0 to v, in that order.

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
        """
        chance, digits = evaluation.place(self._size(0), p, edges), checked_digits(digits)
        if isinstance(chance, RealPoint):
            return [evaluation.evaluate(self._size(size), chance, digits) for size in range(len(self))]
        values: dict[int, Value] = {}
        bits = float(bits_for(digits) + GUARD_BITS)
        for _ in range(_SHARED_ATTEMPTS):
            for size, ball in enumerate(self._together(Balls(chance, bits))):
                constant = self._size(size).constant
                result = normalised(ball) if constant is None else constant
                if result is not None and (value := settled(result, digits)) is not None:
                    values[size] = evaluation.flagged(self._size(size), chance, value)
            if len(values) == len(self):
                break
            bits = 2 * bits + loss(self._size(self._v), chance)
        return [
            values[size] if size in values else evaluation.evaluate(self._size(size), chance, digits)
            for size in range(len(self))
        ]

    def explain(self, p: Number = None, *, edges: Number = None, digits: Whole = 15) -> Explanation:
        """Return the estimated time and memory of `evaluate`, without running it.

        The explanation lists the routes, or algorithms, that `evaluate` could take with these arguments, and says which
        one it would choose.

        Parameters
        ----------
        p : number, optional
            The edge probability, from 0 to 1.
        edges : number, optional
            The expected number of edges, from 0 to C(v,k). Give exactly one of `p` and `edges`.
        digits : int, default 15
            The number of significant digits, at least 1.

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

        chance, bits = (
            evaluation.near(evaluation.place(self._size(0), p, edges)),
            bits_for(checked_digits(digits)) + GUARD_BITS,
        )
        return of_plans(repr(self), self._plan(Balls(chance, bits)))

    def exact(self, p: Number = None, *, edges: Number = None) -> list[ExactValue]:
        """Return the probability of each size of the core as an exact fraction.

        Parameters
        ----------
        p : number, optional
            The edge probability, from 0 to 1.
        edges : number, optional
            The expected number of edges, from 0 to C(v,k). Give exactly one of `p` and `edges`.

        Returns
        -------
        list of ExactValue
            The probabilities of the sizes 0 to v, in that order. They sum to 1.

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
        return list(map(ExactValue, self._together(Rationals(evaluation.point(self._size(0), p, edges)))))

    def polynomials(self, variable: str = "p") -> list[Polynomial]:
        """Return the probability of each size of the core as a polynomial.

        Parameters
        ----------
        variable : {"p", "q"}, default "p"
            The variable to write them in: the edge probability p, or q = 1 - p.

        Returns
        -------
        list of Polynomial
            The polynomials of the sizes 0 to v, in that order. They print with the letter x, whichever variable they
            are in.

        Raises
        ------
        InputError
            The variable is neither "p" nor "q".
        TooLargeError
            The work is estimated to need more time or memory than `limits` allows.

        Examples
        --------
        The 2-core of a graph on 3 vertices is either empty or the whole triangle.

        >>> rc.core_size_distribution(3, 2, 2).polynomials()
        [(-1)*x^3 + 1, 0, 0, x^3]
        """
        return PolynomialList(Polynomial(each, variable) for each in self._together(algebra.basis(variable)))

    def _moment(self, power: int) -> Quantity:
        require(sum_cost(self._v), f"a sum over the sizes of {self!r}", "Use fewer vertices")
        return Quantity(CoreSizeMoment(self._v, self._k, self._r, power))

    def mean(self) -> Quantity:
        """Return the expected number of vertices in the core.

        A hypergraph with no core counts as size 0.

        Returns
        -------
        Quantity
            The mean as a function of the edge probability p. Its label calls it ``core_size_moment`` of power 1.

        Raises
        ------
        TooLargeError
            There are so many sizes that even writing down their sum would need more than `limits` allows.

        Examples
        --------
        >>> rc.core_size_distribution(60, 3, 2).mean().evaluate(edges=46, digits=5)
        16.243
        """
        return self._moment(1)

    def variance(self) -> Quantity:
        """Return the variance of the number of vertices in the core.

        A hypergraph with no core counts as size 0.

        Returns
        -------
        Quantity
            The variance as a function of the edge probability p.

        Raises
        ------
        TooLargeError
            There are so many sizes that even writing down their sum would need more than `limits` allows.

        Examples
        --------
        This core has 3 vertices with probability 1/8, and none otherwise.

        >>> rc.core_size_distribution(3, 2, 2).variance().exact("1/2")
        63/64
        """
        return self._moment(2) - self.mean() ** 2


@either_letter
def core_size_distribution(v: Whole, k: Whole, r: Whole) -> CoreSizeDistribution:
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
    CoreSizeDistribution
        A sequence with one quantity for each size from 0 to `v`. Its methods give all their values, their mean and
        their variance.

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
    return CoreSizeDistribution(v, k, r)
