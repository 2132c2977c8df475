"""What a layer has beside its features, taken on the main thread."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

from qgis.core import (
    QgsExpressionContext,
    QgsExpressionContextUtils,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtXml import QDomDocument

from ....core.text import listing, tr
from ....job.notices import Loss
from ...compat import VIRTUAL_FIELD
from .virtual_fields import VirtualFields


@dataclass(frozen=True)
class Attachments:
    style: str = ""
    virtual_fields: VirtualFields | None = None
    left_behind: list[str] = field(default_factory=list)  # notices on what no copy can have

    @classmethod
    def of(cls, layer: QgsVectorLayer) -> Attachments:
        fields, project = layer.fields(), QgsProject.instance()
        formulas = {
            fields[index].name(): layer.expressionField(index)
            for index in range(fields.count())
            if fields.fieldOrigin(index) == VIRTUAL_FIELD
        }
        virtual = None
        if formulas:
            context = QgsExpressionContext(
                QgsExpressionContextUtils.globalProjectLayerScopes(layer)
            )
            virtual = VirtualFields(formulas, context, project)
        return cls(style_of(layer), virtual, list(_left_behind(layer, project)))


def style_of(layer: QgsVectorLayer) -> str:
    document = QDomDocument()
    layer.exportNamedStyle(document)
    # Virtual and joined fields become real ones in a copy.
    root = document.documentElement()
    for tag in ("expressionfields", "vectorjoins"):
        root.removeChild(root.firstChildElement(tag))
    return str(document.toString())


def _left_behind(layer: QgsVectorLayer, project: QgsProject) -> Iterator[str]:
    if layer.subsetString():
        text = tr(
            "Only the features that pass its filter were taken: {filter}. Clear it to have all.",
            filter=layer.subsetString(),
        )
        yield Loss(text)
    joined = [join.joinLayer() for join in layer.vectorJoins()]
    # Where QGIS keeps moved labels is a join too, but not one that the user made.
    names = [each.name() for each in joined if each and each is not layer.auxiliaryLayer()]
    if names:
        yield tr(
            "The fields joined from {layers} are ordinary fields in the copy, and no longer follow "
            "changes there.",
            layers=listing(names),
        )
    manager = project.relationManager()
    relations = [*manager.referencedRelations(layer), *manager.referencingRelations(layer)]
    if relations:
        text = tr(
            "The copy keeps its keys, but is not part of the relations {names}. Add them under "
            "Project Properties, or transform in place.",
            names=listing([relation.name() for relation in relations]),
        )
        yield Loss(text)
