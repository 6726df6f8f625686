"""Monte Carlo estimates of true events."""

from __future__ import annotations

from ..arithmetic.conversions import Number, Whole, whole
from ..runtime.public import public
from ..runtime.wording import worded
from ..simulation.result import Simulation, confidence_level
from . import algebra
from .given_edges import where
from .quantity import Quantity, definition_of


@public
def simulate(
    quantity: Quantity,
    p: Number = None,
    *,
    edges: Number = None,
    given_edges: Whole | None = None,
    trials: Whole | None = None,
    seed: Whole = 0,
    confidence: Number = 0.95,
) -> Simulation:
    """A Monte Carlo estimate of a true event, with a Clopper-Pearson interval. It is a simulation, not a proof.

    `given_edges` draws exactly that many different edges. By default there are 100,000 trials, or fewer if those
    would take over about ten seconds. A seed repeats its result under the same version of NumPy.

    >>> low, high = rc.simulate(rc.core(16, 3, 2), edges=10, trials=20_000, seed=1, confidence=0.999).interval
    >>> low < 0.31803 < high
    True
    """
    from ..routes.simulation import default_event_trials, event_hits

    event = algebra.event(definition_of(quantity), worded("simulate()", "a simulation"))
    point, seed = where(event, p, edges, given_edges), whole("seed", seed)
    trials = default_event_trials(event, point) if trials is None else whole("trials", trials, 1)
    level = confidence_level(confidence)
    hits = event_hits(event, point, trials, seed).start(f"simulating {event.label()}", "Use fewer trials or edges")
    return Simulation(hits, trials, seed, level)
