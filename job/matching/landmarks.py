"""What one side offers to be matched, kind by kind."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ...core.matching.paths import Paths
from ...core.matching.points import distinct
from ..crs.area import beyond_degrees
from ..crs.properties import is_geographic, unit_size
from ..pairing import PointList

_WIDEST = 20.0  # degrees; wider "degrees" may be a drawing's units under a format's default CRS


@dataclass(frozen=True)
class Landmarks:
    """In the side's own coordinates."""

    listed: PointList  # its points, which may be none
    of_shapes: dict[str, np.ndarray] = field(default_factory=dict)  # (m, 2) for a kind

    @classmethod
    def of(cls, listed: PointList, lines: Paths | None, rings: Paths | None) -> Landmarks:
        """`lines` has all that is drawn, outlines too; `rings` has the areas."""
        kinds = {"centroids": rings.centroids()} if rings else {}
        if lines:
            true = Paths(true_to_shape(lines.vertices, listed.crs), lines.counts)
            kinds["junctions"] = lines.vertices[true.junctions()]
            kinds["corners"] = lines.vertices[true.corners()]
        return cls(listed, {kind: places[distinct(places)] for kind, places in kinds.items()})

    @property
    def name(self) -> str:
        return self.listed.name

    @property
    def crs(self) -> str | None:
        return self.listed.crs

    @property
    def usable_rows(self) -> np.ndarray:
        """Of `listed`."""
        return np.setdiff1d(np.arange(len(self.listed.coordinates)), list(self.listed.faults))

    @property
    def kinds(self) -> dict[str, np.ndarray]:
        return {"points": self.listed.coordinates[self.usable_rows, :2], **self.of_shapes}


def true_to_shape(places: np.ndarray, crs: str | None) -> np.ndarray:
    """Degrees in Mercator's projection, which keeps angles. Other coordinates stay."""
    if crs is None or not is_geographic(crs) or beyond_degrees(places, crs).any():
        return places
    longitudes, latitudes = (places * unit_size(crs)).T
    if np.ptp(latitudes) > np.radians(_WIDEST):
        return places
    across = np.angle(np.exp(1j * longitudes) * np.exp(1j * longitudes).sum().conj())
    return np.column_stack([across, np.arcsinh(np.tan(latitudes))])
