"""A simulation's threads: when it gets them, and that they end with it."""

import os
import threading
import time

import pytest

import rcore_exact as rc
from rcore_exact.engine import simulation
from rcore_exact.models import sampling
from rcore_exact.models.counting import count_hits
from rcore_exact.models.layouts import checked_table
from rcore_exact.runtime import progress
from rcore_exact.runtime.threads import stop_if_abandoned
from rcore_exact.subjects.tables import simulation as iblt_simulation
from rcore_exact.subjects.tables.events import TWO_CORE

PATIENCE = 60


@pytest.fixture(autouse=True)
def no_thread_is_left():
    before = set(threading.enumerate())
    yield
    assert set(threading.enumerate()) <= before


def hits(holds=TWO_CORE.holds, threads=2):
    return count_hits(
        sampling.hashed_tables(checked_table(20, 30, 3, "distinct").draw, 30),
        holds,
        1005,
        0,
        at_once=10,
        threads=threads,
    )


def test_any_number_of_threads_gives_the_same_hits():
    assert hits(threads=1) == hits(threads=2) == hits(threads=7) > 0


def test_it_works_where_the_system_refuses_threads(monkeypatch):
    def refuse(thread):
        raise RuntimeError("can't start new thread")

    expected = hits()
    monkeypatch.setattr(threading.Thread, "start", refuse)
    assert hits() == expected


def test_an_interrupt_stops_a_helper_within_its_batch():
    helping, finished = threading.Event(), threading.Event()

    def holds(batch):
        if threading.current_thread() is threading.main_thread():
            helping.wait(PATIENCE)
            raise KeyboardInterrupt
        helping.set()
        for _ in range(100 * PATIENCE):
            stop_if_abandoned()
            time.sleep(0.01)
        finished.set()

    with pytest.raises(KeyboardInterrupt):
        hits(holds)
    assert helping.is_set() and not finished.is_set()


def test_a_helpers_error_reaches_the_caller():
    helping = threading.Event()

    def holds(batch):
        if threading.current_thread() is not threading.main_thread():
            helping.set()
            raise MemoryError
        helping.wait(PATIENCE)
        return TWO_CORE.holds(batch)

    with pytest.raises(MemoryError):
        hits(holds)


def test_the_bar_moves(monkeypatch):
    drawn = []
    monkeypatch.setattr(progress, "_watched", lambda: True)
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    monkeypatch.setattr(progress._Activity, "draw", lambda bar: drawn.append(bar.done))
    with progress.activity("simulating"):
        hits()
    assert set(drawn) == set(range(101))


@pytest.mark.parametrize(
    ("asked", "trials", "memory", "threads"),
    [
        ("", 5000, "1GiB", 2),
        ("1", 5000, "1GiB", 1),
        ("3", 5000, "1GiB", 3),
        ("", 100, "1GiB", 1),
        ("", 5000, "20MiB", 1),
    ],
)
def test_the_number_of_threads(monkeypatch, asked, trials, memory, threads):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(4), raising=False)
    monkeypatch.setenv("RCORE_THREADS", asked)
    monkeypatch.setattr(iblt_simulation, "_compiled_variants", set())
    monkeypatch.setattr(simulation, "count_hits", lambda *_, at_once, threads: threads)
    with rc.limits(memory=memory):
        assert iblt_simulation.table_failures(checked_table(100, 150, 3, "distinct"), trials, 0).run() == threads
