"""Certified values in G(v,m), the model with exactly m different edges."""

from __future__ import annotations

from flint import fmpq

from ..arithmetic.conversions import Number, Whole, whole
from ..arithmetic.rings import Rationals
from ..definitions.base import Definition
from ..definitions.combinations import Binary
from ..definitions.event import Event
from ..definitions.graph import parts_first
from ..definitions.transforms import Power
from ..routes.budget import Job
from ..routes.costs import in_turn
from ..routes.large.narrowing import EdgeCount, Point, share_plan
from ..routes.large.shortcut import settled_by_bounds
from ..routes.precision_loop import bounds_instead
from ..runtime.errors import InputError, shown
from ..runtime.wording import worded
from . import algebra, evaluation
from .value import Value, bits_for, exact_value, settled, with_flag


def _operands(definition: Definition) -> tuple[Definition, ...]:
    return definition.operands if isinstance(definition, Binary | Power) and definition.constant is None else ()


def where(definition: Definition, p: Number, edges: Number, given_edges: Whole | None) -> Point:
    if given_edges is None:
        return evaluation.point(definition, p, edges)
    if p is not None or edges is not None:
        raise InputError("give just one of p, edges (the expected number) and given_edges (the exact number)")
    return _checked(definition, given_edges)


def _checked(definition: Definition, given_edges: Whole) -> EdgeCount:
    """Only true events have a chance in this model. Arithmetic on them is arithmetic on those chances."""
    asked = worded("given_edges", "--given-edges")
    for part in parts_first(definition, _operands):
        if not _operands(part) and part.constant is None:
            algebra.event(part, asked)
    try:
        possible = evaluation.edge_count(definition)
    except InputError:
        raise InputError(f"{asked} needs all the operands to have the same number of possible edges") from None
    return EdgeCount(whole(asked, given_edges, 0, possible))


def _exactly(definition: Definition, m: int) -> Job[fmpq]:
    nodes = list(parts_first(definition, _operands))
    shares = {node: share_plan(node, m) for node in nodes if isinstance(node, Event)}

    def run() -> fmpq:
        ring, values = Rationals(fmpq(0)), {event: share.run() for event, share in shares.items()}  # no p is asked for
        found: dict[Definition, fmpq] = {}
        for node in nodes:
            if (known := values.get(node, node.constant)) is None:  # type: ignore[call-overload]
                known = node.formula(ring, *(found[operand] for operand in node.operands))
            found[node] = known
        return found[definition]

    return Job(in_turn(share.cost for share in shares.values()), run)


def evaluate(definition: Definition, count: EdgeCount, digits: int) -> Value:
    exact = _exactly(definition, count.m)
    value = settled_by_bounds(definition, count, bits_for(digits), lambda x: settled(x, digits), exact.cost)
    if value is None:
        instead = f"Use {bounds_instead(definition)}fewer vertices, or {worded('edges=', '--edges')} for H(v,p)"
        value = exact_value(exact.start(f"{definition.label()} given {shown(count.m)} edges", instead), digits)
    outside = False if definition.in_unit_interval else value.out_of_range
    return with_flag(value, outside, is_chance=definition.is_chance)
