"""Writing one table. QGIS's own writer would drop Z from mixed geometries, and guess the CRS."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, Protocol

from osgeo import gdal, ogr, osr
from qgis.core import QgsFeature, QgsFields, QgsVectorFileWriter, QgsWkbTypes

from ....core.errors import CoordfitError
from ....core.text import listing, tr
from ....job.crs.gdal_calls import gdal_refusals
from ....job.crs.references import gdal_reference
from ...compat import NO_GEOMETRY_TYPE
from ...names import free_name
from ..origin import ONE_TYPE_ONLY
from ..types import common_type
from .checks import losses_in
from .fields import Column, create_columns, stored_value
from .inventory import Inventory

_NO_CRS = 'LOCAL_CS["Undefined Cartesian SRS"]'  # a GeoPackage's default would mean degrees
_OPTIONS = {
    "CSV": ["GEOMETRY=AS_WKT"],
    "ESRI Shapefile": ["ENCODING=UTF-8"],
    "FlatGeobuf": ["SPATIAL_INDEX=NO"],  # it would put the features in another order
    "GeoJSON": ["SIGNIFICANT_FIGURES=17"],
    "SQLite": ["LAUNDER=NO"],
}


class Writable(Protocol):
    @property
    def fields(self) -> QgsFields: ...
    @property
    def geometry_types(self) -> set[Any]: ...
    @property
    def stored_crs(self) -> str | None: ...
    @property
    def has_usable_fids(self) -> bool: ...
    def batches(self) -> Iterator[list[QgsFeature]]: ...


def driver_for(path: Path) -> Any:
    name = QgsVectorFileWriter.driverForExtension(path.suffix.lower()) if path.suffix else ""
    if not name:
        raise CoordfitError(
            tr("The ending of {path} names no vector format. Use .gpkg, for example.", path=path)
        )
    return gdal.GetDriverByName(name)


class TableWriter:
    """It writes to `stand_in`, and names `path` in what it says."""

    def __init__(self, features: Writable, name: str, path: Path, stand_in: Path) -> None:
        self._features, self._name, self._stand_in = features, name, stand_in
        self._driver = driver_for(path)
        self._failure = tr("Cannot write {path}.", path=path)
        self._is_geopackage = self._driver.ShortName == "GPKG"
        self._is_dxf = self._driver.ShortName == "DXF"
        self._type = self._geometry_type()
        self._holds_multi_points = ogr.GT_Flatten(self._type) == ogr.wkbMultiPoint
        # GDAL cannot read back the GML that it writes of flat geometries among others.
        self._needs_z = self._driver.ShortName == "GML" and ogr.GT_HasZ(self._type)
        self.columns: list[Column] = []

    def write(self) -> list[str]:
        """Gives notices on what the format could not hold."""
        dataset = table = None
        try:
            with gdal_refusals(self._failure):
                dataset = self._dataset()
                table = self._table(dataset)
                self.columns = create_columns(table, self._features.fields, self._driver)
                table.StartTransaction()
            # A GeoPackage holds all, so only its count is checked.
            inventory, count = None if self._is_geopackage else Inventory(self.columns), 0
            for batch in self._features.batches():
                with gdal_refusals(self._failure):
                    self._add(table, batch, inventory)
                count += len(batch)
            with gdal_refusals(self._failure):
                table.CommitTransaction()
                dataset = table = None  # a full disk may show only on closing
        finally:
            dataset = table = None
        with gdal_refusals(self._failure):
            crs = self._features.stored_crs if self._type != ogr.wkbNone else None
            return losses_in(self._stand_in, self._name, crs, self.columns, inventory or count)

    def _geometry_type(self) -> int:
        types = self._features.geometry_types
        if types == {NO_GEOMETRY_TYPE}:
            return int(ogr.wkbNone)
        families = set(map(QgsWkbTypes.geometryType, types))
        if len(families) > 1 and self._driver.ShortName in ONE_TYPE_ONLY:
            raise CoordfitError(
                tr(
                    "{failure} This format holds one kind of geometry, and the layer has {kinds}. "
                    "A GeoPackage holds any.",
                    failure=self._failure,
                    kinds=listing(sorted(map(QgsWkbTypes.displayString, types))),
                )
            )
        common = common_type(types)
        is_one = len(types) == 1 or self._driver.ShortName in ONE_TYPE_ONLY
        flat = QgsWkbTypes.flatType(common)
        kind = int(getattr(flat, "value", flat)) if is_one else ogr.wkbUnknown
        if not is_one and self._is_geopackage:  # so that Z and M are optional
            return int(kind)
        return int(ogr.GT_SetModifier(kind, QgsWkbTypes.hasZ(common), QgsWkbTypes.hasM(common)))

    def _dataset(self) -> Any:
        if self._stand_in.exists():
            return gdal.OpenEx(str(self._stand_in), gdal.OF_VECTOR | gdal.OF_UPDATE)
        return self._driver.Create(str(self._stand_in), 0, 0, 0, gdal.GDT_Unknown)

    def _table(self, dataset: Any) -> Any:
        names, options = self._features.fields.names(), _OPTIONS.get(self._driver.ShortName, [])
        reference = gdal_reference(self._features.stored_crs)
        if self._is_geopackage:
            reference = reference or osr.SpatialReference(_NO_CRS)
            key = "fid" if self._features.has_usable_fids else free_name("fid", names)
            options = [f"FID={key}", f"GEOMETRY_NAME={free_name('geom', names)}"]
        return dataset.CreateLayer(self._name, reference, self._type, options)

    def _add(self, table: Any, batch: list[QgsFeature], inventory: Inventory | None) -> None:
        schema, keeps_arcs = table.GetLayerDefn(), table.TestCapability(ogr.OLCCurveGeometries)
        for feature in batch:
            row, values = ogr.Feature(schema), list(map(stored_value, feature.attributes()))
            _fill(row, self.columns, values)
            wkb = bytes(feature.geometry().asWkb()) if feature.hasGeometry() else None
            geometry = ogr.CreateGeometryFromWkb(wkb) if wkb else None
            fitting = geometry and self._fitting(geometry, keeps_arcs)
            if inventory is not None:
                inventory.add(geometry, values, fitting)
            if fitting and (self._is_geopackage or not fitting.IsEmpty()):
                row.SetGeometryDirectly(fitting)
            if inventory is None or row.GetGeometryRef() is not None:
                table.CreateFeature(row)
            else:  # some formats refuse a feature without geometry, which the check then counts
                with suppress(CoordfitError), gdal_refusals(""):
                    table.CreateFeature(row)

    def _fitting(self, geometry: Any, keeps_arcs: bool) -> Any:
        """In a form that the table takes."""
        if not keeps_arcs and geometry.HasCurveGeometry():
            return geometry.GetLinearGeometry()
        if self._needs_z and not geometry.Is3D():
            geometry = geometry.Clone()
            geometry.Set3D(True)
        if self._is_dxf and geometry.GetGeometryName() == "MULTIPOINT":
            collection = ogr.Geometry(ogr.wkbGeometryCollection)
            for index in range(geometry.GetGeometryCount()):
                collection.AddGeometry(geometry.GetGeometryRef(index))
            return collection
        return ogr.ForceToMultiPoint(geometry) if self._holds_multi_points else geometry


def _fill(row: Any, columns: list[Column], values: list[Any]) -> None:
    for column, value in zip(columns, values):
        if column.index < 0:
            continue
        if value is None:
            row.SetFieldNull(column.index)
        elif type(value) is not bytes:
            row.SetField(column.index, value)
        elif column.is_text_instead:
            row.SetField(column.index, value.hex())
        else:
            row.SetFieldBinaryFromHexString(column.index, value.hex())
