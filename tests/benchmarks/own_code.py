"""The user's own formula, beside the same function run on Arb's balls at the precision that it needs."""

from functools import partial
from math import comb

from flint import arb, fmpq

import rcore_exact as rc
from rcore_exact.arithmetic.precision import precision
from rcore_exact.arithmetic.roots import first_where
from rcore_exact.results.value import settled
from tests import naive

from . import measuring
from .tables import figure, row, seconds, table

DIGITS = 15
_recorded = {}


def acyclic(p, n):
    a, q = [1], 1 - p
    for m in range(1, n + 1):
        a.append(sum((-1) ** (j + 1) * comb(m, j) * q ** (j * (m - 1)) * a[m - j] for j in range(1, m + 1)))
    return a[n]


def horner(p, n):
    """Each of its operations is so short that Python's own overhead is most of the time."""
    total = p
    for j in range(n):
        total = total * p + j * j % 11
    return total


#: A function of p and a size, the size for a smoke test and for the benchmark, and p at each size.
JOBS = {
    "The paper's recurrence, u = 200": (naive.connectivity, 20, 200, lambda u: fmpq(u, comb(u, 3))),
    "The paper's recurrence, u = 500": (naive.connectivity, None, 500, lambda u: fmpq(u, comb(u, 3))),
    "Algorithm 1, v = 80": (naive.algorithm1, None, 80, lambda v: fmpq(v // 2, comb(v, 3))),
    "Acyclic digraphs, n = 300": (acyclic, None, 300, lambda n: fmpq(1, n)),
    "Horner's rule, 100,000 terms": (horner, None, 100_000, lambda n: fmpq(997, 1009)),
}


def in_arb(name, size, bits):
    function, *_, point = JOBS[name]
    with precision(bits):
        ball = function(arb(point(size)), size)
    return settled(ball, DIGITS) if ball.is_finite() else None


def _suffices(name, size, bits):
    return in_arb(name, size, bits) is not None


def as_a_formula(name, size, *, is_first):
    function, *_, point = JOBS[name]
    if is_first or name not in _recorded:
        _recorded[name] = rc.formula(lambda p: function(p, size))
    return _recorded[name].evaluate(point(size), digits=DIGITS)


def own_code(smoke):
    """The loop is told its precision. Our first value includes recording the function, and finding that precision."""
    table(
        "Function", "Bits needed", "Loop in Arb", "Our first value", "Times as long", "Each later one", "Times as long"
    )
    for name, (_, small, large, _) in JOBS.items():
        if (size := small if smoke else large) is None:
            continue
        bits = first_where(partial(_suffices, name, size), 50, 2**13, near_enough=8)
        calls = [f"in_arb({name!r}, {size}, {bits})"]
        calls += [f"as_a_formula({name!r}, {size}, is_first={is_first})" for is_first in (True, False)]
        loop, *ours = (measuring.measure(f"own_code.{call}", [__name__]) for call in calls)
        assert all(run.answer == loop.answer for run in ours), name
        cells = [(seconds(run.seconds), figure(run.seconds / loop.seconds)) for run in ours]
        row(name, f"{bits:,}", seconds(loop.seconds), *cells[0], *cells[1])
