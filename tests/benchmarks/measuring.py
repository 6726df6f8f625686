"""Timing one Python expression in a process of its own, with cold caches."""

import hashlib
import json
import os
import re
import resource
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

ROOT = Path(__file__).parents[2]
#: A short job repeats for this long, and its best time counts.
repeat_seconds = 2.0


@dataclass
class Measured:
    seconds: float
    #: The peak of the whole process, and what the job added to it.
    mebibytes: float
    added_mebibytes: float
    answer: str
    estimate: str
    #: For a route, its own estimate in seconds and bytes.
    price: tuple = ()


def measure(expression, imports=(), timeout=None, release=ROOT, once=False):
    """None if it runs out of time. Importing is not timed. The package comes from the folder `release`."""
    command = [sys.executable, "-m", __name__, str(0 if once else repeat_seconds), expression, *imports]
    place = {"cwd": release, "env": os.environ | {"PYTHONPATH": str(ROOT)}}
    try:
        child = subprocess.run(command, **place, stdout=subprocess.PIPE, text=True, timeout=timeout, check=True)
    except subprocess.TimeoutExpired:
        return None
    return Measured(**json.loads(child.stdout.splitlines()[-1]))


def measure_route(expression):
    """The expression, over the names in `routes`, gives a priced job. Only running it is timed."""
    return measure(expression, ["tests.benchmarks.routes"])


def whole_process(*command):
    """Run a command, for `measure` to time."""
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()


def _comparable(result):
    if not (isinstance(result, list) or hasattr(result, "coeffs")):
        return str(result)
    digest = hashlib.sha256()
    for index in range(len(result)):
        digest.update(f"{result[index]},".encode())
    return f"{len(result)} terms, digest {digest.hexdigest()[:12]}"


def _peak(who=resource.RUSAGE_SELF):
    if who == resource.RUSAGE_SELF and sys.platform == "linux":  # getrusage would include the parent's peak
        return int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 1024
    return resource.getrusage(who).ru_maxrss / (2**20 if sys.platform == "darwin" else 1024)


def _estimate(rc, job):
    """Read off the refusal that a limit of one byte provokes."""
    try:
        with rc.limits(memory=1):
            job()
    except rc.TooLargeError as refusal:
        return re.search(r"needs about (.*?), past", str(refusal))[1]
    return ""


def _run(patience, expression, imports):
    names = {"whole_process": whole_process, "sys": sys, "baselines": import_module("tests.benchmarks.baselines")}
    names["rc"] = rc = import_module("rcore_exact")
    names["fmpq"] = import_module("flint").fmpq
    for module in imports:
        names.setdefault(module.rpartition(".")[2], import_module(module))
    is_ours, is_process = "rc." in expression, "whole_process" in expression
    for name in re.findall(r"rc\.(\w+)", expression):
        getattr(rc, name)
    code, times, before = compile(expression, "job", "eval"), [], _peak()
    estimate = _estimate(rc, lambda: eval(code, names)) if is_ours else ""
    while not times or (sum(times) < patience * (3 if is_process else 1) and len(times) < 50):
        result = None
        if is_ours:
            rc.clear_caches()
        start = time.perf_counter()
        result = eval(code, names)
        times.append(time.perf_counter() - start)
    peak = _peak(resource.RUSAGE_CHILDREN) if is_process else _peak()
    with suppress(AttributeError):
        sys.set_int_max_str_digits(0)
    return Measured(min(times), peak, peak - before, _comparable(result), estimate)


def _run_route(patience, expression):
    rc, routes = import_module("rcore_exact"), import_module("tests.benchmarks.routes")
    times, added = [], []
    while not times or (sum(times) < patience / 2 and len(times) < 5):
        rc.clear_caches()
        job = eval(expression, vars(routes))
        before, start = _peak(), time.perf_counter()
        job.run()
        times.append(time.perf_counter() - start)
        added.append(_peak() - before)
    return Measured(min(times), _peak(), added[0], "", "", (job.cost.seconds, job.cost.memory))


if __name__ == "__main__":
    patience, expression, imports = float(sys.argv[1]), sys.argv[2], sys.argv[3:]
    is_route = imports == ["tests.benchmarks.routes"]
    print(json.dumps(vars(_run_route(patience, expression) if is_route else _run(patience, expression, imports))))
