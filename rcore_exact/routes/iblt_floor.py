"""The series of a failure rate in 1/cells, from the exact rates of a few items.

docs/mathematics/formulas-method.md proves it.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from flint import fmpq, fmpq_poly

from ..arithmetic.polynomials import X
from ..formulas.at_infinity import in_inverse_powers
from ..formulas.newton import binomial_polynomials, forward_differences
from ..models.tables import Uniform
from ..runtime.progress import steps
from . import iblt_exact
from .budget import Job, affordable
from .costs import clipped
from .finishing import expansion_cost


def floor_series(smallest: Uniform, order: int) -> Job[list[fmpq_poly]]:
    """For each u, the series in 1/cells that multiplies C(items, u). `smallest` is the layout's smallest table."""
    most_items = max(1, 2 * (order - 1) // smallest.k)
    sizes = range(smallest.k * most_items + 1)

    def table(index: int) -> Uniform:
        return replace(smallest, items=most_items, cells=smallest.cells + index * smallest.step)

    def run() -> list[fmpq_poly]:
        basis = binomial_polynomials((X - smallest.cells) / smallest.step, len(sizes))

        def through(values: Sequence[fmpq]) -> fmpq_poly:
            return sum((each * binomial for each, binomial in zip(forward_differences(values), basis)), fmpq_poly())

        ways = [fmpq(table(index).hash_values) for index in sizes]
        rates = [iblt_exact.rates_up_to(table(index)).run() for index in steps(sizes)]
        failing = [through([rate[u] * each**u for rate, each in zip(rates, ways)]) for u in range(most_items + 1)]
        placing = through(ways)
        return forward_differences([in_inverse_powers(count, placing**u, order) for u, count in enumerate(failing)])

    cost = expansion_cost(most_items + 1, sizes, order)
    if affordable(cost):  # or even pricing the rates would take too long
        cost = cost.then(iblt_exact.rates_up_to(table(sizes[-1])).cost.repeated(clipped(sizes.stop)))
    return Job(cost, run)
