"""The indexed recurrences, read back from their printed text and solved by plain recursion."""

import pickle
from fractions import Fraction
from functools import cache, partial

import pytest
import sympy

import rcore_exact as rc
from tests.oracles import fraction

v, p = sympy.symbols("v p")


def solved(equations, **given):
    """The value of the last one. It knows nothing but the text, so a missing base case makes it recurse for ever."""
    names = {str(e.lhs.func): sympy.Function(str(e.lhs.func)) for e in equations if e.lhs.args}
    names |= {letter: sympy.Symbol(letter) for letter in ("P", "E")}
    rules = {}
    for equation in equations:
        left, right = sympy.parse_expr(str(equation).replace("Eq(", "Tuple(", 1), names)
        rules.setdefault(left.func if left.args else left, []).append((left.args, right))

    @cache
    def defined(name, arguments):
        fitting = [rule for rule in rules[name] if all(x.is_Symbol or x == y for x, y in zip(rule[0], arguments))]
        [(indices, right)] = fitting
        return value(right, {**constants, **dict(zip(indices, arguments))})

    def value(e, known):
        if e in known:
            return known[e]
        if isinstance(e, sympy.Sum | sympy.Product):
            *inner, (index, low, high) = e.limits
            term, low, high = e.func(e.function, *inner) if inner else e.function, value(low, known), value(high, known)
            assert high >= low - 1, "SymPy would read this range backwards"
            terms = [value(term, known | {index: sympy.Integer(i)}) for i in range(low, high + 1)]
            return (sympy.Add if isinstance(e, sympy.Sum) else sympy.Mul)(*terms)
        if isinstance(e, sympy.Piecewise):
            return next(value(case, known) for case, condition in e.args if condition.xreplace(known))
        arguments = tuple(value(x, known) for x in e.args)
        name = e if e.is_Symbol else e.func
        return defined(name, arguments) if name in rules else e.func(*arguments) if arguments else e

    constants = {sympy.Symbol(name): sympy.sympify(x) for name, x in given.items()}
    return value(sympy.Symbol("P"), constants)


NAMED = [
    partial(rc.connectivity, k=3),
    partial(rc.interleaved, k=2, r=2),
    partial(rc.component, i=3, k=3),
    *(partial(rc.covering, k=3, r=r, printed=printed) for r in (1, 5) for printed in (False, True)),
    *(partial(event, k=3, r=2) for event in (rc.one_core, rc.min_degree, rc.spanning_core)),
    *(partial(rc.core, k=k, r=r) for k, r in [(2, 1), (2, 2), (4, 2), (2, 3), (3, 3), (2, 4)]),
    *(partial(rc.core_size, k=3, r=2, size=size) for size in (0, 4)),
    partial(rc.algorithm1, k=3, r=2),
    partial(rc.algorithm1, k=2, r=1, reading="listing"),
    partial(rc.algorithm1, k=3, r=3, local="covering"),
    partial(rc.algorithm1, k=3, r=2, local="exact", size=4),
    partial(rc.algorithm1, k=3, r=2, size=2),
    partial(rc.core_edges, k=2, r=1, size=1),
    partial(rc.core_edges, k=2, r=2, size=4),
    partial(rc.core_edges, k=3, r=3, size=4),
    partial(rc.component_count, k=2, count=2),
    partial(rc.largest_component, k=2, size=2),
    partial(rc.pure_literal, k=3),
    partial(rc.satisfiable, k=2),
]


@pytest.mark.slow
@pytest.mark.parametrize("build", NAMED, ids=lambda build: str(build(v)))
def test_the_printed_recurrences_give_the_quantity(build):
    family, fewest = build(v), int("i" in build.keywords or build.func is rc.largest_component)
    for n in (fewest, 2, 4):
        assert solved(family.to_equations(), v=n, p=Fraction(2, 7)) == fraction(family.subs(v, n).exact("2/7")), n
    assert solved(build(5).to_equations(indexed=True), p=Fraction(2, 7)) == fraction(build(5).exact("2/7"))
    assert len(build(10**9).to_equations(indexed=True)) <= len(family.to_equations()) <= 10


@pytest.mark.parametrize(("family", "name"), [(rc.connectivity(v, 2), "i"), (rc.covering(v, 2, 1), "e")], ids=str)
def test_no_index_takes_the_name_of_p(family, name):
    equations = family.to_equations(chance := sympy.Symbol(name, integer=True))
    assert chance in equations[0].rhs.free_symbols and f"({name}'," in str(equations[0])
    assert all(chance not in total.variables for total in equations[0].atoms(sympy.Sum))


def test_parts_share_their_recurrences():
    combination = rc.core(v, 3, 2) - rc.one_core(v, 3, 2)
    assert [str(e.lhs) for e in combination.to_equations()] == [
        *("x", "W(s, n)", "B(u, n)", "Q(v)", "M(u)", "K(u)", "Q'(v)", "P")
    ]


def test_they_read_as_a_person_would_write_them():
    equations = rc.algorithm1(v, 3, 2, reading="listing").to_equations() + rc.one_core(v, 3, 3).to_equations()
    for printer in (str, sympy.latex):
        text = " ".join(map(printer, equations))
        assert "n - c" in text and "u - i" in text and "n < c + 4" in text
        assert not any(fault in text for fault in ("(-c", "(- c", "{- c", "-i +", "- i +", "c - n", " 1*"))
    assert "(1 - T(n - c))" in sympy.pretty(rc.algorithm1(v, 3, 2).to_equations()[2], wrap_line=False)


def test_a_notebook_typesets_the_list():
    assert r"T{\left(n - c \right)}" in rc.algorithm1(v, 3, 2).to_equations(indexed=True)._repr_latex_()
    with pytest.raises(rc.InputError, match="subs"):
        rc.core(v, 3, 2).to_equations(indexed=False)


def test_they_are_ordinary_equations():
    for equation in rc.core(1000, 3, 2).to_equations():
        plain = sympy.Eq(equation.lhs, equation.rhs, evaluate=False)
        assert isinstance(equation, sympy.Eq) and equation == plain and hash(equation) == hash(plain)
        assert pickle.loads(pickle.dumps(equation)).lhs == equation.lhs


@pytest.mark.parametrize("power", [1, 2])
def test_the_moments_of_the_cores_size(power):
    sizes = rc.core_size_distribution(5, 3, 2)
    expected = sum(size**power * fraction(chance) for size, chance in enumerate(sizes.exact("1/3")))
    assert solved(sizes._moment(power).to_equations(indexed=True), p="1/3") == expected


@pytest.mark.parametrize("indexed", [True, False])
@pytest.mark.parametrize(
    "quantity",
    [
        rc.core_edges_distribution(4, 2, 2).mean(),
        rc.core_edges_distribution(4, 2, 2).at_least(2),
        rc.component_count_distribution(4, 2)._moment(2),
        rc.component_count(5, 2, 2),
        rc.largest_component_distribution(5, 2).at_most(3),
        rc.interleaved_core(5, 2, 2),
        rc.pure_literal(4, 2),
        rc.satisfiable(4, 2),
        rc.satisfiable(4, 3),
    ],
    ids=str,
)
def test_the_equations_of_statistics_and_other_models(quantity, indexed):
    equations, known = quantity.to_equations(indexed=indexed), {sympy.Symbol("p"): sympy.Rational(1, 3)}
    if any(equation.lhs.args for equation in equations):
        found = solved(equations, p="1/3")
    else:
        for equation in equations:
            found = known[equation.lhs] = equation.rhs.xreplace(known)
    assert found == fraction(quantity.exact("1/3"))
