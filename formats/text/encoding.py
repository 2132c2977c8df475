"""Reading text whatever its encoding."""

from __future__ import annotations

import codecs
from collections.abc import Iterator
from pathlib import Path

from ..files import reading, require_readable_size

FALLBACK_ENCODING = "cp1252"
_HEAD, _NO_TEXT = 4096, "binary"
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def is_binary(path: Path) -> bool:
    with reading(path), path.open("rb") as file:
        return _wide_encoding(file.read(_HEAD)) == _NO_TEXT


def _wide_encoding(head: bytes) -> str | None:
    """One that a mark or its zeros give away."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    if b"\0" not in head:
        return None
    zeros = head[0::2].count(0), head[1::2].count(0)  # UTF-16 has one in nearly every other byte
    if max(zeros) < len(head) / 3 or min(zeros) > len(head) / 20:
        return _NO_TEXT
    return "utf-16-be" if zeros[0] > zeros[1] else "utf-16-le"


def text_encoding(path: Path) -> str:
    with reading(path), path.open("rb") as file:
        encoding = _wide_encoding(file.read(_HEAD))
        if encoding == _NO_TEXT:
            raise UnicodeError
        if encoding:
            return encoding
        file.seek(0)
        try:
            for _ in codecs.iterdecode(iter(lambda: file.read(2**20), b""), "utf-8"):
                pass
        except UnicodeError:
            return FALLBACK_ENCODING
    return "utf-8"


def text_lines(path: Path, encoding: str) -> Iterator[str]:
    """With any line end turned into a newline."""
    # Five bytes are undefined in code page 1252, yet letters in its neighbours.
    errors = "backslashreplace" if encoding == FALLBACK_ENCODING else "strict"
    with reading(path), path.open(encoding=encoding, errors=errors) as file:
        yield from file


def read_text(path: Path) -> str:
    require_readable_size(path)
    return "".join(text_lines(path, text_encoding(path)))
