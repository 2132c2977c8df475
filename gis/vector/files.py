"""Writing vector files: all of them or none, and never at the cost of other layers."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol, runtime_checkable

from osgeo import gdal

from ...core.errors import CoordfitError
from ...core.text import tr
from ...formats.files import publish, require_distinct, scratch_beside
from ...job.crs.gdal_calls import gdal_refusals
from .writing.table import TableWriter, Writable

_SHAPEFILE_SIDE_FILES = (".prj", ".qpj", ".qix", ".sbn", ".sbx", ".cpg")
_SIDE_FILES = {".shp": (".shx", ".dbf", ".prj"), ".csv": (".prj",), ".tab": (".dat", ".map", ".id")}


@dataclass(frozen=True)
class Written:
    losses: list[str] = field(default_factory=list)
    renamed: dict[str, str] = field(default_factory=dict)  # the fields' new names, by their old


@runtime_checkable
class SelfWriting(Protocol):
    def write(self, destination: Destination, stand_in: Path) -> Written: ...


@dataclass(frozen=True)
class Destination:
    path: Path
    layer_name: str

    @property
    def is_geopackage(self) -> bool:
        return self.path.suffix.lower() == ".gpkg"

    @property
    def uri(self) -> str:
        return f"{self.path}|layername={self.layer_name}" if self.is_geopackage else str(self.path)

    def require_apart_from(self, inputs: Iterable[Path]) -> None:
        """A side file, such as a .prj, can be an input's too."""
        inputs = list(inputs)
        require_distinct(self.path, inputs)
        taken = {file.resolve(): path for path in inputs for file in _files_of(path)}
        for file in _files_of(self.path):
            if file.exists() and file.resolve() in taken:
                raise CoordfitError(
                    tr(
                        "The output would replace {file}, which belongs to the input {name}. "
                        "Choose another name.",
                        file=file,
                        name=taken[file.resolve()].name,
                    )
                )


def _files_of(path: Path) -> list[Path]:
    return [path, *map(path.with_suffix, _SIDE_FILES.get(path.suffix.lower(), ()))]


def layer_names(path: Path) -> list[str]:
    """Of an existing GeoPackage, its raster tables included."""
    if not path.exists() or not path.stat().st_size:
        return []
    with gdal_refusals(
        tr("{path} is no GeoPackage that can be added to. Choose another file.", path=path)
    ):
        package = gdal.OpenEx(str(path), allowed_drivers=["GPKG"])
        contents = package.ExecuteSQL("SELECT table_name FROM gpkg_contents")
        names = [row.GetField(0) for row in contents]
        package.ReleaseResultSet(contents)
    return names


def write_files(outputs: Sequence[tuple[Writable | SelfWriting, Destination]]) -> list[Written]:
    """A layer or file of the same name is replaced."""
    with ExitStack() as scratches:
        stand_ins: dict[Path, Path] = {}
        written = []
        for features, destination in outputs:
            path = destination.path
            if path not in stand_ins:
                stand_ins[path] = scratches.enter_context(scratch_beside(path)) / path.name
            if isinstance(features, SelfWriting):
                written.append(features.write(destination, stand_ins[path]))
            else:
                written.append(write_table(features, destination, stand_ins[path]))
        for path, stand_in in stand_ins.items():
            _publish(stand_in, path)
    return written


def write_table(features: Writable, destination: Destination, stand_in: Path) -> Written:
    writer = TableWriter(features, destination.layer_name, destination.path, stand_in)
    losses = writer.write()
    return Written(losses, {c.name: c.stored_name for c in writer.columns if c.is_renamed})


def _publish(stand_in: Path, path: Path) -> None:
    if path.suffix.lower() == ".gpkg" and layer_names(path):
        # In one transaction, and in place: QGIS may have the file's other layers open.
        with gdal_refusals(tr("Cannot add to {path}, which is unchanged.", path=path)):
            flags = ["-overwrite", "-preserve_fid", "-ds_transaction", "-gt", "unlimited"]
            gdal.VectorTranslate(str(path), str(stand_in), options=flags)
        return
    fresh = {file.name for file in stand_in.parent.iterdir()}
    publish(stand_in.parent, path)
    if path.suffix.lower() == ".shp":
        for stale in map(path.with_suffix, _SHAPEFILE_SIDE_FILES):
            if stale.name not in fresh:
                stale.unlink(missing_ok=True)
