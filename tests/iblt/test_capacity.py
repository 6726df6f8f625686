"""Capacities against a plain search, and against sizes."""

import json
import pickle
from itertools import count

import pytest
from flint import fmpq
from hypothesis import given, strategies as st

import rcore_exact as rc
from rcore_exact.iblt import capacity, size
from rcore_exact.models.layouts import checked_table
from tests.tables import LAYOUTS, exact_rate


def plain_search(cells, target, k, layout):
    used = cells - cells % (k if layout == "partitioned" else 1)
    return next(items for items in count() if exact_rate(checked_table(items + 1, used, k, layout)) > target)


@given(
    st.integers(5, 30),
    st.sampled_from([fmpq(9, 10), fmpq(1, 4), fmpq(1, 27), fmpq(1, 240)]),
    st.integers(2, 5),
    st.sampled_from(LAYOUTS),
)
def test_a_capacity_is_the_last_that_a_plain_search_finds(cells, target, k, layout):
    found = capacity(cells, target, k=k, layout=layout)
    assert found.items == found.at_most == plain_search(cells, target, k, layout)
    assert found.proved_sufficient and found.proved_maximal and found.to_narrow is None
    assert cells - k < found.cells == found.failure.cells <= cells
    hurried = capacity(cells, target, k=k, layout=layout, effort=0)
    assert hurried.items <= found.items <= hurried.at_most and hurried.proved_sufficient


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(("cells", "target"), [(7, fmpq(1, 50)), (9, fmpq(1, 2)), (17, fmpq(1, 2)), (23, fmpq(1, 240))])
def test_the_best_k(cells, target, layout):
    found = capacity(cells, target, layout=layout)
    ks = range(2, 13 if layout == "independent" else min(cells, 12) + 1)
    assert (-found.items, found.k) == min((-plain_search(cells, target, k, layout), k) for k in ks)
    assert found.proved_maximal


@pytest.mark.slow
@pytest.mark.parametrize(("items", "target", "layout"), [(500, "1/240", "partitioned"), (10**5, 1e-12, "distinct")])
def test_it_undoes_a_size(items, target, layout):
    sized = size(items, target, layout=layout)
    found = capacity(sized.cells, target, layout=layout)
    assert items <= found.items < items + 4 and found.items < found.at_most < 1.1 * items and found.k == sized.k
    assert "not proved maximal" in repr(found) and found.to_narrow in repr(found)
    assert rc.iblt.failure(found.at_most + 1, found.cells, found.k, layout=layout).lower > found.target


def test_more_effort_narrows_it_as_it_says():
    hurried = capacity(40, "1/10", k=4, effort=0)
    effort = int(hurried.to_narrow.removeprefix("effort=").split()[0])
    assert not hurried.proved_maximal and capacity(40, "1/10", k=4, effort=effort).proved_maximal


def test_it_is_plain_data():
    found = capacity(30, "1/240")
    assert pickle.loads(pickle.dumps(found)) == found and "10 items" in found._repr_html_()
    assert json.loads(json.dumps(found.as_dict()))["failure"]["exact"] == str(
        exact_rate(checked_table(10, 30, 6, "partitioned"))
    )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: capacity(0, "1%"), "cells must be"),
        (lambda: capacity(2, "1%", k=3), "cells must be a whole number of at least 3"),
        (lambda: capacity(30, 1), "target must be"),
        (lambda: capacity(30, "1%", effort=-1), "effort must be"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(rc.InputError, match=message):
        call()


@pytest.mark.slow
@pytest.mark.parametrize(
    "items, target, options",
    [
        (1000, "1%", {"layout": "fuse", "k": 4, "segment": 128, "trials": 0}),
        (300, "5%", {"layout": "fuse", "k": 3, "segment": 32, "trials": 0}),
        (77, "1e-6", {"layout": "fuse", "k": 4, "segment": 8, "trials": 0}),
        (12, "5%", {"layout": "rateless"}),
        (100, "5%", {"layout": "rateless", "trials": 0}),
        (60, "5%", {"layout": "rateless", "trials": 2000, "seed": 3}),
        (40, "5%", {"k": 3, "effort": 1}),
        (400, "1%", {"layout": "distinct", "k": 3, "effort": 0.5}),
        (400, "1%", {"layout": "independent", "k": 4, "effort": 0.5}),
        (503, "1/240", {"layout": "independent", "k": 5, "effort": 0.7}),
        (446, "0.5", {"layout": "independent", "k": 5, "effort": 0.7}),
        (287, "5%", {"layout": "independent", "k": 3, "effort": 0.3}),
        (314, "0.9", {"layout": "independent", "effort": 1}),
        (10**8, "1%", {"k": 3}),
    ],
    ids=str,
)
def test_a_table_holds_the_items_that_it_was_sized_for(items, target, options):
    found = size(items, target, **options)
    most = capacity(found.cells, target, **options)
    assert items <= most.items <= most.at_most and most.cells == found.cells
