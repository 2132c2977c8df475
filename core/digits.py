"""Numbers as Coordfit writes them: with a dot, and never with an exponent."""

from __future__ import annotations

import math

import numpy as np


def exact(value: float) -> str:
    """All the digits that a float has."""
    text = repr(float(value) + 0.0)
    return np.format_float_positional(value, trim="-") if "e" in text else text.removesuffix(".0")


def fixed(value: float, decimals: int) -> str:
    return f"{round(value, decimals) + 0.0:.{decimals}f}"


def significant(value: float, digits: int, most_decimals: int) -> str:
    return fixed(value, min(decimals_for(value, digits), most_decimals))


def decimals_for(value: float, digits: int) -> int:
    """The decimals that show `digits` significant digits of `value`."""
    if not (value and math.isfinite(value)):
        return digits
    return max(digits - 1 - math.floor(math.log10(abs(value))), 0)
