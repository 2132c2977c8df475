"""Layers and the sheets of workbooks as tables, through GDAL."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...core.digits import exact
from ...core.errors import CoordfitError
from ...core.text import listing, tr
from ...job.crs.gdal_calls import gdal_module, gdal_refusals
from ...job.crs.references import gdal_crs_text
from ...job.pairing import id_text
from ..text.angles import evident_value
from ..text.cells import Row
from ..text.table import Table, split_head
from .sheets.header import Position, read_header

# Others can name further files and servers to read.
_DRIVERS = (
    *("XLSX", "XLS", "ODS", "GPX", "KML"),
    *("ESRI Shapefile", "GPKG", "GeoJSON", "FlatGeobuf", "MapInfo File"),
)
_FIELDS = {"GPX": ("name", "ele"), "KML": ("Name",)}  # their drivers add many that are empty
_SAME_PLACE = 1e-3  # of the points' extent
Vertex = tuple[float, ...]


class Layer(NamedTuple):
    table: Table
    crs: tuple[str | None, str | None]  # the source's and the target's; a list's is the second
    holds_links: bool = False


class _Features(NamedTuple):
    names: list[str]
    cells: list[list[str]]
    ends: list[list[Vertex]]  # one for a point, two for a line


def layer_names(path: Path) -> list[str]:
    """Of those to choose from; none if GDAL does not read the file."""
    with _refusals(path):
        dataset = _open(path)
        return list(_layers(dataset)) if dataset else []


def open_layer(path: Path, chosen: str | None, of_pairs: bool) -> Layer | None:
    """The `chosen` one, by name or number, or else the one with points; None if GDAL finds none."""
    with _refusals(path):
        dataset = _open(path)
        layers = _layers(dataset) if dataset else {}
        if not layers:
            return None
        driver = dataset.GetDriver().ShortName
        groups = {name: [layer] for name, layer in layers.items()}
        if chosen:
            name = named(path, list(layers), chosen)
            groups = {name: groups[name]}
        elif driver == "KML":  # its layers are mere folders
            groups = {"": list(layers.values())}
        found = {}
        for name, group in groups.items():
            title = f"{path.name} ({name})" if name and len(layers) > 1 else path.name
            crs = gdal_crs_text(group[0].GetSpatialRef())
            found[name] = _as_table(title, _features(group, driver), crs, of_pairs)
    filled = [name for name, layer in found.items() if layer.table.rows]
    if len(filled) > 1:
        text = tr(
            "{name} has several tables with numbers: {tables}. The first was read. Choose another "
            "in the dialog, or with --sheet."
        )
        found[filled[0]].table.notes.append(text.format(name=path.name, tables=listing(filled)))
    return found[(filled or list(found))[0]]


def _refusals(path: Path) -> Any:
    return gdal_refusals(tr("Cannot read {path}. Save its points as CSV.", path=path))


def _open(path: Path) -> Any:
    gdal = gdal_module()
    name = str(path)
    if path.suffix.lower() == ".kmz":
        archive = f"/vsizip/{{{path}}}"
        documents = [each for each in gdal.ReadDir(archive) or [] if each.endswith(".kml")]
        name = f"{archive}/{documents[0]}" if documents else name
    # Some drivers know their files only by opening them.
    is_known = path.suffix.lower() in (".gpx", ".kml", ".kmz")
    if not (is_known or gdal.IdentifyDriverEx(name, gdal.OF_VECTOR, _DRIVERS)):
        return None
    return gdal.OpenEx(name, gdal.OF_VECTOR | gdal.OF_VERBOSE_ERROR, _DRIVERS)


def _layers(dataset: Any) -> dict[str, Any]:
    layers = [dataset.GetLayer(number) for number in range(dataset.GetLayerCount())]
    if dataset.GetDriver().ShortName == "GPX":  # a whole track is no link
        layers = [layer for layer in layers if layer.GetName().endswith("points")]
        layers = [layer for layer in layers if layer.GetFeatureCount()] or layers[:1]
    by_name: dict[str, Any] = {}
    for number, layer in enumerate(layers, 1):
        name = layer.GetName()
        by_name[f"{name} {number}" if name in by_name else name] = layer
    return by_name


def named(path: Path, names: list[str], chosen: str) -> str:
    spellings = {str(number): name for number, name in enumerate(names, 1)}
    spellings.update({name.casefold(): name for name in names})
    if chosen not in names and chosen.casefold() not in spellings:
        text = tr("{name} has no sheet or layer {chosen!r}. It has {names}.")
        raise CoordfitError(text.format(name=path.name, chosen=chosen, names=listing(names, 30)))
    return chosen if chosen in names else spellings[chosen.casefold()]


def _features(layers: Sequence[Any], driver: str) -> _Features:
    names = [field.name for field in layers[0].schema]
    kept = [i for i, name in enumerate(names) if name in _FIELDS.get(driver, names)]
    features = [feature for layer in layers for feature in layer]
    ends = [_ends(feature.geometry()) for feature in features]
    if driver == "KML":
        # Paths and outlines beside placemarks are drawings, and a height of 0 means none.
        if any(len(each) == 1 for each in ends):
            features = [feature for feature, each in zip(features, ends) if len(each) == 1]
            ends = [each for each in ends if len(each) == 1]
        if not any(any(vertex[2:]) for each in ends for vertex in each):
            ends = [[vertex[:2] for vertex in each] for each in ends]
    cells = [[id_text(feature.GetField(i)) for i in kept] for feature in features]
    if driver in _FIELDS:
        filled = [place for place in range(len(kept)) if any(row[place] for row in cells)]
        kept, cells = [kept[p] for p in filled], [[row[p] for p in filled] for row in cells]
    # For an empty cell of a sheet's first row, GDAL makes up a name.
    return _Features(["" if names[i] == f"Field{i + 1}" else names[i] for i in kept], cells, ends)


def _ends(geometry: Any) -> list[Vertex]:
    while geometry is not None and geometry.GetGeometryCount() == 1:
        geometry = geometry.GetGeometryRef(0)
    is_simple = geometry is not None and not geometry.GetGeometryCount()
    vertices = (is_simple and geometry.GetPoints()) or []
    return [*vertices[:1], *vertices[1:][-1:]]


def _as_table(title: str, features: _Features, crs: str | None, of_pairs: bool) -> Layer:
    """A point gives x, y and z; a line, a source at its start and a target at its end."""
    ends = max(features.ends, key=len, default=[])
    header = read_header(features.names) if ends else None
    named = header.positions if header else []
    repeats = [position for position in named if _repeats_the_points(position, features)]
    prefixes, overruled, crss = ["source_", "target_"][: len(ends)], named, (crs, crs)
    if len(ends) == 1 and of_pairs and len(named) > 1:  # the attributes hold the pairs
        is_source = any(position.x.mark == "source" for position in repeats)
        own = crs if repeats else None
        prefixes, overruled, crss = [], [], (own, None) if is_source else (None, own)
    elif len(ends) == 1 and of_pairs and named and not repeats and not named[0].is_in_degrees:
        is_source = named[0].x.mark == "target"
        prefixes, overruled = ["source_" if is_source else "target_"], []
        crss = (crs, None) if is_source else (None, crs)
    elif len(ends) == 1:
        prefixes = [""]
    axes = "xyz"[: max((len(end) for each in features.ends for end in each), default=2)]
    dropped = {name.column for p in overruled for key, name in p.names.items() if key in axes}
    rows = enumerate(_rows(features, prefixes, axes, dropped), 1)
    table = Table(title, [], [Row(line, cells) for line, cells in rows if cells])
    return Layer(split_head(table), crss, len(ends) == 2)


def _repeats_the_points(position: Position, features: _Features) -> bool:
    rows = [
        (*ends[0][:2], *(evident_value(cells[column]) for column in position.plan))
        for cells, ends in zip(features.cells[:200], features.ends)
        if ends
    ]
    points, attributes = np.hsplit(np.array(rows, float).reshape(-1, 4), 2)
    limit = _SAME_PLACE * np.ptp(points, axis=0).max() + 1e-9 if rows else 0
    return bool((np.abs(points - attributes) <= limit).any(axis=0).all())


def _rows(
    features: _Features, prefixes: list[str], axes: str, dropped: set[int]
) -> Iterator[list[str]]:
    def line(own: list[str], cells: list[str]) -> list[str]:
        cells = own + [cell for column, cell in enumerate(cells) if column not in dropped]
        while cells and not cells[-1]:
            cells.pop()
        return cells

    if prefixes or any(features.names):
        yield line([prefix + axis for prefix in prefixes for axis in axes], features.names)
    for ends, cells in zip(features.ends, features.cells):
        vertices = [*ends, (), ()][: len(prefixes)]
        own = [[*map(exact, vertex), "", "", ""][: len(axes)] for vertex in vertices]
        yield line([cell for vertex in own for cell in vertex], cells)
