"""FLINT's threads: used for large work, given back, and never in the way of a fork."""

import multiprocessing
import os
import subprocess
import sys
import threading

import pytest
from flint import ctx

import rcore_exact as rc
from rcore_exact.arithmetic import precision
from rcore_exact.engine.costs import Cost, threads_for
from rcore_exact.engine.prices import machine
from rcore_exact.subjects.connectivity import kernels
from tests import oracles

needs_fork = pytest.mark.skipif(sys.platform != "linux", reason="needs fork and /proc")


@pytest.fixture
def threads_seen(monkeypatch):
    """FLINT's setting inside each run of the kernel, on a machine of four cores."""
    seen, kernel = [], kernels.in_q
    monkeypatch.setattr(kernels, "in_q", lambda *given, **more: seen.append(ctx.threads) or kernel(*given, **more))
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(4), raising=False)
    monkeypatch.delenv("RCORE_THREADS", raising=False)
    return seen


def test_only_large_work_gets_threads(threads_seen):
    rc.connectivity(34, 3).polynomial()
    large = rc.connectivity(38, 3).polynomial()
    assert threads_seen == [1, 2] and ctx.threads == 1
    assert large(2) == oracles.connectivity(38, 3, 2)


@pytest.mark.parametrize(("terms", "used"), [(9881, 2), (2**15, 2), (2**15 + 1, 1), (34716, 1), (34981, 2)])
def test_no_threads_at_the_lengths_where_they_stall(threads_seen, terms, used):
    with threads_for(Cost(1, 2**30), terms):
        assert ctx.threads == used


@pytest.mark.parametrize(("asked", "used"), [("1", 1), ("0", 1), ("3", 3), ("99", 4), ("", 2)])
def test_the_environment_sets_the_count(threads_seen, monkeypatch, asked, used):
    monkeypatch.setattr(machine, "THREADED_BYTES", 0)
    monkeypatch.setenv("RCORE_THREADS", asked)
    rc.connectivity(10, 3).polynomial()
    assert threads_seen == [used]


def test_the_users_own_setting_is_left_alone(threads_seen, monkeypatch):
    monkeypatch.setattr(machine, "THREADED_BYTES", 0)
    ctx.threads = 3
    try:
        rc.connectivity(10, 3).polynomial()
        assert threads_seen == [ctx.threads] == [3]
    finally:
        ctx.threads = 1


def test_another_thread_leaves_the_pool_alone(threads_seen, monkeypatch):
    monkeypatch.setattr(machine, "THREADED_BYTES", 0)
    worker = threading.Thread(target=rc.connectivity(10, 3).polynomial)
    worker.start()
    worker.join()
    assert threads_seen == [1]


def test_no_threads_where_the_system_refuses_them(threads_seen, monkeypatch):
    def refuse(thread):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(machine, "THREADED_BYTES", 0)
    monkeypatch.setattr(threading.Thread, "start", refuse)
    rc.connectivity(10, 3).polynomial()
    assert threads_seen == [1]


def test_an_interrupt_gives_the_threads_back(threads_seen):
    for _ in range(2):
        with pytest.raises(KeyboardInterrupt), precision.several_threads():
            assert ctx.threads == 2
            raise KeyboardInterrupt
        assert ctx.threads == 1


PRELUDE = """
import os, signal, threading, rcore_exact as rc
from rcore_exact.arithmetic.precision import precision, several_threads
os.sched_getaffinity = lambda _: range(2)
def work():
    return rc.connectivity(38, 3).polynomial()(1), str(rc.core(9, 3, 2).evaluate("1/9"))
def in_a_child():
    if (child := os.fork()) == 0:
        signal.alarm(60)
        os._exit(work() != expected)
    assert os.waitpid(child, 0)[1] == 0
expected = work()
"""
AFTERWARDS = """
assert len(os.listdir("/proc/self/task")) == 1
in_a_child()
"""
MEANWHILE = """
from concurrent.futures import ThreadPoolExecutor
with several_threads(), precision(99):
    ThreadPoolExecutor().submit(in_a_child).result()
"""


@needs_fork
@pytest.mark.parametrize("when", [AFTERWARDS, MEANWHILE], ids=["afterwards", "meanwhile"])
def test_a_forked_child_computes(when):
    done = subprocess.run([sys.executable, "-c", PRELUDE + when], capture_output=True, text=True, timeout=200)
    assert done.returncode == 0, done.stderr


HALF_LOADED = """
import importlib, os, sys, threading, time
from rcore_exact.runtime.threads import thread_count
os.sched_getaffinity = lambda _: range(4)
half_loaded = threading.Event()
class Stall:
    def find_spec(self, name, *_):
        if name == "multiprocessing.context":
            half_loaded.set()
            time.sleep(0.5)
sys.meta_path.insert(0, Stall())
threading.Thread(target=importlib.import_module, args=["multiprocessing"]).start()
assert half_loaded.wait(60)
print(thread_count())
"""


def test_the_count_is_found_while_a_progress_bar_loads_multiprocessing(monkeypatch):
    monkeypatch.delenv("RCORE_THREADS", raising=False)
    done = subprocess.run([sys.executable, "-c", HALF_LOADED], capture_output=True, text=True, timeout=200)
    assert done.stdout == "2\n", done.stderr


@pytest.mark.parametrize("start", multiprocessing.get_all_start_methods())
def test_a_worker_process_uses_one_thread(start, monkeypatch):
    monkeypatch.delenv("RCORE_THREADS", raising=False)
    script = f"""
import multiprocessing
from rcore_exact.runtime.threads import thread_count
with multiprocessing.get_context({start!r}).Pool(1) as pool:
    print(pool.apply(thread_count))
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=200)
    assert done.stdout == "1\n", done.stderr
