"""The IBLT simulation against NumPy's round-by-round peeler on one core."""

import sys

from rcore_exact.subjects.tables.events import TWO_CORE

from . import measuring
from .tables import figure, row, table, used

TABLES = [
    (20, 48, 3, "partitioned"),
    (20, 48, 4, "distinct"),
    (1000, 1500, 3, "partitioned"),
    (1000, 1230, 3, "independent"),
    (1000, 10**6, 3, "distinct"),
    (30_000, 36_750, 3, "distinct"),
    (10**6, 1_224_000, 3, "partitioned"),
    (10**6, 1_300_002, 3, "partitioned"),
    (10**6, 2 * 10**6, 4, "independent"),
    (10**6, 10**9, 3, "distinct"),
]
#: Items times k times trials.
HASHES, SMOKE_HASHES = 4 * 10**7, 10**5
SEED = 1


def ours(shape, trials):
    from rcore_exact.models.layouts import checked_table
    from rcore_exact.subjects.tables.simulation import table_failures

    return table_failures(checked_table(*shape), trials, SEED).run()


def in_numpy(shape, trials):
    from rcore_exact.models.layouts import checked_table
    from rcore_exact.subjects.tables.simulation import _table_trials

    table = checked_table(*shape)
    return _table_trials(table, trials).hits(table.sampler(), TWO_CORE.holds, SEED, threads=1)


def timed(way, shape, trials):
    """The best of some runs in one process, so that getting the compiled loops is left out."""
    return measuring.measure(f"sys.modules[{__name__!r}].{way.__name__}({shape}, {trials})", [__name__])


def simulation(smoke):
    table("Items, cells, k, layout", "Trials", "Hits", "Ours", "NumPy on one core", "Ratio")
    for shape in TABLES[:1] if smoke else TABLES:
        items, cells, k, layout = shape
        trials = (SMOKE_HASHES if smoke else HASHES) // (items * k)
        fast, plain = timed(ours, shape, trials), timed(in_numpy, shape, trials)
        if fast.answer != plain.answer:
            sys.exit(f"{shape} fails {fast.answer} times, but {plain.answer} times in NumPy")
        costs = used(fast), used(plain), f"{figure(plain.seconds / fast.seconds)}x"
        row(f"{items:,}, {cells:,}, {k}, {layout}", f"{trials:,}", fast.answer, *costs)
