"""A fit applied to a layer itself, as one edit that the user can undo, and then saves."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from itertools import chain
from typing import Any, ClassVar

from qgis.core import (
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsVectorDataProvider,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ...core.errors import CoordfitError
from ...core.text import listing, tr
from ...job.crs.properties import crs_title
from ...job.mapping import Mapping
from ...job.notices import Loss, about
from ..compat import JOINED_FIELD, UndoCommand, is_whole_number, plain
from ..progress import Progress
from .layers import set_style
from .snapshot import snapshot
from .transform import TransformedFeatures, VectorOptions

_UNSEEN = 1e-9  # even in degrees


class _Change(UndoCommand):
    """One that QGIS's edit buffer does not keep, but that is undone and discarded with it."""

    # A command's Python half lives only as long as its stack's does.
    _stacks: ClassVar[dict[str, Any]] = {}

    def __init__(self, put: Callable[[Any], object], old: Any, new: Any) -> None:
        super().__init__()
        self._put, self._old, self._new = put, old, new

    def make(self, layer: QgsVectorLayer) -> None:
        self._stacks[layer.id()] = layer.undoStack()
        self._stacks[layer.id()].push(self)

    def redo(self) -> None:
        self._put(self._new)

    def undo(self) -> None:
        self._put(self._old)


class Edit:
    """All on the main thread. Making it works the changes out, and can refuse."""

    def __init__(
        self,
        layer: QgsVectorLayer,
        mapping: Mapping,
        context: QgsCoordinateTransformContext,
        options: VectorOptions,
        selected_only: bool,
    ) -> None:
        can = (
            layer.dataProvider().capabilities() & QgsVectorDataProvider.Capability.ChangeGeometries
        )
        if layer.readOnly() or not can:
            raise CoordfitError(
                tr("{name} cannot be edited. Save the result as a copy.", name=layer.name())
            )
        options = replace(options, in_place=True, add_precision=False)
        self._layer, self._is_all = layer, not (selected_only or layer.subsetString())
        self._moved = TransformedFeatures(
            snapshot(layer, selected_only), mapping, context, options, Progress()
        )
        self._features = list(chain.from_iterable(self._moved.batches()))
        self._rounded: set[str] = set()

    def apply(self) -> None:
        layer, moved = self._layer, self._moved
        if not (layer.isEditable() or layer.startEditing()):
            raise CoordfitError(tr("QGIS cannot start editing {name}.", name=layer.name()))
        layer.beginEditCommand(tr("Transform with Coordfit"))
        if not all(map(self._change, self._features)):
            layer.destroyEditCommand()
            raise CoordfitError(
                tr("QGIS refused a change to {name}, which is as it was.", name=layer.name())
            )
        if moved.followers.restyled and self._is_all:
            styles = moved.input.attachments.style, moved.followers.style
            _Change(lambda style: set_style(layer, style, True), *styles).make(layer)
        if self._changes_crs:
            _Change(layer.setCrs, layer.crs(), moved.crs).make(layer)
        layer.endEditCommand()
        layer.updateExtents()
        layer.triggerRepaint()

    @property
    def notices(self) -> list[str]:
        moved = self._moved
        texts = [*moved.moving_notices, *moved.followers.notices(self._is_all)]
        if moved.route.exit.moves:
            text = tr("The result was reprojected to {crs}, which the layer keeps.")
            texts.append(text.format(crs=crs_title(moved.stored_crs)))
        if self._changes_crs:
            text = tr(
                "The layer's CRS in this project is now {crs}. An edit cannot change what its file "
                "says: use Define Projection, or save a copy.",
                crs=crs_title(moved.stored_crs),
            )
            texts.append(text)
        if self._rounded:
            text = tr("New values were rounded to the decimals that these fields hold: {names}.")
            texts.append(Loss(text.format(names=listing(sorted(self._rounded)))))
        if self._layer.subsetString():
            texts.append(Loss(tr("The features that its filter hides have not moved.")))
        return about(moved.name, texts)

    @property
    def _changes_crs(self) -> bool:
        return self._moved.stored_crs != self._moved.input.crs

    def _change(self, feature: QgsFeature) -> bool:
        layer, geometry = self._layer, feature.geometry()
        if self._moved.heights and not QgsWkbTypes.hasZ(layer.wkbType()) and feature.hasGeometry():
            geometry.get().dropZValue()
        done = geometry.isEmpty() or layer.changeGeometry(feature.id(), geometry)
        return bool(done) and all(self._set(feature, n) for n in self._moved.followers.names)

    def _set(self, feature: QgsFeature, name: str) -> bool:
        layer, index, value = self._layer, self._layer.fields().indexOf(name), plain(feature[name])
        if value is None:
            return True
        field = layer.fields()[index]
        if is_whole_number(field) or (field.isNumeric() and field.precision() > 0):
            exact, value = value, round(value, field.precision() or None)
            self._rounded |= {name} if abs(value - exact) > _UNSEEN else set()

        def put(new: Any) -> bool:
            return bool(layer.changeAttributeValue(feature.id(), index, new))

        if layer.fields().fieldOrigin(index) != JOINED_FIELD:
            return put(value)
        # Such as the place of a moved label, which is kept in a layer of its own.
        _Change(put, layer.getFeature(feature.id())[index], value).make(layer)
        return True
