"""Checking the values in a saved fit. What is wrong raises a plain ValueError."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...core.arrays import as_numbers
from ...core.text import tr


def checked_array(values: Any, shape: tuple[int, ...], key: str) -> np.ndarray:
    array = as_numbers(values, key)
    require(array.shape == shape and bool((np.abs(array) < 1e100).all()), key)
    return array


def require(condition: bool, key: str) -> None:
    if not condition:
        raise ValueError(tr("'{key}' has an impossible value.", key=key))
