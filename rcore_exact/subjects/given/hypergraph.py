"""The public class for a given hypergraph."""

from __future__ import annotations

import math
import os
import re
import zlib
from collections.abc import Hashable, Iterable, Mapping
from itertools import chain, pairwise
from numbers import Integral
from typing import Any, NoReturn

from ...arithmetic.conversions import Whole, listed, whole
from ...models.listed import Listed
from ...runtime.errors import InputError, shown
from ...runtime.public import public
from . import files

_LONGEST_NAME, _CHECKSUM_DIGITS = 20, 6


def is_networkx_graph(thing: object) -> bool:
    return all(hasattr(thing, name) for name in ("is_directed", "is_multigraph", "nodes", "edges"))


def _one_edge(edge: Any) -> tuple[Hashable, ...]:
    try:
        vertices = None if isinstance(edge, str | bytes | Mapping) else tuple(dict.fromkeys(edge))
    except TypeError:
        vertices = None
    if not vertices:
        raise InputError(f"each edge must be a tuple or list of one or more hashable vertices; got {shown(edge)}")
    return vertices


def _edges_of(given: Any) -> list[tuple[Hashable, ...]]:
    """It refuses what would be misread as a list of edges."""
    if isinstance(given, str | os.PathLike):
        raise InputError(f"a hypergraph needs a list of edges; for the file {shown(given)}, use Hypergraph.read()")
    if type(given).__module__.startswith("networkx") and re.search("Multi|Out|In|Data", type(given).__name__):
        raise InputError("these edges of a networkx graph may have keys, data or directions; give the graph itself")
    if isinstance(given, Mapping):
        raise InputError("a dict could hold edges or neighbours; give a list of edges, such as list(d.values())")
    as_a_matrix = "this looks like a matrix, and not a list of edges; use Hypergraph.from_parity_check()"
    if hasattr(given, "tocsc"):
        raise InputError(as_a_matrix)
    given = given.to_numpy() if hasattr(given, "to_numpy") else given
    rows = listed("the edges", given.tolist() if hasattr(given, "tolist") else given)
    edges = list(map(_one_edge, rows))
    lengths = {len(row) if isinstance(row, list | tuple) else 0 for row in rows}
    if len(lengths) == 1 and (width := min(lengths)) > 2:
        vertices, all_repeat = set(chain.from_iterable(edges)), all(len(edge) < width for edge in edges)
        if all_repeat and (vertices <= {0, 1} or (width == len(rows) and all(0 in edge for edge in edges))):
            raise InputError(as_a_matrix)
        if all([isinstance(x, float) for x in row] == [False, False, True] for row in rows):
            raise InputError("these edges seem to end with weights, which would count as vertices; leave those out")
    if any(isinstance(vertex, float) and math.isnan(vertex) for edge in edges for vertex in edge):
        raise InputError("an edge holds NaN, which is no vertex; give each edge as a list of its own length")
    return edges


def _numbered(vertices: Any) -> dict[Hashable, int]:
    given = listed("vertices", range(whole("vertices", vertices)) if isinstance(vertices, Integral) else vertices)
    try:
        return {vertex: number for number, vertex in enumerate(dict.fromkeys(given))}
    except TypeError:
        raise InputError(f"vertices must be hashable; got {shown(vertices)}") from None


def _columns(matrix: Any) -> tuple[int, list[list[int]]]:
    """The number of rows, and the rows in which each column has a 1."""
    import numpy as np

    not_binary = InputError(f"a parity-check matrix must have two dimensions, and only 0 and 1; got {shown(matrix)}")
    if hasattr(matrix, "tocsc") and len(matrix.shape) == 2:
        sparse = matrix.tocsc(copy=True)
        sparse.sum_duplicates()
        sparse.eliminate_zeros()
        if not (sparse.data == 1).all():
            raise not_binary
        return sparse.shape[0], [sparse.indices[start:stop].tolist() for start, stop in pairwise(sparse.indptr)]
    try:
        dense = np.asarray(matrix)
    except ValueError:
        raise not_binary from None
    if dense.ndim != 2 or not ((dense == 0) | (dense == 1)).all():
        raise not_binary
    return len(dense), [np.flatnonzero(column == 1).tolist() for column in dense.T]


def _label(model: Listed, name: str | None) -> str:
    """It goes into LaTeX, and into the comments of written code, so it has only plain characters."""
    word = re.sub(r"[^A-Za-z0-9_.-]+", "_", name or "")[:_LONGEST_NAME]
    checksum = f"{zlib.crc32(repr(model.members).encode()):08x}"[:_CHECKSUM_DIGITS]
    vertices, edges = ("vertex" if model.v == 1 else "vertices"), ("edge" if model.possible == 1 else "edges")
    return f"Hypergraph({word or checksum}: {model.v} {vertices}, {model.possible} {edges})"


@public
class Hypergraph:
    """A graph, hypergraph or code that you give, each of whose edges is kept with probability p.

    Give it to `connectivity`, `core`, `min_degree` or `event`, in place of the numbers v and k. It cannot be changed,
    and it can be hashed and pickled.

    Parameters
    ----------
    edges_or_graph : iterable of iterables, or networkx graph
        The edges, each as a collection of hashable vertices; or an undirected networkx graph or multigraph, whose
        weights are ignored. Edges may differ in size. An edge that is given twice counts twice, but a vertex that is
        repeated within an edge counts once. So a loop is an edge of one vertex, and adds 1 to its degree.
    vertices : iterable or int, optional
        All the vertices, including any that are in no edge. A number n stands for ``range(n)``. By default they are the
        graph's own, or those of the edges.
    name : str, optional
        A word for the label, which otherwise has a short checksum of the edges.

    Raises
    ------
    InputError
        If the graph is directed, an edge is empty, or an edge has a vertex that `vertices` lacks.

    Examples
    --------
    >>> square = rc.Hypergraph([("a", "b"), ("b", "c"), ("c", "d"), ("d", "a")], name="square")
    >>> square
    Hypergraph(square: 4 vertices, 4 edges)
    >>> rc.connectivity(square).to_sympy()
    -3*p**4 + 4*p**3
    >>> rc.connectivity(square, terminals=["a", "c"]).to_sympy()
    -p**4 + 2*p**2
    """

    __slots__ = ("_edges", "_hash", "_label", "_model", "_name", "_numbers")
    _edges: tuple[tuple[Hashable, ...], ...]
    _hash: int
    _label: str
    _model: Listed
    _name: str | None
    _numbers: dict[Hashable, int]

    def __init__(
        self, edges_or_graph: Any, vertices: Iterable[Hashable] | Whole | None = None, name: str | None = None
    ) -> None:
        given: Any = edges_or_graph
        own: Any = None
        if not (name is None or isinstance(name, str)):
            raise InputError(f"name must be text; got {shown(name)}")
        if isinstance(other := edges_or_graph, Hypergraph):
            given, own, name = other.edges, other.vertices, name or other.name
        elif is_networkx_graph(given):
            if given.is_directed():
                raise InputError(
                    "the graph is directed, but an edge here joins its vertices both ways, so the answers would be for "
                    "another graph. If direction does not matter, give graph.to_undirected()"
                )
            own, given = list(given.nodes), list(given.edges())
        edges = tuple(_edges_of(given))
        own = dict.fromkeys(chain.from_iterable(edges)) if own is None else own
        numbers = _numbered(own if vertices is None else vertices)
        if missing := [vertex for vertex in own if vertex not in numbers]:
            raise InputError(f"vertices must list every vertex, but it lacks {shown(missing[0])}")
        members = tuple(tuple(map(numbers.__getitem__, edge)) for edge in edges)
        model = Listed.of(members, len(numbers))
        state = {"_edges": edges, "_numbers": numbers, "_name": name, "_model": model, "_hash": hash(members)}
        for attribute, value in (state | {"_label": _label(model, name)}).items():
            object.__setattr__(self, attribute, value)

    @classmethod
    def from_parity_check(cls, matrix: Any, name: str | None = None) -> Hypergraph:
        """Make the hypergraph of a binary code, with a vertex for each check and an edge for each bit.

        Let p be the chance that a bit is erased. Then ``rc.core(code)`` is the chance that iterative decoding fails.

        Parameters
        ----------
        matrix : array-like or SciPy sparse matrix
            The parity-check matrix, of zeros and ones. Row i becomes the vertex i, counting from 0.
        name : str, optional
            A word for the label.

        Returns
        -------
        Hypergraph
            Its edge j has the rows in which column j has a 1.

        Raises
        ------
        InputError
            If an entry is neither 0 nor 1, or a column has no 1.

        Examples
        --------
        The repetition code of three bits fails only if all three are erased.

        >>> rc.core(rc.Hypergraph.from_parity_check([[1, 1, 0], [0, 1, 1]])).to_sympy()
        p**3
        """
        rows, columns = _columns(matrix)
        files.require_checked_bits(columns, first=0)
        return cls(map(tuple, columns), range(rows), name)

    @classmethod
    def read(
        cls, path: str | os.PathLike[str], *, third_column: str | None = None, header: bool | None = None
    ) -> Hypergraph:
        """Read a hypergraph from a file: an edge list, a code in MacKay's alist format, or HIF JSON.

        The contents tell the format. An edge list has one edge on each line, with spaces, tabs, commas or semicolons
        between its vertices, and may have a header and comments. The file may be up to 16 MiB long. Every vertex is
        text, so the vertex 7 is "7", and differs from "007".

        Parameters
        ----------
        path : str or path
            The file.
        third_column : {"vertex", "weight"}, optional
            Whether the columns after the second hold more vertices, or weights, which are ignored. It is needed only
            where the file leaves that open.
        header : bool, optional
            Whether the first line names the columns. It too is needed only where the file leaves that open.

        Returns
        -------
        Hypergraph
            It is named after the file.

        Raises
        ------
        InputError
            If the file is too long, is in none of the formats, or could be read in two ways.
        OSError
            If the file cannot be opened.

        Examples
        --------
        >>> import pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "links.csv")
        ...     _ = path.write_text("from,to,km\\nOslo,Bergen,460\\nBergen,Molde,440\\n")
        ...     rc.Hypergraph.read(path).edges
        (('Oslo', 'Bergen'), ('Bergen', 'Molde'))
        """
        return cls(*files.read(path, third_column, header), os.path.splitext(os.path.basename(path))[0])

    @property
    def vertices(self) -> tuple[Hashable, ...]:
        """The vertices, in the order in which they were given."""
        return tuple(self._numbers)

    @property
    def edges(self) -> tuple[tuple[Hashable, ...], ...]:
        """The edges, in the order in which they were given. Each is a tuple of different vertices."""
        return self._edges

    @property
    def name(self) -> str | None:
        """The name that it was given, if any."""
        return self._name

    def __setattr__(self, name: str, value: object = None) -> NoReturn:
        raise AttributeError("a Hypergraph cannot be changed; make another from its edges")

    __delattr__ = __setattr__

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Hypergraph) and (self is other or self.__reduce__() == other.__reduce__())

    def __hash__(self) -> int:
        return self._hash

    def __reduce__(self) -> tuple[Any, ...]:
        return Hypergraph, (self._edges, self.vertices, self._name)

    def __repr__(self) -> str:
        return self._label
