"""Breaking LaTeX mathematics into lines of a given width, in points."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from .boxes import (
    CASES_MARGIN,
    DIGIT,
    FRACTION_MARGIN,
    QUAD,
    SHORT_DELIMITER,
    Box,
    Kind,
    boxes_of,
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


def stacked(lines: Sequence[str], *, between: str = "\n") -> str:
    """One under another, flush left."""
    if len(lines) == 1:
        return lines[0]
    rows = rf" \\{between}".join(f"& {line}" for line in lines)
    return between.join([r"\begin{aligned}", rows, r"\end{aligned}"])


def _fitted(boxes: list[Box], room: float) -> str:
    return stacked(_lines(boxes, room), between=" ")


def _opened(box: Box, room: float) -> Iterator[Box]:
    """Boxes that say the same, and that each fit, as far as that can be done."""
    if box.width <= room or box.kind in (Kind.PLAIN, Kind.JOINT):
        yield box
    elif box.kind is Kind.DIGITS:
        digits = box.source.strip()
        for start in range(0, len(digits), _BLOCK):
            block = digits[start : start + _BLOCK]
            yield Box(" " * (start == 0) + block, DIGIT * len(block), Kind.DIGITS)
        yield Box(box.scripts, box.width - DIGIT * len(digits))
    elif box.kind is Kind.WORDS:
        for word in re.findall(r"\S+ *| +", box.source.strip()[len(r"\text{") : -1]):
            yield Box(rf"\text{{{word}}}", width_of_words(word))
    elif box.kind is Kind.FRACTION:
        top, bottom = (_fitted(part, room - FRACTION_MARGIN) for part in box.parts)
        yield Box(rf" \frac{{{top}}}{{{bottom}}}", room, scripts=box.scripts)
    elif box.kind is Kind.CASES:
        values, conditions = box.parts[::2], box.parts[1::2]
        for_conditions = min(room / 3, max(map(width_of, conditions)))
        rows = [
            f"{_fitted(value, room - for_conditions - CASES_MARGIN)} & {_fitted(condition, for_conditions)}"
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
    if opening and boxes:
        first = boxes[0]
        boxes[0] = Box(rf" \bigl{opening} {first.text.lstrip()}", first.width + SHORT_DELIMITER)
    if boxes:
        last, end = boxes[-1], rf" \bigr{closing}" if closing else ""
        boxes[-1] = last._replace(source=last.text + end, scripts=group.scripts, width=last.width + margin)
    yield from boxes


def _terms(boxes: Iterator[Box]) -> Iterator[list[Box]]:
    term: list[Box] = []
    for box in boxes:
        if box.kind is Kind.JOINT and term and term[-1].kind is not Kind.JOINT:
            yield term
            term = []
        term.append(box)
    yield term


def _lines(boxes: list[Box], width: float) -> list[str]:
    width = max(width, _LEAST_ROOM)
    if width_of(boxes) <= width:
        return ["".join(box.text for box in boxes).strip()]
    room = width - QUAD - DIGIT  # for the indentation, and the mark of a number that goes on
    widest_joint = max((box.width for box in boxes if box.kind is Kind.JOINT), default=0.0)
    lines: list[list[Box]] = [[]]
    used = 0.0
    for term in _terms(part for box in boxes for part in _opened(box, room - widest_joint)):
        is_whole = width_of(term) <= room
        units = [term] if is_whole else [term[:2], *([box] for box in term[2:])]
        for unit in units if is_whole or term[0].kind is Kind.JOINT else ([box] for box in term):
            if lines[-1] and used + width_of(unit) > room:
                if lines[-1][-1].kind is Kind.DIGITS and unit[0].kind is Kind.DIGITS:
                    lines[-1].append(Box(_CONTINUED, DIGIT))
                lines.append([])
                used = 0.0
            lines[-1] += unit
            used += width_of(unit)
    first, *later = ("".join(box.text for box in line).strip() for line in lines)
    return [first, *(rf"\quad {{}} {line}" for line in later)]


def lines_of(source: str, width: float) -> list[str]:
    """Each after the first is indented. Lines end before a sign where they can."""
    return [source] if width == float("inf") else _lines(boxes_of(source), width)


def for_a_notebook(*formulas: str) -> str:
    """Each starts a line."""
    lines = [line for formula in formulas for line in lines_of(formula, NOTEBOOK_WIDTH)]
    return rf"$\displaystyle {stacked(lines, between=' ')}$"
