"""Numbers as people and spreadsheets write them."""

from __future__ import annotations

import math
import re

_TO_FULL_WIDTH = 0xFEE0  # as Chinese and Japanese keyboards type them
_LOOKALIKES = str.maketrans(
    {"\u2212": "-", "\u2013": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "\u2019": "'"}
    | {chr(ord(plain) + _TO_FULL_WIDTH): plain for plain in "0123456789.+-"}
)


def _pattern(decimal: str, grouping: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<group>[ '{grouping}])\d{{3}}(?:(?P=group)\d{{3}})*"
    # "4." is a number, but the comma in "4, 5" separates.
    mantissa = rf"(?:{grouped}|\d+)(?:[{decimal}]\d+|\.(?<=[{decimal}]))?|[{decimal}]\d+"
    return re.compile(rf"[-+]?(?:{mantissa})(?:[eE][-+]?\d+)?", re.ASCII)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def readings(text: str) -> dict[str, float]:
    """The value of `text` under each decimal mark that allows it; '1,234' has two."""
    text = text.translate(_LOOKALIKES).strip()
    values = {}
    for mark, pattern in _PATTERNS.items():
        match = pattern.fullmatch(text)
        if match:
            value = float(text.replace(match["group"] or " ", "").replace(mark, "."))
            if math.isfinite(value):
                values[mark] = value
    return values
