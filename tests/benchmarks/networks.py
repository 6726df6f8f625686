"""Given networks, beside Graphillion; and the cores of given codes."""

import sys
from importlib.util import find_spec

from . import measuring
from .tables import figure, row, seconds, table, used

P = 0.9
NETWORKS = {
    "7 by 7 grid": "graphs.grid(7)",
    "10 by 10 grid": "graphs.grid(10)",
    "10 by 10 grid, shuffled": "graphs.shuffled(graphs.grid(10), 1)",
    "12 by 12 grid": "graphs.grid(12)",
    "Zachary's karate club": "graphs.karate()",
    "Les Miserables": "graphs.les_miserables()",
    "Random cubic graph, 60 vertices": "graphs.cubic(60)",
}
#: Graphillion is stopped after this many seconds.
PATIENCE = 120
_OURS, _THEIRS = ["tests.graphs", __name__], ["tests.graphs", __name__, "graphillion"]


def _universe(graph):
    """A grid is quickest row by row. Any other graph gets the order that Graphillion finds."""
    from graphillion import GraphSet

    number = {vertex: i for i, vertex in enumerate(sorted(graph.vertices), start=1)}
    edges = sorted(tuple(sorted(map(number.get, edge))) for edge in graph.edges)
    GraphSet.set_universe(edges, traversal="as-is" if isinstance(graph.vertices[0], tuple) else "greedy")
    return GraphSet, edges, list(number.values())


def its_float(graph):
    sets, edges, vertices = _universe(graph)
    return sets.reliability(dict.fromkeys(edges, P), vertices)


def its_counts(graph):
    sets, edges, vertices = _universe(graph)
    connected = sets.connected_components(vertices)
    return [connected.graph_size(m).len() for m in range(len(edges) + 1)]


def at_p(polynomial):
    from flint import fmpq

    value = polynomial(fmpq(*P.as_integer_ratio()))
    return int(value.p) / int(value.q)


def networks(smoke):
    """Graphillion's counts are tried only where its float takes under a second."""
    table("Network", "Our polynomial", "Graphillion's one float", "Ratio", "Graphillion's counts", "Ratio")
    for name, graph in {"3 by 3 grid": "graphs.grid(3)"}.items() if smoke else NETWORKS.items():
        ours, cells = measuring.measure(f"networks.at_p(rc.connectivity({graph}).polynomial())", _OURS), []
        for job in ("its_float", "its_counts") if find_spec("graphillion") and not smoke else ():
            if (theirs := measuring.measure(f"networks.{job}({graph})", _THEIRS, PATIENCE)) is None:
                cells += [f"stopped at {seconds(PATIENCE)}", f"over {figure(PATIENCE / ours.seconds)}x"]
                break
            if job == "its_float":
                agrees = abs(float(ours.answer) / float(theirs.answer) - 1) < 1e-10
            else:
                agrees = measuring.measure(f"rc.connectivity({graph}).counts()", _OURS).answer == theirs.answer
            if not agrees:
                sys.exit(f"Graphillion differs on the {name}")
            cells += [used(theirs), f"{figure(theirs.seconds / ours.seconds)}x"]
            if theirs.seconds > 1:
                break
        row(name, used(ours), *cells, *[""] * (4 - len(cells)))


CODES = [
    "core(graphs.code(30)).polynomial()",
    "core(graphs.code(96)).lowest_terms(3)",
    "core(graphs.code(1002)).lowest_terms(2)",
    "core(graphs.tanner()).series(15)",
    "core(graphs.grid(10)).polynomial()",
]


def codes(smoke):
    table("Job", "Time and peak memory")
    for job in ["core(graphs.code(12)).polynomial()"] if smoke else CODES:
        row(f"`{job.replace('graphs.', '')}`", used(measuring.measure(f"rc.{job}", _OURS)))
