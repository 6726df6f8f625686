"""Laying out the help to the width of the terminal."""

from __future__ import annotations

import argparse
import inspect
import re
import shutil
import textwrap
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from .glossary import MODEL, OVERVIEWS, QUANTITIES

HELP = "Show this help and exit."
_NARROWEST, _WIDEST = 50, 118
_QUOTED_COMMAND, _TIE = re.compile(r"'rcore [^']*'"), "\N{NO-BREAK SPACE}"


def _width() -> int:
    return max(_NARROWEST, min(_WIDEST, shutil.get_terminal_size().columns - 2))


def _lines(text: str, width: int) -> list[str]:
    """Neither a flag such as --given-edges nor a quoted command is cut in two."""
    tied = _QUOTED_COMMAND.sub(lambda match: match[0].replace(" ", _TIE), " ".join(text.split()))
    lines = textwrap.wrap(tied, width, break_on_hyphens=False, break_long_words=False)
    return [line.replace(_TIE, " ") for line in lines]


def _paragraphs(texts: Iterable[str]) -> str:
    return "\n\n".join("\n".join(_lines(text, _width())) for text in texts)


def _section(heading: str, entries: Mapping[str, str]) -> str:
    margin, lines = max(map(len, entries)) + 4, [f"{heading}:"]
    for name, text in entries.items():
        first, *rest = _lines(text, _width() - margin)
        lines += [f"  {name}".ljust(margin) + first, *(" " * margin + line for line in rest)]
    return "\n".join(lines)


class Formatter(argparse.HelpFormatter):
    """It keeps paragraphs apart, and wraps them as the rest of the page is wrapped."""

    def __init__(self, prog: str) -> None:
        super().__init__(prog, width=_width())

    def _split_lines(self, text: str, width: int) -> list[str]:
        return _lines(text, width)

    def _fill_text(self, text: str, width: int, indent: str) -> str:
        return _paragraphs(text.split("\n\n"))


def closing(examples: str, *, with_quantities: bool) -> str:
    """What follows a command's flags. The examples are not wrapped, so that they can be copied."""
    glossary = [_paragraphs([MODEL]), *(_section(*each) for each in QUANTITIES.items())] if with_quantities else []
    return "\n" + "\n\n".join([*glossary, f"examples:{examples}"]) + "\n"


def _summaries(commands: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for name, command in commands.items():
        if isinstance(command, Mapping):
            yield from _summaries(command, f"{name} ")
        else:
            yield prefix + name, str(inspect.getdoc(command)).splitlines()[0]


def overview(program: str, commands: Mapping[str, Any]) -> str:
    """The help of a group of commands."""
    paragraphs, examples = OVERVIEWS[program]
    parts = [
        f"usage: {program} COMMAND ...",
        _paragraphs(paragraphs),
        _section("commands", dict(_summaries(commands))),
        _section("options", {"-h, --help": HELP, "--version": "Show the version of rcore and exit."}),
        _paragraphs([f"Run '{program} COMMAND --help' for a command's flags, and for more examples."]),
        "\n  ".join(["examples:", *examples]),
    ]
    return "\n\n".join(parts)
