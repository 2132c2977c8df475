"""What every export starts from, and what it delivers."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...core.errors import CoordfitError
from ...core.text import tr
from ...core.transformation import AffineTransformation
from ...job.crs.geocentric import to_geocentric_steps
from ...job.crs.properties import crs_title
from ...job.job import Job
from ...job.mapping import Mapping


class Exported(NamedTuple):
    text: str
    warnings: tuple[str, ...] = ()
    statement: str = ""  # how true it is, and how to use it


@dataclass(frozen=True)
class Request:
    job: Job
    mapping: Mapping  # in the direction that is asked for
    convention: str

    @property
    def linear(self) -> AffineTransformation:
        """The matrix in that direction. Local distortion is never dropped for it."""
        if self.mapping.is_local:
            raise CoordfitError(
                tr(
                    "This fit has local distortion, which this export cannot carry. Apply the fit "
                    "with Coordfit, export it as a PROJ tinshift file (tinshift), or fit again "
                    "without local distortion."
                )
            )
        return self.mapping.directed_linear

    @property
    def sides(self) -> tuple[np.ndarray, np.ndarray]:
        """The control points where the matrix starts, and where it ends."""
        points = self.job.points
        sides = points.source, points.target
        return sides[::-1] if self.mapping.backwards else sides

    @property
    def converts_to_geocentric(self) -> bool:
        systems = self.mapping.systems
        ends = (systems.source_crs, systems.target_crs)
        return systems.geocentric and any(map(to_geocentric_steps, ends))

    @property
    def coordinates_warnings(self) -> tuple[str, ...]:
        """For an export in the coordinates of the fit, where those are not the user's own."""
        systems = self.mapping.systems
        if self.converts_to_geocentric:
            text = tr("This export is in geocentric X, Y, Z on each side's own ellipsoid.")
        elif systems.working_crs:
            text = tr(
                "This export has the target in {crs}, where the fit was made.",
                crs=crs_title(systems.working_crs),
            )
        else:
            return ()
        return (text,)
