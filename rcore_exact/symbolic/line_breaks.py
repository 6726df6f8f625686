"""Breaking LaTeX mathematics into lines of a given width, in points."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence

from .boxes import (
    CASES_MARGIN,
    DIGIT,
    FRACTION_MARGIN,
    QUAD,
    RELATION,
    TALL_DELIMITER,
    Box,
    Kind,
    boxes_of,
    is_tall,
    width_of,
    width_of_words,
)

#: Of the output of a notebook's cell.
NOTEBOOK_WIDTH = 480.0
# No part is squeezed into less than this, which holds a few digits.
_LEAST_ROOM = 50.0
# A number that is too long for a line is cut into blocks of this many digits.
_BLOCK = 5
#: It ends a line that stops in the middle of a number.
_CONTINUED = r"\backslash"


def stacked(lines: Sequence[str], *, between: str = "\n", hanging: bool = False) -> str:
    """One under another, flush left. If they hang, the first is level with what stands beside them."""
    if len(lines) == 1:
        return lines[0]
    rows = rf" \\{between}".join(f"& {line}" for line in lines)
    return between.join([r"\begin{aligned}" + "[t]" * hanging, rows, r"\end{aligned}"])


def _fitted(boxes: list[Box], room: float, *, hanging: bool = False) -> str:
    return stacked(_lines(boxes, room), between=" ", hanging=hanging)


def _opened(box: Box, room: float) -> Iterator[Box]:
    """Boxes that say the same, and that each fit, as far as that can be done."""
    if box.width <= room or box.kind in (Kind.PLAIN, Kind.JOINT):
        yield box
    elif box.kind is Kind.DIGITS:
        digits = box.source.strip()
        for start in range(0, len(digits), _BLOCK):
            block = digits[start : start + _BLOCK]
            yield Box(box.source.removesuffix(digits) * (start == 0) + block, DIGIT * len(block), Kind.DIGITS)
        yield from [Box(box.scripts, box.width - DIGIT * len(digits))] * bool(box.scripts)
    elif box.kind is Kind.WORDS:
        for word in re.findall(r"\S+ *| +", box.source.strip()[len(r"\text{") : -1]):
            yield Box(rf" \text{{{word}}}", width_of_words(word))
    elif box.kind is Kind.COMMAND:
        (argument,), (before, after) = box.parts, box.delimiters
        margin = box.width - width_of(argument)
        yield Box(f" {before}{_fitted(argument, room - margin)}{after}", room, scripts=box.scripts)
    elif box.kind is Kind.FRACTION:
        top, bottom = (_fitted(part, room - FRACTION_MARGIN) for part in box.parts)
        yield Box(rf" \frac{{{top}}}{{{bottom}}}", room, scripts=box.scripts)
    elif box.kind is Kind.CASES:
        values, conditions = box.parts[::2], box.parts[1::2]
        for_conditions = min(room / 3, max(map(width_of, conditions)))
        for_values = room - for_conditions - CASES_MARGIN
        rows = [
            f"{_fitted(value, for_values, hanging=True)} & {_fitted(condition, for_conditions, hanging=True)}"
            for value, condition in zip(values, conditions)
        ]
        yield Box(r" \begin{cases} " + r" \\ ".join(rows) + r" \end{cases}", room)
    else:
        yield from _opened_group(box, room)


def _opened_group(group: Box, room: float) -> Iterator[Box]:
    r"""A line cannot end between \left and \right, so they become delimiters of a fixed size."""
    (inside,), (opening, closing) = group.parts, group.delimiters
    margin = group.width - width_of(inside)
    boxes = [part for box in inside for part in _opened(box, max(_LEAST_ROOM, room - margin))]
    size = r"\bigg" if is_tall(inside) else r"\big"
    if opening and boxes:
        first, start = boxes[0], f" {size}l{opening} "
        kind = Kind.PLAIN if first.kind is Kind.JOINT else first.kind
        boxes[0] = first._replace(source=start + first.source.lstrip(), width=first.width + TALL_DELIMITER, kind=kind)
    if boxes:
        last, end = boxes[-1], f" {size}r{closing}" if closing else ""
        boxes[-1] = last._replace(scripts=last.scripts + end + group.scripts, width=last.width + margin)
    yield from boxes


def _runs(boxes: Iterable[Box], may_part: Callable[[Box, Box], bool]) -> Iterator[list[Box]]:
    run: list[Box] = []
    for box in boxes:
        if run and run[-1].kind is not Kind.JOINT and may_part(run[-1], box):
            yield run
            run = []
        run.append(box)
    yield run


def _are_one_number(before: Box, after: Box) -> bool:
    return before.kind is after.kind is Kind.DIGITS and after.source.isdigit()


def _are_factors(before: Box, after: Box) -> bool:
    is_spaced = after.source[:1].isspace() or before.text.endswith(" ")
    return (is_spaced and before.source.strip() not in (r"\sum", r"\prod")) or _are_one_number(before, after)


#: Where a line may end, from the best place to the worst: before a sign, between factors, and anywhere.
_PLACES: tuple[Callable[[Box, Box], bool], ...] = (
    lambda before, after: after.kind is Kind.JOINT,
    _are_factors,
    lambda before, after: True,
)


def _unbroken(boxes: list[Box], room: float, depth: int = 0) -> Iterator[list[Box]]:
    """The runs that stay on one line."""
    for run in _runs(boxes, _PLACES[depth]):
        is_final = width_of(run) <= room or depth + 1 == len(_PLACES)
        yield from [run] if is_final else _unbroken(run, room, depth + 1)


def _joined(boxes: list[Box]) -> str:
    return re.sub(r"(\\ |\s)+$", "", "".join(box.text for box in boxes)).lstrip()


def _lines(boxes: list[Box], width: float) -> list[str]:
    width = max(width, _LEAST_ROOM)
    if width_of(boxes) <= width:
        return [_joined(boxes)]
    room = width - QUAD - DIGIT  # for the indentation, and the mark of a number that goes on
    lines: list[list[Box]] = [[]]
    used = 0.0
    for run in _unbroken([part for box in boxes for part in _opened(box, room - RELATION)], room):
        if lines[-1] and used + width_of(run) > room:
            lines[-1] += [Box(_CONTINUED, DIGIT)] * _are_one_number(lines[-1][-1], run[0])
            lines.append([])
            used = 0.0
        lines[-1] += run
        used += width_of(run)
    first, *later = map(_joined, lines)
    return [first, *(rf"\quad {{}} {line}" for line in later)]


def lines_of(source: str, width: float) -> list[str]:
    """Each after the first is indented. Lines end before a sign where they can."""
    return [source] if width == float("inf") else _lines(boxes_of(source), width)


def for_a_notebook(*formulas: str) -> str:
    """Each starts a line."""
    lines = [line for formula in formulas for line in lines_of(formula, NOTEBOOK_WIDTH)]
    return rf"$\displaystyle {stacked(lines, between=' ')}$"
