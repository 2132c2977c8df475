"""The fit that an output records, so that the work can be taken up from the output alone.

It is the saved fit's text: in a KMZ as a file, and elsewhere in a metadata domain of GDAL's.
"""

from __future__ import annotations

import json
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from zipfile import BadZipFile, ZipFile

from ...core.errors import CoordfitError
from ...core.text import listing, tr
from ...job.crs.gdal_calls import gdal_module, gdal_refusals
from ...job.job import Result
from ...job.mapping import Mapping
from ...job.origin import Dataset, Origin
from ..rasters import tags_of
from ..text.encoding import is_binary, read_text
from .fit import SavedFit, fit_from_text, fit_to_text
from .origin import absolute_path, origin_document, relative_path, relative_to

DOMAIN = "COORDFIT"
_MOST_POINTS, _MOST_CHARACTERS = 10_000, 8_000_000
_IN_A_KMZ = {"FIT": "coordfit/fit.json", "INPUT": "coordfit/input", "INVERSE": "coordfit/inverse"}


@dataclass(frozen=True)
class Record:
    items: dict[str, str]  # none if there is nothing to record
    notices: tuple[str, ...] = ()

    @classmethod
    def of(cls, mapping: Mapping, output: Path, raster: Path | None = None) -> Record:
        """`raster` is the input."""
        if mapping.saved_text is None:
            return cls({})
        folder = output.absolute().parent
        text = mapping.saved_text(folder)
        if not 0 < len(text) <= _MOST_CHARACTERS:
            return cls({}, (tr("The fit is too large for the output to record. Keep it saved."),))
        items = {"FIT": text.replace("\n", "")}
        if mapping.backwards:
            items["INVERSE"] = "YES"
        elif raster is not None and raster.is_file():
            items["INPUT"] = relative_path(raster, folder).as_posix()
        return cls(items)

    def put_in_kmz(self, path: Path) -> None:
        with ZipFile(path, "a") as archive:
            for key, text in self.items.items():
                archive.writestr(_IN_A_KMZ[key], text)

    def put_in_package(self, path: Path, table: str) -> None:
        gdal = gdal_module()
        with gdal_refusals(tr("Cannot write {path}.", path=path.name)):
            package = gdal.OpenEx(str(path), gdal.OF_VECTOR | gdal.OF_UPDATE)
            package.GetLayerByName(table).SetMetadata(self.items, DOMAIN)
            del package


def recording(result: Result) -> Mapping:
    """Its mapping, such that outputs record the fit."""
    return _recording(SavedFit(result.job, result.mapping), partial(fit_to_text, result)).mapping


def open_fit(path: Path) -> SavedFit:
    """A saved fit, or the one that an output records. New outputs record it in their turn."""
    fits = fits_recorded_in(path)
    if len(fits) > 1:
        text = tr("In {path}, {names} record different fits. Open it in QGIS, and save one.")
        raise CoordfitError(text.format(names=listing(list(fits)), path=path))
    return next(iter(fits.values())) if fits else _read({"FIT": read_text(path)}, path)


def fits_recorded_in(path: Path) -> dict[str, SavedFit]:
    """Each once, by the name of its first layer. None for a file that is no output of ours."""
    ending = path.suffix.lower()
    if not path.is_file() or not (ending == ".vrt" or is_binary(path)):
        return {}
    records = {path.stem: _items_in_kmz(path)} if ending == ".kmz" else _items_by_layer(path)
    first = {items["FIT"]: name for name, items in reversed(records.items()) if "FIT" in items}
    return {name: _read(items, path) for name, items in records.items() if name in first.values()}


def input_recorded_in(path: Path) -> Path | None:
    """The raster that this one was made from, if it is an output of ours."""
    items = _items_by_layer(path).get(path.stem, {})
    return absolute_path(Path(items["INPUT"]), path.parent) if "INPUT" in items else None


def _items_in_kmz(path: Path) -> dict[str, str]:
    items = {}
    with suppress(BadZipFile, OSError), ZipFile(path) as archive:
        for key, name in _IN_A_KMZ.items():
            with suppress(KeyError), archive.open(name) as file:
                items[key] = file.read(4 * _MOST_CHARACTERS).decode(errors="replace")
    return items


def _items_by_layer(path: Path) -> dict[str, dict[str, str]]:
    with suppress(CoordfitError), gdal_refusals(""):  # whoever reads it next says what is wrong
        dataset = gdal_module().OpenEx(str(path), gdal_module().OF_VERBOSE_ERROR)
        tables = map(dataset.GetLayer, range(dataset.GetLayerCount()))
        holders = {path.stem: dataset, **{table.GetName(): table for table in tables}}
        return {name: tags_of(holder, DOMAIN) for name, holder in holders.items()}
    return {}


def _read(items: dict[str, str], path: Path) -> SavedFit:
    saved = fit_from_text(items["FIT"], path)
    origin = saved.job.origin
    if "INPUT" in items:
        scan = Dataset.of_file(absolute_path(Path(items["INPUT"]), path.parent))
        if not scan.is_same(origin.scan):
            origin = replace(origin, scan=replace(scan, provider="gdal"))
    saved = replace(saved, job=replace(saved.job, origin=origin))
    return _recording(saved, partial(_seen_from, items["FIT"], origin))


def _recording(saved: SavedFit, text_for: Callable[[Path], str]) -> SavedFit:
    is_small = len(saved.job.points) <= _MOST_POINTS
    mapping = replace(saved.mapping, saved_text=text_for if is_small else lambda _folder: "")
    return replace(saved, mapping=mapping)


def _seen_from(text: str, origin: Origin, folder: Path) -> str:
    """Its results stay as they were saved."""
    document = json.loads(text)
    if origin != Origin():
        document["origin"] = origin_document(relative_to(origin, folder))
    return json.dumps(document, ensure_ascii=False)
