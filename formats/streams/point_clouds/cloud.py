"""Reading a LAS or LAZ file. Whatever is wrong with it becomes a refusal."""

from __future__ import annotations

import importlib
import struct
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

from ....core.errors import CoordfitError
from ....core.text import tr
from ...files import reading

_CHUNK = 100_000
_RECORD_HEAD = struct.Struct("<2x16sHQ32x")
_COUNTS = struct.Struct("<96xII")  # where the points start, and how many records lie before
_SMALLEST_RECORD = 54
_LAZ_SETTINGS = 22204
_WAVEFORMS = ("LASF_Spec", 65535)


def laspy_for(*paths: Path) -> Any:
    with suppress(ImportError):
        laspy = importlib.import_module("laspy")
        compressed = any(path.suffix.lower() == ".laz" for path in paths)
        if not compressed or laspy.LazBackend.detect_available():
            return laspy
    raise CoordfitError(
        tr(
            "LAS and LAZ files need Coordfit's extra 'las'. Install it: "
            'pip install "laspy[lazrs]"'
        )
    )


@dataclass(frozen=True)
class ExtendedRecord:
    """One that follows the points. It stays in its file, as waveforms can take gigabytes."""

    user_id: str
    record_id: int
    start: int
    size: int  # with its head

    @property
    def holds_waveforms(self) -> bool:
        return (self.user_id, self.record_id) == _WAVEFORMS


class Cloud:
    def __init__(self, laspy: Any, path: Path) -> None:
        self._laspy, self.path = laspy, path
        with self._opened() as (file, reader):
            header = self.header = reader.header
            laspy.LasHeader(  # which refuses a point format that the version does not have
                version=max(str(header.version), "1.2"), point_format=header.point_format.id
            )
            if not all(0 < abs(scale) < float("inf") for scale in header.scales):
                raise ValueError(tr("its scale factors are not usable"))
            if header.are_points_compressed and header.point_count:
                self._require_sound_chunk_table(file)
            self.extended_records = self._extended_records(file)

    def chunks(self) -> Iterator[Any]:
        with self._opened(self._decoders()) as (_, reader):
            left = reader.header.point_count
            while left:
                chunk = reader.read_points(_CHUNK)
                if len(chunk) < min(left, _CHUNK):
                    raise EOFError(tr("it ends before its last point"))
                left -= len(chunk)
                yield chunk

    def contents(self, user_id: str) -> dict[int, bytes]:
        """Of the records of both kinds that have this user, by their ids."""
        own = [record for record in self.header.vlrs if record.user_id == user_id]
        found = {record.record_id: record.record_data_bytes() for record in own}
        with reading(self.path), self.path.open("rb") as file:
            for record in self.extended_records:
                if record.user_id == user_id:
                    file.seek(record.start)
                    found[record.record_id] = file.read(record.size)[_RECORD_HEAD.size :]
        return found

    def _decoders(self) -> list[Any]:
        """The parallel one makes room for whole chunks, and ends the process if it cannot."""
        settings = self.contents("laszip encoded").get(_LAZ_SETTINGS, b"")
        is_modest = int.from_bytes(settings[12:16], "little") <= 10 * _CHUNK
        backends = self._laspy.LazBackend
        return [
            each
            for each in backends.detect_available()
            if is_modest or each != backends.LazrsParallel
        ]

    def _extended_records(self, file: BinaryIO) -> list[ExtendedRecord]:
        header, records = self.header, []
        start = header.start_of_first_evlr
        for _ in range(header.number_of_evlrs):
            records.append(self._record_at(start, file))
            start += records[-1].size
        # LAS 1.3 has this one alone. Many files point to waveforms that were stripped from them.
        start = header.start_of_waveform_data_packet_record
        if start and not any(record.holds_waveforms for record in records):
            with suppress(EOFError):
                record = self._record_at(start, file)
                records += [record] if record.holds_waveforms else []
        return records

    def _record_at(self, start: int, file: BinaryIO) -> ExtendedRecord:
        room = self.path.stat().st_size - start - _RECORD_HEAD.size
        if room >= 0:
            file.seek(start)
            user, number, size = _RECORD_HEAD.unpack(file.read(_RECORD_HEAD.size))
            if size <= room:
                name = user.split(b"\0")[0].decode("latin-1")
                return ExtendedRecord(name, number, start, _RECORD_HEAD.size + size)
        raise EOFError(tr("it ends before its last record"))

    @contextmanager
    def _opened(self, decoders: list[Any] | None = None) -> Iterator[tuple[BinaryIO, Any]]:
        with reading(self.path), self.path.open("rb") as file:
            try:
                self._require_sound_counts(file)
                with self._laspy.open(
                    file, closefd=False, laz_backend=decoders, read_evlrs=False
                ) as reader:
                    yield file, reader
            except (KeyboardInterrupt, SystemExit, GeneratorExit):
                raise
            except BaseException as error:  # a panic of the LAZ decoder is not even an Exception
                raise CoordfitError(
                    tr(
                        "{name} is damaged, or is no LAS or LAZ file ({reason}). Export it again.",
                        name=self.path.name,
                        reason=str(error)[:200],
                    )
                ) from None

    def _require_sound_chunk_table(self, file: BinaryIO) -> None:
        """The LAZ decoder ends the whole process if it cannot make room for what a file claims."""
        size = self.path.stat().st_size
        file.seek(self.header.offset_to_point_data)
        start = int.from_bytes(file.read(8), "little", signed=True)
        if 0 < start < size:
            file.seek(start + 4)
            if int.from_bytes(file.read(4), "little") > size:
                raise EOFError(tr("its header promises more than it holds"))

    def _require_sound_counts(self, file: BinaryIO) -> None:
        """laspy would go on to read billions of records that are not there."""
        head = file.read(_COUNTS.size)
        file.seek(0)
        if head.startswith(b"LASF") and len(head) == _COUNTS.size:
            start, count = _COUNTS.unpack(head)
            if not count * _SMALLEST_RECORD <= start <= self.path.stat().st_size:
                raise EOFError(tr("its header promises more than it holds"))
