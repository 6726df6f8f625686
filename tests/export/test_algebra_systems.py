"""The code for Mathematica and Sage, read back."""

import ast
import math
import re
from functools import cache

import pytest
import sympy
from sympy.parsing.mathematica import parse_mathematica

import rcore_exact as rc

v, c, m, n, p, q = sympy.symbols("v c m n p q")
THIRD = sympy.Rational(1, 3)
FUNCTIONS = {"Binomial": sympy.binomial, "KroneckerDelta": sympy.KroneckerDelta, "Min": sympy.Min}


def statements(code):
    """Of Mathematica, each on one line."""
    assert all(re.search("[-+,]$", line) for line in re.findall(r"(.*)\n    ", code))  # or it would end there
    return re.sub(r"\(\*.*\*\)\n", "", code).replace("\n    ", " ").splitlines()


def from_mathematica(code):
    (statement,) = statements(code)
    right = re.sub(
        r"O\[(\w)(, Infinity)?\]\^(\d+)",
        lambda o: f"Rest[{o[1]}^({'-' * bool(o[2])}{o[3]})]",
        statement.partition("= ")[2],
    )
    expression = parse_mathematica(right)
    for name, function in FUNCTIONS.items():
        expression = expression.replace(sympy.Function(name), function)
    return expression


class Variable(sympy.Symbol):
    def parent(self):
        return lambda coefficients: sum(x * sympy.Symbol(self.name) ** j for j, x in enumerate(coefficients))


class ExactIntegers(ast.NodeTransformer):
    def visit_Constant(self, node):
        return ast.Call(ast.Name("Integer", ast.Load()), [node], []) if type(node.value) is int else node


def from_sage(code, p_is=None):
    """As Sage's preparser does, it reads ^ as a power and whole numbers as exact."""
    rest = sympy.Function("Rest")

    def ring(_, name):
        return type("Ring", (), {"gen": lambda: Variable(name)})

    names = {
        "Integer": sympy.Integer,
        "QQ": None,
        "PolynomialRing": ring,
        "PowerSeriesRing": ring,
        "O": rest,
        "var": lambda name: p_is if name == "p" and p_is is not None else sympy.Symbol(name),
        "SR": lambda x: type("Expression", (), {"Order": lambda: rest(x), "function": lambda _: x}),
        "cached_function": cache,
        "binomial": sympy.binomial,
        "kronecker_delta": sympy.KroneckerDelta,
        "exp": sympy.exp,
        "min_symbolic": min,
        "prod": math.prod,
        "srange": lambda a, b: map(sympy.Integer, range(a, b)),
    }
    tree = ExactIntegers().visit(ast.parse(code.replace("^", "**")))
    exec(compile(ast.fix_missing_locations(tree), "sage", "exec"), names)
    f = names["f"]
    return (
        f
        if callable(f) and not isinstance(f, sympy.Basic)
        else sympy.sympify(f).xreplace({Variable(x): sympy.Symbol(x) for x in "pq"})
    )


def with_its_rest(expression):
    remainder = expression.getO()
    return expression if remainder is None else expression.removeO() + sympy.Function("Rest")(remainder.expr)


RESULTS = [
    *(rc.core(6, 3, 2), rc.core(3, 3, 2), rc.covering(4, 3, 2), rc.one_core(6, 2, 2) / rc.core(6, 2, 2)),
    *(rc.connectivity(5, 3).polynomial("q"), rc.core(60, 3, 2).series(5), rc.connectivity(6, 2).series(9, "q")),
    *(rc.core(v, 3, 2).series(6), rc.algorithm1(v, 3, 2, reading="listing").series(5), rc.core(5, 3, 2).exact("1/3")),
    *(rc.core(v, 3, 2).asymptotic(edges=c * v, order=5), rc.iblt.floor(m, n, 3)),
    *(rc.core(5, 3, 2).to_sympy(form="counts"), rc.formula(lambda x: math.exp(-x) / math.sqrt(x) + 0.5)),
]


@pytest.mark.parametrize("result", RESULTS, ids=range(len(RESULTS)))
@pytest.mark.parametrize(("language", "read"), [("mathematica", from_mathematica), ("sage", from_sage)])
def test_a_result_reads_back_the_same(result, language, read):
    assert sympy.cancel(sympy.expand(read(rc.to_code(result, language)) - with_its_rest(sympy.sympify(result)))) == 0


def test_sage_gets_a_long_polynomial_as_a_list():
    quantity = rc.connectivity(13, 3)
    assert sympy.expand(from_sage(quantity.to_code("sage")) - quantity.to_sympy()) == 0
    assert "6" + "0" * 5000 in (rc.connectivity(4, 3) * 10**5000).to_code("sage")


def run_mathematica(code, size):
    """Enough of an interpreter for recurrences, on SymPy's reading of each right-hand side."""
    values, rules = {"p": THIRD}, {}
    relations = {"Equal": sympy.Eq, "LessEqual": sympy.Le, "Less": sympy.Lt, "And": sympy.And, "Or": sympy.Or}
    arithmetic = {"Plus": sympy.Add, "Times": sympy.Mul, "Power": sympy.Pow, **relations, **FUNCTIONS}

    @cache
    def call(name, *arguments):
        indices, right = rules[name]
        return value(right, dict(zip(indices, arguments)))

    def over(join, body, ranges, scope):
        if not ranges:
            return value(body, scope)
        _, index, first, last = ranges[0]
        indices = range(value(first, scope), value(last, scope) + 1)
        return join(*(over(join, body, ranges[1:], scope | {index: sympy.Integer(i)}) for i in indices))

    def value(tree, scope):
        if isinstance(tree, str):
            return (values | scope | {"True": True})[tree] if tree[0].isalpha() else sympy.Integer(tree)
        head, *parts = tree
        if head == "Which":
            return next(value(x, scope) for test, x in zip(parts[::2], parts[1::2]) if value(test, scope))
        if head in ("Sum", "Product"):
            return over(sympy.Add if head == "Sum" else sympy.Mul, parts[0], parts[1:], scope)
        arguments = [value(part, scope) for part in parts]
        return arithmetic[head](*arguments) if head in arithmetic else call(head, *arguments)

    parser = sympy.parsing.mathematica.MathematicaParser()
    for statement in statements(code):
        left, _, right = statement.rpartition(" = ")
        tree = parser._from_tokens_to_fullformlist(parser._from_mathematica_to_tokens(right))
        if ":=" in left:
            rules[left.partition("[")[0]] = re.findall(r"(\w+)_Integer", left), tree
        else:
            values[left] = value(tree, {})
    return values["f"] if size is None else call("f", sympy.Integer(size))


FAMILIES = [
    *(rc.core(v, 3, 2), rc.one_core(v, 3, 2), rc.core(v, 2, 3), rc.core_size(v, 2, 2, 3), rc.connectivity(v, 3)),
    *(rc.algorithm1(v, 3, 2, local="covering"), rc.component(v, 2, 2), 1 - rc.core(v, 3, 2) * rc.core(v, 2, 2)),
]


@pytest.mark.parametrize("family", FAMILIES, ids=str)
def test_the_recurrences_of_a_family_run(family):
    truth = family.subs(v, 5).exact("1/3")
    assert from_sage(family.to_code("sage"), THIRD)(sympy.Integer(5)) == sympy.sympify(truth)
    assert run_mathematica(family.to_code("mathematica"), 5) == sympy.sympify(truth)


@pytest.mark.parametrize("indexed", [False, True])
@pytest.mark.parametrize(
    "quantity",
    [rc.core(5, 3, 2).derivative() + rc.core(4, 2, 2), rc.algorithm1(5, 3, 2, local=lambda u: rc.min_degree(u, 3, 2))],
    ids=["primes", "given local"],
)
def test_the_equations_of_a_quantity_run(quantity, indexed):
    equations, truth = quantity.to_equations(indexed=indexed), sympy.sympify(quantity.exact("1/3"))
    assert (
        from_sage(equations.to_code("sage"), THIRD) == run_mathematica(equations.to_code("mathematica"), None) == truth
    )


def test_names_stay_apart():
    in_x = rc.core(sympy.Symbol("x"), 3, 2).to_code("mathematica")
    assert run_mathematica(in_x, 5) == sympy.sympify(rc.core(5, 3, 2).exact("1/3"))
    code = rc.one_core(v, 3, 2).to_code("mathematica", name="W")
    assert "\nK[" not in code and code.count("\nW[") == 1
    with pytest.raises(rc.InputError, match="is that of a variable"):
        rc.core(4, 3, 2).to_code("sage", name="p")
    with pytest.raises(rc.InputError, match="only letters and digits"):
        rc.core(4, 3, 2).to_code("mathematica", name="my_f")


def test_what_has_no_exact_code_is_refused():
    for thing in (
        rc.core(4, 3, 2).evaluate(0.5),
        rc.core(4, 3, 2).to_sympy(form="function"),
        "f",
        sympy.Piecewise((p, p < 0.5), (0, True)),
    ):
        with pytest.raises(rc.InputError):
            rc.to_code(thing, "sage")
    huge = rc.core(100, 3, 2)
    with pytest.raises(rc.TooLargeError, match=r"to_equations\(indexed=True\)\.to_code"):
        huge.to_code("mathematica")
    assert "f = Q[100]" in huge.to_equations(indexed=True).to_code("mathematica")
