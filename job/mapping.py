"""The whole way from the source's system to the target's."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ..core.curved.transformation import CurvedTransformation, GlobalTransformation
from ..core.errors import CoordfitError
from ..core.local.transformation import LocalTransformation
from ..core.quality.uncertainty import Uncertainty, ellipses
from ..core.text import tr
from ..core.transformation import AffineTransformation
from .crop import Crop
from .crs.properties import is_geocentric
from .crs.reprojection import Preference
from .systems import Systems

_STEPS_PER_UNIT = 8  # a curved model is nearly linear over such a share of its points' reach


@dataclass(frozen=True)
class Mapping:
    """All that is needed to apply a fit, one way or the other."""

    trend: GlobalTransformation  # the global model
    systems: Systems
    uncertainty: Uncertainty | None
    centre: np.ndarray  # of the source points, in fit coordinates
    local: LocalTransformation | None = None
    backwards: bool = False
    preference: Preference | None = None  # for inputs in another CRS: see `Route`
    crop: Crop | None = None  # for rasters
    saved_text: Callable[[Path], str] | None = None  # of the fit, for an output in that folder

    @property
    def transformation(self) -> GlobalTransformation | LocalTransformation:
        """Forward, in fit coordinates."""
        return self.local or self.trend

    @property
    def linear(self) -> AffineTransformation:
        """The global model's matrix. Nothing stands in for that of a curved one."""
        if isinstance(self.trend, CurvedTransformation):
            raise CoordfitError(
                tr(
                    "This output can hold only a matrix, and a {model} fit is none. Apply the fit "
                    "with Coordfit, export it as a PROJ tinshift file (tinshift), or fit an "
                    "affine transformation.",
                    model=self.trend.model,
                )
            )
        return self.trend

    @property
    def dimension(self) -> int:
        return self.trend.dimension

    @property
    def from_crs(self) -> str | None:
        return self.systems.target_crs if self.backwards else self.systems.source_crs

    @property
    def to_crs(self) -> str | None:
        return self.systems.source_crs if self.backwards else self.systems.target_crs

    @property
    def from_centre(self) -> np.ndarray:
        """The middle of the control points, in `from_crs`."""
        centre = self.systems.source_from_fit(self.centre[None])
        return (self.inverse()(centre) if self.backwards else centre)[0]

    @property
    def directed_linear(self) -> AffineTransformation:
        """The matrix alone, in this mapping's direction."""
        return self.linear.inverse() if self.backwards else self.linear

    @property
    def crs_after_matrix(self) -> str | None:
        """Forward, it ends in the CRS that the fit was made in."""
        return self.to_crs if self.backwards else self.systems.fit_crs

    @property
    def is_local(self) -> bool:
        return bool(self.local and self.local.fields)

    @property
    def is_curved(self) -> bool:
        return isinstance(self.trend, CurvedTransformation)

    @property
    def bends(self) -> bool:
        """Whether no matrix holds it, even in fit coordinates."""
        return self.is_local or self.is_curved

    @property
    def is_affine(self) -> bool:
        """Whether the whole way from CRS to CRS is the one matrix."""
        return not (self.bends or self.systems.geocentric or self.systems.working_crs)

    @property
    def needs_z(self) -> bool:
        """A geocentric fit takes a position on a map at height 0."""
        ends = (self.from_crs, self.to_crs)
        on_maps = self.systems.geocentric and all(crs and not is_geocentric(crs) for crs in ends)
        return self.dimension == 3 and not on_maps

    @property
    def spacing(self) -> float | None:
        """A length in `from_crs` over which a line stays nearly straight; None if all do."""
        keeps_lines = isinstance(self.trend, CurvedTransformation) and self.trend.keeps_lines
        return None if keeps_lines and not self.is_local else self.detail

    @property
    def detail(self) -> float | None:
        """A length in `from_crs` over which the fit is nearly linear; None if it is all over."""
        slope = self.trend.jacobians(self.centre)
        lengths = [self.local.spacing] if self.local and self.is_local else []
        if isinstance(self.trend, CurvedTransformation):
            lengths.append(self.trend.unit * float(np.linalg.norm(slope, 2)) / _STEPS_PER_UNIT)
        if not lengths:
            return None
        steps = min(lengths) * np.array([(0, 0), *np.eye(2)])
        if self.backwards:
            start, *others = self.systems.from_fit_crs(self.trend(self.centre) + steps)
        else:
            start, *others = steps @ np.linalg.inv(slope).T
        return float(np.linalg.norm(others - start, axis=1).min())

    @property
    def keeps_circles(self) -> bool:
        """Whether a circle in plan stays one, whatever its heights."""
        if not self.is_affine:
            return False
        plan = self.linear.matrix[:2]
        gram = plan.T @ plan / (plan[:, 0] @ plan[:, 0])
        level = np.diag([1, 1, 0][: self.dimension])
        return bool(np.allclose(gram, level, rtol=0, atol=1e-9))

    def inverse(self) -> Mapping:
        return replace(self, backwards=not self.backwards)

    def in_fit_crs(self) -> Mapping:
        """Ending in the CRS that the fit was made in, such as the map's own projection."""
        systems = self.systems
        if self.backwards or not systems.working_crs:
            return self
        return replace(
            self, systems=replace(systems, target_crs=systems.working_crs, working_crs=None)
        )

    def __call__(self, points: np.ndarray) -> np.ndarray:
        """(m, d) points in `from_crs`, to `to_crs`; also (m, 2) unless it `needs_z`."""
        systems = self.systems
        with np.errstate(invalid="ignore", over="ignore"):
            if self.backwards:
                back = self.transformation.inverse()
                mapped = systems.source_from_fit(back(systems.to_fit_crs(points)))
            else:
                if isinstance(self.trend, CurvedTransformation):
                    self.trend.require_unfolded(points)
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

    def covariance_at(self, sources: np.ndarray) -> np.ndarray:
        """Of source points in fit coordinates, once mapped: along east, north and up, (m, d, d)."""
        if self.uncertainty is None:
            raise CoordfitError(
                tr("This fit has no redundancy, so its precision is not determinable. Add a point.")
            )
        if self.local and self.local.bend:
            covariance = self.local.bend.variance(self.trend(sources))[:, None, None] * np.eye(2)
        else:
            covariance = self.uncertainty.at(sources)
        axes = self.systems.axes_at(sources)
        if self.backwards:
            axes = axes @ np.linalg.inv(self.trend.jacobians(sources))
        return axes @ covariance @ axes.swapaxes(1, 2)

    def precision(self, points: np.ndarray) -> np.ndarray:
        """Of mapped points: the d standard deviations, then the 95 % ellipse, (m, d + 3)."""
        sources = self.systems.source_to_fit(self(points) if self.backwards else points)
        covariance = self.covariance_at(sources)
        deviations = np.sqrt(np.einsum("nii->ni", covariance))
        redundancy = self.uncertainty.redundancy if self.uncertainty else 0
        return np.hstack([deviations, ellipses(covariance, redundancy)])
