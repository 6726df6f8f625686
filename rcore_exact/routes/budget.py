"""Work that is priced before it runs, and held to the limits."""

from __future__ import annotations

from collections.abc import Callable
from typing import Generic, TypeVar

from ..runtime.errors import TooLargeError
from ..runtime.limits import current_limits, refusal
from ..runtime.progress import activity
from .costs import Cost

Result = TypeVar("Result", covariant=True)
Later = TypeVar("Later")


def affordable(cost: Cost) -> bool:
    budget = current_limits()
    return cost.memory <= budget.memory and cost.seconds <= budget.seconds


def over_budget(cost: Cost, what: str, instead: str) -> str:
    return refusal(what, cost.memory, cost.seconds, instead)


def require(cost: Cost, what: str, instead: str) -> None:
    """Raise TooLargeError unless the cost is within the budget."""
    if not affordable(cost):
        raise TooLargeError(over_budget(cost, what, instead))


class Job(Generic[Result]):
    """Work that has not started, and its whole price."""

    def __init__(self, cost: Cost, work: Callable[[], Result]) -> None:
        self.cost, self._work = cost, work

    def run(self) -> Result:
        return self._work()

    def then(self, step: Callable[[Result], Later], cost: Cost | None = None) -> Job[Later]:
        return Job(self.cost if cost is None else self.cost.then(cost), lambda: step(self.run()))

    def start(self, what: str, instead: str) -> Result:
        """Run it, or refuse with the advice to do that instead."""
        require(self.cost, what, instead)
        with activity(what, self.cost.seconds):
            return self.run()
