"""Heights that a layer keeps in a field."""

from __future__ import annotations

import math
from dataclasses import dataclass

from qgis.core import QgsFeature, QgsGeometry

from ...core.errors import CoordfitError
from ...core.text import tr
from ...job.mapping import Mapping
from .attached.values import number
from .features import Features


@dataclass
class Heights:
    layer_name: str
    field: str
    overrules: bool  # also a geometry's own heights, unless those are all 0
    required: bool
    was_used: bool = False

    @classmethod
    def of(cls, features: Features, mapping: Mapping, chosen: str) -> Heights | None:
        """The `chosen` field, or else the one that the fit took its heights from."""
        systems, fields = mapping.systems, features.fields
        if chosen and fields.lookupField(chosen) < 0:
            raise CoordfitError(
                tr(
                    "{layer} has no field {name!r}. Choose another.",
                    layer=features.name,
                    name=chosen,
                )
            )
        side = systems.target_name if mapping.backwards else systems.source_name
        name = chosen or (systems.target_z_field if mapping.backwards else systems.source_z_field)
        if not name or fields.lookupField(name) < 0:
            return None
        name = fields[fields.lookupField(name)].name()
        return cls(features.name, name, bool(chosen) or side == features.name, mapping.needs_z)

    def raised(self, geometry: QgsGeometry, feature: QgsFeature) -> QgsGeometry:
        shape = geometry.constGet()
        if not self.overrules and shape.is3D() and any(abs(v.z()) > 0 for v in shape.vertices()):
            return geometry
        height, shape = number(feature[self.field]), shape.clone()
        if math.isnan(height) and self.required:
            raise CoordfitError(
                tr(
                    "Feature {id} of {layer} has no number in the field {name}, but this fit is "
                    "3D. Fill it in, or select the other features.",
                    id=feature.id(),
                    layer=self.layer_name,
                    name=self.field,
                )
            )
        self.was_used = True
        shape.dropZValue()
        if not math.isnan(height):
            shape.addZValue(height)
        return QgsGeometry(shape)
