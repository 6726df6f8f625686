"""An audit in matplotlib."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..arithmetic.rounding import to_double
from ..plots import axes

if TYPE_CHECKING:
    from ._audit import Audit

_MARKERS = {"proved": ("o", "C0"), "simulated": (".", "C1"), "unclear": ("x", "C7")}
# Counts that span this factor get a logarithmic axis.
_WIDE = 30


def draw(audit: Audit, ax: Any) -> Any:
    ax, sharper = axes(ax), {finding.worst: finding.rate for finding in audit.findings}
    for basis, (marker, color) in _MARKERS.items():
        if points := [(x.items, sharper.get(x.items, x.rate)) for x in audit.verdicts if x.basis == basis]:
            label = "too close to call" if basis == "unclear" else f"{basis} verdict"
            ax.plot(*zip(*points), marker, color=color, markersize=4, label=label)
    for place, finding in enumerate(audit.findings):
        legend = None if place else "keys over the limit"
        ax.axvspan(finding.first - 0.5, finding.last + 0.5, color="C3", alpha=0.25, label=legend)
    for worst in audit.findings[:1]:
        has_room_left = sum(x.items < worst.worst for x in audit.verdicts) > len(audit.verdicts) / 4
        shift, side = (-6, "right") if has_room_left else (6, "left")
        label, where = f"{worst.worst:,} keys", (worst.worst, worst.rate)
        ax.annotate(label, where, (shift, 0), textcoords="offset points", ha=side, va="center")
    ax.axhline(to_double(audit.above), color="C3", linestyle="--", linewidth=1, label="limit")
    if audit.first and audit.last >= _WIDE * audit.first:
        ax.set_xscale("log")
    ax.set(title=audit.library, xlabel="keys, at the last count of each table", ylabel="chance that one attempt fails")
    ax.grid(True, alpha=0.3)
    ax.legend(fontsize="small")
    return ax
