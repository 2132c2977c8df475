"""From an input's own CRS, through a fit, to the CRS of the output."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..core.errors import CoordfitError
from ..core.text import tr
from .crs import proj
from .crs.heights import has_heights
from .crs.properties import crs_title, is_geographic
from .crs.reprojection import Reprojection
from .mapping import Mapping
from .notices import Loss


@dataclass(frozen=True)
class Route:
    """Whatever applies a fit goes this way, so that all kinds of data land alike."""

    mapping: Mapping
    crs: str | None  # the input's
    name: str  # the input's, for refusals
    returns: bool = False  # to the input's CRS at the end, where both that and the target have one

    @cached_property
    def entry(self) -> Reprojection:
        """To the CRS that the fit starts from."""
        return Reprojection.between(self.crs, self.mapping.from_crs, self.mapping.preference)

    @property
    def to_crs(self) -> str | None:
        return (
            self.crs if self.returns and self.crs and self.mapping.to_crs else self.mapping.to_crs
        )

    @cached_property
    def exit(self) -> Reprojection:
        """From the CRS that the fit ends in."""
        return Reprojection.between(self.mapping.to_crs, self.to_crs, self.mapping.preference)

    @property
    def is_affine(self) -> bool:
        """Whether the fit's matrix is all that happens."""
        return self.mapping.is_affine and not (self.entry.moves or self.exit.moves)

    @property
    def keeps_circles(self) -> bool:
        return self.mapping.keeps_circles and not (
            self.entry.moves_in_plan or self.exit.moves_in_plan
        )

    @cached_property
    def spacing(self) -> float | None:
        """A length in the input's CRS over which a line stays nearly straight; None if all do."""
        return self._in_own_crs(self.mapping.spacing)

    @cached_property
    def step(self) -> float:
        """A length in the input's CRS over which to take derivatives."""
        if is_geographic(self.crs or self.mapping.from_crs):
            return 1e-5
        detail = self._in_own_crs(self.mapping.detail)
        return detail / 1000 if detail else 1.0

    def _in_own_crs(self, length: float | None) -> float | None:
        if length is None:
            return None
        corners = self.mapping.from_centre + length * np.array([(0, 0), *np.eye(2)])
        start, *others = self._reprojected(self._entry_back, corners)
        return float(np.linalg.norm(others - start, axis=1).min())

    @property
    def centre(self) -> np.ndarray:
        """The middle of the control points in the input's CRS, with a height."""
        return self._reprojected(
            self._entry_back, np.append(self.mapping.from_centre, 0)[None, :3]
        )[0]

    def __call__(self, points: np.ndarray) -> np.ndarray:
        """(m, 3) points, or (m, 2) unless the mapping `needs_z`. A 2D fit leaves the heights."""
        return self._reprojected(self.exit, _mapped(self.mapping, self.enter(points)))

    def back(self, points: np.ndarray) -> np.ndarray:
        points = self._reprojected(self.exit.inverse(), points) if self.returns else points
        return self._reprojected(self._entry_back, _mapped(self.mapping.inverse(), points))

    def enter(self, points: np.ndarray) -> np.ndarray:
        return self._reprojected(self.entry, points)

    def notices(self, with_heights: bool) -> list[str]:
        """How the coordinates were read; nothing if they are in the control points' CRS."""
        own, expected = self.crs, self.mapping.from_crs
        if own is None:
            text = tr("It has no CRS, so its coordinates were taken as they stand.")
            return [text] if expected else []
        if expected is None:
            text = tr(
                "The control points have no CRS on its side, so its coordinates were taken as "
                "they stand."
            )
            return [text, *self._height_notices(with_heights)]
        notices = []
        if self.entry.moves_in_plan or (with_heights and self.entry.moves_heights):
            notices += self._reprojection_notices(with_heights)
        if len({proj.epoch_of(own), proj.epoch_of(expected)} - {None}) == 2:
            text = tr(
                "Its epoch is {own}, and the control points' {expected}. Plate motion between the "
                "two was not applied.",
                own=proj.epoch_of(own),
                expected=proj.epoch_of(expected),
            )
            notices.append(text)
        return notices + self._height_notices(with_heights)

    def _reprojection_notices(self, with_heights: bool) -> list[str]:
        titles = {"own": crs_title(self.crs), "expected": crs_title(self.mapping.from_crs)}
        text = tr(
            "It was first reprojected from {own} to {expected}, the CRS of the control points.",
            **titles,
        )
        if self.entry.steps:
            text += " " + tr("The project's datum transformation was used.")
        centre = np.append(self.mapping.from_centre, 0)[: 2 + with_heights]
        if not self._entry_back.is_rough_at(centre):
            return [text]
        doubt = tr(
            "PROJ knows no datum transformation from {own} to {expected} here, or lacks its grid. "
            "The datums were taken as one, so positions or heights can be many metres off.",
            **titles,
        )
        return [text, Loss(doubt)]

    def _height_notices(self, with_heights: bool) -> list[str]:
        mapping, stated = self.mapping, has_heights(self.crs)
        if not with_heights:
            return []
        if stated and mapping.dimension == 2 and not has_heights(self.to_crs):
            return [Loss(tr("The heights are kept, but their vertical CRS is no longer stated."))]
        changes_crs = self.entry.moves_in_plan and not self.entry.moves_heights
        if changes_crs and (mapping.dimension == 3 or has_heights(mapping.to_crs)):
            text = tr(
                "Its heights were not converted, as only a CRS with a vertical part says what they "
                "mean. Check that their unit is that of the control points."
            )
            return [text]
        return []

    @cached_property
    def _entry_back(self) -> Reprojection:
        return self.entry.inverse()

    def _reprojected(self, reprojection: Reprojection, points: np.ndarray) -> np.ndarray:
        if not reprojection.moves:
            return points
        converted = reprojection(points)
        lost = np.isinf(converted).any(axis=1)
        if not lost.any():
            return converted
        advice = tr("Check its CRS, or clip it to their area.")
        if reprojection.steps:
            advice += " " + tr("The project's datum transformation may lack its grid.")
        raise CoordfitError(
            tr(
                "{name} cannot be reprojected to {crs}, the CRS of the control points, at "
                "{position}. {advice}",
                name=self.name,
                crs=crs_title(self.mapping.from_crs),
                position=tuple(points[lost][0].tolist()),
                advice=advice,
            )
        )


def _mapped(mapping: Mapping, points: np.ndarray) -> np.ndarray:
    d = mapping.dimension
    return np.hstack([mapping(points[:, :d]), points[:, d:]])
