"""The words of the help that belong to no one command: what the quantities are, and what each group is for."""

from __future__ import annotations

from typing import NamedTuple

MODEL = (
    "A random hypergraph has v vertices. Each set of k vertices is an edge with probability p, independently of the "
    "others. Its r-core is what is left after removing, again and again, every vertex that is in fewer than r edges, "
    "together with those edges."
)

#: From a heading to the names under it. Every constructor is here once.
QUANTITIES = {
    "quantities that are exact probabilities": {
        "core": "The chance that the r-core is not empty.",
        "one_core": "The chance that the r-core is not empty and is connected.",
        "core_size": "The chance that the r-core has exactly --size vertices.",
        "core_size_distribution": "The same chance for every size from 0 to v. Only eval and plot take it.",
        "min_degree": "The chance that every vertex is in at least r edges.",
        "spanning_core": "The chance that the hypergraph is connected and every vertex is in at least r edges.",
        "connectivity": "The chance that the hypergraph is connected.",
        "component": "The chance that a given vertex lies in a connected component of exactly -i vertices.",
    },
    "quantities from Bissias's paper (arXiv:1901.04934)": {
        "covering": "An estimate of min_degree that treats the vertices as independent.",
        "interleaved": "An estimate of spanning_core, which is connectivity to the power r.",
        "algorithm1": "The paper's Algorithm 1, an estimate of one_core that can lie outside [0, 1].",
        "geometric_bound": "The estimate S/(1-S), where S is algorithm1. It is not a proved bound.",
        "interleaving_bounds": "Two estimates of core, which are not true bounds. Add .lower or .upper to pick one.",
        "crossing_edges": "The number of possible edges that join -i given vertices to the others. It needs no p.",
    },
}


class Overview(NamedTuple):
    """What the help of a group of commands says around the list of them."""

    paragraphs: tuple[str, ...]
    examples: tuple[str, ...]


OVERVIEWS = {
    "rcore": Overview(
        (
            "Compute the chance that a random hypergraph is connected or has an r-core, and the failure rates of "
            "invertible Bloom lookup tables (IBLTs).",
            MODEL,
            "Most commands take a quantity, which is a function of p such as core or connectivity. "
            "'rcore eval --help' explains every quantity, and 'rcore iblt --help' explains IBLTs.",
        ),
        (
            "rcore eval core -v 96 -k 3 -r 2 --edges 60 --digits 25",
            "rcore poly connectivity -v 4 -k 3",
            "rcore iblt size --items 10 --target 1/240",
        ),
    ),
    "rcore iblt": Overview(
        (
            "Compute how often an invertible Bloom lookup table (IBLT) fails, and how large it must be.",
            "An IBLT is a hash table whose contents can be listed again. Its items are the keys that it holds, and its "
            "cells are the slots of the table. Each item is added to k cells, which hash functions choose; the layout "
            "is the rule for that choice. When two sets are reconciled, the items are the keys on which they differ.",
            "To decode the table, find a cell that holds just one item, remove that item from all its cells, and "
            "repeat. Decoding fails if items remain but no cell holds just one, and the failure rate is the chance of "
            "that. It is also the chance that one attempt to build an xor filter or a fuse filter fails.",
            "The rates assume ideal, fully random hashing. 'rcore iblt failure' can also test hashing of your own.",
        ),
        (
            "rcore iblt failure --items 10 --cells 16 -k 4",
            "rcore iblt size --items 10 --target 1/240",
            "rcore iblt capacity --cells 30 --target 1/240",
            "rcore iblt library cmph-bdz --items 12",
        ),
    ),
}
