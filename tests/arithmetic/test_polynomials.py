"""Changes of basis."""

import random

import pytest
from flint import fmpq, fmpq_poly

from rcore_exact.arithmetic.polynomials import X, taylor_shift


@pytest.mark.parametrize("terms", [4096, 4097, 4600])
@pytest.mark.parametrize("line", [1 - X, X + 1])
def test_a_shift_in_pieces_has_the_right_values(terms, line):
    rng = random.Random(terms)
    f = fmpq_poly([rng.randrange(1, 10**20) for _ in range(terms)], 7)
    shifted = taylor_shift(f, line)
    assert all(shifted(x) == f(line(x)) for x in (fmpq(3), fmpq(-2, 5)))
