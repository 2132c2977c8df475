"""Reading text whatever its encoding, and writing so that a failure leaves nothing behind."""

from __future__ import annotations

import codecs
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ..core.errors import CoordfitError
from ..core.text import tr

LARGEST_FILE = 2**30  # of those read whole
FALLBACK_ENCODING = "cp1252"
_HEAD, _NO_TEXT = 4096, "binary"
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Turn the ways in which reading `path` can fail into refusals."""
    try:
        yield
    except OSError as error:
        raise CoordfitError(
            tr("Cannot read {path}: {reason}.", path=path, reason=error.strerror or error)
        ) from None
    except UnicodeError:
        raise CoordfitError(
            tr("{path} is damaged or no text file. Save it as UTF-8 text.", path=path)
        ) from None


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


def require_readable_size(path: Path) -> None:
    with reading(path):
        size = path.stat().st_size
    if size > LARGEST_FILE:
        raise CoordfitError(
            tr("{path} is larger than the limit of 1 GiB. Is it the right file?", path=path)
        )


def read_text(path: Path) -> str:
    require_readable_size(path)
    return "".join(text_lines(path, text_encoding(path)))


@contextmanager
def scratch_beside(path: Path) -> Iterator[Path]:
    """A folder on the same disk as `path`, removed afterwards. System errors become refusals."""
    folder = None
    try:
        folder = tempfile.mkdtemp(prefix=".coordfit-", dir=path.parent)
        yield Path(folder)
    except OSError as error:
        raise CoordfitError(
            tr(
                "Cannot write {path}: {reason}. Choose another place, or make room.",
                path=path,
                reason=error.strerror or error,
            )
        ) from None
    finally:
        if folder:
            shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def staged(path: Path) -> Iterator[Path]:
    """A stand-in to write to. It and its side files take their places only if all goes well."""
    with scratch_beside(path) as folder:
        yield folder / path.name
        publish(folder, path)


def publish(folder: Path, path: Path) -> None:
    """Move all files of a scratch folder beside `path`, the main one last."""
    for file in sorted(folder.iterdir(), key=lambda file: file.name == path.name):
        file.replace(path.with_name(file.name))


def write_text(path: Path, text: str) -> None:
    with staged(path) as stand_in:
        stand_in.write_bytes(text.encode("utf-8", "replace"))


def require_distinct(output: Path, inputs: Iterable[Path]) -> None:
    if output.exists() and any(path.exists() and path.samefile(output) for path in inputs):
        raise CoordfitError(
            tr(
                "The output {path} is also an input, which is never changed. Choose another file.",
                path=output,
            )
        )
