"""The written C, beside the paper's recurrence in C and our own certified call."""

import ctypes
import shutil
import tempfile
import time
from pathlib import Path

import rcore_exact as rc
from tests.written import compiled

from .tables import figure, row, seconds, table

POINTS = 1000

# Each call waits for the last, so the processor cannot overlap them.
HARNESS = """
#include <stdlib.h>

static double edges(int n) { return n * (n - 1.0) * (n - 2.0) / 6; }

static double recurrence(double p, int u) {
    double *chance = malloc((u + 1) * sizeof *chance);
    chance[1] = 1;
    for (int n = 2; n <= u; n++) {
        double smaller = 0, ways = 1;
        for (int i = 1; i < n; i++) {
            smaller += chance[i] * ways * pow(1 - p, edges(n) - edges(i) - edges(n - i));
            ways *= (double)(n - i) / i;
        }
        chance[n] = 1 - smaller;
    }
    double result = chance[u];
    free(chance);
    return result;
}

double run(const double *points, int count, int rounds, int u) {
    double last = 0;
    for (int round = 0; round < rounds; round++) {
        for (int i = 0; i < count; i++) {
            double p = points[i] + 0 * last;
            last = u ? fmin(fabs(recurrence(p, u)), 1) : f(p);
        }
    }
    return last;
}
"""

#: A quantity, its vertices, the arguments of to_code, and whether the paper has a recurrence for it.
JOBS = [
    ("connectivity({v}, 3)", 200, {}, True),
    ("core({v}, 3, 2)", 100, {}, False),
    ("core({v}, 3, 2)", 5, {}, False),
    ("connectivity({v}, 3)", 200, {"log": True}, True),
]


def _each(call, calls, repeats=3):
    """The best time for one of its calls."""

    def once():
        start = time.perf_counter()
        call()
        return (time.perf_counter() - start) / calls

    return min(once() for _ in range(repeats))


def _measured_row(name, v, options, has_a_recurrence, folder):
    quantity = eval(f"rc.{name.format(v=v)}")
    start = time.perf_counter()
    code = quantity.to_code("c", **options)
    writing = time.perf_counter() - start
    most = min(1, 4 * v / quantity.possible_edges)
    points = [most * (1 + 379 * j % POINTS) / POINTS for j in range(POINTS)]  # out of order, as branches like least
    library, array = compiled(code + HARNESS, folder), (ctypes.c_double * POINTS)(*points)
    assert rc.verify(library.f, quantity, points[:10], rtol=1e-12, **options).passed
    written = _each(lambda: library.run(array, POINTS, 1000, 0), 1000 * POINTS)
    certified = _each(lambda: [quantity(p) for p in points[:20]], 20)
    recurrence = _each(lambda: library.run(array, 20, 1, v), 20) if has_a_recurrence else None
    baselines = ("" if x is None else f"{seconds(x)}, {figure(x / written)}x" for x in (recurrence, certified))
    label = name.format(v=v) + ", logarithm" * bool(options)
    row(label, seconds(writing), f"{figure(len(code) / 1000)} KB", f"{figure(1e9 * written)} ns", *baselines)


def float_code(smoke):
    table("Quantity", "Time to write", "Size", "A call", "The paper's recurrence in C", "Our certified float")
    if shutil.which("cc") is None:
        return
    for name, v, *rest in JOBS[:3] if smoke else JOBS:
        rc.clear_caches()
        with tempfile.TemporaryDirectory() as folder:
            _measured_row(name, min(v, 9) if smoke else v, *rest, Path(folder))
