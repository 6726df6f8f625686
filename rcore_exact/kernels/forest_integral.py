"""The chance that the graph H(v,p) is a forest, at any size, as an integral.

docs/mathematics/large-cores.md derives it.

With x = p/q and c = xv, it is q**C(v,2) / sqrt(2 pi x) times the integral, along any vertical line, of

    F(y) = y**(v-1) (y - c) exp((y - 1 - c)**2 / 2x).
"""

from __future__ import annotations

from typing import NamedTuple

from flint import acb, arb

from ..arithmetic.binomials import log_complement
from ..models.hypergraphs import RandomEdges
from ..runtime.progress import steps


class Rule(NamedTuple):
    """The trapezoid rule on the line Re y = `line`, with so many points above the axis, and its error from a strip.

    Any choice gives a true ball. It is infinite unless the strip lies to the right of sqrt(c), and the points reach
    past the integrand's peak.
    """

    line: arb
    half_strip: arb
    step: arb
    points: int


def forest_chance(model: RandomEdges, rule: Rule) -> arb:
    """It uses the precision in force."""
    v, x = model.v, arb(model.p / (1 - model.p))
    c, (line, half_strip, step, points) = x * v, rule
    log_factor = model.possible * log_complement(model.p) - (2 * arb.pi() * x).log() / 2

    def without_root(y: acb) -> acb:
        """F(y) / (y - c), times the factor before the integral."""
        gap = y - 1 - c
        return (log_factor + (v - 1) * y.log() + gap * gap / (2 * x)).exp()

    def decay(real: arb) -> arb:
        """|without_root(real + is)| is at most without_root(real) * exp(-decay * s**2 / 2)."""
        return 1 / x - v / (real * real)

    def whole_line(real: arb) -> arb:
        """At least the integral of the size of F."""
        return without_root(acb(real)).real * (abs(real - c) * (2 * arb.pi() / decay(real)).sqrt() + 2 / decay(real))

    left, reach, rate = line - half_strip, points * step, decay(line)
    if not (left > 0 and decay(left) > 0 and half_strip > 0 and step > 0 and rate * reach * reach > 1):
        return arb(0, arb.pos_inf())
    total = arb(0)
    for i in steps(range(points + 1)):
        y = acb(line, i * step)
        total += (2 if i else 1) * (without_root(y) * (y - c)).real  # the lower half is the conjugate
    aliased = (whole_line(left) + whole_line(line + half_strip)) / (2 * arb.pi() * half_strip / step).expm1()
    beyond = 2 * without_root(acb(line)).real * (abs(line - c) / reach + 1) / rate * (-rate * reach * reach / 2).exp()
    return step * total + arb(0, (aliased + beyond).abs_upper())
