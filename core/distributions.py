"""Test distributions. SciPy is imported here only, and late: some QGIS builds lack it."""

from __future__ import annotations

import importlib
import math
from typing import Any

import numpy as np

from .errors import CoordfitError
from .text import tr


def scipy_module(name: str) -> Any:
    try:
        return importlib.import_module(f"scipy.{name}")
    except (ValueError, AttributeError) as clash:
        raise CoordfitError(
            tr(
                "SciPy does not load, most likely because it was built for another NumPy. Remove "
                "the one that pip added, or update both, then restart QGIS. ({clash})",
                clash=clash,
            )
        ) from None
    except ImportError:
        raise CoordfitError(
            tr(
                "Coordfit needs SciPy, which this Python lacks. Install it, then restart QGIS. "
                "Windows: choose python3-scipy in the OSGeo4W installer. "
                "Debian or Ubuntu: sudo apt install python3-scipy. "
                "Flatpak: flatpak run --command=pip3 org.qgis.qgis install --user scipy."
            )
        ) from None


def f_tail(value: Any, numerator: Any, denominator: Any) -> np.ndarray:
    """The probability that F(numerator, denominator) exceeds `value`."""
    return np.asarray(scipy_module("special").fdtrc(numerator, denominator, value))


def f_quantile(probability: float, numerator: float, denominator: float) -> float:
    return float(scipy_module("special").fdtri(numerator, denominator, probability))


def chi2_tail(value: float, freedom: float) -> float:
    return float(scipy_module("special").chdtrc(freedom, value))


def chi2_quantile(probability: float, freedom: float) -> float:
    return float(scipy_module("special").chdtri(freedom, 1 - probability))


def non_centrality(freedom: int, level: float, power: float) -> float:
    """Baarda's λ₀: the shift that a χ² test at `level` finds with probability `power`."""
    special = scipy_module("special")
    return float(special.chndtrinc(special.chdtri(freedom, level), freedom, 1 - power))


def level_per_test(alpha: float, tests: int) -> float:
    """Šidák: the level at which `tests` tests together raise a false alarm with chance `alpha`."""
    return -math.expm1(math.log1p(-alpha) / max(tests, 1))
