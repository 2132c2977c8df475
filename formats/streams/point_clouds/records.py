"""What a LAS file holds besides its points: kept, unless it describes the old coordinates."""

from __future__ import annotations

import shutil
import struct
from pathlib import Path
from typing import Any, BinaryIO

from ....core.text import tr
from ....job.notices import Loss
from .cloud import Cloud, ExtendedRecord
from .crs import CRS_USERS

# Places in the header.
_ENCODING, _MINOR_VERSION, _LEGACY_COUNTS, _WAVEFORM_START, _EXTENDED_START = 6, 25, 107, 227, 235
_LEGACY_COUNTS_SIZE = 24
_INTERNAL_WAVEFORMS = 0b10
_LASTOOLS_BOXES = (10, 20, 30)  # of the tile, of the original file, and the spatial index
_BLOCK = 2**20


def _is_index(record: Any) -> bool:
    is_box = record.user_id == "LAStools" and record.record_id in _LASTOOLS_BOXES
    return is_box or record.user_id == "copc"


def _is_outdated(record: Any) -> bool:
    return record.user_id in CRS_USERS or _is_index(record)


def drop_outdated(header: Any, cloud: Cloud) -> list[str]:
    header.vlrs[:] = [record for record in header.vlrs if not _is_outdated(record)]
    users = {
        each.user_id for each in (*cloud.header.vlrs, *cloud.extended_records) if _is_index(each)
    }
    texts = {
        "copc": tr(
            "Its COPC index described the old coordinates, and was dropped. The output has all "
            "the points, but is no COPC file. QGIS or PDAL can index it again."
        ),
        "LAStools": tr(
            "Its LAStools index or tiling described the old coordinates, and was dropped."
        ),
    }
    return [Loss(text) for user, text in texts.items() if user in users]


def complete(path: Path, cloud: Cloud) -> list[str]:
    """Add to the written points what laspy cannot: the version, old counts and extended records."""
    old, records = cloud.header, [each for each in cloud.extended_records if not _is_outdated(each)]
    with cloud.path.open("rb") as source, path.open("r+b") as file:
        _put(file, _MINOR_VERSION, "B", old.version.minor)
        if old.version.minor < 3:
            return []
        starts = [_append(record, source, file) for record in records]
        if old.version.minor >= 4:
            _put(file, _EXTENDED_START, "<QI", min(starts, default=0), len(starts))
            source.seek(_LEGACY_COUNTS)
            _put(file, _LEGACY_COUNTS, f"{_LEGACY_COUNTS_SIZE}s", source.read(_LEGACY_COUNTS_SIZE))
        waveforms = next((at for at, each in zip(starts, records) if each.holds_waveforms), 0)
        _put(file, _WAVEFORM_START, "<Q", waveforms)
        if waveforms or not old.global_encoding.waveform_data_packets_internal:
            return []
        file.seek(_ENCODING)
        _put(file, _ENCODING, "B", file.read(1)[0] & ~_INTERNAL_WAVEFORMS)
    return [tr("Its header announced waveforms that it does not hold. The output's does not.")]


def copy_external_waveforms(path: Path, cloud: Cloud) -> list[str]:
    """They lie beside their cloud, under its name."""
    if (
        cloud.header.version.minor < 3
        or not cloud.header.global_encoding.waveform_data_packets_external
    ):
        return []
    candidates = (cloud.path.with_suffix(ending) for ending in (".wdp", ".WDP", ".wdz"))
    found = next(filter(Path.is_file, candidates), None)
    if found:
        shutil.copyfile(found, path.with_suffix(found.suffix))
        return []
    text = tr(
        "Its waveforms belong in {old}, which is missing. If you have that file, copy it to {new}.",
        old=cloud.path.with_suffix(".wdp").name,
        new=path.with_suffix(".wdp").name,
    )
    return [Loss(text)]


def _put(file: BinaryIO, place: int, layout: str, *values: object) -> None:
    file.seek(place)
    file.write(struct.pack(layout, *values))


def _append(record: ExtendedRecord, source: BinaryIO, file: BinaryIO) -> int:
    """Returns where it now starts."""
    start = file.seek(0, 2)
    source.seek(record.start)
    for done in range(0, record.size, _BLOCK):
        file.write(source.read(min(_BLOCK, record.size - done)))
    return start
