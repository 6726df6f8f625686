"""Reading an expression, written as in Python, into postfix order.

Python's own parser fails on long sums. This is Dijkstra's shunting yard, which needs no recursion.
"""

from __future__ import annotations

import ast
import re
import unicodedata
from collections import deque
from dataclasses import dataclass, field
from typing import TypeAlias

from ..arithmetic.conversions import rational
from ..runtime.errors import InputError, shown


@dataclass
class Literal:
    value: object


@dataclass
class Name:
    name: str


@dataclass
class Attribute:
    name: str


@dataclass
class Operator:
    symbol: str


@dataclass
class Call:
    """Of a function; or of a method, whose object comes before the arguments."""

    name: str
    is_method: bool
    #: For each argument its keyword, or None.
    keywords: list[str | None] = field(default_factory=list)


Instruction: TypeAlias = Literal | Name | Attribute | Operator | Call

NEGATE = "negate"
_PRECEDENCE = {"+": 1, "-": 1, "*": 2, "/": 2, NEGATE: 3, "**": 4}
_NUMBER = r"0[xob]\w+|(?:\d[\d_]*\.?\d*|\.\d+)(?:e[-+]?\d+)?"
_STRINGS = r"""(?:[ru]?(?:'[^']*'|"[^"]*") *)+"""
# Comments and line continuations match outside the group.
_TOKEN = re.compile(rf"#.*|\\\n|({_NUMBER}|{_STRINGS}|\w+|\*\*|\S)", re.IGNORECASE)
_END = ""


def unreadable(text: str) -> InputError:
    return InputError(
        f"the quantity must be a name such as core, or an expression such as '1 - core(9,3,2)'; got {shown(text)}"
    )


class _Reader:
    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens = deque([*filter(None, _TOKEN.findall(unicodedata.normalize("NFKC", text))), _END, _END])
        self.output: list[Instruction] = []
        #: Operators that wait for their right operand, and open brackets: those of a Call, or None for plain ones.
        self.waiting: list[Operator | Call | None] = []

    def take(self, token: str) -> bool:
        found = self.tokens[0] == token
        if found:
            self.tokens.popleft()
        return found

    def expect(self, condition: bool) -> None:
        if not condition:
            raise unreadable(self.text)

    def release(self, precedence: int = 0) -> None:
        """Write out the waiting operators that bind at least that tightly."""
        while self.waiting and isinstance(last := self.waiting[-1], Operator):
            if _PRECEDENCE[last.symbol] < precedence:
                break
            self.output.append(last)
            self.waiting.pop()

    def literal(self, token: str) -> Literal:
        try:
            value = ast.literal_eval(token)
        except (SyntaxError, ValueError):
            raise unreadable(self.text) from None
        if isinstance(value, float):  # 1e6 may stand for a size
            value = int(exact.p) if (exact := rational("a number", token)).q == 1 else exact
        return Literal(value)

    def next_argument(self, call: Call) -> bool:
        """Start on one, or close the call. True if an operand is due."""
        if self.take(")"):
            self.output.append(call)
            return False
        keyword = self.tokens[0] if self.tokens[0].isidentifier() and self.tokens[1] == "=" else None
        self.expect(keyword not in call.keywords if keyword else not any(call.keywords))
        if keyword:
            self.tokens.popleft()
            self.tokens.popleft()
        call.keywords.append(keyword)
        self.waiting.append(call)
        return True

    def operand(self, token: str) -> bool:
        """Read a token where an operand is due. True if one still is."""
        if token in ("(", "-"):
            self.waiting.append(None if token == "(" else Operator(NEGATE))
            return True
        if not token.isidentifier() or token in ("True", "False"):
            self.output.append(self.literal(token))
        elif self.take("("):
            return self.next_argument(Call(token, is_method=False))
        else:
            self.output.append(Name(token))
        return False

    def continuation(self, token: str) -> bool:
        """Read a token that follows an operand. True if another operand is due."""
        if token in _PRECEDENCE and token != NEGATE:
            self.release(_PRECEDENCE[token] + (token == "**"))  # powers group from the right
            self.waiting.append(Operator(token))
            return True
        if token == ".":
            self.expect((name := self.tokens.popleft()).isidentifier())
            if self.take("("):
                return self.next_argument(Call(name, is_method=True))
            self.output.append(Attribute(name))
            return False
        if token == "(" and isinstance(callee := self.output[-1], Name | Attribute):  # it stood in brackets
            self.output.pop()
            return self.next_argument(Call(callee.name, is_method=isinstance(callee, Attribute)))
        self.release()
        self.expect(token in (",", ")") and bool(self.waiting))
        if isinstance(bracket := self.waiting.pop(), Call):
            if token == ",":
                return self.next_argument(bracket)
            self.output.append(bracket)
        self.expect(token == ")")
        return False


def postfix(text: str) -> list[Instruction]:
    """Each instruction comes after those that give its operands."""
    reader, is_operand_due = _Reader(text), True
    while (token := reader.tokens.popleft()) != _END:
        is_operand_due = reader.operand(token) if is_operand_due else reader.continuation(token)
    reader.release()
    reader.expect(not is_operand_due and not reader.waiting)
    return reader.output
