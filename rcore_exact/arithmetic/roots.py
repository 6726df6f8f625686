"""Real roots with proof: isolating those of a polynomial in (0,1), and narrowing a bracket."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Protocol

from flint import arb, fmpq, fmpq_poly, fmpz_poly

from ..runtime.progress import steps
from .conversions import dyadic
from .polynomials import X, valuation
from .precision import precision
from .rounding import floor_log2

#: function(x, bits, known) is a ball that is exactly zero, or has `bits` of relative accuracy.
#: `known` is the number of leading bits in which x is known to agree with the root.
Function = Callable[[fmpq, int, int], arb]


@dataclass
class Bracket:
    """One root, with 0 <= low < root < high and opposite signs at the ends, or low = root = high."""

    function: Function
    low: fmpq
    high: fmpq

    def __post_init__(self) -> None:
        self._rising = self.low == self.high or self.function(self.low, 8, 0) < 0

    def _known_bits(self) -> int:
        return max(0, floor_log2(self.high / (self.high - self.low)))

    def cut(self, x: fmpq) -> None:
        """Keep the side of x that holds the root."""
        if self.low < x < self.high:
            value = self.function(x, 8, self._known_bits())
            if value.is_zero():
                self.low = self.high = x
            elif (value < 0) == self._rising:
                self.low = x
            else:
                self.high = x

    def side_of(self, x: fmpq) -> int:
        """The sign of the root less x."""
        self.cut(x)
        return int(self.high > x) - int(self.low < x)

    def halve(self) -> None:
        self.cut((self.low + self.high) / 2)

    def leave_zero(self, most_bits: float = math.inf) -> bool:
        """Move the low end above 0, as the root may be 1e-300. False if it is smaller than about 2**-most_bits."""
        drop = 1
        while self.low == 0 < self.high:
            if drop > most_bits:
                return False
            self.cut(self.high / fmpq(2) ** drop)
            drop *= 2
        return True

    def narrow(self, bits: int) -> None:
        """Until the width is under 2**-bits of the root."""
        self.leave_zero()
        while self.high > 4 * self.low:
            self.cut(self.low * fmpq(2) ** (floor_log2(self.high / self.low) // 2))
        gain = 2
        while self.low < self.high and self._known_bits() < bits:
            gain = min(gain, bits - self._known_bits() + 2)
            gain = 2 * gain if self._secant_step(gain) else max(2, gain // 2)

    def _secant_step(self, gain: int) -> bool:
        """Abbott's quadratic refinement: guess which of 2**gain cells holds the root, and check."""
        start, cell = self.low, (self.high - self.low) / fmpq(2) ** gain
        left, right = (self.function(end, gain + 8, self._known_bits()) for end in (self.low, self.high))
        with precision(gain + 16):
            share = left / (left - right)
            index = (dyadic((share.mid() + 4).mid()) - 4) * fmpq(2) ** gain if share.is_finite() else fmpq(1)
        guess = start + cell * (index + fmpq(1, 2)).floor()
        self.cut(guess)
        self.cut(guess + cell if self.low >= guess else guess - cell)
        if self.high - self.low <= cell:
            return True
        self.halve()
        return False


def points_between(low: fmpq, roots: list[Bracket], high: fmpq) -> list[fmpq]:
    """One point before, between and after brackets that lie in order, strictly apart, from `low` to `high`."""
    walls = [low, *(end for root in roots for end in (root.low, root.high)), high]
    return [(start + stop) / 2 for start, stop in zip(walls[::2], walls[1::2])]


def first_where(holds: Callable[[int], bool], low: int, high: int, near_enough: int = 1) -> int:
    """Bisect for a number in (low, high] where it holds, given that it does at `high`."""
    while high - low > near_enough:
        middle = (low + high) // 2
        low, high = (low, middle) if holds(middle) else (middle, high)
    return high


def last_where(holds: Callable[[int], bool], low: int, high: int, near_enough: int = 1) -> int:
    """Bisect for a number in [low, high) where it holds, given that it does at `low`."""
    return -first_where(lambda minus: holds(-minus), -high, -low, near_enough)


def first_where_below(holds: Callable[[int], bool], low: int, high: int) -> int:
    """As `first_where`, in fewer steps where the number is near `high`."""
    stride = 1
    while high - stride > low and holds(high - stride):
        high, stride = high - stride, 2 * stride
    return first_where(holds, max(low, high - stride), high)


def last_where_above(holds: Callable[[int], bool], low: int, high: int) -> int:
    """As `last_where`, in fewer steps where the number is near `low`."""
    return -first_where_below(lambda minus: holds(-minus), -high, -low)


def exact_function(f: fmpz_poly) -> Function:
    def value(x: fmpq, bits: int, known: int) -> arb:
        with precision(bits + 8):
            return arb(f(x))

    return value


def without_end_roots(f: fmpq_poly) -> fmpz_poly:
    """A non-zero polynomial, cleared of denominators and of its roots at 0 and 1."""
    f = f.right_shift(valuation(f))
    if f(1) == 0:
        flipped = f(1 - X)
        f = flipped.right_shift(valuation(flipped))(1 - X)
    return f.numer()


def squarefree(f: fmpz_poly) -> fmpz_poly:
    return f // f.gcd(f.derivative()) if f.degree() > 0 else fmpz_poly([1])


def descartes_bound(f: fmpz_poly) -> int:
    """At least the number of roots in (0,1), and of the same parity."""
    signs = [c > 0 for c in fmpz_poly(f.coeffs()[::-1])(fmpz_poly([1, 1])).coeffs() if c]
    return sum(a != b for a, b in pairwise(signs))


def isolate(f: fmpz_poly, before_step: Callable[[fmpz_poly], None]) -> list[Bracket]:
    """Brackets, in order and strictly apart, for the roots in (0,1) of a squarefree f with f(0) f(1) != 0.

    Bisection with Descartes' rule of signs. `before_step` sees each polynomial before work on it starts.
    """
    found: list[tuple[fmpq, fmpq]] = []
    pending = [(f, fmpq(0), fmpq(1))]
    for piece, low, high in steps(iter(lambda: pending.pop() if pending else None, None)):
        before_step(piece)
        bound = descartes_bound(piece)
        if bound == 1:
            found.append((low, high))
        elif bound > 1:
            degree, middle = piece.degree(), (low + high) / 2
            left = fmpz_poly([c << (degree - i) for i, c in enumerate(piece.coeffs())])
            left //= left.content()
            if left(1) == 0:
                found.append((middle, middle))
                left //= fmpz_poly([-1, 1])
                f //= fmpz_poly([-middle.p, middle.q])
            pending.extend([(left(fmpz_poly([1, 1])), middle, high), (left, low, middle)])
    brackets = [Bracket(exact_function(f), *ends) for ends in sorted(found)]
    walls = [Bracket(exact_function(f), end, end) for end in (fmpq(0), fmpq(1))]
    for before, after in pairwise([walls[0], *brackets, walls[1]]):
        while before.high >= after.low:
            before.halve()
            after.halve()
    return brackets


# Places on the p axis at which the sign of any polynomial can be told exactly: at a point, or just beside it.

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
