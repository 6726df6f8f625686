"""The chart of error against p: in matplotlib, and as SVG for the HTML report, which must not need that extra."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from html import escape
from typing import Any, NamedTuple

from .checks import Check

# Across runs log10(p / (1 - p)), which spreads out both ends. It is infinite at p = 0 and 1, so those get a place.
_AT_ZERO, _AT_ONE = -1000, 60
_P_TICKS = {
    _AT_ZERO: "0",
    -300: "1e-300",
    -30: "1e-30",
    -10: "1e-10",
    -3: "0.001",
    0: "0.5",
    3: "0.999",
    16: "1 - 1e-16",
    _AT_ONE: "1",
}
_LINEAR_ODDS = 3
_LARGEST_DRAWN = 1e100
_ERROR_TICKS = 7


class _Group(NamedTuple):
    label: str
    color: str
    #: The same shape as matplotlib names it, and as an SVG path from its centre.
    marker: str
    path: str


_PASSED = _Group("within tolerance", "#1f77b4", "o", "m-2 0a2 2 0 1 0 4 0a2 2 0 1 0 -4 0")
_FAILED = _Group("failed", "#d62728", "x", "m-3 -3l6 6m0 -6l-6 6")
_OFF_SCALE = _Group("failed, with an error off the scale", "#000000", "^", "m0 -3l3 6h-6z")
_GROUPS = _PASSED, _FAILED, _OFF_SCALE


def _log_odds(p: float) -> float:
    return _AT_ZERO if p == 0 else _AT_ONE if p == 1 else math.log10(p) - math.log10(1 - p)


class _Axis(NamedTuple):
    label: str
    #: From an input to its place across.
    place: Callable[[float], float]
    ticks: Mapping[Any, str]


def _axis(checks: Sequence[Check], variable: str) -> _Axis:
    """Any input but p is laid out evenly, on the stretch where the scale is linear."""
    if variable == "p":
        return _Axis("edge probability p", _log_odds, _P_TICKS)
    inputs = sorted({check.p for check in checks}) or [0.0]
    low, width = inputs[0], inputs[-1] - inputs[0] or 1.0

    def place(x: float) -> float:
        return _LINEAR_ODDS * (2 * (x - low) / width - 1)

    ticks = {place(x): f"{x:g}" for x in (inputs[0], inputs[len(inputs) // 2], inputs[-1])}
    return _Axis(variable, place, {_LINEAR_ODDS: ""} | ticks)


def _top(checks: Iterable[Check]) -> float:
    """The height at which errors past the scale are drawn."""
    return 10.0 * max(10, max((check.ulps for check in checks if check.ulps < _LARGEST_DRAWN), default=0))


def _marks(checks: Iterable[Check], top: float, axis: _Axis) -> Iterator[tuple[_Group, float, float]]:
    for check in checks:
        group = _PASSED if check.verdict == "ok" else _FAILED if check.ulps < top else _OFF_SCALE
        yield group, axis.place(check.p), float(min(check.ulps, top))


def _error_ticks(top: float) -> list[float]:
    decades = int(math.log10(top))
    return [0, *(10.0**exponent for exponent in range(0, decades + 1, 1 + decades // _ERROR_TICKS))]


def _first_ulp(top: float) -> float:
    """The distance from 0 to 1 ulp, in decades."""
    return max(1.0, math.log10(top) / 10)


def draw(checks: Sequence[Check], precision: str, variable: str, title: str, ax: Any) -> None:
    top, axis = _top(checks), _axis(checks, variable)
    marks = list(_marks(checks, top, axis))
    for group in _GROUPS:
        if points := [(odds, ulps) for member, odds, ulps in marks if member is group]:
            ax.plot(*zip(*points), group.marker, color=group.color, markersize=4, label=group.label)
    ax.set_xscale("symlog", linthresh=_LINEAR_ODDS, linscale=1.2)
    ax.set_xticks(list(axis.ticks), list(axis.ticks.values()), fontsize="small")
    ax.set_yscale("symlog", linthresh=1, linscale=_first_ulp(top))
    ax.set_yticks(_error_ticks(top))
    ax.set(xlabel=variable, ylabel=f"error in ulps ({precision})", title=title, ylim=(-0.3, 3 * top))
    ax.grid(True, alpha=0.3)
    if marks:
        ax.legend(fontsize="small")


# The picture's size, and the pixels at which its scales end.
_WIDTH, _HEIGHT = 720, 340
_LEFT, _RIGHT, _CEILING, _FLOOR = 80, 700, 40, 285
_GRID = 'stroke="#ddd"'


def _compressed(x: float, linear_until: float, linear_length: float) -> float:
    """Linear near 0, and logarithmic beyond."""
    size = abs(x) / linear_until
    return math.copysign(linear_length * size if size <= 1 else linear_length + math.log10(size), x)


def _column(odds: float, axis: _Axis) -> int:
    here, first, last = (_compressed(x, _LINEAR_ODDS, 1.3) for x in (odds, min(axis.ticks), max(axis.ticks)))
    return round(_LEFT + (_RIGHT - _LEFT) * (here - first) / (last - first))


def _row(ulps: float, top: float) -> int:
    here, highest = (_compressed(y, 1, _first_ulp(top)) for y in (ulps, top))
    return round(_FLOOR + (_CEILING - _FLOOR) * here / highest)


def _text(x: float, y: float, words: str, anchor: str = "middle", turn: int = 0) -> str:
    return f'<text transform="translate({x} {y}) rotate({turn})" text-anchor="{anchor}">{escape(words)}</text>'


def _symbols(group: _Group, pixels: Iterable[tuple[int, int]], name: str) -> str:
    path = "".join(f"M{x} {y}{group.path}" for x, y in pixels)
    return f'<path class="{name}" d="{path}" stroke="{group.color}" stroke-width="1.4" fill="{group.color}"/>'


def _frame(top: float, precision: str, axis: _Axis) -> Iterator[str]:
    for odds, label in axis.ticks.items():
        x = _column(odds, axis)
        yield f'<path d="M{x} {_CEILING}V{_FLOOR}" {_GRID}/>' + _text(x, _FLOOR + 22, label)
    for ulps in _error_ticks(top):
        y = _row(ulps, top)
        yield f'<path d="M{_LEFT} {y}H{_RIGHT}" {_GRID}/>' + _text(_LEFT - 10, y + 4, f"{ulps:g}", "end")
    yield _text((_LEFT + _RIGHT) / 2, _HEIGHT - 10, axis.label)
    yield _text(18, (_CEILING + _FLOOR) / 2, f"error in ulps ({precision})", turn=-90)


def svg(checks: Sequence[Check], precision: str, variable: str) -> str:
    """Marks that fall on one pixel are drawn once, so a million results make no huge picture."""
    top, axis = _top(checks), _axis(checks, variable)
    pixels: dict[_Group, set[tuple[int, int]]] = {group: set() for group in _GROUPS}
    for group, odds, ulps in _marks(checks, top, axis):
        pixels[group].add((_column(odds, axis), _row(ulps, top)))
    parts, legend_x = list(_frame(top, precision, axis)), _LEFT
    for group in filter(pixels.get, _GROUPS):
        parts.append(_symbols(group, sorted(pixels[group]), "results"))
        parts += [_symbols(group, [(legend_x, 16)], "legend"), _text(legend_x + 10, 20, group.label, "start")]
        legend_x += 40 + 7 * len(group.label)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{_WIDTH}" height="{_HEIGHT}" viewBox="0 0 {_WIDTH} {_HEIGHT}" '
        f'font-family="sans-serif" font-size="13"><rect width="100%" height="100%" fill="white"/>{"".join(parts)}</svg>'
    )
