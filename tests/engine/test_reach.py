"""The sizes in the manual's table of what can be computed are within the default limits, and not far within."""

import math
import re
from pathlib import Path

import pytest

import rcore_exact as rc
from rcore_exact.engine.planning import Plan

PAGE = (Path(__file__).parents[2] / "docs/reference/reach.md").read_text("utf-8")

QUANTITIES = {
    "connectivity": lambda v, r: rc.connectivity(v, 3),
    "component": lambda v, r: rc.component(v, v - 10, 3),
    "core_size": lambda v, r: rc.core_size(v, 3, r, v // 2),
    "core_edges": lambda v, r: rc.core_edges(v, 3, r, v),
    "component_count": lambda v, r: rc.component_count(v, 3, v // 3),
    "largest_component": lambda v, r: rc.largest_component(v, 3, v // 2),
    "component_count_distribution": lambda v, r: rc.component_count_distribution(v, 3),
    "largest_component_distribution": lambda v, r: rc.largest_component_distribution(v, 3),
    "pure_literal": lambda v, r: rc.pure_literal(v, 3),
    "satisfiable": lambda v, r: rc.satisfiable(v, 2),
}
#: Expected edges for each vertex.
DENSITIES = [0.1, 0.5, 1, 2, 3, 10]


def claims(heading):
    """Each quantity, r, row's wording and number of vertices in the rows under that heading."""
    rows = PAGE.partition(f"| **{heading}")[2].partition("\n| **")[0]
    for names, size in re.findall(r"\| (`[^|]+) \| ([\d,]+) (?:vertices|variables)", rows):
        r = int(match[1]) if (match := re.search(r"r = (\d)", names)) else 2
        for name in re.findall(r"`(\w+)`", names):
            yield name, r, names, int(size.replace(",", ""))


def quantity(name, v, r):
    return QUANTITIES.get(name, lambda v, r: getattr(rc, name)(v, 3, r))(v, r)


def test_the_table_is_read():
    assert len(list(claims("A whole polynomial"))) == 18 and len(list(claims("Certified digits"))) == 19


@pytest.mark.parametrize(("name", "r", "wording", "size"), list(claims("A whole polynomial")))
def test_a_polynomial_starts_at_its_size_and_is_refused_further_on(name, r, wording, size, monkeypatch):
    class Started(Exception):
        pass

    def start(plan):
        raise Started

    variable = "q" if "in powers of" in wording else "p"
    monkeypatch.setattr(Plan, "run", start)
    with pytest.raises(Started):
        quantity(name, size, r).polynomial(variable)
    with pytest.raises(rc.TooLargeError):
        quantity(name, math.ceil(1.25 * size), r).polynomial(variable)


@pytest.mark.parametrize(("name", "r", "wording", "size"), list(claims("Certified digits")))
def test_a_value_fits_at_its_size_and_not_always_at_twice_that(name, r, wording, size):
    densities = [*DENSITIES, float(rc.threshold(3, r))]
    if "at most twice" in wording:
        densities = [density for density in densities if density <= 2]

    def always_fits(v):
        return all(quantity(name, v, r).explain(edges=int(density * v)).within_limits for density in densities)

    assert always_fits(size) and not always_fits(2 * size)
