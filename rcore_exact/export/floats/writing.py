"""The text of the function, in C and in Python. Both do the same operations, in the order that the proof assumes."""

from __future__ import annotations

import math
import textwrap
from abc import ABC, abstractmethod
from collections.abc import Iterable

from ...arithmetic.rounding import to_double
from ...engine.definitions import as_a_mixture
from .fitters import Piece
from .pieces import Pieces
from .short_sum import ShortSum
from .target import Target

_WIDTH, _INDENT = 100, "    "
# A higher power is written as a loop.
_LONGEST_PRODUCT = 4
_DOUBLES = ("start", "centre", "radius")
#: The fields that a table may do without, and the factor that each stands for.
_OPTIONAL = {
    "power": "min(p, 1 - p)^power * ",
    "p_power": "p^p_power * ",
    "q_power": "(1 - p)^q_power * ",
    "is_shortfall": "",
}


def indented(lines: Iterable[str]) -> list[str]:
    return [_INDENT + line if line else "" for line in lines]


def _wrapped(opening: str, items: Iterable[str], closing: str) -> list[str]:
    return textwrap.wrap(opening + ", ".join(items) + closing, _WIDTH - 2 * len(_INDENT), subsequent_indent=" ")


def guarantee(target: Target, *, is_proved: bool) -> str:
    """In one paragraph."""
    low, high = (str(end) if end.q == 1 else repr(to_double(end)) for end in (target.low, target.high))
    bound = f"the relative error is at most {to_double(target.rtol):g}"
    if target.atol:
        bound += f", or else the absolute error is at most {to_double(target.atol):g}"
    if is_proved:
        claim = f"Proved: for every double p from {low} to {high}, {bound}."
    else:
        claim = f"Tested at sample points only, with no proof: for p from {low} to {high}, {bound}."
    library = ", and that log and log1p are within 2 units in the last place" * target.log
    return (
        f"{claim} That includes rounding, with or without fused multiply-add. For a true value below 2.2e-308, "
        f"where doubles underflow, the error is relative to that number. It assumes IEEE 754 doubles that round to "
        f"nearest{library}. Any other p gives NaN."
    )


class Writer(ABC):
    """A subclass says how its language writes each kind of statement."""

    library: str
    infinity: str
    nan: str
    comment: str
    both: str
    negation: str
    least: str

    def __init__(self, target: Target, name: str) -> None:
        self.target, self.name = target, name

    @abstractmethod
    def function(self, header: list[str], body: list[str]) -> list[str]: ...

    @abstractmethod
    def statement(self, text: str, declared: str = "") -> str:
        """`declared` is the C type of a variable that it introduces."""

    @abstractmethod
    def block(self, keyword: str, condition: str, body: list[str]) -> list[str]: ...

    @abstractmethod
    def repeated(self, times: int, text: str) -> list[str]: ...

    @abstractmethod
    def choice(self, condition: str, then: str, otherwise: str) -> str: ...

    @abstractmethod
    def weighted_sum(self, weights: list[str]) -> list[str]:
        """It leaves the sum in y. The weight of the highest power of p comes first."""

    @abstractmethod
    def table(self, fields: dict[str, str], rows: list[tuple[list[str], list[str]]]) -> list[str]:
        """From each field's name to its C type; and each piece's fields and coefficients, the highest power first."""

    @abstractmethod
    def look_up(self, fields: dict[str, str], count: int) -> list[str]:
        """It leaves the value of the piece's polynomial in y."""

    @abstractmethod
    def field(self, name: str) -> str: ...

    @abstractmethod
    def split(self, number: str) -> list[str]:
        """Into `base`, and `shift`, which is a power of 2."""

    def number(self, x: float) -> str:
        if math.isfinite(x):
            return repr(x) if isinstance(x, float) else str(int(x))
        return self.nan if math.isnan(x) else "-" * (x < 0) + self.infinity

    def _returns(self, text: str) -> str:
        return self.statement(f"return {text}")

    def _clamped(self, text: str) -> str:
        """A probability is kept from rounding to just over 1."""
        return f"{self.least}({text}, 1.0)" if self._is_at_most_one else text

    @property
    def _is_at_most_one(self) -> bool:
        mixture = as_a_mixture(self.target.definition)
        return mixture is not None and mixture.ceiling <= 1

    def _short_sum(self, f: ShortSum) -> list[str]:
        lines = [self.statement("q = 1 - p", "double")] * (f.q_power > 0 or len(f.weights) > 1)
        powers = {"p": f.p_power, "q": f.q_power}
        loops = [line for x, n in powers.items() if n > _LONGEST_PRODUCT for line in self.repeated(n, f"y *= {x}")]
        product = "".join(f" * {x}" * n for x, n in powers.items() if n <= _LONGEST_PRODUCT)
        if len(f.weights) > 1:
            lines += self.weighted_sum([self.number(weight) for weight in reversed(f.weights)])
        elif loops:
            lines.append(self.statement(f"y = {self.number(f.weights[0])}", "double"))
        else:
            return [*lines, self._returns(f"{self.number(f.weights[0])}{product}".removeprefix("1.0 * "))]
        return [*lines, *loops, self._returns(self._clamped(f"y{product}"))]

    def _product(self, power: str | None) -> tuple[list[str], str]:
        """The lines and the expression that multiply y by the piece's powers."""
        exponent = self.field("exponent")
        if power is None:
            return [], f"{self.library}ldexp(y, {exponent})"
        squaring = [
            *self.block("if", "n & 1", [self.statement("y *= base")]),
            self.statement("base *= base"),
            self.statement("n >>= 1"),
        ]
        lines = [
            f"{self.comment} The power of a mantissa cannot underflow.",
            *self.split(self.choice("p < 0.5", "p", "1 - p")),
            self.statement(f"n = {power}", "int"),
            self.statement("shift *= n"),
            *self.block("while", "n > 0", squaring),
        ]
        return lines, f"{self.library}ldexp(y, {exponent} + shift)"

    def _logarithm(self, pieces: list[Piece], fields: dict[str, str]) -> list[str]:
        lines = []
        if shortfalls := [piece for piece in pieces if piece.is_shortfall]:
            has_powers = any(piece.p_power or piece.q_power for piece in shortfalls)
            power = " + ".join(self.field(name) for name in ("p_power", "q_power") if name in fields)
            steps, product = self._product(power if has_powers else None)
            lines = self.block(
                "if", self.field("is_shortfall"), [*steps, self._returns(f"{self.library}log1p(-{product})")]
            )
        if any(piece.coefficients == (0.0,) and not piece.is_shortfall for piece in pieces):
            lines += self.block("if", "y == 0", [self._returns(self.number(-math.inf))])
        lines.append(self.statement(f"y = {self.library}log(y) + {self.field('exponent')} * {math.log(2)!r}"))
        for name, logarithm in (("p_power", "log(p)"), ("q_power", "log1p(-p)")):
            lines += [self.statement(f"y += {self.field(name)} * {self.library}{logarithm}")] * (name in fields)
        return [*lines, self._returns("y")]

    def _columns(self, pieces: list[Piece]) -> dict[str, list[float]]:
        """All but the coefficients. A power or a flag that is 0 throughout is left out."""
        columns = {name: [getattr(piece, name) for piece in pieces] for name in Piece._fields[:-1]}
        if not self.target.log:
            columns["power"] = [a + b for a, b in zip(columns.pop("p_power"), columns.pop("q_power"))]
        return {name: column for name, column in columns.items() if name not in _OPTIONAL or any(column)}

    def _table(self, pieces: list[Piece], columns: dict[str, list[float]], fields: dict[str, str]) -> list[str]:
        factors = "".join(factor for name, factor in _OPTIONAL.items() if name in fields)
        about = (
            f"From each start up to the next, the quantity is {factors}2^exponent times a polynomial in "
            "t = (p - centre) / radius, whose highest power comes first."
            + " Where is_shortfall is 1, that gives 1 less the quantity."
            * ("is_shortfall" in fields)
        )
        rows = [
            (list(map(self.number, row)), list(map(self.number, reversed(piece.coefficients))))
            for row, piece in zip(zip(*columns.values()), pieces)
        ]
        comment = [f"{self.comment} {line}" for line in textwrap.wrap(about, _WIDTH - 2 * len(_INDENT))]
        return [*comment, *self.table(fields, rows)]

    def _pieces(self, found: Pieces) -> tuple[list[str], list[str]]:
        """The table, and the lines that use it."""
        pieces, lines = found.pieces, []
        columns = self._columns(pieces)
        fields = {name: "double" if name in _DOUBLES else "int" for name in columns}
        table = self._table(pieces, columns, fields)
        for end, result in zip((self.target.low, self.target.high), found.at_the_ends):
            lines += self.block("if", f"p == {self.number(to_double(end))}", [self._returns(self.number(result))])
        lines += self.look_up(fields, len(pieces))
        if self.target.log:
            return table, [*lines, *self._logarithm(pieces, fields)]
        steps, product = self._product(self.field("power") if "power" in fields else None)
        return table, [*lines, *steps, self._returns(self._clamped(product))]

    def text(self, title: list[str], design: ShortSum | Pieces) -> str:
        """`title` is the paragraphs that say what the function is."""
        paragraphs = [*title, guarantee(self.target, is_proved=isinstance(design, ShortSum) or design.is_proved)]
        low, high = (self.number(to_double(end)) for end in (self.target.low, self.target.high))
        in_range = f"{self.negation}(p >= {low} {self.both} p <= {high})"
        guard = self.block("if", in_range, [self._returns(self.nan)])
        table, lines = ([], self._short_sum(design)) if isinstance(design, ShortSum) else self._pieces(design)
        return "\n".join(self.function(paragraphs, [*table, *[""] * bool(table), *guard, *lines])) + "\n"


class C(Writer):
    library, infinity, nan, comment, both, negation = "", "INFINITY", "NAN", "//", "&&", "!"
    least = "fmin"

    def function(self, header: list[str], body: list[str]) -> list[str]:
        paragraphs = [*header[:-1], f"{header[-1]} Link it with -lm, and do not compile it with -ffast-math."]
        comment = [f"// {line}" for paragraph in paragraphs for line in textwrap.wrap(paragraph, _WIDTH - 3)]
        return [*comment, "", "#include <math.h>", "", f"double {self.name}(double p) {{", *indented(body), "}"]

    def statement(self, text: str, declared: str = "") -> str:
        return f"{declared} {text};".lstrip()

    def block(self, keyword: str, condition: str, body: list[str]) -> list[str]:
        opening = f"{keyword} ({condition})"
        return [f"{opening} {body[0]}"] if len(body) == 1 else [f"{opening} {{", *indented(body), "}"]

    def repeated(self, times: int, text: str) -> list[str]:
        return [f"for (int i = 0; i < {times}; i++) {text};"]

    def choice(self, condition: str, then: str, otherwise: str) -> str:
        return f"{condition} ? {then} : {otherwise}"

    def weighted_sum(self, weights: list[str]) -> list[str]:
        return [
            *_wrapped("static const double weights[] = {", weights, "};"),
            "double y = 0, q_power = 1;",
            *self.block(
                "for", f"int i = 0; i < {len(weights)}; i++", ["y = y * p + weights[i] * q_power;", "q_power *= q;"]
            ),
        ]

    def table(self, fields: dict[str, str], rows: list[tuple[list[str], list[str]]]) -> list[str]:
        names = {kind: [name for name in fields if fields[name] == kind] for kind in ("double", "int")}
        members = [
            f"double {', '.join(names['double'])};",
            f"int {', '.join(names['int'])}, terms;",
            f"double coefficients[{max(len(coefficients) for _, coefficients in rows)}];",
        ]
        entries = [
            line
            for values, coefficients in rows
            for line in _wrapped(f"{{{', '.join(values)}, {len(coefficients)}, {{", coefficients, "}},")
        ]
        return ["static const struct piece {", *indented(members), "} pieces[] = {", *indented(entries), "};"]

    def look_up(self, fields: dict[str, str], count: int) -> list[str]:
        return [
            "const struct piece *piece = pieces;",
            f"for (int left = {count}; left > 1; left -= left / 2) {{",
            _INDENT + "if (piece[left / 2].start <= p) piece += left / 2;",
            "}",
            "double t = (p - piece->centre) / piece->radius, y = piece->coefficients[0];",
            "for (int i = 1; i < piece->terms; i++) y = y * t + piece->coefficients[i];",
        ]

    def field(self, name: str) -> str:
        return f"piece->{name}"

    def split(self, number: str) -> list[str]:
        return ["int shift;", f"double base = frexp({number}, &shift);"]


class Python(Writer):
    library, infinity, nan, comment, both, negation = "math.", "math.inf", "math.nan", "#", "and", "not "
    least = "min"

    def function(self, header: list[str], body: list[str]) -> list[str]:
        docstring = "\n\n".join(textwrap.fill(paragraph, _WIDTH - 2 * len(_INDENT)) for paragraph in header)
        lines = [*f'"""{docstring}\n"""'.splitlines(), "p = float(p)", *body]
        return ["import math", "", "", f"def {self.name}(p):", *indented(lines)]

    def statement(self, text: str, declared: str = "") -> str:
        return text

    def block(self, keyword: str, condition: str, body: list[str]) -> list[str]:
        return [f"{keyword} {condition}:", *indented(body)]

    def repeated(self, times: int, text: str) -> list[str]:
        return self.block("for", f"_ in range({times})", [text])

    def choice(self, condition: str, then: str, otherwise: str) -> str:
        return f"{then} if {condition} else {otherwise}"

    def weighted_sum(self, weights: list[str]) -> list[str]:
        return [
            *_wrapped("weights = (", weights, ")"),
            "y, q_power = 0.0, 1.0",
            *self.block("for", "weight in weights", ["y = y * p + weight * q_power", "q_power *= q"]),
        ]

    def table(self, fields: dict[str, str], rows: list[tuple[list[str], list[str]]]) -> list[str]:
        entries = [
            line
            for values, coefficients in rows
            for line in _wrapped(f"({', '.join(values)}, (", coefficients, "," * (len(coefficients) == 1) + ")),")
        ]
        return ["pieces = (", *indented([f"# {', '.join(fields)}, coefficients", *entries]), ")"]

    def look_up(self, fields: dict[str, str], count: int) -> list[str]:
        halving = [*self.block("if", "pieces[index + left // 2][0] <= p", ["index += left // 2"]), "left -= left // 2"]
        return [
            "index, left = 0, len(pieces)",
            *self.block("while", "left > 1", halving),
            f"_, {', '.join(list(fields)[1:])}, coefficients = pieces[index]",
            "t, y = (p - centre) / radius, 0.0",
            *self.block("for", "coefficient in coefficients", ["y = y * t + coefficient"]),
        ]

    def field(self, name: str) -> str:
        return name

    def split(self, number: str) -> list[str]:
        return [f"base, shift = math.frexp({number})"]
