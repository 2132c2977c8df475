"""All that differs between QGIS 3.22 and 4."""

from __future__ import annotations

from typing import Any

from qgis import core
from qgis.core import Qgis, QgsField
from qgis.PyQt import QtCore, QtGui, QtWidgets


def _member(new: str, old: str) -> Any:
    """An enum member that moved into `Qgis`, or else the same under its old path."""
    scope, name = new.split(".")
    if hasattr(getattr(Qgis, scope, None), name):
        return getattr(getattr(Qgis, scope), name)
    owner, name = old.split(".")
    return getattr(getattr(core, owner), name)


UNKNOWN_TYPE = _member("WkbType.Unknown", "QgsWkbTypes.Unknown")
NO_GEOMETRY_TYPE = _member("WkbType.NoGeometry", "QgsWkbTypes.NoGeometry")
COLLECTION_TYPE = _member("WkbType.GeometryCollection", "QgsWkbTypes.GeometryCollection")
POINT_TYPE = _member("WkbType.Point", "QgsWkbTypes.Point")
LINE_TYPE = _member("WkbType.LineString", "QgsWkbTypes.LineString")
MULTI_POINT_TYPE = _member("WkbType.MultiPoint", "QgsWkbTypes.MultiPoint")
MULTI_LINE_TYPE = _member("WkbType.MultiLineString", "QgsWkbTypes.MultiLineString")
POLYGON_TYPE = _member("WkbType.Polygon", "QgsWkbTypes.Polygon")
LINE_FAMILY = _member("GeometryType.Line", "QgsWkbTypes.LineGeometry")
POINT_FAMILY = _member("GeometryType.Point", "QgsWkbTypes.PointGeometry")
POLYGON_FAMILY = _member("GeometryType.Polygon", "QgsWkbTypes.PolygonGeometry")
DRAWN_FAMILIES = (POINT_FAMILY, LINE_FAMILY, POLYGON_FAMILY)

POINT_LAYERS = _member("LayerFilter.PointLayer", "QgsMapLayerProxyModel.PointLayer")
LINE_LAYERS = _member("LayerFilter.LineLayer", "QgsMapLayerProxyModel.LineLayer")
GEOMETRY_LAYERS = _member("LayerFilter.HasGeometry", "QgsMapLayerProxyModel.HasGeometry")
RASTER_LAYERS = _member("LayerFilter.RasterLayer", "QgsMapLayerProxyModel.RasterLayer")

POINT_SOURCE = _member("ProcessingSourceType.VectorPoint", "QgsProcessing.TypeVectorPoint")
LINE_SOURCE = _member("ProcessingSourceType.VectorLine", "QgsProcessing.TypeVectorLine")
REAL_PARAMETER = _member(
    "ProcessingNumberParameterType.Double", "QgsProcessingParameterNumber.Double"
)
ADVANCED_PARAMETER = _member(
    "ProcessingParameterFlag.Advanced", "QgsProcessingParameterDefinition.FlagAdvanced"
)
KEEP_INVALID_GEOMETRIES = _member(
    "ProcessingFeatureSourceFlag.SkipGeometryValidityChecks",
    "QgsProcessingFeatureSource.FlagSkipGeometryValidityChecks",
)
INTEGER_PARAMETER = _member(
    "ProcessingNumberParameterType.Integer", "QgsProcessingParameterNumber.Integer"
)
SNAP_TO_ALL_LAYERS = _member("SnappingMode.AllLayers", "QgsSnappingConfig.AllLayers")
IN_PIXELS = _member("MapToolUnit.Pixels", "QgsTolerance.Pixels")
LABEL_ALONG_LINE = _member("LabelPlacement.Line", "QgsPalLayerSettings.Line")
VIRTUAL_FIELD = _member("FieldOrigin.Expression", "QgsFields.OriginExpression")
JOINED_FIELD = _member("FieldOrigin.Join", "QgsFields.OriginJoin")
ALPHA_BAND = _member("RasterColorInterpretation.AlphaBand", "QgsRaster.AlphaBand")
WKT2 = _member("CrsWktVariant.Preferred", "QgsCoordinateReferenceSystem.WKT_PREFERRED")


SAVE_STYLE = "saveStyleToDatabase" + "V2" * hasattr(core.QgsVectorLayer, "saveStyleToDatabaseV2")
FIELD_NAMES = "Strings" if Qgis.QGIS_VERSION_INT >= 33200 else "Fields"  # of parameterAs…
UndoCommand: Any = (QtGui if hasattr(QtGui, "QUndoCommand") else QtWidgets).QUndoCommand


def type_number(field: QgsField) -> int:
    """Of its type in Qt, where the numbers are the same in 5 and 6."""
    return int(getattr(field.type(), "value", field.type()))


def is_whole_number(field: QgsField) -> bool:
    return 2 <= type_number(field) <= 5


def new_field(name: str, kind: type[float] | type[str]) -> QgsField:
    if Qgis.QGIS_VERSION_INT >= 33800:
        types = QtCore.QMetaType.Type
        return QgsField(name, types.Double if kind is float else types.QString)
    return QgsField(name, QtCore.QVariant.Double if kind is float else QtCore.QVariant.String)


def plain(value: Any) -> Any:
    """An attribute with NULL as None, as it comes under Qt 6, and dates as text."""
    if isinstance(value, QtCore.QVariant):
        return None if value.isNull() else value.value()
    if isinstance(value, (QtCore.QDate, QtCore.QDateTime, QtCore.QTime)):
        return value.toString(QtCore.Qt.DateFormat.ISODate)
    return value


def whole_crs(layer: core.QgsMapLayer) -> core.QgsCoordinateReferenceSystem:
    """With the vertical CRS, which a layer can have apart from QGIS 3.38 on."""
    return layer.crs3D() if hasattr(layer, "crs3D") and layer.crs3D().isValid() else layer.crs()
