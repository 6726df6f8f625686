"""The sizes in the manual's table of what can be computed are within the default limits, and not far within."""

import math
import re
from pathlib import Path

import pytest

import rcore_exact as rc
from rcore_exact.routes.planning import Plan

PAGE = (Path(__file__).parents[1] / "docs/reference/reach.md").read_text("utf-8")

QUANTITIES = {
    "connectivity": lambda v, r: rc.connectivity(v, 3),
    "component": lambda v, r: rc.component(v, v // 2, 3),
    "core_size": lambda v, r: rc.core_size(v, 3, r, v // 2),
}
#: Edges for each vertex, where that is not the threshold of the r-core.
HARDEST = {"connectivity": 1, "interleaved": 1, "min_degree": 1, "component": 0.25, "spanning_core": 3.4}


def claims(heading):
    """Each quantity, r, variable and number of vertices in the rows under that heading."""
    rows = PAGE.partition(f"| **{heading}")[2].partition("\n| **")[0]
    for names, size in re.findall(r"\| (`[^|]+) \| ([\d,]+) vertices", rows):
        r = int(match[1]) if (match := re.search(r"r = (\d)", names)) else 2
        for name in re.findall(r"`(\w+)`", names):
            yield name, r, "q" if "1 \N{MINUS SIGN} p" in names else "p", int(size.replace(",", ""))


def quantity(name, v, r):
    return QUANTITIES.get(name, lambda v, r: getattr(rc, name)(v, 3, r))(v, r)


def test_the_table_is_read():
    assert len(list(claims("A whole polynomial"))) == 12 and len(list(claims("Certified digits"))) == 11


@pytest.mark.parametrize(("name", "r", "variable", "size"), list(claims("A whole polynomial")))
def test_a_polynomial_starts_at_its_size_and_is_refused_further_on(name, r, variable, size, monkeypatch):
    class Started(Exception):
        pass

    def start(plan):
        raise Started

    monkeypatch.setattr(Plan, "run", start)
    with pytest.raises(Started):
        quantity(name, size, r).polynomial(variable)
    with pytest.raises(rc.TooLargeError):
        quantity(name, math.ceil(1.25 * size), r).polynomial(variable)


@pytest.mark.parametrize(("name", "r", "variable", "size"), list(claims("Certified digits")))
def test_a_value_fits_at_its_size_and_not_at_twice_that(name, r, variable, size):
    density = HARDEST.get(name) or float(rc.threshold(3, r))
    fits = [quantity(name, v, r).explain(edges=int(density * v)).within_limits for v in (size, 2 * size)]
    assert fits == [True, False]
