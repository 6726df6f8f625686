"""The whole build of cmph's CHM, whose attempts each draw two of as many seeds as the table has cells."""

from __future__ import annotations

import math
from functools import cache
from itertools import combinations_with_replacement, product

import numpy as np
from flint import fmpq

from ..arithmetic.rounding import to_double
from ..arithmetic.spans import Span
from ..formulas.retries import chm_at_least, chm_at_most
from ..routes import policy
from ..routes.budget import affordable
from ..routes.iblt_simulation import chm_failures
from ..simulation.chm import attempts_fail
from ..simulation.result import Simulation, expected_width
from ._simulating import CONFIDENCE, on_first_use

#: Up to this many keys, every choice of the seeds' hash functions is counted.
MOST_COUNTED = 2
# An exact rate may be very long, and the bounds need only this much of it.
_RATE_UNITS = 2**64


@cache
def _counted(keys: int, cells: int, attempts: int) -> fmpq:
    """The mean of (the share of pairs of seeds that fail) ** attempts. The order of the seeds does not matter."""
    functions = np.array(list(product(range(cells), repeat=keys)))
    count = len(functions)
    fails = attempts_fail(functions.repeat(count, axis=0), np.tile(functions, (count, 1)), cells).reshape(count, count)
    chosen = np.array(list(combinations_with_replacement(range(count), cells)), dtype=np.uint8)
    failing_pairs = fails[chosen[:, :, None], chosen[:, None, :]].sum(axis=(1, 2))
    copies_so_far = np.tril(chosen[:, :, None] == chosen[:, None, :]).sum(axis=2)
    orders = math.factorial(cells) // copies_so_far.prod(axis=1)
    ways = (int(orders[failing_pairs == pairs].sum()) * pairs**attempts for pairs in range(cells**2 + 1))
    return fmpq(sum(ways), count**cells * cells ** (2 * attempts))


def bounds(rate: Span, keys: int, cells: int, attempts: int) -> Span:
    """On the chance that it gives up, from bounds on the failure rate of the distinct layout."""
    if keys <= MOST_COUNTED:
        return Span.exactly(_counted(keys, cells, attempts))
    lower, upper = (rate.lower * _RATE_UNITS).floor(), (rate.upper * _RATE_UNITS).ceil()
    return Span(
        chm_at_least(fmpq(lower, _RATE_UNITS), keys, cells, attempts),
        chm_at_most(fmpq(upper, _RATE_UNITS), keys, cells, attempts),
    )


def simulation(proved: Span, keys: int, cells: int, attempts: int, trials: int | None, seed: int) -> Simulation | None:
    """Of whole builds. By default it runs on first use, and only where it may say more than the proof."""
    count = policy.CHM_KEYS // keys if trials is None else trials
    if not count or (trials is None and to_double(proved.width) < expected_width(0, count)):
        return None
    job = chm_failures(keys, cells, attempts, count, seed).then(lambda hits: Simulation(hits, count, seed, CONFIDENCE))
    if trials is None:
        return on_first_use(job, is_informative=True) if affordable(job.cost) else None
    return job.start("simulating whole builds", "Use fewer trials")
