"""Sheets under known projective and polynomial transformations, written out term by term."""

import numpy as np
from jobs import solved

CURVED = ("projective", "polynomial-2", "polynomial-3")
ORIGIN = np.array([500000.0, 6000000.0])
_STRAIGHT = [(10, -20), (900, 300), (-250, 1100)]
_BENDS = [(60, -20), (-35, 45), (25, 70), (15, -10), (-20, 12), (8, 25), (-12, 18)]
TRUE = {
    "projective": np.append(_STRAIGHT, (0.2, -0.12)),
    "polynomial-2": np.append(_STRAIGHT, _BENDS[:3]),
    "polynomial-3": np.append(_STRAIGHT, _BENDS),
}


def formula(beta, points):
    """Of (2, n) points on a sheet of 1000 × 1000. The length of `beta` tells the model."""
    x, y = points / 500 - 1
    terms = np.array([x**0, x, y, x * x, x * y, y * y, x**3, x * x * y, x * y * y, y**3])
    if len(beta) == 8:
        return beta[:6].reshape(3, 2).T @ terms[:3] / (1 + beta[6] * x + beta[7] * y)
    return beta.reshape(-1, 2).T @ terms[: len(beta) // 2]


def truth(model, points):
    return formula(TRUE[model], np.asarray(points, dtype=float).T).T + ORIGIN


def sheet(model, count=30, seed=0, source_sigma=0.5, target_sigma=1.0):
    """Source and target, each with noise. The first four points are the corners."""
    random = np.random.default_rng(seed)
    true = np.vstack(
        [(0, 0), (1000, 0), (1000, 1000), (0, 1000), random.uniform(0, 1000, (count - 4, 2))]
    )
    noise = random.normal(size=(2, count, 2))
    return true + source_sigma * noise[0], truth(model, true) + target_sigma * noise[1]


def exactly(model, unit=1):
    """A fit to points without noise, whose source is in units of that size."""
    source, target = sheet(model, source_sigma=0, target_sigma=0)
    return solved(source / unit, target, model)


def oblique(count=12):
    """A photograph whose horizon is the row y = 1100, just above its points."""
    source = sheet("projective", count)[0]
    return source, ORIGIN + (source - (500, 0)) / (1 - source[:, 1:] / 1100)


def folded(count=20):
    """A polynomial that turns back at x = 1100, just beside its points."""
    source = sheet("polynomial-2", count)[0]
    return source, ORIGIN + source - source**2 * (1 / 2200, 0)
