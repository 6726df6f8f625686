"""The constructors that also take a given hypergraph, in place of v and k."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Hashable, Iterable
from contextlib import suppress
from functools import wraps
from typing import Any, ParamSpec, Protocol, cast, overload

from ..arithmetic.conversions import Whole, listed, whole
from ..runtime.errors import InputError, shown
from ..subjects.given.events import GivenConnectivity, GivenCore, GivenMinDegree, GivenOwnEvent
from ..subjects.given.hypergraph import Hypergraph, is_networkx_graph
from ..subjects.own.definitions import Predicate
from .family import Family, Symbol
from .quantity import Quantity

Arguments = ParamSpec("Arguments")


class AlsoOnAGraph(Protocol[Arguments]):
    """What a type checker knows of such a constructor."""

    @overload
    def __call__(self, *given: Arguments.args, **named: Arguments.kwargs) -> Quantity: ...  # type: ignore[overload-overlap]
    @overload
    def __call__(self, graph: Hypergraph, *given: Any, **named: Any) -> Quantity: ...
    @overload
    def __call__(self, predicate: Callable[..., object], graph: Hypergraph) -> Quantity: ...
    @overload
    def __call__(self, symbol: Symbol, /, *given: Any, **named: Any) -> Family: ...


def _sizes(graph: Hypergraph) -> tuple[int, int]:
    return graph._model.v, graph._model.k


def _number_of(graph: Hypergraph, terminal: Any) -> int:
    with suppress(KeyError, TypeError):
        return graph._numbers[terminal]
    hint = f"; its vertices are text, as in {shown(str(terminal))}" if str(terminal) in graph._numbers else ""
    raise InputError(f"the terminal {shown(terminal)} is no vertex of {graph!r}{hint}")


def connectivity(graph: Hypergraph, terminals: Iterable[Hashable] | None = None) -> Quantity:
    if terminals is None:
        return Quantity(GivenConnectivity(*_sizes(graph), graph, None))
    numbers = {_number_of(graph, terminal) for terminal in listed("terminals", terminals)}
    return Quantity(GivenConnectivity(*_sizes(graph), graph, tuple(sorted(numbers))))


def core(graph: Hypergraph, r: Whole = 2) -> Quantity:
    return Quantity(GivenCore(*_sizes(graph), graph, whole("r", r, 1)))


def min_degree(graph: Hypergraph, r: Whole = 1) -> Quantity:
    return Quantity(GivenMinDegree(*_sizes(graph), graph, whole("r", r, 1)))


def event(predicate: Any, graph: Hypergraph) -> Quantity:
    return Quantity(GivenOwnEvent(*_sizes(graph), Predicate.of(predicate), graph))


#: Those that the command accepts.
ON_A_GRAPH: dict[str, Callable[..., Quantity]] = {each.__name__: each for each in (connectivity, core, min_degree)}


def or_on_a_graph(on_a_graph: Callable[..., Quantity]) -> Callable[[Callable[Arguments, Any]], AlsoOnAGraph[Arguments]]:
    """A constructor that is given a hypergraph for its number of vertices, or as `graph`, then calls that one."""
    signature = inspect.signature(on_a_graph)
    place = list(signature.parameters).index("graph")

    def decorated(constructor: Callable[Arguments, Any]) -> AlsoOnAGraph[Arguments]:
        @wraps(constructor)
        def either(*arguments: Any, **options: Any) -> Any:
            given = arguments[place] if len(arguments) > place else None
            if isinstance(given, list | set) and len(arguments) + len(options) < place + 2:
                raise InputError(f"for a list of edges, use {on_a_graph.__name__} with rc.Hypergraph(edges)")
            if not (isinstance(given, Hypergraph) or is_networkx_graph(given) or "graph" in options):
                return constructor(*arguments, **options)
            try:
                named = signature.bind(*arguments, **options).arguments
            except TypeError as error:
                takes = ", ".join(signature.parameters)
                raise InputError(f"on a given hypergraph, {on_a_graph.__name__} takes ({takes}): {error}") from None
            graph = named["graph"]
            return on_a_graph(**named | {"graph": graph if isinstance(graph, Hypergraph) else Hypergraph(graph)})

        return cast(AlsoOnAGraph[Arguments], either)

    return decorated
