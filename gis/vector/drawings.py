"""CAD drawings, which QGIS shows as a layer for each kind of geometry, and not all of."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from qgis.core import QgsFeature, QgsGeometry, QgsMapLayer, QgsProject, QgsVectorLayer, QgsWkbTypes

from ...core.text import tr
from ...formats.streams.drawings import transform_drawing
from ...job.notices import Loss, about
from ...job.route import Route
from ..compat import COLLECTION_TYPE
from ..crs import qgis_crs
from ..progress import Progress
from .features import FeatureList, Features
from .files import Destination, Written, write_files
from .layers import all_layers, open_layer
from .origin import file_of
from .snapshot import snapshot
from .types import common_type, simple_parts

DRAWING_ENDINGS = (".dxf", ".dwg", ".dgn")
_PART_OF = "coordfit/part_of"
_HANDLE = "EntityHandle"


def drawing_of(layer: QgsMapLayer) -> Path | None:
    stored = layer.customProperty(_PART_OF)
    path = Path(QgsProject.instance().readPath(stored)) if stored else file_of(layer)
    return path if path and path.suffix.lower() in DRAWING_ENDINGS else None


def parts_of(layer: QgsMapLayer) -> list[QgsMapLayer]:
    """All of the project's layers that show its drawing; or else the layer alone."""
    path, layers = drawing_of(layer), QgsProject.instance().mapLayers().values()
    parts = [other for other in layers if path and drawing_of(other) == path and other.isSpatial()]
    return parts or [layer]


def mixed_blocks(path: Path) -> list[FeatureList]:
    """Blocks that mix points, lines or areas, taken apart: QGIS has no layer for them whole."""
    whole = snapshot(open_layer(str(path), path.stem))
    families: dict[object, list[QgsFeature]] = {}
    for feature in whole.read():
        if QgsWkbTypes.flatType(feature.geometry().wkbType()) == COLLECTION_TYPE:
            pieces = simple_parts(feature.geometry())
            for family in dict.fromkeys(piece.type() for piece in pieces):
                part = QgsFeature(feature)
                part.setGeometry(_joined([piece for piece in pieces if piece.type() == family]))
                families.setdefault(family, []).append(part)
    return [
        FeatureList(whole.fields, common_type(_types(members)), qgis_crs(whole.crs), members)
        for members in families.values()
    ]


def block_layers(path: Path, project: QgsProject, name: str = "") -> list[QgsVectorLayer]:
    """The mixed blocks, in files that are attached to the project."""
    layers = []
    for features in mixed_blocks(path):
        destination = Destination(Path(project.createAttachedFile("blocks.gpkg")), "blocks")
        write_files([(features, destination)])
        layers.append(open_layer(destination.uri, _title_of_blocks(name or path.stem, features)))
        layers[-1].setCustomProperty(_PART_OF, project.writePath(str(path)))
    return layers


def unseen_blocks(layers: Sequence[QgsVectorLayer]) -> list[Features]:
    """Of the drawings that `layers` show as fully as QGIS alone can."""
    found = []
    for path, layer in {drawing_of(layer): layer for layer in layers}.items():
        parts = parts_of(layer)
        is_split = "geometrytype=" in layer.source()
        is_all = all(part in layers and not part.subsetString() for part in parts)
        if path and is_split and is_all and not any(p.customProperty(_PART_OF) for p in parts):
            crs = snapshot(layer).crs
            found += [
                Features(
                    _title_of_blocks(path.stem, each), crs, each.fields, each.wkb_type, each.copies
                )
                for each in mixed_blocks(path)
            ]
    return found


def stays_a_drawing(source: Path | None, destination: Destination | None) -> bool:
    endings = {path and path.suffix.lower() for path in (source, destination and destination.path)}
    return endings == {".dxf"}


class DrawingCopy:
    """DXF to DXF, entity by entity. With `chosen` features, only their entities."""

    def __init__(
        self, source: Path, route: Route, chosen: Sequence[Features] | None, progress: Progress
    ) -> None:
        self._source, self._route, self._chosen, self._progress = source, route, chosen, progress
        self._destination: Destination | None = None
        self.notices: list[str] = []

    def write(self, destination: Destination, stand_in: Path) -> Written:
        handles = None
        if self._chosen is not None:
            handles = {str(feature[_HANDLE]) for each in self._chosen for feature in each.read()}
        notices = transform_drawing(
            self._source, stand_in, self._route, self._progress.report, handles
        )
        self._destination, self.notices = destination, about(self._source.name, notices)
        return Written([notice for notice in self.notices if isinstance(notice, Loss)])

    def layers(self, name: str) -> list[QgsVectorLayer]:
        if self._destination is None:
            return []
        path = self._destination.path
        layers = [*all_layers(str(path), name), *block_layers(path, QgsProject.instance(), name)]
        for layer in layers:
            layer.setCrs(qgis_crs(self._route.to_crs))
        return layers


def _title_of_blocks(name: str, features: FeatureList) -> str:
    kind = QgsWkbTypes.geometryDisplayString(QgsWkbTypes.geometryType(features.wkb_type))
    return tr("{name} blocks ({kind})", name=name, kind=kind)


def _joined(pieces: list[QgsGeometry]) -> QgsGeometry:
    """The parts of one geometry all have heights, or none has."""
    if any(piece.constGet().is3D() for piece in pieces):
        for piece in pieces:
            piece.get().addZValue(0)
    return QgsGeometry.collectGeometry(pieces)


def _types(features: list[QgsFeature]) -> set[object]:
    return {feature.geometry().wkbType() for feature in features}
