"""Fits against ODRPACK and scikit-image, and against themselves at a tenth of the size."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import weighted_fits
from contest import Contest
from scipy.spatial.transform import Rotation

from coordfit.core import fit

Work = Callable[[], np.ndarray]
MATRIX = 1.3 * Rotation.from_rotvec((0.2, -0.3, 0.5)).as_matrix()
SHIFT = np.array([400.0, -250.0, 30.0])
CORNERS = 200.0 * np.indices((2, 2, 2)).reshape(3, -1).T - 100  # where answers are compared
SIGMA = 0.05


def scene(count: int, weighted: bool = False, spoilt: float = 0.0) -> tuple[np.ndarray, ...]:
    """Source, target, and the standard deviations of each."""
    random = np.random.default_rng(0)
    sigmas = random.uniform(0.02, 0.1, (2, count, 3)) if weighted else np.full(2, SIGMA)
    true = random.uniform(-100, 100, (count, 3))
    source = true + sigmas[0] * random.normal(size=true.shape)
    target = true @ MATRIX.T + SHIFT + sigmas[1] * random.normal(size=true.shape)
    bad = random.random(count) < spoilt
    target[bad] += random.normal(0, 20, (bad.sum(), 3))
    return source, target, *sigmas


def weighted(count: int, _folder: Path) -> Work:
    source, target, source_sigma, target_sigma = scene(count, weighted=True)
    sigmas = {"source_sigma": source_sigma, "target_sigma": target_sigma}
    return lambda: fit(source, target, **sigmas).transformation(CORNERS)


def plain(spoilt: float, count: int, _folder: Path) -> Work:
    source, target = scene(count, spoilt=spoilt)[:2]
    outliers = "robust" if spoilt else "keep"
    return lambda: fit(source, target, outliers=outliers).transformation(CORNERS)


def closed_form(count: int, _folder: Path) -> Work:
    from skimage.transform import estimate_transform

    source, target = scene(count)[:2]
    return lambda: estimate_transform("similarity", source, target)(CORNERS)


def ransac(spoilt: float, count: int, _folder: Path) -> Work:
    """Its threshold is the best there is: four standard deviations of a good point's residual."""
    from skimage import measure, transform

    class Similarity(transform.SimilarityTransform):
        def __init__(self) -> None:
            super().__init__(dimensionality=3)

    pairs, threshold = scene(count, spoilt=spoilt)[:2], 4 * SIGMA * np.hypot(1, 1.3)
    return lambda: measure.ransac(pairs, Similarity, 3, threshold, random_state=0)[0](CORNERS)


def same(ours: np.ndarray, peers: np.ndarray, tolerance: float = 1e-4) -> tuple[bool, str]:
    gap = np.abs(ours - peers).max()
    return gap < tolerance, f"the answers differ by {gap:.1e}"


def near_the_truth(ours: np.ndarray, peers: np.ndarray) -> tuple[bool, str]:
    errors = [np.sqrt(((each - CORNERS @ MATRIX.T - SHIFT) ** 2).mean()) for each in (ours, peers)]
    return max(errors) < SIGMA, "errors against the truth {:.1e} and {:.1e}".format(*errors)


CONTESTS = [
    weighted_fits.SERIES,
    Contest(
        "fit: 3D similarity, 1,000,000 points, equal precision",
        partial(plain, 0.0, 1_000_000),
        "scikit-image",
        partial(closed_form, 1_000_000),
        # Taking the source as exact shrinks the scale by σ² over its variance: 1e-4 at a corner.
        partial(same, tolerance=1e-3),
    ),
    Contest(
        "fit: robust 3D similarity, 100,000 points, 40 % gross errors",
        partial(plain, 0.4, 100_000),
        "scikit-image's RANSAC",
        partial(ransac, 0.4, 100_000),
        near_the_truth,
    ),
    Contest(
        "growth: 100,000 weighted 3D points",
        partial(weighted, 100_000),
        "ten times as many",
        partial(weighted, 1_000_000),
        near_the_truth,
    ),
]
