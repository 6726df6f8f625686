import pytest

from rcore_exact.arithmetic.precision import precision


@pytest.fixture
def working_precision(clean_state):
    """For the kernels that use the precision in force."""
    with precision(200):
        yield
