"""A witness: under which readings the points fit."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from .sides import Input
from .weighing import Reading, Witness

_FITS = 0.1  # of the targets' spread
_CLEARLY_WORSE = 5  # times
_EXACT = 1e-5
Residuals = Callable[[np.ndarray, np.ndarray], np.ndarray]


def fitting(given: Input) -> Witness:
    """A similarity is asked first: an affine fit also takes a sloping height for a coordinate."""

    def witness(readings: Sequence[Reading]) -> list[Reading]:
        pairs = [given.pairs(reading) for reading in readings]
        for residuals, spare in ((_of_similarity, 1), (_of_affinity, 3)):
            misfits = [_least_misfit(source, target, residuals, spare) for source, target in pairs]
            if min(misfits) < _FITS:
                limit = _CLEARLY_WORSE * max(min(misfits), _EXACT)
                return [reading for reading, misfit in zip(readings, misfits) if misfit <= limit]
        return list(readings)

    return witness


def is_mirrored(source: np.ndarray, target: np.ndarray) -> bool:
    """In plan."""
    if len(source) < 3:
        return False
    cross = _centred(target[:, :2]).T @ _centred(source[:, :2])
    return bool(np.linalg.det(cross / (np.abs(cross).max() or 1)) < -1e-9)


def _least_misfit(
    source: np.ndarray, target: np.ndarray, residuals: Residuals, spare: int
) -> float:
    """In plan or in space. With no points to `spare` anything fits, which shows nothing."""
    dimensions = [d for d in {2, source.shape[1]} if len(source) >= d + spare]
    return min((_misfit(source[:, :d], target[:, :d], residuals) for d in dimensions), default=1)


def _misfit(source: np.ndarray, target: np.ndarray, residuals: Residuals) -> float:
    """Without the worst points, which may be gross errors."""
    kept = np.arange(len(source))
    for _ in range(min(len(source) // 6, 5) + 1):
        if not (np.ptp(source[kept], axis=0).any() and np.ptp(target[kept], axis=0).any()):
            return 1
        lengths = np.linalg.norm(residuals(_centred(source[kept]), _centred(target[kept])), axis=1)
        kept = np.delete(kept, lengths.argmax())
    return float(np.linalg.norm(lengths))


def _of_similarity(source: np.ndarray, target: np.ndarray) -> np.ndarray:
    source, target = (side / (np.linalg.norm(side) or 1) for side in (source, target))
    left, values, right = np.linalg.svd(source.T @ target)
    return target - values.sum() * source @ left @ right


def _of_affinity(source: np.ndarray, target: np.ndarray) -> np.ndarray:
    """Each direction of the targets counts alike, however little they spread along it."""
    source, target = (np.linalg.svd(side, full_matrices=False)[0] for side in (source, target))
    return target - source @ (source.T @ target)


def _centred(points: np.ndarray) -> np.ndarray:
    return points - points.mean(axis=0)
