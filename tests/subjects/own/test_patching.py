"""The user's code gets its stand-ins however it names them, and is as it was afterwards."""

import builtins
import copy
import functools
import math
import pickle
import sys
from collections import UserList, deque
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from fractions import Fraction
from math import exp

import numpy as np
import pytest
from flint import fmpq

import rcore_exact as rc

HALF = Fraction(1, 2)
IN_A_TUPLE, IN_A_LIST, IN_A_DICT = (math.exp,), [math.exp], {"exp": math.exp}


@dataclass(frozen=True)
class Model:
    rate: int = 1

    def __call__(self, p):
        return self.growth(p)

    def growth(self, p, f=math.exp):
        from math import sqrt

        return sqrt(f(self.rate * p) * exp(self.rate * p))

    @property
    def e(self):
        return math.exp(self.rate)


class Tables:
    @staticmethod
    @functools.cache
    def exp(x):
        return math.exp(x)


WAYS_TO_EXP = [
    Model(),
    Model().growth,
    functools.partial(Model.growth, Model()),
    lambda p: Model().e ** p,
    lambda p: Tables.exp(1) ** p,
    lambda p: IN_A_TUPLE[0](p),
    lambda p: IN_A_LIST[0](p),
    lambda p: IN_A_DICT["exp"](p),
    np.vectorize(lambda p: math.exp(p), otypes=[object]),
]


@pytest.mark.parametrize("function", WAYS_TO_EXP)
def test_math_is_found_however_it_is_named(function):
    assert str(rc.formula(function).evaluate(1, digits=25)) == "2.718281828459045235360287"


@pytest.mark.parametrize("function", [*WAYS_TO_EXP, lambda p: Model()(p) + float(p), lambda p: [Model()(p)][1]])
def test_everything_is_put_back_even_after_a_failure(function):
    def state():
        code = Model.growth.__code__, Model.growth.__defaults__
        return [
            math,
            exp,
            IN_A_TUPLE,
            *IN_A_LIST,
            *IN_A_DICT.values(),
            *code,
            builtins.__import__,
            globals().get("float"),
        ]

    before = state()
    rc.formula(function), rc.diagnose(function, p=0.5)
    assert all(a is b for a, b in zip(before, state()))


def test_objects_keep_their_identity():
    slow, fast = Model(1), Model(2)
    weights = {slow: 3, fast: 5}

    def weighted(p, model=fast):
        return weights[model] * p if model is fast and isinstance(model, Model) and model == Model(2) else 0

    assert rc.formula(weighted).exact(1) == 5


def test_other_threads_get_plain_floats_meanwhile():
    def elsewhere():
        return math.exp(1), np.zeros(1).dtype, float(3)

    def function(p):
        with ThreadPoolExecutor(1) as pool:
            seen.extend(pool.submit(elsewhere).result())
        return p

    seen = []
    assert rc.formula(function).exact(1) == 1 and seen == [math.e, np.float64, 3]
    assert (type(seen[0]), type(seen[2])) == (float, float)


CURRENT_P, MEMO = None, {}


@functools.cache
def by_global(n):
    return CURRENT_P * by_global(n - 1) + math.log(n) if n else 1


@functools.lru_cache(maxsize=None)  # noqa: UP033
def by_argument(p, n):
    return 1 if n in {0} else p * by_argument(p, n - 1) + 1


def with_caches(p):
    global CURRENT_P
    CURRENT_P = p
    return by_global(1) * by_argument(p, 2) * MEMO.setdefault("slope", 0 * p + (2 if p > 0.5 else 3))


def test_no_cache_carries_a_value_from_one_run_into_another():
    with_caches(0.25), MEMO.clear()
    f = rc.formula(with_caches)
    assert [f.exact(p) for p in ("1/4", "3/4", 1, "1/4")] == [fmpq(63, 64), fmpq(111, 32), 6, fmpq(63, 64)]
    assert f.series(3).coeffs() == [0, 3, 3] and f.derivative()(1) == 12
    assert (MEMO, CURRENT_P) == ({}, 0.25) and with_caches(1.0) == 6


def test_a_table_and_the_flag_that_says_it_is_filled_stay_in_step():
    table, is_filled = {}, False

    def lazy(p):
        nonlocal is_filled
        if not is_filled:
            table.update({n: math.lgamma(n + 1) for n in range(11)})
            is_filled = True
        return exp(table[10] - table[3] - table[7]) * min(p, 0.5) ** 3

    f = rc.formula(lazy)
    assert [str(f.evaluate(p, digits=20)) for p in (1, 0.25)] == ["15.000000000000000000", "1.8750000000000000000"]
    assert lazy(0.5) == pytest.approx(15) and {type(x) for x in table.values()} == {float}


class Bag:
    shared = 0.5


@dataclass(slots=True)
class Record:
    p: float


def test_no_stand_in_is_left_in_the_users_objects():
    bag, record, queue, group, array, records = Bag(), Record(0.5), deque([1]), {1}, np.zeros(1, dtype=object), []

    def storing(p):
        bag.p = Bag.shared = record.p = array[0] = p
        queue.append(p), group.add(p)
        return p

    assert rc.formula(storing)(1) == rc.formula(lambda p: records.append(Record(p)) or p)(1) == 1
    assert (vars(bag), Bag.shared, record.p, list(queue), group, array[0], records) == ({}, 0.5, 0.5, [1], {1}, 0, [])


def test_a_table_whose_keys_are_text_tells_its_arguments_apart():
    def square(x, table={}):  # noqa: B006
        return table.setdefault(str(x), x * x)

    assert rc.formula(lambda p: square(p) + square(p / 2) + square(1 - p)).exact(1) == fmpq(5, 4)


def test_a_cached_recursion_may_go_as_deep_as_it_does_in_floats():
    depth = sys.getrecursionlimit() // 3
    assert rc.formula(lambda p: by_argument(p, depth)).exact(1) == depth + 1


def test_a_value_that_is_kept_from_another_run_is_refused_and_the_advice_helps():
    def keeping(p, kept):
        kept.append(p)
        return kept[0] + p

    outside = functools.partial(keeping, kept=UserList())
    assert rc.formula(outside).exact(1) == 2
    with pytest.raises(rc.FormulaError, match=r"earlier run.*inside the function"):
        rc.formula(outside).exact(1)
    assert [rc.formula(lambda p: keeping(p, UserList())).exact(1) for _ in range(2)] == [2, 2]


def test_a_formula_without_a_branch_keeps_the_values_that_its_names_had():
    powers = [rc.formula(lambda p: p**n) for n in range(1, 4)]  # noqa: B023
    assert [f.exact(HALF) for f in powers] == [HALF, HALF**2, HALF**3] and copy.deepcopy(powers) == powers


EXPONENT = 2


def branching(p):
    return p**EXPONENT if p else 0


def test_one_with_a_branch_is_refused_once_they_change_and_the_advice_helps(monkeypatch):
    f, bound = rc.formula(branching), [rc.formula(lambda p, n=n: p**n if p else 0) for n in range(1, 4)]
    monkeypatch.setitem(globals(), "EXPONENT", 3)
    for ask in (f.polynomial, lambda: pickle.dumps(f)):
        with pytest.raises(rc.FormulaError, match="EXPONENT has changed from 2"):
            ask()
    assert [g.exact(HALF) for g in (*bound, rc.formula(branching))] == [HALF, HALF**2, HALF**3, HALF**3]


@pytest.mark.parametrize(
    ("first", "second"), [(rc.core(4, 3, 2), rc.core(5, 3, 2)), (math.exp, np.sqrt), (Model(1), Model(2))]
)
def test_a_change_to_any_kind_of_name_is_noticed(first, second):
    inner = first
    f = rc.formula(lambda p: min(inner(p), 2))
    assert f(0.25) == pytest.approx(first(0.25), rel=1e-14)
    inner = second
    with pytest.raises(rc.FormulaError, match="inner has changed"):
        rc.compare(f, 0, grid=np.linspace(0, 1, 9)), pickle.dumps(f)


def test_one_formula_may_branch_on_another_that_shares_its_names():
    inner = rc.formula(lambda p: exp(p) if p < 0.5 else math.sqrt(p))
    outer = rc.formula(lambda p: exp(p) if inner(p) > 1 else math.log(p))
    assert [inner(0.25), outer(0.75), outer(0.25)] == [exp(0.25), math.log(0.75), exp(0.25)]


def test_threads_may_share_a_formula_that_branches():
    f, points = rc.formula(lambda p: by_argument(p, 9) if p < 0.5 else exp(p)), np.linspace(0, 1, 60)
    expected = [(1 - p**10) / (1 - p) if p < 0.5 else exp(p) for p in points]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(f, points)) == pytest.approx(expected)
