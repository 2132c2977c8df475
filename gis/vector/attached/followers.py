"""The fields and the style of one layer, brought along with its geometry."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np
from qgis.core import QgsFeature, QgsFields, QgsGeometry

from ....core.digits import exact
from ....core.text import listing, tr
from ....job.notices import Loss
from ....job.route import Route
from ...compat import new_field, plain
from .attachments import Attachments
from .coordinate_fields import anchors, coordinate_fields, named_like_coordinates
from .style import Style
from .turns import Turns
from .values import number


class Followers:
    """A field that the style reads as it is gets new values; a formula is changed in the style."""

    def __init__(self, fields: QgsFields, attachments: Attachments, route: Route) -> None:
        self._fields, self._route, self._virtual = fields, route, attachments.virtual_fields
        self._stored = [
            name
            for name in fields.names()
            if not (self._virtual and name in self._virtual.formulas)
        ]
        self._style = style = Style(attachments.style)
        self._pins = {x.field: y.field for x, y in style.positions if self._has(x.field, y.field)}
        self._angles = {
            each.field: (of, each.per_degree) for each, of in style.angles if self._has(each.field)
        }
        self._sizes = {each.field for each in style.sizes if self._has(each.field)}
        self._coordinates: dict[str, int] = {}
        self._stale: list[str] = []
        self._foreign: list[str] = []
        self.restyled = False
        if style.angles or style.has_map_units:
            self._adapt_style()

    def find_coordinates(
        self, sample: Sequence[QgsFeature], geometries: Sequence[QgsGeometry], update: bool
    ) -> None:
        """Look for fields that repeat them, which are then updated or else named as stale."""
        names = [name for name in self._stored if name not in self.names]
        found = coordinate_fields(sample, anchors(geometries), names)
        mapping = self._route.mapping
        if mapping.dimension == 2 and not self._route.entry.moves_heights:
            found = {name: axis for name, axis in found.items() if axis < 2}
        self._coordinates, self._stale = (found, []) if update else ({}, list(found))
        numeric = [n for n in names if any(not math.isnan(number(f[n])) for f in sample)]
        self._foreign = named_like_coordinates([name for name in numeric if name not in found])

    def keep_heights_in(self, name: str) -> None:
        self._coordinates[name] = 2
        self._stale = [other for other in self._stale if other != name]

    @property
    def names(self) -> list[str]:
        """Of the fields that get new values."""
        return [*self._drawn, *self._coordinates]

    @property
    def style(self) -> str:
        return self._style.text

    @property
    def refreshed(self) -> list[str]:
        return self._virtual.affected(self.names) if self._virtual else []

    def widened(self) -> QgsFields:
        """The fields, with room for the digits of the new values."""
        fields = QgsFields()
        for each in self._fields:
            if each.name() in self.names:
                alias = each.alias()
                each = new_field(each.name(), float if each.isNumeric() else str)
                each.setAlias(alias)
            fields.append(each)
        return fields

    def new_values(
        self, features: Sequence[QgsFeature], places: np.ndarray, moved: Sequence[QgsGeometry]
    ) -> Iterator[tuple[int, str, float | str]]:
        """Each with its row and field. `places` are the features' anchors before the move."""
        for name, values in self._columns(features, places, moved):
            is_text = not self._fields.field(name).isNumeric()
            for row in np.flatnonzero(np.isfinite(values)).tolist():
                if plain(features[row][name]) not in (None, ""):
                    yield row, name, exact(values[row]) if is_text else float(values[row])

    def notices(self, with_style: bool = True) -> Iterator[str]:
        if self._drawn:
            yield tr(
                "Fields that place, turn or size its labels and symbols have new values: {names}.",
                names=listing(self._drawn),
            )
        if self.restyled and with_style:
            yield tr("The style's angles, and its sizes in map units, were adapted.")
        moving = {*self.names, *self.refreshed}
        if any(not x.follows(moving) for x, _ in self._style.positions):
            yield Loss(tr("Labels that a formula places have not moved. Adapt it in the style."))
        if self._coordinates:
            yield tr("Brought up to date: {names}.", names=listing(list(self._coordinates)))
        if self._stale:
            text = tr(
                "These fields still hold the old coordinates: {names}. Choose to update coordinate "
                "fields if they should follow.",
                names=listing(self._stale),
            )
            yield Loss(text)
        if self._foreign:
            text = tr(
                "These fields are unchanged, though named like coordinates: {names}. They differ "
                "from the geometry, so they may be in another system.",
                names=listing(self._foreign),
            )
            yield text

    @property
    def _drawn(self) -> list[str]:
        names = (*self._pins, *self._pins.values(), *self._angles, *sorted(self._sizes))
        return list(dict.fromkeys(names))

    def _has(self, *names: str) -> bool:
        return all(name in self._stored for name in names)

    def _adapt_style(self) -> None:
        centre = Turns.at(self._route.centre[None], self._route)
        scale = float(centre.scales[0])
        if self._route.is_affine and np.allclose(centre.derivatives[0], scale * np.eye(2), 0, 1e-9):
            self._angles = {}
        if self._route.is_affine and math.isclose(scale, 1):
            self._sizes = set()
        moving = {*self.names, *self.refreshed}
        self.restyled = self._style.turn(centre, moving) | self._style.scale(scale, moving)

    def _columns(
        self, features: Sequence[QgsFeature], places: np.ndarray, moved: Sequence[QgsGeometry]
    ) -> Iterator[tuple[str, np.ndarray]]:
        def column(name: str) -> np.ndarray:
            return np.array([number(feature[name]) for feature in features])

        places = np.where(np.isnan(places), self._route.centre, places)
        for x, y in self._pins.items():
            pins = np.column_stack([column(x), column(y), places[:, 2]])
            whole = np.isfinite(pins).all(axis=1)
            pins[whole], pins[~whole] = self._route(pins[whole]), np.nan
            yield from zip((x, y), pins.T)
        if self._angles or self._sizes:
            turns = Turns.at(places, self._route)
            for name, (of, per_degree) in self._angles.items():
                yield name, turns.angles(column(name) / per_degree, of) * per_degree
            for name in self._sizes:
                yield name, column(name) * turns.scales
        if self._coordinates:
            after = anchors(moved)
            yield from ((name, after[:, axis]) for name, axis in self._coordinates.items())
