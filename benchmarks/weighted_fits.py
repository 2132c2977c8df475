"""Weighted fits against ODRPACK. Each side delivers the covariance and the corrections too.

ODRPACK's time depends on how many steps a scene takes it, so there are several.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np
from contest import Contest, Series
from scipy.spatial.transform import Rotation

from coordfit.core import fit

COUNT = 100_000
# Half the extent, the scale, and the least and greatest sigma of the source and of the target.
SITES = {
    "survey": (100.0, 1.3, (0.02, 0.1), (0.02, 0.1)),
    "laser scan": (20.0, 1.0, (0.002, 0.004), (0.001, 0.002)),
    "digitized plan": (2000.0, 0.3, (0.2, 5.0), (0.01, 1.0)),
}


class Scene(NamedTuple):
    site: str
    dimension: int
    model: str

    def points(self) -> tuple[np.ndarray, ...]:
        """Source, target, and the standard deviations of each; around the origin."""
        (reach, scale, *ranges), random = SITES[self.site], np.random.default_rng(0)
        true = random.uniform(-reach, reach, (COUNT, self.dimension))
        matrix = scale * _turn(np.array([0.5] if self.dimension == 2 else [0.2, -0.3, 0.5]))
        sigmas = [np.exp(random.uniform(*np.log(each), true.shape)) for each in ranges]
        sides = map(random.normal, (true, true @ matrix.T + reach), sigmas)
        return *sides, *sigmas

    def mapped(self, beta: np.ndarray, points: np.ndarray) -> np.ndarray:
        """(d, n) points under ODRPACK's parameters: the matrix, or angles and scale; the shift."""
        d = self.dimension
        linear = beta[:-d]
        matrix = linear.reshape(d, d) if self.model == "affine" else linear[-1] * _turn(linear[:-1])
        return matrix @ points + beta[-d:, None]


class Answer(NamedTuple):
    shift: np.ndarray
    shift_std: np.ndarray
    corrections: np.ndarray  # of both sides, in their standard deviations


def ours(scene: Scene, _folder: Path) -> Callable[[], Callable[[], Answer]]:
    source, target, *sigmas = scene.points()

    def work() -> Callable[[], Answer]:
        result = fit(source, target, scene.model, source_sigma=sigmas[0], target_sigma=sigmas[1])
        shift, covariance = result.transformation.translation, result.covariance
        corrections = result.source_corrections, result.target_corrections
        std = np.sqrt(np.diag(covariance))[-scene.dimension :]
        return lambda: Answer(shift, std, np.divide(corrections, sigmas))

    return work


def odrpack(scene: Scene, _folder: Path) -> Callable[[], Callable[[], Answer]]:
    """From the unweighted least-squares solution, as ours starts from a closed form."""
    from scipy import odr

    (source, target, *sigmas), d = scene.points(), scene.dimension

    def work() -> Callable[[], Answer]:
        data = odr.RealData(source.T, target.T, sx=sigmas[0].T, sy=sigmas[1].T)
        run = odr.ODR(data, odr.Model(scene.mapped), _start(scene, source, target)).run()
        # Its own sd_beta takes the redundancy from the number of points, not of coordinates.
        variances = np.diag(run.cov_beta) * run.sum_square / (COUNT * d - len(run.beta))
        shift, std, corrections = run.beta[-d:], variances[-d:] ** 0.5, (run.delta.T, run.eps.T)
        return lambda: Answer(shift, std, np.divide(corrections, sigmas))

    return work


def _start(scene: Scene, source: np.ndarray, target: np.ndarray) -> np.ndarray:
    rows = np.linalg.lstsq(np.column_stack([source, np.ones(COUNT)]), target, rcond=None)[0]
    matrix, shift = rows[:-1].T, rows[-1]
    if scene.model == "affine":
        return np.append(matrix, shift)
    scale, turn = np.linalg.det(matrix) ** (1 / scene.dimension), np.eye(3)
    turn[: scene.dimension, : scene.dimension] = matrix / scale
    angles = Rotation.from_matrix(turn).as_rotvec()
    return np.array([*(angles[2:] if scene.dimension == 2 else angles), scale, *shift])


def _turn(angles: np.ndarray) -> np.ndarray:
    """One angle in the plane, or a rotation vector in space."""
    if len(angles) == 1:
        return Rotation.from_rotvec((0, 0, angles[0])).as_matrix()[:2, :2]
    return Rotation.from_rotvec(angles).as_matrix()


def agree(our: Answer, other: Answer) -> tuple[bool, str]:
    """Within a small share of the standard deviations."""
    gaps = (
        np.abs((our.shift - other.shift) / our.shift_std).max(),
        np.abs(our.corrections - other.corrections).max(),
        np.abs(other.shift_std / our.shift_std - 1).max(),
    )
    text = "shift, corrections and standard deviations differ by {:.0e}, {:.0e} and {:.0e} σ"
    return max(gaps) < 0.05, text.format(*gaps)


SERIES = Series(
    f"fit: {COUNT:,} weighted points, with covariance and corrections",
    [
        Contest(
            "fit: {}, {}D {}".format(*scene),
            partial(ours, scene),
            "ODRPACK",
            partial(odrpack, scene),
            agree,
        )
        for scene in map(Scene._make, product(SITES, (2, 3), ("similarity", "affine")))
    ],
)
