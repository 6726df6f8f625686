"""How a quantity's series in p depends on the number of vertices.

docs/mathematics/formulas-method.md has the proofs.
"""

from __future__ import annotations

from typing import NamedTuple

from flint import fmpq


class Growth(NamedTuple):
    """The coefficient of p**m is a polynomial in v, whose degree is at most `slope` * m."""

    slope: fmpq
    #: The quantity is defined from this many vertices on.
    fewest: int = 0
    #: Whether the coefficient may differ from that polynomial while v is at most `slope` * m.
    has_exceptions: bool = False

    def sizes(self, order: int) -> range:
        """The numbers of vertices that determine the polynomials below p**order."""
        degree = int((self.slope * (order - 1)).floor())
        first = self.fewest + (degree + 1 if self.has_exceptions else 0)
        return range(first, first + degree + 1)
