"""The list of changes of a batch, as a file and as a table in the project."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from qgis.core import QgsCoordinateTransformContext, QgsVectorLayer

from ...core.text import tr
from ...formats.exports.changes import listing_changes
from ...job.changes import Changes
from ...job.mapping import Mapping
from ..progress import Progress
from .changes import measure_changes
from .features import Features
from .layers import open_layer
from .transform import TransformedFeatures, VectorOptions

_TYPED = ("AUTODETECT_TYPE=YES", "AUTODETECT_SIZE_LIMIT=0", "QUOTED_FIELDS_AS_STRING=YES")


class ChangeList:
    def __init__(
        self,
        path: Path,
        mapping: Mapping,
        context: QgsCoordinateTransformContext,
        options: VectorOptions,
    ) -> None:
        self._path, self._way, self._changes = path, (mapping, context, options), Changes()

    def add(self, layers: Sequence[Features], progress: Progress) -> None:
        for index, features in enumerate(layers):
            part = progress.part(index, len(layers))
            measure_changes(TransformedFeatures(features, *self._way, part), self._changes)

    @contextmanager
    def written(self) -> Iterator[None]:
        with listing_changes(self._path, self._changes):
            yield

    @property
    def notices(self) -> list[str]:
        return [*self._changes.notices, tr("The changes are listed in {path}.", path=self._path)]

    def layer(self) -> QgsVectorLayer:
        return open_layer("|option:".join([str(self._path), *_TYPED]), tr("Changes"))
