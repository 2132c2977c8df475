"""Point sets with known transformations."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

MODELS = ("affine", "orthogonal", "orthogonal-rows", "similarity", "rigid")
SQUARE = np.array([(0, 0), (100, 0), (100, 100), (0, 100)], dtype=float)
GRID = np.array([(x, y) for y in (0, 50, 100) for x in (0, 50, 100)], dtype=float)


def t1(points):
    """Scale 2, a quarter turn and a large shift."""
    x, y = np.asarray(points, dtype=float).T
    return np.column_stack([500000 - 2 * y, 6000000 + 2 * x])


def turn(*degrees):
    """One angle for 2D; three for Rx·Ry·Rz."""
    if len(degrees) == 1:
        return turn(0, 0, *degrees)[:2, :2]
    return Rotation.from_euler("XYZ", degrees, degrees=True).as_matrix()


def true_matrix(model, d, random):
    rotation = turn(*random.uniform(-70, 70, 2 * d - 3))
    scales = np.diag(random.permutation([0.8, 1.25, 1.6])[:d])
    return {
        "rigid": rotation,
        "similarity": 1.3 * rotation,
        "orthogonal": rotation @ scales,
        "orthogonal-rows": scales @ rotation,
        "affine": rotation @ (scales + np.triu(np.full((d, d), 0.2), 1)),
    }[model]


@dataclass
class Scene:
    matrix: np.ndarray
    shift: np.ndarray
    true_source: np.ndarray
    source_sigma: np.ndarray
    target_sigma: np.ndarray
    random: np.random.Generator

    @classmethod
    def of(cls, model, d, n, seed, equal=False):
        random = np.random.default_rng(seed)
        sigmas = np.full((2, n, d), 0.05) if equal else random.uniform(0.02, 0.1, (2, n, d))
        source = random.uniform(-100, 100, (n, d))
        return cls(
            true_matrix(model, d, random), random.uniform(-500, 500, d), source, *sigmas, random
        )

    @property
    def sigmas(self):
        return {"source_sigma": self.source_sigma, "target_sigma": self.target_sigma}

    def truth(self, points):
        return points @ self.matrix.T + self.shift

    def observe(self):
        noise = self.random.normal(size=(2, *self.true_source.shape))
        target = self.truth(self.true_source)
        return self.true_source + noise[0] * self.source_sigma, target + noise[
            1
        ] * self.target_sigma


def bent_sheet(count, seed, bend=1, waves=0):
    """Points on a sheet of 1000 × 1000 under T1, with a bow, some waves, and noise of 0.5."""
    random = np.random.default_rng(seed)
    source = random.uniform(0, 1000, (count, 2))
    x, y = source.T / 500 - 1
    bow = np.column_stack([8 * y**2 + 3 * x * y, 5 * np.sin(1.5 * x) + 4 * x**2])
    ripple = 3 * np.sin(waves * np.column_stack([x + y, x]))
    return source, t1(source) + bend * bow + ripple + random.normal(0, 0.5, (count, 2))


def xi(result):
    return np.append(result.transformation.matrix, result.transformation.translation)


def close(actual, expected, tolerance=1e-8):
    np.testing.assert_allclose(actual, expected, rtol=0, atol=tolerance)
