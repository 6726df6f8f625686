"""LaTeX mathematics as a row of boxes. Widths are in points, for Computer Modern at 10 pt, and err on the wide side."""

from __future__ import annotations

import re
from collections.abc import Iterable
from enum import Enum, auto
from typing import NamedTuple


class Kind(Enum):
    PLAIN = auto()
    #: A sign or a relation, before which a line may well end.
    JOINT = auto()
    DIGITS = auto()
    WORDS = auto()
    #: In braces, or between \left and \right.
    GROUP = auto()
    #: A command such as \sqrt, with the argument that must stay in its braces.
    COMMAND = auto()
    FRACTION = auto()
    CASES = auto()


class Box(NamedTuple):
    #: With the space before it, and without its scripts.
    source: str
    width: float
    kind: Kind = Kind.PLAIN
    #: What a group holds; the top and bottom of a fraction; or each value and condition of some cases.
    parts: tuple[list[Box], ...] = ()
    #: Of a group, and empty for braces; or all that stands before and after the argument of a command.
    delimiters: tuple[str, str] = ("", "")
    scripts: str = ""

    @property
    def text(self) -> str:
        return self.source + self.scripts


DIGIT, QUAD = 5.0, 10.0
#: What surrounds the parts of a fraction, and of some cases.
FRACTION_MARGIN, CASES_MARGIN = 2.5, 24.0
#: A parenthesis that has grown a little, and one that has grown to hold a fraction or a sum.
_SHORT_DELIMITER, TALL_DELIMITER = 6.3, 9.7
_SCRIPT_SCALE, _AFTER_A_SCRIPT = 0.82, 0.5
_SIGN, RELATION, _LARGE_OPERATOR = 12.3, 13.4, 18.0
_SMALL_LETTER, _CAPITAL = 6.0, 9.3
_JOINTS = {
    **dict.fromkeys(("+", "-", r"\times", r"\cdot", r"\wedge", r"\vee"), _SIGN),
    **dict.fromkeys(("=", "<", ">", r"\le", r"\leq", r"\ge", r"\geq", r"\neq"), RELATION),
    r"\rightarrow": 15.6,
    r"\to": 15.6,
    r"\quad": QUAD,
}
_WIDTHS = {
    **dict.fromkeys("()", 3.9),
    **dict.fromkeys("[]|.'!", 2.9),
    **dict.fromkeys((",", ";", "/", r"\_", r"\backslash"), 5.0),
    **dict.fromkeys((r"\ ", r"\,", r"\:"), 3.4),
    **dict.fromkeys("mw", 8.8),
    **dict.fromkeys(("M", "W", r"\infty"), 10.9),
    **dict.fromkeys((r"\sum", r"\prod", r"\cdots"), _LARGE_OPERATOR),
    **dict.fromkeys((r"\big", r"\bigl", r"\bigr"), 1.0),
    r"\displaystyle": 0.0,
}
_UPRIGHT = {**dict.fromkeys(" .,:;'!ijlfrts()[]-", 4.0), **dict.fromkeys("mw", 8.4), **dict.fromkeys("MW", 10.3)}
_UPRIGHT_SMALL, _UPRIGHT_OTHER = 5.6, 8.0

_TOKEN = re.compile(r"\s*(?:\\text\{[^{}]*\}|\\(?:begin|end)\{\w+\}|\\[A-Za-z]+|\\.|\d+|.)", re.S)
_TALL = re.compile(r"\\(frac|binom|sum|prod|begin)")
_END_OF_CASES = r"\end{cases}"


def width_of(boxes: Iterable[Box]) -> float:
    return sum(box.width for box in boxes)


def is_tall(boxes: Iterable[Box]) -> bool:
    return any(_TALL.search(box.text) for box in boxes)


def width_of_words(words: str) -> float:
    return sum(_UPRIGHT.get(c, _UPRIGHT_SMALL if c.islower() or c.isdigit() else _UPRIGHT_OTHER) for c in words)


class _Reader:
    def __init__(self, source: str) -> None:
        self.tokens: list[str] = _TOKEN.findall(source.rstrip())
        self.place = 0

    def _next(self) -> str | None:
        return (self.tokens[self.place].lstrip() or " ") if self.place < len(self.tokens) else None

    def _take(self) -> str:
        token = self._next() or ""
        self.place += 1
        return token

    def row(self, *ends: str) -> list[Box]:
        boxes = []
        while self._next() not in (None, *ends):
            boxes.append(self._with_scripts(self._box()))
        return boxes

    def _with_scripts(self, box: Box) -> Box:
        start, widest = self.place, 0.0
        while self._next() in ("^", "_"):
            self._take()
            widest = max(widest, _SCRIPT_SCALE * self._box().width + _AFTER_A_SCRIPT)
        if not widest:
            return box
        are_limits = box.source.strip() in (r"\sum", r"\prod")
        width = max(box.width, widest + _WIDTHS[r"\,"]) if are_limits else box.width + widest
        return box._replace(width=width, scripts="".join(self.tokens[start : self.place]))

    def _box(self) -> Box:
        start = self.place
        box = self._begun_by(self._take())
        return box._replace(source="".join(self.tokens[start : self.place]))

    def _begun_by(self, token: str) -> Box:
        if token == "{":
            inside = self.row("}")
            self._take()
            return Box("", width_of(inside), Kind.GROUP, (inside,))
        if token == r"\left":
            opening, inside, _, closing = self._take(), self.row(r"\right"), self._take(), self._take()
            each = TALL_DELIMITER if is_tall(inside) else _SHORT_DELIMITER
            return Box("", width_of(inside) + 2 * each, Kind.GROUP, (inside,), (opening, closing))
        if token in (r"\frac", r"\binom"):
            top, bottom = self._box(), self._box()
            if token == r"\binom":
                return Box("", max(top.width, bottom.width) + 2 * TALL_DELIMITER)
            parts = tuple(each.parts[0] if each.parts else [each] for each in (top, bottom))
            return Box("", max(top.width, bottom.width) + FRACTION_MARGIN, Kind.FRACTION, parts)
        if token in (r"\mathrm", r"\operatorname"):
            return Box("", self._box().width)
        if token == r"\begin{cases}":
            return self._cases()
        if token.startswith(r"\text{"):
            return Box("", width_of_words(token[len(r"\text{") : -1]), Kind.WORDS)
        if token.isdigit():
            return Box("", DIGIT * len(token), Kind.DIGITS)
        if token in _JOINTS:
            return Box("", _JOINTS[token], Kind.JOINT)
        if token == r"\sqrt" or (re.fullmatch(r"\\[A-Za-z]+", token) and self._is_at_an_argument()):
            return self._command(token)
        letters = token.lstrip("\\")
        return Box("", _WIDTHS.get(token, len(letters) * (_SMALL_LETTER if letters.islower() else _CAPITAL)))

    def _is_at_an_argument(self) -> bool:
        return self.tokens[self.place : self.place + 1] == ["{"]

    def _command(self, name: str) -> Box:
        while self._next() not in (None, "{"):  # the degree of a root
            name += self._take()
        argument = self._box()
        return Box("", argument.width + _LARGE_OPERATOR, Kind.COMMAND, argument.parts, (name + "{", "}"))

    def _cases(self) -> Box:
        cells = [self.row("&", r"\\", _END_OF_CASES)]
        while self._take() not in (_END_OF_CASES, ""):
            cells.append(self.row("&", r"\\", _END_OF_CASES))
        values, conditions = (max(map(width_of, cells[column::2]), default=0.0) for column in (0, 1))
        return Box("", values + conditions + CASES_MARGIN, Kind.CASES, tuple(cells))


def boxes_of(source: str) -> list[Box]:
    return _Reader(source).row()
