"""The plane in which targets in degrees are fitted, unless the user chooses one."""

from __future__ import annotations

import numpy as np

from ..core.errors import CoordfitError
from ..core.points.editing import moved
from ..core.points.inputs import ControlPoints, control_points
from ..core.quality.likeness import affine_misfit, similarity_misfits, strays
from ..core.text import tr
from .crs.area import beyond_degrees
from .crs.geocentric import to_geocentric
from .crs.heights import plan_crs
from .crs.planes import Plane, candidate_planes, lies_near_one_zone, utm_zone
from .crs.properties import crs_title, is_geographic
from .ruler import plane_scales
from .systems import Systems

_MOST_COMPARED = 500  # points
_ROUNDING = 1e-7  # of a misfit
_EVEN_AREAS = 1.5  # the largest area scale over the least, for a plane that nothing speaks against


def proposed_plane(points: ControlPoints, crs: str) -> str:
    """The UTM zone of targets in `crs`, if they lie in or near it; else the plane in which they
    look most like their sources. That may be `crs` itself."""
    _require_degrees(points, crs)
    source, target = points.source[:, :2], points.target[:, :2]
    typical = ~strays(source, _on_the_globe(target, crs))
    source, target = source[typical], target[typical]
    if lies_near_one_zone(crs, target):
        return utm_zone(crs, target)
    # A standard deviation must not turn from metres into degrees.
    unfit = {"utm", "degrees"} if points.precision.given else {"utm"}
    planes = [plane for plane in candidate_planes(crs, target) if plane.kind not in unfit]
    planes.sort(key=lambda plane: not _keeps_shapes_and_sizes(plane))
    if len(source) < 3:
        return planes[0].crs
    some = slice(None, None, len(source) // _MOST_COMPARED + 1)
    misfits = np.array([_misfit(source[some], plane.targets[some]) for plane in planes])
    return planes[int(np.argmax(misfits <= misfits.min() + _ROUNDING))].crs


def true_plane(targets: np.ndarray, crs: str) -> str:
    """For targets in any CRS, a plane in which their lengths are nearly those on the ground."""
    if lies_near_one_zone(crs, targets):
        return utm_zone(crs, targets)
    planes = [plane for plane in candidate_planes(crs, targets) if plane.kind != "degrees"]
    return min(planes, key=_scale_error).crs


def with_target(
    points: ControlPoints, row: int, target: np.ndarray, systems: Systems
) -> ControlPoints:
    """With one target replaced by a position in the target's own CRS."""
    given = control_points([points.source[row]], [target], ids=[points.ids[row]])
    if systems.target_crs:
        _require_degrees(given, systems.target_crs)
    projected = systems.to_fit_crs(given.target)
    require_projected(given, projected, systems)
    return moved(points, row, None, projected[0])


def require_projected(given: ControlPoints, projected: np.ndarray, systems: Systems) -> None:
    lost = ~np.isfinite(projected).all(axis=1)
    if lost.any():
        _require_degrees(given, str(systems.target_crs))
        raise CoordfitError(
            tr(
                "The target of {points} cannot be projected to {crs}. Check the target's CRS and "
                "the order of x and y, or fit in another CRS.",
                points=given.name(lost),
                crs=crs_title(systems.working_crs),
            )
        )


def _require_degrees(points: ControlPoints, crs: str) -> None:
    """Refuse targets that are no longitude and latitude, where `crs` says that they are."""
    beyond = beyond_degrees(points.target, crs) if is_geographic(crs) else None
    if beyond is None or not beyond.any():
        return
    if beyond_degrees(points.target[beyond, 1::-1], crs).any():
        text = tr(
            "The target's CRS, {crs}, is in degrees, but the coordinates of {points} are too large "
            "for that. Set the CRS that they are really in, or none."
        )
    else:
        text = tr(
            "The target of {points} has a latitude beyond 90°. Longitude and latitude are probably "
            "swapped, the wrong way round: give the longitude first, as x."
        )
    raise CoordfitError(text.format(crs=crs_title(crs), points=points.name(beyond)))


def _on_the_globe(target: np.ndarray, crs: str) -> np.ndarray:
    """Where neither the antimeridian nor a pole parts neighbours."""
    in_space = to_geocentric(target, plan_crs(crs))
    return in_space if np.isfinite(in_space).all() else target


def _scale_error(plane: Plane) -> float:
    return float(np.abs(np.log(plane_scales(plane.targets, plane.crs))).max(initial=0))


def _keeps_shapes_and_sizes(plane: Plane) -> bool:
    if plane.kind != "stere":
        return False
    scales = plane.area_scale
    return bool(scales.max() < _EVEN_AREAS * scales.min())


def _misfit(source: np.ndarray, projected: np.ndarray) -> float:
    """Per spare point, and on the source's side, which is the same for all planes."""
    count = len(source)
    by_similarity = min(similarity_misfits(projected, source)) / np.sqrt(count - 2)
    by_affine = affine_misfit(projected, source) / np.sqrt(count - 3) if count > 3 else np.inf
    return float(min(by_similarity, by_affine))
