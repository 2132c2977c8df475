"""Reading text whatever its encoding."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterator
from pathlib import Path

from ..files import reading, require_readable_size

FALLBACK_ENCODING = "cp1252"
_HEAD, _NO_TEXT = 4096, "binary"
BYTE_ORDER_MARK = "\ufeff"
_MARKED = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be", "utf-8")  # the longest marks first
# Five bytes are undefined in code page 1252, yet letters in its neighbours. They stay themselves.
_FROM_LATIN_1 = {
    byte: ord(bytes([byte]).decode(FALLBACK_ENCODING, "ignore") or chr(byte))
    for byte in range(0x80, 0xA0)
}
_TO_LATIN_1 = {letter: byte for byte, letter in _FROM_LATIN_1.items()}


def is_binary(path: Path) -> bool:
    with reading(path), path.open("rb") as file:
        return _wide_encoding(file.read(_HEAD)) == _NO_TEXT


def has_stray_zeros(path: Path) -> bool:
    """Whether it would be lines of text without them, as some fixed-width exports are."""
    with reading(path), path.open("rb") as file:
        head = file.read(_HEAD)
    is_text = b"\n" in head and not re.search(rb"[\x01-\x08\x0e-\x19]", head)
    return is_text and 0 < head.count(0) < len(head) / 4


def _wide_encoding(head: bytes) -> str | None:
    """One that a mark or its zeros give away."""
    for encoding in _MARKED:
        if head.startswith(BYTE_ORDER_MARK.encode(encoding)):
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


def exact_lines(path: Path, encoding: str) -> Iterator[str]:
    """With their line ends and any byte-order mark, so that `encoded` gives the file's bytes."""
    is_fallback = encoding == FALLBACK_ENCODING
    with reading(path), path.open(encoding="latin-1" if is_fallback else encoding, newline="") as f:
        yield from (line.translate(_FROM_LATIN_1) for line in f) if is_fallback else f


def encoded(text: str, encoding: str) -> bytes:
    if encoding == FALLBACK_ENCODING:
        return text.translate(_TO_LATIN_1).encode("latin-1")
    return text.encode(encoding)


def text_lines(path: Path, encoding: str) -> Iterator[str]:
    """With their line ends, but without a byte-order mark."""
    lines = exact_lines(path, encoding)
    for first in lines:
        yield first.removeprefix(BYTE_ORDER_MARK)
        yield from lines


def read_text(path: Path) -> str:
    """With any line end turned into a newline."""
    require_readable_size(path)
    text = "".join(text_lines(path, text_encoding(path)))
    return text.replace("\r\n", "\n").replace("\r", "\n")
