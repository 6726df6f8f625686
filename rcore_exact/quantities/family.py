"""The Family class: a quantity whose number of vertices is a symbol."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping
from functools import wraps
from typing import TYPE_CHECKING, Any, ParamSpec, Protocol, TypeVar, cast, overload

import rcore_exact as rc

from ..arithmetic.conversions import Whole, is_symbol, is_symbolic, whole
from ..engine.combinations import (
    Constant,
    Quotient,
    Varying,
    joint_growth,
    on_vertices,
    varying_parts,
    with_each_varying,
)
from ..engine.definitions import Definition, Growth, Recurrent
from ..engine.methods import series_in_v
from ..engine.output_costs import formula_in_v_cost
from ..runtime.errors import InputError, shown, worded
from ..runtime.public import public
from . import display, operators
from .operators import Combinable
from .pickling import from_state, state_of
from .quantity import Quantity, definition_of

if TYPE_CHECKING:
    from ..results.expansion import Expansion


@public
class Family(Combinable):
    """A quantity for every number of vertices at once.

    A constructor such as `core` returns a family when its number of vertices is a SymPy symbol. A family has no values
    of its own. It gives formulas in that symbol by `series`, `asymptotic` and `to_equations`, and `subs` gives the
    `Quantity` for one number of vertices.

    Families in the same symbol combine with each other and with numbers by ``+``, ``-``, ``*``, ``/`` and whole powers,
    as quantities do.

    Examples
    --------
    >>> import sympy
    >>> v = sympy.Symbol("v")
    >>> no_core = 1 - rc.core(v, 3, 2)
    >>> no_core.series(4)
    1 - 4*p**3*binomial(v, 4) + O(p**4)
    >>> no_core.subs(v, 4).exact("1/2")
    11/16
    """

    __slots__ = ()

    # The reference lists a class's own members.
    label, kind, meaning = Combinable.label, Combinable.kind, Combinable.meaning

    @property
    def symbol(self) -> Any:
        """The SymPy symbol that stands for the number of vertices."""
        return varying_parts(self._definition)[0].symbol

    def subs(self, symbol: Any, value: Any = None) -> Any:
        """Return the quantity for one number of vertices, or the same family in another symbol.

        Parameters
        ----------
        symbol : SymPy symbol, str or dict
            The family's symbol, or its name. A dict such as ``{v: 10}`` gives both the symbol and its value.
        value : int or SymPy symbol, optional
            The number of vertices, or a new symbol for it. Leave it out only if the first argument is a dict.

        Returns
        -------
        Quantity or Family
            A `Quantity` if the value is a number, and a `Family` if it is a symbol.

        Raises
        ------
        InputError
            The symbol is not the family's own, or the value is neither a valid number of vertices nor a symbol.

        Examples
        --------
        >>> import sympy
        >>> v, n = sympy.symbols("v n")
        >>> rc.core(v, 3, 2).subs(v, 10)
        core(v=10, k=3, r=2)
        >>> rc.core(v, 3, 2).subs({v: n})
        core(v=n, k=3, r=2)
        """
        if isinstance(symbol, Mapping | list) and value is None and len(symbol) == 1:
            [(symbol, value)] = dict(symbol).items()
        if str(symbol) != str(self.symbol):
            example = f"subs({self.symbol}, 10)"
            raise InputError(f"subs takes the family's symbol and a number, as in {example}; got {shown(symbol)}")
        if is_symbol(value):
            return Family(with_each_varying(self._definition, lambda part: Varying(part.example, value)))
        growths = [part.example.growth for part in varying_parts(self._definition)]
        fewest = max(0 if growth is None else growth.fewest for growth in growths)
        return Quantity(on_vertices(self._definition, whole(str(self.symbol), value, fewest)))

    def series(self, order: Whole, symbol: Any = None) -> Any:
        """Return the power series about p = 0, with coefficients that are exact for every number of vertices.

        The coefficients are polynomials in the number of vertices, written in binomials. `core`, `one_core`,
        `core_size`, `core_edges`, `component`, `largest_component`, `pure_literal`, `satisfiable` and `algorithm1` have
        such a series, and so do their sums, products and geometric bounds. The other quantities are refused, because
        their coefficients are not polynomials. That includes `algorithm1` with ``local="covering"``.

        Parameters
        ----------
        order : int
            The first power of p to leave out, at least 0.
        symbol : SymPy symbol or str, optional
            The symbol for the edge probability, or its name. The default is a symbol named p.

        Returns
        -------
        sympy.Expr
            The series, which ends in the term ``O(p**order)``.

        Raises
        ------
        InputError
            An argument is invalid, or the symbol for p has the same name as the family's symbol. It is also raised if
            the family has no such series, or divides by a family.
        TooLargeError
            The work is estimated to need more time or memory than `limits` allows.

        Examples
        --------
        The first term says that the smallest 2-core has three edges on four vertices, and that any four vertices can
        hold four such cores.

        >>> import sympy
        >>> rc.core(sympy.Symbol("v"), 3, 2).series(5)
        4*p**3*binomial(v, 4) + p**4*(-3*binomial(v, 4) + 85*binomial(v, 5) + 75*binomial(v, 6)) + O(p**5)
        """
        from ..symbolic import expressions

        p, order, growth = self._variable(symbol), whole("order", order), self._growth("series in p")
        if not p.is_Symbol:
            raise InputError(f"a series needs a SymPy symbol or a name for the edge probability; got {shown(p)}")
        terms = max(order, 1)
        job = series_in_v(self._definition, growth, terms).then(
            lambda found: expressions.in_v(found.differences, found.exceptions, self.symbol, found.fewest, p, order),
            formula_in_v_cost(terms, growth.sizes(terms)),
        )
        return job.start(f"the series of {self.label}", "Ask for a lower order")

    def asymptotic(self, *, edges: Any, order: Whole) -> Expansion:
        """Return the expansion in powers of 1/v, for a large number v of vertices and ``c*v`` expected edges.

        The number of edges per vertex, c, stays fixed as v grows. These families have an expansion:

        - `core`, `one_core`, `core_size` and `core_edges` have one for c below the `threshold`, unless r = 1 or
          k = r = 2.
        - `component` has one for every c, but not in a combination.
        - `algorithm1` has one for small c, if r is large enough. With its default options, r must be at least 3.

        Parameters
        ----------
        edges : SymPy expression
            The expected number of edges. It must be the family's symbol times c, where c is a positive number or a
            symbol that stands for one.
        order : int
            The first power of 1/v to leave out, at least 1.

        Returns
        -------
        Expansion
            A SymPy sum that ends in the term ``O(v**-order)``. It also says for which c it holds.

        Raises
        ------
        InputError
            An argument is invalid, the family has no expansion, or c is a number outside the range in which the
            expansion is proved.
        TooLargeError
            The work is estimated to need more time or memory than `limits` allows.

        Examples
        --------
        >>> import sympy
        >>> v, c = sympy.symbols("v c")
        >>> rc.core(v, 3, 2).asymptotic(edges=c * v, order=3)
        (135*c**4 + 36*c**3)/v**2 + O(v**(-3), (v, oo))  for c < 0.8184691607
        """
        from .asymptotics import asymptotic

        growth = self._growth(f"expansion in 1/{self.symbol}")
        return asymptotic(self._definition, growth, self.symbol, edges, whole("order", order, 1))

    def to_equations(self, symbol: Any = None, *, indexed: bool = True) -> list[Any]:
        """Return the recurrences that define the family, with their base cases.

        Parameters
        ----------
        symbol : SymPy symbol or str, optional
            The symbol for the edge probability, or its name. The default is a symbol named p.
        indexed : bool, default True
            It must be true. The other form that `Quantity.to_equations` offers needs a fixed number of vertices.

        Returns
        -------
        list of sympy.Eq
            The equations. The last one defines the quantity, which it calls P.

        Raises
        ------
        InputError
            The symbol is invalid or has the same name as the family's symbol, or `indexed` is False.
        TooLargeError
            Writing the equations is estimated to need more than `limits` allows, as it does for a huge r.

        Examples
        --------
        >>> import sympy
        >>> rc.core(sympy.Symbol("v"), 3, 2).to_equations()[-2:]
        [Eq(Q(v), 1 - B(0, v)*(1 - p)**binomial(v, 3)), Eq(P, Q(v))]
        """
        if indexed is False:
            raise InputError(f"the equations of {self.label} are indexed; for the other form, {self._advice}")
        return display.to_equations(self._definition, self._variable(symbol), indexed=True)

    def to_code(self, language: str, *, name: str = "f") -> str:
        """Return the recurrences as exact source text for Mathematica or Sage.

        Parameters
        ----------
        language : {"mathematica", "sage"}
            The language to write.
        name : str, default "f"
            The name that the code defines.

        Returns
        -------
        str
            The source text, which ends in a newline.

        Raises
        ------
        InputError
            The language or the name is invalid.

        Examples
        --------
        The code defines the family as a function of the number of vertices, in the symbol p.

        >>> import sympy
        >>> print(rc.core(sympy.Symbol("v"), 3, 2).to_code("mathematica"))
        (* core(v=v, k=3, r=2). The exact probability that an r-core forms. *)
        x = p/(1 - p)
        ...
        f[v_Integer] := f[v] = Q[v]
        """
        return rc.to_code(self, language, name=name)

    def _variable(self, symbol: Any) -> Any:
        from ..symbolic.expressions import as_symbol

        if str(p := as_symbol(symbol)) == str(self.symbol):
            raise InputError(f"{p} cannot be both the edge probability and the number of vertices; rename one")
        return p

    def _growth(self, wanted: str) -> Growth:
        fixed = worded(f"subs({self.symbol}, 10)", "a number for -v")
        if any(isinstance(part, Quotient) for part in self._definition.walk()):
            raise InputError(f"a quotient of families is not expanded; divide their series in SymPy, or use {fixed}")
        growths = []
        for part in varying_parts(self._definition):
            if (growth := part.example.growth) is None:
                raise InputError(
                    f"no {wanted} of {part.label()} is given: the coefficients of {part.name} are in general not "
                    f"polynomials in {self.symbol}. Use {fixed}{worded(', or to_equations()', '')}"
                )
            growths.append(growth)
        return joint_growth(growths)

    def _operand(self, other: object) -> Definition | None:
        if isinstance(other, Family) and other.symbol != self.symbol:
            raise InputError(f"families combine only in one symbol; use subs({other.symbol}, {self.symbol}) first")
        if isinstance(other, Quantity):
            if not isinstance(other._definition, Constant):
                raise InputError(f"a Family does not combine with a Quantity; use subs({self.symbol}, ...) first")
            return other._definition
        return super()._operand(other)

    def __pow__(self, exponent: Whole) -> Family:
        power = super().__pow__(exponent)
        return power if varying_parts(power._definition) else 0 * self + 1  # which keeps its symbol

    def __call__(self, *arguments: object, **options: object) -> None:
        raise InputError(f"{self.label} has no values; {self._advice}")

    @property
    def _advice(self) -> str:
        return f"first give it a number of vertices, as in subs({self.symbol}, 10)"

    if not TYPE_CHECKING:

        def __getattr__(self, name):
            is_of_a_quantity = not name.startswith("_") and hasattr(Quantity, name)
            raise operators.missing(self, name, {name: self._advice} if is_of_a_quantity else {})

    def __getstate__(self) -> Any:
        return state_of(self._definition)

    def __setstate__(self, state: Any) -> None:
        self._definition = from_state(state)._definition

    def _repr_latex_(self) -> str:
        return display.typeset(self._definition)


# What a constructor accepts for its number of vertices: either letter, and a symbol.

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

# A constructor checks its other arguments on this many vertices, which leaves room for any size or i.
_AMPLE = 10**18


class Symbol(Protocol):
    is_Symbol: bool


class Constructor(Protocol[Arguments]):
    @overload
    def __call__(self, *given: Arguments.args, **named: Arguments.kwargs) -> Quantity: ...  # type: ignore[overload-overlap]
    @overload
    def __call__(self, symbol: Symbol, /, *given: Any, **named: Any) -> Family: ...


def _letter_of(constructor: Callable[..., Any]) -> str:
    return next(iter(inspect.signature(constructor).parameters))


def either_letter(constructor: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """The paper calls the number of vertices u in some formulas and v in others. Accept both."""
    letter = _letter_of(constructor)
    other = "u" if letter == "v" else "v"

    @wraps(constructor)
    def with_either(*arguments: Any, **options: Any) -> Result:
        if other in options:
            if arguments or letter in options:
                raise InputError("u and v both name the number of vertices; give it once")
            options[letter] = options.pop(other)
        return constructor(*arguments, **options)

    return with_either


def number_or_symbol(constructor: Callable[Arguments, Quantity]) -> Constructor[Arguments]:
    """With a SymPy symbol for the number of vertices, it gives a Family."""
    letter, build = _letter_of(constructor), cast(Callable[..., Quantity], constructor)

    @wraps(constructor)
    def with_a_symbol(*arguments: Any, **options: Any) -> Quantity | Family:
        size = arguments[0] if arguments else options.get(letter)
        if not is_symbolic(size):
            return build(*arguments, **options)
        if not is_symbol(size):
            raise InputError(f"{letter} must be a whole number or one SymPy symbol; got {shown(size)}")
        if callable(options.get("local")):
            raise InputError(f"with a symbol for {letter}, local must be a name; a function needs every size")
        example = build(_AMPLE, *arguments[1:], **options) if arguments else build(**options | {letter: _AMPLE})
        if not isinstance(definition := definition_of(example), Recurrent):
            raise InputError(
                f"{letter} must be a whole number here, as this {definition.name} has no recurrence in {letter} alone; "
                f"got {shown(size)}"
            )
        return Family(Varying(definition, size))

    return cast(Constructor[Arguments], either_letter(with_a_symbol))
