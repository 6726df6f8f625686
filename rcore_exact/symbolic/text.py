"""Polynomials and tables as text, LaTeX and HTML. FLINT prints the numbers, so any length works."""

from __future__ import annotations

import re
import sys
import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from html import escape
from itertools import islice
from typing import NamedTuple

from flint import fmpq, fmpq_poly, fmpz

from ..runtime.public import public

Term = tuple[int, fmpq]

_LONGEST_NUMBER, _ROOM_FOR_THE_DEGREE = 20, 15


class Room(NamedTuple):
    """How much of a polynomial is shown before it is shortened."""

    terms: int
    characters: int


#: Beside a quantity's name; and for a polynomial that was asked for.
LINE, PAGE = Room(12, 90), Room(40, 600)


def terms_of(f: fmpq_poly, *, from_top: bool = False) -> Iterator[Term]:
    powers = range(f.length())
    return ((i, c) for i in (reversed(powers) if from_top else powers) if (c := f[i]))


def _integer(n: fmpz, latex: bool, short: bool) -> str:
    digits = str(n)
    if not short or len(digits) <= _LONGEST_NUMBER:
        return digits
    hidden = len(digits) - 8
    gap = rf"\langle {hidden}\text{{ digits}}\rangle " if latex else f"<{hidden} digits>"
    return digits[:4] + gap + digits[-4:]


def number(c: fmpq, *, latex: bool = False, short: bool = False) -> str:
    top, bottom = (_integer(n, latex, short) for n in (abs(c.p), c.q))
    size = top if c.q == 1 else rf"\frac{{{top}}}{{{bottom}}}" if latex else f"{top}/{bottom}"
    return f"-{size}" if c < 0 else size


# LaTeX and MathJax agree on these only outside of text.
_SPECIAL = {c: "\\" + c for c in "_%&#${}"} | {c: f"{{{c}}}" for c in "<>|"}
_SPECIAL |= {"\\": r"\backslash{}", "^": r"\hat{\ }", "~": r"{\sim}"}


def words(plain: str) -> str:
    """As text within LaTeX mathematics."""
    parts = re.split(f"([{re.escape(''.join(_SPECIAL))}])", " ".join(plain.split()))
    return "".join(_SPECIAL.get(part, rf"\text{{{part}}}") for part in parts if part)


def pieces(terms: Iterable[Term], variable: str, *, latex: bool, short: bool = False) -> Iterator[str]:
    """Each term with the sign that joins it to the one before."""
    for index, (i, c) in enumerate(terms):
        power = "" if i == 0 else variable if i == 1 else f"{variable}^{{{i}}}" if latex else f"{variable}^{i}"
        size = "" if power and abs(c) == 1 else number(abs(c), latex=latex, short=short)
        sign = (" - " if c < 0 else " + ") if index else "-" * (c < 0)
        yield sign + (" " if latex else "*").join(filter(None, (size, power)))


def in_full(f: fmpq_poly, variable: str = "p", *, latex: bool = False) -> str:
    return "".join(pieces(terms_of(f), variable, latex=latex)) or "0"


def quotient(top: fmpq_poly, bottom: fmpq_poly, variable: str = "p", *, latex: bool = False) -> str:
    above, below = (in_full(f, variable, latex=latex) for f in (top, bottom))
    return above if bottom.is_one() else rf"\frac{{{above}}}{{{below}}}" if latex else f"({above}) / ({below})"


def with_remainder(terms: str, variable: str, order: int | None, *, latex: bool) -> str:
    if order is None:
        return terms
    return f"{terms} + O({variable}^{{{order}}})" if latex else f"{terms} + O({variable}^{order})"


def shortened(f: fmpq_poly, variable: str = "p", *, latex: bool, room: Room = LINE, has_degree: bool = True) -> str:
    """The whole polynomial if it fits, or else one line with its first and last terms and its degree."""
    lowest = list(islice(terms_of(f), room.terms + 1))

    def fits(terms: list[Term], characters: int) -> bool:
        return len("".join(pieces(terms, variable, latex=False, short=True))) <= characters

    if len(lowest) <= 2 or (len(lowest) <= room.terms and fits(lowest, room.characters)):
        is_brief = room == LINE or any(c.height_bits() > room.characters for _, c in lowest)
        return "".join(pieces(lowest, variable, latex=latex, short=is_brief)) or "0"
    highest = list(islice(terms_of(f, from_top=True), 2))[::-1]
    for head, tail in (*((head, 2) for head in range(LINE.terms - 2, 2, -1)), (3, 1), (2, 1), (1, 1)):
        kept = lowest[:head] + highest[-tail:]
        if head + tail < len(lowest) and fits(kept, LINE.characters - _ROOM_FOR_THE_DEGREE):
            break
    parts = list(pieces(kept, variable, latex=latex, short=True))
    parts.insert(head, r" + \cdots" if latex else " + ...")
    degree = rf"\quad (\text{{degree }} {f.degree()})" if latex else f"  (degree {f.degree()})"
    return "".join(parts) + degree * has_degree


# Tables for terminals and notebooks. Every HTML cell is escaped, so text stays text.

#: These classes stop MathJax from typesetting text that happens to hold dollar signs.
PLAIN_TEXT = "tex2jax_ignore mathjax_ignore"


def html_row(tag: str, cells: Sequence[object], *, may_wrap: bool = True) -> str:
    style = "text-align:left" if may_wrap else "text-align:left;white-space:nowrap"
    return "<tr>" + "".join(f'<{tag} style="{style}">{escape(str(cell))}</{tag}>' for cell in cells) + "</tr>"


def html_table(lines: Iterable[str], header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Some lines of text, then a table if it has rows."""
    body = "".join(html_row("td", cells) for cells in rows)
    table = f"<table><thead>{html_row('th', header)}</thead><tbody>{body}</tbody></table>" if body else ""
    return f'<div class="{PLAIN_TEXT}"><p>{"<br>".join(map(escape, lines))}</p>{table}</div>'


def text_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> list[str]:
    """Lines with aligned columns; none if there are no rows."""
    cells = [list(header), *([str(cell) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in cells] if len(cells) > 1 else []


class Tabulated:
    """A result that shows as some lines over a table, in a terminal and in a notebook alike."""

    def _tabulated(self) -> tuple[list[str], Sequence[str], Iterable[Sequence[object]]]:
        """The lines, the header and the rows."""
        raise NotImplementedError

    def __repr__(self) -> str:
        lines, header, rows = self._tabulated()
        return "\n".join([*lines, *text_table(header, rows)])

    def _repr_html_(self) -> str:
        return html_table(*self._tabulated())


# Lifting Python's limit on the digits of a printed int, which stops SymPy's printers.

_lock = threading.RLock()


@public
@contextmanager
def long_integers() -> Iterator[None]:
    """Let Python print integers of over 4,300 digits inside a ``with`` block.

    Python normally raises `ValueError` when it is asked to turn so long an integer into text. Use this block to print
    the result of `Quantity.counts`, or a SymPy expression of your own. What `Quantity.to_sympy` returns prints without
    it. Python's limit belongs to the whole process, so it is lifted for every thread until the block ends.

    Yields
    ------
    None
        The block needs no ``as``.

    See Also
    --------
    printable : Make one SymPy sum or product print without a block.

    Examples
    --------
    >>> with rc.long_integers():
    ...     len(str(10**5000))
    5001
    """
    if not hasattr(sys, "get_int_max_str_digits"):  # Python before 3.10.7 has no limit
        yield
        return
    with _lock:
        saved = sys.get_int_max_str_digits()
        try:
            sys.set_int_max_str_digits(0)
            yield
        finally:
            sys.set_int_max_str_digits(saved)
