"""Closing in on a root with enclosures, at sizes where exact values are too slow."""

from __future__ import annotations

from collections.abc import Iterator

from flint import arb, fmpq

from ..arithmetic.precision import precision
from ..arithmetic.roots import Bracket
from ..arithmetic.spans import Span
from ..definitions.base import Definition
from ..routes.large.combining import Attempt, attempts
from ..routes.narrowing import Effort

# A bracket asks for this many bits when it only needs a sign.
_SIGN_BITS = 8
# The ends of a root's enclosure are found to this share of the stretch on which the sign is unknown.
_END_SHARE = fmpq(1, 20)


class UnknownSign(Exception):
    """The bounds at `p` hold zero."""

    def __init__(self, p: fmpq) -> None:
        self.p = p


class SignsByBounds:
    """A function for a `Bracket`. Its sign is proved; its size, which only guides the search, may be rough."""

    def __init__(self, gap: Definition, effort: Effort) -> None:
        self._gap, self._effort = gap, effort
        self._known: dict[fmpq, Span] = {}
        #: For each p, the most bits that have been tried for.
        self._tried: dict[fmpq, int] = {}

    def _attempts(self, p: fmpq, bits: int, lost: int) -> Iterator[Attempt]:
        if p not in self._tried:
            yield next(attempts(self._gap, p, bits, Effort(0.0), lost))
        if self._tried.get(p, 0) < bits:
            self._tried[p] = bits
            yield from attempts(self._gap, p, bits, self._effort, lost)

    def __call__(self, p: fmpq, bits: int, lost: int) -> arb:
        def is_enough() -> bool:
            return p in self._known and (bits <= _SIGN_BITS or self._known[p].accuracy >= bits)

        for attempt in () if is_enough() else self._attempts(p, bits, lost):
            span = attempt.run()
            if isinstance(span, Span) and (span.lower > 0 or span.upper < 0 or not span.width):
                self._known[p] = span & self._known.get(p, span)
            if is_enough():
                break
            if attempt.stopped:
                raise attempt.stopped
        if p not in self._known:
            raise UnknownSign(p)
        with precision(bits + _SIGN_BITS):
            return arb((self._known[p].lower + self._known[p].upper) / 2)


def close_in(root: Bracket, bits: int) -> None:
    """To that many bits, or else to the edges of the stretch on which the bounds leave the sign unknown."""
    unknown: list[fmpq] = []
    while root.high - root.low > root.high / fmpq(2) ** bits:
        try:
            if not (inside := [p for p in unknown if root.low < p < root.high]):
                return root.narrow(bits)
            first, last = min(inside), max(inside)
            if max(first - root.low, root.high - last) <= (last - first) * _END_SHARE:
                return None
            root.cut((root.low + first) / 2 if first - root.low > root.high - last else (last + root.high) / 2)
        except UnknownSign as error:
            unknown.append(error.p)
    return None
