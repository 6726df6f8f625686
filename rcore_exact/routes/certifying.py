"""Proved digits of a value: from bounds where those are quicker, and otherwise from the precision loop."""

from __future__ import annotations

from flint import fmpq

from ..arithmetic.places import sign
from ..arithmetic.rings import Infinity
from ..definitions.base import Definition
from .large.shortcut import settled_by_bounds
from .precision_loop import Answer, Result, Settle, predict_precision, to_accuracy, until_settled


def certified(definition: Definition, p: fmpq, bits: int, settle: Settle[Answer]) -> Answer:
    """Offer `settle` ever tighter results until it accepts one."""
    search = predict_precision(definition, p, bits)
    answer = settled_by_bounds(definition, p, bits, settle, search.balls.cost)
    return until_settled(search, settle) if answer is None else answer


def accurate(definition: Definition, p: fmpq, bits: int, lost: int = 0) -> Result:
    """An exact result, or a ball with that many bits of relative accuracy. `lost` is a guess at bits that cancel."""
    return certified(definition, p, bits + lost, to_accuracy(bits))


def sign_at(definition: Definition, p: fmpq) -> int:
    x = accurate(definition, p, 2)
    return x.sign if isinstance(x, Infinity) else sign(x)
