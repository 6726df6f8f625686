"""Polynomials as text and LaTeX, lowest power first. FLINT prints the numbers, so any length works."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from flint import fmpq, fmpq_poly, fmpz

Term = tuple[int, fmpq]

_LONGEST_NUMBER = 20


class Room(NamedTuple):
    """How much of a polynomial is shown before it is shortened."""

    terms: int
    characters: int


#: Beside a quantity's name; and for a polynomial that was asked for.
LINE, PAGE = Room(9, 75), Room(40, 600)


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


def with_remainder(terms: str, order: int | None, *, latex: bool) -> str:
    if order is None:
        return terms
    return f"{terms} + O(p^{{{order}}})" if latex else f"{terms} + O(p^{order})"


def shortened(f: fmpq_poly, variable: str = "p", *, latex: bool, room: Room = LINE, has_degree: bool = True) -> str:
    """The whole polynomial if it fits, or else one line with its first and last terms and its degree."""
    lowest = list(islice(terms_of(f), room.terms + 1))

    def fits(terms: list[Term], characters: int) -> bool:
        return len("".join(pieces(terms, variable, latex=False, short=True))) <= characters

    if len(lowest) <= 2 or (len(lowest) <= room.terms and fits(lowest, room.characters)):
        is_brief = room == LINE or any(c.height_bits() > room.characters for _, c in lowest)
        return "".join(pieces(lowest, variable, latex=latex, short=is_brief)) or "0"
    highest = list(islice(terms_of(f, from_top=True), 2))[::-1]
    for head, tail in ((3, 2), (3, 1), (2, 1), (1, 1)):
        kept = lowest[:head] + highest[-tail:]
        if head + tail < len(lowest) and fits(kept, LINE.characters):
            break
    parts = list(pieces(kept, variable, latex=latex, short=True))
    parts.insert(head, r" + \cdots" if latex else " + ...")
    degree = rf"\quad (\text{{degree }} {f.degree()})" if latex else f"  (degree {f.degree()})"
    return "".join(parts) + degree * has_degree
