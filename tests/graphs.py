"""Given hypergraphs for the tests and the benchmark, and their counts by enumeration."""

import random
from collections import Counter
from itertools import combinations

import networkx as nx
from hypothesis import strategies as st

import rcore_exact as rc


@st.composite
def hypergraphs(draw, most_edges=10, sizes=(1, 2, 2, 2, 2, 3, 3, 4)):
    """With repeated edges, loops and isolated vertices. Half of them are graphs."""
    v, sizes = draw(st.integers(1, 7)), draw(st.sampled_from([sizes, (2,)]))
    rng = draw(st.randoms(use_true_random=False))
    edges = [rng.sample(range(v), min(v, rng.choice(sizes))) for _ in range(draw(st.integers(0, most_edges)))]
    return rc.Hypergraph(map(tuple, edges), range(v) if draw(st.integers(0, 5)) == 0 else None)


def counts(graph, holds):
    return [sum(map(holds, combinations(graph.edges, m))) for m in range(len(graph.edges) + 1)]


def connects(terminals):
    def holds(edges):
        reached = set(list(terminals)[:1])
        while more := {x for edge in edges if reached.intersection(edge) for x in edge} - reached:
            reached |= more
        return reached >= set(terminals)

    return holds


def covers(vertices, r):
    return lambda edges: all(sum(vertex in edge for edge in edges) >= r for vertex in vertices)


def has_a_core(r):
    def holds(edges):
        degree = Counter(vertex for edge in edges for vertex in edge)
        left = [edge for edge in edges if all(degree[vertex] >= r for vertex in edge)]
        return bool(left) if len(left) == len(edges) else holds(left)

    return holds


def grid(rows, columns=None):
    return rc.Hypergraph(nx.grid_2d_graph(rows, columns or rows), name="grid")


def shuffled(graph, seed):
    rng = random.Random(seed)
    edges = [rng.sample(edge, len(edge)) for edge in graph.edges]
    return rc.Hypergraph(map(tuple, rng.sample(edges, len(edges))))


def cubic(v, seed=1):
    return rc.Hypergraph(nx.random_regular_graph(3, v, seed), name="cubic")


def karate():
    return rc.Hypergraph(nx.karate_club_graph(), name="karate")


def les_miserables():
    return rc.Hypergraph(nx.les_miserables_graph(), name="novel")


def code(bits, seed=1):
    """Gallager's construction: each bit is in three checks, and each check has about six bits."""
    rng, checks = random.Random(seed), max(1, bits // 6)
    bands = [[(band, place % checks) for place in rng.sample(range(bits), bits)] for band in range(3)]
    return rc.Hypergraph(zip(*bands), name="code")


def hamming(checks):
    return rc.Hypergraph.from_parity_check([[bit >> row & 1 for bit in range(1, 2**checks)] for row in range(checks)])


def tanner():
    """Tanner's code of 155 bits, whose matrix is a 3 by 5 array of cyclic shifts."""
    columns = ((column, shift) for column in range(5) for shift in range(31))
    return rc.Hypergraph(
        [tuple((row, (s + 2**c * 5**row) % 31) for row in range(3)) for c, s in columns], name="Tanner"
    )
