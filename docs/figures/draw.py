"""Draws the pictures of the README and the tutorial: python docs/figures/draw.py [FOLDER]

The benchmarks draw growth.png, since that one is measured.
"""

from __future__ import annotations

import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import rcore_exact as rc


def bounds() -> Figure:
    """The paper's two bounds, shaded where each is on the wrong side of the truth."""
    edges = np.linspace(2, 42, 161)
    truth, (lower, upper) = rc.core(60, 3, 2)(edges=edges), (f(edges=edges) for f in rc.interleaving_bounds(60, 3, 2))
    figure = Figure(figsize=(7.5, 4.4), layout="constrained")
    ax = figure.subplots()
    ax.semilogy(edges, truth, "k", linewidth=2, label="the true chance")
    for name, bound, fails, color, words_at in (
        ("upper", upper, upper < truth, "C3", (12.8, 3e-6)),
        ("lower", lower, lower > truth, "C0", (11, 3e-3)),
    ):
        ax.plot(edges, bound, "--", color=color, label=f"the paper's {name} bound")
        ax.fill_between(edges, bound, truth, where=fails, interpolate=True, color=color, alpha=0.2)
        ax.text(*words_at, f"{name} bound\nfails here", color=color, ha="center", weight="bold")
    ax.set(xlabel="expected number of edges", ylabel="chance of a 2-core")
    ax.grid(alpha=0.3)
    figure.legend(loc="outside upper center", ncols=3)
    return figure


def core() -> Figure:
    return rc.core(100, 3, 2).plot(edges=(40, 110)).figure


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent
    for picture in (bounds, core):
        picture().savefig(folder / f"{picture.__name__}.png", dpi=110, metadata={"Software": None})
