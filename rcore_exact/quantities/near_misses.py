"""The call that a user wants, for each method that SymPy or another of our classes would have."""

from __future__ import annotations

from collections.abc import Mapping

_AS_SYMPY = "apply it to to_sympy(), the SymPy expression"
_VALUES = "use evaluate(p) for proved digits, exact(p) for a fraction, or call it, as in f(0.1), for a float"

OF_A_QUANTITY = {
    "diff": "use derivative()",
    **dict.fromkeys(("subs", "eval", "evalf", "n"), _VALUES),
    **dict.fromkeys(("coeff", "coeffs", "degree", "as_poly"), "apply it to polynomial() or series(order)"),
    **dict.fromkeys(("expand", "factor", "simplify", "integrate", "limit", "as_expr", "removeO"), _AS_SYMPY),
    "asymptotic": "give its constructor a SymPy symbol for the number of vertices, as in rc.core(v, 3, 2)",
    **dict.fromkeys(("mean", "var", "variance"), "for the size of the core, use core_size_distribution(v, k, r)"),
}


def missing(thing: object, name: str, advice: Mapping[str, str]) -> AttributeError:
    problem = f"{type(thing).__name__!r} object has no attribute {name!r}"
    return AttributeError(f"{problem}; {advice[name]}" if name in advice else problem)
