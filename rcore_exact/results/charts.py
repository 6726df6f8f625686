"""The figure on which every picture is drawn, and a chart of bars. matplotlib loads when one is made."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..runtime.errors import InputError, import_extra, shown

FIGURE = {"figsize": (7, 4.2), "layout": "constrained"}
# A bar cannot be seen below this share of the highest: on a linear scale, and on a logarithmic one.
_VISIBLE, _VISIBLE_IN_LOG = 1e-4, 1e-30


def axes(ax: Any) -> Any:
    """The given Axes, or those of a new figure."""
    if ax is None:
        return import_extra("matplotlib.pyplot", "plot").subplots(**FIGURE)[1]
    if not hasattr(ax, "set_xlabel"):
        raise InputError(f"ax must be a matplotlib Axes, or None for a new figure; got {shown(ax)}")
    return ax


def bars(ax: Any, chances: Sequence[float], label: str, statistic: str, *, log: bool, trims: bool) -> Any:
    """Of the values 0, 1, ... If it trims, those at the two ends that are too low to see are left out."""
    lowest = max(chances) * (_VISIBLE_IN_LOG if log else _VISIBLE) if trims else 0.0
    visible = [value for value, chance in enumerate(chances) if chance >= lowest]
    values, ax = range(visible[0], visible[-1] + 1), axes(ax)
    ax.bar(values, [chances[value] for value in values], label=label, log=log and max(chances) > 0)
    ax.xaxis.get_major_locator().set_params(integer=True)
    ax.set_xlabel(statistic)
    ax.set_ylabel("probability")
    ax.legend(fontsize="small")
    return ax
