"""What is asked of a piece of a hypergraph."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TypeAlias


@dataclass(frozen=True)
class Connected:
    """The terminals lie in one component."""

    terminals: frozenset[int]


@dataclass(frozen=True)
class Covered:
    """Every vertex is in at least r edges."""

    r: int


@dataclass(frozen=True)
class Coreless:
    """There is no r-core. For a graph and r = 2, there is no cycle."""

    r: int


Rule: TypeAlias = Connected | Covered | Coreless
