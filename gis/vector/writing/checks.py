"""Reading a table back: a full disk shows only then, and many formats drop things quietly."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal, ogr

from ....core.text import listing, tr
from ....job.crs import proj
from ....job.crs.properties import crs_title
from ....job.crs.references import gdal_crs_text
from ....job.notices import Loss
from .fields import Column
from .inventory import Inventory


def losses_in(
    path: Path, name: str, crs: str | None, columns: Sequence[Column], given: Inventory | int
) -> list[str]:
    """`given` is what was written, or only its count where the format can hold it all."""
    dataset = gdal.OpenEx(str(path), gdal.OF_VECTOR | gdal.OF_VERBOSE_ERROR)
    tables = [dataset.GetLayer(index) for index in range(dataset.GetLayerCount())]
    tables = [table for table in tables if table.GetName() == name] or tables
    table = max(tables, key=lambda each: each.GetFeatureCount(), default=None)
    count = sum(each.GetFeatureCount() for each in tables)
    if count < (given if isinstance(given, int) else given.has_geometry.sum()):
        raise RuntimeError(
            tr("Not all features arrived. Check the free space, or use a GeoPackage.")
        )
    if table is None:
        return []
    stored_crs = gdal_crs_text(table.GetSpatialRef())
    losses = [_crs_loss(crs, stored_crs), *_field_losses(columns, table)]
    if isinstance(given, Inventory):
        in_place = crs is None or stored_crs is None or _is_kept(crs, stored_crs)
        losses += _feature_losses(given, table, columns, in_place)
    is_geopackage = dataset.GetDriver().ShortName == "GPKG"
    advice = "" if is_geopackage else " " + tr("A GeoPackage would keep that.")
    head = tr("In {name}:", name=path.name)
    return [Loss(f"{head} {loss}{advice}") for loss in losses if loss]


def _is_kept(crs: str, stored: str) -> bool:
    """A .prj spells names in its own way."""
    spelled = [proj.as_proj_string(each) for each in (crs, stored)]
    return proj.are_same(crs, stored) or (bool(spelled[0]) and spelled[0] == spelled[1])


def _crs_loss(crs: str | None, stored: str | None) -> str:
    if crs is None or (stored is None and proj.definition(crs)["type"] == "EngineeringCRS"):
        return ""
    if stored is None:
        return tr("The CRS, {crs}, is not stored.", crs=crs_title(crs))
    if not _is_kept(crs, stored):
        titles = {"stored": crs_title(stored), "crs": crs_title(crs)}
        return tr("The CRS is stated as {stored}, not as {crs}.", **titles)
    if proj.epoch_of(crs) != proj.epoch_of(stored):
        return tr("The coordinate epoch is not stored.")
    return ""


def _field_losses(columns: Sequence[Column], table: Any) -> Iterator[str]:
    present = {field.name.lower() for field in table.schema} | {table.GetFIDColumn().lower()}
    kept = [each for each in columns if (each.stored_name or each.name).lower() in present]
    missing = [each.name for each in columns if each not in kept]
    if missing:
        yield tr("These fields are missing: {names}.", names=listing(missing, len(missing)))
    renamed = [f"{each.name} → {each.stored_name}" for each in kept if each.is_renamed]
    if renamed:
        yield tr("These fields were renamed: {names}.", names=listing(renamed, len(renamed)))
    # A GeoPackage lacks only a type for times of day, which lose nothing as text.
    as_text = [each.name for each in kept if each.is_text_instead and each.kind != ogr.OFTTime]
    if as_text:
        yield tr("These fields are stored as text: {names}.", names=listing(as_text))


def _feature_losses(
    given: Inventory, table: Any, columns: Sequence[Column], in_place: bool
) -> Iterator[str]:
    schema, found = table.GetLayerDefn(), Inventory(columns)
    places = {each: schema.GetFieldIndex(each.stored_name) for each in columns}
    for feature in table:
        values = [_value(feature, index) for index in places.values()]
        found.add(feature.geometry(), values)
    rows, count = np.ones_like(given.has_geometry), len(found.has_geometry)
    if count < len(rows):
        rows = given.has_geometry
        yield tr("Features without a geometry that are missing: {count}.", count=(~rows).sum())
    if count != rows.sum():
        yield tr(
            "Features were split into their parts: {before} became {after}.",
            before=rows.sum(),
            after=count,
        )
        yield from given.changed_geometries(found, None)
        return
    yield from given.changed_geometries(found, rows)
    if in_place:
        yield given.rounding(found, rows)
    for column, changed in given.changed_values(found, rows):
        if places[column] >= 0:
            text = tr("Values of the field {name} that were cut, rounded or dropped: {count}.")
            yield text.format(name=column.name, count=changed)


def _value(feature: Any, index: int) -> Any:
    if index < 0 or not feature.IsFieldSetAndNotNull(index):
        return None
    if feature.GetFieldType(index) == ogr.OFTBinary:
        return bytes(feature.GetFieldAsBinary(index))
    return feature.GetField(index)
