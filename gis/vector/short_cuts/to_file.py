"""To a file of the input's format: GDAL does it all."""

from __future__ import annotations

import shutil
from pathlib import Path

import numpy as np
from osgeo import gdal, ogr
from qgis.core import QgsSqliteUtils

from ....core.text import tr
from ....core.transformation import AffineTransformation
from ....formats.exports.pipelines import affine_step
from ....formats.files import scratch_beside
from ....job.crs import proj
from ....job.crs.gdal_calls import gdal_refusals
from ....job.crs.properties import horizontal
from ....job.crs.references import gdal_reference
from ....job.mapping import Mapping
from ...progress import gdal_work
from ..files import Destination
from ..origin import Origin
from ..transform import TransformedFeatures
from ..writing.checks import losses_in
from .conditions import plain_origin

_DRIVERS = {".gpkg": "GPKG", ".shp": "ESRI Shapefile"}


def written_by_gdal(
    features: TransformedFeatures, destination: Destination, stand_in: Path
) -> list[str] | None:
    """Gives the losses; or None, with nothing written, unless its result is the general way's."""
    origin, mapping = plain_origin(features), features.route.mapping
    if not origin or origin.driver != _DRIVERS.get(destination.path.suffix.lower()):
        return None
    suits = _suits_package if destination.is_geopackage else _suits_shapefile
    if not (_suits_gdal(mapping.to_crs) and suits(origin)):
        return None
    _dataset, table = origin.open()
    crs, count = proj.as_wkt(str(mapping.to_crs)), table.GetFeatureCount()
    options = ["-f", origin.driver, "-nln", destination.layer_name, "-gt", "unlimited"]
    options += ["-s_srs", crs, "-t_srs", crs, "-ct", _operation(mapping)]
    options += ["-update"] if stand_in.exists() else []
    options += ["-preserve_fid"] if destination.is_geopackage else []
    failure = tr("Cannot write {path}.", path=destination.path)
    with (
        scratch_beside(destination.path) as work,
        gdal_work(failure, features.progress) as callback,
    ):
        source = origin.path if destination.is_geopackage else _shapes_alone(origin.path, work)
        paths = str(stand_in), str(source)
        gdal.VectorTranslate(*paths, options=options, layers=[table.GetName()], callback=callback)
    if not destination.is_geopackage:
        _copy_attributes(origin.path, stand_in)
    with gdal_refusals(failure):
        return losses_in(stand_in, destination.layer_name, mapping.to_crs, [], count)


def _suits_gdal(crs: str | None) -> bool:
    """It would wrap degrees at the antimeridian, and its older versions know no epochs."""
    return bool(crs and horizontal(crs)["type"] == "ProjectedCRS" and proj.epoch_of(crs) is None)


def _suits_package(origin: Origin) -> bool:
    _dataset, table = origin.open()
    if not table.GetFIDColumn():
        return False
    if ogr.GT_Flatten(table.GetGeomType()) not in (ogr.wkbPoint, ogr.wkbMultiPoint):
        return True
    # GDAL fails on an empty point.
    column = QgsSqliteUtils.quotedIdentifier(table.GetGeometryColumn())
    table.SetAttributeFilter(f"ST_IsEmpty({column})")
    return table.GetNextFeature() is None


def _suits_shapefile(origin: Origin) -> bool:
    """Its table is copied byte for byte, so that must read as it does in QGIS, row for row."""
    _dataset, table = origin.open()
    stated = table.GetMetadata("SHAPEFILE")
    declared = stated.get("ENCODING_FROM_CPG") or stated.get("ENCODING_FROM_LDID") or "UTF-8"
    spellings = {name.upper().replace("WINDOWS-", "CP") for name in (declared, origin.encoding)}
    is_complete = all(origin.path.with_suffix(end).exists() for end in (".shx", ".dbf"))
    if len(spellings - {"SYSTEM"}) > 1 or origin.path.suffix != ".shp" or not is_complete:
        return False
    return _live_rows(origin.path.with_suffix(".dbf")) == table.GetFeatureCount()


def _live_rows(attributes: Path) -> int:
    """Of a dBASE file, whose deleted rows stay in it with a star in front."""
    content = np.memmap(attributes, np.uint8, "r")
    (count,), (start, width) = content[4:8].view("<u4"), content[8:12].view("<u2").tolist()
    return int((content[start::width][:count] != ord("*")).sum())


def _shapes_alone(source: Path, folder: Path) -> Path:
    """A copy without the attributes, which GDAL would read row by row for nothing."""
    copy = folder / source.name
    for ending in (".shp", ".shx"):
        shutil.copyfile(source.with_suffix(ending), copy.with_suffix(ending))
    return copy


def _copy_attributes(source: Path, stand_in: Path) -> None:
    for ending in (".dbf", ".cpg"):
        stand_in.with_suffix(ending).unlink(missing_ok=True)
        if source.with_suffix(ending).exists():
            shutil.copyfile(source.with_suffix(ending), stand_in.with_suffix(ending))


def _operation(mapping: Mapping) -> str:
    """GDAL hands PROJ the axes in their official order, which may be north first."""
    first = gdal_reference(mapping.to_crs).GetDataAxisToSRSAxisMapping()[0] - 1
    order = [first, 1 - first, 2][: mapping.dimension]
    linear = mapping.directed_linear
    return affine_step(
        AffineTransformation(linear.matrix[np.ix_(order, order)], linear.translation[order])
    )
