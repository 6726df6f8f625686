"""The public constructors: those of Bissias's paper (arXiv:1901.04934), and the true r-core probabilities."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

from flint import fmpq

from ..arithmetic.conversions import Whole, flag, possible_edges, whole
from ..definitions.algorithm1 import LOCALS, Algorithm1
from ..definitions.base import Definition
from ..definitions.connectivity import Component, Connectivity, Interleaved
from ..definitions.cores import Core, CoreSize, MinDegree, OneCore, SpanningCore
from ..definitions.covering import Covering, PrintedCovering
from ..definitions.transforms import Geometric, LowerBound
from ..formulas import connectivity as formulas
from ..routes.budget import require
from ..routes.finishing import callback_cost
from ..runtime.errors import choice
from ..runtime.public import public
from .distribution import core_size_distribution
from .family import Family
from .quantity import Quantity, definition_of, operand
from .sizes import either_letter, number_or_symbol

#: The one list. The package exports these names, the command accepts them, and pickles are written in them.
__all__ = [
    "algorithm1",
    "component",
    "connectivity",
    "core",
    "core_size",
    "core_size_distribution",
    "covering",
    "crossing_edges",
    "geometric_bound",
    "interleaved",
    "interleaving_bounds",
    "min_degree",
    "one_core",
    "spanning_core",
]

Local = str | Callable[[int], Quantity]
Made = TypeVar("Made", Quantity, Family)


@number_or_symbol
def connectivity(u: Whole, k: Whole) -> Quantity:
    """f(u): the exact probability that a random k-uniform hypergraph on u vertices is connected.

    It is 1 for u <= 1, and 0 for 1 < u < k.

    >>> rc.connectivity(4, 3).exact("1/2")
    11/16
    """
    return Quantity(Connectivity(whole("u", u), whole("k", k, 2)))


@number_or_symbol
def component(u: Whole, i: Whole, k: Whole) -> Quantity:
    """f(u,i): the exact probability that one given vertex lies in a component of exactly i vertices."""
    u = whole("u", u, 1)
    return Quantity(Component(u, whole("k", k, 2), whole("i", i, 1, u)))


@either_letter
def crossing_edges(u: Whole, i: Whole, k: Whole) -> int:
    """The paper's epsilon: the number of possible edges that join i given vertices to the other u - i.

    >>> rc.crossing_edges(5, 2, 3)
    9
    """
    u, k = whole("u", u), whole("k", k, 2)
    i = whole("i", i, 0, u)
    possible_edges(u, k)  # refuses a number too long to write down
    return formulas.crossing_edges(u, i, k)


@number_or_symbol
def covering(u: Whole, k: Whole, r: Whole, *, printed: bool = False) -> Quantity:
    """Equation 1: an estimate of the chance that every vertex has degree r or more. `min_degree` is exact.

    The paper prints the equation without the exponent u that its own figures use; `printed=True` gives that form.
    """
    form = PrintedCovering if flag("printed", printed) else Covering
    return Quantity(form(whole("u", u), whole("k", k, 2), whole("r", r, 1)))


@number_or_symbol
def interleaved(u: Whole, k: Whole, r: Whole) -> Quantity:
    """f(u)**r: exact for r independent rounds that are each connected, and an estimate of `spanning_core`."""
    return Quantity(Interleaved(whole("u", u), whole("k", k, 2), whole("r", r, 1)))


@number_or_symbol
def algorithm1(
    v: Whole,
    k: Whole,
    r: Whole,
    *,
    local: Local = "connectivity",
    size: Whole | None = None,
    reading: str = "theorem",
) -> Quantity:
    """Algorithm 1: an estimate of the chance that exactly one r-core forms. `one_core` is exact.

    It multiplies the chances of dependent events, so it can leave [0,1]; such a value is flagged, not clamped.
    `local` is "connectivity", "covering", "exact", or a function from u to a Quantity, which is called at once
    for u = k..v. `size=u` gives the term for cores of u vertices. `reading` is "theorem" or "listing".

    >>> rc.algorithm1(6, 3, 2).evaluate(edges=5, digits=6)
    1.32527 (outside [0, 1])
    """
    v, k, r = whole("v", v), whole("k", k, 2), whole("r", r, 1)
    size = None if size is None else whole("size", size, 0, v)
    reading = choice("reading", reading, ("theorem", "listing"))
    chosen: str | tuple[Definition, ...]
    if callable(local) and not isinstance(local, Quantity):
        require(callback_cost(max(0, v - k)), "calling local for every size", "Use a smaller v")
        chosen = tuple(definition_of(operand(f"local({u})", local(u))) for u in range(k, v + 1))
    else:
        chosen = choice("local", local, LOCALS, also=", or a function from u to a Quantity")
    return Quantity(Algorithm1(v, k, r, chosen, size, reading))


def _made_from(quantity: Made, transform: Callable[[Definition], Definition]) -> Made:
    if isinstance(quantity, Family):
        return Family(transform(quantity._definition))
    return Quantity(transform(definition_of(quantity)))


def geometric_bound(quantity: Made) -> Made:
    """S + S**2 + ... = S/(1-S), and +infinity where |S| >= 1. It is an estimate unless S is a true bound."""
    return _made_from(quantity, Geometric)


@public
class Bounds(NamedTuple):
    """The pair that `interleaving_bounds` returns."""

    lower: Quantity
    upper: Quantity


@either_letter
def interleaving_bounds(v: Whole, k: Whole, r: Whole, *, local: Local = "connectivity") -> Bounds:
    """Theorem 2: Algorithm 1 at p/r, and its geometric bound at p. Both are estimates of `core`.

    Each lies on the wrong side of the truth for some ordinary input; `compare` shows where.

    >>> upper, truth = rc.interleaving_bounds(60, 3, 2).upper, rc.core(60, 3, 2)
    >>> upper.evaluate(edges=30, digits=5), truth.evaluate(edges=30, digits=5)
    (0.019912, 0.021301)
    """
    estimate = algorithm1(v, k, r, local=local)
    lower = _made_from(estimate, lambda inner: LowerBound(inner, fmpq(1, whole("r", r))))
    return Bounds(lower, geometric_bound(estimate))


@number_or_symbol
def core(v: Whole, k: Whole, r: Whole) -> Quantity:
    """The exact probability that a random k-uniform hypergraph on v vertices has an r-core.

    The time is polynomial in v: quadratic in ring operations for r = 2, and like v**(r+1) beyond.
    With a SymPy symbol for v it gives a `Family`, as each of these constructors does.

    >>> print(rc.core(96, 3, 2).evaluate(edges=60, digits=25))
    0.06888861331103807909998880
    """
    return Quantity(Core(whole("v", v), whole("k", k, 2), whole("r", r, 1)))


@number_or_symbol
def one_core(v: Whole, k: Whole, r: Whole) -> Quantity:
    """The exact probability that the r-core is not empty and is connected: what Algorithm 1 estimates."""
    return Quantity(OneCore(whole("v", v), whole("k", k, 2), whole("r", r, 1)))


@number_or_symbol
def core_size(v: Whole, k: Whole, r: Whole, size: Whole) -> Quantity:
    """The exact probability that the r-core has exactly `size` vertices. Size 0 means no core."""
    v = whole("v", v)
    return Quantity(CoreSize(v, whole("k", k, 2), whole("r", r, 1), whole("size", size, 0, v)))


@number_or_symbol
def min_degree(u: Whole, k: Whole, r: Whole) -> Quantity:
    """The exact probability that each of u vertices has degree r or more: what `covering` estimates."""
    return Quantity(MinDegree(whole("u", u), whole("k", k, 2), whole("r", r, 1)))


@number_or_symbol
def spanning_core(u: Whole, k: Whole, r: Whole) -> Quantity:
    """The exact probability that one connected r-core spans all u vertices."""
    return Quantity(SpanningCore(whole("u", u), whole("k", k, 2), whole("r", r, 1)))


CONSTRUCTORS: dict[str, Callable[..., Any]] = {name: public(globals()[name]) for name in __all__}
