"""Writing vector files: all of them or none, and never at the cost of other layers."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol, runtime_checkable

from osgeo import gdal
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsFields,
    QgsVectorFileWriter,
    QgsWkbTypes,
)

from ...core.errors import CoordfitError
from ...core.text import listing, tr
from ...formats.files import publish, require_distinct, scratch_beside
from ...job.crs.gdal_calls import gdal_refusals
from ..names import free_name

_SHAPEFILE_SIDE_FILES = (".prj", ".qpj", ".qix", ".sbn", ".sbx", ".cpg")


@runtime_checkable
class SelfWriting(Protocol):
    def write(self, destination: Destination, stand_in: Path) -> None: ...


class Writable(Protocol):
    fields: QgsFields
    wkb_type: Any
    crs: QgsCoordinateReferenceSystem
    has_usable_fids: bool
    notices: list[str]

    def batches(self) -> Iterator[list[QgsFeature]]: ...


@dataclass(frozen=True)
class Destination:
    path: Path
    layer_name: str

    @property
    def is_geopackage(self) -> bool:
        return self.path.suffix.lower() == ".gpkg"

    @property
    def uri(self) -> str:
        return f"{self.path}|layername={self.layer_name}" if self.is_geopackage else str(self.path)

    def require_apart_from(self, inputs: Iterable[Path]) -> None:
        inputs = list(inputs)
        require_distinct(self.path, inputs)
        if not self.is_geopackage:  # its .prj and .qml would be the input's, too
            for path in inputs:
                if path.stem == self.path.stem:
                    require_distinct(self.path.with_name(path.name), [path])


def layer_names(path: Path) -> list[str]:
    """Of an existing GeoPackage, its raster tables included."""
    if not path.exists() or not path.stat().st_size:
        return []
    with gdal_refusals(
        tr("{path} is no GeoPackage that can be added to. Choose another file.", path=path)
    ):
        package = gdal.OpenEx(str(path), allowed_drivers=["GPKG"])
        contents = package.ExecuteSQL("SELECT table_name FROM gpkg_contents")
        names = [row.GetField(0) for row in contents]
        package.ReleaseResultSet(contents)
    return names


def write_files(outputs: Sequence[tuple[Writable | SelfWriting, Destination]]) -> None:
    """A layer or file of the same name is replaced."""
    with ExitStack() as scratches:
        stand_ins: dict[Path, Path] = {}
        for features, destination in outputs:
            path = destination.path
            if path not in stand_ins:
                stand_ins[path] = scratches.enter_context(scratch_beside(path)) / path.name
            if isinstance(features, SelfWriting):
                features.write(destination, stand_ins[path])
            else:
                _write(features, destination, stand_ins[path])
        for path, stand_in in stand_ins.items():
            _publish(stand_in, path)


def _write(features: Writable, destination: Destination, stand_in: Path) -> None:
    failure = tr("Cannot write {path}.", path=destination.path)
    options = _options(features, destination, stand_in.exists())
    writer = QgsVectorFileWriter.create(
        str(stand_in),
        features.fields,
        features.wkb_type,
        features.crs,
        QgsCoordinateTransformContext(),
        options,
    )
    written = 0
    try:
        if writer.hasError() != QgsVectorFileWriter.WriterError.NoError:
            raise CoordfitError(f"{failure} {writer.errorMessage()}")
        for batch in features.batches():
            if not writer.addFeatures(batch):
                advice = tr("A GeoPackage holds any geometry and any value.") * (
                    not destination.is_geopackage
                )
                raise CoordfitError(f"{failure} {writer.errorMessage()} {advice}")
            written += len(batch)
    finally:
        del writer  # closes the file
    with gdal_refusals(failure):
        features.notices += _check(features, destination, stand_in, written)


def _options(features: Writable, destination: Destination, append: bool) -> Any:
    driver = QgsVectorFileWriter.driverForExtension(destination.path.suffix.lower())
    if not driver or not destination.path.suffix:
        raise CoordfitError(
            tr(
                "The ending of {path} names no vector format. Use .gpkg, for example.",
                path=destination.path,
            )
        )
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.layerName, options.fileEncoding = (
        driver,
        destination.layer_name,
        "UTF-8",
    )
    if append:
        options.actionOnExistingFile = (
            QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
        )
    names = features.fields.names()
    options.layerOptions = {
        "GPKG": [
            f"FID={'fid' if features.has_usable_fids else free_name('fid', names)}",
            f"GEOMETRY_NAME={free_name('geom', names)}",
        ],
        "CSV": ["GEOMETRY=AS_WKT"],
    }.get(driver, [])
    return options


def _check(features: Writable, destination: Destination, stand_in: Path, written: int) -> list[str]:
    """Read it back: a full disk shows only on closing, and some formats drop things quietly."""
    dataset = gdal.OpenEx(str(stand_in), gdal.OF_VECTOR | gdal.OF_VERBOSE_ERROR)
    layers = [dataset.GetLayer(index) for index in range(dataset.GetLayerCount())]
    layers = [layer for layer in layers if layer.GetName() == destination.layer_name] or layers
    if sum(layer.GetFeatureCount() for layer in layers) < written:
        raise RuntimeError(
            tr("Not all features arrived. Check the free space, or use a GeoPackage.")
        )
    if destination.is_geopackage or not layers:
        return []
    kept = {field.name for field in layers[0].schema}
    losses = [
        tr("the field name {name}", name=name)
        for name in features.fields.names()
        if name not in kept
    ]
    if not layers[0].TestCapability("CurveGeometries") and QgsWkbTypes.isCurvedType(
        features.wkb_type
    ):
        losses.append(tr("arcs"))
    if not layers[0].TestCapability("MeasuredGeometries") and QgsWkbTypes.hasM(features.wkb_type):
        losses.append(tr("M values"))
    text = tr("{name}: This format cannot keep {losses}. A GeoPackage can.")
    return [text.format(name=destination.path.name, losses=listing(losses))] if losses else []


def _publish(stand_in: Path, path: Path) -> None:
    if path.suffix.lower() == ".gpkg" and layer_names(path):
        # In one transaction, and in place: QGIS may have the file's other layers open.
        with gdal_refusals(tr("Cannot add to {path}, which is unchanged.", path=path)):
            flags = ["-overwrite", "-preserve_fid", "-ds_transaction", "-gt", "unlimited"]
            gdal.VectorTranslate(str(path), str(stand_in), options=flags)
        return
    fresh = {file.name for file in stand_in.parent.iterdir()}
    publish(stand_in.parent, path)
    if path.suffix.lower() == ".shp":
        for stale in map(path.with_suffix, _SHAPEFILE_SIDE_FILES):
            if stale.name not in fresh:
                stale.unlink(missing_ok=True)
