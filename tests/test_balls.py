"""The helpers for balls fail where they should."""

import pytest
from flint import arb

from .balls import assert_agree, assert_at_most


@pytest.mark.parametrize("bound", [arb("nan"), arb(1, 10), arb(0, "inf"), arb("0.999999")], ids=str)
def test_a_bound_that_proves_nothing_fails(bound):
    for check in (lambda: assert_at_most(1, bound), lambda: assert_at_most(-bound, -1), lambda: assert_agree(bound, 1)):
        with pytest.raises(AssertionError):
            check()
