"""What a transformation acts on, and the whole way from the source's system to the target's."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..core.errors import CoordfitError
from ..core.text import tr
from ..core.transformation import AffineTransformation
from ..core.uncertainty import Uncertainty, ellipses
from . import proj
from .crs import is_geocentric
from .geocentric import east_north_up, from_geocentric, to_geocentric


@dataclass(frozen=True)
class Systems:
    """A CRS is an authority code or WKT; None means that there is none.

    "Fit" coordinates are those that the matrix, the control points and the residuals are in.
    """

    source_name: str = ""
    target_name: str = ""
    source_crs: str | None = None
    target_crs: str | None = None
    working_crs: str | None = None  # where the fit is made, if not in the target's CRS
    source_space: str = "map"  # or "pixel": (column, -row)
    source_geotransform: tuple[float, ...] | None = None
    geocentric: bool = False  # the fit is made in X, Y, Z on each side's own ellipsoid

    @property
    def fit_crs(self) -> str | None:
        """Of the targets' fit coordinates, unless they are geocentric."""
        return None if self.geocentric else self.working_crs or self.target_crs

    @property
    def map_crs(self) -> str | None:
        """In which to draw the targets."""
        if not self.geocentric:
            return self.fit_crs
        flat = self.target_crs and not is_geocentric(self.target_crs)
        return self.target_crs if flat else "EPSG:4326"

    def source_to_fit(self, sources: np.ndarray) -> np.ndarray:
        return to_geocentric(sources, self.source_crs) if self.geocentric else sources

    def source_from_fit(self, points: np.ndarray) -> np.ndarray:
        return from_geocentric(points, self.source_crs) if self.geocentric else points

    def to_fit_crs(self, targets: np.ndarray) -> np.ndarray:
        if self.geocentric:
            return to_geocentric(targets, self.target_crs)
        return _reproject(targets, self.target_crs, self.working_crs)

    def from_fit_crs(self, points: np.ndarray) -> np.ndarray:
        if self.geocentric:
            return from_geocentric(points, self.target_crs)
        return _reproject(points, self.working_crs, self.target_crs)

    def on_map(self, points: np.ndarray) -> np.ndarray:
        """Fit coordinates as (m, 2) in `map_crs`."""
        return (from_geocentric(points, self.map_crs) if self.geocentric else points)[:, :2]

    def axes_at(self, points: np.ndarray) -> np.ndarray:
        """The rows of (m, d, d) are the axes that a reader thinks in: east, north and up."""
        count, d = points.shape
        if self.geocentric:
            return east_north_up(points)
        return np.broadcast_to(np.eye(d), (count, d, d))


@dataclass(frozen=True)
class Mapping:
    """All that is needed to apply a fit, one way or the other."""

    linear: AffineTransformation
    systems: Systems
    uncertainty: Uncertainty | None
    backwards: bool = False

    @property
    def transformation(self) -> AffineTransformation:
        """Forward, in fit coordinates."""
        return self.linear

    @property
    def dimension(self) -> int:
        return self.linear.dimension

    @property
    def from_crs(self) -> str | None:
        return self.systems.target_crs if self.backwards else self.systems.source_crs

    @property
    def to_crs(self) -> str | None:
        return self.systems.source_crs if self.backwards else self.systems.target_crs

    @property
    def is_local(self) -> bool:
        return False

    @property
    def is_affine(self) -> bool:
        """Whether the whole way from CRS to CRS is the one matrix."""
        return not (self.is_local or self.systems.geocentric or self.systems.working_crs)

    @property
    def needs_z(self) -> bool:
        """A geocentric fit takes a position on a map at height 0."""
        ends = (self.from_crs, self.to_crs)
        on_maps = self.systems.geocentric and all(crs and not is_geocentric(crs) for crs in ends)
        return self.dimension == 3 and not on_maps

    @property
    def spacing(self) -> float | None:
        """A length in `from_crs` over which local distortion is nearly linear."""
        return None

    @property
    def keeps_circles(self) -> bool:
        """Whether a circle in plan stays one, whatever its heights."""
        plan = self.linear.matrix[:2]
        gram = plan.T @ plan / (plan[:, 0] @ plan[:, 0])
        level = np.diag([1, 1, 0][: self.dimension])
        return self.is_affine and bool(np.allclose(gram, level, rtol=0, atol=1e-9))

    def inverse(self) -> Mapping:
        return replace(self, backwards=not self.backwards)

    def __call__(self, points: np.ndarray) -> np.ndarray:
        """(m, d) points in `from_crs`, to `to_crs`; also (m, 2) unless it `needs_z`."""
        systems = self.systems
        with np.errstate(invalid="ignore", over="ignore"):
            if self.backwards:
                back = self.transformation.inverse()
                mapped = systems.source_from_fit(back(systems.to_fit_crs(points)))
            else:
                mapped = systems.from_fit_crs(self.transformation(systems.source_to_fit(points)))
        if not np.isfinite(mapped).all():
            position = points[~np.isfinite(mapped).all(axis=1)][0]
            raise CoordfitError(
                tr(
                    "The position {position} cannot be transformed: it is incomplete, or outside "
                    "the area of the CRS. Check the input's coordinates and CRS.",
                    position=tuple(position.tolist()),
                )
            )
        return mapped[:, : points.shape[1]]

    def precision(self, points: np.ndarray) -> np.ndarray:
        """Of mapped points: the d standard deviations, then the 95 % ellipse, (m, d + 3)."""
        if self.uncertainty is None:
            raise CoordfitError(
                tr("This fit has no redundancy, so its precision is not determinable. Add a point.")
            )
        sources = self.systems.source_to_fit(self(points) if self.backwards else points)
        axes = self.systems.axes_at(sources)
        if self.backwards:
            axes = axes @ self.linear.inverse().matrix
        covariance = axes @ self.uncertainty.at(sources) @ axes.swapaxes(1, 2)
        deviations = np.sqrt(np.einsum("nii->ni", covariance))
        return np.hstack([deviations, ellipses(covariance, self.uncertainty.redundancy)])


def _reproject(points: np.ndarray, source: str | None, target: str | None) -> np.ndarray:
    """In plan only: heights stay as they are."""
    if source is None or target is None:
        return points
    return np.hstack([proj.convert(points[:, :2], source, target), points[:, 2:]])
