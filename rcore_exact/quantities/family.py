"""The Family class: a quantity whose number of vertices is a symbol."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from ..arithmetic.conversions import Whole, is_symbol, whole
from ..definitions.base import Definition
from ..definitions.combinations import Constant, Quotient
from ..definitions.growth import Growth
from ..definitions.varying import Varying, joint_growth, on_vertices, varying_parts, with_each_varying
from ..routes.finishing import formula_in_v_cost
from ..routes.newton import series_in_v
from ..runtime.errors import InputError, shown
from ..runtime.public import public
from ..runtime.wording import worded
from . import display, near_misses
from .operators import Combinable
from .quantity import Quantity

if TYPE_CHECKING:
    from .expansion import Expansion


@public
class Family(Combinable):
    """A quantity for every number of vertices at once. A constructor gives one if that number is a SymPy symbol.

    Families in one symbol combine with each other and with rational numbers, as quantities do.

    >>> import sympy
    >>> v = sympy.Symbol("v")
    >>> (1 - rc.core(v, 3, 2)).series(4)
    1 - 4*p**3*binomial(v, 4) + O(p**4)
    """

    __slots__ = ()
    _as_sympy = "series(order)"

    # The reference lists a class's own members.
    label, kind, meaning = Combinable.label, Combinable.kind, Combinable.meaning

    @property
    def symbol(self) -> Any:
        """The SymPy symbol that stands for the number of vertices."""
        return varying_parts(self._definition)[0].symbol

    def subs(self, symbol: Any, value: Any = None) -> Any:
        """The Quantity with `value` vertices; or, if that is another symbol, the Family in it. A dict will do too.

        >>> import sympy
        >>> v = sympy.Symbol("v")
        >>> rc.core(v, 3, 2).subs(v, 10)
        core(v=10, k=3, r=2)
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
        """The SymPy series in `symbol` (by default p) up to O(p**order). Each coefficient is exact for every v.

        The coefficients are polynomials in v, written in binomials. `core`, `one_core`, `core_size`, `component` and
        `algorithm1` have such a series. In the other quantities the coefficients are no polynomials, so they refuse.

        >>> import sympy
        >>> rc.core(sympy.Symbol("v"), 3, 2).series(5)
        4*p**3*binomial(v, 4) + p**4*(-3*binomial(v, 4) + 85*binomial(v, 5) + 75*binomial(v, 6)) + O(p**5)
        """
        from ..symbolic import series

        p, order, growth = self._variable(symbol), whole("order", order), self._growth("series in p")
        terms = max(order, 1)
        job = series_in_v(self._definition, growth, terms).then(
            lambda found: series.in_v(found.differences, found.exceptions, self.symbol, found.fewest, p, order),
            formula_in_v_cost(terms, growth.sizes(terms)),
        )
        return job.start(f"the series of {self.label}", "Ask for a lower order")

    def asymptotic(self, *, edges: Any, order: Whole) -> Expansion:
        """The `Expansion` in 1/v up to O(v**-order), at `edges` = c*v expected edges. It says for which c it holds.

        c is a positive symbol or number. The cores expand below their threshold, unless r = 1 or k = r = 2. `component`
        expands for every c, and `algorithm1` for small c if r is large enough: by default, at least 3.

        >>> import sympy
        >>> v, c = sympy.symbols("v c")
        >>> rc.core(v, 3, 2).asymptotic(edges=c * v, order=3)
        (135*c**4 + 36*c**3)/v**2 + O(v**(-3), (v, oo))  for c < 0.8184691607
        """
        from .asymptotics import asymptotic

        growth = self._growth(f"expansion in 1/{self.symbol}")
        return asymptotic(self._definition, growth, self.symbol, edges, whole("order", order, 1))

    def to_equations(self, symbol: Any = None, *, indexed: bool = True) -> list[Any]:
        """The indexed recurrences with their base cases, as a list of `sympy.Eq`. The last one defines the quantity.

        >>> import sympy
        >>> rc.core(sympy.Symbol("v"), 3, 2).to_equations()[-2:]
        [Eq(Q(v), 1 - B(0, v)*(1 - p)**binomial(v, 3)), Eq(P, Q(v))]
        """
        if indexed is False:
            raise InputError(f"the equations of {self.label} are indexed; for the other form, {self._advice}")
        return display.to_equations(self._definition, self._variable(symbol), indexed=True)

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
            raise near_misses.missing(self, name, {name: self._advice} if is_of_a_quantity else {})

    def __getstate__(self) -> Any:
        from .pickling import state_of

        return state_of(self._definition)

    def __setstate__(self, state: Any) -> None:
        from .pickling import from_state

        self._definition = from_state(state)._definition

    def _repr_latex_(self) -> str:
        return display.typeset_formula(self._definition)
