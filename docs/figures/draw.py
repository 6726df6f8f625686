"""Draws the pictures of the README and the tutorial: python docs/figures/draw.py [FOLDER]

The benchmarks draw growth.png, since that one is measured.
"""

from __future__ import annotations

import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import rcore_exact as rc


def _estimates(ax) -> None:
    """The paper's two estimates, shaded where each is on the wrong side of the truth."""
    edges = np.linspace(2, 42, 161)
    truth, (lower, upper) = rc.core(60, 3, 2)(edges=edges), (f(edges=edges) for f in rc.interleaving_bounds(60, 3, 2))
    ax.semilogy(edges, truth, "k", linewidth=2, label="the true chance")
    for name, estimate, fails, color in (("upper", upper, upper < truth, "C3"), ("lower", lower, lower > truth, "C0")):
        ax.plot(edges, estimate, "--", color=color, label=f"the paper's {name} estimate")
        ax.fill_between(edges, estimate, truth, where=fails, interpolate=True, color=color, alpha=0.2)
    ax.set(title="The estimates, for v = 60", ylabel="chance of a 2-core")


def _theorem(ax) -> None:
    """The upper inequality of Theorem 2 says that this ratio is at least 1."""
    edges = np.linspace(13.5, 30, 12)
    ratio = (rc.interleaved_core(30, 3, 2) / rc.core(30, 3, 2))(edges=edges)
    ax.axhline(1, color="k", linewidth=2)
    ax.plot(edges, ratio, "C3.-")
    ax.fill_between(edges, ratio, 1, where=ratio < 1, interpolate=True, color="C3", alpha=0.2, label="Theorem 2 fails")
    ax.set(title="The theorem itself, for v = 30", ylabel="C* over the true chance")


def bounds() -> Figure:
    figure = Figure(figsize=(9, 4.2), layout="constrained")
    for ax, draw in zip(figure.subplots(1, 2), (_estimates, _theorem)):
        draw(ax)
        ax.set_xlabel("expected number of edges")
        ax.grid(alpha=0.3)
        ax.legend(fontsize="small")
    return figure


def core() -> Figure:
    return rc.core(100, 3, 2).plot(edges=(40, 110)).figure


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent
    for picture in (bounds, core):
        picture().savefig(folder / f"{picture.__name__}.png", dpi=110, metadata={"Software": None})
