"""Places on the p axis at which the sign of any polynomial can be told exactly: at a point, or just beside it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

from flint import arb, fmpq, fmpq_poly, fmpz_poly

from .roots import descartes_bound, squarefree, without_end_roots

#: A side is one of these, or -1 for the left.
AT, RIGHT = 0, 1


def sign(x: fmpq | arb) -> int:
    return int(x > 0) - int(x < 0)


class Place(Protocol):
    def sign_of(self, f: fmpq_poly, side: int) -> int: ...

    def is_at(self, x: fmpq) -> bool: ...

    def __hash__(self) -> int: ...


@dataclass(frozen=True)
class RationalPoint:
    x: fmpq

    def sign_of(self, f: fmpq_poly, side: int) -> int:
        """Beside the point, that of the first derivative that does not vanish there."""
        flips = 1
        while side != AT and f(self.x) == 0 and not f.is_zero():
            f, flips = f.derivative(), flips * side
        return flips * sign(f(self.x))

    def is_at(self, x: fmpq) -> bool:
        return x == self.x


class Landmarks:
    """The roots in (0,1) of every polynomial whose sign has been asked."""

    def __init__(self) -> None:
        #: A squarefree polynomial with just those roots in (0,1), and none at 0 or 1.
        self.product = fmpz_poly([1])
        self._simple: dict[tuple[object, ...], fmpz_poly] = {}

    def add(self, f: fmpq_poly) -> fmpz_poly:
        """Return a squarefree polynomial with the same roots in (0,1) as f."""
        if f.degree() <= 0:
            return fmpz_poly([1])
        if (key := tuple(f.numer().coeffs())) not in self._simple:
            trimmed = without_end_roots(f)
            may_have_roots = trimmed.degree() > 0 and descartes_bound(trimmed) > 0
            self._simple[key] = simple = squarefree(trimmed) if may_have_roots else fmpz_poly([1])
            self.product *= simple // simple.gcd(self.product)
        return self._simple[key]


@dataclass(frozen=True, eq=False)
class Landmark:
    """The only landmark between two points inside (0,1) that are none; or one such point, if they are equal.

    Its signs are right provided that asking for them adds no new landmark.
    """

    landmarks: Landmarks
    left: fmpq
    right: fmpq

    def sign_of(self, f: fmpq_poly, side: int) -> int:
        simple = self.landmarks.add(f)
        if side == AT and simple(self.left) * simple(self.right) < 0:
            return 0
        return sign(f(self.right if side == RIGHT else self.left))

    def is_at(self, x: fmpq) -> bool:
        """It is asked only about the ends of the axis, and points beyond them."""
        return False
