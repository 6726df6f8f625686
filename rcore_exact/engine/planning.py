"""Choosing a route for each task that a request leads to, and running them in order, each once."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from operator import itemgetter
from typing import Any, TypeVar

from ..arithmetic.rings import E, ExpandedRing, Infinity, Ring
from ..runtime import progress
from ..runtime.limits import check_clock
from ..symbolic.equations import Equations
from .costs import Cost, Job, affordable, require, threads_for
from .definitions import Definition, parts_first
from .guesses import extent, extent_in
from .prices import machine
from .registry import SHARED_ALONG, Route, Task, every_size, value
from .ring_costs import dimensions, element_bytes

Option = TypeVar("Option")
Result = TypeVar("Result", covariant=True)

SHARED = "shared pass"
_MANY_TASKS = 4096


def choose(options: Sequence[Option], price: Callable[[Option], Cost]) -> Option:
    """The quickest that fits the limits; or, if none does, the quickest."""
    if len(options) == 1:
        return options[0]
    return min(options, key=lambda option: (not affordable(cost := price(option)), cost.seconds))


@dataclass(slots=True)
class Step:
    task: Task
    #: Each route that applies, with its price including all that it needs.
    offers: list[tuple[Route, Cost]]
    route: Route
    price: Cost


class Plan(Job[Result]):
    """The steps come after those that they need. An answer is dropped after its last use."""

    def __init__(self, steps: list[Step]) -> None:
        self.steps = steps
        last_uses = {need: step.task for step in steps for need in step.route.needs}
        self._spent_after: dict[Task, list[Task]] = {step.task: [] for step in steps}
        for need, user in last_uses.items():
            self._spent_after[user].append(need)
        self.cost = steps[0].price if len(steps) == 1 else self._price()

    def _price(self) -> Cost:
        seconds = peak = held = 0.0
        sizes: dict[Task, float] = {}
        for step in self.steps:
            seconds += step.route.cost.seconds + machine.STEP_SECONDS
            # A route's own price has room for its operands, but not for a whole list of them.
            operands = sum(sizes[need] for need in set(step.route.needs) if need.question is not every_size)
            peak = max(peak, held - operands + step.route.cost.memory)
            sizes[step.task] = _answer_bytes(step)
            held += sizes[step.task] - sum(sizes[task] for task in self._spent_after[step.task])
        return Cost(seconds, peak, self.steps[-1].price.obstacle)

    def run(self) -> Result:
        # The bar follows the outermost loop. Where one step is much of the work, that should be the step's own.
        is_spread = 4 * max(step.route.cost.seconds for step in self.steps) < self.cost.seconds
        answers: dict[Task, Any] = {}
        for step in progress.steps(self.steps) if is_spread else self.steps:
            check_clock()
            with (step.route.ring or step.task.ring).working(), threads_for(step.route.cost, _terms(step.task)):
                answers[step.task] = step.route.run(*[answers[need] for need in step.route.needs])
            for task in self._spent_after[step.task]:
                del answers[task]
        answer: Result = answers[self.steps[-1].task]
        return answer


def _terms(task: Task) -> float:
    """Of its answer, if that is a polynomial."""
    _, definition, ring = task
    return dimensions(ring, extent(definition))[0] if isinstance(ring, ExpandedRing) else 1


def _answer_bytes(step: Step) -> float:
    question, definition, ring = step.task
    if question is every_size:
        return step.price.memory
    return min(step.price.memory, element_bytes(step.route.ring or ring, extent_in(ring, definition)))


class _Planner:
    def __init__(self) -> None:
        self.steps: dict[Task, Step] = {}

    def price(self, route: Route) -> Cost:
        """With all that it needs. A part that is needed twice counts twice here, but once in a Plan."""
        cost = route.cost
        for need in route.needs:
            cost = self.steps[need].price.then(cost)
        return cost

    def decide(self, root: Task, forced: str | None = None) -> Step:
        """Choose a route for the task, and for every task that any of its routes needs."""
        routes: dict[Task, list[Route]] = {}

        def undecided_needs(task: Task) -> list[Task]:
            routes[task] = task.question.routes(task.definition, task.ring)
            if len(routes) % _MANY_TASKS == 0:  # nested rescalings can double them at each level
                cost = Cost(len(routes) * machine.STEP_SECONDS, len(routes) * machine.STEP_BYTES)
                require(cost, f"just planning the first steps of {root.definition.label()}", "Use a shorter expression")
            if forced is not None and task is root:
                routes[task] = [route for route in routes[task] if route.name == forced]
            return [need for route in routes[task] for need in route.needs if need not in self.steps]

        for task in parts_first(root, undecided_needs):
            offers = [(route, self.price(route)) for route in routes[task]]
            self.steps[task] = step = Step(task, offers, *choose(offers, itemgetter(1)))
        return step

    def in_order(self, root: Task) -> list[Step]:
        return [self.steps[task] for task in parts_first(root, lambda task: self.steps[task].route.needs)]

    def share_a_pass(self, members: list[Step]) -> bool:
        """Read the members off one pass over every size, if that is cheaper than their own routes together."""
        field = SHARED_ALONG[type(members[0].task.definition)]
        largest = max((member.task.definition for member in members), key=lambda each: getattr(each, field))
        whole = every_size.of(largest, members[0].task.ring)
        together = (self.steps.get(whole) or self.decide(whole)).price
        apart = Cost(sum(each.price.seconds for each in members), max(each.price.memory for each in members))
        if choose([apart, together], lambda cost: cost) is apart:
            return False
        for member in members:
            member.route = Route(Cost(), itemgetter(getattr(member.task.definition, field)), (whole,), name=SHARED)
            member.price = together.repeated(1 / len(members))
            member.offers = [(member.route, member.price)]
        return True


def _differing_only_in_size(steps: Iterable[Step]) -> list[list[Step]]:
    groups: dict[object, list[Step]] = defaultdict(list)
    for step in steps:
        question, definition, ring = step.task
        field = SHARED_ALONG.get(type(definition))
        if field and question is value and definition.known_value(ring) is None:
            others = [x for name, x in definition.fields.items() if name != field]
            groups[type(definition), ring, tuple(others)].append(step)
    return [members for members in groups.values() if len(members) > 1]


def plan(task: Task, *, forced: str | None = None) -> Plan[Any]:
    """`forced` names the route that the task itself must take, for tests and benchmarks."""
    planner = _Planner()
    last = planner.decide(task, forced)
    if not last.route.needs:
        return Plan([last])
    steps = planner.in_order(task)
    if isinstance(task.ring, Equations):  # they share their parts by name, in the order of first use
        return Plan(steps)
    shared = [planner.share_a_pass(members) for members in _differing_only_in_size(steps)]
    return Plan(planner.in_order(task) if any(shared) else steps)


def value_plan(definition: Definition, ring: Ring[E]) -> Plan[E | Infinity]:
    return plan(value.of(definition, ring))


def finite_plan(definition: Definition, ring: Ring[E]) -> Plan[E]:
    """For a quantity that cannot be infinite, or a ring in which none is."""
    return plan(value.of(definition, ring))
