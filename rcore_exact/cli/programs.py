"""Running the user's program for `rcore verify --run`: without a shell, and within a time limit."""

from __future__ import annotations

import os
import re
import shlex
import shutil
import signal
import stat
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from tempfile import TemporaryFile
from typing import IO

from ..runtime.errors import InputError, shown
from ..runtime.limits import memory_text, time_text
from ..verification.tables import MOST_BYTES

_POLL_SECONDS = 0.05
_ERRORS_SHOWN = 2000
_SHELL_OPERATORS = {"|", "||", "&&", ";", "<", ">", ">>", "2>", "2>&1"}
# The program has a session of its own, so these reach only us. Windows has the first two.
_ENDING_SIGNALS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT") if hasattr(signal, name)
]
_WINDOWS_PIECE = re.compile(r'(?P<slashes>\\*)"|(?P<space>[ \t]+)|.', re.DOTALL)


def _split_as_on_windows(command: str) -> list[str]:
    """Quotation marks may stand anywhere in a word. A backslash is special only in a run that ends at such a mark."""
    words, is_quoted, is_in_a_word = [], False, False
    for piece in _WINDOWS_PIECE.finditer(command):
        if piece["space"] and not is_quoted:
            is_in_a_word = False
            continue
        if not is_in_a_word:
            words.append("")
            is_in_a_word = True
        if piece["slashes"] is None:
            words[-1] += piece[0]
        else:
            pairs, is_escaped = divmod(len(piece["slashes"]), 2)
            words[-1] += "\\" * pairs + '"' * is_escaped
            is_quoted ^= not is_escaped
    if is_quoted:
        raise ValueError("No closing quotation")
    return words


def words_of(command: str) -> list[str]:
    try:
        words = _split_as_on_windows(command) if sys.platform == "win32" else shlex.split(command)
    except ValueError as error:
        raise InputError(f"--run {shown(command)} cannot be split into words: {error}") from None
    if not words or _SHELL_OPERATORS.intersection(words):
        raise InputError(f"--run takes one program and its arguments, and uses no shell; got {shown(command)}")
    is_a_bare_name = os.path.basename(words[0]) == words[0]
    if is_a_bare_name and os.path.isfile(words[0]) and not shutil.which(words[0]):
        raise InputError(
            f"--run cannot start the file {shown(words[0])} by that name. Give a program's path, as in ./mine, or a "
            'script\'s whole command, as in "python3 mine.py". Give a file of results without --run'
        )
    return words


@contextmanager
def _ending_put_off() -> Iterator[list[int]]:
    """A signal that would end this process goes into the list, and takes effect after the block."""
    received: list[int] = []
    heeded = [number for number in _ENDING_SIGNALS if signal.getsignal(number) != signal.SIG_IGN]  # nohup ignores one
    before = {number: signal.signal(number, lambda number, _: received.append(number)) for number in heeded}
    try:
        yield received
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
        if signal.SIGINT in received:
            raise KeyboardInterrupt
        for number in received:
            signal.raise_signal(number)


def _end(process: subprocess.Popen[bytes]) -> None:
    """With any children that it started."""
    with suppress(ProcessLookupError, PermissionError):
        process.kill() if sys.platform == "win32" else os.killpg(process.pid, signal.SIGKILL)
    process.wait()


def _fault(process: subprocess.Popen[bytes], outputs: list[IO[bytes]], seconds: float, signals: list[int]) -> str:
    """Wait for it, and say what went wrong, if anything."""
    deadline = time.monotonic() + seconds
    while not signals:
        with suppress(subprocess.TimeoutExpired):
            status = process.wait(_POLL_SECONDS)
            if status < 0:
                return f"The program was ended by signal {-status} ({signal.strsignal(-status)})."
            return f"The program ended with status {status}." if status else ""
        if time.monotonic() > deadline:
            return f"The program was stopped after {time_text(seconds)}; --timeout allows it more."
        if any(os.fstat(output.fileno()).st_size > MOST_BYTES for output in outputs):
            return f"The program was stopped for writing more than {memory_text(MOST_BYTES)}."
    return f"The program was stopped, because rcore received signal {signals[0]}."


@contextmanager
def output_of(words: list[str], given: str, seconds: float) -> Iterator[tuple[IO[bytes], str]]:
    """Its standard output, and a sentence if it failed. The end of its standard error is passed on."""
    # Files, unlike pipes, cannot block a program that reads too little or writes too much.
    with TemporaryFile() as source, TemporaryFile() as output, TemporaryFile() as errors:
        source.write(given.encode())
        source.seek(0)
        with _ending_put_off() as signals:
            process = subprocess.Popen(words, stdin=source, stdout=output, stderr=errors, start_new_session=True)
            try:
                fault = _fault(process, [output, errors], seconds, signals)
            finally:
                _end(process)
        errors.seek(max(0, errors.seek(0, os.SEEK_END) - _ERRORS_SHOWN))
        sys.stderr.write(errors.read().decode(errors="replace"))
        output.seek(0)
        yield output, fault


# Keeping the report of `rcore verify` from replacing one of its inputs.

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
