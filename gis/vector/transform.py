"""A layer's features, transformed as they are read."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np
from qgis.core import QgsCoordinateTransformContext, QgsFeature, QgsGeometry, QgsWkbTypes

from ...core.text import listing, tr
from ...job.mapping import Mapping
from ...job.notices import about
from ...job.route import Route
from ..compat import NO_GEOMETRY_TYPE, POINT_FAMILY, UNKNOWN_TYPE, new_field, plain
from ..crs import preferring, qgis_crs
from ..names import free_name
from ..progress import Progress
from .attached.coordinate_fields import anchors
from .attached.followers import Followers
from .features import Features
from .geometries import GeometryMover
from .heights import Heights

_BATCH = 1000
_SAMPLE = 100  # features, in which fields that repeat the coordinates are looked for


@dataclass(frozen=True)
class VectorOptions:
    add_precision: bool = False  # to point layers, as fields
    densify: bool = False  # so that straight lines bend with the fit
    z_field: str = ""  # for the heights; by default the one that the fit used, if any
    update_fields: bool = False  # those that repeat x, y or z
    in_place: bool = False  # as an edit of the layer itself, which keeps its CRS


class TransformedFeatures:
    """Its notices are complete once its batches have been read."""

    def __init__(
        self,
        features: Features,
        mapping: Mapping,
        context: QgsCoordinateTransformContext,
        options: VectorOptions,
        progress: Progress,
    ) -> None:
        self.input, self.name, self.progress = features, features.name, progress
        self.route = Route(preferring(mapping, context), features.crs, self.name, options.in_place)
        self.stored_crs, self.crs = self.route.to_crs, qgis_crs(self.route.to_crs)
        self.losses: list[str] = []  # for whoever writes it to add to
        self.types: set[Any] = set()  # of the geometries so far
        self.heights = Heights.of(features, mapping, options.z_field)
        self.mover = GeometryMover(self.route, self.heights, options.densify)
        self.followers = Followers(features.fields, features.attachments, self.route)
        if sample := list(islice(features.read(), _SAMPLE)):
            geometries = self.mover.prepared(sample)
            self.followers.find_coordinates(sample, geometries, options.update_fields)
        if self.heights and options.in_place and not QgsWkbTypes.hasZ(features.wkb_type):
            self.followers.keep_heights_in(self.heights.field)

        self.fields = self.followers.widened()
        self._wants_precision = options.add_precision
        is_points = QgsWkbTypes.geometryType(features.wkb_type) == POINT_FAMILY
        self._adds_precision = options.add_precision and is_points
        if self._adds_precision:
            deviations = ("sd_x", "sd_y", "sd_z")[: mapping.dimension]
            for name in (*deviations, "ell95_a", "ell95_b", "ell95_az"):
                self.fields.append(new_field(free_name(name, self.fields.names()), float))

    @property
    def keeps_attributes(self) -> bool:
        return not (self.followers.names or self.followers.refreshed or self._adds_precision)

    @property
    def wkb_type(self) -> Any:
        """Unknown for a mix. Unless the batches have been read, this reads the input."""
        types = self.types or self._survey[0] or {self.input.wkb_type}
        return next(iter(types)) if len(types) == 1 else UNKNOWN_TYPE

    @property
    def geometry_types(self) -> set[Any]:
        return self._survey[0] or {self.input.wkb_type}

    @property
    def has_usable_fids(self) -> bool:
        """Whether a field `fid`, if there is one, can be a primary key."""
        return self._survey[1]

    def batches(self) -> Iterator[list[QgsFeature]]:
        virtual, refreshed = self.input.attachments.virtual_fields, self.followers.refreshed
        refresh = None
        if virtual and refreshed:
            refresh = virtual.refresher(refreshed, self.fields, self.stored_crs)
        for batch in self.unmoved_batches():
            self._move(batch)
            if refresh:
                for feature in batch:
                    refresh(feature)
            yield batch

    def unmoved_batches(self) -> Iterator[list[QgsFeature]]:
        done = 0
        for batch in self._read():
            done += len(batch)
            self.progress.report(done / max(self.input.count, done))
            yield batch

    @property
    def notices(self) -> list[str]:
        texts = [*self.moving_notices, *self.followers.notices(), *self.losses]
        if self.followers.refreshed:
            text = tr(
                "The virtual fields {names} are ordinary fields in the copy, with new values.",
                names=listing(self.followers.refreshed),
            )
            texts.append(text)
        if self._wants_precision and not self._adds_precision:
            texts.append(tr("It got no precision fields, as it is not a point layer."))
        return about(self.name, [*texts, *self.input.attachments.left_behind])

    @property
    def moving_notices(self) -> list[str]:
        """Those on the geometry."""
        if self.input.wkb_type == NO_GEOMETRY_TYPE:
            return []
        with_heights = any(map(QgsWkbTypes.hasZ, self.types or {self.input.wkb_type}))
        notices = [*self.route.notices(with_heights), *self.mover.notices]
        if self.heights and self.heights.was_used:
            notices.append(tr("Heights were taken from the field {name}.", name=self.heights.field))
        return notices

    def _read(self) -> Iterator[list[QgsFeature]]:
        features = iter(self.input.read())
        while batch := list(islice(features, _BATCH)):
            yield batch

    def _move(self, batch: list[QgsFeature]) -> None:
        geometries, places = self.mover.prepared(batch), None
        self.types |= _types_of(geometries)
        if self._adds_precision:
            self._append_precision(batch, geometries)
        if self.followers.names:
            places = anchors(geometries)
        geometries = self.mover.moved(geometries)
        if places is not None:
            for row, name, value in list(self.followers.new_values(batch, places, geometries)):
                batch[row][name] = value
        for feature, geometry in zip(batch, geometries):
            feature.setGeometry(geometry)

    @cached_property
    def _survey(self) -> tuple[set[Any], bool]:
        """What a file must know before its first feature: the types, and if `fid` is a key."""
        fid_index = self.input.fields.lookupField("fid")
        count, types = 0, set()
        fids: set[int] = set()
        for batch in self._read():
            self.progress.report(0)
            count += len(batch)
            types |= _types_of(self.mover.prepared(batch))
            values = (plain(feature[fid_index]) for feature in batch if fid_index >= 0)
            fids.update(fid for fid in values if type(fid) is int and fid >= 0)
        return types, fid_index < 0 or len(fids) == count > 0

    def _append_precision(self, batch: list[QgsFeature], geometries: list[QgsGeometry]) -> None:
        """NULL for a feature that is not exactly one point."""
        mapping = self.route.mapping
        rows = [
            row
            for row, geometry in enumerate(geometries)
            if not geometry.isEmpty() and geometry.constGet().nCoordinates() == 1
        ]
        places = self.route.enter(np.nan_to_num(anchors([geometries[row] for row in rows])))
        figures = dict(zip(rows, mapping.precision(places[:, : mapping.dimension]).tolist()))
        for row, feature in enumerate(batch):
            attributes = feature.attributes() + figures.get(row, [None] * (mapping.dimension + 3))
            feature.setFields(self.fields)
            feature.setAttributes(attributes)


def _types_of(geometries: list[QgsGeometry]) -> set[Any]:
    """An empty geometry may have lost its Z on the way in."""
    types = {geometry.wkbType() for geometry in geometries} - {UNKNOWN_TYPE}
    if len(types) < 2:
        return types if any(not geometry.isEmpty() for geometry in geometries) else set()
    return {geometry.wkbType() for geometry in geometries if not geometry.isEmpty()}
