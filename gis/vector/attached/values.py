"""Numbers in fields, which may be text."""

from __future__ import annotations

import math
from typing import Any

from ....formats.text.numerals import readings
from ...compat import plain


def number(value: Any) -> float:
    """NaN unless it is clearly one. A lone dot is a decimal point."""
    value = plain(value)
    if isinstance(value, str):
        options = readings(value)
        is_clear = options and not ("," in value and len(options) > 1)
        return next(iter(options.values())) if is_clear else math.nan
    is_number = isinstance(value, (int, float)) and not isinstance(value, bool)
    return float(value) if is_number else math.nan
