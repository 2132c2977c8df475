"""The scan or drawing beneath the picture, placed by the fit."""

from __future__ import annotations

import base64
from dataclasses import dataclass

import numpy as np

from ...core.curved.transformation import mapped_where_possible
from ...core.distributions import scipy_module
from ...core.errors import CoordfitError
from ...core.text import tr
from ...formats.backdrops import Backdrop, as_jpeg, backdrop_of
from ...job.job import Result
from .frame import WIDTH, Frame

_SHARPNESS = 2  # of its pixels to one of the picture
_STEP = 8  # pixels of the picture between the places that are mapped exactly
_STRENGTH = 0.55  # so that the arrows stand out
_UNBENDINGS = 4


@dataclass(frozen=True, eq=False)
class Beneath:
    result: Result
    backdrop: Backdrop | None = None
    caption: str = ""

    @classmethod
    def of(cls, result: Result) -> Beneath:
        scan = result.job.origin.scan
        if scan is None or result.job.points.dimension == 3:
            return cls(result)
        try:
            backdrop = backdrop_of(result.job, scan)
        except CoordfitError as refusal:
            return cls(result, None, tr("The source is not shown beneath: {why}", why=refusal))
        return cls(result, backdrop, tr("Beneath lies {name}, placed by the fit.", name=scan.name))

    @property
    def outline(self) -> np.ndarray:
        """Of a scan, seen as `in_plan` sees the targets."""
        if self.backdrop is None or not self.backdrop.is_whole:
            return np.empty((0, 2))
        corners = mapped_where_possible(self.result.fit.transformation, self.backdrop.corners)
        return corners[np.isfinite(corners).all(axis=1)] - self._centre

    def image(self, frame: Frame) -> str:
        """As an element of the SVG."""
        if self.backdrop is None:
            return ""
        sample = scipy_module("ndimage").map_coordinates
        knots = np.mgrid[: frame.height + _STEP : _STEP, : WIDTH + _STEP : _STEP]
        places = frame.places(knots[::-1].reshape(2, -1).T) + self._centre
        columns, ups = self._pixels_at(places, self.backdrop).T.reshape(knots.shape)
        fine = (np.mgrid[: frame.height * _SHARPNESS, : WIDTH * _SHARPNESS] + 0.5) / _SHARPNESS
        cells = np.array([sample(each, fine / _STEP, order=1) for each in (-ups, columns)]) - 0.5
        cells[np.isnan(cells)] = -9
        colours = [sample(band, cells, order=1, cval=255) for band in self.backdrop.colours]
        data = base64.b64encode(as_jpeg(255 - _STRENGTH * (255 - np.array(colours)))).decode()
        return (
            f'<image width="{WIDTH}" height="{frame.height}" preserveAspectRatio="none" '
            f'xlink:href="data:image/jpeg;base64,{data}"/>'
        )

    @property
    def _centre(self) -> np.ndarray:
        return self.result.job.points.target.mean(axis=0)

    def _pixels_at(self, targets: np.ndarray, backdrop: Backdrop) -> np.ndarray:
        """NaN where there is none. Plain steps unbend well enough for a picture, even at a fold."""
        straight, local = targets, self.result.local
        for _ in range(_UNBENDINGS):
            straight = targets - local.shifts(straight) if local else targets
        sources = mapped_where_possible(self.result.fit.transformation.inverse(), straight)
        back = backdrop.to_source.inverse()
        return sources @ back.matrix.T + back.translation
