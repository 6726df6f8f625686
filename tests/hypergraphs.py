"""Small hypergraphs in both models, with their exact chances."""

from fractions import Fraction
from math import comb

from flint import fmpq
from hypothesis import strategies as st

from rcore_exact.arithmetic.spans import Span
from rcore_exact.models.hypergraphs import EdgeCount, GivenEdges, RandomEdges
from rcore_exact.quantities.quantity import definition_of
from rcore_exact.subjects.cores.large_methods import SmallCores
from tests.forcing import aim_at, each_alone, offer_of

EXTREMES = [Fraction(1, 10**40), Fraction(1, 10**6), Fraction(1, 2), Fraction(9, 10), 1 - Fraction(1, 10**12)]


@st.composite
def models(draw, v, k, given=None):
    """Mostly with up to four edges a vertex; and also tiny p and dense p."""
    possible = comb(v, k)
    if possible > 1 and (draw(st.booleans()) if given is None else given):
        return GivenEdges(v, k, draw(st.integers(1, min(4 * v, possible - 1)) | st.integers(1, possible - 1)))
    sparse = st.integers(1, 16 * v).map(lambda quarters: Fraction(quarters, 4 * possible + quarters))
    return RandomEdges(v, k, fmpq(*draw(st.one_of(sparse, sparse, st.sampled_from(EXTREMES))).as_integer_ratio()))


def at(v, k, edges):
    return RandomEdges(v, k, fmpq(edges, comb(v, k)))


def point(model):
    return EdgeCount(model.m) if isinstance(model, GivenEdges) else model.p


def exact(quantity, model):
    return quantity.given_edges(model.m) if isinstance(model, GivenEdges) else quantity.exact(model.p)


def truth(quantity, model):
    """As a span, for sizes at which the exact fraction is slow."""
    if isinstance(model, GivenEdges):
        return Span.exactly(quantity.given_edges(model.m))
    return Span.around(quantity.evaluate(model.p, digits=60).ball)


def holds(span, x):
    x = x if isinstance(x, Span) else Span.exactly(x)
    return span.lower <= x.upper and x.lower <= span.upper


def small_cores(quantity, model):
    return SmallCores(definition_of(quantity), model)


def forced(name, quantity, model, width):
    return offer_of(name, definition_of(quantity), model, aim_at(width)).job.run()


def assert_every_bound_holds(quantity, model):
    expected = exact(quantity, model)
    for method, span in each_alone(definition_of(quantity), model, aim_at(1e-12)):
        assert holds(span, expected), method
