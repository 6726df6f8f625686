"""Refusals, caches, progress and interruption."""

import io
import itertools
import subprocess
import sys
import threading

import pytest

import rcore_exact as rc
from rcore_exact.engine.narrowing import Chance
from rcore_exact.runtime import cache, progress
from tests.oracles import assert_certifies

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs RLIMIT_AS")

PAST_THE_LIMITS = [
    "rc.algorithm1(12, 3, 2).polynomial()",
    "rc.algorithm1(9, 3, 2).polynomial()",
    "rc.algorithm1(12, 3, 2).exact('1/3')",
    "rc.algorithm1(12, 3, 2).to_sympy()",
    "rc.algorithm1(12, 3, 2).latex()",
    "rc.algorithm1(10**9, 3, 2).evaluate(edges=5)",
    "rc.algorithm1(10**12, 3, 2, local=lambda u: 1)",
    "rc.algorithm1(40, 3, 2).series(10**9)",
    "rc.interleaving_bounds(12, 3, 2).upper.rational_function()",
    "rc.connectivity(10**9, 3).evaluate(edges=10**9)",
    "rc.connectivity(10**400, 3).evaluate(edges=10**400)",
    "rc.connectivity(10**9, 10**8).evaluate(edges=5)",
    "rc.connectivity(200, 3).polynomial()",
    "rc.connectivity(200, 3).counts()",
    "rc.connectivity(5, 3).evaluate(0.5, digits=10**12)",
    "rc.connectivity(5, 3).evaluate('1e-999999999999')",
    "rc.interleaved(5, 3, 10**12).polynomial()",
    "(rc.connectivity(5, 3) ** 2**40).exact(0.5)",
    "rc.covering(1000, 3, 2).polynomial()",
    "rc.covering(1000, 3, 2).exact(edges=5)",
    "rc.core(10**6, 3, 2).evaluate(edges=818_469)",
    "rc.core(10**6, 3, 2).given_edges(900_000)",
    "rc.core(300, 3, 8).evaluate(edges=1100)",
    "rc.core(1000, 3, 1).polynomial()",
    "rc.core(10**5, 3, 2).solve(0.5)",
    "rc.core_size_distribution(10**6, 3, 2).evaluate(edges=10**6)",
    "rc.compare(rc.core(200, 3, 2), rc.connectivity(200, 3))",
    "rc.simulate(rc.core(10**4, 3, 2), 0.5, trials=1, seed=0)",
    "rc.simulate(rc.core(50, 3, 2), edges=40, trials=10**15, seed=0)",
    "rc.threshold(3, 2, digits=10**12)",
    "rc.iblt.failure(1000, 1500, 3, method='exact')",
    "rc.connectivity(5, 3).evaluate_many(range(10**12))",
    "rc.connectivity(5, 3).evaluate_many(edges=range(10**30))",
    "rc.iblt.table(range(10**12), 0.01)",
    "rc.compare(rc.core(5, 3, 2), 0, grid=range(10**12))",
    "rc.verify(abs, rc.core(5, 3, 2), numpy.broadcast_to(0.5, 10**12))",
    "rc.sweep(max, rc.core, range(10**12))",
    "rc.core_size_distribution(10**12, 3, 2)[:]",
]


def under_a_cap(code, mebibytes):
    """Run in a child that may map only that much more memory than it has after its imports."""
    prelude = f"""
import resource, numpy, sympy, rcore_exact as rc
rc.Quantity, rc.iblt
mapped = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (mapped + {mebibytes} * 2**20,) * 2)
"""
    child = subprocess.run([sys.executable, "-c", prelude + code], capture_output=True, text=True, timeout=300)
    assert child.returncode == 0, child.stdout + child.stderr
    return child.stdout.splitlines()


@linux_only
def test_refusals_come_before_any_allocation():
    attempts = (f"try: {call}\nexcept rc.TooLargeError as error: print(error)\n" for call in PAST_THE_LIMITS)
    messages = under_a_cap("".join(attempts), 100)
    for call, message in zip(PAST_THE_LIMITS, messages, strict=True):
        assert "needs about" in message and "rc.limits(" in message, call


@pytest.mark.slow
@linux_only
@pytest.mark.parametrize(
    "job",
    [
        "rc.connectivity(n, 3).polynomial()",
        "rc.connectivity(2 * n, 3).polynomial('q')",
        "rc.core(n, 3, 2).polynomial()",
        "rc.covering(n, 3, 2).polynomial()",
        "rc.interleaved(10, 3, n * n // 8).polynomial()",
    ],
)
def test_the_largest_admitted_job_fits_its_limit(job):
    code = f"""
with rc.limits(memory="48MiB"):
    for n in range(100, 0, -1):
        try: {job}
        except rc.TooLargeError: continue
        print(n)
        break
"""
    assert 10 < int(under_a_cap(code, 48)[0]) < 100


def test_an_endless_iterator_is_refused():
    with rc.limits(memory="64MiB"), pytest.raises(rc.TooLargeError, match="listing the first"):
        rc.core(5, 3, 2).evaluate_many(itertools.repeat(0.5))


def test_a_search_for_a_size_is_priced(monkeypatch):
    with rc.limits(seconds=3):
        hurried = rc.iblt.size(10**6, "1/240", k=4)
        assert hurried.proved_sufficient and "sharper bounds would run with rc.limits(seconds=" in hurried.to_narrow
        monkeypatch.setattr(Chance, "learn", None)  # so that any work would fail
        with pytest.raises(rc.TooLargeError, match="sizing a table"):
            rc.iblt.size(10**9, "1e-100")


@pytest.mark.parametrize(
    ("call", "futile"),
    [
        (lambda: rc.core(1000, 3, 200).to_equations(indexed=True), "indexed"),
        (lambda: rc.core(1000, 3, 200).to_equations(indexed=False), "indexed"),
        (lambda: rc.core(1000, 3, 200).to_equations(), "indexed"),
        (lambda: rc.core_size_distribution(10**5, 3, 2).evaluate(0.5), "evaluate"),
        (lambda: rc.algorithm1(40, 3, 2).lowest_terms(10**9), "order"),
    ],
)
def test_advice_does_not_lead_back_to_the_refusal(call, futile):
    with pytest.raises(rc.TooLargeError) as refusal:
        call()
    assert futile not in str(refusal.value)


def test_the_indexed_form_is_advised_where_it_helps():
    with pytest.raises(rc.TooLargeError, match="Use indexed=True"):
        rc.algorithm1(1000, 3, 2).to_equations(indexed=False)


def test_limits_nest_and_restore():
    with rc.limits(seconds=1e-9) as outer:
        with rc.limits(seconds="1h", memory="2GB") as inner:
            assert rc.connectivity(4, 3).polynomial().degree() == 4
        with pytest.raises(rc.TooLargeError):
            rc.connectivity(4, 3).polynomial()
    assert (outer, inner) == (rc.Limits(4 * 2**30, 1e-9), rc.Limits(2e9, 3600))
    assert rc.connectivity(4, 3).polynomial().degree() == 4


def test_the_cache_is_bounded_and_clears():
    for key in range(4):
        cache.remember(key, "kept", cache.CAPACITY / 3.5)
    assert [cache.recall(key) for key in range(4)] == [None, "kept", "kept", "kept"]
    rc.clear_caches()
    assert cache.recall(3) is None


@pytest.mark.parametrize(("is_terminal", "is_long"), [(True, True), (True, False), (False, True)])
def test_a_bar_needs_a_terminal_and_long_work(monkeypatch, is_terminal, is_long):
    stream = io.StringIO()
    stream.isatty = lambda: is_terminal
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr(progress, "QUIET_SECONDS", -1 if is_long else 1e9)
    rc.core(30, 3, 2).evaluate(edges=20)
    assert ("%|" in stream.getvalue()) == (is_terminal and is_long)


def test_a_bar_appears_while_one_long_step_runs(monkeypatch):
    stream, drawn = io.StringIO(), threading.Event()
    stream.isatty, stream.flush = lambda: True, lambda: "%|" in stream.getvalue() and drawn.set()
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0.05)
    threads = threading.enumerate()
    with progress.activity("waiting"):
        assert drawn.wait(60)
    assert all(thread in threads or "tqdm" in type(thread).__module__ for thread in threading.enumerate())


@pytest.mark.parametrize("calls", [30, 300, 1000, 3000])
def test_an_interrupt_leaves_the_library_usable(calls):
    def interrupt(frame, event, argument):
        nonlocal calls
        calls -= frame.f_code.co_name in ("binomial", "sum", "named")
        if not calls:
            raise KeyboardInterrupt

    quantity = rc.one_core(40, 3, 2)
    sys.setprofile(interrupt)
    with pytest.raises(KeyboardInterrupt):
        quantity.evaluate(edges=30)
    sys.setprofile(None)
    assert_certifies(rc.one_core(9, 3, 2).evaluate(edges=5), rc.one_core(9, 3, 2).exact(edges=5))
