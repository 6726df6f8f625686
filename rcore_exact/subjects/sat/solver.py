"""Deciding drawn formulas: by the pure literal rule, and by MiniSat. Importing this loads NumPy."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...arithmetic.arrays import Array
from ...models.sampling import Batch
from ...runtime.errors import import_extra
from ...runtime.limits import check_clock

# The clock is read after so many, since one formula can take any time.
_CONFLICTS_AT_ONCE = 20_000


def without_pure_literals(batch: Batch) -> Batch:
    """A literal is pure if its negation is in no clause."""
    return batch.peeled(lambda occurrences, clauses: occurrences.take(clauses ^ 1) == 0)


def _solve(solver: Any) -> bool:
    while True:
        check_clock()
        solver.conf_budget(_CONFLICTS_AT_ONCE)
        if (verdict := solver.solve_limited()) is not None:
            return bool(verdict)


def are_satisfiable(batch: Batch) -> Array:
    solvers = import_extra("pysat.solvers", "sat")
    left = without_pure_literals(batch)
    literals = left.edges.take(left.trial_of_edges.argsort(kind="stable"), axis=1).T % batch.v
    clauses = np.where(literals & 1, -1, 1) * (literals // 2 + 1)  # as a solver numbers them
    counts, verdicts = left.edge_counts(), np.ones(batch.trials, dtype=bool)
    ends = counts.cumsum()
    for trial in counts.nonzero()[0]:
        with solvers.Minisat22(bootstrap_with=clauses[ends[trial] - counts[trial] : ends[trial]].tolist()) as solver:
            verdicts[trial] = _solve(solver)
    return verdicts
