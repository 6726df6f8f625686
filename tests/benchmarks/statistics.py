"""The distributions, beside their entries one by one; and the other models, beside a simulation."""

import sys

from . import measuring
from .tables import figure, row, seconds, table, used

#: A distribution, its point, and the last value that is asked for.
DISTRIBUTIONS = [
    ("core_edges_distribution(200, 3, 2)", "edges=160", 200),
    ("component_count_distribution(200, 3)", "edges=160", 200),
    ("largest_component_distribution(200, 3)", "edges=160", 200),
    ("core_size_distribution(100, 3, 2)", "given_edges=60", 100),
    ("core_edges_distribution(100, 3, 2)", "given_edges=60", 60),
    ("component_count_distribution(100, 3)", "given_edges=60", 100),
    ("largest_component_distribution(100, 3)", "given_edges=60", 100),
]
SAMPLED_ENTRIES = 4
#: An event, its expected edges, and the trials that are timed.
MODELS = [
    ("interleaved_core(40, 3, 2)", 28, 20_000),
    ("pure_literal(500, 3)", 800, 2000),
    ("satisfiable(3000, 2)", 3000, 500),
]


def distributions(smoke):
    """The baseline is projected from a few entries that are spread evenly."""
    table("Job", "All together", "One by one", "Ratio")
    for name, point, last in [("core_edges_distribution(8, 3, 2)", "edges=6", 8)] if smoke else DISTRIBUTIONS:
        sample = [last * (2 * i + 1) // (2 * SAMPLED_ENTRIES) for i in range(SAMPLED_ENTRIES)]
        ours = measuring.measure(f"list(map(rc.{name}.evaluate({point}, up_to={last}).__getitem__, {sample}))")
        alone = measuring.measure(f"[rc.{name}[j].evaluate({point}) for j in {sample}]")
        if ours.answer != alone.answer:
            sys.exit(f"{name} gives {ours.answer}, but its entries give {alone.answer}")
        projected = alone.seconds * (last + 1) / SAMPLED_ENTRIES
        row(f"`{name}`, {point}, up to {last}", used(ours), seconds(projected), f"{figure(projected / ours.seconds)}x")


def models(smoke):
    """Three digits: a 95% interval that reaches 0.1% of the chance to either side."""
    table("Job", "15 proved digits", "Simulating three digits", "Ratio")
    for name, edges, trials in [("pure_literal(8, 3)", 12, 100)] if smoke else MODELS:
        ours = measuring.measure(f"rc.{name}(edges={edges})")
        sample = measuring.measure(f"rc.simulate(rc.{name}, edges={edges}, trials={trials}).estimate")
        chance = float(ours.answer)
        if abs(float(sample.answer) - chance) > 5 * (chance * (1 - chance) / trials) ** 0.5:
            sys.exit(f"{name} is {chance}, but its simulation gives {sample.answer}")
        projected = sample.seconds * (1.96 / 1e-3) ** 2 * (1 - chance) / chance / trials
        row(f"`{name}`, edges={edges}", used(ours), seconds(projected), f"{figure(projected / ours.seconds)}x")
