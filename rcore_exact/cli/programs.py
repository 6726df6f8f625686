"""Running the user's program for `rcore verify --run`: without a shell, and within a time limit."""

from __future__ import annotations

import os
import shlex
import shutil
import signal
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from tempfile import TemporaryFile
from typing import IO

from ..runtime.errors import InputError, shown
from ..runtime.limits import memory_text, time_text
from ..verification.decoding import MOST_BYTES
from .workers import cleaning_up_on_interrupt

_POLL_SECONDS = 0.05
_ERRORS_SHOWN = 2000
_SHELL_OPERATORS = {"|", "||", "&&", ";", "<", ">", ">>", "2>", "2>&1"}


def words_of(command: str) -> list[str]:
    try:
        words = shlex.split(command, posix=sys.platform != "win32")
    except ValueError as error:
        raise InputError(f"--run {shown(command)} cannot be split into words: {error}") from None
    if not words or _SHELL_OPERATORS.intersection(words):
        raise InputError(f"--run takes one program and its arguments, and uses no shell; got {shown(command)}")
    words = [word.strip('"') for word in words] if sys.platform == "win32" else words
    is_a_bare_name = os.path.basename(words[0]) == words[0]
    if is_a_bare_name and os.path.isfile(words[0]) and not shutil.which(words[0]):
        raise InputError(
            f"--run cannot start the file {shown(words[0])} by that name. Give a program's path, as in ./mine, or a "
            'script\'s whole command, as in "python3 mine.py". Give a file of results without --run'
        )
    return words


def _end(process: subprocess.Popen[bytes]) -> None:
    """With any children that it started."""
    with suppress(ProcessLookupError, PermissionError):
        process.kill() if sys.platform == "win32" else os.killpg(process.pid, signal.SIGKILL)
    process.wait()


def _fault(process: subprocess.Popen[bytes], outputs: list[IO[bytes]], seconds: float) -> str:
    """Wait for it, and say what went wrong, if anything."""
    deadline = time.monotonic() + seconds
    while True:
        with suppress(subprocess.TimeoutExpired):
            status = process.wait(_POLL_SECONDS)
            if status < 0:
                return f"The program was ended by signal {-status} ({signal.strsignal(-status)})."
            return f"The program ended with status {status}." if status else ""
        if time.monotonic() > deadline:
            return f"The program was stopped after {time_text(seconds)}; --timeout allows it more."
        if any(os.fstat(output.fileno()).st_size > MOST_BYTES for output in outputs):
            return f"The program was stopped for writing more than {memory_text(MOST_BYTES)}."


@contextmanager
def output_of(words: list[str], given: str, seconds: float) -> Iterator[tuple[IO[bytes], str]]:
    """Its standard output, and a sentence if it failed. The end of its standard error is passed on."""
    # Files, unlike pipes, cannot block a program that reads too little or writes too much.
    with TemporaryFile() as source, TemporaryFile() as output, TemporaryFile() as errors:
        source.write(given.encode())
        source.seek(0)
        with cleaning_up_on_interrupt():
            process = subprocess.Popen(words, stdin=source, stdout=output, stderr=errors, start_new_session=True)
            try:
                fault = _fault(process, [output, errors], seconds)
            finally:
                _end(process)
        errors.seek(max(0, errors.seek(0, os.SEEK_END) - _ERRORS_SHOWN))
        sys.stderr.write(errors.read().decode(errors="replace"))
        output.seek(0)
        yield output, fault
