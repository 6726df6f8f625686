"""The true values that a file of results calls for: priced as a whole before any is computed."""

from __future__ import annotations

from dataclasses import dataclass, field

from flint import fmpq

from ..definitions.base import Definition
from ..routes import many_points
from ..routes.budget import require
from ..routes.finishing import verdicts_cost
from .formats import Format
from .judge import Truth, bits_to_judge, truth_at

# So many different rows are remembered, so that a repeat of one is free.
_REMEMBERED = 20_000
_SAMPLE = 64
_FIRST_LOOK = 1024


@dataclass(slots=True)
class _Points:
    """How many different p in (0,1) one quantity has, and an even sample of them."""

    count: int = 0
    stride: int = 1
    sample: list[fmpq] = field(default_factory=list)

    def add(self, p: fmpq) -> None:
        if self.count % self.stride == 0:
            self.sample.append(p)
        if len(self.sample) > _SAMPLE:
            self.sample, self.stride = self.sample[::2], 2 * self.stride
        self.count += 1


class Workload:
    """Announce every row with `expect`, then call `require`, and only then ask for `truth`."""

    def __init__(self, form: Format, rows: int) -> None:
        self._form, self._rows, self._bits = form, rows, bits_to_judge(form)
        self._points: dict[Definition, _Points] = {}
        self._truths: dict[tuple[Definition, fmpq], Truth | None] = {}
        self._announced, self._next_look = 0, _FIRST_LOOK
        self.require()

    def expect(self, definition: Definition, p: fmpq) -> None:
        if 0 < p < 1 and (definition, p) not in self._truths:
            self._points.setdefault(definition, _Points()).add(p)
            if len(self._truths) < _REMEMBERED:
                self._truths[definition, p] = None
        self._announced += 1
        if self._announced == self._next_look:  # so that a refusal does not wait for the end of a long file
            self._next_look *= 2
            self.require()

    def require(self) -> None:
        cost = verdicts_cost(self._rows)
        for definition, points in self._points.items():
            cost = cost.then(many_points.price(definition, points.sample, self._bits, points.count))
        part = f"the first {self._announced:,} of " * (0 < self._announced < self._rows)
        require(cost, f"judging {part}the {self._rows:,} rows of this file", "Use fewer rows or vertices")

    def truth(self, definition: Definition, p: fmpq) -> Truth:
        if (points := self._points.pop(definition, None)) is not None and points.count > 1:
            many_points.share(definition, many_points.typical_plan(definition, points.sample, self._bits), points.count)
        if (truth := self._truths.get((definition, p))) is None:
            truth = truth_at(definition, p, self._form)
            if (definition, p) in self._truths:
                self._truths[definition, p] = truth
        return truth
