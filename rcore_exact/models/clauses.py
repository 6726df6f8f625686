"""Random k-SAT. Its vertices are variables, and its edges are clauses."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from ..arithmetic.conversions import require_a_short_count
from ..arithmetic.rings.base import binomial_bound, power_bound
from .hypergraphs import Symmetric


@dataclass(frozen=True)
class Clauses(Symmetric):
    """A clause takes k different variables, with a sign for each. Variable j has the literals 2j and 2j + 1."""

    forms = 2

    @property
    def label(self) -> str:
        return "a random formula"

    @cached_property
    def possible(self) -> int:
        if not self.has_edges:
            return 0
        require_a_short_count(self.k, "the 2**k signs of a clause")
        return super().possible << self.k

    @property
    def possible_at_most(self) -> float:
        return power_bound(self.forms, self.k, times=binomial_bound(self.v, self.k))
