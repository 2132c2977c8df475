"""GeoPackage to GeoPackage, by any route: SQLite copies the rows, and their vertices are moved.

Names cannot be parameters in SQL. Each is quoted, which is what `nosec` tells Bandit.
"""

from __future__ import annotations

import sqlite3
import struct
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal, ogr
from qgis.core import QgsSqliteUtils

from ....core.errors import CoordfitError
from ....core.text import tr
from ....job.crs import proj
from ....job.crs.gdal_calls import gdal_refusals
from ..files import Destination
from ..transform import TransformedFeatures
from ..wkb import UnknownTypeError, Vertices
from ..writing.checks import losses_in
from .conditions import vertex_wise_origin

_BATCH = 2000
# The file is a stand-in, which any failure discards.
_HASTE = ("PRAGMA journal_mode = OFF", "PRAGMA synchronous = OFF", "PRAGMA cache_size = -12000")
# A stored geometry is a header and WKB: clause 2.1.3 of the GeoPackage standard.
_HEADER_SIZES = {flags: 8 + (0, 32, 48, 48, 64)[flags >> 1 & 7] for flags in (*range(10), 16, 17)}
_BARE, _WITH_BOX, _EMPTY = b"GP\0\x01", b"GP\0\x03", b"GP\0\x11"
_quoted, _literal = QgsSqliteUtils.quotedIdentifier, QgsSqliteUtils.quotedString


def written_by_sqlite(
    features: TransformedFeatures, destination: Destination, stand_in: Path
) -> list[str] | None:
    """Gives the losses; or None, with no table written, unless its result is the general way's."""
    origin, crs, name = vertex_wise_origin(features), features.stored_crs, destination.layer_name
    if not (origin and origin.driver == "GPKG" and destination.is_geopackage):
        return None
    _dataset, given = origin.open()
    if not (given.GetFIDColumn() and crs and proj.epoch_of(crs) is None):
        return None
    failure = tr("Cannot write {path}.", path=destination.path)
    with gdal_refusals(failure):
        _copy_rows(origin.path, given, stand_in, name, crs)
    try:
        with closing(sqlite3.connect(stand_in)) as package:
            package.executescript(";".join(_HASTE))
            _move_rows(package, name, given, features)
    except UnknownTypeError:
        with gdal_refusals(failure):
            _execute(stand_in, f"DELLAYER:{name}")
        return None
    except sqlite3.Error as error:
        raise CoordfitError(f"{failure} {error}") from error
    with gdal_refusals(failure):
        names = _literal(name), _literal(given.GetGeometryColumn())
        _execute(stand_in, "SELECT CreateSpatialIndex({}, {})".format(*names))
        return losses_in(stand_in, name, crs, [], given.GetFeatureCount())


def _copy_rows(source: Path, given: Any, stand_in: Path, name: str, crs: str) -> None:
    """Through GDAL's SQLite: a second one could break the locks that QGIS holds on the input."""
    options = ["-f", "GPKG", "-nln", name, "-a_srs", proj.as_wkt(crs), "-preserve_fid"]
    options += ["-limit", "0", "-lco", "SPATIAL_INDEX=NO"]
    options += ["-update"] if stand_in.exists() else []
    gdal.VectorTranslate(str(stand_in), str(source), options=options, layers=[given.GetName()])
    names = [given.GetFIDColumn(), given.GetGeometryColumn(), *(each.name for each in given.schema)]
    columns, tables = ", ".join(map(_quoted, names)), (_quoted(name), _quoted(given.GetName()))
    _execute(
        stand_in,
        f"ATTACH {_literal(str(source))} AS given",
        f"INSERT INTO main.{tables[0]} ({columns}) SELECT {columns} FROM given.{tables[1]}",  # nosec
        "DETACH given",
    )


def _move_rows(package: Any, name: str, given: Any, features: TransformedFeatures) -> None:
    table, key, column = map(_quoted, (name, given.GetFIDColumn(), given.GetGeometryColumn()))
    find_crs = "SELECT srs_id FROM gpkg_geometry_columns WHERE table_name = ?"
    (srs_id,) = package.execute(find_crs, [name]).fetchone()
    select = f"SELECT {key}, {column} FROM {table} WHERE {key} > ? AND {column} NOT NULL"  # nosec
    update = f"UPDATE {table} SET {column} = ? WHERE {key} = ?"  # nosec
    kind, count = given.GetGeomType(), given.GetFeatureCount()
    last, done, extents = -np.inf, 0, [np.full(4, np.nan)]
    while rows := package.execute(f"{select} ORDER BY {key} LIMIT {_BATCH}", [last]).fetchall():
        fids, blobs = zip(*rows)
        vertices = Vertices(_wkbs(blobs, kind))
        vertices.move(features.mover.mapped)
        boxes = vertices.boxes
        headers = _headers(boxes, srs_id, kind)
        package.executemany(update, zip(map(bytes.__add__, headers, vertices.wkbs), fids))
        package.commit()  # without a journal, nothing could be rolled back
        extents += [np.fmin.reduce(boxes), np.fmax.reduce(boxes)]
        last, done = fids[-1], done + len(rows)
        features.progress.report(done / max(count, done))
    least, most = np.fmin.reduce(extents).tolist(), np.fmax.reduce(extents).tolist()
    package.execute(
        "UPDATE gpkg_contents SET min_x = ?, max_x = ?, min_y = ?, max_y = ? WHERE table_name = ?",
        [least[0], most[1], least[2], most[3], name],
    )
    package.commit()


def _wkbs(blobs: tuple[bytes, ...], kind: int) -> list[bytes]:
    """All must be of the table's own type: one with an arc or without Z needs more than moving."""
    code = ogr.GT_Flatten(kind) + 1000 * ogr.GT_HasZ(kind) + 2000 * ogr.GT_HasM(kind)
    start = struct.pack("<BI", ogr.wkbNDR, code)
    try:
        wkbs = [blob[_HEADER_SIZES[blob[3]] :] for blob in blobs]
    except (LookupError, TypeError):
        raise UnknownTypeError from None
    if {wkb[:5] for wkb in wkbs} != {start}:
        raise UnknownTypeError
    return wkbs


def _headers(boxes: np.ndarray, srs_id: int, kind: int) -> list[bytes]:
    """A point is its own box."""
    crs, is_point = struct.pack("<i", srs_id), ogr.GT_Flatten(kind) == ogr.wkbPoint
    start, size = (_BARE + crs, 0) if is_point else (_WITH_BOX + crs, 32)
    data = boxes.astype("<f8").tobytes()
    return [
        _EMPTY + crs if is_empty else start + data[32 * row : 32 * row + size]
        for row, is_empty in enumerate(np.isnan(boxes[:, 0]).tolist())
    ]


def _execute(path: Path, *statements: str) -> None:
    package = gdal.OpenEx(str(path), gdal.OF_VECTOR | gdal.OF_UPDATE)
    for statement in (*_HASTE, *statements):
        if (result := package.ExecuteSQL(statement)) is not None:
            package.ReleaseResultSet(result)
