"""Sharing work among the values of one quantity at many points."""

from __future__ import annotations

from flint import fmpq

from ..definitions.base import Definition
from . import cores
from .budget import require
from .precision_loop import first_try


def prepare(definition: Definition, typical: fmpq, bits: int, points: int, what: str, instead: str) -> None:
    """Do once what that many values have in common, and refuse them if they take too long together."""
    cores.prepare(first_try(definition, typical, bits), points)
    require(first_try(definition, typical, bits).cost.repeated(points), what, instead)
