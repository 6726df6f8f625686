"""The proved sign of a quantity over all of (0,1), by exact root isolation."""

from __future__ import annotations

from dataclasses import dataclass
from functools import reduce

from flint import fmpq, fmpq_poly, fmpz_poly

from ..arithmetic.rings import Infinity, Polynomials, RationalFunctions
from ..arithmetic.roots import Bracket, descartes_bound, isolate, squarefree, without_end_roots
from ..definitions.base import Definition
from ..definitions.combinations import Quotient
from ..routes.budget import require, running
from ..routes.finishing import bisection_cost, least_sign_chart_cost, separation_cost
from ..routes.precision_loop import accurate
from ..runtime.errors import InputError
from .algebra import ratio_job


@dataclass(frozen=True)
class Mark:
    """A point where the sign may change: a zero, a pole, or the edge of a region of divergence."""

    root: Bracket
    is_zero: bool


@dataclass(frozen=True)
class SignChart:
    marks: list[Mark]
    #: One more than the marks: the sign before, between and after them; None where it is undefined.
    signs: list[int | None]


def _vanishes_in(f: fmpz_poly, root: Bracket) -> bool:
    """For a squarefree f that can have no other root there."""
    return bool(f(root.low) * f(root.high) <= 0)


def _sample(definition: Definition, p: fmpq) -> tuple[int | None, bool]:
    """The sign, and whether the value is finite."""
    try:
        x = accurate(definition, p, 2)
    except InputError:
        return None, False
    return (x.sign, False) if isinstance(x, Infinity) else (int(x > 0) - int(x < 0), True)


def _interesting_part(f: fmpq_poly) -> fmpz_poly:
    """A squarefree polynomial with the same roots in (0,1)."""
    trimmed = fmpz_poly([1]) if f.is_zero() else without_end_roots(f)
    return trimmed if trimmed.degree() <= 0 else squarefree(trimmed) if descartes_bound(trimmed) else fmpz_poly([1])


def _with_roots_of(f: fmpz_poly, g: fmpz_poly) -> fmpz_poly:
    return f * (g // g.gcd(f))


def sign_chart(definition: Definition, what: str, instead: str) -> SignChart:
    if any(isinstance(part, Quotient) and part.right.may_diverge for part in definition.walk()):
        raise InputError(f"{what} is not possible, as it divides by a bound that may be infinite. {instead}")
    ring = RationalFunctions(Polynomials())
    job = ratio_job(definition, ring)
    spent = job.cost.then(least_sign_chart_cost(definition))
    require(spent, what, instead)

    def pay_to_bisect(f: fmpz_poly) -> None:
        nonlocal spent
        spent = spent.then(bisection_cost(f))
        require(spent, what, instead)

    with running(what, spent):
        zeros = _interesting_part(job.run().top)
        jumps = reduce(_with_roots_of, map(_interesting_part, ring.breaks), fmpz_poly([1]))
        both = reduce(_with_roots_of, [jumps, *map(_interesting_part, ring.turns)], zeros)
        if descartes_bound(both) > 1:
            require(spent.then(separation_cost(both)), what, instead)
        roots = isolate(both, pay_to_bisect)
        walls = [fmpq(0), *(end for root in roots for end in (root.low, root.high)), fmpq(1)]
        samples = [_sample(definition, (low + high) / 2) for low, high in zip(walls[::2], walls[1::2])]
    marks = [
        Mark(root, finite and _vanishes_in(zeros, root) and not _vanishes_in(jumps, root))
        for root, (_, finite) in zip(roots, samples)
    ]
    return SignChart(marks, [sign for sign, _ in samples])
