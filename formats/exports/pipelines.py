"""PROJ strings. Easting or longitude comes first, and angles of position are in degrees."""

from __future__ import annotations

import json
from collections.abc import Iterable

import numpy as np

from ...core.digits import exact
from ...core.errors import CoordfitError
from ...core.helmert import is_helmert, seven_parameters
from ...core.text import tr
from ...core.transformation import AffineTransformation
from ...job.crs import proj
from ...job.crs.geocentric import to_geocentric_steps
from ...job.crs.proj import reversed_steps
from ...job.crs.properties import crs_title, horizontal
from .request import Exported, Request


def whole_way(request: Request) -> Exported:
    mapping, linear = request.mapping, request.linear
    if mapping.systems.geocentric:
        middle = _helmert_step(request) if is_helmert(linear) else affine_step(linear)
        before, after = map(to_geocentric_steps, (mapping.from_crs, mapping.to_crs))
    else:
        middle, reprojection = affine_step(linear), _to_working_crs(request)
        before, after = (reprojection, []) if mapping.backwards else ([], reprojection)
    steps = [*before, middle, *reversed_steps(after)]
    return Exported(proj.pipeline(steps) if len(steps) > 1 else middle)


def helmert(request: Request) -> Exported:
    require_helmert(request)
    return Exported(_helmert_step(request), request.coordinates_warnings)


def require_helmert(request: Request) -> None:
    if not is_helmert(request.linear):
        raise CoordfitError(
            tr(
                "Helmert parameters hold a shift, a turn and one scale, but this fit also has a "
                "mirror, a shear or unequal scales. Export it as a PROJ string (proj), or fit a "
                "similarity without a mirror."
            )
        )


def helmert_values(request: Request) -> list[float]:
    """Three shifts, three angles in arc-seconds, and the scale in ppm."""
    linear, centre = request.linear, request.sides[0].mean(axis=0)
    _, angles, ppm = seven_parameters(linear, request.convention)
    seconds = [angle.value for angle in angles]
    rotation = _rotation(np.radians(seconds) / 3600)
    if request.convention == "coordinate-frame":
        rotation = rotation.T
    # Near gimbal lock the angles lose digits. A shift that suits them keeps the points in place.
    shifts = linear(centre) - (1 + ppm.value / 1e6) * rotation @ centre
    return [*shifts, *seconds, ppm.value]


def _rotation(angles: np.ndarray) -> np.ndarray:
    """Rx·Ry·Rz."""
    rotation = np.eye(3)
    for axis, angle in zip(np.eye(3), angles):
        cross = np.cross(np.eye(3), axis)
        rotation += rotation @ (np.sin(angle) * cross + (1 - np.cos(angle)) * cross @ cross)
    return rotation


def affine_step(linear: AffineTransformation) -> str:
    axes = range(1, linear.dimension + 1)
    shifts = _words(("xoff", "yoff", "zoff"), linear.translation)
    entries = _words((f"s{row}{column}" for row in axes for column in axes), linear.matrix.flat)
    return f"+proj=affine {shifts} {entries}"


def _helmert_step(request: Request) -> str:
    linear = request.linear
    if linear.dimension == 3:
        words = _words(("x", "y", "z", "rx", "ry", "rz", "s"), helmert_values(request))
        return f"+proj=helmert {words} +exact +convention={request.convention.replace('-', '_')}"
    # In 2D PROJ turns clockwise, and takes +s as a factor.
    cosine, sine = linear.matrix[:, 0]
    values = (
        *linear.translation,
        np.hypot(cosine, sine),
        -3600 * np.degrees(np.arctan2(sine, cosine)),
    )
    return f"+proj=helmert {_words(('x', 'y', 's', 'theta'), values)}"


def _to_working_crs(request: Request) -> list[str]:
    """From the target's CRS, by way of latitude and longitude."""
    systems = request.mapping.systems
    if systems.working_crs is None or systems.target_crs is None:
        return []
    own, working = (
        to_geocentric_steps(json.dumps(horizontal(crs)))[:-1]
        for crs in (systems.target_crs, systems.working_crs)
    )
    steps = [*own, *reversed_steps(working)]
    targets = systems.from_fit_crs(request.job.points.target[:1])
    if not np.allclose(proj.run_steps(targets, steps), systems.to_fit_crs(targets), 1e-13, 1e-7):
        raise CoordfitError(
            tr(
                "The fit was made in {crs}, on another datum than the target's, and the pipeline "
                "cannot hold that shift. Fit in a CRS on the target's datum.",
                crs=crs_title(systems.working_crs),
            )
        )
    return steps


def _words(names: Iterable[str], values: Iterable[float]) -> str:
    return " ".join(f"+{name}={exact(value)}" for name, value in zip(names, values))
