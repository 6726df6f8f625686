"""Numbers of several doubles, against exact fractions."""

import random
from fractions import Fraction

import pytest

from rcore_exact.arithmetic import limbs
from rcore_exact.arithmetic.limbs import LIMB_BITS, Long
from rcore_exact.arithmetic.precision import precision


def value(x):
    return sum(map(Fraction, x))


def split(number, count):
    """Its limbs, and exactly what they stand for."""
    long = Long.of([number], count)
    return tuple(float(limb[0]) for limb in long.limbs), Fraction(number, 2 ** int(long.exponent[0]))


@pytest.mark.parametrize("count", [1, 2, 3])
def test_a_weighted_sum_is_as_close_as_claimed_and_not_far_closer(count):
    """Rounding is worst just above a power of two. Each sum is fed back in, as the chain does."""
    rng, unit, worst = random.Random(count), Fraction(1, 2 ** (LIMB_BITS * count)), 0

    def number():
        return split(2**300 + rng.getrandbits(rng.choice([240, 295, 300])), count)

    recent = [number()[0] for _ in range(3)]
    for _ in range(3000):
        (x, y, z), (weight, exact_weight) = rng.sample(recent, 3), number()
        power, factor = 2.0 ** rng.choice([-60, -3, 0]), rng.randrange(2 ** rng.choice([1, 20, 29])) / 2**20
        found = limbs.weighted_sum(x, power, y, factor, z, weight)
        expected = value(x) * Fraction(power) + value(y) * Fraction(factor) + value(z) * exact_weight
        worst = max(worst, abs(value(found) / expected - 1))
        assert all(
            abs(later) <= earlier * 2.0**-LIMB_BITS * (1 + 1e-9) for earlier, later in zip(map(abs, found), found[1:])
        )
        recent = [
            *recent[1:],
            limbs.shifted(found, 2.0 ** -int(found[0]).bit_length()) if found[0] > 0.1 else number()[0],
        ]
    with precision(300):
        allowed = float(limbs.after_operations(count, 1).rad()) / unit
    assert allowed / 30 < worst / unit < allowed


@pytest.mark.parametrize("count", [1, 2, 3])
def test_a_product_of_two_long_numbers_keeps_its_exponent_and_its_digits(count):
    a, b = 3**2000, 7**900 + 1
    product = Long.of([a], count).times(Long.of([b], count))
    found = value(float(limb[0]) for limb in product.limbs) * 2 ** int(product.exponent[0])
    assert abs(found / (a * b) - 1) < Fraction(8, 2 ** (LIMB_BITS * count))
