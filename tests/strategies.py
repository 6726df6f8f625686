"""Random quantities and points, biased to the corners."""

from fractions import Fraction
from math import comb

import sympy
from hypothesis import strategies as st

import rcore_exact as rc

CORNERS = [Fraction(0), Fraction(1), Fraction(1, 2), Fraction(1, 10**9), 1 - Fraction(1, 10**9), Fraction(0.1)]
probabilities = st.sampled_from(CORNERS) | st.fractions(0, 1, max_denominator=200)
digits = st.sampled_from([1, 2, 3, 15, 17, 40])
ks, rs = st.integers(2, 4), st.integers(1, 4)


@st.composite
def events(draw, largest=7):
    v, k, r = draw(st.integers(1, largest)), draw(ks), draw(rs)
    plain = [f(v, k, r) for f in (rc.core, rc.one_core, rc.min_degree, rc.spanning_core)]
    sized = [rc.core_size(v, k, r, draw(st.integers(0, v))), rc.component(v, draw(st.integers(1, v)), k)]
    j, few = draw(st.integers(0, v)), min(v, 4)
    outcomes = [rc.core_edges(v, k, r, min(j, comb(v, k))), rc.component_count(v, k, j), rc.largest_component(v, k, j)]
    tails = [rc.core_edges_distribution(v, k, r).at_least(j), rc.component_count_distribution(v, k).at_most(j)]
    other_models = [rc.interleaved_core(min(v, 5), k, r), rc.pure_literal(few, k), rc.satisfiable(few, k)]
    return draw(st.sampled_from([*plain, *sized, rc.connectivity(v, k), *outcomes, *tails, *other_models]))


@st.composite
def estimates(draw):
    v, k, r = draw(st.integers(0, 5)), draw(ks), draw(st.integers(1, 3))
    local = draw(st.sampled_from(["connectivity", "covering", "exact", lambda u: rc.min_degree(u, k, r)]))
    size, reading = draw(st.none() | st.integers(0, v)), draw(st.sampled_from(["theorem", "listing"]))
    options = [
        rc.algorithm1(v, k, r, local=local, size=size, reading=reading),
        rc.covering(v + 1, k, r, printed=draw(st.booleans())),
        rc.interleaved(v + 1, k, r),
        rc.interleaving_bounds(v, k, r, local=local).lower,
    ]
    return draw(st.sampled_from(options))


@st.composite
def combined(draw):
    a, b, c = draw(events(5)), draw(events(5) | estimates()), draw(st.fractions(-3, 3, max_denominator=7))
    return draw(st.sampled_from([a + b, a - b, a * b, c - b, a * c, a**3, b.derivative(), (a - b).rescale("2/3")]))


polynomial_quantities = events() | estimates() | combined()


@st.composite
def quotients(draw):
    """A rational function with its value in SymPy's field of them. Parts repeat, and denominators may vanish at 0."""
    field, p = sympy.field("p", sympy.QQ)
    pool = [(rc.connectivity(2, 2), p), (rc.connectivity(3, 2), 3 * p**2 - 2 * p**3)]
    pool += [(rc.core(4, 3, 2), 4 * p**3 - 3 * p**4), (rc.connectivity(2, 2) ** 0 / 3, field(1) / 3)]
    for _ in range(draw(st.integers(1, 5))):
        (a, x), (b, y) = pool[-1], draw(st.sampled_from(pool))
        options = [(a + b, x + y), (b - a, y - x), (a * b, x * y), (a**2, x**2), (a.derivative(), x.diff(p))]
        top, bottom = (field(part.compose(p.numer, p.numer / 2)) for part in (x.numer, x.denom))
        options.append((a.rescale("1/2"), top / bottom))
        options += [(a / b, x / y)] * 2 if y != 0 else []
        options += [(b / a, y / x)] * 2 if x != 0 else []
        pool.append(draw(st.sampled_from(options)))
    return pool[-1]
