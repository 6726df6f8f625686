"""`latex`: any result as LaTeX that fits a page."""

from __future__ import annotations

import math
import numbers
import re
from collections.abc import Mapping
from itertools import zip_longest
from typing import Any

from flint import fmpq, fmpq_poly, fmpz

from ..arithmetic.conversions import is_of_sympy, listed, try_rational
from ..quantities.constructors import Bounds
from ..quantities.distribution import Distribution
from ..quantities.family import Family
from ..quantities.quantity import Quantity
from ..results.exact import with_a_variable
from ..results.expansion import Expansion
from ..results.formatting import typeset_number
from ..results.notebooks import Quotient
from ..runtime.errors import InputError, NoExactFormError, shown, worded
from ..runtime.public import public
from ..symbolic import text
from ..symbolic.boxes import boxes_of, is_tall, width_of
from ..symbolic.labels import label
from ..symbolic.line_breaks import lines_of, stacked
from ..symbolic.text import long_integers

#: Of the text in LaTeX's article class.
ARTICLE_WIDTH = 345.0
_LEAST_WIDTH = 50.0
_POINTS = {"": 1.0, "pt": 1.0, "em": 10.0, "in": 72.27, "cm": 72.27 / 2.54, "mm": 72.27 / 25.4}
# A table leaves room for a paragraph's indentation, and for the gap between its columns.
_TABLE_MARGIN = 15.0 + 12.0
# The keys of a table take at most this share of its width.
_KEY_SHARE = 0.4


def checked_width(width: object) -> float:
    """In points."""
    points = ARTICLE_WIDTH if width is None else math.nan
    if isinstance(width, str):
        if (given := re.fullmatch(r"\s*(inf|\d+\.?\d*|\.\d+)\s*([a-z]*)\s*", width)) and given[2] in _POINTS:
            points = float(given[1]) * _POINTS[given[2]]
    elif isinstance(width, numbers.Real):
        points = float(width)
    if not points >= _LEAST_WIDTH:
        raise InputError(
            f"{worded('width', '--width')} must be at least {_LEAST_WIDTH:g} points, as a number or as text such as "
            f"'12cm' or '3.3in'; got {shown(width)}"
        )
    return points


def _formulas(thing: Any) -> list[str]:
    """Each starts a line of its own."""
    if isinstance(thing, Quantity):
        try:
            return [thing.latex() + r" \quad \text{where its series converges}" * thing._definition.may_diverge]
        except NoExactFormError:
            return _formulas(thing.to_sympy())
    if isinstance(thing, Family):
        return _formulas(thing.to_equations())
    if isinstance(thing, Quotient):
        top, bottom = thing
        return _formulas(top) if bottom.is_one() else [text.quotient(top, bottom, top.variable, latex=True)]
    if isinstance(thing, fmpq_poly):
        return [with_a_variable(thing)._latex(None)]
    if thing is None or isinstance(thing, bool):
        return [text.words(str(thing))]
    if isinstance(thing, float):
        return [typeset_number(repr(float(thing))) if thing == thing else text.words("NaN")]
    if isinstance(thing, numbers.Rational | fmpq | fmpz) and (number := try_rational("a number", thing)) is not None:
        return [text.number(number, latex=True)]
    if isinstance(thing, Expansion):
        return [thing._with_its_condition()]
    if type(thing).__module__.startswith("sympy.") or is_of_sympy(thing) or _is_an_equation(thing):
        import sympy

        with long_integers():
            return [sympy.latex(thing)]
    if _are_equations(thing):
        return [formula for equation in thing for formula in _formulas(equation)]
    if hasattr(thing, "_latex"):
        return [thing._latex(None)]
    if isinstance(thing, str) or type(thing).__module__.startswith("rcore_exact"):
        lines = [line for line in str(thing).splitlines() if line.strip()] or [""]
        return [r" \quad ".join(map(_with_numbers, re.split(r"\s{2,}", line.strip()))) for line in lines]
    raise InputError(f"latex takes a result of this package, a SymPy expression, or a dict of them; got {shown(thing)}")


def _with_numbers(plain: str) -> str:
    """Text in which each power of ten is typeset."""
    parts = re.split(r"(?<![\w.])(\d+(?:\.\d+)?e[-+]?\d+)(?!\w)", plain)
    return r"\ ".join(
        typeset_number(part) if index % 2 else text.words(part) for index, part in enumerate(parts) if part.strip()
    )


def _is_an_equation(thing: object) -> bool:
    return getattr(thing, "is_Relational", False) is True


def _are_equations(thing: object) -> bool:
    return isinstance(thing, list) and bool(thing) and all(map(_is_an_equation, thing))


def _as_a_table(thing: object) -> Mapping[Any, Any] | None:
    if isinstance(thing, Mapping):
        return thing
    if isinstance(thing, Bounds):
        return thing._asdict()
    if isinstance(thing, Distribution):
        return dict(enumerate(thing.polynomials()))
    is_a_list = isinstance(thing, list | tuple) and not (isinstance(thing, Quotient) or _are_equations(thing))
    return dict(enumerate(listed("the results", thing))) if is_a_list else None


def _lines(thing: object, width: float) -> list[str]:
    if (table := _as_a_table(thing)) is not None:
        return [_table(table, width)]
    return [line for formula in _formulas(thing) for line in lines_of(formula, width)]


def _key(key: object) -> str:
    if isinstance(key, Quantity | Family):
        return label(key._definition, latex=True)
    return text.words(str(key)) if isinstance(key, tuple) else " ".join(_formulas(key))


def _table(results: Mapping[Any, Any], width: float) -> str:
    room = width - _TABLE_MARGIN
    keys = [lines_of(_key(key), _KEY_SHARE * room) for key in results]
    room -= max((width_of(boxes_of(line)) for key in keys for line in key), default=0.0)
    rows = []
    for key, result in zip(keys, results.values()):
        lines = list(zip_longest(key, _lines(result, room), fillvalue=""))
        is_tall_entry = any(is_tall(boxes_of(cell)) for line in lines for cell in line)
        for index, cells in enumerate(lines, start=1):
            gap = "[2.5ex]" if is_tall_entry else "[1ex]" * (index == len(lines))
            rows.append(" & ".join(rf"$\displaystyle {cell}$" if cell else "" for cell in cells) + rf" \\{gap}")
    body = "\n".join(rows).rpartition(r" \\")[0]
    return "\n".join([r"\begin{tabular}{@{}ll@{}}", body, r"\end{tabular}"])


@public
def latex(thing: Any, *, width: float | str | None = None) -> str:
    r"""Return a result as LaTeX, in lines that fit a page.

    Put a formula between ``\[`` and ``\]``. One that is too long for a line comes in an ``aligned`` environment, so
    the document needs the package amsmath. A number that is too long for a line is cut, with a backslash at each cut.

    A dict gives a ``tabular`` with a row for each key, and a list or a distribution gives one with a row for each
    index. A table can stand in text or in a display.

    Parameters
    ----------
    thing : result, SymPy expression, list or dict
        What to write. A `Quantity` gives its polynomial, and a `Family` its recurrences. For another form of a
        quantity, pass what `Quantity.to_sympy`, `Quantity.series` or `Quantity.to_equations` returns. A result that is
        no formula, such as a `Simulation`, gives its text.
    width : float or str, optional
        The width of a line: a number of points, or text such as "8cm" or "3.3in". It is reckoned for 10-point type,
        so give nine tenths of the width for 11-point type, and five sixths for 12-point. The default is 345, which is
        the width of LaTeX's article class. With ``math.inf``, no line is broken.

    Returns
    -------
    str
        The LaTeX source, with no dollar signs around it.

    Raises
    ------
    InputError
        The width is invalid, or the thing is no result.
    TooLargeError
        The polynomial of a quantity is estimated to need more time or memory than `limits` allows.

    Examples
    --------
    >>> print(rc.latex(rc.core(5, 3, 2), width="8cm"))
    \begin{aligned}
    & 20 p^{3} + 70 p^{4} - 588 p^{5} + 1400 p^{6} - 1700 p^{7} \\
    & \quad {} + 1155 p^{8} - 420 p^{9} + 64 p^{10}
    \end{aligned}
    >>> print(rc.latex({u: rc.connectivity(u, 2) for u in (2, 3)}))
    \begin{tabular}{@{}ll@{}}
    $\displaystyle 2$ & $\displaystyle p$ \\[1ex]
    $\displaystyle 3$ & $\displaystyle 3 p^{2} - 2 p^{3}$
    \end{tabular}
    """
    return stacked(_lines(thing, checked_width(width)))
