"""Images to match: of a raster file, and of the map as QGIS draws it."""

from __future__ import annotations

import weakref
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np
from osgeo import gdal
from qgis.core import (
    QgsFeedback,
    QgsMapLayer,
    QgsMapRendererCustomPainterJob,
    QgsMapSettings,
    QgsProject,
    QgsRectangle,
)
from qgis.PyQt.QtCore import QSize, Qt
from qgis.PyQt.QtGui import QColor, QImage, QPainter

from ...core.distributions import scipy_module
from ...core.errors import CoordfitError
from ...core.matching.images.image import Image
from ...core.text import tr
from ...formats.rasters import open_raster
from ...job.crs.proj import as_wkt
from ...job.geotransform import PIXEL_POSITIONS, Raster
from ...job.matching.sheet import View
from ..crs import qgis_crs
from ..progress import Progress, gdal_work
from ..raster.files import Stamp, placed, small_cache
from ..raster.resampling.bands import value_bands
from ..raster.resampling.picture import Picture

_MOST_BANDS = 3
_GAP = 31  # cells: a narrower stretch of nodata is blank paper, not the end of the sheet


def raster_image(source: str, raster: Raster, view: View, progress: Progress) -> Image:
    """Each cell is the mean of its pixels, so that fine lines and hatching keep their weight."""
    with (
        gdal_work(tr("Cannot read {name}.", name=raster.name), progress) as callback,
        small_cache(),
    ):
        dataset = open_raster(source)
        picture = Picture.in_colours(dataset)
        located = placed(picture.source, raster.geotransform or PIXEL_POSITIONS, Stamp(None))
        options = ["-of", "MEM", "-ot", "Float32", "-ts", str(view.width), str(view.height)]
        options += ["-te", *map(repr, view.bounds.ravel().tolist()), *picture.warp_options]
        if raster.crs and view.crs:
            options += ["-s_srs", as_wkt(raster.crs), "-t_srs", as_wkt(view.crs)]
        is_coarse = raster.width * raster.height < view.width * view.height / 4
        options += ["-r", "bilinear" if is_coarse else "average"]
        warped = gdal.Warp("", located, options=options, callback=callback)
        count = min(len(value_bands(warped)), _MOST_BANDS)
        *bands, alpha = (
            np.frombuffer(warped.GetRasterBand(number).ReadRaster(), "f4").reshape(view.height, -1)
            for number in (*range(1, count + 1), warped.RasterCount)
        )
    values = np.stack(bands)
    known = (alpha > 0) & np.isfinite(values).all(axis=0)
    values[:, ~known] = values[:, known].max(initial=0)
    return Image(values, _without_gaps(known), view.placement)


def _without_gaps(known: np.ndarray) -> np.ndarray:
    if known.all():
        return known
    ndimage = scipy_module("ndimage")
    return ndimage.binary_fill_holes(
        ndimage.minimum_filter(ndimage.maximum_filter(known, _GAP), _GAP)
    )


class DrawnMap:
    """Make it on the main thread, and call it on any."""

    def __init__(self, layers: Sequence[QgsMapLayer], view: View) -> None:
        settings = QgsMapSettings()
        settings.setLayers(list(layers))
        settings.setDestinationCrs(qgis_crs(view.crs))
        settings.setTransformContext(QgsProject.instance().transformContext())
        settings.setOutputSize(QSize(view.width, view.height))
        settings.setExtent(QgsRectangle(*view.bounds.ravel().tolist()))
        settings.setFlag(QgsMapSettings.Flag.DrawLabeling, False)
        settings.setFlag(QgsMapSettings.Flag.DrawSelection, False)
        self._view, self._canvas = view, blank_canvas(view, "white")
        painter = QPainter(self._canvas)
        # Also if it is never called: Qt cannot bear a canvas to go while it is being painted.
        self._end = weakref.finalize(self, _end_painting, painter, self._canvas)
        self._job = QgsMapRendererCustomPainterJob(settings, painter)
        self._job.prepare()

    def __call__(self, progress: Progress) -> list[Image]:
        progress.report(0)
        with _stopping(self._job, progress):
            self._job.renderPrepared()
        self._end()
        progress.report(1)
        if errors := self._job.errors():
            raise CoordfitError(tr("The map cannot be drawn: {cause}", cause=errors[0].message))
        bands = colours_of(self._canvas)
        return [Image(bands, np.ones(bands.shape[1:], bool), self._view.placement)]


def _end_painting(painter: QPainter, _canvas: QImage) -> None:
    painter.end()


@contextmanager
def _stopping(job: QgsMapRendererCustomPainterJob, progress: Progress) -> Iterator[None]:
    """A service may keep the drawing waiting, so cancelling must reach into it."""
    cancelled = progress.feedback.canceled if isinstance(progress.feedback, QgsFeedback) else None
    if cancelled is not None:
        cancelled.connect(job.cancelWithoutBlocking, Qt.ConnectionType.DirectConnection)
    try:
        yield
    finally:
        if cancelled is not None:
            cancelled.disconnect(job.cancelWithoutBlocking)


def blank_canvas(view: View, colour: str) -> QImage:
    canvas = QImage(view.width, view.height, QImage.Format.Format_RGB32)
    canvas.fill(QColor(colour))
    return canvas


def colours_of(canvas: QImage) -> np.ndarray:
    """Red, green and blue, (3, h, w)."""
    ordered = canvas.convertToFormat(QImage.Format.Format_RGBX8888)
    data = ordered.constBits().asstring(ordered.sizeInBytes())
    pixels = np.frombuffer(data, np.uint8).reshape(canvas.height(), canvas.width(), 4)
    return np.ascontiguousarray(pixels.transpose(2, 0, 1)[:3])
