"""QGIS without its desktop, for the command line: a fit applied to a vector or raster file."""

from __future__ import annotations

import atexit
import os
import shutil
import signal
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from osgeo import gdal
from qgis.core import (
    QgsApplication,
    QgsCoordinateTransformContext,
    QgsFeedback,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import qInstallMessageHandler

from ..core.errors import CoordfitError
from ..core.text import tr
from ..job.changes import Changes
from ..job.mapping import Mapping
from .progress import CancelledError, Progress
from .raster.transform import RasterOptions, transform_raster
from .vector.changes import measure_changes
from .vector.snapshot import snapshot
from .vector.transform import TransformedFeatures, VectorOptions
from .vector.whole_file import has_geometries, transform_vector_file, vector_layers


def start_qgis() -> None:
    """In a throw-away profile, so that the user's own is neither needed nor changed."""
    if QgsApplication.instance() is not None:
        return
    profile = tempfile.mkdtemp(prefix="coordfit-")
    atexit.register(shutil.rmtree, profile, ignore_errors=True)
    os.environ.update(QT_QPA_PLATFORM="offscreen", QGIS_CUSTOM_CONFIG_PATH=profile)
    qInstallMessageHandler(lambda *_: None)  # Qt's remarks on a desktop that is not there
    application = QgsApplication([], False)
    application.initQgis()
    gdal.SetErrorHandler("CPLQuietErrorHandler")  # a failure is told once, as a refusal
    sip.transferto(application, None)  # QGIS does not survive being torn down by Python


def transform_file(
    source: Path,
    output: Path,
    mapping: Mapping,
    options: tuple[VectorOptions, RasterOptions],
    report: Callable[[float], None],
) -> list[str]:
    """`report` is told the share that is done. Returns what the user must know."""
    start_qgis()
    layers = vector_layers(source)
    with interruptible(report) as progress:
        if any(map(has_geometries, layers)):
            return transform_vector_file(source, layers, output, mapping, options[0], progress)
        if is_raster(source):
            return transform_raster(source, output, mapping, options[1], progress)
    raise CoordfitError(
        tr(
            "GDAL finds neither geometries nor a raster in {name}. If it is a text table, let its "
            "name end in .csv or .txt; if a spreadsheet, save it as CSV.",
            name=source.name,
        )
    )


def measure_file(
    source: Path,
    mapping: Mapping,
    options: VectorOptions,
    changes: Changes,
    report: Callable[[float], None],
) -> None:
    start_qgis()
    layers = list(filter(has_geometries, vector_layers(source)))
    if not layers:
        text = tr(
            "{name} has no points or shapes whose changes could be listed. Leave out --changes."
        )
        raise CoordfitError(text.format(name=source.name))
    way = mapping, QgsCoordinateTransformContext(), options
    with interruptible(report) as progress:
        for index, layer in enumerate(layers):
            part = progress.part(index, len(layers))
            measure_changes(TransformedFeatures(snapshot(layer), *way, part), changes)


@contextmanager
def interruptible(report: Callable[[float], None]) -> Iterator[Progress]:
    """Ctrl-C cancels in good order: an exception cannot pass through Qt's or GDAL's frames."""
    feedback = QgsFeedback()
    feedback.progressChanged.connect(lambda percent: report(percent / 100))
    before = {
        number: signal.signal(number, lambda *_: feedback.cancel())
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield Progress(feedback)
    except CancelledError:
        raise KeyboardInterrupt from None
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def is_raster(path: Path) -> bool:
    return gdal.IdentifyDriverEx(str(path), gdal.OF_RASTER) is not None
