"""Certified values in G(v,m), the model with exactly m different edges."""

from __future__ import annotations

from collections.abc import Sequence
from typing import cast

from flint import fmpq

from ..arithmetic.conversions import Number, Whole, whole
from ..arithmetic.rings import Rationals
from ..definitions.base import Definition
from ..definitions.combinations import Binary
from ..definitions.core_moments import CoreSizeMoment
from ..definitions.event import Event
from ..definitions.graph import parts_first
from ..definitions.transforms import Power
from ..models.hypergraphs import EdgeCount, Point
from ..routes.budget import Job, affordable, require
from ..routes.certifying import Fallback, promising, settled_by_bounds
from ..routes.costs import in_turn
from ..routes.large.coverage import bounds_instead
from ..routes.large.narrowing import share_plan
from ..routes.planning import Plan
from ..runtime.errors import InputError, shown
from ..runtime.limits import timed
from ..runtime.progress import activity, steps
from ..runtime.wording import worded
from . import algebra, evaluation
from .origin import Origin
from .value import Value, bits_for, bits_to_agree, exact_value, settled, to_digits_alone, with_flag, with_origin

# Of many values, about this many are priced.
_SAMPLE = 16


def _operands(definition: Definition) -> tuple[Definition, ...]:
    return definition.operands if isinstance(definition, Binary | Power) and definition.constant is None else ()


def where(definition: Definition, p: Number = None, edges: Number = None, given_edges: Whole | None = None) -> Point:
    if (given := sum(x is not None for x in (p, edges, given_edges))) != 1:
        raise InputError(
            "give exactly one of p (the edge probability) and edges (the expected number), or else given_edges (the "
            f"exact number); got {'both' if given else 'neither'}"
        )
    evaluation.require_one_number("given_edges", given_edges)
    return evaluation.point(definition, p, edges) if given_edges is None else checked(definition, given_edges)


def checked(definition: Definition, given_edges: Whole) -> EdgeCount:
    """Only true events have a chance in this model. Arithmetic on them is arithmetic on those chances."""
    asked = worded("given_edges", "--given-edges")
    for part in parts_first(definition, _operands):
        if not (_operands(part) or isinstance(part, CoreSizeMoment)) and part.constant is None:
            algebra.event(part, asked)
    try:
        possible = evaluation.common_model(definition).possible
    except InputError:
        raise InputError(f"{asked} needs all the operands to have the same number of possible edges") from None
    return EdgeCount(whole(asked, given_edges, 0, possible))


def share_plans(definition: Definition, m: int) -> dict[Definition, Plan[fmpq]]:
    """The exact route to each event and moment in it."""
    means = (node for node in parts_first(definition, _operands) if isinstance(node, Event | CoreSizeMoment))
    return {node: share_plan(node, m) for node in means}


def _exactly(definition: Definition, m: int) -> Job[fmpq]:
    shares = share_plans(definition, m)

    def run() -> fmpq:
        ring, found = Rationals(fmpq(0)), {event: share.run() for event, share in shares.items()}  # no p is asked for
        for node in parts_first(definition, _operands):
            if node.constant is not None:
                found[node] = node.constant
            elif node not in found:
                found[node] = cast(fmpq, node.formula(ring, *(found[operand] for operand in node.operands)))
        return found[definition]

    return Job(in_turn(share.cost for share in shares.values()), run)


def evaluate(definition: Definition, count: EdgeCount, digits: int, *, needs_a_float: bool = False) -> Value:
    exact, bits = _exactly(definition, count.m), bits_for(digits)
    what = f"{definition.label()} given {shown(count.m)} edges"
    fallback = Fallback[Value](bits, lambda _: None) if needs_a_float else to_digits_alone(digits)
    with timed(what):
        last_resort = None if affordable(exact.cost) else fallback
        value = settled_by_bounds(definition, count, bits, lambda x: settled(x, digits), exact.cost, last_resort)
        if value is None:
            instead = f"Use {bounds_instead(definition)}fewer vertices, or {worded('edges=', '--edges')} for H(v,p)"
            value = exact_value(exact.start(what, instead), digits)
    outside = False if definition.in_unit_interval else value.out_of_range
    origin = Origin((definition, count), as_double=lambda: float(evaluate(definition, count, 1, needs_a_float=True)))
    return with_origin(with_flag(value, outside, is_chance=definition.is_chance), origin)


def evaluate_many(
    asked: Sequence[tuple[Definition, EdgeCount]], digits: int, *, needs_a_float: bool = False
) -> list[Value]:
    """They are refused if they take too long together."""
    if not asked:
        return []
    sample, costs, first = asked[:: 1 + len(asked) // _SAMPLE], [], asked[0][0]
    for definition, count in sample if len(asked) > 1 else ():
        exact = _exactly(definition, count.m)
        fewest_bits = None if needs_a_float else bits_to_agree(digits)
        costs.append((promising(definition, count, bits_for(digits), exact.cost, fewest_bits) or exact).cost)
    what, instead = f"finding {len(asked):,} values of {first.label()}", "fewer points or vertices"
    require(in_turn(costs).repeated(len(asked) / len(sample)), what, f"Use {bounds_instead(first)}{instead}")
    with activity(first.label()):
        return [evaluate(definition, count, digits, needs_a_float=needs_a_float) for definition, count in steps(asked)]
