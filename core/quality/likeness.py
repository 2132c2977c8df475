"""How alike the two sides' points are laid out: closed forms that no bent fit can mislead."""

from __future__ import annotations

import numpy as np

_FAR = 8.0  # times the median distance from the middle


def radius(positions: np.ndarray) -> float:
    """The root mean square distance from the centre."""
    return float(np.sqrt(positions.var(axis=0).sum()))


def similarity_misfits(source: np.ndarray, target: np.ndarray) -> tuple[float, float]:
    """The RMSE of the best similarity, and of the best mirrored one, over the targets' radius.

    Each lies between 0 and 1. Real maps stay below 0.15; points paired at random pass 0.5.
    """
    cross = (target - target.mean(axis=0)).T @ (source - source.mean(axis=0)) / len(source)
    spread = radius(source) * radius(target)
    if not spread:
        return 1.0, 1.0
    *larger, least = np.linalg.svd(cross / spread, compute_uv=False)
    turned = np.copysign(least, np.linalg.det(cross / spread))
    plain, mirrored = (max(1 - (sum(larger) + last) ** 2, 0) ** 0.5 for last in (turned, -turned))
    return float(plain), float(mirrored)


def affine_misfit(source: np.ndarray, target: np.ndarray) -> float:
    """As `similarity_misfits`."""
    source, target = source - source.mean(axis=0), target - target.mean(axis=0)
    left = target - source @ np.linalg.lstsq(source, target, rcond=None)[0]
    return radius(left) / radius(target) if target.any() else 1.0


def strays(source: np.ndarray, target: np.ndarray) -> np.ndarray:
    """Which targets lie far from all the others, though their sources do not."""
    return (_remoteness(target) > _FAR) & (_remoteness(source) < _FAR / 2)


def _remoteness(positions: np.ndarray) -> np.ndarray:
    distances = np.linalg.norm(positions - np.median(positions, axis=0), axis=1)
    return distances / (np.median(distances) or np.inf)
