"""Proved bounds on degrees. Running a formula in this ring bounds the degree of its result."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TypeAlias

from flint import fmpq

from .base import Exact, Ring

#: A whole number, or infinity where the bound would be too long to be of use.
Bound: TypeAlias = int | float
_LONGEST_BITS = 20_000


def binomial_bound(n: int, k: int) -> Bound:
    return math.comb(n, k) if min(k, n - k) * n.bit_length() <= _LONGEST_BITS else math.inf


def _plus(a: Bound, b: Bound) -> Bound:
    return math.inf if math.inf in (a, b) else a + b


def _times(n: int, a: Bound) -> Bound:
    if n == 0 or a == 0:
        return 0
    return math.inf if a == math.inf or int(n * a).bit_length() > _LONGEST_BITS else n * a


@dataclass(frozen=True, slots=True)
class Degrees:
    """The function is a quotient of polynomials of at most these degrees."""

    top: Bound
    bottom: Bound = 0
    #: A bound on the different roots of the bottom, if a better one than its degree is known.
    different_roots: Bound = math.inf

    @property
    def poles(self) -> Bound:
        return min(self.bottom, self.different_roots)

    @property
    def largest(self) -> Bound:
        return max(self.top, self.bottom)

    def __add__(self, other: Degrees) -> Degrees:
        top = max(_plus(self.top, other.bottom), _plus(other.top, self.bottom))
        return Degrees(top, _plus(self.bottom, other.bottom), _plus(self.poles, other.poles))

    __sub__ = __add__

    def __neg__(self) -> Degrees:
        return self

    def __mul__(self, other: Degrees) -> Degrees:
        return Degrees(_plus(self.top, other.top), _plus(self.bottom, other.bottom), _plus(self.poles, other.poles))

    def __truediv__(self, other: Degrees) -> Degrees:
        return self * Degrees(other.bottom, other.top)

    def __pow__(self, exponent: int) -> Degrees:
        return Degrees(_times(exponent, self.top), _times(exponent, self.bottom), self.poles)

    def derivative(self, order: int) -> Degrees:
        """Each derivative raises every pole's multiplicity by one, and lowers the degree at infinity."""
        growth = _times(order, self.poles)
        top = _plus(self.top, growth)
        return Degrees(top if top == math.inf else max(0, top - order), _plus(self.bottom, growth), self.poles)


class DegreeBounds(Ring[Degrees]):
    p = q = Degrees(1)
    settings = None

    def number(self, value: Exact) -> Degrees:
        return Degrees(0)

    def binomial(self, n: int, k: int) -> Degrees:
        return Degrees(0)

    def rescaled(self, factor: fmpq) -> DegreeBounds:
        return self

    def power(self, base: Degrees, exponent: int) -> Degrees:
        return base**exponent

    def divide(self, top: Degrees, bottom: Degrees) -> Degrees:
        return top / bottom
