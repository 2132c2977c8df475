"""What a fit delivers: a mapping of points that can be inverted."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from .arrays import as_numbers, as_positions
from .errors import CoordfitError
from .text import tr


@dataclass(frozen=True, eq=False)
class AffineTransformation:
    """``target = matrix @ source + translation``, in 2D or 3D.

    Attributes
    ----------
    matrix : (d, d) array
    translation : (d,) array
    """

    matrix: np.ndarray
    translation: np.ndarray

    def __post_init__(self) -> None:
        matrix = as_numbers(self.matrix, "matrix")
        translation = as_numbers(self.translation, "translation")
        if translation.shape not in ((2,), (3,)) or matrix.shape != translation.shape * 2:
            raise CoordfitError(tr("The matrix must be 2 × 2 or 3 × 3, with a shift for each row."))
        if not (np.isfinite(matrix).all() and np.isfinite(translation).all()):
            raise CoordfitError(tr("The matrix and the translation must be finite numbers."))
        object.__setattr__(self, "matrix", matrix)
        object.__setattr__(self, "translation", translation)

    @property
    def dimension(self) -> int:
        return len(self.translation)

    def __call__(self, points: Any) -> np.ndarray:
        """Map an (m, d) array of points, or a single point."""
        coordinates = np.moveaxis(as_positions(points, self.dimension), -1, 0)
        # BLAS may round a point by its place in the array, which would part shared vertices.
        rows = [sum(map(np.multiply, row, coordinates)) for row in self.matrix]
        return np.stack(rows, axis=-1) + self.translation

    def jacobians(self, points: Any) -> np.ndarray:
        """The derivatives of the image by the point, (m, d, d): the matrix, everywhere."""
        shape = as_positions(points, self.dimension).shape
        return np.broadcast_to(self.matrix, (*shape, self.dimension))

    def inverse(self) -> AffineTransformation:
        """The transformation from target to source."""
        if np.linalg.matrix_rank(self.matrix) < self.dimension:
            raise CoordfitError(tr("This transformation flattens space, so it has no inverse."))
        matrix = np.linalg.inv(self.matrix)
        return AffineTransformation(matrix, -matrix @ self.translation)


def split_parameters(parameters: np.ndarray, d: int) -> tuple[np.ndarray, np.ndarray]:
    """M and t, with which ξ, shape (..., u), begins."""
    matrix = parameters[..., : d * d].reshape(*parameters.shape[:-1], d, d)
    return matrix, parameters[..., d * d : d * d + d]


def design(source: np.ndarray, unit: np.ndarray | float = 1.0) -> np.ndarray:
    """The design matrix A = ∂(Mx + t)/∂ξ (eq. 5 and 12): (d, n) points give (u, d, n)."""
    d, n = source.shape
    columns = np.zeros((d * d + d, d, n))
    for axis in range(d):
        columns[axis * d : axis * d + d, axis] = source
        columns[d * d + axis, axis] = unit
    return columns
