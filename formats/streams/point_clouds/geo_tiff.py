"""GDAL knows all of GeoTIFF's keys, but only in a TIFF: here they travel in one of one pixel."""

from __future__ import annotations

import secrets
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ....core.errors import CoordfitError
from ....core.text import tr
from ....job.crs import proj
from ....job.crs.gdal_calls import gdal_module, gdal_refusals

Tags = dict[int, bytes]  # LAS has a record for each, with the tag's number for an id

DIRECTORY, _NUMBERS, _TEXTS = 34735, 34736, 34737
_SHORT = (3, 2)  # a TIFF type, and its size
_TYPES = {DIRECTORY: _SHORT, _NUMBERS: (12, 8), _TEXTS: (2, 1)}
# Width, height, bits, black is 0, and the place and size of the data.
_PIXEL = {256: 1, 257: 1, 258: 8, 262: 1, 273: 1, 279: 1}
_HEAD, _ENTRY = struct.Struct("<4sI"), struct.Struct("<HHI4s")


def crs_of_tags(tags: Tags) -> str | None:
    with _memory_file() as (gdal, name):
        gdal.FileFromMemBuffer(name, _tiff(tags))
        image = gdal.Open(name)
        reference = image.GetSpatialRef()
        wkt = str(reference.ExportToWkt(["FORMAT=WKT2_2019"])) if reference else None
    return wkt if wkt and proj.definition(wkt)["type"] != "EngineeringCRS" else None


def tags_for(wkt: str) -> Tags:
    with _memory_file() as (gdal, name):
        image = gdal.GetDriverByName("GTiff").Create(name, 1, 1, options=["ENDIANNESS=LITTLE"])
        image.SetProjection(wkt)
        del image  # this writes it
        file = gdal.VSIFOpenL(name, "rb")
        tiff = bytes(gdal.VSIFReadL(1, gdal.VSIStatL(name).size, file))
        gdal.VSIFCloseL(file)
    start, tags = _HEAD.unpack_from(tiff)[1], {}
    for index in range(int.from_bytes(tiff[start : start + 2], "little")):
        tag, _, count, value = _ENTRY.unpack_from(tiff, start + 2 + index * _ENTRY.size)
        if tag in _TYPES:
            size, place = count * _TYPES[tag][1], int.from_bytes(value, "little")
            tags[tag] = value[:size] if size <= len(value) else tiff[place : place + size]
    return tags


def _tiff(tags: Tags) -> bytes:
    contents = {tag: struct.pack("<H", value) for tag, value in _PIXEL.items()}
    contents |= {tag: tags[tag] for tag in _TYPES if tags.get(tag)}
    if _TEXTS in contents:  # LAS ends each text with a null, and TIFF only the last
        contents[_TEXTS] = contents[_TEXTS].replace(b"\0", b"|") + b"\0"
    data, entries = b"", b""
    for tag, content in contents.items():
        kind, size = _TYPES.get(tag, _SHORT)
        value = content if len(content) <= 4 else struct.pack("<I", _HEAD.size + len(data))
        entries += _ENTRY.pack(tag, kind, len(content) // size, value)
        data += content + bytes(len(content) % 2)
    head = _HEAD.pack(b"II*\0", _HEAD.size + len(data))
    return head + data + struct.pack("<H", len(contents)) + entries + bytes(4)


@contextmanager
def _memory_file() -> Iterator[tuple[Any, str]]:
    try:
        gdal = gdal_module()
    except CoordfitError:
        text = tr(
            "GeoTIFF keys without an EPSG code need GDAL. Use the Python that comes with QGIS."
        )
        raise CoordfitError(text) from None
    folder = f"/vsimem/coordfit-{secrets.token_hex(6)}"
    with gdal_refusals(tr("Its GeoTIFF keys are damaged.")):
        try:
            yield gdal, f"{folder}/keys.tif"
        finally:
            for name in gdal.ReadDir(folder) or ():
                gdal.Unlink(f"{folder}/{name}")
