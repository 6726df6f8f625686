"""Assertions about balls. Unlike `not a < b` and `a.overlaps(b)`, they fail for a NaN or a very wide ball."""

from flint import arb, ctx

# A bound may equal the truth, and then only rounding keeps the two balls apart.
_ROUNDING = 2.0**-30


def assert_at_most(low, high):
    """Every number in `low` is at most every number in `high`, but for rounding."""
    __tracebackhide__ = True
    with ctx.workprec(2000):
        low, high = arb(low), arb(high)
        slack = _ROUNDING * abs(low.mid()).min(abs(high.mid()))
        assert low <= high + slack, f"{low.str(20)} is not proved to be at most {high.str(20)}"


def assert_agree(first, second):
    """They hold a common number, and are narrow."""
    __tracebackhide__ = True
    with ctx.workprec(2000):
        assert arb(first).overlaps(arb(second)), f"{first} is not {second}"
    assert_at_most(first, second)
    assert_at_most(second, first)
