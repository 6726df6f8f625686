"""Settings for every test, the doctests in the package and the docs included."""

import os
import sys

import pytest
from flint import ctx
from hypothesis import HealthCheck, settings

import rcore_exact as rc
from rcore_exact.arithmetic.precision import precision

os.environ["MPLBACKEND"] = "Agg"
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.register_profile("thorough", settings.get_profile("seeded"), derandomize=False, max_examples=1000)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def clean_state(doctest_namespace):
    doctest_namespace["rc"] = rc
    rc.clear_caches()
    before = ctx.prec, ctx.cap, ctx.threads
    yield
    assert (ctx.prec, ctx.cap, ctx.threads) == before, "FLINT's settings leaked"
    if "matplotlib.pyplot" in sys.modules:
        sys.modules["matplotlib.pyplot"].close("all")


@pytest.fixture
def working_precision(clean_state):
    """For the kernels that use the precision in force."""
    with precision(300):
        yield
