"""Given networks, beside Graphillion; and the cores of given codes."""

import sys
from importlib.util import find_spec

from . import measuring
from .tables import figure, row, seconds, table, used

P = 0.9
#: Each with the order in which Graphillion takes the edges, and whether its counts end in time.
NETWORKS = [
    ("7 by 7 grid", "graphs.grid(7)", "as-is", True),
    *(("10 by 10 grid", "graphs.grid(10)", order, False) for order in ("greedy", "as-is", "bfs")),
    ("10 by 10 grid, shuffled", "graphs.shuffled(graphs.grid(10), 1)", "bfs", False),
    ("12 by 12 grid", "graphs.grid(12)", "bfs", False),
    ("Zachary's karate club", "graphs.karate()", "greedy", True),
    ("Les Miserables", "graphs.les_miserables()", "greedy", False),
    ("Random cubic graph, 60 vertices", "graphs.cubic(60)", "greedy", False),
]
#: Graphillion is stopped after this many seconds.
PATIENCE = {"its_float": 20, "its_counts": 150}
_OURS, _THEIRS = ["tests.graphs", __name__], ["tests.graphs", __name__, "graphillion"]


def _universe(graph, traversal):
    """Its default order is "greedy". On a grid, "as-is" is row by row."""
    from graphillion import GraphSet

    number = {vertex: i for i, vertex in enumerate(sorted(graph.vertices), start=1)}
    edges = sorted(tuple(sorted(map(number.get, edge))) for edge in graph.edges)
    GraphSet.set_universe(edges, traversal=traversal)
    return GraphSet, edges, list(number.values())


def its_float(graph, traversal):
    sets, edges, vertices = _universe(graph, traversal)
    return sets.reliability(dict.fromkeys(edges, P), vertices)


def its_counts(graph, traversal):
    sets, edges, vertices = _universe(graph, traversal)
    connected = sets.connected_components(vertices)
    return [connected.graph_size(m).len() for m in range(len(edges) + 1)]


def at_p(polynomial):
    from flint import fmpq

    value = polynomial(fmpq(*P.as_integer_ratio()))
    return int(value.p) / int(value.q)


def networks(smoke):
    table("Network", "Our polynomial", "First call", "Graphillion's order", "Its float", "Ratio", "Its counts", "Ratio")
    for name, graph, order, has_counts in [("3 by 3 grid", "graphs.grid(3)", "bfs", True)] if smoke else NETWORKS:
        job, cells = f"networks.at_p(rc.connectivity({graph}).polynomial())", []
        first, ours = measuring.measure(job, _OURS, once=True), measuring.measure(job, _OURS)
        for asked in list(PATIENCE)[: 1 + has_counts] if find_spec("graphillion") and not smoke else ():
            if (theirs := measuring.measure(f"networks.{asked}({graph}, {order!r})", _THEIRS, PATIENCE[asked])) is None:
                cells += [f"stopped at {seconds(PATIENCE[asked])}", f"over {figure(PATIENCE[asked] / ours.seconds)}x"]
                continue
            if asked == "its_float":
                agrees = abs(float(ours.answer) / float(theirs.answer) - 1) < 1e-10
            else:
                agrees = measuring.measure(f"rc.connectivity({graph}).counts()", _OURS).answer == theirs.answer
            if not agrees:
                sys.exit(f"Graphillion differs on the {name}")
            cells += [seconds(theirs.seconds), f"{figure(theirs.seconds / ours.seconds)}x"]
        row(name, used(ours), seconds(first.seconds), order, *cells, *[""] * (4 - len(cells)))


CODES = [
    "core(graphs.code(30)).polynomial()",
    "core(graphs.code(96)).lowest_terms(3)",
    "core(graphs.code(1002)).series(13)",
    "core(graphs.tanner()).series(15)",
    "core(graphs.grid(10)).polynomial()",
]


def codes(smoke):
    table("Job", "Time and peak memory")
    for job in ["core(graphs.code(12)).polynomial()"] if smoke else CODES:
        row(f"`{job.replace('graphs.', '')}`", used(measuring.measure(f"rc.{job}", _OURS)))
