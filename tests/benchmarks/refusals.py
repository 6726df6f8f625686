"""How long a refusal takes at extreme sizes."""

import time

import rcore_exact as rc

from .tables import figure, row, seconds, table

ORDINARY = "core(10**6, 3, 2).evaluate(edges=818_000)"
EXTREME = [
    "connectivity(10**12, 500_000).evaluate(0.1)",
    "connectivity(10**12, 500_000).evaluate(edges=5)",
    "min_degree(10**200, 3, 2).evaluate(edges=10**200)",
    "min_degree(10**1000, 2, 2).evaluate(edges=10**1000)",
    "core(10**6, 1000, 10**5).evaluate(given_edges=10**6)",
    "core(10**12, 3, 2).solve('1/2')",
    "core(10**6, 3, 2).evaluate_many(edges=range(100_000, 700_000, 200))",
    "core_size_distribution(100_000, 3, 2).mean().evaluate(edges=90_000)",
    "iblt.size(10**6, '1e-3', trials=10**9)",
]


def _refusing(call):
    start = time.perf_counter()
    try:
        eval(f"rc.{call}", {"rc": rc})
    except rc.TooLargeError:
        return time.perf_counter() - start
    raise SystemExit(f"{call} was not refused")


def refusals(smoke):
    """Each is timed once, after the modules have loaded."""
    _refusing(ORDINARY)
    ordinary = _refusing(ORDINARY)
    table("Request", "Refused in", "Ratio to the first")
    row(f"`{ORDINARY}`", seconds(ordinary), "1x")
    for call in EXTREME[:1] if smoke else EXTREME:
        taken = _refusing(call)
        row(f"`{call}`", seconds(taken), f"{figure(taken / ordinary)}x")
