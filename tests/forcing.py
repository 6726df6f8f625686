"""Running one registered bound alone, whether or not the loop would choose it."""

from typing import NamedTuple

from flint import arb

from rcore_exact.engine.narrowing import Aim, Chance, Effort
from rcore_exact.engine.registry import Tier
from rcore_exact.models.hypergraphs import EdgeCount, GivenEdges


class At(NamedTuple):
    """For a model that does not hold its own point."""

    model: object
    p: object


def aim_at(width, seconds=0.3):
    return Aim(width=arb(width), bits=60, effort=Effort(seconds))


def chance_of(event, model):
    if isinstance(model, At):
        return Chance(event, *model)
    return Chance(event, model, EdgeCount(model.m) if isinstance(model, GivenEdges) else getattr(model, "p", None))


def offer_of(name, event, model, aim):
    """Nothing is known beforehand. None if the bound does not apply."""
    chance = chance_of(event, model)
    (method,) = (method for method in chance.registered if method.name == name)
    return chance.offer(method, aim)


def each_alone(event, model, aim, slowest=Tier.PRICED):
    """The name and the span of every bound that applies."""
    for method in Chance(event, model).registered:
        if method.tier <= slowest and (offer := offer_of(method.name, event, model, aim)) is not None:
            yield method.name, offer.job.run()


def ends(span):
    return span.lower, span.upper
