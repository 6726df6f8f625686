"""The bounds at large sizes: each method's time and memory, the threshold of a 2-core, and the window."""

import math

from . import measuring
from .tables import figure, row, seconds, table, used


def connected(k, above=0):
    """The edges at which about exp(-above) vertices are isolated, in terms of the size n."""
    return f"int(n * (math.log(n) + {above}) / {k})"


#: A method, a quantity, the point, and the smaller size. Each is run at n and at 10 n.
METHODS = [
    ("counting edges", "core(n, 3, 2)", "edges=2 * n", 10**8),
    ("the martingale", "core(n, 3, 3)", "edges=int(1.5528 * n + 25 * n**0.5)", 10**8),
    ("Newton's series and the martingale", "core(n, 3, 2)", "edges=7 * n // 10", 10**8),
    ("Newton's series and the martingale", "core(n, 2, 3)", "given_edges=7 * n // 5", 10**5),
    ("Newton's series and the martingale", "core(n, 3, 3)", "edges=int(1.5528 * n - 9 * n**0.5)", 10**8),
    ("the peeling chain", "core(n, 3, 2)", "edges=81 * n // 100", 1000),
    ("the peeling chain", "core(n, 3, 2)", "given_edges=81 * n // 100", 1000),
    ("an integral for forests", "core(n, 2, 2)", "edges=n // 2", 10**8),
    ("Renyi's formula", "core(n, 2, 2)", "given_edges=n // 2", 10**5),
    ("isolated vertices", "connectivity(n, 3)", f"edges={connected(3)}", 10**8),
    ("small components", "connectivity(n, 3)", f"edges={connected(3)}", 10**8),
    ("small components", "connectivity(n, 3)", f"given_edges={connected(3)}", 10**8),
    ("a mean over a circle", "connectivity(n, 2)", "given_edges=3 * n // 2", 40),
    ("nearly independent degrees", "min_degree(n, 3, 10)", f"edges={connected(3, 21)}", 10**8),
    ("inclusion-exclusion", "min_degree(n, 3, 3)", f"edges={connected(3, 6)}", 10**8),
    ("inclusion-exclusion", "min_degree(n, 3, 2)", f"given_edges={connected(3, 3)}", 10**8),
]


def forced(method, quantity, where, n):
    """The priced job of that method alone, aiming at 18 digits. The quick bounds of an event run together."""
    import rcore_exact as rc
    from rcore_exact.arithmetic.precision import precision
    from rcore_exact.engine.costs import Job
    from rcore_exact.engine.coverage import quick_bounds_cost
    from rcore_exact.engine.enclosures import rough_value
    from rcore_exact.engine.narrowing import Aim, Chance, bounded
    from rcore_exact.engine.registry import Tier
    from rcore_exact.quantities import evaluation
    from rcore_exact.quantities.quantity import definition_of
    from tests.forcing import aim_at

    names = {"n": n, "math": math, "rc": rc}
    event = definition_of(eval(f"rc.{quantity}", names))
    point = evaluation.where(event, **eval(f"dict({where})", names))
    chance = Chance(event, event.model.at(point), point)
    (registered,) = (each for each in chance.registered if each.name == method)
    quick = Job(quick_bounds_cost(event), lambda: bounded(chance, Aim(bits=60), Tier.QUICK))
    if registered.tier is Tier.QUICK:
        return quick
    quick.run()
    with precision(chance.bits):
        aim = aim_at(rough_value(event, chance) * 1e-18, 600)
    return chance.offer(registered, aim).job


def bounds(smoke):
    table("Method", "Job", "n", "Time (estimate), memory added", "The same at 10 n")
    for method, quantity, where, n in METHODS[2:3] if smoke else METHODS:
        runs = [measuring.measure_route(f"forced{method, quantity, where, size}") for size in (n, 10 * n)]
        costs = [f"{seconds(x.seconds)} ({seconds(x.price[0])}), {x.added_mebibytes:,.0f} MiB" for x in runs]
        row(method, f"`{quantity}`, `{where.replace('math.', '')}`", f"{n:,}", *costs)


def threshold(smoke):
    """The chain, for edges of several sizes."""
    table("v, k, expected edges", "Enclosed in", "Width")
    for v, k, edges in [(900, 3, 720)] if smoke else [(10_000, 3, 8150), (10_000, 5, 7000), (10_000, 10, 4600)]:
        run = measuring.measure(f"float(rc.core({v}, {k}, 2).enclose(edges={edges}).width)")
        row(f"{v:,}, {k}, {edges:,}", used(run), f"{float(run.answer):.1e}")


def simulated_window(v, k, r, trials):
    """The same between simulated chances, as a share of the threshold."""
    import rcore_exact as rc
    from rcore_exact.arithmetic.roots import first_where

    f, middle = rc.core(v, k, r), v * float(rc.threshold(k, r))

    def reaching(chance):
        def reaches(edges):
            return rc.simulate(f, edges=edges, trials=trials, seed=0).estimate >= chance

        return first_where(reaches, int(0.8 * middle), int(1.2 * middle), 1 + math.isqrt(v) // 10)

    return (reaching(0.99) - reaching(0.01)) / middle


def window(smoke):
    """From the most edges at which a core is proved below 1%, to the fewest at which it is proved above 99%."""
    import rcore_exact as rc

    powers = [4] if smoke else range(3, 10)
    table("k, r", *(f"v = 10^{power}" for power in powers))
    for k, r in [(3, 3)] if smoke else [(2, 3), (3, 3), (3, 4), (2, 10), (10, 3)]:
        widths = []
        for v in (10**power for power in powers):
            low, high = (rc.core(v, k, r).enclose_root(chance, in_edges=True) for chance in ("0.01", "0.99"))
            widths.append(f"{figure(100 * float(high.upper - low.lower) / (v * float(rc.threshold(k, r))))}%")
        row(f"{k}, {r}", *widths)
    simulated = [f"{figure(100 * simulated_window(10**power, 3, 3, 50 if smoke else 3000))}%" for power in powers[:2]]
    row("3, 3, simulated", *simulated, *[""] * (len(powers) - 2))
