"""Exact results as definitions for Mathematica and Sage. Importing this loads SymPy."""

from __future__ import annotations

import re
import textwrap
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import Any

import sympy
from flint import fmpq, fmpq_poly
from sympy.core.function import AppliedUndef
from sympy.printing.precedence import PRECEDENCE
from sympy.printing.str import StrPrinter

from ..arithmetic.conversions import is_of_sympy
from ..engine import output_costs
from ..engine.definitions import Definition
from ..quantities import algebra, display
from ..quantities.family import Family
from ..quantities.quantity import Quantity
from ..results.exact import with_a_variable
from ..results.expansion import Expansion
from ..results.notebooks import Quotient
from ..runtime.errors import InputError, NoExactFormError, TooLargeError, shown, worded
from ..symbolic import expressions, text
from ..symbolic.text import long_integers
from .names import RESERVED, harmless

_WIDTH = 100
# Python, and so Sage, cannot compile a sum of some thousands of terms.
_LONGEST_SUM = 200
# No line ends inside these.
_SHORT_BRACKETS = re.compile(r"[(\[{][^()\[\]{}]{1,40}[)\]}]")


class Dialect(StrPrinter, ABC):  # type: ignore[misc]
    """It writes SymPy's expressions, and the definitions that hold them."""

    printmethod = "_in_a_dialect"  # so that no expression prints itself
    language: str
    #: From the name of each SymPy function that it knows to its own.
    functions: dict[str, str]

    def __init__(self, name: str, things: Sequence[Any] = ()) -> None:
        super().__init__()
        self.name = name
        self._names: dict[str, str] = {}
        self._taken = {name, *RESERVED[self.language]}
        for symbol in sorted({str(each) for thing in things for each in thing.free_symbols}, key=len):
            if symbol == name:
                raise InputError(f"the name {name!r} is that of a variable in the result; choose another, such as 'f'")
            self.name_for(symbol)

    def name_for(self, original: str) -> str:
        """A name of the language's own kind, which nothing else has."""
        if original not in self._names:
            name = self._spelled(re.sub(r"[^A-Za-z0-9]+", "_", original.replace("'", "prime")).strip("_"))
            while name in self._taken:
                name += name[-1]
            self._taken.add(name)
            self._names[original] = name
        return self._names[original]

    def _spelled(self, name: str) -> str:
        return name

    @abstractmethod
    def comment(self, words: str) -> list[str]: ...

    @abstractmethod
    def call(self, function: str, arguments: Iterable[Any]) -> str: ...

    @abstractmethod
    def polynomial(self, top: fmpq_poly, bottom: fmpq_poly, variable: str, order: int | None) -> list[str]: ...

    @abstractmethod
    def function_of_p(self, right: str) -> list[str]: ...

    @abstractmethod
    def declarations(self, symbols: Iterable[Any]) -> list[str]: ...

    @abstractmethod
    def assignment(self, name: str, right: str) -> list[str]: ...

    @abstractmethod
    def recurrence(self, name: str, indices: Sequence[Any], right: Any) -> list[str]:
        """A function that remembers its values."""

    def written(self, expression: Any) -> str:
        with long_integers():
            return str(self.doprint(expression)).replace("**", "^")

    def emptyPrinter(self, expression: Any) -> str:
        if not isinstance(expression, sympy.Basic):
            return str(expression)
        raise InputError(f"{self.language.title()} code cannot be written for {shown(expression)}")

    _print_Basic = _print_Derivative = emptyPrinter

    def _print_Symbol(self, symbol: Any) -> str:
        return self.name_for(symbol.name)

    def _print_Float(self, number: Any) -> str:
        return f"({self._print(expressions.with_exact_floats(number))})"

    def _print_Pow(self, power: Any) -> str:
        base, exponent = (self.parenthesize(part, PRECEDENCE["Pow"], strict=False) for part in power.args)
        return f"{base}^{exponent}"

    def _print_Function(self, applied: Any) -> str:
        name = applied.func.__name__
        if isinstance(applied, AppliedUndef):
            return self.call(self.name_for(name), applied.args)
        return self.call(self.functions[name], applied.args) if name in self.functions else self.emptyPrinter(applied)

    _print_Min = _print_Max = _print_Function

    def _print_Expansion(self, expansion: Expansion) -> str:
        return expansion._sympystr(self)

    def _print_Exp1(self, _: Any) -> str:
        return self.call(self.functions["exp"], [1])

    def _print_Relational(self, relation: Any) -> str:
        return f"{self._print(relation.lhs)} {relation.rel_op} {self._print(relation.rhs)}"


_FUNCTIONS = {
    "binomial": ("Binomial", "binomial"),
    "factorial": ("Factorial", "factorial"),
    "KroneckerDelta": ("KroneckerDelta", "kronecker_delta"),
    "Min": ("Min", "min_symbolic"),
    "Max": ("Max", "max_symbolic"),
    "Abs": ("Abs", "abs"),
    "exp": ("Exp", "exp"),
    "log": ("Log", "log"),
    "gamma": ("Gamma", "gamma"),
    "loggamma": ("LogGamma", "log_gamma"),
    "polygamma": ("PolyGamma", "psi"),
}


def _wrapped(line: str) -> list[str]:
    """Each line ends in an operator or a comma, so that it is plainly unfinished."""
    glued = _SHORT_BRACKETS.sub(lambda match: match[0].replace(" ", "\0"), line)
    glued = re.sub(r"(?<![-+,]) ", "\0", glued)
    lines = textwrap.wrap(glued, _WIDTH, subsequent_indent="    ", break_long_words=False, break_on_hyphens=False)
    return [each.replace("\0", " ") for each in lines]


class Mathematica(Dialect):
    language = "mathematica"
    functions = {name: names[0] for name, names in _FUNCTIONS.items()}  # noqa: RUF012

    def _spelled(self, name: str) -> str:
        return name.replace("_", "", 1).replace("_", "x")

    def comment(self, words: str) -> list[str]:
        return [f"(* {line} *)" for line in textwrap.wrap(harmless(words), _WIDTH - len("(*  *)"))]

    def call(self, function: str, arguments: Iterable[Any]) -> str:
        return f"{function}[{', '.join(map(self._print, arguments))}]"

    def polynomial(self, top: fmpq_poly, bottom: fmpq_poly, variable: str, order: int | None) -> list[str]:
        terms = text.quotient(top, bottom, variable)
        if order is None:
            return _wrapped(f"{self.name}[{variable}_] := {terms}")
        return self.assignment(self.name, f"{terms} + O[{variable}]^{order}")

    def function_of_p(self, right: str) -> list[str]:
        return _wrapped(f"{self.name}[p_] := {right}")

    def declarations(self, symbols: Iterable[Any]) -> list[str]:
        return []

    def assignment(self, name: str, right: str) -> list[str]:
        return _wrapped(f"{name} = {right}")

    def recurrence(self, name: str, indices: Sequence[Any], right: Any) -> list[str]:
        patterns = ", ".join(self._print(index) + "_Integer" * index.is_Symbol for index in indices)
        return _wrapped(f"{name}[{patterns}] := {self.call(name, indices)} = {self.written(right)}")

    def _over(self, operator: str, expression: Any) -> str:
        ranges = [f"{{{', '.join(map(self._print, limits))}}}" for limits in reversed(expression.limits)]
        return self.call(operator, [expression.function, *ranges])

    def _print_Sum(self, expression: Any) -> str:
        return self._over("Sum", expression)

    def _print_Product(self, expression: Any) -> str:
        return self._over("Product", expression)

    def _print_Piecewise(self, cases: Any) -> str:
        return self.call("Which", [part for value, condition in cases.args for part in (condition, value)])

    def _print_And(self, conditions: Any) -> str:
        return self.call("And", conditions.args)

    def _print_Or(self, conditions: Any) -> str:
        return self.call("Or", conditions.args)

    def _print_Pi(self, _: Any) -> str:
        return "Pi"

    def _print_Order(self, remainder: Any) -> str:
        (variable,), (point,) = remainder.variables, remainder.point
        power = remainder.expr.as_coeff_exponent(variable)[1]
        return f"O[{self._print(variable)}]^{power}" if point == 0 else f"O[{self._print(variable)}, Infinity]^{-power}"


class Sage(Dialect):
    language = "sage"
    functions = {name: names[1] for name, names in _FUNCTIONS.items()}  # noqa: RUF012

    def comment(self, words: str) -> list[str]:
        return [f"# {line}" for line in textwrap.wrap(harmless(words), _WIDTH - len("# "))]

    def call(self, function: str, arguments: Iterable[Any]) -> str:
        return f"{function}({', '.join(map(self._print, arguments))})"

    def polynomial(self, top: fmpq_poly, bottom: fmpq_poly, variable: str, order: int | None) -> list[str]:
        def written(f: fmpq_poly) -> str:
            if f.degree() > 0 and len(list(text.terms_of(f))) <= _LONGEST_SUM:
                return text.in_full(f, variable)
            return f"{variable}.parent()([{', '.join(map(text.number, f.coeffs()))}])"

        ring = f'{"PolynomialRing" if order is None else "PowerSeriesRing"}(QQ, "{variable}")'
        terms = written(top) if bottom.is_one() else f"({written(top)}) / ({written(bottom)})"
        right = text.with_remainder(terms, variable, order, latex=False)
        return [f"{variable} = {ring}.gen()", *self.assignment(self.name, right)]

    def declarations(self, symbols: Iterable[Any]) -> list[str]:
        return [f'{name} = var("{name}")' for name in sorted(map(self._print, symbols))]

    def function_of_p(self, right: str) -> list[str]:
        return ['p = var("p")', *self.assignment(self.name, f"SR({right}).function(p)")]

    def _statement(self, start: str, right: str) -> list[str]:
        return [start + right] if len(start + right) <= _WIDTH else _wrapped(f"{start}({right})")

    def assignment(self, name: str, right: str) -> list[str]:
        return self._statement(f"{name} = ", right)

    def recurrence(self, name: str, indices: Sequence[Any], right: Any) -> list[str]:
        body = self._statement("return ", self.written(right))
        return ["", "@cached_function", f"def {self.call(name, indices)}:", *(f"    {line}" for line in body), ""]

    def _over(self, operator: str, expression: Any) -> str:
        loops = [
            f"for {self._print(index)} in srange({self._print(first)}, {self._print(last + 1)})"
            for index, first, last in reversed(expression.limits)
        ]
        return f"{operator}({self._print(expression.function)} {' '.join(loops)})"

    def _print_Sum(self, expression: Any) -> str:
        return self._over("sum", expression)

    def _print_Product(self, expression: Any) -> str:
        return self._over("prod", expression)

    def _print_Piecewise(self, cases: Any) -> str:
        *earlier, (otherwise, _) = cases.args
        choices = [f"{self._print(value)} if {self._print(condition)} else " for value, condition in earlier]
        return f"({''.join(choices)}{self._print(otherwise)})"

    def _print_And(self, conditions: Any) -> str:
        return f"({' and '.join(map(self._print, conditions.args))})"

    def _print_Or(self, conditions: Any) -> str:
        return f"({' or '.join(map(self._print, conditions.args))})"

    def _print_Order(self, remainder: Any) -> str:
        return f"SR({self._print(remainder.expr)}).Order()"


def _with_cases_joined(equations: Sequence[Any]) -> list[tuple[Any, Any]]:
    """The two sides of each. A function that is given at single numbers becomes one function with cases."""
    sides: dict[Any, Any] = {}
    index = sympy.Symbol("index", integer=True)
    for left, right in (equation.args for equation in equations):
        if isinstance(left, AppliedUndef) and len(left.args) == 1 and left.args[0].is_Integer:
            earlier = sides[left.func(index)].args if left.func(index) in sides else [(0, True)]
            case = right, sympy.Eq(index, left.args[0])
            left, right = left.func(index), sympy.Piecewise(*earlier[:-1], case, earlier[-1], evaluate=False)
        sides[left] = right
    return list(sides.items())


def _equations(kind: type[Dialect], name: str, equations: Sequence[Any], title: str) -> list[str]:
    """The last one defines the name. If it has a size as a free symbol, it becomes a function of that."""
    *earlier, (_, result) = sides = _with_cases_joined(equations)
    defined = {left for left, _ in sides}
    free = {symbol for left, right in sides for symbol in right.free_symbols - left.free_symbols} - defined
    sizes = sorted({x for applied in result.atoms(AppliedUndef) for x in applied.free_symbols & free}, key=str)
    dialect = kind(name, [sympy.Tuple(*free)])
    lines = [*dialect.comment(title), *dialect.declarations(free - set(sizes))]
    for left, right in earlier:
        if isinstance(left, AppliedUndef):
            lines += dialect.recurrence(dialect.name_for(left.func.__name__), left.args, right)
        else:
            lines += dialect.assignment(dialect.written(left), dialect.written(right))
    return lines + (
        dialect.recurrence(name, sizes, result) if sizes else dialect.assignment(name, dialect.written(result))
    )


def _expression(kind: type[Dialect], name: str, expression: Any) -> list[str]:
    if kind is Sage and expression.has(sympy.Piecewise, sympy.Sum, sympy.Product):
        raise InputError("Sage code has cases, sums and products only within recurrences; write each part separately")
    dialect, title = kind(name, [expression]), ""
    if isinstance(expression, Expansion) and expression.holds_for != sympy.true:
        title = f"This expansion holds for {expression.holds_for}."
    right = dialect.written(expression)
    return [*dialect.comment(title), *dialect.declarations(expression.free_symbols), *dialect.assignment(name, right)]


def _quantity(kind: type[Dialect], name: str, definition: Definition) -> list[str]:
    title = f"{definition.label()}. {definition.meaning}"
    title += " This quotient is the quantity only where its series converges." * definition.may_diverge
    try:
        f = algebra.ratio(definition, "p", output_costs.printing_cost(definition, algebra.basis("p"), copies=4))
    except NoExactFormError:
        dialect = kind(name, [expression := display.to_sympy(definition, None, "expanded")])
        return [*dialect.comment(title), *dialect.function_of_p(dialect.written(expression))]
    except TooLargeError as refusal:
        shorter = worded(
            "series(order).to_code() or to_equations(indexed=True).to_code()", "--order, --terms or --equations"
        )
        raise TooLargeError(f"{refusal} For shorter code, use {shorter}.") from None
    dialect = kind(name, [sympy.Symbol("p")])
    return [*dialect.comment(title), *dialect.polynomial(f.top, f.bottom, "p", None)]


def _lines(thing: Any, kind: type[Dialect], name: str) -> list[str]:
    if isinstance(thing, Quantity):
        return _quantity(kind, name, thing._definition)
    if isinstance(thing, Family):
        return _equations(kind, name, thing.to_equations(), f"{thing.label}. {thing.meaning}")
    if isinstance(thing, fmpq_poly | Quotient):
        top, bottom = thing if isinstance(thing, Quotient) else (with_a_variable(thing), fmpq_poly(1))
        return kind(name, [sympy.Symbol(top.variable)]).polynomial(top, bottom, top.variable, top.order)
    if isinstance(thing, fmpq):
        return kind(name).assignment(name, text.number(thing))
    if isinstance(thing, list) and thing and all(isinstance(each, sympy.Eq) for each in thing):
        return _equations(kind, name, thing, "")
    if is_of_sympy(thing):
        return _expression(kind, name, thing)
    raise InputError(
        "exact code is written for a quantity, a family, a polynomial, a fraction, a SymPy expression or a list of "
        f"equations; got {shown(thing)}"
    )


def exact_code(thing: Any, language: str, name: str) -> str:
    lines = _lines(thing, Mathematica if language == "mathematica" else Sage, name)
    return re.sub(r"\n{3,}", "\n\n", "\n".join(lines)).strip() + "\n"
