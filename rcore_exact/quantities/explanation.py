"""What `explain` returns: the routes to a value, their estimates, and the choice."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from flint import fmpq

from ..arithmetic.rings import Balls, Jets, Polynomials, Rationals, Ring
from ..engine.certifying import promising
from ..engine.costs import Cost, affordable, in_turn
from ..engine.definitions import Definition
from ..engine.enclosures import Attempt
from ..engine.planning import Plan, Step, value_plan
from ..engine.precision_loop import predict_precision
from ..engine.registry import value
from ..models.hypergraphs import EdgeCount
from ..results.value import bits_for, bits_to_agree
from ..runtime.limits import current_limits, memory_text, time_text
from ..runtime.public import public
from ..symbolic.text import Tabulated
from .evaluation import share_plans

_ROWS_SHOWN = 24


@public
class RouteEstimate(NamedTuple):
    """The estimated cost of one route, which is one way to compute a value.

    It is a named tuple, and is one row of an `Explanation`.

    Attributes
    ----------
    part : str
        The label of what the route computes, which is the whole quantity or a part of it.
    route : str
        The name of the route.
    arithmetic : str
        The kind of numbers that the route works with, such as "fractions", "polynomials", "bounds" or "balls of 544
        bits". A ball is a number with a proved bound on its error.
    seconds : float
        The estimated time, including the time for all the parts that the route needs.
    memory : float
        The estimated memory in bytes, including the memory for those parts.
    chosen : bool
        Whether `Quantity.evaluate` would take this route.

    Examples
    --------
    >>> row = rc.core(1000, 3, 2).explain(edges=800).routes[0]
    >>> row.part, row.route, row.chosen
    ('core(v=1000, k=3, r=2)', 'merged recurrence', True)
    """

    part: str
    route: str
    arithmetic: str
    seconds: float
    memory: float
    chosen: bool


@public
@dataclass(frozen=True, repr=False)
class Explanation(Tabulated):
    """An account of how a value would be computed, and of what that would cost.

    `Quantity.explain` returns one, and it prints as a table of routes. A route is one way to compute the value.
    The estimates are for the first try. A value that is near zero, or near a tie in rounding, needs further tries at
    a higher precision, and so takes more.

    Attributes
    ----------
    label : str
        The label of the quantity.
    route : str
        The name of the route that `Quantity.evaluate` would take for the whole quantity.
    seconds : float
        The estimated time of that route.
    memory : float
        The estimated memory of that route, in bytes.
    within_limits : bool
        Whether both estimates are within the limits. If they are not, `Quantity.evaluate` refuses the request.
    routes : list of RouteEstimate
        The routes that were considered. Those for the whole quantity come first. Those for its parts follow, starting
        with the part that takes longest.
    limits : str
        The limits on time and memory that were in force, as text.

    Examples
    --------
    >>> explanation = rc.core(1000, 3, 2).explain(edges=800)
    >>> explanation.route, explanation.within_limits, explanation.limits
    ('merged recurrence', True, '10 min and 4 GiB')
    >>> with rc.limits(seconds=1):
    ...     rc.core(1000, 3, 2).explain(edges=800).within_limits
    False
    """

    label: str
    route: str
    seconds: float
    memory: float
    within_limits: bool
    routes: list[RouteEstimate]
    #: The limits that it was held to, as text.
    limits: str

    def as_dict(self) -> dict[str, object]:
        """Return the explanation as plain data for JSON.

        Returns
        -------
        dict
            The key ``"quantity"`` holds the label of the quantity. ``"route"`` holds the name of the chosen route,
            ``"seconds"`` and ``"memory"`` hold its estimated time and bytes, and ``"within_limits"`` says whether the
            limits allow it. ``"routes"`` holds a dict for each `RouteEstimate`, with the keys ``"part"``, ``"route"``,
            ``"arithmetic"``, ``"seconds"``, ``"memory"`` and ``"chosen"``.

        Examples
        --------
        >>> data = rc.core(1000, 3, 2).explain(edges=800).as_dict()
        >>> list(data)
        ['quantity', 'route', 'seconds', 'memory', 'within_limits', 'routes']
        >>> data["routes"][0]["route"]
        'merged recurrence'
        """
        choice = {name: getattr(self, name) for name in ("route", "seconds", "memory", "within_limits")}
        return {"quantity": self.label, **choice, "routes": [row._asdict() for row in self.routes]}

    def _tabulated(self) -> tuple[list[str], list[str], list[list[str]]]:
        verdict = f"within the limits of {self.limits}"
        if not self.within_limits:
            verdict = f"past the limits of {self.limits}, so it would be refused"
        estimate = time_text(self.seconds) + f" and {memory_text(self.memory)}" * (self.memory > 0)
        lines = [self.label, f"Choice: {self.route}. It needs about {estimate}, {verdict}."]
        if len(self.routes) > _ROWS_SHOWN:
            lines.append(f"The first {_ROWS_SHOWN} of {len(self.routes)} routes are shown.")
        rows = [
            [
                "yes" if row.chosen else "no",
                row.route,
                row.arithmetic,
                time_text(row.seconds),
                memory_text(row.memory),
                "the whole" if row.part == self.label else row.part,
            ]
            for row in self.routes[:_ROWS_SHOWN]
        ]
        return lines, ["chosen", "route", "arithmetic", "time", "memory", "for"], rows


def _arithmetic(ring: Ring[Any]) -> str:
    if isinstance(ring, Jets):
        return f"derivatives to order {ring.order} in {_arithmetic(ring.inner)}"
    if isinstance(ring, Balls):
        return f"balls of {ring.bits} bits"
    return "polynomials" if isinstance(ring, Polynomials) else "fractions"


def _estimates(step: Step, part: str, *, is_used: bool) -> Iterator[RouteEstimate]:
    for route, cost in sorted(step.offers, key=lambda offer: offer[1].seconds):
        arithmetic = _arithmetic(route.ring or step.task.ring)
        yield RouteEstimate(part, route.name, arithmetic, cost.seconds, cost.memory, is_used and route is step.route)


def _for_the_whole(plan: Plan[Any], label: str, *, is_used: bool) -> Iterator[RouteEstimate]:
    """The plan's own price is the better one for its choice, as it counts shared parts once."""
    last = plan.steps[-1]
    for row in _estimates(last, label, is_used=is_used):
        yield row._replace(seconds=plan.cost.seconds, memory=plan.cost.memory) if row.route == last.route.name else row


def _part_label(step: Step) -> str:
    question, definition, _ = step.task
    return definition.label() if question is value else f"{definition.label()}, {question.name}"


def _is_of_interest(step: Step) -> bool:
    """Constants, and the steps that only join or pick out other results, offer no choice and cost little."""
    return len(step.offers) > 1 or (step.price.seconds > 0 and not step.route.needs)


def of_plans(label: str, chosen: Plan[Any], *others: Plan[Any]) -> Explanation:
    rows = [row for plan in (chosen, *others) for row in _for_the_whole(plan, label, is_used=plan is chosen)]
    parts = filter(_is_of_interest, chosen.steps[:-1])
    for step in sorted(parts, key=lambda step: -step.price.seconds):
        rows += _estimates(step, _part_label(step), is_used=True)
    return _explanation(label, chosen.steps[-1].route.name, chosen.cost, rows)


def _explanation(label: str, route: str, cost: Cost, rows: list[RouteEstimate]) -> Explanation:
    budget = current_limits()
    limits = f"{time_text(budget.seconds)} and {memory_text(budget.memory)}"
    return Explanation(label, route, cost.seconds, cost.memory, affordable(cost), rows, limits)


def _by_bounds(attempt: Attempt, exact: Explanation) -> Explanation:
    """They come before the exact routes."""
    rows = [
        RouteEstimate(leaf.definition.label(), method, "bounds", leaf.cost.seconds, leaf.cost.memory, True)
        for leaf in attempt.leaves.values()
        if (method := leaf.expected_method)
    ]
    route, cost = " and ".join(dict.fromkeys(row.route for row in rows)), attempt.cost
    rows += [row._replace(chosen=False) for row in exact.routes]
    return _explanation(exact.label, route, cost, rows)


def explain(definition: Definition, p: fmpq, digits: int) -> Explanation:
    search = predict_precision(definition, p, bits_for(digits))
    in_fractions = value_plan(definition, Rationals(p))
    if affordable(in_fractions.cost) and not affordable(search.balls.cost):
        exact = of_plans(definition.label(), in_fractions, search.balls)
    else:
        exact = of_plans(definition.label(), search.balls, in_fractions)
    attempt = promising(definition, p, search.wanted_bits, search.balls.cost, bits_to_agree(digits))
    return exact if attempt is None else _by_bounds(attempt, exact)


def explain_given_edges(definition: Definition, count: EdgeCount, digits: int) -> Explanation:
    plans = share_plans(definition, count.m)
    parts = [of_plans(event.label(), plan) for event, plan in plans.items()]
    route, cost = " and ".join(dict.fromkeys(part.route for part in parts)), in_turn(x.cost for x in plans.values())
    exact = _explanation(definition.label(), route or "known value", cost, [row for x in parts for row in x.routes])
    attempt = promising(definition, count, bits_for(digits), cost, bits_to_agree(digits))
    return exact if attempt is None else _by_bounds(attempt, exact)
