"""From the bytes of a file or a pipe to plain text that can be read many times, without holding it in memory."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from tempfile import TemporaryFile
from typing import IO

from ..runtime.errors import InputError, TooLargeError
from ..runtime.limits import memory_text

MOST_BYTES = 256 * 2**20
#: As many as a spreadsheet holds.
MOST_LINES = 2**20
_CHUNK = 2**18

_ARCHIVES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\x1a")) | dict.fromkeys(map(ord, "\xa0\u202f"), " ")


def _too_long(limit: str) -> TooLargeError:
    return TooLargeError(f"the file has more than {limit}, which is the most that is read; split it, or use a sample")


def _not_text() -> InputError:
    return InputError("the file is not text; save it as CSV")


def _wide_encoding(start: bytes) -> str | None:
    if start.startswith(_ARCHIVES):
        raise InputError("the file is a workbook or an archive; save or unpack it as CSV")
    if marked := next((name for mark, name in _MARKS.items() if start.startswith(mark)), None):
        return marked
    if b"\0" * 4 in start:
        raise _not_text()
    if 4 * start.count(0) > len(start):
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    return None


def _copy(source: IO[bytes], raw: IO[bytes]) -> str | None:
    """Stop as soon as a limit is passed. Return the encoding if it is UTF-16 or UTF-32."""
    chunk = source.read(_CHUNK)
    encoding, size, line_feeds = _wide_encoding(chunk), 0, 0
    while chunk:
        size, line_feeds = size + raw.write(chunk), line_feeds + chunk.count(b"\n")
        if size > MOST_BYTES:
            raise _too_long(memory_text(MOST_BYTES))
        if line_feeds > MOST_LINES:
            raise _too_long(f"{MOST_LINES:,} lines")
        chunk = source.read(_CHUNK)
    return encoding


def _transcode(raw: IO[bytes], text: IO[str], encoding: str, errors: str = "strict") -> None:
    raw.seek(0)
    text.seek(0)
    text.truncate()
    lines, held_return = 0, ""
    for piece in codecs.iterdecode(iter(partial(raw.read, _CHUNK), b""), encoding, errors):
        if "\0" in piece:
            raise _not_text()
        piece = held_return + piece.translate(_INVISIBLE)
        held_return = "\r" * piece.endswith("\r")  # its line feed may come with the next piece
        plain = re.sub(r"\r+\n|\r", "\n", piece.rstrip("\r"))
        if (lines := lines + plain.count("\n")) > MOST_LINES:
            raise _too_long(f"{MOST_LINES:,} lines")
        text.write(plain)
    text.write("\n" * len(held_return))


@contextmanager
def decoded(source: IO[bytes]) -> Iterator[IO[str]]:
    """A temporary file of the text, with plain line feeds and without invisible characters."""
    with TemporaryFile("w+", encoding="utf-8", newline="\n") as text:
        with TemporaryFile() as raw:
            encoding = _copy(source, raw)
            try:
                _transcode(raw, text, encoding or "utf-8")
            except UnicodeError:
                if encoding:
                    raise InputError(f"the file looks like {encoding} but is damaged; save it again as UTF-8") from None
                _transcode(raw, text, "cp1252", "replace")  # only titles and remarks can hold such bytes
        text.seek(0)
        yield text
