"""The default test points."""

from __future__ import annotations

import math
import random

from flint import fmpq

from ..arithmetic.conversions import dyadic, rational
from ..arithmetic.rounding import to_double
from ..definitions.base import Definition
from ..plots import busy_range
from .formats import DOUBLE, Format


def default_points(definition: Definition, seed: int, form: Format = DOUBLE) -> list[fmpq]:
    """Both ends, the threshold region, tiny p, p near 1, and the rest: doubles that the format holds exactly."""
    rng, busy = random.Random(seed), max(1e-280, to_double(busy_range(definition)))

    def log_uniform(low: float, high: float, count: int) -> list[float]:
        return [math.exp(rng.uniform(math.log(low), math.log(high))) for _ in range(count)]

    form = form if form.bits < 53 and form.least is not None else DOUBLE
    gap = 2.0**-form.bits
    points = [0.0, 1.0, 0.5, 1 - gap, 1e-300, 1e-150, 1e-75, 1e-30, 1e-17]
    points += [busy * rng.random() for _ in range(60)]
    points += log_uniform(busy / 100, busy, 20) + log_uniform(busy * 1e-20, busy / 100, 25)
    points += [1 - q for q in log_uniform(gap, 0.1, 15)] + [rng.random() for _ in range(15)]
    return sorted({dyadic(form.nearest(rational("p", p))) for p in points})
