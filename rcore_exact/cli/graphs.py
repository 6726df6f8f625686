"""The flags that give a hypergraph from a file, in place of -v and -k."""

from __future__ import annotations

import csv
import inspect
from dataclasses import dataclass, replace
from typing import Any

from ..quantities.given import ON_A_GRAPH
from ..runtime.errors import InputError, choice
from ..subjects.given.hypergraph import Hypergraph
from .options import Option

FLAGS = {
    "graph": Option(
        "--graph",
        metavar="FILE",
        help="Instead of -v and -k, keep each edge of this hypergraph with probability p. The file is an edge list, a "
        "code's alist, or HIF JSON. It serves connectivity, core (where -r is 2 by default) and min_degree (where it "
        "is 1). For compare, you may give one file for each quantity.",
        many=True,
    ),
    "terminals": Option(
        "--terminals",
        metavar="A,B",
        help="For connectivity with --graph, only these vertices must be connected. Put double quotes around a name "
        "that has a comma.",
    ),
    "third_column": Option(
        "--third-column",
        metavar="vertex|weight",
        help="Say whether an edge list's columns after the second hold more vertices, or weights, which are ignored.",
    ),
    "header": Option("--header", metavar="yes|no", help="Say whether an edge list's first line names the columns."),
}


@dataclass
class Given:
    """The hypergraphs that were read, and the flags that no named quantity has taken so far."""

    graphs: list[Hypergraph]
    terminals: list[str] | None
    unused: list[str]

    @classmethod
    def read(
        cls, graph: list[str] | None, terminals: str | None, third_column: str | None, header: str | None
    ) -> Given | None:
        if graph is None:
            others = {"--terminals": terminals, "--third-column": third_column, "--header": header}
            if stray := [flag for flag, value in others.items() if value is not None]:
                raise InputError(f"{stray[0]} applies only with --graph; leave it out")
            return None
        if third_column is not None:
            choice("--third-column", third_column, ("vertex", "weight"))
        has_header = None if header is None else choice("--header", header, ("yes", "no")) == "yes"
        graphs = [Hypergraph.read(path, third_column=third_column, header=has_header) for path in graph]
        if terminals is None:
            return cls(graphs, None, ["--graph"])
        names = [name.strip() for row in csv.reader(terminals.splitlines(), skipinitialspace=True) for name in row]
        if not names:
            raise InputError("--terminals needs some vertices, as in --terminals a,b")
        return cls(graphs, names, ["--graph", "--terminals"])

    def for_each_of_two(self) -> list[Given]:
        return [replace(self, graphs=[each]) for each in self.graphs] if len(self.graphs) == 2 else [self, self]

    def arguments_of(self, name: str) -> dict[str, Any]:
        """Those of that constructor that these flags give."""
        if name not in ON_A_GRAPH:
            raise InputError(f"--graph serves {', '.join(ON_A_GRAPH)}, and not {name}")
        if len(self.graphs) > 1:
            raise InputError("give --graph once; only compare takes two")
        given = {"graph": self.graphs[0], "terminals": self.terminals}
        taken = {key: x for key, x in given.items() if key in inspect.signature(ON_A_GRAPH[name]).parameters}
        self.unused[:] = [flag for flag in self.unused if flag.removeprefix("--") not in taken]
        return taken
