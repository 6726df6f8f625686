"""Sizes between the tiny and the huge: against an earlier release, and against the speed of the machine."""

import io
import math
import os
import subprocess
import sys
import tarfile
import time
from ast import literal_eval
from concurrent.futures import ThreadPoolExecutor
from statistics import fmean
from tempfile import TemporaryDirectory

from . import measuring
from .tables import figure, row, seconds, table, used

#: The last commit whose chain ran in NumPy alone, once for each point.
BASELINE = "6779aee"
JOBS = [
    "core(1000, 3, 2).plot(edges=(700, 900))",
    "core(2000, 3, 2).solve('1/2', in_edges=True, digits=6)",
    "core(3000, 3, 2).evaluate(edges=2400)",
    "core(10000, 3, 2).enclose(edges=8150, digits=8)",
    "core(10000, 3, 2).evaluate(edges=8150)",
    "iblt.failure(10000, 12400, 3, layout='independent')",
    "core(30000, 3, 2).enclose(edges=24500, digits=8)",
    "core(100000, 3, 2).enclose(edges=81750, digits=8)",
    "core(1000, 3, 2).evaluate(given_edges=500)",
    "core(1000, 2, 3).evaluate(edges=1675)",
]
# Bounds that are further apart than this are no answer.
WIDEST = 1e-8
# A plot's heights are right to within this.
VISIBLE = 1e-6


def outcome(job):
    """The least and the most that the answer can be, from either release. None if it gives none."""
    import rcore_exact as rc

    try:
        found = job()
    except rc.TooLargeError:
        return None
    if hasattr(found, "lines"):
        height = fmean(found.lines[0].get_ydata())
        return height - VISIBLE, height + VISIBLE
    if hasattr(found, "upper"):
        return (float(found.lower), float(found.upper)) if float(found.upper - found.lower) < WIDEST else None
    return (float(str(found)),) * 2


def _unpack_the_baseline(folder):
    """False outside a clone that has it."""
    archive = subprocess.run(["git", "archive", BASELINE, "rcore_exact"], cwd=measuring.ROOT, capture_output=True)
    if not archive.returncode:
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(folder)
    return not archive.returncode


def middle(smoke):
    table("Job", "Ours", f"Commit {BASELINE}", "Ratio")
    with TemporaryDirectory() as folder:
        has_baseline = not smoke and _unpack_the_baseline(folder)
        for job in ["core(100, 3, 2).evaluate(edges=80)"] if smoke else JOBS:
            asked = f"middle.outcome(lambda: rc.{job})", [__name__, *["matplotlib.pyplot"] * ("plot" in job)]
            ours = measuring.measure(*asked)
            if (answer := literal_eval(ours.answer)) is None:
                sys.exit(f"{job} gives no answer")
            theirs = measuring.measure(*asked, release=folder) if has_baseline else None
            compared = ["no answer" if theirs else "skipped", ""]
            if theirs and (earlier := literal_eval(theirs.answer)):
                if max(answer[0], earlier[0]) > min(answer[1], earlier[1]):
                    sys.exit(f"{job} gives {answer}, but {BASELINE} gives {earlier}")
                compared = [used(theirs), f"{figure(theirs.seconds / ours.seconds)}x"]
            row(f"`{job}`", used(ours), *compared)


def _stream(before, after, breaks, shrinks, lights, row, draws):
    """The chain's update, with nothing around it."""
    for _ in range(draws):
        above, light = before[row:], before[1:]
        for j in range(len(breaks)):
            after[j] = above[j] * breaks[j] + before[j] * shrinks[j] + light[j] * lights[j]
        before, after = after, before


def _streaming_rate(states, threads, updates):
    """The threads share that many states."""
    import numba
    import numpy as np

    loop, own, row = numba.njit(nogil=True)(_stream), states // threads, math.isqrt(states)
    arrays = [(*np.ones((2, own + row)), *np.full((3, own), 1 / 3), row) for _ in range(threads)]
    loop(*arrays[0], 1)
    draws, start = 1 + updates // states, time.perf_counter()
    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(lambda each: loop(*each, draws), arrays))
    return draws * own * threads / (time.perf_counter() - start)


def _chain_rate(cells, limbs):
    """Its updates a second, with all the work between the batches; and its mean window."""
    import numpy as np

    from rcore_exact.peeling.chain import compiled, forwards

    def steps(cells):
        items = range(int(0.77 * cells), int(0.84 * cells))
        return forwards.Run(items, cells, 3, True, limbs, np.full(len(items), -30.0), compiled.peel).steps()

    list(steps(100))
    start = time.perf_counter()
    batches = [(2 * step.batch.items, int(step.batch.ranges.lengths.sum())) for step in steps(cells)]
    updates = sum(draws * states for draws, states in batches)
    return updates / (time.perf_counter() - start), updates // sum(draws for draws, _ in batches)


def updates(smoke):
    """For 10,000 vertices at the threshold. The plain loop has one limb."""
    table("Threads", "Limbs", "The chain", "A plain loop over its window", "Ratio", "The same loop over 400 states")
    for threads, limbs in [(1, 1)] if smoke else [(1, 1), (2, 1), (2, 2), (2, 3)]:
        os.environ["RCORE_THREADS"] = str(threads)
        ours, states = _chain_rate(200 if smoke else 10_000, limbs)
        plain, cached = (
            _streaming_rate(each, threads, 10**6 if smoke else 4 * 10**9) for each in (states, 400 * threads)
        )
        rates = (f"{rate / 1e9:.2f}e9" for rate in (ours, plain, cached))
        row(str(threads), str(limbs), next(rates), next(rates), f"{figure(ours / plain)}x", next(rates))
    del os.environ["RCORE_THREADS"]


def dips(smoke):
    """The sizes around those at which the polynomial's length passes a power of two."""
    table("u", "Ours", "On one thread", "The recurrence in FLINT", "Ratio")
    for u in [8] if smoke else [31, 34, 36, 38, 39, 40, 48]:
        job = f"rc.connectivity({u}, 3).polynomial()"
        ours, theirs = measuring.measure(job), measuring.measure(f"baselines.in_fmpq_poly({u}, 3)", ["flint"])
        if ours.answer != theirs.answer:
            sys.exit(f"{job} differs from the recurrence")
        os.environ["RCORE_THREADS"] = "1"
        alone = measuring.measure(job)
        del os.environ["RCORE_THREADS"]
        times = (seconds(run.seconds) for run in (ours, alone, theirs))
        row(str(u), *times, f"{figure(theirs.seconds / ours.seconds)}x")
