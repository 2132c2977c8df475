"""Where a raster lies, before and after a fit. A pixel position is (column, -row)."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..core.digits import exact
from ..core.errors import CoordfitError
from ..core.text import tr
from ..core.transformation import AffineTransformation
from .crs.properties import crs_title
from .crs.reprojection import Preference, Reprojection
from .mapping import Mapping
from .systems import Systems

Geotransform = tuple[float, ...]  # GDAL's six numbers

PIXEL_POSITIONS: Geotransform = (0.0, 1.0, 0.0, 0.0, 0.0, -1.0)
_SAME_PLACE = 1e-3  # pixels


@dataclass(frozen=True)
class Raster:
    name: str
    width: int
    height: int
    geotransform: Geotransform | None = None
    crs: str | None = None
    dots_per_inch: float | None = None

    @property
    def corners(self) -> np.ndarray:
        """As pixel positions, clockwise from the top left."""
        return np.array([(0, 0), (1, 0), (1, -1), (0, -1)], float) * (self.width, self.height)


def as_affine(geotransform: Geotransform | None) -> AffineTransformation:
    """From pixel positions. Without a geotransform they stay as they are, as QGIS shows them."""
    x, a, b, y, c, d = geotransform or PIXEL_POSITIONS
    return AffineTransformation(np.array([[a, -b], [c, -d]]), np.array([x, y]))


def world_file(geotransform: Geotransform) -> str:
    _, a, b, _, c, d = geotransform
    centre = as_affine(geotransform)((0.5, -0.5))
    return "".join(f"{exact(value)}\n" for value in (a, c, b, d, *centre))


def _pixel_to_source(systems: Systems) -> AffineTransformation:
    """From pixel positions to the coordinates that the fit's source points are in."""
    return as_affine(None if systems.source_space == "pixel" else systems.source_geotransform)


def as_input(mapping: Mapping, raster: Raster) -> Raster:
    """The raster with the geotransform and CRS that `mapping` is to start from."""
    systems = mapping.systems
    if raster.geotransform is None or (
        not mapping.backwards and are_pixels(mapping.centre[None], systems, raster)
    ):
        return replace(raster, geotransform=None, crs=None)
    if is_already_placed(mapping, raster):
        return replace(raster, geotransform=systems.source_geotransform, crs=systems.source_crs)
    return raster


def are_pixels(sources: np.ndarray | None, systems: Systems, raster: Raster) -> bool:
    """A plain table does not say so; but then its points lie on the raster only as pixels."""
    if systems.source_space == "pixel" or raster.geotransform is None:
        return True
    if sources is None or systems.source_crs or systems.source_geotransform:
        return False
    return space_of(sources.mean(axis=0)[None, :2], raster) == "pixel"


def space_of(points: np.ndarray, raster: Raster) -> str | None:
    """ "map" or "pixel", by where most of the points lie on the raster; None if they do not."""
    for space, geotransform in (("map", raster.geotransform), ("pixel", None)):
        shares = as_affine(geotransform).inverse()(points) / raster.corners[2]
        if (np.abs(shares - 0.5) <= 0.55).all(axis=1).mean() > 0.5:
            return space if geotransform else "pixel"
    return None


def is_already_placed(mapping: Mapping, raster: Raster) -> bool:
    """Whether it lies where this very fit has put it, so that it must not be moved again."""
    if (
        mapping.backwards
        or mapping.is_curved
        or mapping.systems.geocentric
        or raster.geotransform is None
    ):
        return False
    before = _pixel_to_source(mapping.systems)(raster.corners)
    return _are_corners(_in_plan(mapping.linear)(before), raster)


def is_in(crs: str | None, raster: Raster, preference: Preference | None = None) -> bool:
    """By its effect, as files spell one CRS in many ways. No CRS agrees with any."""
    if crs is None or raster.crs in (None, crs):
        return True
    corners = as_affine(raster.geotransform)(raster.corners)
    return _are_corners(Reprojection.between(raster.crs, crs, preference)(corners), raster)


def require_level(mapping: Mapping) -> None:
    if mapping.needs_z:
        matrix = mapping.linear.matrix
        if np.abs([matrix[:2, 2], matrix[2, :2]]).max() > 1e-9 * np.abs(matrix).max():
            raise CoordfitError(
                tr(
                    "This 3D fit tilts, and a raster cannot be tilted. Fit in 2D, or allow "
                    "rotation about the vertical only."
                )
            )


def geotransform_after(mapping: Mapping, raster: Raster | None) -> Geotransform:
    """What puts the unchanged pixels in their new place, in `mapping.crs_after_matrix`."""
    require_level(mapping)
    if mapping.bends or mapping.systems.geocentric:
        raise CoordfitError(
            tr(
                "A projective, polynomial or geocentric fit, or local distortion, bends a raster, "
                "which no geotransform or world file can do. Resample the raster."
            )
        )
    linear = _in_plan(mapping.linear)
    if mapping.backwards:
        linear = linear.inverse()
    before = _start(mapping, raster)
    matrix = linear.matrix @ before.matrix * (1, -1)
    # Rounding errors must not make a raster a rotated one, which many programs refuse.
    matrix[np.abs(matrix) < 1e-10 * np.hypot(*matrix)] = 0
    return tuple(np.column_stack([linear(before.translation), matrix]).ravel().tolist())


def _start(mapping: Mapping, raster: Raster | None) -> AffineTransformation:
    """From pixel positions to what the matrix takes."""
    systems = mapping.systems
    if raster is None:
        of_a_raster = systems.source_space == "pixel" or systems.source_geotransform
        if mapping.backwards and (of_a_raster or systems.working_crs):
            raise CoordfitError(
                tr("The inverse of this fit has no world file of its own. Apply it to a raster.")
            )
        return _pixel_to_source(systems)
    raster = as_input(mapping, raster)
    raster = replace(raster, crs=raster.crs or mapping.from_crs)
    expected = mapping.inverse().crs_after_matrix
    if not is_in(expected, raster, mapping.preference):
        raise CoordfitError(
            tr(
                "{name} is in {own}, but the fit starts from {expected}. Resample the raster, "
                "which reprojects it.",
                name=raster.name,
                own=crs_title(raster.crs),
                expected=crs_title(expected),
            )
        )
    return as_affine(raster.geotransform)


def _in_plan(linear: AffineTransformation) -> AffineTransformation:
    return AffineTransformation(linear.matrix[:2, :2], linear.translation[:2])


def _are_corners(points: np.ndarray, raster: Raster) -> bool:
    own = as_affine(raster.geotransform)
    cell = np.hypot(*own.matrix).min()
    return bool(np.abs(points - own(raster.corners)).max() <= _SAME_PLACE * cell)
