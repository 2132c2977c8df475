"""The file behind a vector layer, as GDAL sees it."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from osgeo import gdal, ogr
from qgis.core import QgsMapLayer, QgsProviderRegistry, QgsVectorLayer

from ...core.text import tr
from ...job.crs.gdal_calls import gdal_refusals
from ..compat import plain

_COLLECTIONS = (
    ogr.wkbMultiPoint,
    ogr.wkbMultiLineString,
    ogr.wkbMultiPolygon,
    ogr.wkbMultiCurve,
    ogr.wkbMultiSurface,
)
ONE_TYPE_ONLY = ("ESRI Shapefile", "OpenFileGDB", "FileGDB")


@dataclass(frozen=True)
class Origin:
    path: Path
    table: str | int
    driver: str
    encoding: str  # in which QGIS reads its text
    is_whole: bool  # the layer shows all of the table, and nothing more

    @classmethod
    def of(cls, layer: QgsVectorLayer) -> Origin | None:
        """None for a layer that is no table of a file."""
        path = file_of(layer)
        if layer.providerType() != "ogr" or path is None or not path.is_file():
            return None
        parts = {key: plain(value) for key, value in _uri_parts(layer).items()}
        given = {key for key, value in parts.items() if value not in (None, "", [])}
        provider = layer.dataProvider()
        is_whole = (
            given <= {"path", "layerName", "layerId", "databaseName"}
            and not layer.isEditable()
            and layer.fields() == provider.fields()
        )
        table = parts.get("layerName") or parts.get("layerId") or 0
        return cls(path, table, layer.storageType(), provider.encoding(), is_whole)

    @property
    def uri(self) -> str:
        key = "layerName" if isinstance(self.table, str) else "layerId"
        parts = {"path": str(self.path), key: self.table}
        return str(QgsProviderRegistry.instance().encodeUri("ogr", parts))

    def open(self) -> tuple[Any, Any]:
        """The dataset and the table, which lives only as long as the dataset does."""
        with gdal_refusals(tr("Cannot read {path}.", path=self.path)):
            dataset = gdal.OpenEx(str(self.path), gdal.OF_VECTOR | gdal.OF_VERBOSE_ERROR)
            return dataset, dataset.GetLayer(self.table) or dataset.GetLayer(0)

    def misread_geometries(self, shown_as_multi: bool) -> dict[int, bytes]:
        """As WKB, by feature id.

        Where a table declares no type, QGIS takes its first feature's, and may make multi-parts
        of all others. Some versions read a collection with Z as no geometry at all.
        """
        if self.driver in ONE_TYPE_ONLY:
            return {}
        _dataset, table = self.open()
        if ogr.GT_Flatten(table.GetGeomType()) not in (ogr.wkbUnknown, ogr.wkbGeometryCollection):
            return {}
        found = {}
        for feature in table:
            geometry = feature.GetGeometryRef()
            kind = geometry and ogr.GT_Flatten(geometry.GetGeometryType())
            is_single = kind and kind < ogr.wkbPolyhedralSurface and kind not in _COLLECTIONS
            if kind == ogr.wkbGeometryCollection or (shown_as_multi and is_single):
                found[feature.GetFID()] = bytes(geometry.ExportToIsoWkb(ogr.wkbNDR))
        return found


def file_of(layer: QgsMapLayer) -> Path | None:
    path = _uri_parts(layer).get("path")
    return Path(path) if path else None


def _uri_parts(layer: QgsMapLayer) -> dict[str, Any]:
    return dict(QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()))
