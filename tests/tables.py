"""Tables for the property tests, and exact rates for them."""

from functools import cache

from flint import fmpq
from hypothesis import strategies as st

from rcore_exact.arithmetic.spans import Span
from rcore_exact.models.layouts import checked_table
from rcore_exact.peeling.stopping_sets import StoppingSets
from rcore_exact.subjects.tables import methods
from tests import oracles

LAYOUTS = ["partitioned", "distinct", "independent"]

#: (items, cells, k) that can be enumerated in every layout.
_TINY = [(2, 2, 2), (3, 4, 2), (5, 4, 2), (7, 4, 2), (4, 6, 2), (5, 6, 2), (3, 3, 3), (4, 3, 3), (3, 6, 3), (3, 4, 4)]
_TINY_PARTITIONED = [(6, 6, 2), (7, 6, 3), (4, 9, 3), (5, 8, 4), (5, 8, 2)]


def tiny(layouts=LAYOUTS):
    tables = [checked_table(*sizes, layout) for sizes in _TINY for layout in layouts]
    tables += [checked_table(*sizes, "partitioned") for sizes in _TINY_PARTITIONED if "partitioned" in layouts]
    return st.sampled_from(tables)


@st.composite
def exactly_known(draw, layouts=LAYOUTS, loads=(0.7, 0.9, 1.1, 1.3, 1.6, 2, 3, 8)):
    """From overfull to roomy, with `loads` in cells for each item."""
    k = draw(st.integers(2, 5))
    items = draw(st.integers(2, 24 if k < 5 else 14))
    cells = k * (1 + int(items * draw(st.sampled_from(loads))) // k)
    return checked_table(items, cells, k, draw(st.sampled_from(layouts)))


@cache
def exact_rate(table):
    """By the recurrences, which share nothing with the bounds, the chain or the closed forms."""
    return methods.by_recurrence(table).run() if table.plain_answer is None else table.plain_answer


def upper_end(ball) -> fmpq:
    return Span.at_most(ball).upper


def sets_of(table, r=2):
    return StoppingSets(table.parts, r, distinct=table.is_distinct)


def core_sizes(table, r):
    return oracles.iblt_core_sizes(table.items, table.cells, table.k, table.layout, r)
