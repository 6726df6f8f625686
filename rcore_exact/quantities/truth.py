"""Constructors for the true r-core probabilities, and their simulation."""

from __future__ import annotations

from flint import fmpq

from ..arithmetic.conversions import Number, Whole, whole
from ..arithmetic.costs import clipped
from ..arithmetic.rounding import to_double
from ..simulation.result import Simulation, confidence_level
from . import algebra, evaluation
from .definitions.base import Route
from .definitions.cores import Core, CoreSize, MinDegree, OneCore, SpanningCore
from .quantity import Quantity, definition_of


def core(v: Whole, k: Whole, r: Whole) -> Quantity:
    """The exact probability that a random k-uniform hypergraph on v vertices has an r-core.

    The time is polynomial in v: quadratic in ring operations for r = 2, and like v**(r+1) beyond.

    >>> print(rc.core(96, 3, 2).evaluate(edges=60, digits=25))
    0.06888861331103807909998880
    """
    return Quantity(Core(whole("v", v), whole("k", k, 2), whole("r", r, 1)))


def one_core(v: Whole, k: Whole, r: Whole) -> Quantity:
    """The exact probability that the r-core is not empty and is connected: what Algorithm 1 estimates."""
    return Quantity(OneCore(whole("v", v), whole("k", k, 2), whole("r", r, 1)))


def core_size(v: Whole, k: Whole, r: Whole, size: Whole) -> Quantity:
    """The exact probability that the r-core has exactly `size` vertices. Size 0 means no core."""
    v = whole("v", v)
    return Quantity(CoreSize(v, whole("k", k, 2), whole("r", r, 1), whole("size", size, 0, v)))


def min_degree(u: Whole, k: Whole, r: Whole) -> Quantity:
    """The exact probability that each of u vertices has degree r or more: what `covering` estimates."""
    return Quantity(MinDegree(whole("u", u), whole("k", k, 2), whole("r", r, 1)))


def spanning_core(u: Whole, k: Whole, r: Whole) -> Quantity:
    """The exact probability that one connected r-core spans all u vertices."""
    return Quantity(SpanningCore(whole("u", u), whole("k", k, 2), whole("r", r, 1)))


def simulate(
    quantity: Quantity,
    p: Number = None,
    *,
    edges: Number = None,
    trials: Whole,
    seed: Whole,
    confidence: Number = 0.95,
) -> Simulation:
    """A Monte Carlo estimate of a true event, with a Clopper-Pearson interval. It is a simulation, not a proof.

    Trials run in batches of bounded size. A seed repeats its result under the same version of NumPy.

    >>> low, high = rc.simulate(rc.core(16, 3, 2), edges=10, trials=20_000, seed=1, confidence=0.999).interval
    >>> low < 0.31803 < high
    True
    """
    from ..simulation import sampling

    event = algebra.event(definition_of(quantity), "simulate()")
    chance, trials, seed = evaluation.point(event, p, edges), whole("trials", trials, 1), whole("seed", seed)
    level = confidence_level(confidence)
    drawn = clipped(to_double(event.edges * min(fmpq(1), chance * 3 / 2)))
    entries = sampling.entries_per_trial(event.v, event.k, drawn)

    def run() -> int:
        sample = sampling.binomial_hypergraphs(event.v, event.k, chance)
        return sampling.count_hits(sample, event.holds, entries, trials, seed)

    route = Route(sampling.cost(entries, event.k, trials), run)
    return Simulation(
        algebra.run(route, f"simulating {event.label()}", "Use fewer trials or edges"), trials, seed, level
    )
