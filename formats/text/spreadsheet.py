"""Keeping users' text from being run as a formula by a spreadsheet."""

from __future__ import annotations

import re

from .numerals import readings

_GUARDED = re.compile(r"'*[=+\-@]")


def as_text(text: str) -> str:
    """On one line, and with a leading apostrophe if it starts like a formula."""
    text = re.sub(r"[\t\r\n]", " ", text).strip()
    return "'" + text if _GUARDED.match(text) and not readings(text) else text


def unguarded(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _GUARDED.match(cell) else cell
