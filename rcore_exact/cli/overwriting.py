"""Keeping the report of `rcore verify` from replacing one of its inputs."""

from __future__ import annotations

import os
import re
import shutil
import stat
from collections.abc import Iterator
from contextlib import suppress

from ..runtime.errors import InputError
from .programs import words_of

_STANDARD_INPUT = 0
# How a report starts: as text, CSV, JSON and HTML.
_A_REPORT = re.compile(rb'PASSED: |FAILED: |p_hex,|\{\s*"quantity": .*"checked": |<.*(PASSED|FAILED)', re.DOTALL)
_HEAD_BYTES = 2**16


def _files_named_by(words: list[str]) -> Iterator[str]:
    """Most of them will not exist."""
    yield shutil.which(words[0]) or words[0]
    for word in words:
        yield from (word, word.partition("=")[2])


def _is_the_same(source: str | int, output: str) -> bool:
    with suppress(OSError, ValueError):
        return os.path.samestat(os.stat(source), os.stat(output))
    return False


def _is_a_file(source: str | int) -> bool:
    """And not a pipe or a terminal. What does not exist is reported when it is opened."""
    with suppress(OSError):
        return stat.S_ISREG(os.stat(source).st_mode)
    return True


def _may_be_an_input(output: str) -> bool:
    """Anything but an earlier report, or a few words such as a placeholder has."""
    with open(output, "rb") as file:
        head = file.read(_HEAD_BYTES)
    return not (_A_REPORT.match(head) or re.fullmatch(rb"[A-Za-z .]*\s*", head))


def require_no_input_at(output: str, file: str | None, command: str | None) -> None:
    """One of `file` and `command` is given."""
    if not os.path.isfile(output):
        return
    source = _STANDARD_INPUT if file == "-" else str(file)
    if command is None and _is_the_same(source, output):
        raise InputError("--output would overwrite the file of results; choose another name")
    if command is not None and any(_is_the_same(name, output) for name in _files_named_by(words_of(command))):
        raise InputError("--output would overwrite a file that --run names; choose another name")
    # Nobody can tell which files a program reads, or which went into a pipe.
    if (command is not None or not _is_a_file(source)) and _may_be_an_input(output):
        raise InputError(
            "--output would overwrite a file that is no report, and that the results may come from; "
            "choose another name, or delete it first"
        )
