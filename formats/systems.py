"""What a transformation acts on, and the whole way from the source's system to the target's."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..core.errors import CoordfitError
from ..core.text import tr
from ..core.transformation import AffineTransformation
from ..core.uncertainty import Uncertainty, ellipses
from . import proj


@dataclass(frozen=True)
class Systems:
    """A CRS is an authority code or WKT; None means that there is none."""

    source_name: str = ""
    target_name: str = ""
    source_crs: str | None = None
    target_crs: str | None = None
    working_crs: str | None = None  # where the fit is made, if not in the target's CRS
    source_space: str = "map"  # or "pixel": (column, -row)
    source_geotransform: tuple[float, ...] | None = None

    @property
    def fit_crs(self) -> str | None:
        """Of the matrix's output, the control points' targets and the residuals."""
        return self.working_crs or self.target_crs

    def to_fit_crs(self, targets: np.ndarray) -> np.ndarray:
        return _reproject(targets, self.target_crs, self.working_crs)

    def from_fit_crs(self, points: np.ndarray) -> np.ndarray:
        return _reproject(points, self.working_crs, self.target_crs)


@dataclass(frozen=True)
class Mapping:
    """All that is needed to apply a fit, one way or the other."""

    transformation: AffineTransformation
    systems: Systems
    uncertainty: Uncertainty | None
    backwards: bool = False

    @property
    def dimension(self) -> int:
        return self.transformation.dimension

    @property
    def from_crs(self) -> str | None:
        return self.systems.target_crs if self.backwards else self.systems.source_crs

    @property
    def to_crs(self) -> str | None:
        return self.systems.source_crs if self.backwards else self.systems.target_crs

    @property
    def keeps_circles(self) -> bool:
        """Whether a circle in plan stays one, whatever its heights."""
        plan = self.transformation.matrix[:2]
        gram = plan.T @ plan / (plan[:, 0] @ plan[:, 0])
        return bool(np.allclose(gram, np.diag([1, 1, 0][: self.dimension]), rtol=0, atol=1e-9))

    def inverse(self) -> Mapping:
        return Mapping(self.transformation, self.systems, self.uncertainty, not self.backwards)

    def __call__(self, points: np.ndarray) -> np.ndarray:
        """(m, d) points in `from_crs`, to `to_crs`."""
        if self.backwards:
            mapped = self.transformation.inverse()(self.systems.to_fit_crs(points))
        else:
            mapped = self.systems.from_fit_crs(self.transformation(points))
        if not np.isfinite(mapped).all():
            position = points[~np.isfinite(mapped).all(axis=1)][0]
            raise CoordfitError(
                tr(
                    "The position {position} cannot be transformed: it is incomplete, or outside "
                    "the area of the CRS. Check the input's coordinates and CRS.",
                    position=tuple(position.tolist()),
                )
            )
        return mapped

    def precision(self, points: np.ndarray) -> np.ndarray:
        """Of mapped points: the d standard deviations, then the 95 % ellipse, (m, d + 3)."""
        if self.uncertainty is None:
            raise CoordfitError(
                tr("This fit has no redundancy, so its precision is not determinable. Add a point.")
            )
        if self.backwards:
            back = self.transformation.inverse().matrix
            covariance = back @ self.uncertainty.at(self(points)) @ back.T
        else:
            covariance = self.uncertainty.at(points)
        deviations = np.sqrt(np.einsum("nii->ni", covariance))
        return np.hstack([deviations, ellipses(covariance, self.uncertainty.redundancy)])


def _reproject(points: np.ndarray, source: str | None, target: str | None) -> np.ndarray:
    """In plan only: heights stay as they are."""
    if source is None or target is None:
        return points
    return np.hstack([proj.convert(points[:, :2], source, target), points[:, 2:]])
