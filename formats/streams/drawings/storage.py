"""Opening a drawing with ezdxf, and saving it in the form that it came in."""

from __future__ import annotations

import logging
import re
import threading
from codecs import BOM_UTF8, BOM_UTF16_BE, BOM_UTF16_LE
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ezdxf import filemanagement, recover
from ezdxf.lldxf.const import DXFError

from ....core.errors import CoordfitError
from ....core.text import tr
from ....job.notices import Loss
from ...files import reading, staged

DAMAGE = (
    DXFError,
    ArithmeticError,
    AssertionError,
    AttributeError,
    LookupError,
    TypeError,
    ValueError,
)

_BINARY = b"AutoCAD Binary DXF"
_MARKS = {BOM_UTF8: "utf-8-sig", BOM_UTF16_LE: "utf-16", BOM_UTF16_BE: "utf-16"}
_CODE_PAGE = re.compile(rb"(\$DWGCODEPAGE.{1,12}?)ANSI_\d+", re.DOTALL)


class StoredDrawing:
    def __init__(self, path: Path) -> None:
        with reading(path), path.open("rb") as file:
            self._is_binary = file.read(len(_BINARY)) == _BINARY
        with _complaints() as complaints:
            self.document, self.notices = _opened(path)
        if complaints:
            text = tr(
                "Damaged parts of the file were skipped ({count}). The first: {flaw}",
                count=len(complaints),
                flaw=complaints[0],
            )
            self.notices.append(Loss(text))
        self.notices += _settle_version(self.document)

    def save_as(self, path: Path) -> None:
        header = self.document.header
        code_page = header.get("$DWGCODEPAGE")
        with staged(path) as stand_in:
            self.document.saveas(stand_in, fmt="bin" if self._is_binary else "asc")
            # ezdxf keeps the bytes of a code page that it does not know, but not its name.
            if code_page and code_page != header["$DWGCODEPAGE"]:
                name = code_page.encode("ascii", "replace")
                stand_in.write_bytes(
                    _CODE_PAGE.sub(lambda found: found[1] + name, stand_in.read_bytes(), count=1)
                )


@contextmanager
def damage_refused(path: Path) -> Iterator[None]:
    """ezdxf has errors of its own, but a damaged file also makes it raise most built-in ones."""
    try:
        yield
    except CoordfitError:
        raise
    except DAMAGE as error:
        raise _refusal(path, error) from error


def _refusal(path: Path, error: Exception) -> CoordfitError:
    return CoordfitError(
        tr(
            "{name} is damaged, or is no DXF file ({reason}). Save it as DXF again.",
            name=path.name,
            reason=_reason(path, error),
        )
    )


def _reason(path: Path, error: Exception) -> str:
    text = str(error).replace(str(path), path.name) or type(error).__name__
    return " ".join(text.split())[:200].rstrip(".")


def _read(path: Path) -> Any:
    """A text editor may have left a byte-order mark, which ezdxf does not expect."""
    with path.open("rb") as file:
        start = file.read(3)
    encoding = next((name for mark, name in _MARKS.items() if start.startswith(mark)), None)
    if encoding is None:
        return filemanagement.readfile(path)
    with path.open(encoding=encoding, errors="surrogateescape") as text:
        return filemanagement.read(text)


def _opened(path: Path) -> tuple[Any, list[str]]:
    try:
        return _read(path), []
    except Exception as error:
        failure = error
    try:
        document = recover.readfile(path)[0]
    except Exception:
        document = None
    if document is None or not len(document.modelspace()):
        raise _refusal(path, failure)
    text = tr(
        "The file is damaged ({reason}). {count} entities were recovered; check that nothing is "
        "missing.",
        reason=_reason(path, failure),
        count=len(document.modelspace()),
    )
    return document, [Loss(text)]


class _Complaints(logging.Handler):
    """What ezdxf skips in a file, it only logs. Other threads may be reading other files."""

    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self._thread = threading.get_ident()
        self.texts: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        text = record.getMessage()
        if record.thread == self._thread and "ignor" in text.lower():
            self.texts.append(text)


@contextmanager
def _complaints() -> Iterator[list[str]]:
    logger, handler = logging.getLogger("ezdxf"), _Complaints()
    logger.addHandler(handler)
    try:
        yield handler.texts
    finally:
        logger.removeHandler(handler)


def _settle_version(document: Any) -> list[str]:
    """ezdxf would leave out all that is too new for the version, and no header means R12."""
    needed = [entity.MIN_DXF_VERSION_FOR_EXPORT for block in document.blocks for entity in block]
    if max(needed, default="") > document.dxfversion:
        document.dxfversion = max(needed)
    if document.dxfversion == document.loaded_dxfversion:
        return []
    text = tr(
        "It was saved as DXF {release}, the nearest version that can be written with all of it.",
        release=document.acad_release,
    )
    return [text]
