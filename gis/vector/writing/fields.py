"""QGIS's fields and values as GDAL's."""

from __future__ import annotations

import json
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from osgeo import gdal, ogr
from qgis.core import QgsField, QgsFields
from qgis.PyQt.QtCore import QByteArray, QDate, QDateTime, Qt, QTime

from ....core.errors import CoordfitError
from ....job.crs.gdal_calls import gdal_refusals
from ...compat import plain, type_number

# By the numbers of Qt's types. All others become text.
_KINDS = {
    1: (ogr.OFTInteger, ogr.OFSTBoolean),
    2: (ogr.OFTInteger, ogr.OFSTNone),
    **dict.fromkeys((3, 4, 5), (ogr.OFTInteger64, ogr.OFSTNone)),
    6: (ogr.OFTReal, ogr.OFSTNone),
    **dict.fromkeys((8, 9, 11), (ogr.OFTString, ogr.OFSTJSON)),
    12: (ogr.OFTBinary, ogr.OFSTNone),
    14: (ogr.OFTDate, ogr.OFSTNone),
    15: (ogr.OFTTime, ogr.OFSTNone),
    16: (ogr.OFTDateTime, ogr.OFSTNone),
}
_OFTEN_MISSING = (ogr.OFTBinary, ogr.OFTDate, ogr.OFTTime, ogr.OFTDateTime)


@dataclass(frozen=True)
class Column:
    name: str
    kind: int  # GDAL's type for it
    index: int  # in the table; -1 if that has no place for it
    stored_name: str = ""
    is_text_instead: bool = False

    @property
    def is_renamed(self) -> bool:
        return self.stored_name.lower() not in ("", self.name.lower())


def create_columns(table: Any, fields: QgsFields, driver: Any) -> list[Column]:
    known = (driver.GetMetadataItem(gdal.DMD_CREATIONFIELDDATATYPES) or "").split()
    if driver.ShortName == "ESRI Shapefile":  # it would keep the date and drop the time
        known = [name for name in known if name != "DateTime"]
    # Some formats come with fields of their own, such as KML's Name and DXF's Layer.
    built_in = {each.name.lower(): index for index, each in enumerate(table.schema)}
    return [
        _create(table, field, known, built_in.pop(field.name().lower(), -1)) for field in fields
    ]


def stored_value(value: Any) -> Any:
    """None, a number, text or bytes."""
    if type(value) in (str, int, float):
        return value
    if isinstance(value, (QDate, QDateTime, QTime)):
        style = Qt.DateFormat.ISODate if isinstance(value, QDate) else Qt.DateFormat.ISODateWithMs
        return value.toString(style).replace(".000", "") or None
    value = plain(value)
    if isinstance(value, (QByteArray, bytes)):
        return bytes(value) or None
    if isinstance(value, (list, dict)):
        return json.dumps(value, ensure_ascii=False, default=stored_value)
    if value is None or isinstance(value, bool):
        return value and int(value)
    return value.asWkt() if hasattr(value, "asWkt") else str(value)


def _create(table: Any, field: QgsField, known_types: list[str], index: int) -> Column:
    name = field.name()
    kind, subtype = _KINDS.get(type_number(field), (ogr.OFTString, ogr.OFSTNone))
    as_text = kind in _OFTEN_MISSING and ogr.GetFieldTypeName(kind) not in known_types
    definition = ogr.FieldDefn(name, ogr.OFTString if as_text else kind)
    definition.SetSubType(subtype)
    if field.length() > 0 and subtype == ogr.OFSTNone:
        _set_width(definition, field)
    if index < 0:
        index = _appended(table, definition)
    if index < 0:
        index, as_text = _appended(table, ogr.FieldDefn(name, ogr.OFTString)), True
    stored_name = table.GetLayerDefn().GetFieldDefn(index).GetName() if index >= 0 else ""
    return Column(name, kind, index, stored_name, as_text)


def _appended(table: Any, definition: Any) -> int:
    """Its place, or -1 if the format takes no such field."""
    count = table.GetLayerDefn().GetFieldCount()
    with suppress(CoordfitError), gdal_refusals(""):
        table.CreateField(definition)
    return count if table.GetLayerDefn().GetFieldCount() > count else -1


def _set_width(definition: Any, field: QgsField) -> None:
    """GDAL counts a decimal point, and QGIS does not."""
    if definition.GetType() in (ogr.OFTString, ogr.OFTInteger, ogr.OFTInteger64):
        definition.SetWidth(field.length())
    elif definition.GetType() == ogr.OFTReal and field.precision() > 0:
        definition.SetWidth(field.length() + 1)
        definition.SetPrecision(field.precision())
