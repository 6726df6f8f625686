"""Certified curves in matplotlib."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import pairwise
from typing import Any

from flint import fmpq

from .arithmetic.conversions import Number, Whole, flag, listed, rational, whole
from .arithmetic.rounding import to_double
from .arithmetic.spans import Span
from .engine import policy
from .engine.coverage import has_bounds
from .engine.curves import shared_spans
from .engine.definitions import Definition, models
from .engine.guesses import busy_edges
from .engine.narrowing import Effort
from .models.hypergraphs import EdgeCount, Point
from .quantities import enclosing, evaluation
from .quantities.quantity import Quantity, definition_of
from .quantities.simulating import simulate
from .results.charts import axes
from .runtime.errors import InputError, PrecisionError, TooLargeError, import_extra, shown, unless_undefined
from .runtime.progress import progress_bar, steps
from .runtime.public import public

_AXIS_LABELS = {
    "p": "edge probability p",
    "edges": "expected edges",
    "given_edges": "edges",
    "edges_per_vertex": "expected edges per vertex",
}
_DIGITS = 6
# A height that is within 2 to minus this power of the axis cannot be told from the true one, even on a long zoom.
_VISIBLE_BITS = 20
_SIMULATED_POINTS = 11
_BAND_DIGITS, _BAND_OPACITY = 3, 0.3
# Algorithm 1 can reach 1e300 and beyond, which would flatten every other curve.
_WILD = 10.0
_TAME_RANGE = (-0.1, 2.1)
# matplotlib overflows on heights near the largest float.
_LARGEST_DRAWN = 1e250


def busy_range(definition: Definition) -> fmpq:
    """A p by which the hypergraphs of this quantity are well past their thresholds."""
    reaches = []
    for part in definition.walk():
        for model in part.own_models if not part.parts or hasattr(part, "r") else ():
            reaches.append(fmpq(busy_edges(part, model), max(1, model.possible)))
    reach = min(reaches, default=fmpq(1))
    return reach if 3 * reach < 1 else fmpq(1)


def _spread(name: str, given: Any, count: int, log: bool) -> list[fmpq]:
    values = [rational(name, evaluation.near_number(name, x)) for x in listed(name, given)]
    if not (isinstance(given, tuple) and len(values) == 2):
        if not values:
            raise InputError(f"{name} must hold at least one point")
        return values
    low, high = values
    if low >= high or (log and to_double(low) <= 0):
        raise InputError(f"{name}=(low, high) needs {'0 < ' * log}low < high; got {shown(given)}")
    if not log:
        return [low + (high - low) * i / (count - 1) for i in range(count)]
    start, stop = math.log(to_double(low)), math.log(to_double(high))
    inner = (math.exp(start + (stop - start) * i / (count - 1)) for i in range(1, count - 1))
    return [low, *(min(high, rational(name, x)) for x in inner), high]


def _place(definition: Definition, axis: str, x: Any) -> dict[str, Any]:
    """The argument that puts the quantity at that point of the axis."""
    if axis != "edges_per_vertex":
        return {axis: x}
    hypergraphs = {(model.v, model.possible): model for model in models(definition)}
    if len(hypergraphs) != 1:
        raise InputError(
            f"edges per vertex need one size of hypergraph, and {definition.label()} has none; plot it against p"
        )
    [model] = hypergraphs.values()
    if not 0 <= x * model.v <= model.possible:
        most = fmpq(model.possible, model.v)
        raise InputError(f"edges per vertex must be from 0 to {most} for {definition.label()}; got {to_double(x):g}")
    return {"edges": x * model.v}


def _seen_together(definition: Definition, points: Sequence[Point], log: bool) -> dict[Point, float]:
    """The heights that one pass gives as closely as the eye can tell, where that is the quickest way."""
    spans = shared_spans(definition, points, _VISIBLE_BITS, is_absolute=not log)
    if not spans:
        return {}
    # The axis is at least as long as this, however flat the curve is.
    spread = max(span.lower for span in spans.values()) - min(span.upper for span in spans.values())

    def is_sharp(span: Span) -> bool:
        return bool(span.width * 2**_VISIBLE_BITS <= (min(spread, span.lower) if log else spread))

    return {point: to_double(span.middle) for point, span in spans.items() if is_sharp(span)}


def _heights(definition: Definition, points: Sequence[Point], log: bool) -> list[float]:
    def height(p: fmpq) -> float:
        with unless_undefined():
            return float(evaluation.certified_value(definition, p, _DIGITS))
        return math.nan

    found: dict[Any, float] = _seen_together(definition, points, log)
    others = [point for point in points if point not in found]
    if counts := [(definition, point) for point in others if isinstance(point, EdgeCount)]:
        found.update(zip(others, map(float, evaluation.evaluate_many_given(counts, _DIGITS, needs_a_float=True))))
    else:
        values = evaluation.values_together(definition, others, _DIGITS)
        ps = [p for p in others if isinstance(p, fmpq) and p not in values]
        found.update((p, float(value)) for p, value in values.items())
        found.update(zip(ps, evaluation.at_each(definition, ps, _DIGITS, height)))
    return [math.copysign(math.inf, y) if abs(y) >= _LARGEST_DRAWN else y for y in map(found.__getitem__, points)]


def _band(definition: Definition, points: Sequence[Point]) -> list[list[float]]:
    """Its lower heights and its upper heights."""

    def ends(point: Point) -> tuple[float, float]:
        with unless_undefined(), suppress(PrecisionError):  # it may be unbounded at this point
            span, _ = enclosing.narrowest(definition, point, _BAND_DIGITS, Effort(policy.BAND_SECONDS))
            return to_double(span.lower), to_double(span.upper)
        return math.nan, math.nan

    with progress_bar(definition.label()):
        return [list(side) for side in zip(*map(ends, steps(points)))]


def _curve_or_band(definition: Definition, points: Sequence[Point], band: bool | None, log: bool) -> list[list[float]]:
    """One list of heights, or two."""
    if not band:
        try:
            return [_heights(definition, points, log)]
        except TooLargeError:
            if band is not None or not has_bounds(definition):
                raise
    return _band(definition, points)


def _labelled(quantities: tuple[Any, ...]) -> list[tuple[str | None, Quantity]]:
    curves: list[tuple[str | None, Quantity]] = []
    for entry in quantities:
        if isinstance(entry, Mapping):
            curves += [(str(label), quantity) for label, quantity in entry.items()]
        else:
            curves += [(None, quantity) for quantity in (entry if isinstance(entry, list | tuple) else [entry])]
    if not curves:
        raise InputError("plot needs at least one quantity")
    return curves


@public
def plot(
    *quantities: Quantity | Iterable[Quantity] | Mapping[str, Quantity],
    p: Iterable[Number] | None = None,
    edges: Iterable[Number] | None = None,
    points: Whole = 101,
    log: bool = False,
    log_x: bool = False,
    trials: Whole | None = None,
    seed: Whole = 0,
    ax: Any = None,
    band: bool | None = None,
    given_edges: Iterable[Whole] | None = None,
    edges_per_vertex: Iterable[Number] | None = None,
) -> Any:
    """Draw the certified values of one or more quantities.

    The true probabilities are solid lines, and the paper's estimates are dashed. A triangle on the top or bottom edge
    marks a value that is off the scale: one that is infinite, far outside [0, 1], or not positive on a logarithmic
    axis. A point where a quantity is undefined leaves a gap. Each height is proved to six digits, or to within a
    millionth of the curve's range where one run serves all the points.

    Parameters
    ----------
    *quantities : Quantity, list of Quantity, or dict
        The quantities to draw. A dict maps the label of each curve to its quantity.
    p : tuple or list of numbers, optional
        The edge probabilities. A tuple ``(low, high)`` is a range, and a list gives the points themselves. Give at
        most one of `p`, `edges`, `given_edges` and `edges_per_vertex`. By default p runs from 0 to well past the
        thresholds.
    edges : tuple or list of numbers, optional
        The expected numbers of edges, as for `p`. Each quantity turns them into p by its own number of possible edges.
    points : int, default 101
        The number of points into which a range is cut.
    log : bool, default False
        Whether the vertical axis is logarithmic.
    log_x : bool, default False
        Whether the horizontal axis is logarithmic. A range is then cut evenly on that scale.
    trials : int, optional
        If given, each true probability is also simulated at about eleven of the points, with this many trials at
        each. The results are drawn with their 95% intervals.
    seed : int, default 0
        The seed of those simulations.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new figure is made.
    band : bool, optional
        Whether to draw each quantity as the band between its proved bounds. By default a band is drawn only for a
        quantity that has such bounds, and whose values are past the limits.
    given_edges : tuple or list of int, optional
        The exact numbers of edges, as for `p`.
    edges_per_vertex : tuple or list of numbers, optional
        The expected numbers of edges divided by the number of vertices, as for `p`. On this axis, the curves of a core
        at several sizes cross near its `threshold`.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that hold the curves.

    Raises
    ------
    InputError
        If there is no quantity, an argument is invalid, or `trials` is given with no true probability.
    TooLargeError
        If the values are past the limits, and no band is drawn in their place.
    MissingExtraError
        If matplotlib, which is the ``plot`` extra, is not installed.

    Examples
    --------
    >>> ax = rc.plot(rc.core(20, 3, 2), rc.algorithm1(20, 3, 2), edges=(0, 20), points=21)
    >>> ax.get_xlabel()
    'expected edges'
    >>> rc.plot([rc.core(v, 3, 2) for v in (20, 40)], edges_per_vertex=(0.4, 1.2), points=9).get_xlabel()
    'expected edges per vertex'
    """
    curves = [(label, Quantity(each := definition_of(given)), each) for label, given in _labelled(quantities)]
    given = {name: x for name, x in zip(_AXIS_LABELS, (p, edges, given_edges, edges_per_vertex)) if x is not None}
    if len(given) > 1:
        raise InputError("give at most one of p, edges, given_edges and edges_per_vertex")
    if not given:
        reach = max(busy_range(definition) for _, _, definition in curves)
        given["p"] = (reach / 1000 if log_x else 0, reach)
    [(axis, asked)] = given.items()
    xs: list[Any] = _spread(axis, asked, whole("points", points, 2, 10**6), flag("log_x", log_x))
    if axis == "given_edges":
        xs = list(dict.fromkeys(x.floor() if x.q == 1 or isinstance(asked, tuple) else x for x in xs))
    if trials is not None and all(quantity.kind != "probability" for _, quantity, _ in curves):
        raise InputError("trials needs a true event among the quantities; an estimate cannot be simulated")
    grids = [[evaluation.where(definition, **_place(definition, axis, x)) for x in xs] for _, _, definition in curves]
    ax, positions, log = axes(ax), [to_double(fmpq(x)) for x in xs], flag("log", log)
    chances: list[float] = []
    colored_heights = []
    for (label, quantity, definition), grid in zip(curves, grids):
        sides = _curve_or_band(definition, grid, None if band is None else flag("band", band), log)
        *lower, heights = (_drawable(side, log) for side in sides)
        style = "--" if quantity.kind == "estimate" else "-"
        (line,) = ax.plot(positions, heights, style, label=textwrap.fill(label or quantity.label, 48))
        if lower:
            band_label = None if ax.collections else "between proved bounds"
            ax.plot(positions, lower[0], style, color=line.get_color())
            ax.fill_between(positions, *sides, color=line.get_color(), alpha=_BAND_OPACITY, label=band_label)
        chances += [y for y in heights if not math.isnan(y)] if quantity.kind != "expression" else []
        colored_heights.append((line.get_color(), sides[-1]))
        if trials is not None and quantity.kind == "probability":
            places = [(position, _place(definition, axis, x)) for position, x in zip(positions, xs)]
            _add_simulation(ax, quantity, places, trials, whole("seed", seed), line.get_color())
    kinds = {quantity.kind for _, quantity, _ in curves}
    ax.set_xlabel(_AXIS_LABELS[axis])
    ax.set_ylabel("value" if "expression" in kinds else "probability" + " (dashed: estimate)" * ("estimate" in kinds))
    if log:
        ax.set_yscale("log")
    if log_x:
        ax.set_xscale("log")
    if any(abs(y) > _WILD for y in chances):
        ax.set_ylim((min(1.0, *chances) / 2, _WILD) if log else _TAME_RANGE)
    for color, heights in colored_heights:
        _mark_off_scale(ax, positions, heights, color)
    ax.grid(True, alpha=0.3)
    ax.legend(fontsize="small")
    return ax


def _drawable(heights: list[float], log: bool) -> list[float]:
    """With NaN, which leaves a gap, for each height that the scale has no place for."""
    return [math.nan if math.isinf(y) or (log and y <= 0) else y for y in heights]


def _mark_off_scale(ax: Any, positions: list[float], heights: list[float], color: Any) -> None:
    """Put a triangle on the edge by which the curve leaves the picture."""
    bottom, top = sorted(ax.get_ylim())
    above = [x for x, y in zip(positions, heights) if y > top]
    below = [x for x, y in zip(positions, heights) if y < bottom]
    style = {"color": color, "transform": ax.get_xaxis_transform(), "clip_on": False, "zorder": 3}
    for xs, edge, marker, label in ((above, 1, "^", "above the scale"), (below, 0, "v", "below the scale")):
        if xs:
            in_legend = label in ax.get_legend_handles_labels()[1]
            ax.scatter(xs, [edge] * len(xs), marker=marker, label=None if in_legend else label, **style)
    if above or below:
        _bridge_gaps(ax, positions, heights, color)


def _bridge_gaps(ax: Any, positions: list[float], heights: list[float], color: Any) -> None:
    """Join the curve to its triangles by dotted lines, so that no piece of it looks detached."""
    bottom, top = sorted(ax.get_ylim())
    gaps = map(math.isnan, _drawable(heights, ax.get_yscale() == "log"))
    clipped = [(x, y if math.isnan(y) else min(max(y, bottom), top)) for x, y in zip(positions, heights)]
    if bridges := [ends for ends, are_gaps in zip(pairwise(clipped), pairwise(gaps)) if any(are_gaps)]:
        lines = import_extra("matplotlib.collections", "plot").LineCollection
        ax.add_collection(lines(bridges, colors=color, linestyles=":", linewidths=1), autolim=False)


def _add_simulation(
    ax: Any, quantity: Quantity, grid: list[tuple[float, dict[str, Any]]], trials: Whole, seed: int, color: Any
) -> None:
    chosen = grid[:: max(1, (len(grid) - 1) // (_SIMULATED_POINTS - 1))]
    runs = [simulate(quantity, **where, trials=trials, seed=seed + index) for index, (_, where) in enumerate(chosen)]
    errors = [
        [run.estimate - run.interval[0] for run in runs],
        [run.interval[1] - run.estimate for run in runs],
    ]
    ax.errorbar(
        [x for x, _ in chosen],
        [run.estimate for run in runs],
        errors,
        fmt=".",
        color=color,
        capsize=2,
        label=f"simulation, {runs[0].trials:,} trials, 95% interval",
    )
