"""Following the error of a result back through the steps that made it, to the operation that enlarges it most."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from enum import Enum
from typing import Any, NamedTuple

from flint import arb

from ...arithmetic.conversions import try_rational
from ...subjects.own import tape
from ...subjects.own.floats import is_a_float
from ..formats import Format, read
from .runs import InFloats
from .shadow import NEGLIGIBLE, Shadow, log2


class Cause(Enum):
    CANCELLATION = "cancellation"
    MAGNIFICATION = "magnification"
    OVERFLOW = "overflow"
    UNDERFLOW = "underflow"
    ROUNDING = "rounding"
    DOMAIN = "domain"


class Loss(NamedTuple):
    """What one step does to the relative error, in bits."""

    step: int
    cause: Cause
    bits: float


class Blame(NamedTuple):
    #: The worst run of the guilty operation.
    worst: Loss
    #: How often the error passed through that operation, and grew there.
    times: int
    #: The step whose rounding it enlarged.
    origin: int


# An operand with half its bits right does not explain a result that is no number.
_SOUND_SHARE = 1 / 2
# An operation that enlarges the error by fewer bits than this is innocent.
_GUILTY_BITS = 2


def as_ball(plain: Any) -> arb | None:
    """None for what is not a finite real number."""
    return None if (exact := try_rational("a float", plain)) is None else arb(exact)


class Trail:
    """Use it inside the working block of the shadow's ring."""

    def __init__(self, run: InFloats, shadow: Shadow, form: Format) -> None:
        self._run, self._shadow, self._form = run, shadow, form

    def _format(self, index: int) -> Format:
        """That in which a step was computed."""
        return read(plain)[1] if is_a_float(plain := self._run.floats.get(index)) else self._form

    def _float(self, index: int) -> arb | None:
        return as_ball(self._run.floats.get(index))

    def error(self, index: int) -> float:
        """log2 of its absolute error."""
        return (
            math.inf if (rounded := self._float(index)) is None else log2((rounded - self._shadow.value(index)).mid())
        )

    def _size(self, index: int) -> float:
        return log2(NEGLIGIBLE if (value := self._shadow.value(index)).is_zero() else value)

    def _relative_error(self, index: int) -> float:
        return self.error(index) - self._size(index)

    def _magnification(self, index: int, operand: int) -> float:
        """log2 of the step's condition number with respect to that operand."""
        if not self._shadow.value(index).is_finite():
            return 0
        slope = self._shadow.slopes(index)[tape.operands_of(self._run.steps[index]).index(operand)]
        return log2(slope) + self._size(operand) - self._size(index)

    def _out_of_range(self, index: int) -> Cause | None:
        sizes = [log2(self._shadow.value(each)) for each in (index, *tape.operands_of(self._run.steps[index]))]
        form = self._format(index)
        if form.greatest is not None and any(form.greatest <= size < math.inf for size in sizes):
            return Cause.OVERFLOW
        return Cause.UNDERFLOW if -math.inf < sizes[0] < log2(form.smallest_normal) else None

    def _source_of_no_number(self, index: int, operands: tuple[int, ...]) -> int | None:
        worst = max(operands, key=self._relative_error, default=None)
        if worst is None or self._relative_error(worst) < -_SOUND_SHARE * self._form.bits:
            return None
        return worst if self._float(worst) is None or self._out_of_range(index) != Cause.OVERFLOW else None

    def _source(self, index: int) -> int | None:
        """The operand that brings in most of its error. None if its own rounding does."""
        operands = tape.operands_of(self._run.steps[index])
        floats = [x for x in map(self._float, operands) if x is not None]
        if (rounded := self._float(index)) is None or len(floats) < len(operands):
            return self._source_of_no_number(index, operands)
        if not self._shadow.value(index).is_finite():
            return None
        own = log2((rounded - self._shadow.of_operands(index, floats)).mid())
        brought = {each: self.error(each) + log2(slope) for each, slope in zip(operands, self._shadow.slopes(index))}
        worst = max(brought, key=lambda each: (brought[each], self.error(each)), default=None)
        # To first order, a product of two zeros has no error from either.
        is_explained = own < math.inf and own >= self.error(index) - 1
        return None if worst is None or is_explained or self.error(worst) == -math.inf else worst

    def _losses(self, index: int) -> Iterator[Loss]:
        """From that step back to the one whose own rounding began the error."""
        while (source := self._source(index)) is not None:
            growth = self._magnification(index, source)
            is_a_sum = self._run.steps[index][0] in (tape.ADD, tape.SUBTRACT)
            cause = Cause.CANCELLATION if is_a_sum else Cause.MAGNIFICATION
            yield Loss(index, cause, growth if math.isfinite(growth) else 0)
            index = source
        bits = self._format(index).bits
        own = min(bits, max(0, bits + self._relative_error(index)))
        yield Loss(index, self._out_of_range(index) or Cause.ROUNDING, own)

    def blame(self, index: int) -> Blame:
        """For the error of that step. The runs of one operation on one line are counted together."""
        *passed, origin = self._losses(index)
        by_operation: dict[object, list[Loss]] = defaultdict(list)
        for loss in passed:
            by_operation[self._run.sites.get(loss.step), self._run.steps[loss.step][0]].append(loss)
        guilty = max(by_operation.values(), key=lambda losses: sum(loss.bits for loss in losses), default=[])
        is_fatal = origin.cause != Cause.ROUNDING and origin.bits > _SOUND_SHARE * self._format(origin.step).bits
        if is_fatal or sum(loss.bits for loss in guilty) < max(origin.bits, _GUILTY_BITS):
            return Blame(origin, 1, origin.step)
        times = sum(loss.bits >= 1 for loss in guilty)
        return Blame(max(guilty, key=lambda loss: loss.bits), max(1, times), origin.step)

    def first_undefined(self, index: int) -> int | None:
        """Of the steps that lead to that one, the first that has no true value."""
        needed = (step for _, step, _, _ in tape.needed_for(self._run.steps, [index], {tape.P: None}))
        return next((step for step in needed if not self._shadow.value(step).is_finite()), None)

    def first_wrong_turn(self) -> int | None:
        """The less accurate operand of the first comparison that floats got wrong."""
        for relation, left, right, outcome in self._run.branches:
            gap = self._shadow.value(left) - self._shadow.value(right)
            if relation(int(gap > 0) - int(gap < 0), 0) != outcome:
                return max((left, right), key=self.error)
        return None
