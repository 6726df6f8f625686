"""Calling a function with the words of a command line, as its annotations direct.

This is argparse, not Typer: loading Typer takes longer than all the rest of a small `rcore eval`.
"""

from __future__ import annotations

import argparse
import inspect
import re
from collections.abc import Callable, Sequence
from typing import Any, NoReturn

from ..runtime.errors import InputError
from ..runtime.limits import limits
from .names import Parameters
from .options import LIMITS, PARAMETERS, Option, integer


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see {self.prog} --help")

    def add(self, name: str, option: Option, default: Any = None) -> None:
        text = option.help() if callable(option.help) else option.help
        text += f" Default: {default}." if isinstance(default, str) else ""
        settings: dict[str, Any] = {"help": text.replace("%", "%%")}
        if not option.flags:
            count = "+" if option.many else "?" if default is None else None
            self.add_argument(name, metavar=option.metavar, nargs=count, **settings)
        elif not option.metavar:
            self.add_argument(*option.flags, dest=name, action="store_true", **settings)
        else:
            settings |= {"required": True} if default is inspect.Parameter.empty else {"default": default}
            action = "append" if option.many else "store"
            self.add_argument(*option.flags, dest=name, metavar=option.metavar, action=action, **settings)


def _with_negatives_attached(words: Sequence[str]) -> list[str]:
    """argparse would take the value in `--target -1e-3` for a flag."""
    joined: list[str] = []
    for word in words:
        if joined and re.match(r"-(\.?\d|inf)", word) and re.fullmatch(r"--?[a-z][a-z-]*", joined[-1]):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def call(function: Callable[..., int | None], program: str, words: Sequence[str]) -> int:
    """An argument called `parameters` stands for -u, -k, -r and the rest. Every command takes the limits."""
    summary, _, examples = str(inspect.getdoc(function)).partition("Examples:")
    layout = argparse.RawDescriptionHelpFormatter
    parser = _Parser(program, None, summary, f"examples:{examples}", formatter_class=layout, allow_abbrev=False)
    arguments = inspect.signature(function).parameters
    for name, argument in arguments.items():
        if name == "parameters":
            for entry in PARAMETERS.items():
                parser.add(*entry)
        else:
            parser.add(name, argument.annotation.__metadata__[0], argument.default)
    for entry in LIMITS.items():
        parser.add(*entry)
    try:
        given = vars(parser.parse_intermixed_args(_with_negatives_attached(words)))
    except SystemExit:  # after --help
        return 0
    if "parameters" in arguments:
        flags = {key: given.pop(key) for key in PARAMETERS}
        given["parameters"] = Parameters({key: integer(x) for key, x in flags.items() if x not in (None, False)})
    with limits(given.pop("memory"), given.pop("seconds")):
        return function(**given) or 0
