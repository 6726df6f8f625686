"""The upper bounds on the failure rate of a fuse table with several starts. They say nothing unless it is roomy."""

from __future__ import annotations

from flint import fmpq

from ..arithmetic.spans import Span
from ..definitions.tables import TwoCore
from ..kernels import fuse, sure_failures
from ..models.layouts import Fuse
from .budget import Job
from .iblt_bounds import bounds_cost
from .iblt_lower import failure_chance, is_overloaded, least_rate
from .narrowing import Aim, Chance, Offer, bounded
from .ways import Side, Tier, bounds


@bounds.method("the union bound", TwoCore, Fuse, tier=Tier.QUICK, side=Side.UPPER)
def fuse_union_bound(chance: Chance[TwoCore, Fuse], aim: Aim) -> Offer:
    table = chance.model

    def run() -> Span:
        pairs = sure_failures.collision_chance(table.items, table.places)
        return Span.at_most(pairs + fuse.beyond_pairs(table.items, table.starts, table.k, table.segment))

    return Offer(chance.job(run))


@bounds.method("the folded table", TwoCore, Fuse, tier=Tier.SLOW, side=Side.UPPER)
def folded_table(chance: Chance[TwoCore, Fuse], aim: Aim) -> Offer | None:
    folded = chance.model.folded
    if folded.plain_answer is not None or is_overloaded(folded) or least_rate(folded) >= chance.known.upper:
        return None
    return Offer(Job(bounds_cost(folded), lambda: Span(fmpq(0), bounded(failure_chance(folded), Aim()).upper)))
