import pytest

from rcore_exact.arithmetic.precision import precision
from tests.large.cases import BITS


@pytest.fixture
def working_precision():
    with precision(BITS):
        yield
