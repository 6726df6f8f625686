"""An IBLT's failure rate as a row, and the notes that say what a row has no column for."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

from .output import note

if TYPE_CHECKING:
    from ..iblt import Failure, Size


def failure_row(result: Failure) -> dict[str, object]:
    data, run = result.as_dict(), result.simulation
    row = {key: data[key] for key in ("items", "cells", "k", "layout", "method", "value", "lower", "upper")}
    simulated = [run.estimate, *run.interval, run.trials, run.seed] if run else [None] * 5
    row |= zip((f"simulation_{key}" for key in ("estimate", "low", "high", "trials", "seed")), simulated)
    row |= {key: data[key] for key in ("segment", "significantly_worse", "ratio") if data.get(key) is not None}
    if isinstance(ideal := data.get("ideal"), dict):
        row |= {f"ideal_{key}": ideal[key] for key in ("layout", "lower", "upper")}
    return row


def note_a_missing_simulation(result: Failure, trials: str | None) -> None:
    """Where the bounds say little, and the user did not choose the trials."""
    if trials is None and result.upper == 1 and 2 * result.lower < 1 and result.simulation is None:
        note("A simulation would say more, but is past the limits, or needs Numba. Give --trials to see what it needs.")


def note_advice(to_narrow: str | None) -> None:
    if to_narrow:
        note(f"To narrow it: {to_narrow}.")


def note_simulated(results: Sequence[Size]) -> None:
    """A row has no column for its simulation."""
    if simulated := [result for result in results if not result.proved_sufficient]:
        last = max(simulated, key=lambda result: result.items)
        count = f"Rows that meet the target in a simulation only: {len(simulated)}."
        note(f"{count} For {last.items} items, {last.failure.simulation}.")


def with_advice(results: Iterable[Size]) -> Iterator[Size]:
    """A row has no column for it, so a note follows the rows. A simulated row is not searched again, and gets none."""
    done = []
    for result in results:
        done.append(result)
        yield result
    note_simulated(done)
    unproved = [result for result in done if result.proved_sufficient and not result.proved_minimal]
    if unproved:
        last = max(unproved, key=lambda result: result.items)
        count = f"Rows that are not proved minimal: {len(unproved)}."
        note(f"{count} To narrow that for {last.items} items: {last.to_narrow}.")
