"""From a layer to what a fit remembers of it, and back."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from qgis.core import QgsMapLayer, QgsProject, QgsRasterLayer, QgsVectorLayer
from qgis.PyQt.QtCore import QUrl

from ...core.errors import CoordfitError
from ...core.text import tr
from ...job.origin import Dataset
from ..overlays.group import is_overlay
from ..vector.origin import file_of

# Only files are remembered by their source: that of a database or a service may hold a password.
_OF_FILES = ("gdal", "ogr", "delimitedtext", "spatialite", "gpx")
_FILE, _URL = "{file}", "{url}"
_BEGINNINGS = (
    _URL,
    *(start + _FILE for start in ("", "/vsizip/", "/vsigzip/", "/vsitar/", "GPKG:", "dbname='")),
)


def dataset_of(layer: QgsMapLayer) -> Dataset:
    path, provider = file_of(layer), layer.providerType()
    is_in_project = layer.project() is QgsProject.instance()
    known = Dataset(layer.name(), provider=provider, layer_id=layer.id() if is_in_project else "")
    if provider not in _OF_FILES or path is None or not path.exists():
        return known
    return replace(known, path=Dataset.of_file(path).path, address=_address(layer, path))


def find_layer(dataset: Dataset | None) -> QgsMapLayer | None:
    """In the project: the very layer, or else one that shows the same."""
    project = QgsProject.instance()
    if dataset is None:
        return None
    layer = project.mapLayer(dataset.layer_id)
    if layer is not None and layer.isValid():
        return layer
    others = (each for each in project.mapLayers().values() if each.isValid() and dataset.path)
    showing = (each for each in others if dataset.is_same(dataset_of(each)))
    return next((each for each in showing if not is_overlay(each)), None)


def open_layer(dataset: Dataset) -> QgsMapLayer:
    """The project's, or else a new one that is in no project. A bare file is taken for a raster."""
    layer = find_layer(dataset)
    if layer is not None:
        return layer
    if dataset.path is None:
        raise CoordfitError(tr("The layer {name} is not in this project.", name=dataset.name))
    if not dataset.path.exists():
        raise CoordfitError(tr("{path} is missing.", path=dataset.path))
    layer = _new_layer(dataset, dataset.path)
    if layer is None or not layer.isValid():
        raise CoordfitError(tr("QGIS cannot read {path} as it did before.", path=dataset.path))
    return layer


def _address(layer: QgsMapLayer, path: Path) -> str:
    if layer.providerType() == "delimitedtext":
        return f"{_URL}?{layer.source().partition('?')[2]}"
    spelled = next((text for text in (path.as_posix(), str(path)) if text in layer.source()), None)
    address = layer.source().replace(spelled, _FILE, 1) if spelled else _FILE
    return "" if address == _FILE else address


def _new_layer(dataset: Dataset, path: Path) -> QgsMapLayer | None:
    provider, address = dataset.provider or "gdal", dataset.address or _FILE
    url = bytes(QUrl.fromLocalFile(str(path)).toEncoded()).decode()
    source = address.replace(_URL, url).replace(_FILE, path.as_posix())
    # A saved fit may come from anybody, and must not make QGIS fetch what it likes.
    if provider not in _OF_FILES or not address.startswith(_BEGINNINGS):
        return None
    kind = QgsRasterLayer if provider == "gdal" else QgsVectorLayer
    options = kind.LayerOptions()
    options.skipCrsValidation = True
    return kind(source, dataset.name if dataset.provider else path.stem, provider, options)
